//! Arithmetic on power spectra.

use basilar_simd::vectorised;

use crate::hearing::QUIETEST_POWER;
use crate::stft::{Complex32, Framing};

/// The mean power that white noise of variance 1 has in a bin.
pub(super) fn window_energy(framing: &Framing) -> f32 {
    framing.analysis_window().iter().map(|height| height * height).sum()
}

#[vectorised]
pub(super) fn write_power(spectrum: &[Complex32], power: &mut [f32]) {
    for (power, bin) in power.iter_mut().zip(spectrum) {
        *power = bin.norm_sqr() + QUIETEST_POWER;
    }
}

#[vectorised]
pub(super) fn add_scaled(values: &[f32], factor: f32, sums: &mut [f32]) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum += factor * value;
    }
}
