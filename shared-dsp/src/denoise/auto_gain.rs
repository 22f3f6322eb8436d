//! The default gain rule.
//!
//! A Wiener gain is odds / (1 + odds), where the odds are the ratio of sound to noise in a bin. One frame's bin is a
//! poor witness of that, so the odds here are a product of several, each raised to a weight: the perceptual filter of
//! its critical band, the power in and around the bin, and how often it has lately stood above the noise.

use multiversion::multiversion;

use super::{follow_share, tune};
use crate::Latency;
use crate::hearing::{MAX_BANDS, Masking, PerBand};
use crate::stft::Framing;
use crate::util::fast_math::{db_to_power, exp2, log2};

/// ±80 dB: the gain is at its limits long before, and sums stay finite and out of the denormal range.
const LEAST_RATIO: f32 = 1e-8;
const GREATEST_RATIO: f32 = 1e8;
/// Noise this far under the masking threshold is left alone.
const MASKED_MARGIN_DB: f32 = 15.0;
/// The time in which a gain falls to 1/e at full Smoothing.
const LONGEST_RELEASE_SECONDS: f32 = 0.25;

/// How much each witness counts. Fitted for segmental SNR and noise-to-mask ratio, on music and speech under white
/// and recorded noise, with a penalty on any gain that noise alone lets through.
#[derive(Clone, Copy)]
struct Weights {
    /// The log odds, in doublings, before any witness.
    bias: f32,
    band: f32,
    /// The ratio of excitations at which a band is half believed.
    band_knee: f32,
    /// For the mean belief of all bands: in a pause, a lone peak is most likely noise.
    frame: f32,
    /// Beside a tone, excitation says little about the other bins of a band.
    tonality: f32,
    /// For each octave: treble is made of attacks and breath, which fill a band, and bass of single partials.
    octave: f32,
    local: f32,
    /// The local witness is this, plus the kept power of the last frames, plus shares of the powers around it.
    local_base: f32,
    own_share: f32,
    neighbour_share: f32,
    kept_neighbour_share: f32,
    kept_seconds: f32,
    presence: f32,
    /// The ratio of power to noise at which a bin counts as half present.
    presence_knee: f32,
    presence_seconds: f32,
}

const STUDIO: Weights = Weights {
    bias: -0.36,
    band: 0.65,
    band_knee: 30.0,
    frame: 0.39,
    tonality: -3.63,
    octave: 0.19,
    local: 1.08,
    local_base: 1.86,
    own_share: 0.167,
    neighbour_share: 0.196,
    kept_neighbour_share: 0.031,
    kept_seconds: 0.0025,
    presence: 5.4,
    presence_knee: 15.8,
    presence_seconds: 0.17,
};

const LIVE: Weights = Weights {
    bias: -0.6,
    band: 0.7,
    band_knee: 7.4,
    frame: 0.32,
    tonality: -2.06,
    octave: 0.12,
    local: 0.61,
    local_base: 1.0,
    own_share: 0.077,
    neighbour_share: 0.38,
    kept_neighbour_share: 0.04,
    kept_seconds: 0.007,
    presence: 5.18,
    presence_knee: 5.4,
    presence_seconds: 0.04,
};

/// What the rule remembers of one channel, or of several that are linked.
pub(super) struct Memory {
    /// The power that the gain let through, over the noise.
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

/// One frame of a channel, as a gain rule sees it.
pub(super) struct Observation<'a> {
    pub(super) power: &'a [f32],
    pub(super) noise: &'a [f32],
    pub(super) energies: PerBand,
    pub(super) noise_energies: PerBand,
    pub(super) tonality: PerBand,
}

pub(super) struct AutoGain {
    weights: Weights,
    hop_seconds: f32,
    band_biases: PerBand,
    /// For each bin: its power over the noise; the log odds, later the gain, that its band gives it; and, with one
    /// more at each end, what it lends its neighbours.
    ratios: Vec<f32>,
    from_band: Vec<f32>,
    lent: Vec<f32>,
}

impl AutoGain {
    pub(super) fn new(framing: &Framing, latency: Latency, hearing: &Masking) -> Self {
        let weights = match latency {
            Latency::Studio => STUDIO,
            Latency::Live => LIVE,
        };
        let mut band_biases = [0.0; MAX_BANDS];
        for (band, bias) in band_biases[..hearing.bands().count()].iter_mut().enumerate() {
            let khz = hearing.bands().centre_hz(band).min(18_000.0) / 1000.0;
            *bias = weights.bias + weights.octave * (khz + 0.1).log2();
        }
        let zeros = |more: usize| vec![0.0; framing.bins() + more];
        let hop_seconds = framing.hop_seconds();
        Self { weights, hop_seconds, band_biases, ratios: zeros(0), from_band: zeros(0), lent: zeros(2) }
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
        let (noisy, noise) = (hearing.excitation(&seen.energies), hearing.excitation(&seen.noise_energies));
        let log_odds = self.band_log_odds(&noisy, &noise, &seen.tonality, hearing.bands().count());
        hearing.bands().interpolate(&log_odds, &mut self.from_band);
        measure_bins(&self.weights, seen.power, seen.noise, &memory.kept, &mut self.ratios, &mut self.lent[1..]);
        mirror_ends(&mut self.lent);
        let shares =
            [self.weights.kept_seconds, self.weights.presence_seconds].map(|s| follow_share(self.hop_seconds, s));
        weigh_bins(
            &self.weights,
            shares,
            &self.ratios,
            &self.lent,
            &self.from_band,
            &mut memory.kept,
            &mut memory.presence,
            gains,
        );

        hearing.set_tonality(&seen.tonality);
        let threshold = hearing.threshold(&std::array::from_fn(|band| (noisy[band] - noise[band]).max(0.0)));
        let margin = db_to_power(-tune("mask", MASKED_MARGIN_DB));
        let masked_gains =
            std::array::from_fn(|band| (margin * threshold[band] / seen.noise_energies[band]).min(1.0).sqrt());
        hearing.bands().interpolate(&masked_gains, &mut self.from_band);

        let release = 1.0 - follow_share(self.hop_seconds, LONGEST_RELEASE_SECONDS * smoothing * smoothing);
        self.lent[1..=gains.len()].copy_from_slice(gains);
        mirror_ends(&mut self.lent);
        smooth(&self.lent, smoothing / 3.0, release, &self.from_band, &mut memory.released_gains, gains);
    }

    fn band_log_odds(&self, noisy: &PerBand, noise: &PerBand, tonality: &PerBand, bands: usize) -> PerBand {
        let weights = &self.weights;
        let beliefs: PerBand = std::array::from_fn(|band| band_belief(noisy[band] / noise[band], weights.band_knee));
        let from_frame = weights.frame * log2(beliefs[..bands].iter().sum::<f32>() / bands as f32);
        std::array::from_fn(|band| {
            self.band_biases[band] + from_frame + weights.band * log2(beliefs[band]) + weights.tonality * tonality[band]
        })
    }
}

/// The perceptual filter 1 - 1 / ratio, with its knee moved up, and never quite 0.
fn band_belief(excitation_ratio: f32, knee: f32) -> f32 {
    let ratio = excitation_ratio.min(GREATEST_RATIO);
    ((ratio - 1.0).max(0.0) + 0.02) / (ratio + knee)
}

fn mirror_ends(padded: &mut [f32]) {
    let last = padded.len() - 1;
    (padded[0], padded[last]) = (padded[2], padded[last - 2]);
}

#[multiversion(targets = "simd")]
fn measure_bins(weights: &Weights, power: &[f32], noise: &[f32], kept: &[f32], ratios: &mut [f32], lent: &mut [f32]) {
    for ((((ratio, lent), power), noise), kept) in ratios.iter_mut().zip(lent).zip(power).zip(noise).zip(kept) {
        *ratio = (power / noise).clamp(LEAST_RATIO, GREATEST_RATIO);
        *lent = weights.neighbour_share * *ratio + weights.kept_neighbour_share * kept;
    }
}

#[multiversion(targets = "simd")]
#[allow(clippy::too_many_arguments, reason = "separate slices tell the compiler that they do not overlap")]
fn weigh_bins(
    weights: &Weights,
    [kept_share, presence_share]: [f32; 2],
    ratios: &[f32],
    lent: &[f32],
    band_log_odds: &[f32],
    kept: &mut [f32],
    presence: &mut [f32],
    gains: &mut [f32],
) {
    let bins = gains.len();
    let (ratios, below, above, band_log_odds) =
        (&ratios[..bins], &lent[..bins], &lent[2..][..bins], &band_log_odds[..bins]);
    let (kept, presence) = (&mut kept[..bins], &mut presence[..bins]);
    for bin in 0..bins {
        let ratio = ratios[bin];
        let local = weights.local_base + weights.own_share * ratio + kept[bin] + below[bin] + above[bin];
        let log_odds = band_log_odds[bin] + weights.local * log2(local) + weights.presence * presence[bin];
        let gain = 1.0 / (1.0 + exp2(-log_odds));
        kept[bin] += kept_share * (gain * gain * ratio - kept[bin]);
        presence[bin] += presence_share * (ratio / (ratio + weights.presence_knee) - presence[bin]);
        gains[bin] = gain;
    }
}

/// Blends each gain with its neighbours and lets it fall slowly. It still rises at once, so that attacks pass whole.
#[multiversion(targets = "simd")]
fn smooth(padded: &[f32], blend: f32, release: f32, least: &[f32], released: &mut [f32], gains: &mut [f32]) {
    let bins = gains.len();
    let (below, above, least, released) =
        (&padded[..bins], &padded[2..][..bins], &least[..bins], &mut released[..bins]);
    for bin in 0..bins {
        let blended = gains[bin] + blend * (below[bin] + above[bin] - 2.0 * gains[bin]);
        released[bin] = blended.max(blended + release * (released[bin] - blended));
        gains[bin] = released[bin].max(least[bin]);
    }
}
