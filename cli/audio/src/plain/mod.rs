//! Uncompressed WAV, Wave64, AIFF and CAF. We read these ourselves because recorders leave them in every state of
//! repair, and Symphonia refuses RF64, and AIFF and CAF that were cut off or saved from a pipe.

mod aiff;
mod caf;
mod stream;
pub(crate) mod wav;

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

pub(crate) use self::stream::open_stream;
use crate::chunks::{Chunk, ChunkedFile, field};
use crate::kinds::Kind;
use crate::reader::{Description, Source};
use crate::storage::Storage;
use crate::{Error, Flaw};

/// The lengths that ffmpeg, arecord and others write into a pipe, where they cannot go back to mend the header.
const UNKNOWN_LENGTHS: [u64; 3] = [0xFFFF_FFFF, 0x8000_0000, 0x7FFF_FFFF];
/// SoX's lengths for the same purpose in WAV and AIFF, which it rounds to whole frames.
const SOX_UNKNOWN_LENGTHS: [u64; 2] = [0x7FFF_F000, 0x7F00_0000];

pub(crate) enum Found {
    Plain(Header),
    /// In a codec that Symphonia reads from this container.
    Compressed {
        description: Description,
        /// Where the last chunk ends. Symphonia would stumble over anything after it, such as libsndfile's padding.
        bytes: u64,
    },
}

pub(crate) struct Header {
    description: Description,
    storage: Storage,
    audio: Audio,
}

/// Where the samples are.
struct Audio {
    start: u64,
    bytes: u64,
    is_cut_off: bool,
}

pub(crate) struct PlainReader<R> {
    source: R,
    storage: Storage,
    frame_bytes: usize,
    sample_rate_hz: u32,
    /// `None` in a stream of unknown length.
    bytes_left: Option<u64>,
    frames_read: u64,
    is_cut_off: bool,
    bytes: Vec<u8>,
}

pub(crate) fn read_header(file: &File, kind: Kind) -> Result<Found, Error> {
    match kind {
        Kind::Aiff => aiff::read_header(file),
        Kind::Caf => caf::read_header(file),
        _ => wav::read_header(file),
    }
}

impl Header {
    pub(crate) fn open(mut self, mut file: File) -> io::Result<(PlainReader<File>, Description)> {
        // A start past the end leaves nothing to read.
        file.seek(SeekFrom::Start(if self.audio.bytes > 0 { self.audio.start } else { 0 }))?;
        let mut reader = PlainReader::new(file, self.storage, &mut self.description, Some(self.audio.bytes));
        reader.is_cut_off = self.audio.is_cut_off;
        Ok((reader, self.description))
    }
}

impl<R> PlainReader<R> {
    /// Completes the description too.
    fn new(source: R, storage: Storage, description: &mut Description, bytes: Option<u64>) -> Self {
        let frame_bytes = description.spec.channels * storage.sample_bytes();
        description.spec.sample_format = storage.sample_format();
        description.frames = bytes.map(|bytes| bytes / frame_bytes as u64);
        Self {
            source,
            storage,
            frame_bytes,
            sample_rate_hz: description.spec.sample_rate_hz,
            bytes_left: bytes,
            frames_read: 0,
            is_cut_off: false,
            bytes: Vec::new(),
        }
    }
}

impl<R: Read + Send> Source for PlainReader<R> {
    fn read(&mut self, frames: usize, planes: &mut [Vec<f32>]) -> Result<(), Error> {
        let wanted = self.bytes_left.unwrap_or(u64::MAX).min((frames * self.frame_bytes) as u64) as usize;
        self.bytes.resize(wanted, 0);
        let filled = fill(&mut self.source, &mut self.bytes)?;
        self.bytes.truncate(filled);
        self.is_cut_off |= filled < wanted && self.bytes_left.is_some();
        self.bytes_left.iter_mut().for_each(|left| *left -= filled as u64);
        self.frames_read += (filled / self.frame_bytes) as u64;
        self.storage.decode(&mut self.bytes, planes);
        Ok(())
    }

    fn flaws(&self) -> Vec<Flaw> {
        let seconds = self.frames_read as f64 / f64::from(self.sample_rate_hz);
        self.is_cut_off.then_some(Flaw::CutOff { seconds }).into_iter().collect()
    }
}

/// Reads until `buffer` is full or the source ends, and returns how much there was.
fn fill(source: &mut impl Read, buffer: &mut [u8]) -> io::Result<usize> {
    let mut filled = 0;
    while filled < buffer.len() {
        match source.read(&mut buffer[filled..]) {
            Ok(0) => break,
            Ok(count) => filled += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(filled)
}

impl Audio {
    /// Corrects the audio chunk's size by the bytes that are really there. The samples follow `preamble` bytes.
    fn locate(file: &ChunkedFile<'_>, chunk: &mut Chunk, preamble: u64) -> io::Result<Self> {
        let (claimed, left) = (chunk.size, file.bytes_from(chunk.start));
        let is_cut_off;
        (chunk.size, is_cut_off) = if claimed > left {
            (left, !is_unknown_length(claimed))
        } else if claimed == left || file.is_followed_by_chunk(*chunk)? {
            (claimed, false)
        } else if is_unknown_length(claimed) || left - claimed > u64::from(u32::MAX) {
            // The audio outgrew the header's 32 bits.
            (left, false)
        } else if claimed <= preamble {
            // The recorder stopped before it could fill in the length.
            (left, true)
        } else {
            (claimed, false)
        };
        Ok(Self { start: chunk.start + preamble, bytes: chunk.size.saturating_sub(preamble), is_cut_off })
    }
}

fn is_unknown_length(claimed: u64) -> bool {
    let is_sox = SOX_UNKNOWN_LENGTHS.iter().any(|sox| sox.abs_diff(claimed) < 64);
    UNKNOWN_LENGTHS.contains(&claimed) || is_sox || claimed > 1 << 62
}

fn required<T>(found: Option<T>, what: &str) -> Result<T, Error> {
    found.ok_or_else(|| Error::Damaged(format!("it has no {what} chunk")))
}

fn format_field<const BYTES: usize>(format: &[u8], offset: usize) -> Result<[u8; BYTES], Error> {
    field(format, offset).ok_or_else(|| Error::damaged("its format chunk is too short"))
}
