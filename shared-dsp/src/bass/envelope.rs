//! The recent peaks of a signal, from which both modes tell where notes start and end.

use std::ops::Range;

const TICK_SECONDS: f32 = 0.002;
/// The longest memory that anyone asks for is 0.3 s.
const TICKS: usize = 192;

/// The peak of each of the last ticks of 2 ms.
pub(super) struct Envelope {
    tick_len: usize,
    tick_fill: usize,
    rising_peak: f32,
    /// A ring, written twice over so that every span of it is one slice.
    peaks: [f32; 2 * TICKS],
    newest: usize,
}

impl Envelope {
    pub(super) fn new(rate_hz: f32) -> Self {
        let tick_len = (TICK_SECONDS * rate_hz).round() as usize;
        Self { tick_len, tick_fill: 0, rising_peak: 0.0, peaks: [0.0; 2 * TICKS], newest: 0 }
    }

    pub(super) fn tick_len(&self) -> usize {
        self.tick_len
    }

    /// Takes one sample's magnitude, and says whether it completed a tick.
    #[inline(always)]
    pub(super) fn push(&mut self, magnitude: f32) -> bool {
        self.rising_peak = self.rising_peak.max(magnitude);
        self.tick_fill += 1;
        if self.tick_fill < self.tick_len {
            return false;
        }
        self.newest = (self.newest + TICKS - 1) % TICKS;
        self.peaks[self.newest] = self.rising_peak;
        self.peaks[self.newest + TICKS] = self.rising_peak;
        (self.tick_fill, self.rising_peak) = (0, 0.0);
        true
    }

    /// The peak over the ticks of the given ages, the newest being 0.
    #[inline(always)]
    pub(super) fn peak(&self, ages: Range<usize>) -> f32 {
        // Magnitudes sort as their bits do, and the maximum of integers is one that the compiler may reorder.
        f32::from_bits(self.peaks[self.newest..][ages].iter().fold(0, |peak, tick| peak.max(tick.to_bits())))
    }

    pub(super) fn reset(&mut self) {
        (self.tick_fill, self.rising_peak) = (0, 0.0);
        self.peaks.fill(0.0);
    }
}
