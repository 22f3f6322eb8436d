//! Finds the format and the audio among a WAV file's chunks, trusting none of their sizes.

use std::io::{self, Read, Seek, SeekFrom};

use super::{TAG_EXTENSIBLE, TAG_FLOAT, TAG_INT};
use crate::{Error, SampleFormat, Speakers, Spec};

/// The most that we hold of a chunk other than the audio.
const MAX_METADATA_BYTES: u64 = 1 << 20;
/// Real files have a dozen. The limit keeps a file full of empty chunks from taking minutes to refuse.
const MAX_CHUNKS: usize = 4096;
/// The lengths that ffmpeg, arecord and others write into a pipe, where they cannot go back to mend the header.
const UNKNOWN_LENGTHS: [u64; 4] = [0xFFFF_FFFF, 0x8000_0000, 0x7FFF_FFFF, u64::MAX];
/// SoX's length for the same purpose, which it rounds down to whole frames.
const SOX_UNKNOWN_LENGTH: u64 = 0x7FFF_F000;

pub(super) struct Header {
    pub(super) spec: Spec,
    pub(super) audio: Audio,
}

/// Where the samples are.
pub(super) struct Audio {
    pub(super) start: u64,
    pub(super) bytes: u64,
    pub(super) is_cut_off: bool,
}

impl Header {
    /// `None` if the file is not WAV, or is WAV around something other than plain samples.
    pub(super) fn read(file: &mut (impl Read + Seek)) -> Result<Option<Self>, Error> {
        let file_bytes = file.seek(SeekFrom::End(0))?;
        let magic = read_at(file, 0, 12)?;
        if !matches!(magic.get(..4), Some(b"RIFF" | b"RF64" | b"BW64")) || magic.get(8..) != Some(b"WAVE") {
            return Ok(None);
        }
        let (mut format, mut broadcast, mut long_length, mut audio) = (None, None, None, None);
        let mut position = 12;
        for _ in 0..MAX_CHUNKS {
            let head = read_at(file, position, 8)?;
            let Some((id, size)) = head.get(..4).zip(field(&head, 4).map(u32::from_le_bytes)) else { break };
            let (start, mut size) = (position + 8, u64::from(size));
            let left = file_bytes.saturating_sub(start);
            match id {
                b"data" if audio.is_none() => {
                    let claimed = long_length.filter(|_| &magic[..4] != b"RIFF").unwrap_or(size);
                    size = audio.insert(Audio::locate(file, start, claimed, left)?).bytes;
                }
                // A damaged tail is no reason to refuse whole audio.
                _ if size > left && audio.is_some() => break,
                _ if size > left => return Err(oversized(id, size)),
                b"fmt " | b"bext" | b"ds64" if size > MAX_METADATA_BYTES => return Err(oversized(id, size)),
                b"fmt " if format.is_none() => format = Some(read_at(file, start, size)?),
                b"bext" => broadcast = Some(read_at(file, start, size)?),
                b"ds64" => long_length = field(&read_at(file, start, size)?, 8).map(u64::from_le_bytes),
                _ => {}
            }
            position = start + size;
            // Chunks are padded to an even length, though some writers forget.
            if size % 2 == 1 && !starts_chunk(file, position, file_bytes)? {
                position += 1;
            }
        }
        let format = format.ok_or_else(|| Error::Damaged("it has no format chunk".into()))?;
        let audio = audio.ok_or_else(|| Error::Damaged("it has no audio chunk".into()))?;
        Ok(parse_format(&format)?.map(|spec| Self { spec: Spec { broadcast, ..spec }, audio }))
    }
}

impl Audio {
    /// Weighs the length that the header claims against the bytes that are left in the file.
    fn locate(file: &mut (impl Read + Seek), start: u64, claimed: u64, left: u64) -> io::Result<Self> {
        let is_unknown = UNKNOWN_LENGTHS.contains(&claimed) || claimed.abs_diff(SOX_UNKNOWN_LENGTH) < 64;
        let (bytes, is_cut_off) = if claimed > left {
            (left, !is_unknown)
        } else if claimed == left || starts_chunk(file, start + claimed.next_multiple_of(2), start + left)? {
            (claimed, false)
        } else if is_unknown || left - claimed > u64::from(u32::MAX) {
            // The audio outgrew the header's 32 bits.
            (left, false)
        } else if claimed == 0 {
            // The recorder stopped before it could fill in the length.
            (left, true)
        } else {
            (claimed, false)
        };
        Ok(Self { start, bytes, is_cut_off })
    }
}

fn parse_format(chunk: &[u8]) -> Result<Option<Spec>, Error> {
    let too_short = || Error::Damaged("its format chunk is too short".into());
    let short = |offset| field(chunk, offset).map(u16::from_le_bytes).ok_or_else(too_short);
    let long = |offset| field(chunk, offset).map(u32::from_le_bytes).ok_or_else(too_short);

    let mut spec = Spec::new(long(4)?, short(2)?.into());
    spec.check_plausible()?;
    let (frame_bytes, bits) = (usize::from(short(12)?), u32::from(short(14)?));
    let (tag, mask) = if short(0)? == TAG_EXTENSIBLE { (short(24)?, long(20)?) } else { (short(0)?, 0) };
    spec.speakers = Speakers::from_mask(mask, spec.channels);

    // The frame size tells 24 bits stored in 32 from packed ones.
    let sample_bytes = frame_bytes / spec.channels;
    let fits = frame_bytes % spec.channels == 0 && (1..=8 * sample_bytes).contains(&(bits as usize));
    spec.sample_format = match (tag, sample_bytes) {
        (TAG_INT | TAG_FLOAT, _) if !fits => {
            let claim = format!("{} channels of {bits} bits in {frame_bytes} bytes", spec.channels);
            return Err(Error::Damaged(format!("its header claims {claim}")));
        }
        (TAG_INT, 1..=4) => SampleFormat::Int(8 * sample_bytes as u32),
        (TAG_FLOAT, 4) => SampleFormat::Float32,
        (TAG_FLOAT, 8) => SampleFormat::Float64,
        (TAG_INT | TAG_FLOAT, _) => return Err(Error::Unsupported(format!("WAV with {sample_bytes}-byte samples"))),
        _ => return Ok(None),
    };
    Ok(Some(spec))
}

fn oversized(id: &[u8], size: u64) -> Error {
    Error::Damaged(format!("its \"{}\" chunk claims an impossible size of {size} bytes", id.escape_ascii()))
}

/// Whether a chunk's name and a size that fits stand at `position`.
fn starts_chunk(file: &mut (impl Read + Seek), position: u64, file_bytes: u64) -> io::Result<bool> {
    let head = read_at(file, position, 8)?;
    let fits = |size| head.starts_with(b"data") || position + 8 + u64::from(u32::from_le_bytes(size)) <= file_bytes;
    Ok(field(&head, 4).is_some_and(fits) && head[..4].iter().all(|byte| matches!(byte, b' '..=b'~')))
}

/// At most `count` bytes from `position` on.
fn read_at(file: &mut (impl Read + Seek), position: u64, count: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(count as usize);
    file.seek(SeekFrom::Start(position))?;
    file.take(count).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn field<const BYTES: usize>(chunk: &[u8], offset: usize) -> Option<[u8; BYTES]> {
    chunk.get(offset..)?.first_chunk().copied()
}
