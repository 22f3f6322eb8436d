//! The header of AIFF and AIFF-C.

use std::fs::File;

use super::{Audio, Header, Storage, format_field, layout, required, sample_format};
use crate::chunks::{ChunkedFile, Style, field, read_at};
use crate::{Error, Spec};

pub(super) fn read_header(raw: &File) -> Result<Option<Header>, Error> {
    let file = ChunkedFile::new(raw, Style::Aiff)?;
    let (mut format, mut channel_layout, mut audio) = (None, Vec::new(), None);
    file.walk(12, |chunk| {
        match &chunk.id {
            b"COMM" if format.is_none() => format = Some(file.body(*chunk)?),
            b"CHAN" => channel_layout = file.body(*chunk)?,
            b"SSND" => {
                let offset = field(&read_at(raw, chunk.start, 4)?, 0).map_or(0, u32::from_be_bytes);
                audio = Some(Audio::locate(&file, chunk, 8 + u64::from(offset))?);
            }
            _ => {}
        }
        Ok(())
    })?;

    let format = required(format, "format")?;
    let short = |offset| format_field(&format, offset).map(u16::from_be_bytes);
    let rate_hz = extended_float(short(8)?, format_field(&format, 10).map(u64::from_be_bytes)?);
    let mut spec = Spec::plausible(rate_hz.round() as u32, short(0)?.into())?;
    let audio = required(audio, "audio")?;
    let (is_float, bits, storage) = match field(&format, 18).as_ref().unwrap_or(b"NONE") {
        b"NONE" | b"twos" | b"in24" | b"in32" => (false, short(6)?, Storage::BigEndian),
        b"sowt" => (false, short(6)?, Storage::LittleEndian),
        b"fl32" | b"FL32" => (true, 32, Storage::BigEndian),
        b"fl64" | b"FL64" => (true, 64, Storage::BigEndian),
        _ => return Ok(None),
    };
    let frame_bytes = usize::from(bits.div_ceil(8)) * spec.channels;
    spec.sample_format = sample_format(is_float, bits.into(), frame_bytes, spec.channels)?;
    let places;
    (spec.speakers, places) = layout::arrange(&channel_layout, spec.channels);
    Ok(Some(Header { spec, audio, storage, places }))
}

/// The value of a positive 80-bit float.
fn extended_float(exponent: u16, mantissa: u64) -> f64 {
    mantissa as f64 * 2f64.powi(i32::from(exponent) - 16383 - 63)
}
