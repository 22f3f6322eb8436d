//! The audio that goes through one effect: an input, or with `--gapless` all of them end to end.

use std::cell::Cell;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use basilar_audio::{Container, Reader};

use crate::console;
use crate::input::{NEEDS_TWO_PASSES, Origin};

/// Few enough to stay in the cache, and enough to make system calls rare.
pub(super) const BLOCK_FRAMES: usize = 8192;

/// Inputs that open, and agree in rate and channels.
pub(super) struct Recording<'a> {
    pub(super) inputs: Vec<Input<'a>>,
    pub(super) sample_rate_hz: u32,
    pub(super) channels: usize,
}

pub(super) struct Input<'a> {
    pub(super) origin: Origin<'a>,
    /// Its container, if we also write that.
    pub(super) container: Option<Container>,
    /// The first input, and a pipe, stay open from when they were checked.
    unread: Cell<Option<Reader>>,
}

impl<'a> Recording<'a> {
    pub(super) fn open(paths: &'a [PathBuf], track: Option<NonZeroUsize>) -> Result<Self> {
        let mut recording = Self { inputs: Vec::new(), sample_rate_hz: 0, channels: 0 };
        for origin in paths.iter().map(|path| Origin { path, track }) {
            let (reader, is_first) = (origin.open()?, recording.inputs.is_empty());
            let (rate_hz, channels) = (reader.spec().sample_rate_hz, reader.spec().channels);
            if is_first {
                (recording.sample_rate_hz, recording.channels) = (rate_hz, channels);
            }
            ensure!(
                recording.fits(&reader),
                "--gapless needs one sample rate and channel count, but the first input has {} Hz and {}, and {} has \
                 {rate_hz} Hz and {channels}",
                recording.sample_rate_hz,
                recording.channels,
                origin.name().display(),
            );
            let (container, unread) = (reader.container(), (is_first || origin.is_pipe()).then_some(reader));
            recording.inputs.push(Input { origin, container, unread: Cell::new(unread) });
        }
        Ok(recording)
    }

    pub(super) fn can_scan(&self) -> bool {
        !self.inputs.iter().any(|input| input.origin.is_pipe())
    }

    /// Shows `visit` each block before frame `end`, with its position. Returns where it stopped.
    pub(super) fn scan(&self, end: u64, mut visit: impl FnMut(u64, &[Vec<f32>])) -> Result<u64> {
        ensure!(self.can_scan(), "this {NEEDS_TWO_PASSES}");
        let mut position = 0;
        for input in &self.inputs {
            if position == end {
                break;
            }
            let (mut reader, origin) = (self.reader_of(input)?, input.origin);
            let progress = console::progress(origin.name(), reader.frames().map(|length| length.min(end - position)));
            let wanted = |position: u64| (end - position).min(BLOCK_FRAMES as u64) as usize;
            while let Some(block) = reader.read(wanted(position)).map_err(|error| origin.explain(error))? {
                visit(position, block);
                position += block[0].len() as u64;
                progress.inc(block[0].len() as u64);
            }
        }
        Ok(position)
    }

    /// An input from its start.
    pub(super) fn reader_of(&self, input: &Input<'_>) -> Result<Reader> {
        let reader = input.unread.take().map_or_else(|| input.origin.open(), Ok)?;
        ensure!(self.fits(&reader), "{} changed meanwhile", input.origin.name().display());
        Ok(reader)
    }

    fn fits(&self, reader: &Reader) -> bool {
        (reader.spec().sample_rate_hz, reader.spec().channels) == (self.sample_rate_hz, self.channels)
    }
}
