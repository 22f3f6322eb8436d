//! A gain that opens on each attack of a band, and closes within about 50 ms.

use std::ops::Range;

use super::envelope::Envelope;
use crate::signal::{fade, flush, one_pole_step, smooth};

/// An attack is a tick that tops all those of these ages, which hold a whole beat between two low notes.
const EARLIER_TICKS: Range<usize> = 6..46;
/// By these ratios the gain begins to open, and opens in full.
const ATTACK_RATIOS: (f32, f32) = (1.2, 1.8);
/// What is left of the opening after a tick.
const DECAY_PER_TICK: f32 = 0.96;
/// Taken off too, so that it shuts for good within 0.2 s.
const CLOSING_PER_TICK: f32 = 0.001;
const GLIDE_SECONDS: f32 = 0.0015;
/// -180 dBFS, so that silence divides safely.
const LEAST_PEAK: f32 = 1e-9;

pub(super) struct Attacks {
    envelope: Envelope,
    glide_step: f32,
    opening: f32,
    smoothed: [f32; 2],
}

impl Attacks {
    pub(super) fn new(rate_hz: f32) -> Self {
        let glide_step = one_pole_step(1.0 / rate_hz, GLIDE_SECONDS);
        Self { envelope: Envelope::new(rate_hz), glide_step, opening: 0.0, smoothed: [0.0; 2] }
    }

    /// The gain for the next sample, from 0 to 1.
    #[inline(always)]
    pub(super) fn advance(&mut self) -> f32 {
        smooth(&mut self.smoothed, self.opening, self.glide_step)
    }

    /// Takes the band's magnitude in one sample, and says whether that completed a tick.
    #[inline(always)]
    pub(super) fn push(&mut self, magnitude: f32) -> bool {
        let completes_tick = self.envelope.push(magnitude);
        if completes_tick {
            let rise = self.envelope.peak(0..1) / (self.envelope.peak(EARLIER_TICKS) + LEAST_PEAK);
            self.opening =
                (self.opening * DECAY_PER_TICK - CLOSING_PER_TICK).max(fade(rise, ATTACK_RATIOS.0, ATTACK_RATIOS.1));
            self.smoothed.iter_mut().chain([&mut self.opening]).for_each(flush);
        }
        completes_tick
    }

    pub(super) fn reset(&mut self) {
        self.envelope.reset();
        (self.opening, self.smoothed) = Default::default();
    }
}
