use std::path::Path;

use crate::{Container, Error, Existing, Reader, Spec, Writer};

/// A whole file in memory.
#[derive(Clone, Debug, PartialEq)]
pub struct Clip {
    /// The rate, and how the samples were or will be stored.
    pub spec: Spec,
    /// The samples of each channel.
    pub channels: Vec<Vec<f32>>,
}

impl Clip {
    /// A clip that will be stored as floats.
    pub fn new(sample_rate_hz: u32, channels: Vec<Vec<f32>>) -> Self {
        Self { spec: Spec::new(sample_rate_hz, channels.len()), channels }
    }

    /// Reads a file to its end.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::read_start(path, f64::INFINITY)
    }

    /// Reads at most the first `seconds` of a file.
    pub fn read_start(path: impl AsRef<Path>, seconds: f64) -> Result<Self, Error> {
        let mut reader = Reader::open(path)?;
        let spec = reader.spec().clone();
        let mut channels = vec![Vec::new(); spec.channels];
        let wanted = (seconds * f64::from(spec.sample_rate_hz)).round() as usize;
        while let Some(block) = reader.read((wanted - channels[0].len()).min(1 << 14))? {
            for (channel, samples) in channels.iter_mut().zip(block) {
                channel.extend_from_slice(samples);
            }
        }
        Ok(Self { spec, channels })
    }

    /// Writes FLAC if the path ends in `.flac` and WAV otherwise, in place of any file already there.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let container = Container::of_path(path.as_ref()).unwrap_or(Container::Wav);
        let mut writer = Writer::create(path.as_ref(), container, &self.spec)?;
        writer.write(&self.channels)?;
        Ok(writer.finish()?.map_or(Ok(()), |file| file.commit(Existing::Replace))?)
    }

    /// The length in samples.
    pub fn frames(&self) -> usize {
        self.channels.first().map_or(0, Vec::len)
    }

    /// The mean of the channels.
    pub fn mono(&self) -> Vec<f32> {
        let mean_at = |n| self.channels.iter().map(|channel| channel[n]).sum::<f32>() / self.channels.len() as f32;
        (0..self.frames()).map(mean_at).collect()
    }
}
