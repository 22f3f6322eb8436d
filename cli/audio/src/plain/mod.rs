//! Uncompressed WAV, AIFF and CAF. We read these ourselves because recorders leave them in every state of repair, and
//! Symphonia refuses RF64, and AIFF and CAF that were cut off or saved from a pipe.

mod aiff;
mod caf;
mod layout;
pub(crate) mod wav;

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use crate::chunks::{Chunk, ChunkedFile, field, read_at};
use crate::reader::Source;
use crate::{Container, Error, Flaw, SampleFormat, Spec, pcm};

/// The lengths that ffmpeg, arecord and others write into a pipe, where they cannot go back to mend the header.
const UNKNOWN_LENGTHS: [u64; 4] = [0xFFFF_FFFF, 0x8000_0000, 0x7FFF_FFFF, u64::MAX];
/// SoX's lengths for the same purpose in WAV and AIFF, which it rounds to whole frames.
const SOX_UNKNOWN_LENGTHS: [u64; 2] = [0x7FFF_F000, 0x7F00_0000];

struct Header {
    spec: Spec,
    audio: Audio,
    storage: Storage,
    /// The place of each of the file's channels among ours.
    places: Vec<usize>,
}

/// Where the samples are.
struct Audio {
    start: u64,
    bytes: u64,
    is_cut_off: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Storage {
    /// Little-endian, and unsigned at 8 bits.
    Wav,
    LittleEndian,
    BigEndian,
}

pub(crate) struct PlainReader {
    file: File,
    header: Header,
    frames_read: u64,
    has_non_finite: bool,
    bytes: Vec<u8>,
}

impl PlainReader {
    /// `None` if the file is of another format, or holds something other than plain samples.
    pub(crate) fn open(mut file: File) -> Result<Option<Self>, Error> {
        let magic = read_at(&file, 0, 12)?;
        let header = match (magic.get(..4), magic.get(8..)) {
            (Some(b"RIFF" | b"RF64" | b"BW64"), Some(b"WAVE")) => wav::read_header(&file)?,
            (Some(b"FORM"), Some(b"AIFF" | b"AIFC")) => aiff::read_header(&file)?,
            (Some(b"caff"), _) => caf::read_header(&file)?,
            _ => None,
        };
        let Some(header) = header else { return Ok(None) };
        file.seek(SeekFrom::Start(header.audio.start))?;
        Ok(Some(Self { file, header, frames_read: 0, has_non_finite: false, bytes: Vec::new() }))
    }

    fn length(&self) -> u64 {
        self.header.audio.bytes / self.header.spec.frame_bytes() as u64
    }
}

impl Source for PlainReader {
    fn read(&mut self, frames: usize, planes: &mut [Vec<f32>]) -> Result<(), Error> {
        let frames = (self.length() - self.frames_read).min(frames as u64);
        let Header { spec, storage, places, .. } = &self.header;
        self.bytes.resize(frames as usize * spec.frame_bytes(), 0);
        self.file.read_exact(&mut self.bytes)?;
        self.frames_read += frames;

        match (storage, spec.sample_format.bytes()) {
            (Storage::Wav, _) => {}
            (_, 1) => self.bytes.iter_mut().for_each(|byte| *byte ^= 0x80),
            (Storage::BigEndian, bytes) => self.bytes.chunks_exact_mut(bytes).for_each(<[u8]>::reverse),
            (Storage::LittleEndian, _) => {}
        }
        pcm::unpack(&self.bytes, spec.sample_format, planes);
        if !places.is_sorted() {
            let stored: Vec<Vec<f32>> = planes.iter_mut().map(std::mem::take).collect();
            stored.into_iter().zip(places).for_each(|(plane, &place)| planes[place] = plane);
        }
        self.has_non_finite |= planes.iter().any(|plane| !pcm::peak(plane).is_finite());
        Ok(())
    }

    fn spec(&self) -> &Spec {
        &self.header.spec
    }

    fn container(&self) -> Option<Container> {
        (self.header.storage == Storage::Wav).then_some(Container::Wav)
    }

    fn frames(&self) -> Option<u64> {
        Some(self.length())
    }

    fn flaws(&self) -> Vec<Flaw> {
        let cut_off = Flaw::CutOff { seconds: self.header.spec.seconds(self.length()) };
        let flaws = [(self.header.audio.is_cut_off, cut_off), (self.has_non_finite, Flaw::NotFinite)];
        flaws.into_iter().filter_map(|(is_present, flaw)| is_present.then_some(flaw)).collect()
    }
}

impl Audio {
    /// Corrects the audio chunk's size by the bytes that are really there. The samples follow `preamble` bytes.
    fn locate(file: &ChunkedFile<'_>, chunk: &mut Chunk, preamble: u64) -> io::Result<Self> {
        let (claimed, left) = (chunk.size, file.bytes_from(chunk.start));
        let is_unknown =
            UNKNOWN_LENGTHS.contains(&claimed) || SOX_UNKNOWN_LENGTHS.iter().any(|sox| sox.abs_diff(claimed) < 64);
        let is_cut_off;
        (chunk.size, is_cut_off) = if claimed > left {
            (left, !is_unknown)
        } else if claimed == left || file.is_followed_by_chunk(*chunk)? {
            (claimed, false)
        } else if is_unknown || left - claimed > u64::from(u32::MAX) {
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

/// The format of samples of `bits` bits, stored in frames of `frame_bytes`. That tells 24 bits in 32 from packed ones.
fn sample_format(is_float: bool, bits: u32, frame_bytes: usize, channels: usize) -> Result<SampleFormat, Error> {
    let bytes = frame_bytes / channels;
    match (is_float, bytes) {
        _ if !frame_bytes.is_multiple_of(channels) || bits == 0 || bits.div_ceil(8) as usize > bytes => {
            Err(Error::Damaged(format!("its header claims {channels} channels of {bits} bits in {frame_bytes} bytes")))
        }
        (false, 1..=4) => Ok(SampleFormat::Int(8 * bytes as u32)),
        (true, 4) => Ok(SampleFormat::Float32),
        (true, 8) => Ok(SampleFormat::Float64),
        _ => Err(Error::Unsupported(format!("a sample size of {bytes} bytes"))),
    }
}

fn required<T>(found: Option<T>, what: &str) -> Result<T, Error> {
    found.ok_or_else(|| Error::Damaged(format!("it has no {what} chunk")))
}

fn format_field<const BYTES: usize>(format: &[u8], offset: usize) -> Result<[u8; BYTES], Error> {
    field(format, offset).ok_or_else(|| Error::Damaged("its format chunk is too short".into()))
}
