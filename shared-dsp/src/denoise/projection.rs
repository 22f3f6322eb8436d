use std::f32::consts::TAU;

use basilar_simd::vectorised;

use super::spectra::window_energy;
use crate::hearing::QUIETEST_POWER;
use crate::signal::vector::dot;
use crate::stft::{Complex32, Framing};

/// Past this distance the Live window leaks less than -70 dB.
const REACH_HZ: f32 = 1500.0;

/// Turns a noise spectrum of the analysis into the one that a shorter, lopsided window sees, where hum leaks wider.
pub(super) struct Projection {
    /// Bins of the analysis for each of the result.
    stride: usize,
    /// The power response of the shorter window.
    kernel: Vec<f32>,
    /// The spectrum, mirrored by half a kernel at each end.
    padded: Vec<f32>,
}

impl Projection {
    /// The frame of `from` must be a whole number of frames of `to`.
    pub(super) fn new(from: &Framing, to: &Framing) -> Self {
        let window = to.analysis_window();
        let response = |bins: usize| {
            let turns = |sample: usize| (bins * sample % from.frame_len()) as f32 / from.frame_len() as f32;
            let terms = window.iter().enumerate().map(|(n, &height)| Complex32::from_polar(height, TAU * turns(n)));
            terms.sum::<Complex32>().norm_sqr()
        };
        let reach = (REACH_HZ / from.bin_width_hz()) as usize;
        let scale = 1.0 / (from.frame_len() as f32 * window_energy(from));
        let half: Vec<f32> = (0..=reach).map(|bins| scale * response(bins)).collect();
        Self {
            stride: from.frame_len() / to.frame_len(),
            kernel: (0..=2 * reach).map(|tap| half[tap.abs_diff(reach)]).collect(),
            padded: vec![0.0; from.bins() + 2 * reach],
        }
    }

    pub(super) fn apply(&mut self, spectrum: &[f32], projected: &mut [f32]) {
        let reach = self.kernel.len() / 2;
        let below = spectrum[1..=reach].iter().rev();
        let above = spectrum.iter().rev().skip(1);
        self.padded.iter_mut().zip(below.chain(spectrum).chain(above)).for_each(|(padded, &power)| *padded = power);
        convolve(&self.padded, &self.kernel, self.stride, projected);
    }
}

#[vectorised]
fn convolve(padded: &[f32], kernel: &[f32], stride: usize, projected: &mut [f32]) {
    for (bin, power) in projected.iter_mut().enumerate() {
        *power = dot(&padded[bin * stride..][..kernel.len()], kernel) + QUIETEST_POWER;
    }
}
