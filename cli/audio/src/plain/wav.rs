//! The header of WAV, with its extensible, Broadcast (EBU Tech 3285), RF64 (EBU Tech 3306), RIFX and Wave64 forms.

use std::fs::File;

use super::{Audio, Found, Header, format_field, required};
use crate::chunks::{ChunkedFile, Style, WAVE64_ONLY, field, read_at};
use crate::layout::Layout;
use crate::metadata::{Metadata, riff};
use crate::reader::Description;
use crate::storage::{Endian, Storage};
use crate::{Container, Error, Spec};

pub(crate) const TAG_INT: u16 = 1;
pub(crate) const TAG_FLOAT: u16 = 3;
pub(crate) const TAG_EXTENSIBLE: u16 = 0xFFFE;
const TAG_A_LAW: u16 = 6;
const TAG_MU_LAW: u16 = 7;
/// Microsoft's and IMA's.
const ADPCM_TAGS: [u16; 2] = [2, 0x11];
/// What ends the GUID of Ambisonic B-format.
const AMBISONIC_GUID_TAIL: [u8; 8] = [0x86, 0x44, 0xC8, 0xC1, 0xCA, 0, 0, 0];

pub(super) fn read_header(raw: &File) -> Result<Found, Error> {
    let (style, first_chunk) = match &read_at(raw, 0, 4)?[..] {
        b"RIFX" => (Style::Rifx, 12),
        b"riff" => (Style::Wave64, 40),
        _ => (Style::Wav, 12),
    };
    let file = ChunkedFile::new(raw, style)?;
    let (mut format, mut long_size, mut audio, mut metadata) = (None, None, None, Metadata::default());
    file.walk(first_chunk, |chunk| {
        match &chunk.id {
            b"fmt " if format.is_none() => format = Some(file.body(*chunk)?),
            b"ds64" => long_size = field(&file.body(*chunk)?, 8).map(u64::from_le_bytes),
            b"data" => {
                chunk.size = long_size.filter(|_| chunk.size == u32::MAX.into()).unwrap_or(chunk.size);
                audio = Some(Audio::locate(&file, chunk, 0)?);
            }
            id if riff::is_structural(id) => {}
            &WAVE64_ONLY if style == Style::Wave64 => metadata.leave_out("Wave64's markers or summary"),
            id if style == Style::Rifx && riff::measures_audio(id) => {}
            // Any other may hold big-endian numbers.
            id if style == Style::Rifx && !riff::has_no_byte_order(id) => metadata.leave_out(riff::describe(id, &[])),
            id => file.body_for(*chunk, &mut metadata)?.into_iter().for_each(|body| metadata.add_chunk(*id, body)),
        }
        Ok(())
    })?;

    let endian = if style == Style::Rifx { Endian::Big } else { Endian::Little };
    let (description, storage) = parse_format(&required(format, "format")?, endian, metadata)?;
    let audio = required(audio, "audio")?;
    match storage {
        Some(storage) => Ok(Found::Plain(Header { description, storage, audio })),
        None if read_at(raw, 0, 4)? == b"RIFF" => Ok(Found::Compressed { description, bytes: u64::MAX }),
        None => Err(Error::Foreign("ADPCM in RF64, RIFX or Wave64".to_owned())),
    }
}

/// ADPCM has no storage.
pub(crate) fn parse_format(
    format: &[u8],
    endian: Endian,
    metadata: Metadata,
) -> Result<(Description, Option<Storage>), Error> {
    let is_big = endian == Endian::Big;
    let short = |offset| format_field(format, offset).map(if is_big { u16::from_be_bytes } else { u16::from_le_bytes });
    let long = |offset| format_field(format, offset).map(if is_big { u32::from_be_bytes } else { u32::from_le_bytes });
    let spec = Spec { metadata, ..Spec::plausible(long(4)?, short(2)?.into())? };
    let (tag, layout) = match short(0)? {
        TAG_EXTENSIBLE => {
            // Writers of RIFX differ on whether the tag is a number of its own or half of the GUID's first.
            let tag = if is_big { short(24)? | short(26)? } else { short(24)? };
            let is_ambisonic = field(format, 32) == Some(AMBISONIC_GUID_TAIL);
            (tag, if is_ambisonic { Layout::Foreign } else { Layout::of_mask(long(20)?) })
        }
        tag => (tag, Layout::Unstated),
    };
    let storage = match tag {
        TAG_INT | TAG_FLOAT => {
            let (bits, frame_bytes) = (short(14)?.into(), short(12)?.into());
            Some(Storage::linear(endian, tag == TAG_FLOAT, bits, frame_bytes, spec.channels)?.unsigned_at_8_bits())
        }
        TAG_A_LAW => Some(Storage::ALaw),
        TAG_MU_LAW => Some(Storage::MuLaw),
        _ if ADPCM_TAGS.contains(&tag) => None,
        0x31 => return Err(Error::Foreign("GSM in WAV".to_owned())),
        0x50 | 0x55 => return Err(Error::Foreign("MPEG audio in WAV".to_owned())),
        _ => return Err(Error::Foreign(format!("WAV with codec number {tag:#x}"))),
    };
    Ok((Description { container: Some(Container::Wav), ..Description::new(spec, layout) }, storage))
}
