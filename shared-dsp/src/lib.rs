//! Basilar's signal processing: a streaming STFT engine, a model of hearing, and the effects built on them.
//!
//! Nothing here knows of hosts, windows or files. An [`Effect`] is built once for a [`Format`], which is the only
//! time it allocates, and then runs on blocks of any size with the same result.

#![warn(missing_docs)]
#![forbid(unsafe_code)]

pub mod bass;
pub mod demix;
pub mod denoise;
pub mod hearing;
pub mod quality;
pub mod settings;
pub mod stft;
pub mod upmix;

mod effect;
mod error;
mod level;
mod ramp;
mod spatial;
mod util;

pub use effect::{Effect, Format, Latency};
pub use error::Error;
pub use level::db_to_gain;
pub use ramp::Ramp;
