use std::io;
use std::path::Path;

use multiversion::multiversion;

use crate::wav::WavWriter;
use crate::{Container, Error, PendingFile, Spec};

/// One kind of file that we write.
pub(crate) trait Sink: Send {
    fn write(&mut self, block: &[&[f32]]) -> io::Result<()>;
    fn finish(self: Box<Self>) -> io::Result<PendingFile>;
}

/// An audio file, written a block at a time. Dropped unfinished, it leaves nothing behind.
pub struct Writer {
    sink: Box<dyn Sink>,
    channels: usize,
    peak: f32,
}

impl Writer {
    /// Starts the file that is to become `path`. Integers of 16 bits or fewer are dithered.
    pub fn create(path: &Path, container: Container, spec: &Spec) -> Result<Self, Error> {
        spec.check_plausible()?;
        let sink: Box<dyn Sink> = match container {
            Container::Wav => Box::new(WavWriter::new(PendingFile::create(path)?, spec)?),
            Container::Flac => return Err(Error::Unsupported("writing FLAC".into())),
        };
        Ok(Self { sink, channels: spec.channels, peak: 0.0 })
    }

    /// Appends a slice for each channel, all of one length.
    pub fn write(&mut self, block: &[impl AsRef<[f32]>]) -> Result<(), Error> {
        let block: Vec<&[f32]> = block.iter().map(AsRef::as_ref).collect();
        assert!(block.len() == self.channels && block.iter().all(|plane| plane.len() == block[0].len()));
        self.peak = block.iter().map(|plane| peak_of(plane)).fold(self.peak, f32::max);
        Ok(self.sink.write(&block)?)
    }

    /// The largest magnitude so far, before any clipping. Full scale is 1.
    pub fn peak(&self) -> f32 {
        self.peak
    }

    /// Completes the file, which then only waits for [`PendingFile::commit`].
    pub fn finish(self) -> Result<PendingFile, Error> {
        Ok(self.sink.finish()?)
    }
}

/// Magnitudes sort as their bits do, and a maximum of integers vectorises where one of floats does not.
#[multiversion(targets = "simd")]
fn peak_of(samples: &[f32]) -> f32 {
    f32::from_bits(samples.iter().fold(0, |peak, sample| peak.max(sample.abs().to_bits())))
}
