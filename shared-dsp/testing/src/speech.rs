//! A made-up talker, enough like a real one for the trained networks: a glottal buzz through moving formants.

use std::f64::consts::{PI, TAU};

use crate::signal;

/// The first three formants of "heed", "head", "hod", "hawed" and "who'd" (Peterson and Barney, "Control methods used in
/// a study of the vowels").
const VOWELS_HZ: [[f64; 3]; 5] = [
    [270.0, 2290.0, 3010.0],
    [530.0, 1840.0, 2480.0],
    [730.0, 1090.0, 2440.0],
    [570.0, 840.0, 2410.0],
    [300.0, 870.0, 2240.0],
];
const HIGHER_FORMANTS_HZ: [f64; 2] = [3400.0, 4400.0];
const SYLLABLE_SECONDS: f64 = 0.21;
/// Each second starts with a pause of this length, and has a word of three syllables.
pub const PAUSE_SECONDS: f64 = 0.37;

/// Words at an RMS of 0.05, around a pitch of `pitch_hz`.
pub fn talker(rate_hz: u32, seconds: f32, pitch_hz: f64) -> Vec<f32> {
    let (rate, mut random) = (f64::from(rate_hz), fastrand::Rng::with_seed(pitch_hz as u64));
    let (mut turns, mut jitter, mut earlier_flow, mut resonators) = (0.0, 1.0, 0.0, [[0.0; 2]; 5]);
    let words = signal::of_time(rate_hz, seconds, |time| {
        let in_word = ((time % 1.0 - PAUSE_SECONDS) / SYLLABLE_SECONDS).max(0.0);
        let (syllable, along) = (3 * time as usize + in_word as usize, in_word.fract());
        turns += jitter * pitch_hz * (1.15 - 0.09 * in_word + 0.08 * (7.0 * time).sin()) / rate;
        if turns >= 1.0 {
            (turns, jitter) = (turns - 1.0, 0.99 + 0.02 * random.f64());
        }
        // The glottis opens slowly and snaps shut, and the lips radiate the change of the flow.
        let open = (turns / 0.6).min(1.0);
        let flow = open * open * (1.0 - open) * (1.0 + 0.002 * (random.f64() - 0.5));
        let mut sample = (flow - std::mem::replace(&mut earlier_flow, flow)) * (PI * along).sin().sqrt();
        let [from, to] = [syllable, syllable + 1].map(|n| VOWELS_HZ[n * n / 2 % VOWELS_HZ.len()]);
        let formants_hz = (0..3).map(|n| from[n] + along.powi(3) * (to[n] - from[n])).chain(HIGHER_FORMANTS_HZ);
        for (hz, [last, before]) in formants_hz.filter(|&hz| hz < 0.45 * rate).zip(&mut resonators) {
            let radius = (-PI * (70.0 + 0.04 * hz) / rate).exp();
            let (a, b) = (2.0 * radius * (TAU * hz / rate).cos(), -radius * radius);
            sample = (1.0 - a - b) * sample + a * *last + b * *before;
            (*last, *before) = (sample, *last);
        }
        sample
    });
    signal::at_rms(&words, 0.05)
}
