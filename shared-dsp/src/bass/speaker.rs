//! The two high-passes at the cutoff: the low cut that spares the speaker, and the model of the speaker itself.

use std::f32::consts::SQRT_2;

use super::filter::{Coefficients, Section, Tuning};
use super::{MAX_CHANNELS, Settings};
use crate::{Format, Ramp};

/// Butterworth, 24 dB an octave.
pub(super) const LOW_CUT_DAMPINGS: [f32; 2] = [1.847_759, 0.765_366_9];
/// The paper's small speaker: 12 dB an octave.
pub(super) const SPEAKER_DAMPINGS: [f32; 1] = [SQRT_2];

impl Settings {
    /// The roll-off of the small speaker at `hz`: what Speaker Preview plays and Match Loudness makes up for.
    pub fn speaker_response_db(&self, hz: f32) -> f32 {
        shelf_db(hz / self.cutoff_hz, 0.0, SPEAKER_DAMPINGS.len())
    }

    /// What the low cut does at `hz`, given Keep Lows and Mix.
    pub fn low_cut_db(&self, hz: f32) -> f32 {
        shelf_db(hz / self.cutoff_hz, self.low_cut_floor(), LOW_CUT_DAMPINGS.len())
    }

    /// Mix makes the cut shallower, down to `1 - mix` of the lows. Blending a high-passed signal with the dry one
    /// would dig a notch at the cutoff, where the two are in opposite phase.
    pub(super) fn low_cut_floor(&self) -> f32 {
        if self.keep_lows { 1.0 } else { (1.0 - self.mix_percent / 100.0).powf(0.25) }
    }
}

fn shelf_db(over_cutoff: f32, floor: f32, sections: usize) -> f32 {
    let exponent = 4 * sections as i32;
    10.0 * ((over_cutoff.powi(exponent) + floor.powi(exponent)) / (over_cutoff.powi(exponent) + 1.0)).log10()
}

/// A high-pass that glides to and from being absent, by way of [`Section::low_shelf`].
pub(super) struct HighPass<const SECTIONS: usize> {
    dampings: [f32; SECTIONS],
    tuning: Tuning,
    floor: Ramp,
    sections: [[Section; MAX_CHANNELS]; SECTIONS],
}

impl<const SECTIONS: usize> HighPass<SECTIONS> {
    /// One that is absent.
    pub(super) fn new(format: Format, dampings: [f32; SECTIONS]) -> Self {
        let sections = [Default::default(); SECTIONS];
        Self { dampings, tuning: Tuning::new(format, 0.0), floor: Ramp::new(format, 1.0), sections }
    }

    pub(super) fn glide_to(&mut self, cutoff_hz: f32, floor: f32) {
        self.tuning.glide_to(cutoff_hz);
        if self.is_absent() {
            self.reset();
        }
        self.floor.glide_to(floor);
    }

    pub(super) fn process(&mut self, channels: &mut [&mut [f32]]) {
        match channels {
            _ if self.is_absent() => {}
            [left, right] => self.filter(left.iter_mut().zip(right.iter_mut()).map(<[_; 2]>::from)),
            _ => self.filter(channels[0].iter_mut().map(|sample| [sample])),
        }
    }

    pub(super) fn flush(&mut self) {
        self.sections.as_flattened_mut().iter_mut().for_each(Section::flush);
    }

    pub(super) fn reset(&mut self) {
        self.tuning.settle();
        self.floor.settle();
        self.sections = [Default::default(); SECTIONS];
    }

    fn is_absent(&self) -> bool {
        self.floor.settled() == Some(1.0)
    }

    /// All channels and sections go in one loop, so that each works while the others wait on their last results.
    fn filter<'a, const CHANNELS: usize>(&mut self, frames: impl Iterator<Item = [&'a mut f32; CHANNELS]>) {
        let mut sections = self.sections;
        let mut filter_frame = |frame: [&mut f32; CHANNELS], coefficients: &[Coefficients; SECTIONS], floor: f32| {
            let mut samples = frame.each_ref().map(|sample| **sample);
            for (sections, coefficients) in sections.iter_mut().zip(coefficients) {
                samples =
                    std::array::from_fn(|channel| sections[channel].low_shelf(coefficients, floor, samples[channel]));
            }
            frame.into_iter().zip(samples).for_each(|(target, sample)| *target = sample);
        };
        match self.floor.settled() {
            Some(floor) if self.tuning.is_settled() => {
                let coefficients = self.tuning.advance(self.dampings);
                frames.for_each(|frame| filter_frame(frame, &coefficients, floor));
            }
            _ => {
                frames.for_each(|frame| filter_frame(frame, &self.tuning.advance(self.dampings), self.floor.advance()))
            }
        }
        self.sections = sections;
    }
}
