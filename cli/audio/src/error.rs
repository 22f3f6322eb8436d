use std::io;

/// Why a file could not be read or written. The caller knows the path, and adds it.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The operating system refused.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The path names a folder, a pipe or a device.
    #[error("it is a folder, a pipe or a device, not a file")]
    NotAFile,
    /// The file has no bytes.
    #[error("the file is empty")]
    Empty,
    /// The content is in no format that we know.
    #[error("it is not WAV, AIFF, CAF, FLAC, MP3, Ogg Vorbis or M4A audio")]
    NotAudio,
    /// The file is of a known format, but has no samples.
    #[error("it holds no audio")]
    NoAudio,
    /// The format is known, but the file breaks its rules.
    #[error("the file is damaged: {0}")]
    Damaged(String),
    /// The file is sound, but of a kind that we do not handle.
    #[error("{0} is not supported")]
    Unsupported(String),
}
