//! The denoiser: a perceptual filter, and the noise estimate that it works from.
//!
//! `analysis` finds the power, tonality and steady noise of every channel, the noise from a learned [`NoiseProfile`] or
//! from a trained tracker. With [`Settings::voice`], a network in `voice` tells the voice from all else. `suppressor`
//! turns those into a gain for each bin, and [`Findings`] say what came of it.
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
mod findings;
mod finishing;
mod links;
mod noise;
mod output;
mod perceptual_filter;
mod presence;
mod profile;
mod projection;
mod settings;
mod spectra;
mod suppressor;
mod view;
mod voice;
mod voice_gain;
mod weights;

pub use curve::{CURVE_POINTS, CurvePoint};
pub use denoiser::Denoiser;
pub use findings::{Findings, Outcome};
pub use noise::{LearnError, LearningReport};
pub use profile::{NoiseProfile, ProfileError};
pub use settings::{Method, Settings};
pub use view::{Mode, TonalPeak, View};
