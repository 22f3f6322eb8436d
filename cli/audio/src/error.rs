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
    #[error("it is not WAV, AIFF, CAF, FLAC, MP3, AAC, Ogg, MP4, MOV, Matroska or WebM")]
    NotAudio,
    /// A stream is in another format than WAV.
    #[error("a pipe must carry uncompressed WAV, as from: ffmpeg -i FILE -c:a pcm_f32le -f wav -")]
    NotStreamable,
    /// The file is of a known format, but has no samples.
    #[error("it holds no audio")]
    NoAudio,
    /// The file has fewer audio tracks than the number asked for.
    #[error("there is no audio track {wanted}: it has {count}")]
    NoSuchTrack {
        /// Counted from 1.
        wanted: usize,
        /// How many there are.
        count: usize,
    },
    /// The format is known, but the file breaks its rules.
    #[error("the file is damaged: {0}")]
    Damaged(String),
    /// The file is sound, but of a kind that another program must convert first.
    #[error("it is {0}, which Basilar does not read")]
    Foreign(String),
    /// FLAC was asked to hold more channels than it can.
    #[error("FLAC holds up to 8 channels, not {channels}: write a WAV file")]
    TooWideForFlac {
        /// How many there are.
        channels: usize,
    },
    /// The audio cannot be written in the way asked.
    #[error("{0} is not supported")]
    Unsupported(String),
}

impl Error {
    pub(crate) fn damaged(cause: &str) -> Self {
        Self::Damaged(cause.to_owned())
    }

    /// For a part of a file that claims more than we would hold in memory.
    pub(crate) fn oversized(part: &str, bytes: u64) -> Self {
        Self::Damaged(format!("its {part} claims an impossible size of {bytes} bytes"))
    }
}
