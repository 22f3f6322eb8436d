//! Harmonic/percussive separation by median filters (FitzGerald), and the paper's gain on the percussive part.

use basilar_simd::vectorised;

use crate::bass::Settings;
use crate::bass::partials::Analysis;
use crate::db_to_gain;
use crate::signal::{LANES, fade};
use crate::stft::Complex32;

const TIME_TAPS: usize = 5;
/// The median across frequency takes every other bin: a lobe is four wide, so the rest would say nothing new.
const FREQUENCY_TAPS: usize = 9;
const MARGIN_BINS: usize = FREQUENCY_TAPS - 1;
/// The corners of the band that Punch lifts, over the cutoff: it rises between the first two, and falls between the
/// last two.
const PUNCH_BAND: [f32; 4] = [0.5, 1.0, 2.0, 3.0];

pub(super) struct Separation {
    /// The magnitudes of the last frames, newest first, each after [`MARGIN_BINS`] of mirror image.
    history: [Vec<f32>; TIME_TAPS],
    harmonic_shares: Vec<f32>,
    /// What Punch adds of each bin, as far up as it reaches.
    punch_gains: Vec<f32>,
}

impl Separation {
    pub(super) fn new(analysis: &Analysis) -> Self {
        let bins = analysis.magnitudes.len();
        Self {
            history: std::array::from_fn(|_| vec![0.0; MARGIN_BINS + bins]),
            harmonic_shares: vec![0.0; bins],
            punch_gains: Vec::with_capacity(bins),
        }
    }

    pub(super) fn update(&mut self, analysis: &Analysis, settings: &Settings) {
        self.history.rotate_right(1);
        let (mirror, newest) = self.history[0].split_at_mut(MARGIN_BINS);
        newest.copy_from_slice(&analysis.magnitudes);
        mirror.iter_mut().rev().zip(&newest[1..]).for_each(|(image, magnitude)| *image = *magnitude);

        let [start, full, last_full, end] = PUNCH_BAND.map(|ratio| ratio * settings.cutoff_hz / analysis.bin_hz);
        let shares = &mut self.harmonic_shares[..(end as usize + 1).next_multiple_of(LANES)];
        separate(&self.history, shares);

        self.punch_gains.clear();
        self.punch_gains.extend(shares.iter().enumerate().map(|(bin, harmonic_share)| {
            (1.0 - harmonic_share) * fade(bin as f32, start, full) * fade(bin as f32, end, last_full)
        }));
        // The skirts of steady notes look percussive too, and lifting them would modulate the notes.
        let (mut percussive, mut total) = (0.0, f32::MIN_POSITIVE);
        for (gain, magnitude) in self.punch_gains.iter().zip(&analysis.magnitudes) {
            percussive += (gain * magnitude).powi(2);
            total += magnitude * magnitude;
        }
        let lift = (db_to_gain(settings.punch_db) - 1.0) * fade(percussive / total, 0.001, 0.004);
        self.punch_gains.iter_mut().for_each(|gain| *gain *= lift);
    }

    /// How much of a bin belongs to a note, from 0 to 1.
    pub(super) fn harmonic_share(&self, bin: usize) -> f32 {
        self.harmonic_shares[bin]
    }

    pub(super) fn add_punch(&self, spectrum: &[Complex32], added: &mut [Complex32]) {
        for ((added, bin), gain) in added.iter_mut().zip(spectrum).zip(&self.punch_gains) {
            *added += bin * gain;
        }
    }

    pub(super) fn reset(&mut self) {
        self.history.iter_mut().for_each(|frame| frame.fill(0.0));
    }
}

#[vectorised]
fn separate(history: &[Vec<f32>; TIME_TAPS], harmonic_shares: &mut [f32]) {
    for (run, shares) in harmonic_shares.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
        let row = |age: usize, offset: usize| -> [f32; LANES] {
            let bins = &history[age][run * LANES + offset..][..LANES];
            std::array::from_fn(|lane| bins[lane])
        };
        let now = row(0, MARGIN_BINS);
        let along_time = median::<TIME_TAPS>(std::array::from_fn(|age| row(age, MARGIN_BINS)));
        let across_frequency = median::<FREQUENCY_TAPS>(std::array::from_fn(|tap| row(0, 2 * tap)));
        *shares = std::array::from_fn(|lane| harmonic_share(now[lane], along_time[lane], across_frequency[lane]));
    }
}

/// The mask. It reaches exactly 1, so that a steady note is not modulated by its neighbours' skirts. The median
/// along time sees only the past, so a new note is credited with half its height until that catches up.
#[inline(always)]
fn harmonic_share(now: f32, along_time: f32, across_frequency: f32) -> f32 {
    fade(along_time.max(0.5 * now) / (across_frequency + 1e-20), 0.7, 1.6)
}

/// The median of each column, by odd-even transposition.
#[inline(always)]
fn median<const TAPS: usize>(mut rows: [[f32; LANES]; TAPS]) -> [f32; LANES] {
    for pass in 0..TAPS {
        for upper in (1 + pass % 2..TAPS).step_by(2) {
            let (a, b) = (rows[upper - 1], rows[upper]);
            rows[upper - 1] = std::array::from_fn(|lane| if a[lane] < b[lane] { a[lane] } else { b[lane] });
            rows[upper] = std::array::from_fn(|lane| if a[lane] < b[lane] { b[lane] } else { a[lane] });
        }
    }
    rows[TAPS / 2]
}
