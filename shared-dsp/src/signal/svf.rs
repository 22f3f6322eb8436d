//! The state-variable filter, which stays quiet while it is retuned.

use std::f32::consts::PI;

use super::flush;
use crate::{Format, Ramp};

/// A frequency that glides, held as the tangent that the filters need.
pub(crate) struct Cutoff {
    sample_rate_hz: f32,
    tangent: Ramp,
}

impl Cutoff {
    pub(crate) fn new(format: Format, hz: f32) -> Self {
        let mut cutoff = Self { sample_rate_hz: format.sample_rate_hz() as f32, tangent: Ramp::new(format, 0.0) };
        cutoff.glide_to(hz);
        cutoff.settle();
        cutoff
    }

    pub(crate) fn glide_to(&mut self, hz: f32) {
        self.tangent.glide_to((PI * hz / self.sample_rate_hz).tan());
    }

    pub(crate) fn settle(&mut self) {
        self.tangent.settle();
    }

    pub(crate) fn is_settled(&self) -> bool {
        self.tangent.settled().is_some()
    }

    /// Takes one sample's step, and returns the coefficients for each damping (1 / Q).
    #[inline(always)]
    pub(crate) fn advance<const N: usize>(&mut self, dampings: [f32; N]) -> [Coefficients; N] {
        let tangent = self.tangent.advance();
        dampings.map(|damping| {
            let scale = 2.0 / (1.0 + tangent * (tangent + damping));
            Coefficients { damping, keep: scale - 1.0, cross: scale * tangent, feed: scale * tangent * tangent }
        })
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Coefficients {
    damping: f32,
    keep: f32,
    cross: f32,
    feed: f32,
}

/// A second-order state-variable filter with trapezoidal integrators, precise at 40 Hz even at 192 kHz.
#[derive(Clone, Copy, Default)]
pub(crate) struct Svf {
    pub(crate) band: f32,
    pub(crate) low: f32,
}

impl Svf {
    /// A low-pass with a gain of 1 at 0 Hz.
    #[inline(always)]
    pub(crate) fn low_pass(&mut self, coefficients: &Coefficients, sample: f32) -> f32 {
        self.step(coefficients, sample).low * 0.5
    }

    /// A band-pass with a gain of 1 at its centre.
    #[inline(always)]
    pub(crate) fn band_pass(&mut self, coefficients: &Coefficients, sample: f32) -> f32 {
        self.step(coefficients, sample).band * (0.5 * coefficients.damping)
    }

    /// A shelf that leaves `floor` squared of the lowest frequencies: a high-pass at 0, and a plain wire at 1.
    #[inline(always)]
    pub(crate) fn low_shelf(&mut self, coefficients: &Coefficients, floor: f32, sample: f32) -> f32 {
        let sums = self.step(coefficients, sample);
        sample - sums.band * (0.5 * coefficients.damping * (1.0 - floor)) - sums.low * (0.5 * (1.0 - floor * floor))
    }

    pub(crate) fn flush(&mut self) {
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
