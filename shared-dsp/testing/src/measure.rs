//! Measures of signals. Levels stop at -300 dB, so that silence compares as a number.

use std::f64::consts::TAU;

pub fn power(signal: &[f32]) -> f64 {
    signal.iter().map(|&sample| f64::from(sample).powi(2)).sum::<f64>() / signal.len().max(1) as f64
}

pub fn db(power: f64) -> f64 {
    10.0 * (power + 1e-30).log10()
}

/// The largest magnitude, or NaN if there is one.
pub fn peak(signal: &[f32]) -> f32 {
    signal.iter().map(|sample| sample.abs()).max_by(f32::total_cmp).unwrap_or(0.0)
}

/// The level of `signal` against `reference`.
pub fn level_db(signal: &[f32], reference: &[f32]) -> f64 {
    db(power(signal)) - db(power(reference))
}

/// The level of what `estimate` gets wrong, against `truth`: minus the signal-to-distortion ratio.
pub fn error_db(estimate: &[f32], truth: &[f32]) -> f64 {
    assert_eq!(estimate.len(), truth.len(), "lengths differ");
    level_db(&estimate.iter().zip(truth).map(|(a, b)| a - b).collect::<Vec<_>>(), truth)
}

/// The level in dBFS of the sine at `hz`, through a Hann window.
pub fn tone_db(signal: &[f32], rate_hz: u32, hz: f32) -> f64 {
    let len = signal.len() as f64;
    let (mut real, mut imaginary) = (0.0, 0.0);
    for (n, &sample) in signal.iter().enumerate() {
        let windowed = f64::from(sample) * (1.0 - (TAU * n as f64 / len).cos());
        let (sin, cos) = (TAU * f64::from(hz) * n as f64 / f64::from(rate_hz)).sin_cos();
        real += windowed * cos;
        imaginary += windowed * sin;
    }
    db((real * real + imaginary * imaginary) * 4.0 / (len * len))
}

/// The largest third difference. It is tiny for low tones, and twice the size of any jump: a detector of clicks.
pub fn sharpest_edge(signal: &[f32]) -> f32 {
    peak(&signal.windows(4).map(|s| s[3] - 3.0 * s[2] + 3.0 * s[1] - s[0]).collect::<Vec<_>>())
}
