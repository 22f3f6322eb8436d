use std::fmt;
use std::fs::{self, File};
use std::path::Path;

use crate::coded::CodedReader;
use crate::plain::PlainReader;
use crate::{Container, Error, Spec};

/// Something wrong with a file that did not stop us from reading it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Flaw {
    /// The audio ends before the header says it should, or the header was never finished.
    CutOff {
        /// How much there is.
        seconds: f64,
    },
    /// Parts could not be decoded, and silence stands in for them.
    Dropouts {
        /// Their total length.
        seconds: f64,
    },
    /// Some samples are NaN or infinite. They are passed on as they are.
    NotFinite,
}

impl fmt::Display for Flaw {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::CutOff { seconds } => {
                write!(
                    formatter,
                    "the recording is cut off or was never closed; the {seconds:.2} s that it holds were read"
                )
            }
            Self::Dropouts { seconds } => {
                write!(formatter, "{seconds:.2} s of the recording are damaged, and were read as silence")
            }
            Self::NotFinite => write!(formatter, "some samples are NaN or infinite, and count as silence"),
        }
    }
}

/// One family of file formats.
pub(crate) trait Source: Send {
    /// Replaces each plane with the next `frames` samples, or with all that are left.
    fn read(&mut self, frames: usize, planes: &mut [Vec<f32>]) -> Result<(), Error>;
    fn spec(&self) -> &Spec;
    fn container(&self) -> Option<Container>;
    fn frames(&self) -> Option<u64>;
    fn flaws(&self) -> Vec<Flaw>;
}

/// An audio file, read a block at a time. Channels come in the order of [`Speakers`](crate::Speakers).
pub struct Reader {
    source: Box<dyn Source>,
    block: Vec<Vec<f32>>,
}

impl Reader {
    /// Opens a file by its content, whatever its suffix.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        // Asked first, since opening a pipe would wait for a writer.
        let metadata = fs::metadata(&path)?;
        if !metadata.is_file() {
            return Err(Error::NotAFile);
        }
        if metadata.len() == 0 {
            return Err(Error::Empty);
        }
        let source: Box<dyn Source> = match PlainReader::open(File::open(&path)?)? {
            Some(plain) => Box::new(plain),
            None => Box::new(CodedReader::open(File::open(&path)?)?),
        };
        if source.frames() == Some(0) {
            return Err(Error::NoAudio);
        }
        Ok(Self { block: vec![Vec::new(); source.spec().channels], source })
    }

    /// The rate, the channels and how they are stored.
    pub fn spec(&self) -> &Spec {
        self.source.spec()
    }

    /// The file's container, if it is one that we also write.
    pub fn container(&self) -> Option<Container> {
        self.source.container()
    }

    /// The length in samples, if the header gives one. A damaged file may prove it wrong.
    pub fn frames(&self) -> Option<u64> {
        self.source.frames()
    }

    /// The next `frames` samples of each channel. Only the last block is shorter, and after it comes `None`.
    pub fn read(&mut self, frames: usize) -> Result<Option<&[Vec<f32>]>, Error> {
        self.source.read(frames, &mut self.block)?;
        Ok((!self.block[0].is_empty()).then_some(&self.block))
    }

    /// What the user should be warned of. The list is complete once the file has been read to its end.
    pub fn flaws(&self) -> Vec<Flaw> {
        self.source.flaws()
    }
}
