//! The input, kept in time with the STFT. Both effects add their changes to it, so what they leave alone is exact.

use crate::signal::SLICE_LEN;
use crate::signal::level::copy_safe_samples;
use crate::stft::Delay;
use crate::{Error, Format};

/// Refuses more than two channels.
pub(crate) fn check_stereo(format: Format) -> Result<(), Error> {
    match format.channels() {
        ..=2 => Ok(()),
        actual => Err(Error::Channels { expected: "stereo", actual }),
    }
}

/// Left and right, where a mono input is both.
pub(crate) fn both_channels<'a>(input: &[&'a [f32]]) -> [&'a [f32]; 2] {
    [input.first(), input.last()].map(|channel| channel.copied().unwrap_or_default())
}

pub(crate) struct DryPath {
    delays: [Delay; 2],
    slices: [[f32; SLICE_LEN]; 2],
}

impl DryPath {
    pub(crate) fn new(format: Format, latency_samples: usize) -> Result<Self, Error> {
        check_stereo(format)?;
        Ok(Self { delays: [(); 2].map(|()| Delay::new(latency_samples)), slices: [[0.0; SLICE_LEN]; 2] })
    }

    /// Delays up to [`SLICE_LEN`] samples of one channel.
    pub(crate) fn process(&mut self, channel: usize, input: &[f32]) -> &[f32] {
        let slice = &mut self.slices[channel][..input.len()];
        copy_safe_samples(input, slice);
        self.delays[channel].process(slice);
        slice
    }

    pub(crate) fn reset(&mut self) {
        self.delays.iter_mut().for_each(Delay::reset);
    }
}
