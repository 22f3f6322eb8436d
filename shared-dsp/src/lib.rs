//! Basilar's signal processing: a streaming STFT engine, a model of hearing, and the effects built on them.
//!
//! Nothing here knows of hosts, windows or files. An [`Effect`] is built once for a [`Format`], which is the only
//! time it allocates, and then runs on blocks of any size with the same result.
//!
//! ```
//! use shared_dsp::upmix::{Settings, Upmixer};
//! use shared_dsp::{Effect, Format, Latency};
//!
//! let mut settings = Settings::default();
//! settings.surround_level_db = -3.0;
//! let mut upmixer = Upmixer::new(Format::new(48_000, 2)?, Latency::Studio, &settings)?;
//!
//! // A whole clip at once. In an audio callback, call `process` with each block instead.
//! let voice: Vec<f32> = (0..48_000).map(|n| 0.2 * (n as f32 * 0.05).sin()).collect();
//! let speakers = upmixer.render(&[voice.clone(), voice]);
//!
//! let energy = |channel: usize| speakers[channel].iter().map(|sample| sample * sample).sum::<f32>();
//! assert!(energy(2) > 1000.0 * energy(0), "a centred voice comes from the centre speaker");
//! # Ok::<(), shared_dsp::Error>(())
//! ```

#![warn(missing_docs)]
#![forbid(unsafe_code)]

pub mod bass;
pub mod demix;
pub mod denoise;
#[doc(hidden)]
pub mod fitting;
pub mod hearing;
pub mod quality;
pub mod settings;
pub mod signal;
pub mod speakers;
pub mod stft;
pub mod upmix;

mod effect;
mod error;
mod network;
mod spatial;

pub use effect::{Effect, Format, Latency};
pub use error::Error;
pub use signal::Ramp;
pub use signal::level::db_to_gain;
