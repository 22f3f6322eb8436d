//! Punch without a frame to look at: a bell just over the cutoff, which opens on each attack.
//!
//! It runs at the full rate, since anything that came back from the low one would be late, and so out of phase.

use crate::bass::attacks::Attacks;
use crate::bass::{MAX_CHANNELS, Settings};
use crate::signal::{Cutoff, Svf};
use crate::{Format, Ramp, db_to_gain};

const CENTRE_OVER_CUTOFF: f32 = 1.4;
/// Two wide band-passes in a row: steeper than one far from the band, and still nearly in phase within it.
const DAMPING: f32 = 2.0;

pub(in crate::bass) struct Punch {
    centre: Cutoff,
    lift: Ramp,
    sections: [[Svf; 2]; MAX_CHANNELS],
    attacks: Attacks,
}

impl Punch {
    pub(in crate::bass) fn new(format: Format, settings: &Settings) -> Self {
        Self {
            centre: Cutoff::new(format, CENTRE_OVER_CUTOFF * settings.cutoff_hz),
            lift: Ramp::new(format, db_to_gain(settings.punch_db) - 1.0),
            sections: Default::default(),
            attacks: Attacks::new(format.sample_rate_hz() as f32),
        }
    }

    pub(in crate::bass) fn set_settings(&mut self, settings: &Settings) {
        self.centre.glide_to(CENTRE_OVER_CUTOFF * settings.cutoff_hz);
        self.lift.glide_to(db_to_gain(settings.punch_db) - 1.0);
    }

    pub(in crate::bass) fn add(&mut self, input: &[&mut [f32]], added: &mut [&mut [f32]]) {
        for n in 0..input[0].len() {
            let [coefficients] = self.centre.advance([DAMPING]);
            let gain = self.lift.advance() * self.attacks.advance();
            let mut peak = 0.0f32;
            for ((input, added), sections) in input.iter().zip(&mut *added).zip(&mut self.sections) {
                let band =
                    sections.iter_mut().fold(input[n], |sample, section| section.band_pass(&coefficients, sample));
                added[n] += gain * band;
                peak = peak.max(band.abs());
            }
            if self.attacks.push(peak) {
                self.sections.as_flattened_mut().iter_mut().for_each(Svf::flush);
            }
        }
    }

    pub(in crate::bass) fn reset(&mut self) {
        self.centre.settle();
        self.lift.settle();
        self.attacks.reset();
        self.sections = Default::default();
    }
}
