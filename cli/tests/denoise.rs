//! `basilar denoise`: the three sources of a profile, saving one, Voice, and what it says of its work.

mod common;

use std::fs;

use basilar_testing::measure::level_db;
use basilar_testing::{signal, speech};
use common::Sandbox;

const RATE_HZ: u32 = 16_000;
const SECOND: usize = RATE_HZ as usize;

/// A machine's hum.
fn hum(rate_hz: u32, seconds: f32) -> Vec<f32> {
    signal::sum(&[&signal::sine(rate_hz, seconds, 110.0, 0.05), &signal::sine(rate_hz, seconds, 330.0, 0.03)])
}

/// `take.wav` has hum throughout, and a tune in its first second.
fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    let tune = [signal::melody(RATE_HZ, 1.0, &[880.0, 660.0], 0.25, 0.3), vec![0.0; 2 * SECOND]].concat();
    sandbox.write("take.wav", RATE_HZ, &[signal::sum(&[&tune, &hum(RATE_HZ, 3.0)])]);
    sandbox
}

#[track_caller]
fn assert_cleaned(sandbox: &Sandbox, name: &str) {
    let (input, output) = (sandbox.read("take.wav").mono(), sandbox.read(name).mono());
    let change_db = |part: std::ops::Range<usize>| level_db(&output[part.clone()], &input[part]);
    assert_eq!(output.len(), input.len());
    assert!(change_db(0..SECOND) > -1.0, "the tune lost {} dB", change_db(0..SECOND));
    assert!((change_db(SECOND * 3 / 2..SECOND * 5 / 2) + 12.0).abs() < 0.5, "the hum is not 12 dB down");
}

#[test]
fn it_learns_from_a_part_and_the_saved_profile_gives_the_same_file() {
    let sandbox = sandbox();
    sandbox.run("denoise take.wav -o learned.wav --learn 1.5..3 --save-profile hum.toml");
    assert_cleaned(&sandbox, "learned.wav");
    sandbox.run("denoise take.wav -o loaded.wav --profile hum.toml");
    assert!(fs::read(sandbox.path("loaded.wav")).unwrap() == fs::read(sandbox.path("learned.wav")).unwrap());
}

#[test]
fn it_learns_from_a_file_of_another_rate_and_channel_count() {
    let sandbox = sandbox();
    sandbox.write("room.wav", 44_100, &[hum(44_100, 1.0), hum(44_100, 1.0)]);
    sandbox.run("denoise take.wav -o out.wav --noise room.wav --latency live");
    assert_cleaned(&sandbox, "out.wav");

    sandbox.write("three.wav", RATE_HZ, &vec![hum(RATE_HZ, 0.2); 3]);
    assert!(sandbox.run("denoise three.wav -o out3.wav --noise room.wav").stderr.contains("used in turn"));
}

#[test]
fn it_refuses_what_it_cannot_learn_from() {
    let sandbox = sandbox();
    sandbox.write("silence.wav", RATE_HZ, &[vec![0.0; SECOND]]);
    fs::write(sandbox.path("junk.toml"), "version = 1").unwrap();
    for (options, cause) in [
        ("--learn 2..4", "the recording ends at 3.000 s"),
        ("--learn 50..52", "the recording ends at 3.000 s"),
        ("--learn 1..1.1", "too little noise"),
        ("--learn 2..1", "must end after it starts"),
        ("--learn -1..1", "such as 0..2"),
        ("--learn 0..inf", "such as 0..2"),
        ("--noise silence.wav", "0.00 s of sound"),
        ("--noise missing.wav", "missing.wav"),
        ("--profile junk.toml", "junk.toml: not a readable Basilar noise profile"),
        ("--profile take.wav", "not a readable Basilar noise profile"),
        ("--learn 1..2 --noise take.wav", "cannot be used with"),
        ("--save-profile new.toml", "--learn"),
    ] {
        sandbox.refuses(&format!("denoise take.wav -o out.wav {options}"), cause);
    }
}

#[test]
fn saving_a_profile_overwrites_nothing_unasked() {
    let sandbox = sandbox();
    sandbox.write("room.wav", RATE_HZ, &[hum(RATE_HZ, 1.0)]);
    fs::write(sandbox.path("old.toml"), "keep me").unwrap();
    for (options, cause) in [
        ("take.wav -o out.wav --learn 1..2 --save-profile old.toml", "--force"),
        ("take.wav -o out.wav --learn 1..2 --save-profile take.wav --force", "never overwritten"),
        ("take.wav -o room.wav --noise room.wav --force", "never overwritten"),
        ("take.wav room.wav -o out --learn 0..1 --save-profile new.toml", "only one input"),
        ("take.wav -o room.wav --noise take.wav --save-profile new.toml", "--force"),
    ] {
        sandbox.refuses(&format!("denoise {options}"), cause);
    }
    assert_eq!(fs::read_to_string(sandbox.path("old.toml")).unwrap(), "keep me");
}

/// `talk.wav` has words over hiss after two seconds of the hiss alone.
fn talk() -> Sandbox {
    let (sandbox, words) = (Sandbox::new(), [vec![0.0; 2 * SECOND], speech::talker(RATE_HZ, 4.0, 130.0)].concat());
    sandbox.write("talk.wav", RATE_HZ, &[signal::sum(&[&words, &signal::white_noise(RATE_HZ, 6.0, 0.01, 1)])]);
    sandbox
}

#[test]
fn it_ends_with_a_line_on_what_it_removed_and_warns_if_that_is_nothing() {
    let sandbox = talk();
    sandbox.write("hiss.wav", RATE_HZ, &[signal::white_noise(RATE_HZ, 2.0, 0.01, 1)]);
    for (options, is_warning, words) in [
        ("talk.wav", false, "found steady noise at -4"),
        ("talk.wav --learn 0..2", false, "found steady noise at -40 dBFS, and turned it down by"),
        ("talk.wav --voice", false, "heard a voice"),
        ("talk.wav --reduction 0", true, "but removed next to nothing; check --reduction"),
        ("hiss.wav --voice", true, "heard no voice"),
    ] {
        let said = sandbox.run(&format!("denoise {options} -o out.wav --force")).stderr;
        assert!(
            said.lines().count() == 1 && said.contains(words) && said.starts_with("warning") == is_warning,
            "{said}"
        );
    }
    assert_eq!(sandbox.run("denoise talk.wav -o out.wav --force --quiet").stderr, "");
}

#[test]
fn a_range_that_is_not_the_noise_gets_a_warning() {
    let sandbox = talk();
    let (take, hush) = (sandbox.read("talk.wav").mono(), signal::white_noise(RATE_HZ, 1.0, 0.0001, 2));
    sandbox.write("leader.wav", RATE_HZ, &[[&hush[..], &take].concat()]);
    sandbox.write("tone.wav", RATE_HZ, &[[&signal::sine(RATE_HZ, 1.0, 1000.0, 0.3)[..], &take].concat()]);
    sandbox.write("tune.wav", RATE_HZ, &signal::band(RATE_HZ, 3.0, 1));
    for (options, words) in [
        ("leader.wav --learn 0..1", "0..1 s is far quieter"),
        ("tone.wav --learn 0..1", "0..1 s is far louder"),
        ("tune.wav --learn 0..2", "0..2 s changes as speech or music does"),
        ("talk.wav --noise tune.wav", "tune.wav: it changes as speech or music does"),
    ] {
        let said = sandbox.run(&format!("denoise {options} -o out.wav --force")).stderr;
        assert!(said.starts_with("warning") && said.contains(words), "{said}");
    }
    let said = sandbox.run("denoise talk.wav -o out.wav --force --learn 0..3").stderr;
    assert!(said.contains("were not learned") && !said.contains("warning"), "{said}");
}
