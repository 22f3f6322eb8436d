//! `basilar bass`.

mod common;

use basilar_testing::measure::{peak, tone_db};
use basilar_testing::signal::{sine, sum};
use common::Sandbox;

const RATE_HZ: u32 = 16_000;

#[test]
fn adds_harmonics_under_the_cutoff_and_removes_the_lows_unless_told_to_keep_them() {
    let sandbox = Sandbox::new();
    sandbox.write("note.wav", RATE_HZ, &[sine(RATE_HZ, 1.0, 60.0, 0.1)]);
    // The options, and the levels of the fundamental and of its second harmonic.
    let cases = [
        ("", Some(-44.1), Some(-25.4)),
        ("--keep-lows --amount 0", Some(-20.0), Some(-29.4)),
        ("--keep-lows --amount 0 --latency live", Some(-20.0), Some(-29.4)),
        ("--keep-lows --cutoff 45", Some(-20.0), None),
        ("--keep-lows --amount 0 --harmonics-only", None, Some(-29.4)),
    ];
    for (options, fundamental_db, harmonic_db) in cases {
        sandbox.run(&format!("bass note.wav -o out.wav --force {options}"));
        let output = sandbox.read("out.wav").channels.remove(0);
        assert_eq!(output.len(), RATE_HZ as usize);
        for (hz, expected_db) in [(60.0, fundamental_db), (120.0, harmonic_db)] {
            let level_db = tone_db(&output[4000..12_000], RATE_HZ, hz);
            let is_right = expected_db.map_or(level_db < -80.0, |expected_db| (level_db - expected_db).abs() < 0.2);
            assert!(is_right, "{level_db:.1} dB at {hz} Hz with `{options}`");
        }
    }
}

#[test]
fn full_scale_bass_renders_to_sixteen_bits_without_clipping() {
    let sandbox = Sandbox::new();
    let bass = sum(&[&sine(RATE_HZ, 1.0, 40.0, 0.5), &sine(RATE_HZ, 1.0, 55.0, 0.5)]);
    sandbox.write("loud.wav", RATE_HZ, &[bass.clone(), bass]);
    let printed = sandbox.run("bass loud.wav -o out.wav --bits 16");
    assert!(!printed.stderr.contains("clip"), "{}", printed.stderr);
    assert!((0.5..0.995).contains(&peak(&sandbox.read("out.wav").channels.concat())));
}

#[test]
fn refuses_surround_and_a_cutoff_out_of_range() {
    let sandbox = Sandbox::new();
    sandbox.write("six.wav", RATE_HZ, &vec![sine(RATE_HZ, 0.1, 60.0, 0.1); 6]);
    sandbox.refuses("bass six.wav -o out.wav", "mono or stereo");
    sandbox.refuses("bass six.wav -o out.wav --cutoff 1000", "40 Hz to 300 Hz");
}
