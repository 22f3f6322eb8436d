//! A file as a stream at a chosen rate.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use basilar_audio::{Flaw, Reader, Speakers};
use shared_dsp::Format;
use shared_dsp::quality::{Resampler, usual_speakers};
use shared_dsp::speakers::Speaker;

use crate::{console, files};

pub(super) const BLOCK_FRAMES: usize = 8192;

/// A file that opens, in a format that the meter takes.
#[derive(Clone)]
pub(super) struct Recording {
    pub path: PathBuf,
    pub format: Format,
    /// What its channels are taken for.
    pub speakers: &'static [Speaker],
    mask: Speakers,
}

impl Recording {
    pub(super) fn inspect(path: &Path) -> Result<Self> {
        let reader = files::open_audio(path)?;
        if let Some(choice) = reader.tracks().choice() {
            console::tell(format_args!("{}: taking {choice}, the default", path.display()));
        }
        let spec = reader.spec();
        let name = || path.display().to_string();
        let speakers = spec.speakers.layout().map_or_else(|| usual_speakers(spec.channels), Ok).with_context(name)?;
        Ok(Self {
            path: path.to_owned(),
            format: Format::new(spec.sample_rate_hz, spec.channels).with_context(name)?,
            speakers,
            mask: spec.speakers,
        })
    }

    pub(super) fn name(&self) -> String {
        self.path.display().to_string()
    }

    /// Whether the file names other loudspeakers than the meter takes its channels for, as 2.1 does.
    pub(super) fn has_unusual_layout(&self) -> bool {
        self.format.channels() > 2 && self.mask != Speakers::UNASSIGNED && self.mask.layout().is_none()
    }

    /// Whether both files name their loudspeakers, and name different ones, as 7.1 and 5.1.2 do.
    pub(super) fn has_other_speakers_than(&self, other: &Self) -> bool {
        self.mask.layout().zip(other.mask.layout()).is_some_and(|(own, others)| own != others)
    }

    pub(super) fn open(&self, rate_hz: u32) -> Result<Source<'_>> {
        Ok(Source {
            recording: self,
            reader: files::open_audio(&self.path)?,
            resampler: Resampler::new(self.format, rate_hz)?,
            ready: vec![Vec::new(); self.format.channels()],
            given: 0,
            position: 0,
            rate_hz,
        })
    }
}

pub(super) struct Source<'a> {
    recording: &'a Recording,
    reader: Reader,
    resampler: Resampler,
    ready: Vec<Vec<f32>>,
    /// How much of `ready` the last call handed out.
    given: usize,
    position: u64,
    rate_hz: u32,
}

impl Source<'_> {
    /// The next `frames` samples of each channel, or as many as are left.
    pub(super) fn read(&mut self, frames: usize) -> Result<Vec<&[f32]>> {
        self.ready.iter_mut().for_each(|channel| drop(channel.drain(..self.given)));
        while self.ready[0].len() < frames {
            let keep = |block: &[&[f32]]| self.ready.iter_mut().zip(block).for_each(|(c, s)| c.extend_from_slice(s));
            match self.reader.read(BLOCK_FRAMES).with_context(|| format!("cannot read {}", self.recording.name()))? {
                Some(block) => self.resampler.push(&block.iter().map(Vec::as_slice).collect::<Vec<_>>(), keep),
                None => {
                    self.resampler.finish(keep);
                    break;
                }
            }
        }
        self.given = frames.min(self.ready[0].len());
        self.position += self.given as u64;
        Ok(self.ready.iter().map(|channel| &channel[..self.given]).collect())
    }

    /// Reads on to a position, or to the end if that comes first.
    pub(super) fn skip_to(&mut self, position: u64) -> Result<()> {
        while !self.read((position - self.position).min(BLOCK_FRAMES as u64) as usize)?[0].is_empty() {}
        Ok(())
    }

    pub(super) fn position(&self) -> u64 {
        self.position
    }

    /// The length that the header promises.
    pub(super) fn frames(&self) -> Option<u64> {
        let native_hz = u64::from(self.recording.format.sample_rate_hz());
        self.reader.frames().map(|frames| frames.saturating_mul(u64::from(self.rate_hz)) / native_hz)
    }

    pub(super) fn flaws(&self) -> Vec<Flaw> {
        self.reader.flaws()
    }
}
