//! Audio files as streams of planar `f32`, in constant memory.
//!
//! A [`Reader`] knows a file by its content. A [`Writer`]'s file appears under its name only once it is complete.
//! A [`Clip`] is a whole file in memory, for tests and experiments.

#![warn(missing_docs)]
#![forbid(unsafe_code)]

mod clip;
mod decoder;
mod error;
mod pcm;
mod pending;
mod quantizer;
mod reader;
mod spec;
mod wav;
mod writer;

pub use clip::Clip;
pub use error::Error;
pub use pending::{Existing, PendingFile};
pub use reader::{Flaw, Reader};
pub use spec::{Container, SampleFormat, Speakers, Spec};
pub use writer::Writer;
