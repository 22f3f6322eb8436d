//! Finds how late one signal is against another, by generalised cross-correlation.

use std::f32::consts::FRAC_PI_2;

use realfft::RealFftPlanner;
use realfft::num_complex::Complex32;

use super::energy;
use crate::Format;
use crate::level::safe_sample;

/// Unequal, so that neither channels in opposite phase nor a swap of channels can cancel in the mix.
const MIX_WEIGHTS: [f32; Format::MAX_CHANNELS] = [1.0, 0.6, 0.8, 0.3, 0.5, 0.7, 0.4, 0.9];
/// The cut ends of the two excerpts would match each other, so they are faded.
const FADE_SECONDS: f32 = 0.01;
/// The spectra are evened out in bands this wide, or the bass would decide, and its peak is broad.
const WHITENING_BAND_HZ: usize = 25;
/// Bands further than this under the strongest (-60 dB) are not raised: they may hold nothing but noise.
const WHITENING_FLOOR: f32 = 1e-6;
/// Of matches that are equally good, as in a loop, the shortest delay wins by this much over the longest.
const SHORT_DELAY_PREFERENCE: f32 = 0.05;
/// Unrelated recordings stay well under this similarity.
const LEAST_SIMILARITY: f32 = 0.15;

/// Searches excerpts of two signals for the delay between them.
pub struct DelayFinder {
    format: Format,
    planner: RealFftPlanner<f32>,
    /// From the last search, with negative delays at the end.
    similarities: Vec<f32>,
}

impl DelayFinder {
    /// Builds a finder for two signals of one format.
    pub fn new(format: Format) -> Self {
        Self { format, planner: RealFftPlanner::new(), similarities: Vec::new() }
    }

    /// Appends a block to an excerpt, as the one channel that [`find`](Self::find) takes.
    pub fn mix_into(excerpt: &mut Vec<f32>, block: &[&[f32]]) {
        let start = excerpt.len();
        excerpt.resize(start + block[0].len(), 0.0);
        for (channel, weight) in block.iter().zip(MIX_WEIGHTS) {
            excerpt[start..].iter_mut().zip(*channel).for_each(|(mix, &sample)| *mix += weight * safe_sample(sample));
        }
    }

    /// The samples by which the test is late, up to `longest_samples` either way, or `None` if the excerpts seem
    /// unrelated. They start at the same time, and may differ in length, level and polarity.
    pub fn find(&mut self, reference: &[f32], test: &[f32], longest_samples: usize) -> Option<i64> {
        self.similarities.clear();
        let latest = longest_samples.min(test.len().checked_sub(1)?);
        let earliest = longest_samples.min(reference.len().checked_sub(1)?);
        self.correlate(reference, test, (reference.len() + latest).max(test.len() + earliest))?;

        let preference = SHORT_DELAY_PREFERENCE / latest.max(earliest).max(1) as f32;
        let mut best = (0, 0.0);
        for delay in -(earliest as i64)..=latest as i64 {
            let score = self.similarity_at(delay) * (1.0 - preference * delay.abs() as f32);
            if score > best.1 {
                best = (delay, score);
            }
        }
        (self.similarity_at(best.0) >= LEAST_SIMILARITY).then_some(best.0)
    }

    /// How alike the last excerpts were at a delay, from 0 to 1.
    pub(super) fn similarity_at(&self, delay_samples: i64) -> f32 {
        let index = if delay_samples < 0 { delay_samples + self.similarities.len() as i64 } else { delay_samples };
        self.similarities.get(index as usize).map_or(0.0, |similarity| similarity.abs())
    }

    /// Fills `similarities`, unless an excerpt is silent.
    fn correlate(&mut self, reference: &[f32], test: &[f32], least_len: usize) -> Option<()> {
        let power_of_two = least_len.next_power_of_two().max(8);
        let len = if power_of_two / 4 * 3 >= least_len { power_of_two / 4 * 3 } else { power_of_two };
        let band_len = (WHITENING_BAND_HZ * len).div_ceil(self.format.sample_rate_hz() as usize);
        let reference = self.whitened_spectrum(reference, len, band_len)?;
        let mut product = self.whitened_spectrum(test, len, band_len)?;
        product.iter_mut().zip(reference).for_each(|(test, reference)| *test *= reference.conj());
        self.similarities.resize(len, 0.0);
        self.planner.plan_fft_inverse(len).process(&mut product, &mut self.similarities).ok()
    }

    /// The spectrum of an excerpt, evened out and scaled so that its correlation with itself peaks at 1.
    fn whitened_spectrum(&mut self, excerpt: &[f32], len: usize, band_len: usize) -> Option<Vec<Complex32>> {
        let rms = (energy(excerpt) / excerpt.len() as f32).sqrt();
        if !rms.is_normal() {
            return None;
        }
        let fft = self.planner.plan_fft_forward(len);
        let (mut padded, mut spectrum) = (fft.make_input_vec(), fft.make_output_vec());
        padded.iter_mut().zip(excerpt).for_each(|(padded, sample)| *padded = sample / rms);
        let fade_len = self.format.samples_in(FADE_SECONDS).min(excerpt.len() / 4);
        for n in 0..fade_len {
            let gain = (FRAC_PI_2 * (n as f32 + 0.5) / fade_len as f32).sin().powi(2);
            padded[n] *= gain;
            padded[excerpt.len() - 1 - n] *= gain;
        }
        fft.process(&mut padded, &mut spectrum).ok()?;

        let powers: Vec<f32> =
            spectrum.chunks(band_len).map(|band| band.iter().map(Complex32::norm_sqr).sum()).collect();
        let floor = WHITENING_FLOOR * powers.iter().copied().fold(0.0, f32::max);
        let gains: Vec<f32> = powers.iter().map(|power| (power + floor).powf(-0.25)).collect();
        let total: f32 = powers.iter().zip(&gains).map(|(power, gain)| 2.0 * power * gain * gain).sum();
        for (band, gain) in spectrum.chunks_mut(band_len).zip(gains) {
            let gain = gain / total.sqrt();
            band.iter_mut().for_each(|bin| *bin *= gain);
        }
        Some(spectrum)
    }
}
