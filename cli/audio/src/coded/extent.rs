//! Which parts of a decoded stream are the recording. Lossy encoders add samples at both ends, and a movie may start
//! its sound late or play only some of it.

use std::collections::VecDeque;

use super::MAX_SILENCE_SECONDS;
use crate::Error;
use crate::metadata::Metadata;

/// Movies round their times to a millisecond, so a shorter wait for the sound may be none.
const LEAST_LATE_START_SECONDS: f64 = 0.0015;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Run {
    Keep,
    Skip,
    /// Takes nothing from the stream.
    Silence,
}

#[derive(Clone, Default)]
pub(super) struct Extent {
    /// Each with its length in frames. Whatever follows the last is kept, as in MP3s that were joined end to end.
    runs: VecDeque<(Run, u64)>,
    /// The recording's length, if the file states it.
    pub(super) frames: Option<u64>,
    /// Whether a file that proves shorter must have been cut off.
    pub(super) is_length_exact: bool,
}

impl Extent {
    /// A recording of exactly `frames`, between an encoder's `delay` and `padding`.
    pub(super) fn padded(delay: u64, frames: Option<u64>, padding: u64) -> Self {
        let mut extent = Self { frames, is_length_exact: true, ..Self::default() };
        extent.push(Run::Skip, delay);
        extent.push(Run::Keep, frames.unwrap_or(u64::MAX));
        extent.push(Run::Skip, padding);
        extent
    }

    /// Takes Apple's tag, which holds a zero, the delay, the padding and the length, in hexadecimal.
    pub(super) fn of_itunes(metadata: &mut Metadata) -> Option<Self> {
        let tag = metadata.take_tag("ITUNSMPB")?;
        let number = |index| u64::from_str_radix(tag.split_whitespace().nth(index)?, 16).ok();
        Some(Self::padded(number(1)?, Some(number(3).filter(|&frames| frames > 0)?), number(2)?))
    }

    pub(super) fn push(&mut self, run: Run, frames: u64) {
        self.runs.extend((frames > 0).then_some((run, frames)));
    }

    /// Puts silence first, for sound that starts this long after the picture.
    pub(super) fn starting_late(mut self, seconds: f64, sample_rate_hz: u32) -> Result<Self, Error> {
        if seconds >= LEAST_LATE_START_SECONDS {
            let frames = (seconds * f64::from(sample_rate_hz)).round() as u64;
            self.runs.push_front((Run::Silence, frames));
            self.frames = self.frames.map(|length| length.saturating_add(frames));
        }
        let silent = self.runs.iter().filter(|run| run.0 == Run::Silence).map(|run| run.1).fold(0, u64::saturating_add);
        if silent > MAX_SILENCE_SECONDS * u64::from(sample_rate_hz) {
            return Err(Error::damaged("its time stamps ask for more than an hour of silence"));
        }
        Ok(self)
    }

    pub(super) fn late_start_frames(&self) -> u64 {
        self.runs.front().filter(|run| run.0 == Run::Silence).map_or(0, |run| run.1)
    }

    /// What to do next, and for how many frames.
    pub(super) fn current(&self) -> (Run, u64) {
        self.runs.front().copied().unwrap_or((Run::Keep, u64::MAX))
    }

    pub(super) fn advance(&mut self, frames: u64) {
        self.runs.front_mut().into_iter().for_each(|run| run.1 -= frames);
        self.runs.pop_front_if(|run| run.1 == 0);
    }
}
