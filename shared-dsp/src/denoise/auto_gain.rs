//! The default gain rule.
//!
//! A Wiener gain is odds / (1 + odds), where the odds are the ratio of sound to noise in a bin. One frame's bin is a
//! poor witness of that, so the odds here are a product of several, each raised to a weight: the perceptual filter of
//! its critical band and of those around it, the power in and beside the bin, and how often it has lately stood out.

use std::array::from_fn;

use basilar_simd::vectorised;

use super::follow_share;
use super::weights::Weights;
use crate::Latency;
use crate::hearing::{MAX_BANDS, Masking, PerBand};
use crate::stft::Framing;
use crate::util::fast_math::{db_to_power, exp2, log2};

/// ±80 dB: the gain is at its limits long before, and sums stay finite and out of the denormal range.
const LEAST_RATIO: f32 = 1e-8;
const GREATEST_RATIO: f32 = 1e8;
/// Noise this far under the masking threshold is left alone. It is wide because leaving noise is what one hears.
const MASKED_MARGIN_DB: f32 = 25.0;
/// Noise alone seldom gets a higher gain. It is taken off, so that the deepest reduction is reached and is steady.
const NOISE_GAIN: f32 = 0.025;
/// What a band counts in the region of the next one.
const REGION_DECAY: f32 = 0.72;
/// The time in which a gain falls to 1/e at full Smoothing.
const LONGEST_RELEASE_SECONDS: f32 = 0.25;

/// One frame of a channel, as a gain rule sees it.
pub(super) struct Observation<'a> {
    pub(super) power: &'a [f32],
    pub(super) noise: &'a [f32],
    pub(super) energies: PerBand,
    pub(super) noise_energies: PerBand,
    pub(super) tonality: PerBand,
}

/// What the rule remembers of each bin of one channel, or of several that are linked.
pub(super) struct Memory {
    /// The power that the gain let through, over the noise: the decision-directed estimate of Ephraim and Malah.
    kept: Vec<f32>,
    presence: Vec<f32>,
    released_gains: Vec<f32>,
}

impl Memory {
    pub(super) fn new(bins: usize) -> Self {
        Self { kept: vec![0.0; bins], presence: vec![0.0; bins], released_gains: vec![0.0; bins] }
    }

    pub(super) fn copy_from(&mut self, other: &Self) {
        self.kept.copy_from_slice(&other.kept);
        self.presence.copy_from_slice(&other.presence);
        self.released_gains.copy_from_slice(&other.released_gains);
    }

    pub(super) fn reset(&mut self) {
        [&mut self.kept, &mut self.presence, &mut self.released_gains].into_iter().for_each(|values| values.fill(0.0));
    }
}

pub(super) struct AutoGain {
    weights: Weights,
    hop_seconds: f32,
    band_biases: PerBand,
    /// What the bands in each one's region add up to.
    region_sizes: PerBand,
    /// For each bin, its log odds or its least gain as the bands give them.
    from_bands: Vec<f32>,
    /// These two have a mirrored bin at each end, so that every bin has two neighbours.
    ratios: Vec<f32>,
    raw_gains: Vec<f32>,
}

impl AutoGain {
    pub(super) fn new(framing: &Framing, latency: Latency, hearing: &Masking) -> Self {
        let (weights, bands) = (Weights::of(latency), hearing.bands());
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
            ratios: vec![0.0; framing.bins() + 2],
            raw_gains: vec![0.0; framing.bins() + 2],
        }
    }

    /// Writes a gain for each bin. `smoothing` runs from 0 to 1.
    pub(super) fn write_gains(
        &mut self,
        hearing: &mut Masking,
        seen: &Observation<'_>,
        smoothing: f32,
        memory: &mut Memory,
        gains: &mut [f32],
    ) {
        hearing.bands().interpolate(&self.band_log_odds(hearing, seen), &mut self.from_bands);
        write_ratios(seen.power, seen.noise, &mut self.ratios[1..]);
        mirror_ends(&mut self.ratios);
        let Memory { kept, presence, released_gains } = memory;
        let raw_gains = &mut self.raw_gains[1..];
        weigh_bins(&self.weights, self.hop_seconds, &self.ratios, &self.from_bands, kept, presence, raw_gains);
        mirror_ends(&mut self.raw_gains);

        hearing.set_tonality(&seen.tonality);
        hearing.bands().interpolate(&masked_gains(hearing, seen), &mut self.from_bands);
        let release = 1.0 - follow_share(self.hop_seconds, LONGEST_RELEASE_SECONDS * smoothing * smoothing);
        smooth(&self.raw_gains, smoothing / 3.0, release, &self.from_bands, released_gains, gains);
    }

    fn band_log_odds(&self, hearing: &Masking, seen: &Observation<'_>) -> PerBand {
        let (weights, bands) = (&self.weights, hearing.bands().count());
        // Without the ear's weighting, which would let the band below speak for the top one.
        let [noisy, noise] = [&seen.energies, &seen.noise_energies].map(|e| hearing.spreading().excitation(e));
        let beliefs: PerBand = from_fn(|band| weights.belief(noisy[band] / noise[band].max(f32::MIN_POSITIVE)));
        let (regions, log_beliefs) = (region_sums(&beliefs[..bands]), beliefs.map(log2));
        let mean = |values: &PerBand| values[..bands].iter().sum::<f32>() / bands as f32;
        let from_frame = weights.frame * log2(mean(&beliefs)) + weights.breadth * mean(&log_beliefs);
        from_fn(|band| {
            self.band_biases[band]
                + weights.band * log_beliefs[band]
                + weights.region * log2(regions[band] / self.region_sizes[band])
                + weights.tonality * seen.tonality[band]
                + from_frame
        })
    }
}

impl Weights {
    /// The perceptual filter 1 - 1 / ratio, with its knee moved up, and never quite 0.
    fn belief(&self, excitation_ratio: f32) -> f32 {
        let ratio = excitation_ratio.min(GREATEST_RATIO);
        ((ratio - 1.0).max(0.0) + self.least_belief) / (ratio + self.band_knee)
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

/// The gain at which the noise of each band is safely hidden by the cleaned sound.
fn masked_gains(hearing: &Masking, seen: &Observation<'_>) -> PerBand {
    // Twice the noise, or its own chance peaks would count as maskers.
    let cleaned = from_fn(|band| (seen.energies[band] - 2.0 * seen.noise_energies[band]).max(0.0));
    let (threshold, margin) = (hearing.threshold(&hearing.excitation(&cleaned)), db_to_power(-MASKED_MARGIN_DB));
    from_fn(|band| (margin * threshold[band] / seen.noise_energies[band]).min(1.0).sqrt())
}

fn mirror_ends(padded: &mut [f32]) {
    let last = padded.len() - 1;
    (padded[0], padded[last]) = (padded[2], padded[last - 2]);
}

/// The values below, at and above each bin of a padded spectrum.
#[inline(always)]
fn with_neighbours(padded: &[f32]) -> impl Iterator<Item = (f32, f32, f32)> {
    padded.iter().zip(&padded[1..]).zip(&padded[2..]).map(|((&below, &own), &above)| (below, own, above))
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
        [weights.kept_seconds, weights.presence_seconds].map(|s| follow_share(hop_seconds, s));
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

/// Blends each gain with its neighbours and lets it fall slowly. It still rises at once, so that attacks pass whole.
#[vectorised]
fn smooth(padded_gains: &[f32], blend: f32, release: f32, least: &[f32], released: &mut [f32], gains: &mut [f32]) {
    let inputs = with_neighbours(padded_gains).zip(least);
    for ((gain, released), ((below, own, above), &least)) in gains.iter_mut().zip(released).zip(inputs) {
        let blended = own + blend * (below + above - 2.0 * own);
        *released = blended.max(blended + release * (*released - blended));
        *gain = released.max(least);
    }
}
