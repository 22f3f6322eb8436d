//! The default gain rule.
//!
//! A Wiener gain is odds / (1 + odds), where the odds are the ratio of sound to noise in a bin. One frame's bin says
//! little of that, so the odds here are a product of several features, each raised to a weight: the perceptual filter of
//! its critical band and of those around it, the power in and beside the bin, and how often it has lately stood out.

use std::array::from_fn;

use basilar_simd::vectorised;

use super::finishing::Division;
use super::spectra::{Padded, with_neighbours};
use super::weights::Weights;
use crate::hearing::{MAX_BANDS, Masking, PerBand};
use crate::signal::fast_math::{exp2, log2};
use crate::signal::one_pole_step;
use crate::stft::Framing;

/// ±80 dB: the gain is at its limits long before, and sums stay finite and out of the denormal range.
const LEAST_RATIO: f32 = 1e-8;
const GREATEST_RATIO: f32 = 1e8;
/// Noise alone seldom gets a higher gain. It is taken off, so that the deepest reduction is reached and is steady.
const NOISE_GAIN: f32 = 0.025;
/// What a band counts in the region of the next one.
const REGION_DECAY: f32 = 0.72;

/// One frame of a channel, as a gain rule sees it.
pub(super) struct Observation<'a> {
    pub(super) power: &'a [f32],
    pub(super) noise: &'a [f32],
    pub(super) energies: PerBand,
    pub(super) noise_energies: PerBand,
    pub(super) tonality: &'a PerBand,
}

impl Observation<'_> {
    pub(super) fn division(&self) -> Division {
        // Twice the noise, or its own chance peaks would count as maskers.
        let wanted = from_fn(|band| (self.energies[band] - 2.0 * self.noise_energies[band]).max(0.0));
        Division { wanted, noise: self.noise_energies }
    }
}

/// What the rule remembers of each bin of one channel, or of several that are linked.
pub(super) struct Memory {
    /// The power that the gain let through, over the noise: the decision-directed estimate of Ephraim and Malah.
    kept: Vec<f32>,
    presence: Vec<f32>,
}

impl Memory {
    pub(super) fn new(bins: usize) -> Self {
        Self { kept: vec![0.0; bins], presence: vec![0.0; bins] }
    }

    pub(super) fn copy_from(&mut self, other: &Self) {
        self.kept.copy_from_slice(&other.kept);
        self.presence.copy_from_slice(&other.presence);
    }

    pub(super) fn reset(&mut self) {
        self.kept.fill(0.0);
        self.presence.fill(0.0);
    }
}

pub(super) struct AutoGain {
    pub(super) weights: Weights,
    hop_seconds: f32,
    band_biases: PerBand,
    /// What the bands in each one's region add up to.
    region_sizes: PerBand,
    /// For each bin, its log odds as the bands give them.
    from_bands: Vec<f32>,
    ratios: Padded,
}

impl AutoGain {
    pub(super) fn new(framing: &Framing, weights: Weights, hearing: &Masking) -> Self {
        let bands = hearing.bands();
        let mut band_biases = [0.0; MAX_BANDS];
        for (band, bias) in band_biases[..bands.count()].iter_mut().enumerate() {
            *bias = weights.bias + weights.octave * (bands.centre_hz(band).min(18_000.0) / 1000.0 + 0.1).log2();
        }
        Self {
            weights,
            hop_seconds: framing.hop_seconds(),
            band_biases,
            region_sizes: region_sums(&[1.0; MAX_BANDS][..bands.count()]),
            from_bands: vec![0.0; framing.bins()],
            ratios: Padded::new(framing.bins()),
        }
    }

    pub(super) fn write_gains(
        &mut self,
        hearing: &Masking,
        seen: &Observation<'_>,
        memory: &mut Memory,
        gains: &mut [f32],
    ) {
        hearing.bands().interpolate(&self.band_log_odds(hearing, seen), &mut self.from_bands);
        write_ratios(seen.power, seen.noise, self.ratios.bins());
        let Memory { kept, presence } = memory;
        weigh_bins(&self.weights, self.hop_seconds, self.ratios.mirrored(), &self.from_bands, kept, presence, gains);
    }

    fn band_log_odds(&self, hearing: &Masking, seen: &Observation<'_>) -> PerBand {
        let (weights, bands) = (&self.weights, hearing.bands().count());
        // Without the ear's weighting, which would let the band below speak for the top one.
        let [noisy, noise] = [&seen.energies, &seen.noise_energies].map(|e| hearing.spreading().excitation(e));
        let probabilities: PerBand =
            from_fn(|band| weights.presence_probability(noisy[band] / noise[band].max(f32::MIN_POSITIVE)));
        let (regions, log_probabilities) = (region_sums(&probabilities[..bands]), probabilities.map(log2));
        let mean = |values: &PerBand| values[..bands].iter().sum::<f32>() / bands as f32;
        let from_frame = weights.frame * log2(mean(&probabilities)) + weights.breadth * mean(&log_probabilities);
        from_fn(|band| {
            self.band_biases[band]
                + weights.band * log_probabilities[band]
                + weights.region * log2(regions[band] / self.region_sizes[band])
                + weights.tonality * seen.tonality[band]
                + from_frame
        })
    }
}

impl Weights {
    /// The perceptual filter 1 - 1 / ratio, with its knee moved up, and never quite 0.
    fn presence_probability(&self, excitation_ratio: f32) -> f32 {
        let ratio = excitation_ratio.min(GREATEST_RATIO);
        ((ratio - 1.0).max(0.0) + self.least_probability) / (ratio + self.band_knee)
    }
}

/// For each band, the sum of all values, counted less with distance. It is 1 past the last band.
fn region_sums(values: &[f32]) -> PerBand {
    let mut sums = [1.0; MAX_BANDS];
    let (mut from_below, mut from_above) = (0.0, 0.0);
    for (sum, value) in sums.iter_mut().zip(values) {
        from_below = REGION_DECAY * from_below + value;
        *sum = from_below;
    }
    for (sum, value) in sums.iter_mut().zip(values).rev() {
        *sum += from_above;
        from_above = REGION_DECAY * (from_above + value);
    }
    sums
}

#[vectorised]
fn write_ratios(power: &[f32], noise: &[f32], ratios: &mut [f32]) {
    for ((ratio, power), noise) in ratios.iter_mut().zip(power).zip(noise) {
        *ratio = (power / noise).clamp(LEAST_RATIO, GREATEST_RATIO);
    }
}

#[vectorised]
fn weigh_bins(
    weights: &Weights,
    hop_seconds: f32,
    padded_ratios: &[f32],
    band_log_odds: &[f32],
    kept: &mut [f32],
    presence: &mut [f32],
    gains: &mut [f32],
) {
    let [kept_share, presence_share] =
        [weights.kept_seconds, weights.presence_seconds].map(|s| one_pole_step(hop_seconds, s));
    let (inputs, memories) = (with_neighbours(padded_ratios).zip(band_log_odds), kept.iter_mut().zip(presence));
    for ((gain, ((below, ratio, above), band_log_odds)), (kept, presence)) in gains.iter_mut().zip(inputs).zip(memories)
    {
        let local = weights.local_base + weights.own_share * ratio + weights.neighbour_share * (below + above) + *kept;
        let log_odds = band_log_odds + weights.local * log2(local) + weights.presence * *presence;
        let wiener = 1.0 / (1.0 + exp2(-log_odds));
        *gain = (wiener - NOISE_GAIN) * (1.0 / (1.0 - NOISE_GAIN));
        *kept += kept_share * (wiener * wiener * ratio - *kept);
        *presence += presence_share * (ratio / (ratio + weights.presence_knee) - *presence);
    }
}
