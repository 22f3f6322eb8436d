//! Looks into a file that is made of chunks, trusting none of their sizes.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use crate::Error;
use crate::metadata::Metadata;

/// Real files have a dozen. The limit keeps a file full of empty chunks from taking minutes to refuse.
pub(crate) const MAX_CHUNKS: usize = 4096;
/// The most that we hold of a chunk that describes the audio's format.
const MAX_FORMAT_BYTES: u64 = 1 << 20;
/// Wave64 names a chunk by a GUID. For the chunks that it shares with WAV, this follows their four letters.
const WAVE64_GUID_TAIL: [u8; 12] = [0xF3, 0xAC, 0xD3, 0x11, 0x8C, 0xD1, 0, 0xC0, 0x4F, 0x8E, 0xDB, 0x8A];
/// Stands for the name of any other chunk in Wave64.
pub(crate) const WAVE64_ONLY: [u8; 4] = *b"GUID";

/// How a format writes the head of a chunk.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Style {
    Wav,
    /// WAV with every number big-endian.
    Rifx,
    Wave64,
    Aiff,
    Caf,
}

#[derive(Clone, Copy)]
pub(crate) struct Chunk {
    pub(crate) id: [u8; 4],
    /// Where its body begins.
    pub(crate) start: u64,
    /// The size that its head claims for the body.
    pub(crate) size: u64,
}

pub(crate) struct ChunkedFile<'a> {
    file: &'a File,
    style: Style,
    bytes: u64,
}

impl<'a> ChunkedFile<'a> {
    pub(crate) fn new(file: &'a File, style: Style) -> io::Result<Self> {
        Ok(Self { file, style, bytes: file.metadata()?.len() })
    }

    /// Shows `visit` each chunk from `position` on. It may correct the size of the audio, and must when that runs past
    /// the end of the file.
    pub(crate) fn walk(
        &self,
        mut position: u64,
        mut visit: impl FnMut(&mut Chunk) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut has_audio = false;
        for _ in 0..MAX_CHUNKS {
            let Some(mut chunk) = self.chunk_at(position)? else { break };
            match (self.is_audio(chunk), chunk.size > self.bytes_from(chunk.start)) {
                // A damaged tail is no reason to refuse whole audio.
                (true, _) | (_, true) if has_audio => break,
                (false, true) => return Err(chunk.oversized()),
                (false, false) if has_audio && !is_name(chunk.id) => break,
                (is_audio, _) => has_audio |= is_audio,
            }
            visit(&mut chunk)?;
            position = self.after(chunk)?;
        }
        Ok(())
    }

    /// The body of a chunk that the audio cannot be read without.
    pub(crate) fn body(&self, chunk: Chunk) -> Result<Vec<u8>, Error> {
        Ok(read_at(self.file, chunk.start, chunk.format_bytes()?)?)
    }

    /// The body of any other chunk, unless `metadata` has no room for it.
    pub(crate) fn body_for(&self, chunk: Chunk, metadata: &mut Metadata) -> io::Result<Option<Vec<u8>>> {
        metadata.admits(&chunk.name(), chunk.size).then(|| read_at(self.file, chunk.start, chunk.size)).transpose()
    }

    pub(crate) fn bytes_from(&self, position: u64) -> u64 {
        self.bytes.saturating_sub(position)
    }

    /// Whether the file goes on, after this chunk, with something that looks like another.
    pub(crate) fn is_followed_by_chunk(&self, chunk: Chunk) -> io::Result<bool> {
        self.starts_chunk(self.after(chunk)?)
    }

    fn after(&self, chunk: Chunk) -> io::Result<u64> {
        let end = chunk.start + chunk.size;
        Ok(match self.style {
            Style::Caf => end,
            Style::Wave64 => end.next_multiple_of(8),
            // A chunk is padded to an even length, though some writers forget.
            _ => end + u64::from(chunk.size % 2 == 1 && !self.starts_chunk(end)?),
        })
    }

    fn starts_chunk(&self, position: u64) -> io::Result<bool> {
        let fits = |chunk: Chunk| self.is_audio(chunk) || chunk.size <= self.bytes_from(chunk.start);
        let is_likely = |chunk: Chunk| fits(chunk) && is_name(chunk.id);
        Ok(self.chunk_at(position)?.is_some_and(is_likely))
    }

    fn is_audio(&self, chunk: Chunk) -> bool {
        &chunk.id == if self.style == Style::Aiff { b"SSND" } else { b"data" }
    }

    fn chunk_at(&self, position: u64) -> io::Result<Option<Chunk>> {
        let head = read_at(self.file, position, 24)?;
        let (size, head_bytes) = match self.style {
            Style::Wav => (field(&head, 4).map(|size| u32::from_le_bytes(size).into()), 8),
            Style::Rifx | Style::Aiff => (field(&head, 4).map(|size| u32::from_be_bytes(size).into()), 8),
            // The size counts the head.
            Style::Wave64 => (field(&head, 16).map(|size| u64::from_le_bytes(size).saturating_sub(24)), 24),
            Style::Caf => (field(&head, 4).map(u64::from_be_bytes), 12),
        };
        let has_own_guid = self.style == Style::Wave64 && field(&head, 4) != Some(WAVE64_GUID_TAIL) && size > Some(0);
        let id = if has_own_guid { Some(WAVE64_ONLY) } else { field(&head, 0) };
        Ok(id.zip(size).map(|(id, size)| Chunk { id, start: position + head_bytes, size }))
    }
}

impl Chunk {
    pub(crate) fn name(self) -> String {
        format!("\"{}\" chunk", self.id.escape_ascii())
    }

    /// Its size, if that is believable of a chunk that describes the format.
    pub(crate) fn format_bytes(self) -> Result<u64, Error> {
        if self.size > MAX_FORMAT_BYTES { Err(self.oversized()) } else { Ok(self.size) }
    }

    fn oversized(self) -> Error {
        Error::oversized(&self.name(), self.size)
    }
}

pub(crate) fn is_name(id: [u8; 4]) -> bool {
    id.iter().all(|byte| matches!(byte, b' '..=b'~'))
}

/// A chunk as WAV writes it.
pub(crate) fn wav_chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [id, &(body.len() as u32).to_le_bytes()[..], body, &[0][..body.len() % 2]].concat()
}

/// At most `count` bytes from `position` on.
pub(crate) fn read_at(mut file: &File, position: u64, count: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(count.min(1 << 16) as usize);
    // A file system refuses to seek far beyond the largest file that it could hold.
    if file.seek(SeekFrom::Start(position)).is_ok() {
        file.take(count).read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}

pub(crate) fn field<const BYTES: usize>(body: &[u8], offset: usize) -> Option<[u8; BYTES]> {
    body.get(offset..)?.first_chunk().copied()
}

/// A big-endian number of up to eight bytes.
pub(crate) fn big_endian(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

/// The same, of `width` bytes at `offset`.
pub(crate) fn number_at(body: &[u8], offset: usize, width: usize) -> Option<u64> {
    body.get(offset..)?.get(..width).map(big_endian)
}
