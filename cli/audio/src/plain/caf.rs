//! The header of Apple's Core Audio Format.

use std::fs::File;

use super::{Audio, Header, Storage, format_field, layout, required, sample_format};
use crate::chunks::{ChunkedFile, Style};
use crate::{Error, Spec};

const FLAG_FLOAT: u32 = 1;
const FLAG_LITTLE_ENDIAN: u32 = 2;
/// A count of edits stands before the samples.
const PREAMBLE_BYTES: u64 = 4;

pub(super) fn read_header(file: &File) -> Result<Option<Header>, Error> {
    let file = ChunkedFile::new(file, Style::Caf)?;
    let (mut format, mut channel_layout, mut audio) = (None, Vec::new(), None);
    file.walk(8, |chunk| {
        match &chunk.id {
            b"desc" if format.is_none() => format = Some(file.body(*chunk)?),
            b"chan" => channel_layout = file.body(*chunk)?,
            b"data" => audio = Some(Audio::locate(&file, chunk, PREAMBLE_BYTES)?),
            _ => {}
        }
        Ok(())
    })?;

    let format = required(format, "format")?;
    let long = |offset| format_field(&format, offset).map(u32::from_be_bytes);
    let rate_hz = format_field(&format, 0).map(f64::from_be_bytes)?;
    let mut spec = Spec::plausible(rate_hz.round() as u32, long(24)? as usize)?;
    let audio = required(audio, "audio")?;
    if &format_field(&format, 8)? != b"lpcm" {
        return Ok(None);
    }
    let flags = long(12)?;
    spec.sample_format = sample_format(flags & FLAG_FLOAT != 0, long(28)?, long(16)? as usize, spec.channels)?;
    let storage = if flags & FLAG_LITTLE_ENDIAN == 0 { Storage::BigEndian } else { Storage::LittleEndian };
    let places;
    (spec.speakers, places) = layout::arrange(&channel_layout, spec.channels);
    Ok(Some(Header { spec, audio, storage, places }))
}
