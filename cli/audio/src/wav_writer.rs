use std::fs::File;
use std::io::{self, Seek, Write};

use crate::bulk::BulkFile;
use crate::plain::wav::{TAG_EXTENSIBLE, TAG_FLOAT, TAG_INT};
use crate::quantizer::Quantizer;
use crate::writer::Sink;
use crate::{Error, SampleFormat, Speakers, Spec, pcm};

/// What follows the tag in the GUID of an extensible format.
const GUID_TAIL: [u8; 14] = [0, 0, 0, 0, 0x10, 0, 0x80, 0, 0, 0xAA, 0, 0x38, 0x9B, 0x71];

pub(crate) struct WavWriter {
    file: BulkFile,
    spec: Spec,
    quantizer: Option<Quantizer>,
    frames: u64,
}

impl WavWriter {
    pub(crate) fn new(file: File, spec: &Spec) -> io::Result<Self> {
        let (mut file, header) = (BulkFile::new(file), header(spec, 0));
        file.append(header.len(), |bytes| bytes.copy_from_slice(&header))?;
        let quantizer = match spec.sample_format {
            SampleFormat::Int(bits) => Some(Quantizer::new(bits, spec.channels)),
            _ => None,
        };
        Ok(Self { file, spec: spec.clone(), quantizer, frames: 0 })
    }
}

impl Sink for WavWriter {
    fn write(&mut self, block: &[&[f32]]) -> Result<(), Error> {
        self.frames += block[0].len() as u64;
        let format = self.spec.sample_format;
        Ok(self.file.append(block[0].len() * self.spec.frame_bytes(), |bytes| match &mut self.quantizer {
            Some(quantizer) => pcm::pack_ints(&quantizer.quantize(block), format, bytes),
            None => pcm::pack_floats(block, format, bytes),
        })?)
    }

    fn finish(mut self: Box<Self>) -> Result<(), Error> {
        let padding = self.frames * self.spec.frame_bytes() as u64 % 2;
        self.file.append(padding as usize, |bytes| bytes.fill(0))?;
        let mut file = self.file.finish()?;
        file.rewind()?;
        Ok(file.write_all(&header(&self.spec, self.frames))?)
    }
}

/// Everything before the samples. Its size is the same for any length: a JUNK chunk holds the place of RF64's sizes.
fn header(spec: &Spec, frames: u64) -> Vec<u8> {
    let short = |size: u64| u32::try_from(size).unwrap_or(u32::MAX).to_le_bytes();
    let mut chunks = chunk(b"fmt ", &format(spec));
    if !matches!(spec.sample_format, SampleFormat::Int(_)) {
        chunks.extend(chunk(b"fact", &short(frames)));
    }
    if let Some(broadcast) = &spec.broadcast {
        chunks.extend(chunk(b"bext", &broadcast.0));
    }

    let audio_bytes = frames * spec.frame_bytes() as u64;
    let riff_bytes = (b"WAVE".len() + 36 + chunks.len() + 8) as u64 + audio_bytes.next_multiple_of(2);
    if riff_bytes < u32::MAX.into() {
        let junk = chunk(b"JUNK", &[0; 28]);
        [b"RIFF", &short(riff_bytes)[..], b"WAVE", &junk, &chunks, b"data", &short(audio_bytes)].concat()
    } else {
        let sizes = [riff_bytes, audio_bytes, frames].map(u64::to_le_bytes);
        let ds64 = chunk(b"ds64", &[sizes.as_flattened(), &[0; 4]].concat());
        [b"RF64", &[0xFF; 4][..], b"WAVE", &ds64, &chunks, b"data", &[0xFF; 4]].concat()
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

fn chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [id, &(body.len() as u32).to_le_bytes()[..], body, &[0][..body.len() % 2]].concat()
}

/// Windows would write out the gigabytes that other systems leave as a hole.
#[cfg(all(test, unix))]
mod tests {
    use super::*;
    use crate::Reader;

    #[test]
    fn the_header_turns_to_rf64_past_4_gib() {
        let spec = Spec::new(96_000, 8);
        for (frames, magic) in [((1 << 27) - 8, b"RIFF"), (1 << 27, b"RF64"), (1 << 28, b"RF64")] {
            let header = header(&spec, frames);
            assert!(header.starts_with(magic) && header.len() == super::header(&spec, 0).len());
            let mut file = tempfile::NamedTempFile::new().unwrap();
            file.write_all(&header).unwrap();
            file.as_file().set_len(header.len() as u64 + 32 * frames).unwrap();
            let reader = Reader::open(&file).unwrap();
            assert_eq!((reader.frames(), reader.flaws()), (Some(frames), vec![]));
        }
    }
}
