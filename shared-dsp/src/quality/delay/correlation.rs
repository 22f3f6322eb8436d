//! The cross-correlation of two excerpts, with their spectra partly evened out.

use std::f32::consts::FRAC_PI_2;

use basilar_fft::Planner;
use basilar_fft::num_complex::Complex32;

use crate::signal::vector::dot;

/// The cut ends of the two excerpts would match each other, so they are faded.
const FADE_SECONDS: f32 = 0.01;
/// The spectra are evened out in bands this wide, or the bass would decide, and its peak is broad.
const BAND_HZ: f32 = 25.0;
/// Half the way to flat, in decibels. All the way would let bands that hold only noise outvote the rest.
const WHITENING_POWER: f32 = -0.25;
/// Bands further than this under the strongest (-60 dB) are raised no more.
const WHITENING_FLOOR: f32 = 1e-6;
/// Of matches that are equally good, as in a loop, the shortest delay wins by this much over the longest.
const SHORT_DELAY_PREFERENCE: f32 = 0.05;

pub(super) struct Correlation {
    /// Negative delays are at the end.
    values: Vec<f32>,
    /// The samples by which the test is late where the excerpts match best.
    pub best_delay: i64,
}

impl Correlation {
    /// Correlates a reference and a test at delays up to `longest`. `None` if either is silent.
    pub(super) fn of(excerpts: [&[f32]; 2], rate_hz: f32, longest: usize, planner: &mut Planner) -> Option<Self> {
        let [earliest, latest] = excerpts.map(|excerpt| longest.min(excerpt.len().saturating_sub(1)));
        let len = fast_fft_len((excerpts[0].len() + latest).max(excerpts[1].len() + earliest));
        let reference = whitened_spectrum(excerpts[0], rate_hz, len, planner)?;
        let mut product = whitened_spectrum(excerpts[1], rate_hz, len, planner)?;
        product.iter_mut().zip(reference).for_each(|(test, reference)| *test *= reference.conj());
        let mut correlation = Self { values: vec![0.0; len], best_delay: 0 };
        planner.inverse(len).process(&mut product, &mut correlation.values).ok()?;

        let preference = SHORT_DELAY_PREFERENCE / latest.max(earliest).max(1) as f32;
        let mut best_score = 0.0;
        for delay in -(earliest as i64)..=latest as i64 {
            let score = correlation.at(delay) * (1.0 - preference * delay.abs() as f32);
            if score > best_score {
                (correlation.best_delay, best_score) = (delay, score);
            }
        }
        Some(correlation)
    }

    /// How alike the excerpts are at a delay, from 0 to 1, whatever their polarity.
    pub(super) fn at(&self, delay: i64) -> f32 {
        let index = if delay < 0 { delay + self.values.len() as i64 } else { delay };
        self.values.get(index as usize).map_or(0.0, |value| value.abs())
    }

    pub(super) fn peak(&self) -> f32 {
        self.at(self.best_delay)
    }
}

/// A power of two, or three quarters of one.
fn fast_fft_len(least: usize) -> usize {
    let power_of_two = least.next_power_of_two().max(8);
    if power_of_two / 4 * 3 >= least { power_of_two / 4 * 3 } else { power_of_two }
}

/// Scaled so that the excerpt's correlation with itself peaks at 1.
fn whitened_spectrum(excerpt: &[f32], rate_hz: f32, len: usize, planner: &mut Planner) -> Option<Vec<Complex32>> {
    let rms = Some((dot(excerpt, excerpt) / excerpt.len() as f32).sqrt()).filter(|rms| rms.is_normal())?;
    let fft = planner.forward(len);
    let (mut padded, mut spectrum) = (fft.make_input_vec(), fft.make_output_vec());
    padded.iter_mut().zip(excerpt).for_each(|(padded, sample)| *padded = sample / rms);
    let fade_len = ((FADE_SECONDS * rate_hz) as usize).min(excerpt.len() / 4);
    for n in 0..fade_len {
        let gain = (FRAC_PI_2 * (n as f32 + 0.5) / fade_len as f32).sin().powi(2);
        padded[n] *= gain;
        padded[excerpt.len() - 1 - n] *= gain;
    }
    fft.process(&mut padded, &mut spectrum).ok()?;

    let band_len = (BAND_HZ * len as f32 / rate_hz).ceil() as usize;
    let powers: Vec<f32> = spectrum.chunks(band_len).map(|band| band.iter().map(Complex32::norm_sqr).sum()).collect();
    let floor = WHITENING_FLOOR * powers.iter().copied().fold(0.0, f32::max);
    let gains: Vec<f32> = powers.iter().map(|power| (power + floor).powf(WHITENING_POWER)).collect();
    let total: f32 = powers.iter().zip(&gains).map(|(power, gain)| 2.0 * power * gain * gain).sum();
    for (band, gain) in spectrum.chunks_mut(band_len).zip(gains) {
        let gain = gain / total.sqrt();
        band.iter_mut().for_each(|bin| *bin *= gain);
    }
    Some(spectrum)
}
