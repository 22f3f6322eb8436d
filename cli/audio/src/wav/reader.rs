use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

use super::header::Header;
use crate::reader::Source;
use crate::{Container, Error, Flaw, Spec, pcm};

pub(crate) struct WavReader {
    file: File,
    spec: Spec,
    frames: u64,
    frames_left: u64,
    is_cut_off: bool,
    bytes: Vec<u8>,
}

impl WavReader {
    /// `None` if the file is for another reader.
    pub(crate) fn open(mut file: File) -> Result<Option<Self>, Error> {
        let Some(Header { spec, audio }) = Header::read(&mut file)? else { return Ok(None) };
        file.seek(SeekFrom::Start(audio.start))?;
        let frames = audio.bytes / spec.frame_bytes() as u64;
        Ok(Some(Self { file, spec, frames, frames_left: frames, is_cut_off: audio.is_cut_off, bytes: Vec::new() }))
    }
}

impl Source for WavReader {
    fn read(&mut self, frames: usize, planes: &mut [Vec<f32>]) -> Result<(), Error> {
        let frames = self.frames_left.min(frames as u64);
        self.bytes.resize(frames as usize * self.spec.frame_bytes(), 0);
        self.file.read_exact(&mut self.bytes)?;
        self.frames_left -= frames;
        pcm::unpack(&self.bytes, self.spec.sample_format, planes);
        Ok(())
    }

    fn spec(&self) -> &Spec {
        &self.spec
    }

    fn container(&self) -> Option<Container> {
        Some(Container::Wav)
    }

    fn frames(&self) -> Option<u64> {
        Some(self.frames)
    }

    fn flaws(&self) -> Vec<Flaw> {
        let seconds = self.frames as f64 / f64::from(self.spec.sample_rate_hz);
        self.is_cut_off.then_some(Flaw::CutOff { seconds }).into_iter().collect()
    }
}
