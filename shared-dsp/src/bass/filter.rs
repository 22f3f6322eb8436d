//! Recursive filters that stay quiet while they are retuned.

use std::f32::consts::PI;

use super::math::flush;
use crate::{Format, Ramp};

/// A frequency that glides, held as the tangent that the filters need.
pub(super) struct Tuning {
    sample_rate_hz: f32,
    tangent: Ramp,
}

impl Tuning {
    pub(super) fn new(format: Format, hz: f32) -> Self {
        let mut tuning = Self { sample_rate_hz: format.sample_rate_hz() as f32, tangent: Ramp::new(format, 0.0) };
        tuning.glide_to(hz);
        tuning.settle();
        tuning
    }

    pub(super) fn glide_to(&mut self, hz: f32) {
        self.tangent.glide_to((PI * hz / self.sample_rate_hz).tan());
    }

    pub(super) fn settle(&mut self) {
        self.tangent.settle();
    }

    pub(super) fn is_settled(&self) -> bool {
        self.tangent.settled().is_some()
    }

    /// Takes one sample's step, and returns the coefficients for each damping (1 / Q).
    #[inline(always)]
    pub(super) fn advance<const N: usize>(&mut self, dampings: [f32; N]) -> [Coefficients; N] {
        let tangent = self.tangent.advance();
        dampings.map(|damping| {
            let scale = 2.0 / (1.0 + tangent * (tangent + damping));
            Coefficients { damping, keep: scale - 1.0, cross: scale * tangent, feed: scale * tangent * tangent }
        })
    }
}

#[derive(Clone, Copy)]
pub(super) struct Coefficients {
    damping: f32,
    keep: f32,
    cross: f32,
    feed: f32,
}

/// A second-order state-variable filter with trapezoidal integrators, precise at 40 Hz even at 192 kHz.
#[derive(Clone, Copy, Default)]
pub(super) struct Section {
    pub(super) band: f32,
    pub(super) low: f32,
}

impl Section {
    /// A band-pass with a gain of 1 at its centre.
    #[inline(always)]
    pub(super) fn band_pass(&mut self, coefficients: &Coefficients, sample: f32) -> f32 {
        self.step(coefficients, sample).band * (0.5 * coefficients.damping)
    }

    /// A shelf that leaves `floor` squared of the lowest frequencies: a high-pass at 0, and a plain wire at 1.
    #[inline(always)]
    pub(super) fn low_shelf(&mut self, coefficients: &Coefficients, floor: f32, sample: f32) -> f32 {
        let sums = self.step(coefficients, sample);
        sample - sums.band * (0.5 * coefficients.damping * (1.0 - floor)) - sums.low * (0.5 * (1.0 - floor * floor))
    }

    pub(super) fn flush(&mut self) {
        flush(&mut self.band);
        flush(&mut self.low);
    }

    /// Returns the sums of the states before and after, which are twice the outputs.
    #[inline(always)]
    fn step(&mut self, &Coefficients { keep, cross, feed, .. }: &Coefficients, sample: f32) -> Self {
        let Self { band, low } = *self;
        let drive = sample - low;
        *self = Self { band: keep * band + cross * drive, low: (low + cross * band) + feed * drive };
        Self { band: band + self.band, low: low + self.low }
    }
}

/// Passes a sample through one-pole low-passes in a row.
#[inline(always)]
pub(super) fn smooth<const POLES: usize>(poles: &mut [f32; POLES], sample: f32, step: f32) -> f32 {
    poles.iter_mut().fold(sample, |input, pole| {
        *pole = (1.0 - step) * *pole + step * input;
        *pole
    })
}

/// Sums run this many abreast, in an order that no processor and no block size changes.
pub(super) const LANES: usize = 16;

/// A row of a matrix, aligned for the widest vector loads.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Row(pub(super) [f32; LANES]);

/// Adds the rows to `sums`, each times its factor.
#[inline(always)]
pub(super) fn add_rows(mut sums: [f32; LANES], rows: &[Row], factors: &[f32]) -> [f32; LANES] {
    for (row, factor) in rows.iter().zip(factors) {
        sums.iter_mut().zip(row.0).for_each(|(sum, entry)| *sum += entry * factor);
    }
    sums
}
