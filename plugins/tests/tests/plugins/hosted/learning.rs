//! The denoiser's profile in a host: learned, saved with the project, and loaded again.

use basilar_host::Plugin;
use basilar_testing::measure::level_db;
use basilar_testing::signal;

use super::{MODES, RATE_HZ, load, start};

/// A different noise in each channel. The whine is one that only a profile can tell from music.
fn noise(rate_hz: u32, seconds: f32, seed: u64) -> Vec<Vec<f32>> {
    let hiss = signal::white_noise(rate_hz, seconds, 0.002 * (rate_hz as f32 / 48_000.0).sqrt(), seed);
    vec![signal::sum(&[&hiss, &signal::sine(rate_hz, seconds, 880.0, 0.05)]), signal::scaled(&hiss, 4.0)]
}

fn learned(rate_hz: u32, mode: &str) -> Plugin {
    let mut plugin = load("Denoise", &[("Latency", mode), ("Learn", "On")]);
    plugin.activate(rate_hz).unwrap();
    plugin.play(&noise(rate_hz, 1.5, 1), &[512]).unwrap();
    plugin.set("Learn", "Off").unwrap();
    plugin.play(&noise(rate_hz, 0.01, 2), &[512]).unwrap();
    plugin.reset();
    plugin
}

fn assert_removes_the_noise(plugin: &mut Plugin, rate_hz: u32) {
    let clip = noise(rate_hz, 0.6, 3);
    for (output, input) in plugin.bounce(&clip).unwrap().iter().zip(&clip) {
        let middle = input.len() / 3..2 * input.len() / 3;
        let change_db = level_db(&output[middle.clone()], &input[middle]);
        assert!((change_db + 12.0).abs() < 2.0, "{change_db} dB at {rate_hz} Hz");
    }
}

#[test]
fn a_saved_profile_gives_the_same_output_loaded_before_or_after_activation() {
    let (music, noise) = (signal::band(RATE_HZ, 0.5, 2), noise(RATE_HZ, 0.5, 4));
    let clip = [0, 1].map(|channel| signal::sum(&[&music[channel], &noise[channel]]));
    for mode in MODES {
        let mut original = learned(RATE_HZ, mode);
        let state = original.save().unwrap();
        let expected = original.bounce(&clip).unwrap();
        assert!(expected != start("Denoise", &[("Latency", mode)]).bounce(&clip).unwrap());

        let mut before = load("Denoise", &[]);
        before.load(&state).unwrap();
        before.activate(RATE_HZ).unwrap();
        assert!(before.bounce(&clip).unwrap() == expected, "loaded before activation, in {mode}");

        let mut after = start("Denoise", &[("Latency", mode)]);
        after.load(&state).unwrap();
        assert!(after.bounce(&clip).unwrap() == expected, "loaded after activation, in {mode}");
    }
}

#[test]
fn a_profile_learned_at_44_1_khz_works_at_96_khz_and_in_the_other_mode() {
    let mut plugin = learned(44_100, "Studio");
    plugin.activate(96_000).unwrap();
    assert_removes_the_noise(&mut plugin, 96_000);
    plugin.deactivate();
    plugin.set("Latency", "Live").unwrap();
    plugin.activate(RATE_HZ).unwrap();
    assert_removes_the_noise(&mut plugin, RATE_HZ);
}

#[test]
fn learning_that_the_host_cuts_off_is_kept() {
    let mut plugin = start("Denoise", &[("Learn", "On")]);
    plugin.play(&noise(RATE_HZ, 1.5, 1), &[512]).unwrap();
    plugin.deactivate();
    plugin.set("Learn", "Off").unwrap();
    plugin.activate(RATE_HZ).unwrap();
    assert_removes_the_noise(&mut plugin, RATE_HZ);
}

#[test]
fn a_slip_of_the_learn_switch_keeps_the_profile() {
    let mut plugin = learned(RATE_HZ, "Studio");
    for learn in ["On", "Off"] {
        plugin.set("Learn", learn).unwrap();
        plugin.play(&noise(RATE_HZ, 0.01, 5), &[512]).unwrap();
    }
    assert_removes_the_noise(&mut plugin, RATE_HZ);
}

#[test]
fn a_project_without_a_profile_clears_the_one_in_use() {
    let (mut fresh, mut used) = (start("Denoise", &[]), learned(RATE_HZ, "Studio"));
    used.load(&fresh.save().unwrap()).unwrap();
    let clip = noise(RATE_HZ, 0.5, 6);
    assert!(used.bounce(&clip).unwrap() == fresh.bounce(&clip).unwrap());
}
