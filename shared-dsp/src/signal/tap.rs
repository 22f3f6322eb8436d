//! A delay whose length can change while it plays.

use super::SLICE_LEN;
use crate::{Format, Ramp};

/// Fades from the old length to the new, where sliding would bend the pitch.
pub(crate) struct Tap {
    ring: Vec<f32>,
    /// Where the next sample goes.
    head: usize,
    wanted: usize,
    /// The two lengths that `fade` goes between. It rests on 0 or 1.
    lengths: [usize; 2],
    fade: Ramp,
}

impl Tap {
    pub(crate) fn new(format: Format, longest_samples: usize) -> Self {
        let ring = vec![0.0; (longest_samples + SLICE_LEN).next_power_of_two()];
        Self { ring, head: 0, wanted: 0, lengths: [0; 2], fade: Ramp::new(format, 0.0) }
    }

    /// Starts a fade as soon as the one under way is over.
    pub(crate) fn set_length(&mut self, samples: usize) {
        self.wanted = samples;
    }

    /// Fills it with silence and jumps to the wanted length.
    pub(crate) fn reset(&mut self) {
        self.ring.fill(0.0);
        self.lengths = [self.wanted; 2];
        self.fade.glide_to(0.0);
        self.fade.settle();
    }

    /// Delays up to [`SLICE_LEN`] samples in place.
    pub(crate) fn process(&mut self, slice: &mut [f32]) {
        let (start, len) = (self.head, self.ring.len());
        let (before_wrap, after_wrap) = slice.split_at(slice.len().min(len - start));
        self.ring[start..][..before_wrap.len()].copy_from_slice(before_wrap);
        self.ring[..after_wrap.len()].copy_from_slice(after_wrap);
        self.head = (start + slice.len()) % len;

        match self.resting_length() {
            Some(0) if self.wanted == 0 => {}
            Some(length) if length == self.wanted => {
                let oldest = (start + len - length) % len;
                let (before_wrap, after_wrap) = slice.split_at_mut(slice.len().min(len - oldest));
                before_wrap.copy_from_slice(&self.ring[oldest..][..before_wrap.len()]);
                after_wrap.copy_from_slice(&self.ring[..after_wrap.len()]);
            }
            _ => slice.iter_mut().zip(start + len..).for_each(|(sample, now)| *sample = self.fading_sample(now)),
        }
    }

    fn resting_length(&self) -> Option<usize> {
        self.fade.settled().map(|end| self.lengths[end as usize])
    }

    fn fading_sample(&mut self, now: usize) -> f32 {
        if let Some(end) = self.fade.settled().filter(|&end| self.lengths[end as usize] != self.wanted) {
            self.lengths[1 - end as usize] = self.wanted;
            self.fade.glide_to(1.0 - end);
        }
        let [first, second] = self.lengths.map(|length| self.ring[(now - length) & (self.ring.len() - 1)]);
        let fade = self.fade.advance();
        first * (1.0 - fade) + second * fade
    }
}
