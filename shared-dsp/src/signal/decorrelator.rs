//! An all-pass filter whose output is unrelated to its input, yet short enough to keep a sound's shape in time.

use basilar_simd::vectorised;

use super::level::safe_sample;
use crate::Format;
use crate::stft::Delay;

/// Each echo in a section is 6 dB under the last.
const FEEDBACK: f32 = 0.5;

/// A delay, then two Schroeder all-pass sections. It is causal, so nothing comes out ahead of an attack.
pub(crate) struct Decorrelator {
    delay: Delay,
    sections: [Section; 2],
}

struct Section {
    ring: Vec<f32>,
    oldest: usize,
}

impl Decorrelator {
    pub(crate) fn new(format: Format, delay_seconds: f32, section_seconds: [f32; 2]) -> Self {
        let section = |seconds| Section { ring: vec![0.0; format.samples_in(seconds).max(1)], oldest: 0 };
        Self { delay: Delay::new(format.samples_in(delay_seconds)), sections: section_seconds.map(section) }
    }

    pub(crate) fn process(&mut self, samples: &mut [f32]) {
        self.delay.process(samples);
        self.sections.iter_mut().for_each(|section| all_pass(section, samples));
    }

    pub(crate) fn reset(&mut self) {
        self.delay.reset();
        self.sections.iter_mut().for_each(|section| section.ring.fill(0.0));
    }
}

/// No sample of a run depends on another in it, since a run is never longer than the ring.
#[vectorised]
fn all_pass(section: &mut Section, mut samples: &mut [f32]) {
    while !samples.is_empty() {
        let (run, rest) = samples.split_at_mut(samples.len().min(section.ring.len() - section.oldest));
        for (sample, delayed) in run.iter_mut().zip(&mut section.ring[section.oldest..]) {
            let fed_back = safe_sample(*sample + FEEDBACK * *delayed);
            (*sample, *delayed) = (*delayed - FEEDBACK * fed_back, fed_back);
        }
        section.oldest = (section.oldest + run.len()) % section.ring.len();
        samples = rest;
    }
}
