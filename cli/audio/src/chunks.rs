//! Looks into a file that is made of chunks, trusting none of their sizes.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use crate::Error;

/// Real files have a dozen. The limit keeps a file full of empty chunks from taking minutes to refuse.
pub(crate) const MAX_CHUNKS: usize = 4096;
/// The most that we hold of a chunk other than the audio.
const MAX_METADATA_BYTES: u64 = 1 << 20;

/// How a format writes the head of a chunk.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Style {
    Wav,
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
                (false, true) => return Err(oversized(chunk)),
                (is_audio, _) => has_audio |= is_audio,
            }
            visit(&mut chunk)?;
            position = self.after(chunk)?;
        }
        Ok(())
    }

    /// The body of a chunk other than the audio.
    pub(crate) fn body(&self, chunk: Chunk) -> Result<Vec<u8>, Error> {
        if chunk.size > MAX_METADATA_BYTES {
            return Err(oversized(chunk));
        }
        Ok(read_at(self.file, chunk.start, chunk.size)?)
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
        // WAV and AIFF pad a chunk to an even length, though some writers forget.
        let is_padded = self.style != Style::Caf && chunk.size % 2 == 1 && !self.starts_chunk(end)?;
        Ok(end + u64::from(is_padded))
    }

    fn starts_chunk(&self, position: u64) -> io::Result<bool> {
        Ok(self.chunk_at(position)?.is_some_and(|chunk| {
            let fits = self.is_audio(chunk) || chunk.size <= self.bytes_from(chunk.start);
            fits && chunk.id.iter().all(|byte| matches!(byte, b' '..=b'~'))
        }))
    }

    fn is_audio(&self, chunk: Chunk) -> bool {
        &chunk.id == if self.style == Style::Aiff { b"SSND" } else { b"data" }
    }

    fn chunk_at(&self, position: u64) -> io::Result<Option<Chunk>> {
        let head = read_at(self.file, position, 12)?;
        let (size, head_bytes) = match self.style {
            Style::Wav => (field(&head, 4).map(|size| u32::from_le_bytes(size).into()), 8),
            Style::Aiff => (field(&head, 4).map(|size| u32::from_be_bytes(size).into()), 8),
            Style::Caf => (field(&head, 4).map(u64::from_be_bytes), 12),
        };
        Ok(field(&head, 0).zip(size).map(|(id, size)| Chunk { id, start: position + head_bytes, size }))
    }
}

fn oversized(Chunk { id, size, .. }: Chunk) -> Error {
    Error::Damaged(format!("its \"{}\" chunk claims an impossible size of {size} bytes", id.escape_ascii()))
}

/// At most `count` bytes from `position` on.
pub(crate) fn read_at(mut file: &File, position: u64, count: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(count as usize);
    file.seek(SeekFrom::Start(position))?;
    file.take(count).read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub(crate) fn field<const BYTES: usize>(body: &[u8], offset: usize) -> Option<[u8; BYTES]> {
    body.get(offset..)?.first_chunk().copied()
}
