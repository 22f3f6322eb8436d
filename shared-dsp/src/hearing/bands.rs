use std::ops::Range;

use basilar_simd::vectorised;

use crate::signal::vector::sum;
use crate::stft::Framing;

/// The Bark scale stays below 26 at any frequency.
pub const MAX_BANDS: usize = 26;

/// A value for each critical band. Those past [`CriticalBands::count`] mean nothing.
pub type PerBand = [f32; MAX_BANDS];

/// Above this the formula for the ear's weighting plunges, far outside the data that it was fitted to.
const HIGHEST_WEIGHTED_HZ: f32 = 18_000.0;

/// The bins of a spectrum, grouped into bands one Bark wide.
#[derive(Clone, Debug)]
pub struct CriticalBands {
    /// The first bin of each band, and the end of the last.
    edges: Vec<usize>,
    bin_width_hz: f32,
    ear_weights: PerBand,
}

impl CriticalBands {
    /// Groups the bins of `framing`. Where a bin is wider than a Bark, it is a band of its own.
    pub fn new(framing: &Framing) -> Self {
        let bin_width_hz = framing.bin_width_hz();
        let whole_bark = |bin: usize| bark(bin as f32 * bin_width_hz) as usize;
        let starts = (0..framing.bins()).filter(|&bin| bin == 0 || whole_bark(bin) > whole_bark(bin - 1));
        let edges = starts.chain([framing.bins()]).collect();
        let mut bands = Self { edges, bin_width_hz, ear_weights: [1.0; MAX_BANDS] };
        for band in 0..bands.count() {
            bands.ear_weights[band] = 10f32.powf(ear_weight_db(bands.centre_hz(band).min(HIGHEST_WEIGHTED_HZ)) / 10.0);
        }
        bands
    }

    /// The number of bands, 25 at 48 kHz.
    pub fn count(&self) -> usize {
        self.edges.len() - 1
    }

    /// The bins of one band.
    #[inline]
    pub fn bins(&self, band: usize) -> Range<usize> {
        self.edges[band]..self.edges[band + 1]
    }

    /// The bins of each band in turn.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = Range<usize>> + '_ {
        self.edges.windows(2).map(|edges| edges[0]..edges[1])
    }

    /// The frequency in the middle of a band.
    pub fn centre_hz(&self, band: usize) -> f32 {
        let bins = self.bins(band);
        ((bins.start + bins.end - 1) as f32 / 2.0).max(0.5) * self.bin_width_hz
    }

    /// The share of each band's energy that the outer and middle ear pass on: a0 in eq. 1 of Eom et al.
    pub fn ear_weights(&self) -> &PerBand {
        &self.ear_weights
    }

    /// The sum of the bins in each band.
    pub fn energies(&self, power: &[f32]) -> PerBand {
        sum_between(&self.edges, power)
    }

    /// The energy of each band as it reaches the inner ear: eq. 1 of Eom et al.
    pub fn weighted(&self, energies: &PerBand) -> PerBand {
        std::array::from_fn(|band| energies[band] * self.ear_weights[band])
    }

    /// Gives each bin the value of its band.
    pub(crate) fn fill_bins(&self, values: &PerBand, spectrum: &mut [f32]) {
        for (bins, &value) in self.iter().zip(values) {
            spectrum[bins].fill(value);
        }
    }

    /// Gives the middle bin of each band its value, and joins those by straight lines.
    pub(crate) fn interpolate(&self, values: &PerBand, spectrum: &mut [f32]) {
        draw_lines(&self.edges, values, spectrum);
    }
}

#[vectorised]
fn draw_lines(edges: &[usize], values: &PerBand, spectrum: &mut [f32]) {
    let (mut start, mut from) = (0, values[0]);
    for (edges, &to) in edges.windows(2).zip(values) {
        let middle = (edges[0] + edges[1]) / 2;
        let slope = (to - from) / (middle - start).max(1) as f32;
        for (step, value) in (0i32..).zip(&mut spectrum[start..middle]) {
            *value = from + slope * step as f32;
        }
        (start, from) = (middle, to);
    }
    spectrum[start..].fill(from);
}

#[vectorised]
fn sum_between(edges: &[usize], power: &[f32]) -> PerBand {
    let mut sums = [0.0; MAX_BANDS];
    for (total, edges) in sums.iter_mut().zip(edges.windows(2)) {
        *total = sum(&power[edges[0]..edges[1]]);
    }
    sums
}

/// The critical-band rate (Zwicker and Terhardt).
pub(super) fn bark(hz: f32) -> f32 {
    13.0 * (0.00076 * hz).atan() + 3.5 * (hz / 7500.0).powi(2).atan()
}

/// The gain of the outer and middle ear. The paper names no curve: this is Terhardt's, as ITU-R BS.1387 has it.
fn ear_weight_db(hz: f32) -> f32 {
    let khz = hz / 1000.0;
    -0.6 * 3.64 * khz.powf(-0.8) + 6.5 * (-0.6 * (khz - 3.3).powi(2)).exp() - 1e-3 * khz.powf(3.6)
}
