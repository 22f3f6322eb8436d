//! Divides a frame into the notes, which get harmonics, and the hits, which get the paper's gain on the percussive part.

use basilar_simd::vectorised;

use crate::bass::Settings;
use crate::bass::note_mask::NoteMask;
use crate::signal::fade;
use crate::stft::{Complex32, Framing};
use crate::{Latency, db_to_gain};

/// The corners of the band that Punch lifts, over the cutoff: it rises between the first two, and falls between the
/// last two.
const PUNCH_BAND: [f32; 4] = [0.5, 1.0, 2.0, 3.0];
/// The shares of a frame's power from which hits begin to count, and count in full. Less is the skirts of steady
/// notes, and taking those apart would modulate the notes.
const LEAST_HIT_SHARES: (f32, f32) = (0.001, 0.004);

pub(super) struct Separation {
    bin_hz: f32,
    mask: NoteMask,
    /// How much the hits count in this frame, from 0 to 1.
    hit_weight: f32,
    notes: Vec<Box<[Complex32]>>,
}

impl Separation {
    pub(super) fn new(framing: &Framing, channels: usize) -> Self {
        Self {
            bin_hz: framing.bin_width_hz(),
            mask: NoteMask::new(Latency::Studio, framing, channels),
            hit_weight: 0.0,
            notes: vec![vec![Complex32::ZERO; framing.bins()].into(); channels],
        }
    }

    /// Takes in a frame, and returns its notes.
    pub(super) fn update(&mut self, spectra: &[Box<[Complex32]>], settings: &Settings) -> &[Box<[Complex32]>] {
        self.mask.update(spectra);
        let shares = self.mask.shares();
        let (mut hits, mut whole) = (0.0, f32::MIN_POSITIVE);
        for (bin, share) in spectra.iter().flat_map(|spectrum| spectrum.iter().zip(&shares[..self.punch_end(settings)]))
        {
            hits += bin.norm_sqr() * (1.0 - share) * (1.0 - share);
            whole += bin.norm_sqr();
        }
        self.hit_weight = fade(hits / whole, LEAST_HIT_SHARES.0, LEAST_HIT_SHARES.1);
        for (notes, spectrum) in self.notes.iter_mut().zip(spectra) {
            take_notes(spectrum, shares, self.hit_weight, notes);
        }
        &self.notes
    }

    pub(super) fn add_punch(&self, spectrum: &[Complex32], settings: &Settings, added: &mut [Complex32]) {
        let [start, full, last_full, end] = PUNCH_BAND.map(|ratio| ratio * settings.cutoff_hz / self.bin_hz);
        let lift = (db_to_gain(settings.punch_db) - 1.0) * self.hit_weight;
        for (bin, share) in self.mask.shares()[..self.punch_end(settings)].iter().enumerate() {
            let band = fade(bin as f32, start, full) * fade(bin as f32, end, last_full);
            added[bin] += spectrum[bin] * (lift * (1.0 - share) * band);
        }
    }

    pub(super) fn reset(&mut self) {
        self.mask.reset();
    }

    /// The bin after the last that Punch lifts.
    fn punch_end(&self, settings: &Settings) -> usize {
        (PUNCH_BAND[3] * settings.cutoff_hz / self.bin_hz) as usize + 1
    }
}

#[vectorised]
fn take_notes(spectrum: &[Complex32], shares: &[f32], hit_weight: f32, notes: &mut [Complex32]) {
    for ((note, bin), share) in notes.iter_mut().zip(spectrum).zip(shares) {
        *note = bin * (1.0 - hit_weight * (1.0 - share));
    }
}
