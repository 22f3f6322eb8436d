//! The low-frequency effects channel: the bass of both inputs, added to that of the full-range speakers.

use std::f32::consts::{SQRT_2, TAU};

use crate::signal::level::safe_sample;
use crate::signal::{Coefficients, Cutoff, Svf, Tap};
use crate::{Format, Ramp};

/// Keeps the filters' state out of the denormal range. It is far too small to come out.
const OFFSET: f32 = 1e-20;
/// The filter's phase delay is 2.83 radians of the crossover at the bottom of the band, and π at the crossover.
const PHASE_DELAY_RADIANS: f32 = 3.0;

/// A fourth-order Linkwitz-Riley low-pass of L + R: two Butterworth sections.
pub(super) struct Lfe {
    format: Format,
    latency_samples: usize,
    /// The latency less the filter's own delay, so that the subwoofer adds to the other speakers and does not cancel.
    delay: Tap,
    /// Those that Align gives left and right.
    input_gains: [Ramp; 2],
    crossover: Cutoff,
    sections: [Svf; 2],
}

impl Lfe {
    pub(super) fn new(format: Format, latency_samples: usize) -> Self {
        let (delay, crossover) = (Tap::new(format, latency_samples), Cutoff::new(format, 0.0));
        Self {
            format,
            latency_samples,
            delay,
            input_gains: [Ramp::new(format, 1.0); 2],
            crossover,
            sections: Default::default(),
        }
    }

    pub(super) fn set_crossover(&mut self, hz: f32) {
        self.crossover.glide_to(hz);
        let own_delay = self.format.samples_in(PHASE_DELAY_RADIANS / (TAU * hz));
        self.delay.set_length(self.latency_samples.saturating_sub(own_delay));
    }

    pub(super) fn set_input_gains(&mut self, gains: [f32; 2]) {
        self.input_gains.iter_mut().zip(gains).for_each(|(ramp, gain)| ramp.glide_to(gain));
    }

    pub(super) fn reset(&mut self) {
        self.input_gains = [Ramp::new(self.format, 1.0); 2];
        self.delay.reset();
        self.crossover.settle();
        self.sections = Default::default();
    }

    pub(super) fn process(&mut self, [left, right]: [&[f32]; 2], output: &mut [f32]) {
        output.fill(OFFSET);
        for (input, gain) in [left, right].into_iter().zip(&mut self.input_gains) {
            let samples = output.iter_mut().zip(input);
            match gain.settled() {
                Some(gain) => samples.for_each(|(sum, &sample)| *sum += gain * safe_sample(sample)),
                None => samples.for_each(|(sum, &sample)| *sum += gain.advance() * safe_sample(sample)),
            }
        }
        self.delay.process(output);
        let [mut first, mut second] = self.sections;
        let mut low_pass = |[coefficients]: &[Coefficients; 1], sample: &mut f32| {
            *sample = second.low_pass(coefficients, first.low_pass(coefficients, *sample));
        };
        if self.crossover.is_settled() {
            let coefficients = self.crossover.advance([SQRT_2]);
            output.iter_mut().for_each(|sample| low_pass(&coefficients, sample));
        } else {
            output.iter_mut().for_each(|sample| low_pass(&self.crossover.advance([SQRT_2]), sample));
        }
        self.sections = [first, second];
        output.iter_mut().for_each(|sample| *sample = safe_sample(*sample));
    }
}
