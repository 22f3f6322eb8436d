//! `basilar demix`.

mod common;

use basilar_testing::measure::error_db;
use basilar_testing::signal;
use common::Sandbox;
use serde_json::Value;

const RATE_HZ: u32 = 16_000;
const INDICES: [f32; 3] = [0.8, 0.5, 0.1];

/// A sandbox holding `mix.wav`, and the left channel of each of its sources from left to right.
fn with_mix() -> (Sandbox, Vec<Vec<f32>>) {
    let tunes = [([261.6, 329.6], 0.22), ([440.0, 587.3], 0.3), ([987.8, 740.0], 0.17)];
    let tunes = tunes.map(|(pitches_hz, seconds)| signal::melody(RATE_HZ, 2.0, &pitches_hz, seconds, 0.2));
    let images = |gains: [f32; 3]| tunes.iter().zip(gains).map(|(tune, gain)| signal::scaled(tune, gain)).collect();
    let sides: [Vec<Vec<f32>>; 2] = [images(INDICES), images(INDICES.map(|index| 1.0 - index))];
    let sandbox = Sandbox::new();
    sandbox.write("mix.wav", RATE_HZ, &sides.each_ref().map(|side| signal::sum(&[&side[0], &side[1], &side[2]])));
    (sandbox, sides[0].clone())
}

fn report(sandbox: &Sandbox, options: &str) -> Value {
    serde_json::from_str(&sandbox.run(&format!("demix mix.wav -o out --force --json {options}")).stdout).unwrap()
}

#[test]
fn it_writes_a_file_for_each_source_found_or_given() {
    let (sandbox, lefts) = with_mix();
    for (options, order) in
        [("", [0, 1, 2]), ("--pan-index 0.5,0.1,0.8", [1, 2, 0]), ("--pan R85.9,L68.8,C", [2, 0, 1])]
    {
        let report = report(&sandbox, options);
        assert_eq!(sandbox.names_in("out"), ["mix-source-1.wav", "mix-source-2.wav", "mix-source-3.wav"]);
        for (source, truth) in report["sources"].as_array().unwrap().iter().zip(order) {
            assert!((source["pan_index"].as_f64().unwrap() - f64::from(INDICES[truth])).abs() < 0.005, "{report}");
            let stem = sandbox.read(source["file"].as_str().unwrap()).channels;
            assert!(stem.len() == 2 && error_db(&stem[0], &lefts[truth]) < -10.0, "{options}");
        }
    }
    assert_eq!(report(&sandbox, "--sources 2")["sources"].as_array().unwrap().len(), 2);
    assert!(sandbox.run("demix mix.wav -o plain --pan L30,C").stdout.starts_with("L30 (index 0.620)"));
}

#[test]
fn a_change_adds_the_remix() {
    let (sandbox, lefts) = with_mix();
    let remix = |options: &str| sandbox.read(report(&sandbox, options)["remix"].as_str().unwrap()).channels;
    assert!(error_db(&remix("--source-2-mute")[0], &signal::sum(&[&lefts[0], &lefts[2]])) < -20.0);
    let centred = remix("--source-1-solo --source-1-new-pan C");
    assert!(error_db(&centred[1], &centred[0]) < -20.0);
}

#[test]
fn a_preset_places_the_sources_unless_told_to_detect() {
    let (sandbox, _) = with_mix();
    let first_pan = |options: &str| report(&sandbox, options)["sources"][0]["pan"].as_f64().unwrap().round();
    assert_eq!(first_pan("--preset remove-centre-voice"), -50.0);
    assert_eq!(first_pan("--preset remove-centre-voice --detect"), -69.0);
}

#[test]
fn it_finds_and_takes_the_delays_of_spaced_microphones() {
    let talk = |seed: u64| {
        let noise = signal::white_noise(RATE_HZ, 2.0, 0.1, seed);
        noise.iter().enumerate().map(|(n, &sample)| if n / 4000 % 2 == seed as usize { sample } else { 0.0 }).collect()
    };
    let (first, second): (Vec<f32>, Vec<f32>) = (talk(0), talk(1));
    let late = |source: &[f32]| [&[0.0; 8], &source[..source.len() - 8]].concat();
    let sandbox = Sandbox::new();
    sandbox.write(
        "mix.wav",
        RATE_HZ,
        &[signal::sum(&[&first, &late(&second)]), signal::sum(&[&late(&first), &second])],
    );
    for options in ["", "--delay 0.5,-0.5"] {
        let report = report(&sandbox, options);
        assert!((report["sources"][1]["delay_ms"].as_f64().unwrap() + 0.5).abs() < 0.005, "{report}");
        assert!(error_db(&sandbox.read("out/mix-source-1.wav").channels[0], &first) < -20.0);
    }
    assert!(sandbox.run("demix mix.wav -o by-pan --pan L30,R30").stderr.contains("spaced microphones"));
}

#[test]
fn it_explains_what_it_cannot_separate() {
    let (sandbox, lefts) = with_mix();
    sandbox.write("mono.wav", RATE_HZ, &lefts[..1]);
    sandbox.write("twins.wav", RATE_HZ, &[lefts[0].clone(), lefts[0].clone()]);
    sandbox.write("three.wav", RATE_HZ, &lefts);
    sandbox.write("hiss.wav", RATE_HZ, &[0, 1].map(|seed| signal::white_noise(RATE_HZ, 1.0, 0.1, seed)));
    sandbox.refuses("demix mono.wav -o out --pan L,R", "mono");
    sandbox.refuses("demix twins.wav -o out", "both channels are the same");
    sandbox.refuses("demix three.wav -o out", "has 3 channels");
    sandbox.refuses("demix hiss.wav -o out", "give --pan");
    sandbox.refuses("demix mix.wav -o out --pan-index 0.5,1.2", "from 0 to 1");
    sandbox.refuses("demix mix.wav -o out --pan L,C,R,L1,L2,L3,L4", "the most is 6");
    sandbox.refuses("demix mix.wav -o out --pan L,R --delay 0.1", "each of the 2 sources");
    sandbox.refuses("demix mix.wav -o out --source-5-mute", "only 3 sources");
    assert!(sandbox.run("demix twins.wav -o out --pan L,C").stderr.contains("mono"));
}

#[test]
fn voice_writes_the_voice_and_the_backing_which_add_up_to_the_mix() {
    let voice = basilar_testing::speech::talker(RATE_HZ, 3.0, 190.0);
    for channels in [2, 1] {
        let band = signal::band(RATE_HZ, 3.0, channels);
        let mix: Vec<_> = band.iter().map(|side| signal::sum(&[&signal::scaled(side, 0.5), &voice])).collect();
        let sandbox = Sandbox::new();
        sandbox.write("mix.wav", RATE_HZ, &mix);
        let report = report(&sandbox, "--voice");
        assert_eq!([0, 1].map(|source| &report["sources"][source]["name"]), ["voice", "backing"]);
        assert_eq!(sandbox.names_in("out"), ["mix-backing.wav", "mix-voice.wav"]);
        let [found, backing] = ["out/mix-voice.wav", "out/mix-backing.wav"].map(|file| sandbox.read(file).channels);
        assert!(error_db(&found[0], &voice) < -7.0, "{channels} channels");
        assert!(error_db(&signal::sum(&[&found.concat(), &backing.concat()]), &mix.concat()) < -100.0);
    }
}

#[test]
fn voice_comes_ahead_of_given_sources_and_its_presets_add_the_remix() {
    let (sandbox, _) = with_mix();
    let names = |report: &Value| -> Vec<String> {
        report["sources"].as_array().unwrap().iter().map(|source| source["name"].as_str().unwrap().into()).collect()
    };
    assert_eq!(names(&report(&sandbox, "--voice --pan L50,R50")), ["voice", "source-1", "source-2"]);
    let karaoke = report(&sandbox, "--preset remove-voice");
    assert!(names(&karaoke) == ["voice", "backing"] && karaoke["remix"].is_string(), "{karaoke}");
}
