//! Opens audio from a file or from standard input, and says what to do about audio that we cannot read.

use std::fmt;
use std::io::{self, IsTerminal};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, ensure};
use basilar_audio::{Error, Reader};

/// The name that stands for standard input or output.
pub(crate) const PIPE: &str = "-";
pub(crate) const NEEDS_TWO_PASSES: &str = "needs two passes, and standard input can be read only once: name a file";

/// An audio file or standard input, and the track of it that is wanted.
#[derive(Clone, Copy)]
pub(crate) struct Origin<'a> {
    pub(crate) path: &'a Path,
    pub(crate) track: Option<NonZeroUsize>,
}

/// The context of an error that names the audio file it arose in.
#[derive(Debug)]
pub(crate) struct CannotRead(PathBuf);

/// Opens a file that may be read again. An error names it.
pub(crate) fn open_audio(path: &Path) -> Result<Reader> {
    ensure!(path != PIPE, "this {NEEDS_TWO_PASSES}");
    Origin { path, track: None }.open()
}

impl<'a> Origin<'a> {
    pub(crate) fn is_pipe(self) -> bool {
        self.path == PIPE
    }

    /// What messages call it.
    pub(crate) fn name(self) -> &'a Path {
        if self.is_pipe() { Path::new("standard input") } else { self.path }
    }

    pub(crate) fn open(self) -> Result<Reader> {
        let reader = if self.is_pipe() {
            ensure!(!io::stdin().is_terminal(), "standard input is a terminal: pipe WAV into it, or name a file");
            Reader::from_stream(io::stdin(), self.track)
        } else {
            Reader::open_track(self.path, self.track)
        };
        reader.map_err(|error| self.explain(error))
    }

    /// Names the file, and adds the way round if another program could read it.
    pub(crate) fn explain(self, error: Error) -> anyhow::Error {
        let explained = match error {
            Error::Foreign(_) if self.is_pipe() => anyhow!("{error}: {}", Error::NotStreamable),
            Error::Foreign(_) => anyhow!("{error}. Convert it first: {}", self.conversion()),
            Error::NotAudio => anyhow!("{error}. If it holds audio, convert it first: {}", self.conversion()),
            error => error.into(),
        };
        explained.context(CannotRead(self.name().to_owned()))
    }

    fn conversion(self) -> String {
        let track = self.track.map_or("-vn".to_owned(), |number| format!("-map 0:a:{}", number.get() - 1));
        let output = format!("{}-converted.wav", self.path.file_stem().unwrap_or_default().display());
        format!("ffmpeg -i {} {track} -c:a pcm_f32le {}", for_ffmpeg(self.path), for_ffmpeg(Path::new(&output)))
    }
}

impl fmt::Display for CannotRead {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "cannot read {}", self.0.display())
    }
}

/// A path as one word for a shell, which ffmpeg will take for neither an option nor an address.
fn for_ffmpeg(path: &Path) -> String {
    let text = path.to_string_lossy();
    let is_mistakable = path.is_relative() && (text.starts_with('-') || text.contains(':'));
    let text = if is_mistakable { format!("./{text}") } else { text.into_owned() };
    if text.chars().all(|c| c.is_alphanumeric() || "/._-".contains(c)) {
        text
    } else if cfg!(windows) {
        format!("\"{text}\"")
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}
