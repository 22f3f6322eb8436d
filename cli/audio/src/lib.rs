//! Audio files as streams of planar `f32`, in constant memory.
//!
//! A [`Reader`] knows a file by its content. A [`Writer`]'s file appears under its name only once it is complete.
//! A [`Clip`] is a whole file in memory, for tests and experiments.

#![warn(missing_docs)]
#![forbid(unsafe_code)]

mod bulk;
mod chunks;
mod clip;
mod coded;
mod contain;
mod error;
mod flac_writer;
mod flaw;
mod kinds;
mod layout;
mod metadata;
mod pcm;
mod pending;
mod plain;
mod quantizer;
mod reader;
mod spec;
mod storage;
mod tracks;
mod wav_writer;
mod writer;

pub use clip::Clip;
pub use error::Error;
pub use flaw::Flaw;
pub use metadata::{Broadcast, Metadata, Picture};
pub use pending::{Existing, PendingFile};
pub use reader::Reader;
pub use spec::{Container, SampleFormat, Speakers, Spec};
pub use tracks::{Track, Tracks};
pub use writer::Writer;
