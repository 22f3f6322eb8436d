//! `basilar compare`, as a user runs it.

#[path = "../common/mod.rs"]
mod common;

use std::fs;

use basilar_audio::{Clip, SampleFormat, Speakers};
use basilar_testing::signal::{band, melody, pink_noise, scaled, sum, white_noise};
use common::{Sandbox, outcome};
use serde_json::Value;
use shared_dsp::Format;
use shared_dsp::quality::{Aspect, FIGURES, FigureInfo, Listening, LiveMeter};

const RATE: u32 = 48_000;

fn music() -> Vec<Vec<f32>> {
    band(RATE, 1.5, 2)
}

fn hissy() -> Vec<Vec<f32>> {
    music().iter().zip(10..).map(|(channel, seed)| sum(&[channel, &white_noise(RATE, 1.5, 0.002, seed)])).collect()
}

fn padded(clip: &[Vec<f32>], before: usize, after: usize) -> Vec<Vec<f32>> {
    clip.iter().map(|channel| [&vec![0.0; before][..], channel, &vec![0.0; after]].concat()).collect()
}

/// Holds `ref.wav` and `test.wav`.
fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("ref.wav", RATE, &music());
    sandbox.write("test.wav", RATE, &hissy());
    sandbox
}

#[track_caller]
fn json(sandbox: &Sandbox, arguments: &str) -> Value {
    serde_json::from_str(&sandbox.run(&format!("compare {arguments} --json")).stdout).unwrap()
}

fn number(value: &Value) -> f64 {
    value.as_f64().expect("a number")
}

fn figure(reply: &Value, info: &FigureInfo) -> f64 {
    number(match info.aspect {
        Aspect::Timbre => &reply["movs"][info.key],
        Aspect::Space => &reply["spatial"][info.key],
        _ => &reply[info.key],
    })
}

#[test]
fn json_and_csv_keep_their_names_and_agree_with_the_table() {
    let sandbox = sandbox();
    let reply = json(&sandbox, "ref.wav test.wav");
    let csv = sandbox.run("compare ref.wav test.wav --csv").stdout;
    let (header, row) = csv.trim_end().split_once('\n').unwrap();
    assert_eq!(
        header,
        "reference,test,delay_samples,delay_ms,level_difference_db,level_matched,compared_seconds,related,odg,\
         distortion_index,bandwidth_ref,bandwidth_test,nmr,win_mod_diff1,adb,ehs,avg_mod_diff1,avg_mod_diff2,\
         noise_loudness,mfpd,rel_dist_frames,itd,ild,iacc,eitd"
    );
    let table = sandbox.run("compare ref.wav test.wav");
    assert_eq!(table.stderr, "");
    for (info, cell) in FIGURES.iter().zip(row.split(',').skip(8)) {
        let value = figure(&reply, info);
        assert!((cell.parse::<f64>().unwrap() - value).abs() < 1e-9, "{}", info.key);
        let line = table.stdout.lines().find(|line| line.contains(info.name)).unwrap();
        assert!([&info.text(value), info.unit, info.meaning].iter().all(|part| line.contains(part)), "{line}");
    }
    assert_eq!(reply["bands"]["iacc"].as_array().unwrap().len(), 24);
}

#[test]
fn a_late_or_early_file_is_aligned_to_the_sample() {
    let sandbox = sandbox();
    let aligned = json(&sandbox, "ref.wav test.wav");
    sandbox.write("late.wav", RATE, &padded(&hissy(), 1234, 500));
    for options in ["", "--delay 1234"] {
        let late = json(&sandbox, &format!("ref.wav late.wav {options}"));
        assert_eq!((&late["delay_samples"], &late["movs"]), (&1234.into(), &aligned["movs"]));
    }
    assert_eq!(json(&sandbox, "late.wav ref.wav")["delay_samples"], -1234);

    let unaligned = json(&sandbox, "ref.wav late.wav --no-align");
    assert_eq!(unaligned["delay_samples"], 0);
    assert!(number(&unaligned["movs"]["nmr"]) > number(&aligned["movs"]["nmr"]) + 6.0);
    assert!(unaligned["warnings"][0].as_str().unwrap().contains("1234 samples"));
}

#[test]
fn a_long_delay_is_found_after_a_long_silence() {
    let sandbox = Sandbox::new();
    let sound = [pink_noise(8000, 1.5, 0.1, 1)];
    sandbox.write("ref.wav", 8000, &padded(&sound, 19 * 8000, 0));
    sandbox.write("test.wav", 8000, &padded(&sound, 28 * 8000, 0));
    let reply = json(&sandbox, "ref.wav test.wav");
    assert_eq!(reply["delay_samples"], 9 * 8000);
    assert!(reply["warnings"][0].as_str().unwrap().contains("9.00 s of the test"));
}

#[test]
fn rates_and_formats_may_differ() {
    let sandbox = Sandbox::new();
    let tune = |rate_hz| vec![melody(rate_hz, 1.5, &[330.0, 495.0, 277.0], 0.3, 0.3)];
    sandbox.write("48.wav", RATE, &tune(RATE));
    let mut flac = Clip::new(44_100, padded(&tune(44_100), 441, 0));
    flac.spec.sample_format = SampleFormat::Int(24);
    flac.write(sandbox.path("44.flac")).unwrap();
    for (files, delay_samples) in [("48.wav 44.flac", 480), ("44.flac 48.wav", -441)] {
        let reply = json(&sandbox, files);
        assert_eq!(reply["delay_samples"], delay_samples);
        assert!(number(&reply["movs"]["nmr"]) < -30.0, "{reply}");
    }
}

#[test]
fn a_level_difference_is_reported_and_can_be_taken_out() {
    let sandbox = sandbox();
    sandbox.write("quiet.wav", RATE, &music().iter().map(|channel| scaled(channel, 0.5)).collect::<Vec<_>>());
    let [plain, matched] = ["", "--match-level"].map(|option| json(&sandbox, &format!("ref.wav quiet.wav {option}")));
    for reply in [&plain, &matched] {
        assert!((number(&reply["level_difference_db"]) + 6.0206).abs() < 1e-3);
    }
    assert!(plain["warnings"][0].as_str().unwrap().contains("--match-level"));
    assert!(number(&plain["odg"]) < -0.5 && number(&matched["odg"]) > 0.1);
}

#[test]
fn doubtful_files_get_their_figures_and_a_warning() {
    let sandbox = sandbox();
    sandbox.write("other.wav", RATE, &[pink_noise(RATE, 1.5, 0.1, 1), pink_noise(RATE, 1.5, 0.1, 2)]);
    sandbox.write("silent.wav", RATE, &vec![vec![0.0; 72_000]; 2]);
    sandbox.write("short.wav", RATE, &band(RATE, 0.5, 2));
    let mut two_point_one = Clip::new(RATE, band(RATE, 1.0, 3));
    two_point_one.spec.speakers = Speakers(0xB);
    two_point_one.write(sandbox.path("2.1.wav")).unwrap();
    for (files, warning) in [
        ("ref.wav other.wav", "seems unrelated"),
        ("ref.wav other.wav --no-align", "seems unrelated"),
        ("ref.wav silent.wav --match-level", "it is silent"),
        ("ref.wav short.wav", "1.00 s of the reference"),
        ("short.wav short.wav", "less than a second"),
        ("2.1.wav 2.1.wav", "unusual loudspeakers"),
    ] {
        let printed = sandbox.run(&format!("compare {files}"));
        assert!(printed.stderr.contains(warning) && printed.stdout.contains("ODG"), "{files}: {}", printed.stderr);
    }
    assert!(number(&json(&sandbox, "ref.wav silent.wav")["odg"]) < -3.9);
}

#[test]
fn what_cannot_be_compared_is_refused_with_the_cause() {
    let sandbox = sandbox();
    sandbox.write("mono.wav", RATE, &band(RATE, 0.2, 1));
    sandbox.write("seven.wav", RATE, &band(RATE, 0.2, 7));
    sandbox.write("silent.wav", RATE, &vec![vec![0.0; 9600]; 2]);
    fs::write(sandbox.path("old.html"), "mine").unwrap();
    for (arguments, cause) in [
        ("ref.wav mono.wav --report new.html", "ref.wav has 2 and mono.wav has 1"),
        ("silent.wav test.wav", "silent.wav is silent"),
        ("seven.wav seven.wav", "7 channels"),
        ("mono.wav mono.wav --binaural", "one for each ear"),
        ("ref.wav missing.wav", "cannot read missing.wav"),
        ("ref.wav test.wav --delay -100000", "do not overlap"),
        ("ref.wav test.wav --report old.html", "--force"),
        ("ref.wav test.wav --report test.wav --force", "never overwritten"),
        ("ref.wav test.wav --hrtf old.html", "not a SOFA file"),
        ("ref.wav test.wav --hrtf .", "ends in an angle"),
    ] {
        sandbox.refuses(&format!("compare {arguments}"), cause);
    }
}

#[test]
fn one_bad_file_does_not_stop_the_rest() {
    let sandbox = sandbox();
    let (code, printed) = outcome(sandbox.command("compare ref.wav missing.wav test.wav --json").output().unwrap());
    assert_eq!(code, Some(1));
    assert!(printed.stderr.contains("1 of 2 files"));
    assert_eq!(serde_json::from_str::<Value>(&printed.stdout).unwrap()[0]["test"], "test.wav");
}

#[test]
fn the_report_stands_alone_with_six_plots_for_each_test() {
    let sandbox = sandbox();
    sandbox.run("compare ref.wav test.wav ref.wav --report report.html");
    let page = fs::read_to_string(sandbox.path("report.html")).unwrap();
    assert_eq!(page.matches("<svg").count(), 12);
    assert!(FIGURES.iter().all(|info| page.contains(info.meaning)) && page.contains("Gardner"));
    assert!(["http", "src=", "<script", "<link", "NaN"].iter().all(|text| !page.contains(text)));
}

#[test]
#[cfg(unix)]
fn a_files_name_stays_text() {
    let sandbox = sandbox();
    let name = "=<b>,\"&\u{1b}.wav";
    fs::rename(sandbox.path("test.wav"), sandbox.path(name)).unwrap();
    let csv = sandbox.run(&format!("compare ref.wav {name} --csv --report report.html")).stdout;
    assert!(csv.contains("\"'=<b>,\"\"&\\u{1b}.wav\""), "{csv}");
    let page = fs::read_to_string(sandbox.path("report.html")).unwrap();
    assert!(page.contains("=&lt;b&gt;,&quot;&amp;\\u{1b}.wav") && !page.contains("=<b>"));
    assert!(!sandbox.run(&format!("compare ref.wav {name}")).stdout.contains('\u{1b}'));
}

#[test]
fn a_sofa_file_and_a_folder_of_the_same_responses_agree() {
    let sandbox = sandbox();
    fs::write(sandbox.path("head.sofa"), include_bytes!("head.sofa")).unwrap();
    fs::write(sandbox.path("turning.sofa"), include_bytes!("turning.sofa")).unwrap();
    fs::create_dir(sandbox.path("room")).unwrap();
    let impulse = |(gain, delay): (f32, usize)| (0..160).map(|n| if n == 48 + delay { gain } else { 0.0 }).collect();
    sandbox.write("room/left_p030.wav", 44_100, &[(1.0, 0), (0.5, 11)].map(impulse));
    sandbox.write("room/right_m030.wav", 44_100, &[(0.25, 13), (1.0, 0)].map(impulse));
    sandbox.write("left.wav", RATE, &[music().remove(0), scaled(&music()[1], 0.2)]);

    let [sofa, room, kemar, ears] = ["--hrtf head.sofa", "--hrtf room", "", "--binaural"]
        .map(|option| json(&sandbox, &format!("ref.wav left.wav {option}"))["spatial"].take());
    assert_eq!(json(&sandbox, "ref.wav left.wav --hrtf turning.sofa")["spatial"], sofa);
    for cue in ["itd", "ild", "iacc", "eitd"] {
        assert!((number(&sofa[cue]) / number(&room[cue]) - 1.0).abs() < 0.01, "{sofa} {room}");
    }
    assert!((number(&sofa["ild"]) - number(&kemar["ild"])).abs() > 0.3, "{sofa} {kemar}");
    assert!((number(&ears["ild"]) - 13.98).abs() < 0.05, "{ears}");

    sandbox.write("quad.wav", RATE, &band(RATE, 0.2, 4));
    sandbox.refuses("compare quad.wav quad.wav --hrtf room", "loudspeaker at 110°");
    sandbox.refuses("compare quad.wav quad.wav --hrtf head.sofa", "loudspeaker at 110°");
}

#[test]
fn the_plugins_meter_gives_the_commands_figures() {
    let sandbox = Sandbox::new();
    let (reference, test) = (padded(&music(), 0, 24_000), padded(&hissy(), 2048, 24_000 - 2048));
    sandbox.write("ref.wav", RATE, &reference);
    sandbox.write("test.wav", RATE, &test);
    let reply = json(&sandbox, "ref.wav test.wav");

    let mut meter = LiveMeter::new(Format::new(RATE, 2).unwrap(), &Listening::default()).unwrap();
    basilar_testing::in_blocks(&[reference, test].concat(), 0, &[512], |both, _| meter.push(&both[..2], &both[2..]));
    let reading = meter.overall().unwrap();
    for info in FIGURES {
        assert!((reading.value(info.figure) - figure(&reply, info)).abs() < 1e-9, "{}", info.key);
    }
}
