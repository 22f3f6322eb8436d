//! Takes a known skew, imbalance and inversion out of a pair of spectra.

use std::f32::consts::TAU;

use basilar_simd::vectorised;

use crate::signal::LANES;
use crate::stft::{Complex32, Framing};

/// The skew to take out, and the gains of left and right.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Correction {
    pub(super) skew_us: f32,
    pub(super) gains: [f32; 2],
}

impl Correction {
    pub(crate) const NONE: Self = Self { skew_us: 0.0, gains: [1.0; 2] };
}

pub(crate) struct Corrector {
    bin_width_hz: f32,
    /// For each bin, the phase by which the left channel is held back and the right brought forward.
    turns: Vec<Complex32>,
    turns_skew_us: f32,
    aligned: [Box<[Complex32]>; 2],
}

impl Corrector {
    pub(crate) fn new(framing: &Framing) -> Self {
        Self {
            bin_width_hz: framing.bin_width_hz(),
            turns: vec![Complex32::ONE; framing.bins()],
            turns_skew_us: 0.0,
            aligned: [(); 2].map(|()| vec![Complex32::ZERO; framing.bins()].into()),
        }
    }

    pub(crate) fn apply<'a>(
        &'a mut self,
        correction: Correction,
        spectra: &'a [Box<[Complex32]>],
    ) -> &'a [Box<[Complex32]>] {
        if correction == Correction::NONE {
            return spectra;
        }
        if self.turns_skew_us != correction.skew_us {
            self.turns_skew_us = correction.skew_us;
            write_turns(-TAU * self.bin_width_hz * 1e-6 * self.turns_skew_us / 2.0, &mut self.turns);
        }
        let [left, right] = &mut self.aligned;
        correct(&spectra[0], &self.turns, correction.gains[0], 1.0, left);
        correct(&spectra[1], &self.turns, correction.gains[1], -1.0, right);
        &self.aligned
    }

    /// Adds to two outputs what the latest correction changed about `spectra`.
    pub(super) fn add_change(&self, spectra: &[Box<[Complex32]>], outputs: &mut [Box<[Complex32]>]) {
        for ((aligned, spectrum), output) in self.aligned.iter().zip(spectra).zip(outputs) {
            add_difference(aligned, spectrum, output);
        }
    }
}

/// Unit phasors that turn by so much from each to the next.
#[vectorised]
fn write_turns(radians: f32, turns: &mut [Complex32]) {
    let (step, mut turn) = (Complex32::cis(radians), Complex32::ONE);
    let first: [Complex32; LANES] = std::array::from_fn(|_| {
        let next = turn * step;
        std::mem::replace(&mut turn, next)
    });
    let (block_step, mut block_turn) = (Complex32::cis(radians * LANES as f32), Complex32::ONE);
    for block in turns.chunks_mut(LANES) {
        block.iter_mut().zip(first).for_each(|(turn, first)| *turn = first * block_turn);
        block_turn *= block_step;
    }
}

/// Scales a spectrum, and turns it by `turns` if `direction` is 1 or back by them if it is -1.
#[vectorised]
fn correct(spectrum: &[Complex32], turns: &[Complex32], gain: f32, direction: f32, aligned: &mut [Complex32]) {
    for ((aligned, bin), turn) in aligned.iter_mut().zip(spectrum).zip(turns) {
        *aligned = bin * Complex32::new(gain * turn.re, gain * direction * turn.im);
    }
}

#[vectorised]
fn add_difference(aligned: &[Complex32], spectrum: &[Complex32], output: &mut [Complex32]) {
    for ((output, aligned), bin) in output.iter_mut().zip(aligned).zip(spectrum) {
        *output += aligned - bin;
    }
}
