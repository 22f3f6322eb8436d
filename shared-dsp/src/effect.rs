use std::ops::RangeInclusive;

use crate::Error;
use crate::settings::{Choice, Settings};

/// The sample rate and input channel count that a processor is built for, checked against the limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    sample_rate_hz: u32,
    channels: usize,
}

impl Format {
    /// The sample rates that every processor supports.
    pub const SAMPLE_RATES_HZ: RangeInclusive<u32> = 8_000..=192_000;
    /// The most input channels that any processor takes.
    pub const MAX_CHANNELS: usize = 12;

    /// Checks a rate and a channel count against the limits.
    pub fn new(sample_rate_hz: u32, channels: usize) -> Result<Self, Error> {
        if !Self::SAMPLE_RATES_HZ.contains(&sample_rate_hz) {
            return Err(Error::SampleRate { actual_hz: sample_rate_hz });
        }
        if !(1..=Self::MAX_CHANNELS).contains(&channels) {
            return Err(Error::Channels { expected: "1 to 12 channels", actual: channels });
        }
        Ok(Self { sample_rate_hz, channels })
    }

    /// Samples a second in each channel.
    pub fn sample_rate_hz(self) -> u32 {
        self.sample_rate_hz
    }

    /// The number of input channels.
    pub fn channels(self) -> usize {
        self.channels
    }

    /// The whole number of samples nearest to a duration.
    pub fn samples_in(self, seconds: f32) -> usize {
        (f64::from(seconds) * f64::from(self.sample_rate_hz)).round() as usize
    }
}

/// The trade between sound and delay that every effect offers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Latency {
    /// The best sound, for mixing and rendering.
    #[default]
    Studio,
    /// A few milliseconds, for a stage or a monitor path.
    Live,
}

impl Choice for Latency {
    const OPTIONS: &[(Self, &str, &str)] = &[(Self::Studio, "studio", "Studio"), (Self::Live, "live", "Live")];
}

/// A streaming audio effect. The plugins and the command line drive it through this trait. What only one effect has,
/// such as the denoiser's learning, is on its own type.
///
/// Only [`new`](Self::new) and [`render`](Self::render) allocate. The rest is safe on an audio thread.
pub trait Effect: Send + Sized + 'static {
    /// The user's controls.
    type Settings: Settings;
    /// A snapshot of the analysis, for an editor to draw.
    type View: Clone + Default + PartialEq + Send + 'static;

    /// Builds the effect, with `settings` in force from the first sample.
    fn new(format: Format, latency: Latency, settings: &Self::Settings) -> Result<Self, Error>;

    /// The number of channels that [`process`](Self::process) writes. No setting changes it.
    fn output_channels(&self) -> usize;

    /// The exact delay from input to output. No setting changes it.
    fn latency_samples(&self) -> usize;

    /// Moves to new settings without a click. Values outside a control's range are clamped.
    fn set_settings(&mut self, settings: &Self::Settings);

    /// Processes one block, a slice for each channel, all of one length. Any length gives the same samples.
    ///
    /// NaN and infinity count as silence.
    fn process(&mut self, input: &[&[f32]], output: &mut [&mut [f32]]);

    /// Forgets all past audio and jumps to the current settings, as if newly built.
    fn reset(&mut self);

    /// Overwrites `view` with the latest analysis. Work that only a display needs is done here, not in `process`.
    fn fill_view(&mut self, view: &mut Self::View);

    /// Processes a whole clip and takes the latency out, so that the result lines up with the input.
    fn render(&mut self, clip: &[Vec<f32>]) -> Vec<Vec<f32>> {
        let latency = self.latency_samples();
        let padded: Vec<Vec<f32>> = clip.iter().map(|channel| [channel, &vec![0.0; latency][..]].concat()).collect();
        let mut output = vec![vec![0.0; padded.first().map_or(latency, Vec::len)]; self.output_channels()];
        self.process(
            &padded.iter().map(Vec::as_slice).collect::<Vec<_>>(),
            &mut output.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>(),
        );
        output.iter().map(|channel| channel[latency..].to_vec()).collect()
    }
}
