//! Arithmetic on power spectra.

use basilar_simd::vectorised;

use crate::hearing::QUIETEST_POWER;
use crate::signal::vector::sum;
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

/// What takes the sum of a frame's bins to the mean square of its samples.
pub(super) fn mean_square_scale(framing: &Framing) -> f32 {
    2.0 / (framing.frame_len() as f32 * window_energy(framing))
}

#[vectorised]
pub(super) fn energy(power: &[f32]) -> f32 {
    sum(power)
}

/// A spectrum with room for a mirrored bin at each end, so that every bin has two neighbours.
pub(super) struct Padded(Vec<f32>);

impl Padded {
    pub(super) fn new(bins: usize) -> Self {
        Self(vec![0.0; bins + 2])
    }

    pub(super) fn bins(&mut self) -> &mut [f32] {
        let end = self.0.len() - 1;
        &mut self.0[1..end]
    }

    pub(super) fn mirrored(&mut self) -> &[f32] {
        let last = self.0.len() - 1;
        (self.0[0], self.0[last]) = (self.0[2], self.0[last - 2]);
        &self.0
    }
}

/// The values below, at and above each bin of a mirrored spectrum.
#[inline(always)]
pub(super) fn with_neighbours(padded: &[f32]) -> impl Iterator<Item = (f32, f32, f32)> {
    padded.iter().zip(&padded[1..]).zip(&padded[2..]).map(|((&below, &own), &above)| (below, own, above))
}
