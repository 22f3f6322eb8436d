use std::fs::File;
use std::io::{self, Seek, Write};

use crate::bulk::BulkFile;
use crate::chunks::wav_chunk;
use crate::metadata::riff;
use crate::plain::wav::{TAG_EXTENSIBLE, TAG_FLOAT, TAG_INT};
use crate::quantizer::Quantizer;
use crate::writer::Sink;
use crate::{Error, SampleFormat, Speakers, Spec, pcm};

/// What follows the tag in the GUID of an extensible format.
const GUID_TAIL: [u8; 14] = [0, 0, 0, 0, 0x10, 0, 0x80, 0, 0, 0xAA, 0, 0x38, 0x9B, 0x71];
/// In place of a size that is too large, or not yet known.
const NO_SIZE: &[u8] = &[0xFF; 4];

pub(crate) struct WavWriter {
    file: BulkFile,
    packer: Packer,
    framing: Framing,
    frames: u64,
}

impl WavWriter {
    pub(crate) fn new(file: File, spec: &Spec) -> io::Result<Self> {
        let (mut file, framing) = (BulkFile::new(file), Framing::new(spec));
        let header = framing.header(0);
        file.append(header.len(), |bytes| bytes.copy_from_slice(&header))?;
        Ok(Self { file, packer: Packer::new(spec), framing, frames: 0 })
    }
}

impl Sink for WavWriter {
    fn write(&mut self, block: &[&[f32]]) -> Result<(), Error> {
        self.frames += block[0].len() as u64;
        Ok(self.file.append(block[0].len() * self.framing.frame_bytes, |bytes| self.packer.pack(block, bytes))?)
    }

    fn finish(mut self: Box<Self>) -> Result<(), Error> {
        let padding = self.frames * self.framing.frame_bytes as u64 % 2;
        let tail = [&[0][..padding as usize], &self.framing.trailing].concat();
        self.file.append(tail.len(), |bytes| bytes.copy_from_slice(&tail))?;
        let mut file = self.file.finish()?;
        file.rewind()?;
        Ok(file.write_all(&self.framing.header(self.frames))?)
    }
}

/// WAV for a pipe: the header gives no length, so the audio runs to the end and every chunk comes before it.
pub(crate) struct WavStream<W> {
    stream: W,
    packer: Packer,
    frame_bytes: usize,
    bytes: Vec<u8>,
}

impl<W: Write> WavStream<W> {
    pub(crate) fn new(mut stream: W, spec: &Spec) -> io::Result<Self> {
        let Framing { format, leading, trailing, frame_bytes, .. } = Framing::new(spec);
        stream.write_all(&[b"RIFF", NO_SIZE, b"WAVE", &format, &leading, &trailing, b"data", NO_SIZE].concat())?;
        Ok(Self { stream, packer: Packer::new(spec), frame_bytes, bytes: Vec::new() })
    }
}

impl<W: Write + Send> Sink for WavStream<W> {
    fn write(&mut self, block: &[&[f32]]) -> Result<(), Error> {
        self.bytes.resize(block[0].len() * self.frame_bytes, 0);
        self.packer.pack(block, &mut self.bytes);
        self.stream.write_all(&self.bytes)?;
        Ok(self.stream.flush()?)
    }

    fn finish(mut self: Box<Self>) -> Result<(), Error> {
        Ok(self.stream.flush()?)
    }
}

struct Packer {
    format: SampleFormat,
    quantizer: Option<Quantizer>,
}

impl Packer {
    fn new(spec: &Spec) -> Self {
        let quantizer = match spec.sample_format {
            SampleFormat::Int(bits) => Some(Quantizer::new(bits, spec.channels)),
            _ => None,
        };
        Self { format: spec.sample_format, quantizer }
    }

    fn pack(&mut self, block: &[&[f32]], bytes: &mut [u8]) {
        match &mut self.quantizer {
            Some(quantizer) => pcm::pack_ints(&quantizer.quantize(block), self.format, bytes),
            None => pcm::pack_floats(block, self.format, bytes),
        }
    }
}

/// The chunks around the samples.
struct Framing {
    format: Vec<u8>,
    leading: Vec<u8>,
    trailing: Vec<u8>,
    frame_bytes: usize,
    is_float: bool,
}

impl Framing {
    fn new(spec: &Spec) -> Self {
        let (leading, trailing) = riff::chunks_of(&spec.metadata);
        let is_float = !matches!(spec.sample_format, SampleFormat::Int(_));
        Self { format: wav_chunk(b"fmt ", &format(spec)), leading, trailing, frame_bytes: spec.frame_bytes(), is_float }
    }

    /// Everything before the samples. Its size is the same for any length: JUNK holds the place of RF64's sizes.
    fn header(&self, frames: u64) -> Vec<u8> {
        let short = |size: u64| u32::try_from(size).unwrap_or(u32::MAX).to_le_bytes();
        let length = if self.is_float { wav_chunk(b"fact", &short(frames)) } else { Vec::new() };
        let chunks = [&self.format[..], &length, &self.leading].concat();

        let audio_bytes = frames * self.frame_bytes as u64;
        let other_bytes = b"WAVE".len() + 36 + chunks.len() + 8 + self.trailing.len();
        let riff_bytes = other_bytes as u64 + audio_bytes.next_multiple_of(2);
        if riff_bytes < u32::MAX.into() {
            let junk = wav_chunk(b"JUNK", &[0; 28]);
            [b"RIFF", &short(riff_bytes)[..], b"WAVE", &junk, &chunks, b"data", &short(audio_bytes)].concat()
        } else {
            let sizes = [riff_bytes, audio_bytes, frames].map(u64::to_le_bytes);
            let ds64 = wav_chunk(b"ds64", &[sizes.as_flattened(), &[0; 4]].concat());
            [b"RF64", NO_SIZE, b"WAVE", &ds64, &chunks, b"data", NO_SIZE].concat()
        }
    }
}

fn format(spec: &Spec) -> Vec<u8> {
    let tag = if matches!(spec.sample_format, SampleFormat::Int(_)) { TAG_INT } else { TAG_FLOAT };
    let bits = spec.sample_format.bits() as u16;
    // More programs read the plain form, so it is used whenever it says enough.
    let is_plain = spec.channels <= 2 && spec.speakers == Speakers::usual_for(spec.channels);
    let mut body = [if is_plain { tag } else { TAG_EXTENSIBLE }, spec.channels as u16].map(u16::to_le_bytes).concat();
    body.extend(spec.sample_rate_hz.to_le_bytes());
    body.extend(spec.sample_rate_hz.saturating_mul(spec.frame_bytes() as u32).to_le_bytes());
    body.extend([spec.frame_bytes() as u16, bits].map(u16::to_le_bytes).concat());
    if !is_plain {
        let extension = [&bits.to_le_bytes()[..], &spec.speakers.0.to_le_bytes(), &tag.to_le_bytes(), &GUID_TAIL];
        body.extend(22u16.to_le_bytes());
        body.extend(extension.concat());
    } else if tag == TAG_FLOAT {
        body.extend(0u16.to_le_bytes());
    }
    body
}

/// Windows would write out the gigabytes that other systems leave as a hole.
#[cfg(all(test, unix))]
mod tests {
    use super::*;
    use crate::Reader;

    #[test]
    fn the_header_turns_to_rf64_past_4_gib() {
        let framing = Framing::new(&Spec::new(96_000, 8));
        for (frames, magic) in [((1 << 27) - 8, b"RIFF"), (1 << 27, b"RF64"), (1 << 28, b"RF64")] {
            let header = framing.header(frames);
            assert!(header.starts_with(magic) && header.len() == framing.header(0).len());
            let mut file = tempfile::NamedTempFile::new().unwrap();
            file.write_all(&header).unwrap();
            file.as_file().set_len(header.len() as u64 + 32 * frames).unwrap();
            let reader = Reader::open(&file).unwrap();
            assert_eq!((reader.frames(), reader.flaws()), (Some(frames), vec![]));
        }
    }
}
