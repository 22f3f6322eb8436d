//! The header of WAV, with its extensible, Broadcast (EBU Tech 3285) and RF64 (EBU Tech 3306) forms.

use std::fs::File;

use super::{Audio, Header, Storage, format_field, required, sample_format};
use crate::chunks::{ChunkedFile, Style, field};
use crate::{Broadcast, Error, Speakers, Spec};

pub(crate) const TAG_INT: u16 = 1;
pub(crate) const TAG_FLOAT: u16 = 3;
pub(crate) const TAG_EXTENSIBLE: u16 = 0xFFFE;

pub(super) fn read_header(file: &File) -> Result<Option<Header>, Error> {
    let file = ChunkedFile::new(file, Style::Wav)?;
    let (mut format, mut broadcast, mut long_size, mut audio) = (None, None, None, None);
    file.walk(12, |chunk| {
        match &chunk.id {
            b"fmt " if format.is_none() => format = Some(file.body(*chunk)?),
            b"bext" => broadcast = Some(Broadcast(file.body(*chunk)?)),
            b"ds64" => long_size = field(&file.body(*chunk)?, 8).map(u64::from_le_bytes),
            b"data" => {
                chunk.size = long_size.filter(|_| chunk.size == u32::MAX.into()).unwrap_or(chunk.size);
                audio = Some(Audio::locate(&file, chunk, 0)?);
            }
            _ => {}
        }
        Ok(())
    })?;

    let format = required(format, "format")?;
    let short = |offset| format_field(&format, offset).map(u16::from_le_bytes);
    let long = |offset| format_field(&format, offset).map(u32::from_le_bytes);
    let mut spec = Spec { broadcast, ..Spec::plausible(long(4)?, short(2)?.into())? };
    let audio = required(audio, "audio")?;
    let (tag, mask) = if short(0)? == TAG_EXTENSIBLE { (short(24)?, long(20)?) } else { (short(0)?, 0) };
    if tag != TAG_INT && tag != TAG_FLOAT {
        return Ok(None);
    }
    spec.speakers = Speakers::from_mask(mask, spec.channels);
    spec.sample_format = sample_format(tag == TAG_FLOAT, short(14)?.into(), short(12)?.into(), spec.channels)?;
    Ok(Some(Header { places: (0..spec.channels).collect(), spec, audio, storage: Storage::Wav }))
}
