//! Copies a fundamental's lobe to its harmonics (section III of the paper).
//!
//! The paper shifts the lobe as it is, which is right for a steady note only: the harmonics of a slide must move
//! faster than their fundamental. So the lobe is taken into time, where its phase can be multiplied, and back. A
//! steady note gets the paper's copy, and any other keeps its glide and its envelope within the frame.

use std::ops::Range;
use std::sync::Arc;

use arrayvec::ArrayVec;
use basilar_fft::{Fft, FftDirection};
use basilar_simd::vectorised;

use crate::bass::HARMONICS;
use crate::bass::math::unit;
use crate::bass::partials::{Analysis, LOBE_BINS};
use crate::bass::voice::Voice;
use crate::signal::{in_whole_vectors, one_by_one};
use crate::stft::Complex32;

/// The bins around a fundamental or harmonic that are worked on.
const SPAN: usize = LOBE_BINS;
/// How far a note's own bins reach from its peak when no neighbour is in the way.
const REACH_BINS: usize = 9;

pub(super) struct Generator {
    to_time: Arc<dyn Fft<f32>>,
    to_frequency: Arc<dyn Fft<f32>>,
    scratch: Vec<Complex32>,
    harmonics: [[Complex32; SPAN]; HARMONICS],
}

impl Generator {
    pub(super) fn new() -> Self {
        let [to_time, to_frequency] =
            [FftDirection::Inverse, FftDirection::Forward].map(|way| basilar_fft::complex(SPAN, way));
        let scratch_len = to_time.get_inplace_scratch_len().max(to_frequency.get_inplace_scratch_len());
        Self {
            to_time,
            to_frequency,
            scratch: vec![Complex32::ZERO; scratch_len],
            harmonics: [[Complex32::ZERO; SPAN]; HARMONICS],
        }
    }

    /// Adds one voice's harmonics to one channel.
    pub(super) fn add_harmonics(
        &mut self,
        analysis: &Analysis,
        voice: &mut Voice,
        channel: usize,
        added: &mut [Complex32],
    ) {
        let mut note = isolate(analysis, voice.partial, channel);
        let energy = correlate(&note, &note).re;
        self.to_time.process_with_scratch(&mut note, &mut self.scratch);
        multiply_phase(&note, &mut self.harmonics);
        self.to_frequency.process_with_scratch(self.harmonics.as_flattened_mut(), &mut self.scratch);

        // A step at a time for all the harmonics, so that the processor works on them side by side.
        let (spectrum, peak_bin) = (&analysis.spectra[channel], analysis.partials[voice.partial].peak_bin);
        let mut lobes = ArrayVec::<_, HARMONICS>::new();
        for (order, lobe) in (2..).zip(&self.harmonics) {
            let centre = order * peak_bin;
            let bins = centre.saturating_sub(SPAN / 2)..(centre + SPAN / 2).min(spectrum.len());
            if !bins.is_empty() {
                lobes.push((&lobe[bins.start + SPAN / 2 - centre..], bins));
            }
        }
        let mut gains: ArrayVec<_, HARMONICS> =
            lobes.iter().map(|(lobe, bins)| correlate(&spectrum[bins.clone()], lobe) / (energy + 1e-30)).collect();
        for (index, gain) in gains.iter_mut().enumerate() {
            *gain = voice.matched_gain(channel, index, *gain);
        }
        for ((lobe, bins), gain) in lobes.into_iter().zip(gains) {
            add_scaled(lobe, gain, &mut added[bins]);
        }
    }
}

/// One note's spectrum with its peak moved to 0 Hz: its steady sine, which reaches under its neighbours, and whatever
/// no sine explains in the bins that are its own.
fn isolate(analysis: &Analysis, index: usize, channel: usize) -> [Complex32; SPAN] {
    let partial = &analysis.partials[index];
    let place = |bin: usize| (bin + SPAN - partial.peak_bin) % SPAN;
    let mut note = [Complex32::ZERO; SPAN];
    for offset in 0..LOBE_BINS {
        note[place(partial.first_bin() + offset)] = partial.phasors[channel] * partial.lobe[offset];
    }
    for bin in own_bins(analysis, index) {
        note[place(bin)] += analysis.residual[channel][bin];
    }
    note
}

/// From the valley under a partial to the valley over it.
fn own_bins(analysis: &Analysis, index: usize) -> Range<usize> {
    let peak_bin = analysis.partials[index].peak_bin;
    let valley = |neighbour: usize| {
        let other_bin = analysis.partials.get(neighbour)?.peak_bin;
        (peak_bin.min(other_bin) + 1..peak_bin.max(other_bin))
            .min_by(|&a, &b| analysis.magnitudes[a].total_cmp(&analysis.magnitudes[b]))
    };
    let start = valley(index.wrapping_sub(1)).unwrap_or(2).max(peak_bin.saturating_sub(REACH_BINS));
    start..valley(index + 1).unwrap_or(usize::MAX).min(peak_bin + REACH_BINS + 1)
}

/// The note with its phase multiplied by 2 to 6. It is scaled for the FFT that follows, and every other sample is
/// negated, which puts each lobe in the middle of its spectrum.
#[vectorised]
fn multiply_phase(note: &[Complex32; SPAN], harmonics: &mut [[Complex32; SPAN]; HARMONICS]) {
    for (n, &sample) in note.iter().enumerate() {
        let phase = unit(sample);
        let mut harmonic = sample * (if n % 2 == 0 { 1.0 } else { -1.0 } / SPAN as f32);
        for samples in harmonics.iter_mut() {
            harmonic *= phase;
            samples[n] = harmonic;
        }
    }
}

/// The sum of `spectrum` times the conjugate of `lobe`, in four parts so that no addition waits for the last.
#[vectorised]
fn correlate(spectrum: &[Complex32], lobe: &[Complex32]) -> Complex32 {
    let ((fours, rest), (own_fours, own_rest)) = (spectrum.as_chunks::<4>(), lobe[..spectrum.len()].as_chunks::<4>());
    let mut sums = [Complex32::ZERO; 4];
    for (bins, own) in one_by_one(fours.iter().zip(own_fours)) {
        for part in 0..4 {
            sums[part] += bins[part] * own[part].conj();
        }
    }
    rest.iter().zip(own_rest).map(|(bin, own)| bin * own.conj()).chain(in_whole_vectors(sums)).sum()
}

#[vectorised]
fn add_scaled(lobe: &[Complex32], gain: Complex32, added: &mut [Complex32]) {
    added.iter_mut().zip(lobe).for_each(|(added, own)| *added += own * gain);
}
