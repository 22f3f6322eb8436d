//! The crossover and the way back: linear-phase filters between the full rate and a low one near 4 kHz.

use std::f64::consts::PI;

use basilar_simd::vectorised;

use super::CHUNK_LEN;
use crate::signal::{LANES, Lanes, one_by_one};

/// The lengths of the two filters, in low-rate samples. The way up is the longer, since its images would be heard.
const DOWN_SPAN: usize = 8;
const UP_SPAN: usize = 12;
/// By Kaiser's formula, these put the aliases 81 dB down and the images 104 dB down.
const DOWN_KAISER_BETA: f64 = 8.0;
const UP_KAISER_BETA: f64 = 10.5;
/// Enough of the power series of I₀ for double precision at those betas.
const BESSEL_TERMS: u32 = 40;
/// The delay of the way down and up again, in low-rate samples.
pub(super) const ROUND_TRIP_DELAY: usize = (DOWN_SPAN + UP_SPAN) / 2;

/// A Kaiser-windowed sinc that cuts at half the low rate, with a gain of 1.
fn low_pass(factor: usize, span: usize, beta: f64) -> Vec<f32> {
    let bessel = |x: f64| (1..BESSEL_TERMS).rev().fold(1.0, |sum, k| 1.0 + sum * (x / f64::from(2 * k)).powi(2));
    let tap = |n: usize| {
        let time = (n as f64 + 0.5) / factor as f64 - span as f64 / 2.0;
        (PI * time).sin() / time * bessel(beta * (1.0 - (2.0 * time / span as f64).powi(2)).sqrt())
    };
    let sum: f64 = (0..factor * span).map(tap).sum();
    (0..factor * span).map(|n| (tap(n) / sum) as f32).collect()
}

/// One channel's way down.
pub(super) struct Downsampler {
    factor: usize,
    taps: Vec<Lanes>,
    /// The input from the start of the next sum.
    pending: Vec<f32>,
    pending_len: usize,
    lane_sums: Vec<Lanes>,
}

impl Downsampler {
    pub(super) fn new(factor: usize) -> Self {
        let taps = low_pass(factor, DOWN_SPAN, DOWN_KAISER_BETA);
        let padded = [vec![0.0; taps.len().next_multiple_of(LANES) - taps.len()], taps].concat();
        Self {
            factor,
            taps: padded.as_chunks().0.iter().copied().map(Lanes).collect(),
            pending: vec![0.0; padded.len() + CHUNK_LEN],
            pending_len: padded.len() - factor,
            lane_sums: vec![Lanes::ZERO; CHUNK_LEN.div_ceil(factor)],
        }
    }

    /// Takes up to a chunk, writes a sample for each `factor` of them that is complete, and returns their number.
    pub(super) fn process(&mut self, input: &[f32], low: &mut [f32]) -> usize {
        self.pending[self.pending_len..][..input.len()].copy_from_slice(input);
        let end = self.pending_len + input.len();
        let count = (end + self.factor - self.taps.len() * LANES) / self.factor;
        filter_down(&self.pending, &self.taps, self.factor, &mut self.lane_sums, &mut low[..count]);
        self.pending.copy_within(count * self.factor..end, 0);
        self.pending_len = end - count * self.factor;
        count
    }

    pub(super) fn reset(&mut self) {
        self.pending.fill(0.0);
        self.pending_len = self.taps.len() * LANES - self.factor;
    }
}

/// The lanes are added up in a pass of their own: within the first, that keeps the compiler from using whole vectors.
#[vectorised]
fn filter_down(input: &[f32], taps: &[Lanes], factor: usize, lane_sums: &mut [Lanes], low: &mut [f32]) {
    for (index, sums) in one_by_one(lane_sums[..low.len()].iter_mut().enumerate()) {
        let samples = input[index * factor..][..taps.len() * LANES].as_chunks().0;
        *sums = taps.iter().zip(samples).fold(Lanes::ZERO, |sums, (&taps, &samples)| sums + taps * Lanes(samples));
    }
    for (low, sums) in one_by_one(low.iter_mut().zip(lane_sums)) {
        *low = sums.sum();
    }
}

/// One channel's way up.
pub(super) struct Upsampler {
    factor: usize,
    /// For each run of [`LANES`] output phases, the taps on each low-rate sample, oldest first.
    taps: Vec<[Lanes; UP_SPAN]>,
    history: Vec<f32>,
    /// Output that is not yet due. It starts with `factor` zeros, which cover the wait for the first low sample.
    ready: Vec<f32>,
    ready_len: usize,
}

impl Upsampler {
    pub(super) fn new(factor: usize) -> Self {
        let taps = low_pass(factor, UP_SPAN, UP_KAISER_BETA);
        let tap =
            |phase: usize, age: usize| if phase < factor { taps[age * factor + phase] * factor as f32 } else { 0.0 };
        let run =
            |first| std::array::from_fn(|n| Lanes(std::array::from_fn(|lane| tap(first + lane, UP_SPAN - 1 - n))));
        Self {
            factor,
            taps: (0..factor).step_by(LANES).map(run).collect(),
            history: vec![0.0; UP_SPAN + CHUNK_LEN],
            ready: vec![0.0; CHUNK_LEN + factor + LANES],
            ready_len: factor,
        }
    }

    /// Takes what a [`Downsampler`] made of a chunk as long as `output`.
    pub(super) fn process(&mut self, low: &[f32], output: &mut [f32]) {
        self.history[UP_SPAN - 1..][..low.len()].copy_from_slice(low);
        filter_up(&self.history[..UP_SPAN - 1 + low.len()], &self.taps, self.factor, &mut self.ready[self.ready_len..]);
        self.history.copy_within(low.len()..low.len() + UP_SPAN - 1, 0);
        let end = self.ready_len + low.len() * self.factor;
        output.copy_from_slice(&self.ready[..output.len()]);
        self.ready.copy_within(output.len()..end, 0);
        self.ready_len = end - output.len();
    }

    pub(super) fn reset(&mut self) {
        self.history.fill(0.0);
        self.ready.fill(0.0);
        self.ready_len = self.factor;
    }
}

/// Each run is written whole, and the next one overwrites its padding.
#[vectorised]
fn filter_up(low: &[f32], taps: &[[Lanes; UP_SPAN]], factor: usize, output: &mut [f32]) {
    for (index, samples) in low.windows(UP_SPAN).enumerate() {
        for (run, taps) in taps.iter().enumerate() {
            output[index * factor + run * LANES..][..LANES].copy_from_slice(&Lanes::ZERO.plus_rows(taps, samples).0);
        }
    }
}
