//! The 109 quarter-Bark bands of the FFT ear model, and the constants that go with each.

use std::array::from_fn;
use std::sync::LazyLock;

use super::{BIN_WIDTH_HZ, FRAMES_PER_SECOND};

pub(super) const BAND_COUNT: usize = 109;
pub(super) const BAND_WIDTH_BARK: f64 = 0.25;
const LOWEST_HZ: f64 = 80.0;
const HIGHEST_HZ: f64 = 18_000.0;
const LEAST_BAND_ENERGY: f64 = 1e-12;

/// A value for each band.
pub(super) type Pattern = [f64; BAND_COUNT];

pub(super) static BANDS: LazyLock<Bands> = LazyLock::new(Bands::new);

pub(super) struct Bands {
    pub centre_hz: Pattern,
    /// The ear's own noise, as energy.
    pub internal_noise: Pattern,
    /// What is left after a frame of the slow averages in adaptation and modulation.
    pub slow_decay: Pattern,
    /// Each band's first bin, and the weights of its bins: the share inside the band, heard through the outer ear.
    bin_weights: [(usize, Vec<f64>); BAND_COUNT],
}

impl Bands {
    fn new() -> Self {
        let edge_bark = |edge: usize| (bark(LOWEST_HZ) + edge as f64 * BAND_WIDTH_BARK).min(bark(HIGHEST_HZ));
        let centre_hz: Pattern = from_fn(|band| hz((edge_bark(band) + edge_bark(band + 1)) / 2.0));
        Self {
            centre_hz,
            internal_noise: centre_hz.map(|hz| energy(0.4 * threshold_in_quiet_db(hz))),
            slow_decay: centre_hz.map(|hz| decay_per_frame(hz, 0.050)),
            bin_weights: from_fn(|band| bin_weights(hz(edge_bark(band)), hz(edge_bark(band + 1)))),
        }
    }

    /// Weights a power spectrum by the outer and middle ear and sums it into bands.
    pub(super) fn group(&self, power: &[f64]) -> Pattern {
        from_fn(|band| {
            let (first_bin, weights) = &self.bin_weights[band];
            let sum: f64 = weights.iter().zip(&power[*first_bin..]).map(|(weight, power)| weight * power).sum();
            sum.max(LEAST_BAND_ENERGY)
        })
    }
}

fn bin_weights(low_hz: f64, high_hz: f64) -> (usize, Vec<f64>) {
    let (low, high) = (low_hz / BIN_WIDTH_HZ, high_hz / BIN_WIDTH_HZ);
    let weight = |bin: f64| (high.min(bin + 0.5) - low.max(bin - 0.5)) * energy(outer_ear_db(bin * BIN_WIDTH_HZ));
    let bins = low.round() as usize..=high.round() as usize;
    (*bins.start(), bins.map(|bin| weight(bin as f64)).collect())
}

fn bark(hz: f64) -> f64 {
    7.0 * (hz / 650.0).asinh()
}

fn hz(bark: f64) -> f64 {
    650.0 * (bark / 7.0).sinh()
}

pub(super) fn energy(db: f64) -> f64 {
    10f64.powf(db / 10.0)
}

pub(super) fn db(energy: f64) -> f64 {
    10.0 * energy.log10()
}

/// The low-frequency term of Terhardt's threshold. The model gives 60% of it to the outer ear and 40% to noise.
pub(super) fn threshold_in_quiet_db(hz: f64) -> f64 {
    3.64 * (hz / 1000.0).powf(-0.8)
}

fn outer_ear_db(hz: f64) -> f64 {
    let khz = hz / 1000.0;
    -0.6 * threshold_in_quiet_db(hz) + 6.5 * (-0.6 * (khz - 3.3).powi(2)).exp() - 1e-3 * khz.powf(3.6)
}

/// The pole of a smoother whose time constant falls with frequency toward 8 ms.
pub(super) fn decay_per_frame(hz: f64, seconds_at_100_hz: f64) -> f64 {
    let seconds = 0.008 + 100.0 / hz * (seconds_at_100_hz - 0.008);
    (-1.0 / (FRAMES_PER_SECOND * seconds)).exp()
}

/// One step of a first-order smoother in every band.
#[inline(always)]
pub(super) fn smooth(state: &mut Pattern, decay: &Pattern, input: &Pattern) {
    for band in 0..BAND_COUNT {
        state[band] = decay[band] * state[band] + (1.0 - decay[band]) * input[band];
    }
}
