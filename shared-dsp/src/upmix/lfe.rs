//! The low-frequency effects channel: the bass of both inputs, added to that of the full-range speakers.

use std::f32::consts::{PI, SQRT_2, TAU};

use super::tap::Tap;
use crate::level::safe_sample;
use crate::{Format, Ramp};

/// Keeps the filters' state out of the denormal range. It is far too small to come out.
const OFFSET: f32 = 1e-20;

/// A fourth-order Linkwitz-Riley low-pass of L + R.
pub(super) struct Lfe {
    format: Format,
    latency_samples: usize,
    /// The latency less the filter's own delay, so that the subwoofer adds to the other speakers and does not cancel.
    alignment: Tap,
    /// The gain of each integrator: the tangent of half the crossover's angular frequency.
    warp: Ramp,
    /// The integrators of two state-variable filters.
    sections: [[f32; 2]; 2],
}

impl Lfe {
    pub(super) fn new(format: Format, latency_samples: usize) -> Self {
        let (alignment, warp) = (Tap::new(format, latency_samples), Ramp::new(format, 0.0));
        Self { format, latency_samples, alignment, warp, sections: [[0.0; 2]; 2] }
    }

    pub(super) fn set_crossover(&mut self, hz: f32) {
        self.warp.glide_to((PI * hz / self.format.sample_rate_hz() as f32).tan());
        // The phase delay is 2.83 radians of the crossover at the bottom of the band, and π at the crossover.
        let own_delay = self.format.samples_in(3.0 / (TAU * hz));
        self.alignment.set_length(self.latency_samples.saturating_sub(own_delay));
    }

    pub(super) fn reset(&mut self) {
        self.alignment.reset();
        self.warp.settle();
        self.sections = [[0.0; 2]; 2];
    }

    pub(super) fn process(&mut self, [left, right]: [&[f32]; 2], output: &mut [f32]) {
        for ((sum, &left), &right) in output.iter_mut().zip(left).zip(right) {
            *sum = safe_sample(left) + safe_sample(right) + OFFSET;
        }
        self.alignment.process(output);
        let mut sections = self.sections;
        match self.warp.settled() {
            Some(warp) => output.iter_mut().for_each(|sample| *sample = low_pass(&mut sections, warp, *sample)),
            None => {
                output.iter_mut().for_each(|sample| *sample = low_pass(&mut sections, self.warp.advance(), *sample))
            }
        }
        self.sections = sections;
        output.iter_mut().for_each(|sample| *sample = safe_sample(*sample));
    }
}

/// Two Butterworth sections with trapezoidal integrators, which stay quiet while the crossover moves.
#[inline(always)]
fn low_pass(sections: &mut [[f32; 2]; 2], warp: f32, mut sample: f32) -> f32 {
    let scale = 2.0 / (1.0 + warp * (warp + SQRT_2));
    for section in sections {
        let [band, low] = *section;
        let drive = sample - low;
        // In this order each sample waits on only three operations of the last.
        *section =
            [(scale - 1.0) * band + scale * warp * drive, (low + scale * warp * band) + scale * warp * warp * drive];
        sample = 0.5 * (low + section[1]);
    }
    sample
}
