//! Punch without a frame to look at: a bell just over the cutoff, which opens on each attack.
//!
//! It runs at the full rate, since anything that came back from the low one would be late, and so out of phase.

use crate::bass::envelope::Envelope;
use crate::bass::{MAX_CHANNELS, Settings};
use crate::signal::{Cutoff, Svf, fade, flush, smooth};
use crate::{Format, Ramp, db_to_gain};

const CENTRE_OVER_CUTOFF: f32 = 1.4;
/// Two wide band-passes in a row: steeper than one far from the band, and still nearly in phase within it.
const DAMPING: f32 = 2.0;
/// An attack is a tick that tops all those of these ages, which hold a whole beat between two low notes.
const EARLIER_TICKS: std::ops::Range<usize> = 6..46;
const ATTACK_RATIOS: (f32, f32) = (1.2, 1.8);
/// What is left of the opening after a tick: it lasts about 50 ms.
const DECAY_PER_TICK: f32 = 0.96;
const GLIDE_SECONDS: f32 = 0.0015;

pub(in crate::bass) struct Punch {
    format: Format,
    centre: Cutoff,
    lift: Ramp,
    sections: [[Svf; 2]; MAX_CHANNELS],
    envelope: Envelope,
    opening: f32,
    smoothed: [f32; 2],
}

impl Punch {
    pub(in crate::bass) fn new(format: Format, settings: &Settings) -> Self {
        Self {
            format,
            centre: Cutoff::new(format, CENTRE_OVER_CUTOFF * settings.cutoff_hz),
            lift: Ramp::new(format, db_to_gain(settings.punch_db) - 1.0),
            sections: Default::default(),
            envelope: Envelope::new(format.sample_rate_hz() as f32),
            opening: 0.0,
            smoothed: [0.0; 2],
        }
    }

    pub(in crate::bass) fn set_settings(&mut self, settings: &Settings) {
        self.centre.glide_to(CENTRE_OVER_CUTOFF * settings.cutoff_hz);
        self.lift.glide_to(db_to_gain(settings.punch_db) - 1.0);
    }

    pub(in crate::bass) fn add(&mut self, input: &[&mut [f32]], added: &mut [&mut [f32]]) {
        let glide_step = 1.0 / (GLIDE_SECONDS * self.format.sample_rate_hz() as f32);
        for n in 0..input[0].len() {
            let [coefficients] = self.centre.advance([DAMPING]);
            let gain = self.lift.advance() * smooth(&mut self.smoothed, self.opening, glide_step);
            let mut peak = 0.0f32;
            for ((input, added), sections) in input.iter().zip(&mut *added).zip(&mut self.sections) {
                let band =
                    sections.iter_mut().fold(input[n], |sample, section| section.band_pass(&coefficients, sample));
                added[n] += gain * band;
                peak = peak.max(band.abs());
            }
            if self.envelope.push(peak) {
                let rise = self.envelope.peak(0..1) / (self.envelope.peak(EARLIER_TICKS) + 1e-9);
                self.opening = (self.opening * DECAY_PER_TICK).max(fade(rise, ATTACK_RATIOS.0, ATTACK_RATIOS.1));
                self.smoothed.iter_mut().chain([&mut self.opening]).for_each(flush);
                self.sections.as_flattened_mut().iter_mut().for_each(Svf::flush);
            }
        }
    }

    pub(in crate::bass) fn reset(&mut self) {
        self.centre.settle();
        self.lift.settle();
        self.envelope.reset();
        (self.sections, self.opening, self.smoothed) = Default::default();
    }
}
