//! `basilar upmix`.

mod common;

use basilar_testing::measure::error_db;
use basilar_testing::signal;
use common::Sandbox;
use shared_dsp::settings::Choice;
use shared_dsp::upmix::{HeightUpmixer, Layout, Settings};
use shared_dsp::{Effect, Format, Latency};

const RATE_HZ: u32 = 16_000;

#[test]
fn each_layout_writes_its_own_channels_of_what_the_plugin_plays() {
    let (sandbox, clip) = (Sandbox::new(), signal::band(RATE_HZ, 0.5, 2));
    sandbox.write("in.wav", RATE_HZ, &clip);
    for (&(layout, id, _), mask) in
        Layout::OPTIONS.iter().zip([0x7, 0x33, 0x37, 0x3F, 0x63F, 0x503F, 0x2D03F, 0x563F, 0x2D63F])
    {
        assert_eq!(sandbox.run(&format!("upmix in.wav -o out.wav --force --layout {id}")).stderr, "");
        let mut settings = Settings::default();
        settings.layout = layout;
        let played =
            HeightUpmixer::new(Format::new(RATE_HZ, 2).unwrap(), Latency::Studio, &settings).unwrap().render(&clip);
        let expected: Vec<_> = layout.speakers().iter().map(|speaker| played[speaker.channel].clone()).collect();
        assert!(error_db(&sandbox.read("out.wav").channels.concat(), &expected.concat()) < -140.0, "{id}");
        let bytes = std::fs::read(sandbox.path("out.wav")).unwrap();
        let format_chunk = bytes.windows(4).position(|name| name == b"fmt ").unwrap();
        assert_eq!(bytes[format_chunk + 28..][..4], u32::to_le_bytes(mask), "{id}");
    }
}

#[test]
fn compare_hears_the_tops_of_each_bed_and_tells_beds_of_one_width_apart() {
    let sandbox = Sandbox::new();
    sandbox.write("in.wav", RATE_HZ, &[1, 2].map(|seed| signal::pink_noise(RATE_HZ, 1.2, 0.1, seed << 32 | seed)));
    for layout in ["5.1.2", "7.1.4"] {
        sandbox.run(&format!("upmix in.wav -o {layout}.wav --layout {layout}"));
        sandbox.run(&format!("upmix in.wav -o {layout}-high.wav --layout {layout} --height-level 3"));
        let reply = sandbox.run(&format!("compare {layout}.wav {layout}.wav {layout}-high.wav --no-align --json"));
        let readings: serde_json::Value = serde_json::from_str(&reply.stdout).unwrap();
        let [same, higher] = [0, 1].map(|test| readings[test]["spatial"]["ild"].as_f64().unwrap());
        assert!(same == 0.0 && higher > 0.5 && !reply.stderr.contains("unusual"), "{same}, {higher}: {}", reply.stderr);
    }
    sandbox.run("upmix in.wav -o 7.1.wav --layout 7.1");
    sandbox.refuses("compare 7.1.wav 5.1.2.wav", "different loudspeakers");
    sandbox.refuses("upmix in.wav -o out.flac --layout 7.1.4", "FLAC");
}

#[test]
fn a_worn_source_is_named_and_align_mends_it_in_upmix_and_demix() {
    let (sandbox, mut clip) = (Sandbox::new(), signal::band(RATE_HZ, 2.0, 2));
    sandbox.write("sound.wav", RATE_HZ, &clip);
    let sound = clip[1][24_000..].to_vec();
    clip[1] = signal::scaled(&clip[1], -1.0);
    sandbox.write("in.wav", RATE_HZ, &clip);
    for verb in ["upmix", "demix --pan L70,C,R70", "demix"] {
        let said = sandbox.run(&format!("{verb} in.wav -o out -f --align")).stderr;
        assert!(said.contains("inverted, which --align corrects") && !said.contains("warning"), "{said}");
        assert!(sandbox.run(&format!("{verb} sound.wav -o out -f --align")).stderr.contains("found no lasting"));
    }
    assert!(error_db(&sandbox.read("out/in-remix.wav").channels[1][24_000..], &sound) < -100.0);
    for verb in ["upmix", "demix --pan L70,C,R70"] {
        let said = sandbox.run(&format!("{verb} in.wav -o out -f")).stderr;
        assert!(said.contains("warning: in.wav: the right channel is inverted") && said.contains("--align"), "{said}");
    }
}

#[test]
fn it_names_the_controls_that_break_the_downmix() {
    let sandbox = Sandbox::new();
    sandbox.write("in.wav", RATE_HZ, &signal::band(RATE_HZ, 0.2, 2));
    let said = sandbox.run("upmix in.wav -o out.wav --rear-delay 10 --centre-width 50").stderr;
    assert!(said.contains("downmix") && said.contains("--rear-delay") && !said.contains("--centre-width"), "{said}");
}

#[test]
fn full_scale_dual_mono_warns_of_clipping_and_the_advice_works() {
    let sandbox = Sandbox::new();
    sandbox.write("in.wav", RATE_HZ, &vec![signal::sine(RATE_HZ, 0.5, 440.0, 1.0); 2]);
    let said = sandbox.run("upmix in.wav -o loud.wav --bits 16").stderr;
    assert!(said.contains("clipped") && said.contains("--output-gain -3.1"), "{said}");
    assert!(!sandbox.run("upmix in.wav -o safe.wav --bits 16 --output-gain -3.1").stderr.contains("clipped"));
}

#[test]
fn mono_is_explained_and_surround_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("mono.wav", RATE_HZ, &signal::band(RATE_HZ, 0.2, 1));
    sandbox.write("six.wav", RATE_HZ, &signal::band(RATE_HZ, 0.2, 6));
    assert!(sandbox.run("upmix mono.wav -o out.wav").stderr.contains("mono"));
    sandbox.refuses("upmix six.wav -o more.wav", "expected stereo, but the audio has 6 channels");
}
