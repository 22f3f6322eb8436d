use std::ops::Range;

use arrayvec::ArrayVec;

use crate::Format;

/// A slice of each channel.
pub(super) type Slices<'a> = ArrayVec<&'a [f32], { Format::MAX_CHANNELS }>;

/// The same range of each channel.
pub(super) fn slices<C: AsRef<[f32]>>(channels: &[C], range: Range<usize>) -> Slices<'_> {
    channels.iter().map(|channel| &channel.as_ref()[range.clone()]).collect()
}

/// Audio that waits its turn, first in and first out.
pub(super) struct Queue {
    channels: Vec<Vec<f32>>,
    start: usize,
}

impl Queue {
    pub(super) fn new(channels: usize) -> Self {
        Self { channels: vec![Vec::new(); channels], start: 0 }
    }

    pub(super) fn len(&self) -> usize {
        self.channels[0].len() - self.start
    }

    /// Appends a block, with NaN and infinity as silence.
    pub(super) fn push(&mut self, block: &[&[f32]]) {
        assert_eq!(block.len(), self.channels.len(), "the block has the wrong number of channels");
        assert!(block.iter().all(|channel| channel.len() == block[0].len()), "the channels differ in length");
        let end = self.channels[0].len();
        self.pad_to(self.len() + block[0].len());
        for (channel, samples) in self.channels.iter_mut().zip(block) {
            crate::signal::level::copy_safe_samples(samples, &mut channel[end..]);
        }
    }

    /// Appends silence until `len` samples wait.
    pub(super) fn pad_to(&mut self, len: usize) {
        let end = self.start + len.max(self.len());
        self.channels.iter_mut().for_each(|channel| channel.resize(end, 0.0));
    }

    pub(super) fn get(&self, range: Range<usize>) -> Slices<'_> {
        slices(&self.channels, self.start + range.start..self.start + range.end)
    }

    pub(super) fn front(&self, len: usize) -> Slices<'_> {
        self.get(0..len)
    }

    pub(super) fn discard(&mut self, len: usize) {
        self.start += len.min(self.len());
        // Moving the rest down only when it is the smaller part keeps the cost per sample constant.
        if self.start >= self.len() {
            self.channels.iter_mut().for_each(|channel| drop(channel.drain(..self.start)));
            self.start = 0;
        }
    }
}
