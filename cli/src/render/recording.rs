//! The audio that goes through one effect: an input, or with `--gapless` all of them end to end.

use std::cell::Cell;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use basilar_audio::{Container, Reader};

use crate::console;
use crate::files::{self, CannotRead};

/// Few enough to stay in the cache, and enough to make system calls rare.
pub(super) const BLOCK_FRAMES: usize = 8192;

/// Inputs that open, and agree in rate and channels.
pub(super) struct Recording<'a> {
    pub(super) inputs: Vec<Input<'a>>,
    pub(super) sample_rate_hz: u32,
    pub(super) channels: usize,
}

pub(super) struct Input<'a> {
    pub(super) path: &'a Path,
    /// Its container, if we also write that.
    pub(super) container: Option<Container>,
    /// The first input stays open from when it was checked.
    unread: Cell<Option<Reader>>,
}

impl<'a> Recording<'a> {
    pub(super) fn open(paths: &'a [PathBuf]) -> Result<Self> {
        let mut recording = Self { inputs: Vec::new(), sample_rate_hz: 0, channels: 0 };
        for path in paths {
            let reader = files::open_audio(path)?;
            let (is_first, shape) =
                (recording.inputs.is_empty(), (reader.spec().sample_rate_hz, reader.spec().channels));
            if is_first {
                (recording.sample_rate_hz, recording.channels) = shape;
            }
            ensure!(
                shape == (recording.sample_rate_hz, recording.channels),
                "--gapless needs one sample rate and channel count, but {} has {} Hz and {}, and {} has {} Hz and {}",
                paths[0].display(),
                recording.sample_rate_hz,
                recording.channels,
                path.display(),
                shape.0,
                shape.1,
            );
            let container = reader.container();
            recording.inputs.push(Input { path, container, unread: Cell::new(is_first.then_some(reader)) });
        }
        Ok(recording)
    }

    /// Shows `visit` each block before frame `end`, with its position. Returns where it stopped.
    pub(super) fn scan(&self, end: u64, mut visit: impl FnMut(u64, &[Vec<f32>])) -> Result<u64> {
        let mut position = 0;
        for input in &self.inputs {
            if position == end {
                break;
            }
            let mut reader = self.reader_of(input)?;
            let progress = console::progress(input.path, reader.frames().map(|length| length.min(end - position)));
            while let Some(block) =
                reader.read((end - position).min(BLOCK_FRAMES as u64) as usize).with_context(|| input.cannot_read())?
            {
                visit(position, block);
                position += block[0].len() as u64;
                progress.inc(block[0].len() as u64);
            }
        }
        Ok(position)
    }

    /// An input from its start.
    pub(super) fn reader_of(&self, input: &Input<'_>) -> Result<Reader> {
        let reader = input.unread.take().map_or_else(|| files::open_audio(input.path), Ok)?;
        let shape = (reader.spec().sample_rate_hz, reader.spec().channels);
        ensure!(shape == (self.sample_rate_hz, self.channels), "{} changed meanwhile", input.path.display());
        Ok(reader)
    }
}

impl Input<'_> {
    pub(super) fn cannot_read(&self) -> CannotRead {
        CannotRead::new(self.path)
    }
}
