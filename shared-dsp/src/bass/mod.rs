//! Virtual bass: harmonics that let a low note be heard on a speaker that cannot play it.
//!
//! After Moon, Park and Whang, "Phase-matched Harmonic Generation and Variable Slope Exponential Weighting for Virtual
//! Bass System". The low band is taken down to about 4 kHz and its notes are analysed into partials. Those under the speaker's
//! cutoff get five harmonics each, in phase with the instrument's own, which are added to the untouched input.
//!
//! ```
//! use shared_dsp::bass::{Settings, VirtualBass};
//! use shared_dsp::{Effect, Format, Latency};
//!
//! let mut settings = Settings::default();
//! settings.cutoff_hz = 150.0;
//! let mut bass = VirtualBass::new(Format::new(48_000, 1)?, Latency::Live, &settings)?;
//! assert_eq!(bass.latency_samples(), 0);
//!
//! let low_a: Vec<f32> = (0..24_000).map(|n| 0.25 * (n as f32 * 0.0072).sin()).collect();
//! bass.render(&[low_a]);
//!
//! let mut view = Default::default();
//! bass.fill_view(&mut view);
//! assert_eq!(view.notes()[0].fundamental.hz.round(), 55.0);
//! # Ok::<(), shared_dsp::Error>(())
//! ```

mod attacks;
mod envelope;
mod guard;
mod knock;
mod live;
mod loudness;
mod math;
mod note_mask;
mod output;
mod partials;
mod resample;
mod settings;
mod speaker;
mod studio;
mod timbre;
mod view;
mod voice;
mod weights;

use std::ops::Range;

use arrayvec::ArrayVec;
use knock::Knock;
use live::{Live, Punch};
use output::Output;
use resample::{Downsampler, ROUND_TRIP_DELAY, Upsampler};
pub use settings::{Phase, Settings, Weighting};
use studio::Studio;
pub use view::{Note, Tone, View};

use crate::settings::Settings as _;
use crate::signal::level::copy_safe_samples;
use crate::stft::Delay;
use crate::{Effect, Error, Format, Latency};

/// The number of harmonics that a note gets.
pub const HARMONICS: usize = 5;

const MAX_CHANNELS: usize = 2;
const MAX_PARTIALS: usize = 8;
const LOW_RATE_HZ: f32 = 4000.0;
/// Long enough to part two notes 15 Hz apart.
const LONG_FRAME_SECONDS: f32 = 0.192;
/// Blocks are worked through in chunks that end at multiples of this, counted from the start of the stream.
const CHUNK_LEN: usize = 1024;
/// The most that a chunk has at the low rate, which is half the full rate or less.
const LOW_CHUNK_LEN: usize = CHUNK_LEN / 2;

/// The virtual bass, for mono or stereo.
pub struct VirtualBass {
    mode: Mode,
    knock: Knock,
    channels: Vec<Channel>,
    output: Output,
    chunk_fill: usize,
    latency_samples: usize,
}

enum Mode {
    Studio(Box<Studio>),
    Live(Box<Live>, Box<Punch>),
}

struct Channel {
    down: Downsampler,
    up: Upsampler,
    delay: Delay,
    input: [f32; CHUNK_LEN],
    low: [f32; LOW_CHUNK_LEN],
    low_added: [f32; LOW_CHUNK_LEN],
}

impl Effect for VirtualBass {
    type Settings = Settings;
    type View = View;

    fn new(format: Format, latency: Latency, settings: &Settings) -> Result<Self, Error> {
        let channels = format.channels();
        if channels > MAX_CHANNELS {
            return Err(Error::Channels { expected: "mono or stereo", actual: channels });
        }
        let settings = &settings.clamped();
        let factor = (format.sample_rate_hz() as f32 / LOW_RATE_HZ).round() as usize;
        let low_rate_hz = format.sample_rate_hz() as f32 / factor as f32;
        let (mode, delay_len) = match latency {
            Latency::Studio => {
                let studio = Studio::new(low_rate_hz, channels, settings)?;
                let delay_len = (studio.latency_samples() + ROUND_TRIP_DELAY) * factor;
                (Mode::Studio(Box::new(studio)), delay_len)
            }
            Latency::Live => {
                let live = Live::new(low_rate_hz, channels, settings)?;
                (Mode::Live(Box::new(live), Box::new(Punch::new(format, settings))), 0)
            }
        };
        let knock = Knock::new(low_rate_hz, channels, (delay_len / factor).saturating_sub(ROUND_TRIP_DELAY), settings);
        let channel = |_| Channel {
            down: Downsampler::new(factor),
            up: Upsampler::new(factor),
            delay: Delay::new(delay_len),
            input: [0.0; CHUNK_LEN],
            low: [0.0; LOW_CHUNK_LEN],
            low_added: [0.0; LOW_CHUNK_LEN],
        };
        let output = Output::new(format, latency, settings);
        let latency_samples = delay_len + output.latency_samples();
        Ok(Self { mode, knock, channels: (0..channels).map(channel).collect(), output, chunk_fill: 0, latency_samples })
    }

    fn output_channels(&self) -> usize {
        self.channels.len()
    }

    fn latency_samples(&self) -> usize {
        self.latency_samples
    }

    fn set_settings(&mut self, settings: &Settings) {
        let settings = &settings.clamped();
        self.output.set_settings(settings);
        self.knock.set_settings(settings);
        match &mut self.mode {
            Mode::Studio(studio) => studio.set_settings(settings),
            Mode::Live(live, punch) => {
                live.set_settings(settings);
                punch.set_settings(settings);
            }
        }
    }

    fn process(&mut self, input: &[&[f32]], output: &mut [&mut [f32]]) {
        let lengths = input.iter().map(|channel| channel.len()).chain(output.iter().map(|channel| channel.len()));
        let block_len = lengths.min().unwrap_or(0);
        let mut start = 0;
        while start < block_len {
            let len = (CHUNK_LEN - self.chunk_fill).min(block_len - start);
            self.process_chunk(input, output, start..start + len);
            start += len;
            self.chunk_fill = (self.chunk_fill + len) % CHUNK_LEN;
            if self.chunk_fill == 0 {
                self.output.flush();
            }
        }
    }

    fn reset(&mut self) {
        match &mut self.mode {
            Mode::Studio(studio) => studio.reset(),
            Mode::Live(live, punch) => {
                live.reset();
                punch.reset();
            }
        }
        for channel in &mut self.channels {
            channel.down.reset();
            channel.up.reset();
            channel.delay.reset();
        }
        self.knock.reset();
        self.output.reset();
        self.chunk_fill = 0;
    }

    fn fill_view(&mut self, view: &mut View) {
        match &mut self.mode {
            Mode::Studio(studio) => studio.fill_view(view),
            Mode::Live(live, _) => live.fill_view(view),
        }
    }
}

type PerChannel<T> = ArrayVec<T, MAX_CHANNELS>;

impl VirtualBass {
    fn process_chunk(&mut self, input: &[&[f32]], output: &mut [&mut [f32]], span: Range<usize>) {
        let len = span.len();
        let mut low_len = 0;
        for (channel, input) in self.channels.iter_mut().zip(input) {
            copy_safe_samples(&input[span.clone()], &mut channel.input[..len]);
            low_len = channel.down.process(&channel.input[..len], &mut channel.low);
            channel.delay.process(&mut channel.input[..len]);
        }

        let (low, mut low_added): (PerChannel<_>, PerChannel<_>) = self
            .channels
            .iter_mut()
            .map(|channel| (&channel.low[..low_len], &mut channel.low_added[..low_len]))
            .unzip();
        match &mut self.mode {
            Mode::Studio(studio) => studio.process(&low, &mut low_added),
            Mode::Live(live, _) => live.process(&low, &mut low_added),
        }
        self.knock.add(&low, &mut low_added);
        drop((low, low_added));

        let (mut delayed, mut added) = (PerChannel::new(), PerChannel::new());
        for (channel, output) in self.channels.iter_mut().zip(output) {
            channel.up.process(&channel.low_added[..low_len], &mut output[span.clone()]);
            delayed.push(&mut channel.input[..len]);
            added.push(&mut output[span.clone()]);
        }
        if let Mode::Live(_, punch) = &mut self.mode {
            punch.add(&delayed, &mut added);
        }
        self.output.process(&mut delayed, &mut added);
    }
}
