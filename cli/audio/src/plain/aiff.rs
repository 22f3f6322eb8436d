//! The header of AIFF and AIFF-C.

use std::fs::File;

use super::{Audio, Found, Header, format_field, required};
use crate::chunks::{ChunkedFile, Style, field, read_at};
use crate::layout::Layout;
use crate::metadata::{Metadata, text_of};
use crate::reader::Description;
use crate::storage::{Endian, Storage};
use crate::{Error, Spec};

const TEXT_CHUNKS: [(&[u8; 4], &str); 4] =
    [(b"NAME", "TITLE"), (b"AUTH", "ARTIST"), (b"(c) ", "COPYRIGHT"), (b"ANNO", "COMMENT")];

pub(super) fn read_header(raw: &File) -> Result<Found, Error> {
    let file = ChunkedFile::new(raw, Style::Aiff)?;
    let (mut format, mut layout, mut audio, mut metadata) = (None, Layout::Unstated, None, Metadata::default());
    let mut texts = Vec::new();
    file.walk(12, |chunk| {
        match &chunk.id {
            b"COMM" if format.is_none() => format = Some(file.body(*chunk)?),
            b"CHAN" => layout = Layout::of_core_audio(&file.body(*chunk)?),
            b"SSND" => {
                let offset = field(&read_at(raw, chunk.start, 4)?, 0).map_or(0, u32::from_be_bytes);
                audio = Some(Audio::locate(&file, chunk, 8 + u64::from(offset))?);
            }
            b"ID3 " | b"id3 " | b"iXML" | b"_PMX" => {
                file.body_for(*chunk, &mut metadata)?.into_iter().for_each(|body| metadata.add_chunk(chunk.id, body));
            }
            // With a count of none.
            b"MARK" | b"COMT" if chunk.size <= 2 => {}
            b"MARK" => metadata.leave_out("markers"),
            b"COMT" => metadata.leave_out("comments"),
            b"INST" => metadata.leave_out("loops"),
            b"COMM" | b"FVER" | b"FLLR" | b"PEAK" | b"LGWV" => {}
            id => match TEXT_CHUNKS.iter().find(|text| text.0 == id) {
                Some((_, key)) => {
                    texts.extend(file.body_for(*chunk, &mut metadata)?.map(|body| (*key, text_of(&body))))
                }
                None => metadata.leave_out(format!("the {}", chunk.name())),
            },
        }
        Ok(())
    })?;
    metadata.add_missing_tags(texts);

    let format = required(format, "format")?;
    let short = |offset| format_field(&format, offset).map(u16::from_be_bytes);
    let rate_hz = extended_float(short(8)?, format_field(&format, 10).map(u64::from_be_bytes)?);
    let spec = Spec { metadata, ..Spec::plausible(rate_hz.round() as u32, short(0)?.into())? };
    let mut audio = required(audio, "audio")?;
    let codec = field(&format, 18).unwrap_or(*b"NONE");
    let storage = Storage::of_apple(&codec, short(6)?.into(), Endian::Big)?
        .ok_or_else(|| Error::Foreign(format!("AIFF-C with the codec \"{}\"", codec.escape_ascii())))?;
    // Some writers count the byte that pads the chunk.
    let frames = format_field(&format, 2).map(u32::from_be_bytes)?;
    if audio.bytes == u64::from(frames) * (spec.channels * storage.sample_bytes()) as u64 + 1 {
        audio.bytes -= 1;
    }
    Ok(Found::Plain(Header { description: Description::new(spec, layout), storage, audio }))
}

/// The value of a positive 80-bit float.
fn extended_float(exponent: u16, mantissa: u64) -> f64 {
    mantissa as f64 * 2f64.powi(i32::from(exponent) - 16383 - 63)
}
