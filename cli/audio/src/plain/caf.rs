//! The header of Apple's Core Audio Format.

use std::fs::File;

use super::{Audio, Found, Header, format_field, required};
use crate::chunks::{ChunkedFile, Style};
use crate::layout::Layout;
use crate::metadata::{Metadata, text_of};
use crate::reader::Description;
use crate::storage::{Endian, Storage};
use crate::{Error, Spec};

const FLAG_FLOAT: u32 = 1;
const FLAG_LITTLE_ENDIAN: u32 = 2;
/// A count of edits stands before the samples.
const PREAMBLE_BYTES: u64 = 4;

pub(super) fn read_header(file: &File) -> Result<Found, Error> {
    let file = ChunkedFile::new(file, Style::Caf)?;
    let (mut format, mut layout, mut audio, mut metadata) = (None, Layout::Unstated, None, Metadata::default());
    let mut bytes = 0;
    file.walk(8, |chunk| {
        match &chunk.id {
            b"desc" if format.is_none() => format = Some(file.body(*chunk)?),
            b"chan" => layout = Layout::of_core_audio(&file.body(*chunk)?),
            b"data" => audio = Some(Audio::locate(&file, chunk, PREAMBLE_BYTES)?),
            b"info" => file.body_for(*chunk, &mut metadata)?.iter().for_each(|body| add_tags(body, &mut metadata)),
            b"mark" | b"regn" | b"strg" => metadata.leave_out("markers"),
            b"inst" => metadata.leave_out("loops"),
            b"desc" | b"kuki" | b"pakt" | b"free" | b"peak" | b"ovvw" => {}
            _ => metadata.leave_out(format!("the {}", chunk.name())),
        }
        bytes = chunk.start + chunk.size;
        Ok(())
    })?;

    let format = required(format, "format")?;
    let long = |offset| format_field(&format, offset).map(u32::from_be_bytes);
    let rate_hz = format_field(&format, 0).map(f64::from_be_bytes)?;
    let spec = Spec { metadata, ..Spec::plausible(rate_hz.round() as u32, long(24)? as usize)? };
    let (audio, channels) = (required(audio, "audio")?, spec.channels);
    let description = Description::new(spec, layout);
    let storage = match &format_field(&format, 8)? {
        b"lpcm" => {
            let endian = if long(12)? & FLAG_LITTLE_ENDIAN == 0 { Endian::Big } else { Endian::Little };
            Storage::linear(endian, long(12)? & FLAG_FLOAT != 0, long(28)?, long(16)? as usize, channels)?
        }
        b"alaw" => Storage::ALaw,
        b"ulaw" => Storage::MuLaw,
        b"alac" | b"aac " | b"ima4" | b"flac" | b".mp3" => return Ok(Found::Compressed { description, bytes }),
        codec => return Err(Error::Foreign(format!("CAF with the codec \"{}\"", codec.escape_ascii()))),
    };
    Ok(Found::Plain(Header { description, storage, audio }))
}

/// After a count, keys and values take turns, each ending in a zero.
fn add_tags(info: &[u8], metadata: &mut Metadata) {
    let mut texts = info.get(4..).unwrap_or_default().split(|&byte| byte == 0).map(text_of);
    while let Some((key, value)) = texts.next().zip(texts.next()) {
        metadata.add_tag(&key, &value);
    }
}
