//! Audio files as streams of planar `f32`, in constant memory.
//!
//! A [`Reader`] knows a file by its content. A [`Writer`]'s file appears under its name only once it is complete.
//! A [`Clip`] is a whole file in memory, for tests and experiments.

#![warn(missing_docs)]
#![forbid(unsafe_code)]

mod broadcast;
mod bulk;
mod chunks;
mod clip;
mod coded;
mod error;
mod flac_writer;
mod pcm;
mod pending;
mod plain;
mod quantizer;
mod reader;
mod spec;
mod wav_writer;
mod writer;

pub use broadcast::Broadcast;
pub use clip::Clip;
pub use error::Error;
pub use pending::{Existing, PendingFile};
pub use reader::{Flaw, Reader};
pub use spec::{Container, SampleFormat, Speakers, Spec};
pub use writer::Writer;
