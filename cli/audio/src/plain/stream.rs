//! WAV from a pipe, where there is no going back and the header seldom knows the length.

use std::io::{self, Read};

use super::{PlainReader, fill, is_unknown_length, required, wav};
use crate::chunks::{Chunk, MAX_CHUNKS, field, is_name};
use crate::metadata::{Metadata, riff};
use crate::reader::{Description, Source};
use crate::storage::Endian;
use crate::{Error, Flaw};

pub(crate) struct StreamReader<R> {
    samples: PlainReader<R>,
    has_late_chunks: bool,
}

pub(crate) fn open_stream<R: Read>(mut stream: R) -> Result<(StreamReader<R>, Description), Error> {
    let magic = take(&mut stream, 12)?;
    match (magic.get(..4), magic.get(8..)) {
        _ if magic.is_empty() => return Err(Error::Empty),
        (Some(b"RIFF" | b"RF64" | b"BW64"), Some(b"WAVE")) => {}
        _ => return Err(Error::NotStreamable),
    }
    let (mut format, mut long_size, mut metadata) = (None, None, Metadata::default());
    let (mut audio_bytes, mut is_padded) = (None, false);
    for _ in 0..MAX_CHUNKS {
        let Some(chunk) = next_chunk(&mut stream, is_padded)? else { break };
        match &chunk.id {
            b"data" => {
                audio_bytes = Some(long_size.filter(|_| chunk.size == u32::MAX.into()).unwrap_or(chunk.size));
                break;
            }
            b"fmt " if format.is_none() => format = Some(take(&mut stream, chunk.format_bytes()?)?),
            b"ds64" => long_size = field(&take(&mut stream, chunk.format_bytes()?)?, 8).map(u64::from_le_bytes),
            id if !riff::is_structural(id) && metadata.admits(&chunk.name(), chunk.size) => {
                metadata.add_chunk(*id, take(&mut stream, chunk.size)?);
            }
            _ => drop(io::copy(&mut stream.by_ref().take(chunk.size), &mut io::sink())?),
        }
        is_padded = chunk.size % 2 == 1;
    }

    let (mut description, storage) = wav::parse_format(&required(format, "format")?, Endian::Little, metadata)?;
    let bytes = Some(required(audio_bytes, "audio")?).filter(|&bytes| bytes > 0 && !is_unknown_length(bytes));
    let samples = PlainReader::new(stream, storage.ok_or(Error::NotStreamable)?, &mut description, bytes);
    Ok((StreamReader { samples, has_late_chunks: false }, description))
}

impl<R: Read + Send> Source for StreamReader<R> {
    fn read(&mut self, frames: usize, planes: &mut [Vec<f32>]) -> Result<(), Error> {
        self.samples.read(frames, planes)?;
        if self.samples.bytes_left == Some(0) {
            // Taking the rest spares its writer a broken pipe.
            self.has_late_chunks |= io::copy(&mut self.samples.source, &mut io::sink())? > 8;
        }
        Ok(())
    }

    fn flaws(&self) -> Vec<Flaw> {
        self.samples.flaws().into_iter().chain(self.has_late_chunks.then_some(Flaw::LateChunks)).collect()
    }
}

/// The head of a chunk. The one before may have been padded to an even length, though some writers forget.
fn next_chunk(stream: &mut impl Read, may_be_padded: bool) -> io::Result<Option<Chunk>> {
    let mut head = [0; 8];
    let mut filled = fill(stream, &mut head)?;
    if may_be_padded && !field(&head, 0).is_some_and(is_name) {
        head.rotate_left(1);
        filled = filled.saturating_sub(1) + fill(stream, &mut head[7..])?;
    }
    let [id @ .., a, b, c, d] = head;
    Ok((filled == head.len()).then_some(Chunk { id, start: 0, size: u32::from_le_bytes([a, b, c, d]).into() }))
}

fn take(stream: &mut impl Read, count: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    stream.take(count).read_to_end(&mut bytes)?;
    Ok(bytes)
}
