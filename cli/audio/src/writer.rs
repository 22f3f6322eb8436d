use std::io::Write;
use std::path::{Path, PathBuf};

use crate::flac_writer::FlacWriter;
use crate::wav_writer::{WavStream, WavWriter};
use crate::{Container, Error, PendingFile, Spec, pcm};

/// One kind of file that we write.
pub(crate) trait Sink: Send {
    fn write(&mut self, block: &[&[f32]]) -> Result<(), Error>;
    fn finish(self: Box<Self>) -> Result<(), Error>;
}

/// An audio file, written a block at a time. Dropped unfinished, it leaves nothing behind.
pub struct Writer {
    sink: Option<Box<dyn Sink>>,
    pending: Option<PendingFile>,
    path: PathBuf,
    spec: Spec,
    peak: f32,
}

impl Writer {
    /// Starts the file that is to become `path`, in the [nearest](Container::nearest_format) sample format that the
    /// container holds. Integers of 16 bits or fewer are dithered.
    pub fn create(path: &Path, container: Container, spec: &Spec) -> Result<Self, Error> {
        Spec::plausible(spec.sample_rate_hz, spec.channels)?;
        let (writer, pending) = (Self::measuring(path, container, spec), PendingFile::create(path)?);
        let file = pending.file().try_clone()?;
        let sink: Box<dyn Sink> = match container {
            Container::Wav => Box::new(WavWriter::new(file, &writer.spec)?),
            Container::Flac => Box::new(FlacWriter::new(file, &writer.spec)?),
        };
        Ok(Self { sink: Some(sink), pending: Some(pending), ..writer })
    }

    /// As [`create`](Self::create), for WAV that goes to a stream that cannot go back, such as a pipe.
    pub fn to_stream(stream: impl Write + Send + 'static, name: &Path, spec: &Spec) -> Result<Self, Error> {
        let writer = Self::measuring(name, Container::Wav, spec);
        Ok(Self { sink: Some(Box::new(WavStream::new(stream, &writer.spec)?)), ..writer })
    }

    /// As [`create`](Self::create), but only the [`peak`](Self::peak) is kept.
    pub fn measuring(path: &Path, container: Container, spec: &Spec) -> Self {
        let spec = Spec { sample_format: container.nearest_format(spec.sample_format), ..spec.clone() };
        Self { sink: None, pending: None, path: path.to_owned(), spec, peak: 0.0 }
    }

    /// Appends a slice for each channel, all of one length.
    pub fn write(&mut self, block: &[impl AsRef<[f32]>]) -> Result<(), Error> {
        let block: Vec<&[f32]> = block.iter().map(AsRef::as_ref).collect();
        assert!(block.len() == self.spec.channels && block.iter().all(|plane| plane.len() == block[0].len()));
        self.peak = block.iter().map(|plane| pcm::peak(plane)).fold(self.peak, f32::max);
        self.sink.as_mut().map_or(Ok(()), |sink| sink.write(&block))
    }

    /// The name that the file is to have.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// What is really being written.
    pub fn spec(&self) -> &Spec {
        &self.spec
    }

    /// The largest magnitude so far, before any clipping. Full scale is 1.
    pub fn peak(&self) -> f32 {
        self.peak
    }

    /// Completes the output. If that is a file, it then only waits for [`PendingFile::commit`].
    pub fn finish(self) -> Result<Option<PendingFile>, Error> {
        self.sink.map_or(Ok(()), Sink::finish)?;
        Ok(self.pending)
    }
}
