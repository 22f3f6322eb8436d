//! Lee, Yeon, Park and Youn, "Tonality Detection based on Spectrum Energy in Perceptual Audio Coder".

use std::f32::consts::LN_2;

use basilar_simd::vectorised;

use super::{CriticalBands, MAX_BANDS, PerBand, QUIETEST_POWER, Spreading};
use crate::signal::fast_math::{log2, power_to_db};
use crate::stft::Framing;

/// A low critical band is two or three bins, all inside a sine's own main lobe. The neighbourhood reaches past it.
const SHORTEST_REACH: usize = 4;
/// μ in eq. 5.
const RISE_SHARE: f32 = 0.5;

/// The paper's two fits from peak factor to unpredictability.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fit {
    /// Eq. 3, the closer fit.
    #[default]
    Quadratic,
    /// Eq. 4, the cheaper one.
    Linear,
}

impl Fit {
    /// How unpredictable a bin is, from near 0 for a tone to 0.5 or more for noise.
    #[inline(always)]
    pub fn unpredictability(self, peak_factor_db: f32) -> f32 {
        match self {
            // As printed, the parabola turns back up past 30 dB, and passes the measure's limit of 1 in a trough.
            Self::Quadratic => (7.5e-4 * (peak_factor_db.min(30.0) - 30.0).powi(2) + 0.001).min(1.0),
            // As printed, the line goes negative past 18 dB.
            Self::Linear => (0.667 - peak_factor_db / 27.0).clamp(0.05, 0.5),
        }
    }
}

/// From 0 for noise to 1 for a tone, as in psychoacoustic model II of MPEG-1.
pub fn tonality_index(unpredictability: f32) -> f32 {
    (-0.299 - 0.43 * LN_2 * log2(unpredictability)).clamp(0.0, 1.0)
}

/// Eq. 5, which holds for rises only: one frame's chance peak is not yet a tone.
fn smooth_rise(now: f32, before: f32) -> f32 {
    now.min(RISE_SHARE * now + (1.0 - RISE_SHARE) * before)
}

/// How tone-like each critical band is, judged by how far bins stand above their neighbours.
#[derive(Clone, Debug)]
pub struct Tonality {
    fit: Fit,
    bands: CriticalBands,
    spreading: Spreading,
    /// The spectrum in dB, mirrored by `margin` bins at each end, and the sums of its first 0, 1, 2... values.
    levels_db: Vec<f32>,
    running_sums_db: Vec<f32>,
    margin: usize,
    peak_factors_db: Vec<f32>,
    unpredictable_power: Vec<f32>,
    indices: PerBand,
}

impl Tonality {
    /// A detector for the spectra of `framing`.
    pub fn new(framing: &Framing, fit: Fit) -> Self {
        let (bands, bins) = (CriticalBands::new(framing), framing.bins());
        let margin = bands.iter().map(|band| reach(band.len())).max().unwrap_or(0).min(bins - 1);
        let padded_len = (bins + 2 * margin).next_multiple_of(4);
        Self {
            fit,
            spreading: Spreading::new(&bands),
            bands,
            levels_db: vec![0.0; padded_len],
            running_sums_db: vec![0.0; padded_len + 1],
            margin,
            peak_factors_db: vec![0.0; bins],
            unpredictable_power: vec![0.0; bins],
            indices: [0.0; MAX_BANDS],
        }
    }

    /// Takes the next power spectrum, and returns the smoothed tonality index of each band.
    pub fn update(&mut self, power: &[f32]) -> &PerBand {
        self.measure_peak_factors(power);
        weigh_by_unpredictability(self.fit, power, &self.peak_factors_db, &mut self.unpredictable_power);
        let excitation = |power| self.spreading.excitation(&self.bands.weighted(&self.bands.energies(power)));
        let (whole, unpredictable) = (excitation(power), excitation(&self.unpredictable_power));
        for ((index, whole), unpredictable) in self.indices.iter_mut().zip(whole).zip(unpredictable) {
            let now = if whole > QUIETEST_POWER { tonality_index(unpredictable / whole) } else { 0.0 };
            *index = smooth_rise(now, *index);
        }
        &self.indices
    }

    /// The tonality index of each band after the latest spectrum.
    pub fn indices(&self) -> &PerBand {
        &self.indices
    }

    /// How far each bin of the latest spectrum stands above the mean level of its neighbours.
    pub fn peak_factors_db(&self) -> &[f32] {
        &self.peak_factors_db
    }

    /// Forgets past spectra.
    pub fn reset(&mut self) {
        self.peak_factors_db.fill(0.0);
        self.indices = [0.0; MAX_BANDS];
    }

    fn measure_peak_factors(&mut self, power: &[f32]) {
        let (margin, last) = (self.margin, self.margin + power.len() - 1);
        convert_to_db(power, &mut self.levels_db[margin..]);
        // The spectrum of a real signal is its own mirror image at both ends.
        for distance in 1..=margin {
            self.levels_db[margin - distance] = self.levels_db[margin + distance];
            self.levels_db[last + distance] = self.levels_db[last - distance];
        }
        write_running_sums(&self.levels_db, &mut self.running_sums_db[1..]);
        for bins in self.bands.iter() {
            let (first, reach) = (margin + bins.start, reach(bins.len()).min(margin));
            write_peak_factors(
                &self.levels_db[first..],
                &self.running_sums_db[first - reach..],
                2 * reach,
                &mut self.peak_factors_db[bins],
            );
        }
    }
}

/// Four at a time, so that only one addition in four waits for the one before. Both lengths are multiples of four.
fn write_running_sums(values: &[f32], sums: &mut [f32]) {
    let mut total = 0.0;
    for (sums, &[a, b, c, d]) in sums.as_chunks_mut().0.iter_mut().zip(values.as_chunks().0) {
        *sums = [a, a + b, a + b + c, (a + b) + (c + d)].map(|part| total + part);
        total = sums[3];
    }
}

/// The neighbours on each side that make up one critical bandwidth.
fn reach(band_len: usize) -> usize {
    (band_len / 2).max(SHORTEST_REACH)
}

/// Eq. 2, from the summed levels of a bin and its neighbours.
#[inline(always)]
fn peak_factor_db(level_db: f32, sum_db: f32, neighbours: usize) -> f32 {
    level_db - (sum_db - level_db) * (1.0 / neighbours as f32)
}

#[vectorised]
fn write_peak_factors(levels_db: &[f32], running_sums_db: &[f32], neighbours: usize, factors_db: &mut [f32]) {
    let sums_db = running_sums_db[neighbours + 1..].iter().zip(running_sums_db).map(|(end, start)| end - start);
    for ((factor_db, &level_db), sum_db) in factors_db.iter_mut().zip(levels_db).zip(sums_db) {
        *factor_db = peak_factor_db(level_db, sum_db, neighbours);
    }
}

#[vectorised]
fn convert_to_db(power: &[f32], levels_db: &mut [f32]) {
    for (level_db, &power) in levels_db.iter_mut().zip(power) {
        *level_db = power_to_db(power + QUIETEST_POWER);
    }
}

#[vectorised]
fn weigh_by_unpredictability(fit: Fit, power: &[f32], peak_factors_db: &[f32], weighted: &mut [f32]) {
    for ((weighted, power), &factor_db) in weighted.iter_mut().zip(power).zip(peak_factors_db) {
        *weighted = power * fit.unpredictability(factor_db);
    }
}
