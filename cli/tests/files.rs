//! The rules for inputs and outputs that every effect's verb shares.

mod common;

use std::fs;

use basilar_audio::{Broadcast, Clip, SampleFormat};
use basilar_testing::signal;
use common::{Sandbox, outcome};
use shared_dsp::bass::{Settings, VirtualBass};
use shared_dsp::{Effect, Format, Latency};

const RATE_HZ: u32 = 16_000;

fn with_inputs(names: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    for name in names {
        fs::create_dir_all(sandbox.path(name).parent().unwrap()).unwrap();
        sandbox.write(name, RATE_HZ, &signal::band(RATE_HZ, 0.3, 2));
    }
    sandbox
}

#[test]
fn a_render_equals_the_library_s_at_any_length_and_latency() {
    let sandbox = Sandbox::new();
    for (mode, latency) in [("studio", Latency::Studio), ("live", Latency::Live)] {
        for seconds in [0.0005, 0.512, 1.3] {
            let input = signal::band(RATE_HZ, seconds, 2);
            sandbox.write("in.wav", RATE_HZ, &input);
            let printed = sandbox.run(&format!("bass in.wav -o out.wav --force --latency {mode}"));
            let mut effect = VirtualBass::new(Format::new(RATE_HZ, 2).unwrap(), latency, &Settings::default()).unwrap();
            assert!(sandbox.read("out.wav").channels == effect.render(&input), "{mode}, {seconds} s");
            assert_eq!(printed.stdout + &printed.stderr, "");
        }
    }
}

#[test]
fn the_output_keeps_the_sample_format_and_the_time_stamp_unless_told_otherwise() {
    let sandbox = Sandbox::new();
    let mut clip = Clip::new(RATE_HZ, signal::band(RATE_HZ, 0.3, 2));
    (clip.spec.sample_format, clip.spec.metadata.broadcast) = (SampleFormat::Int(24), Some(Broadcast::at(123_456_789)));
    clip.write(sandbox.path("in.wav")).unwrap();
    for (arguments, output, magic, format) in [
        ("in.wav -o a.WAV", "a.WAV", b"RIFF", SampleFormat::Int(24)),
        ("in.wav -o b.flac --bits 16", "b.flac", b"fLaC", SampleFormat::Int(16)),
        ("in.wav -o c --format flac", "c/in.flac", b"fLaC", SampleFormat::Int(24)),
        ("b.flac -o d/e/", "d/e/b.flac", b"fLaC", SampleFormat::Int(16)),
        ("b.flac -o f --bits float", "f/b.wav", b"RIFF", SampleFormat::Float32),
    ] {
        sandbox.run(&format!("bass {arguments}"));
        clip.spec.sample_format = format;
        assert_eq!(sandbox.read(output).spec, clip.spec, "{arguments}");
        assert!(fs::read(sandbox.path(output)).unwrap().starts_with(magic), "{arguments}");
    }
}

#[test]
fn one_bad_file_does_not_stop_the_rest() {
    let sandbox = with_inputs(&["a.wav", "b.flac", "b.wav", "take.2.wav"]);
    fs::write(sandbox.path("a.txt"), "notes").unwrap();
    let command = sandbox.command("bass a.txt a.wav gone.wav b.flac b.wav take.2.wav -o out").output();
    let (code, printed) = outcome(command.unwrap());
    assert_eq!(code, Some(1));
    for cause in ["a.txt: it is not WAV", "cannot read gone.wav", "2 of 6 files failed"] {
        assert!(printed.stderr.contains(cause), "{}", printed.stderr);
    }
    assert_eq!(sandbox.names_in("out"), ["a.wav", "b.flac", "b.wav", "take.2.wav"]);
}

#[test]
fn an_impossible_request_is_refused_with_the_cause_and_leaves_nothing() {
    let sandbox = with_inputs(&["a.wav", "b.wav", "other/a.wav"]);
    sandbox.write("slow.wav", 4000, &[vec![0.1; 100]]);
    sandbox.write("wide.wav", RATE_HZ, &vec![vec![0.1; 100]; 9]);
    for (arguments, cause) in [
        ("a.wav", "--output"),
        ("other -o out.wav", "a folder"),
        ("slow.wav -o out.wav", "slow.wav: a sample rate of 4000 Hz"),
        ("wide.wav slow.wav -o new/out", "9 channels"),
        ("a.wav -o out.mp3", ".wav or .flac"),
        ("a.wav -o missing/out.wav", "cannot write missing/out.wav"),
        ("a.wav -o out.flac --bits float", "FLAC holds integers"),
        ("a.wav -o out.wav --format flac", "disagree"),
        ("a.wav b.wav -o out.wav", "must name a folder"),
        ("a.wav other/a.wav -o out --force", "the same name"),
        ("a.wav -o out.wav --jobs 0", "--jobs"),
    ] {
        sandbox.refuses(&format!("bass {arguments}"), cause);
    }
}

#[test]
fn a_file_is_replaced_only_with_force() {
    let sandbox = with_inputs(&["a.wav"]);
    fs::write(sandbox.path("out.wav"), "precious").unwrap();
    sandbox.refuses("bass a.wav -o out.wav", "--force");
    assert_eq!(fs::read(sandbox.path("out.wav")).unwrap(), b"precious");
    sandbox.run("bass a.wav -o out.wav --force");
    assert_eq!(sandbox.read("out.wav").frames(), sandbox.read("a.wav").frames());
}

#[test]
fn an_input_is_never_overwritten_under_any_of_its_names() {
    let sandbox = with_inputs(&["a.wav", "other/b.wav"]);
    let before = fs::read(sandbox.path("a.wav")).unwrap();
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("a.wav", sandbox.path("soft.wav")).unwrap();
        std::os::unix::fs::symlink(".", sandbox.path("here")).unwrap();
        fs::hard_link(sandbox.path("a.wav"), sandbox.path("hard.wav")).unwrap();
    }
    let by_path = ["a.wav -o a.wav", "a.wav -o other/../a.wav", "a.wav -o ."];
    let by_link = ["a.wav -o soft.wav", "soft.wav -o a.wav", "a.wav -o hard.wav", "a.wav -o here"];
    let requests = by_path.into_iter().chain(by_link.into_iter().filter(|_| cfg!(unix)));
    for request in requests {
        sandbox.refuses(&format!("bass {request} --force"), "never overwritten");
    }
    assert_eq!(fs::read(sandbox.path("a.wav")).unwrap(), before);
}

#[test]
fn the_advice_on_clipping_ends_the_clipping() {
    let sandbox = Sandbox::new();
    sandbox.write("in.wav", RATE_HZ, &[signal::sine(RATE_HZ, 0.5, 1000.0, 0.9)]);
    let warning = sandbox.run("bass in.wav -o loud.wav --bits 16 --output-gain 6 --clip-guard=off").stderr;
    assert!(warning.contains("loud.wav: clipped") && warning.contains("--bits float"), "{warning}");
    let advice = warning.split_once("use ").unwrap().1.split(',').next().unwrap();
    assert_eq!(sandbox.run(&format!("bass in.wav -o fits.wav --bits 16 --clip-guard=off {advice}")).stderr, "");
    assert!(basilar_testing::measure::peak(&sandbox.read("fits.wav").channels[0]) > 0.98);
}

#[test]
fn a_cut_off_recording_is_rendered_with_a_warning_even_when_quiet() {
    let sandbox = with_inputs(&["a.wav"]);
    let whole = fs::read(sandbox.path("a.wav")).unwrap();
    fs::write(sandbox.path("a.wav"), &whole[..whole.len() - 8 * 800 + 3]).unwrap();
    assert!(sandbox.run("bass a.wav -o out.wav --quiet").stderr.contains("a.wav: the recording is cut off"));
    assert_eq!(sandbox.read("out.wav").frames(), 4000);
}

#[test]
fn a_name_cannot_send_control_codes_to_the_terminal() {
    let (_, printed) = outcome(Sandbox::new().command("bass \u{1b}[2Ja.wav -o out.wav").output().unwrap());
    assert!(printed.stderr.contains("[2Ja.wav") && !printed.stderr.contains('\u{1b}'));
}
