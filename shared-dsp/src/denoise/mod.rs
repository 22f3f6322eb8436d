//! The denoiser: a perceptual filter, and the noise estimate that it works from.
//!
//! Each frame passes two stages. `analysis` finds the power, tonality and noise of every channel, the noise from a
//! learned [`NoiseProfile`] or from a tracker. `suppressor` links the channels and turns those into a gain for each bin.
//!
//! ```
//! use shared_dsp::denoise::{Settings, Denoiser, NoiseProfile};
//! use shared_dsp::{Effect, Format, Latency};
//!
//! let hiss = vec![(0..48_000).map(|_| 0.01 * (fastrand::f32() - 0.5)).collect::<Vec<f32>>()];
//! let mut denoiser = Denoiser::new(Format::new(48_000, 1)?, Latency::Studio, &Settings::default())?;
//!
//! let mut profile = NoiseProfile::new();
//! denoiser.start_learning();
//! denoiser.render(&hiss);
//! denoiser.finish_learning(&mut profile)?;
//!
//! denoiser.reset();
//! let energy = |samples: &[f32]| samples.iter().map(|sample| sample * sample).sum::<f32>();
//! assert!(energy(&denoiser.render(&hiss)[0]) < 0.1 * energy(&hiss[0]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod analysis;
mod auto_gain;
mod curve;
mod denoiser;
mod noise;
mod perceptual_filter;
mod profile;
mod projection;
mod settings;
mod spectra;
mod suppressor;
mod view;
mod weights;

pub use curve::{CURVE_POINTS, CurvePoint};
pub use denoiser::Denoiser;
pub use noise::LearnError;
pub use profile::{NoiseProfile, ProfileError};
pub use settings::{Method, Settings};
pub use view::{Mode, TonalPeak, View};

/// How far a running mean moves toward each new value, for values `step_seconds` apart.
fn follow_share(step_seconds: f32, memory_seconds: f32) -> f32 {
    1.0 - (-step_seconds / memory_seconds).exp()
}

/// 0 at `from`, 1 at `to`, and a straight line between.
fn ramp(value: f32, from: f32, to: f32) -> f32 {
    ((value - from) / (to - from)).clamp(0.0, 1.0)
}
