//! From spectra to the sums that a network's features are made of.

use std::f32::consts::TAU;

use basilar_simd::vectorised;

use super::Model;
use super::bands::{Bands, MAX_BANDS, PerBand};
use crate::hearing::QUIETEST_POWER;
use crate::signal::vector::add_scaled;
use crate::stft::{Complex32, Framing};

/// The real and the imaginary part of a value for each band.
pub(super) type ComplexPerBand = [PerBand; 2];

/// Means over each band's bins. Those of several frames or channels add up.
#[derive(Clone)]
pub(crate) struct Measures {
    pub(super) power: PerBand,
    /// Each bin times the conjugate of the frame before. Its angle is a partial's exact frequency.
    pub(super) advance: ComplexPerBand,
    /// Each bin times the conjugate of the next. Its angle is the moment in the frame at which the sound lies.
    pub(super) timing: ComplexPerBand,
    pub(super) side_power: PerBand,
    /// The mid times the conjugate of the side.
    pub(super) side_cross: ComplexPerBand,
}

impl Measures {
    pub(crate) const NONE: Self = {
        let zeros = [0.0; MAX_BANDS];
        Self { power: zeros, advance: [zeros; 2], timing: [zeros; 2], side_power: zeros, side_cross: [zeros; 2] }
    };

    pub(crate) fn power(&self) -> &PerBand {
        &self.power
    }

    pub(crate) fn is_silent(&self) -> bool {
        self.power.iter().chain(&self.side_power).all(|&power| power <= QUIETEST_POWER)
    }

    /// Adds a share of the measures of a single channel.
    pub(crate) fn add(&mut self, other: &Self, share: f32) {
        add_scaled(&other.power, share, &mut self.power);
        add_scaled(other.advance.as_flattened(), share, self.advance.as_flattened_mut());
        add_scaled(other.timing.as_flattened(), share, self.timing.as_flattened_mut());
    }
}

/// Takes [`Measures`] of one spectrum after another.
pub(crate) struct Probe {
    bands: &'static Bands,
    /// How far a partial at the centre of each bin turns in a hop.
    turns: Vec<Complex32>,
    /// Cut or padded to the bands, and one bin more.
    latest: Vec<Complex32>,
    /// The frame before, turned on by a hop.
    expected: Vec<Complex32>,
    parts: [Vec<f32>; 2],
    pub(crate) measures: Measures,
}

impl Probe {
    pub(crate) fn new(model: &'static Model, framing: &Framing) -> Self {
        let (bins, frame_len) = (model.bands.bins(), framing.frame_len());
        let turn = |bin: usize| Complex32::cis(TAU * (bin * framing.hop_len() % frame_len) as f32 / frame_len as f32);
        Self {
            bands: &model.bands,
            turns: (0..bins).map(turn).collect(),
            latest: vec![Complex32::ZERO; bins + 1],
            expected: vec![Complex32::ZERO; bins],
            parts: [vec![0.0; bins], vec![0.0; bins]],
            measures: Measures::NONE,
        }
    }

    pub(crate) fn reset(&mut self) {
        self.latest.fill(Complex32::ZERO);
    }

    pub(crate) fn measure(&mut self, spectrum: &[Complex32]) {
        measure(self, spectrum);
    }

    /// `side` must cover all the bands' bins.
    pub(crate) fn measure_stereo(&mut self, mid: &[Complex32], side: &[Complex32]) {
        measure(self, mid);
        measure_side(self, side);
    }
}

#[vectorised]
fn measure(probe: &mut Probe, spectrum: &[Complex32]) {
    let Probe { bands, turns, latest, expected, parts, measures } = probe;
    for (expected, (earlier, turn)) in expected.iter_mut().zip(latest.iter().zip(&*turns)) {
        *expected = earlier * turn;
    }
    let bins = spectrum.len().min(latest.len());
    latest[..bins].copy_from_slice(&spectrum[..bins]);
    pool_power(bands, latest, &mut parts[0], &mut measures.power);
    pool_products(bands, latest, expected, parts, &mut measures.advance);
    pool_products(bands, latest, &latest[1..], parts, &mut measures.timing);
}

#[vectorised]
fn measure_side(probe: &mut Probe, side: &[Complex32]) {
    let Probe { bands, latest, parts, measures, .. } = probe;
    pool_power(bands, side, &mut parts[0], &mut measures.side_power);
    pool_products(bands, latest, side, parts, &mut measures.side_cross);
}

#[inline(always)]
fn pool_power(bands: &Bands, spectrum: &[Complex32], scratch: &mut [f32], means: &mut PerBand) {
    scratch.iter_mut().zip(spectrum).for_each(|(power, bin)| *power = bin.norm_sqr());
    bands.pool(scratch, means);
}

/// Of `a` and the conjugate of `b`.
#[inline(always)]
fn pool_products(
    bands: &Bands,
    a: &[Complex32],
    b: &[Complex32],
    [re, im]: &mut [Vec<f32>; 2],
    means: &mut ComplexPerBand,
) {
    for ((re, im), (a, b)) in re.iter_mut().zip(im.iter_mut()).zip(a.iter().zip(b)) {
        Complex32 { re: *re, im: *im } = a * b.conj();
    }
    bands.pool(re, &mut means[0]);
    bands.pool(im, &mut means[1]);
}
