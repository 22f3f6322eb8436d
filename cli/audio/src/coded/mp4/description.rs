//! A track's sample description: the codec, and how to set it up.

use symphonia::core::codecs::audio::well_known::{CODEC_ID_AAC, CODEC_ID_ALAC, CODEC_ID_FLAC, CODEC_ID_MP3};

use super::boxes::{box_in, boxes_in};
use crate::Error;
use crate::chunks::{field, number_at};
use crate::coded::codecs::{Codec, OpusHead, Pcm};
use crate::layout::Layout;
use crate::storage::{Endian, Storage};

const FOREIGN: &[(&[&[u8; 4]], &str)] = &[
    (&[b"ac-3", b"sac3"], "Dolby Digital"),
    (&[b"ec-3"], "Dolby Digital Plus"),
    (&[b"ac-4"], "Dolby AC-4"),
    (&[b"mlpa"], "Dolby TrueHD"),
    (&[b"dtsc", b"dtsh", b"dtsl", b"dtse"], "DTS"),
    (&[b"samr", b"sawb"], "AMR"),
    (&[b"apac"], "Apple's spatial"),
    (&[b"ima4", b"ms\0\x02", b"ms\0\x11"], "ADPCM"),
    (&[b".mp2", b"ms\0P"], "MP2"),
    (&[b"enca", b"drms", b"aavd"], "encrypted"),
];

/// The codec and the channel count, from the body of `stsd`. A track that we cannot make out is only of a foreign
/// codec, since the user may want another.
pub(super) fn parse(descriptions: &[u8], ticks_per_second: u32) -> (Codec, usize) {
    let mut entries = boxes_in(descriptions.get(8..).unwrap_or_default());
    let Some((name, entry)) = entries.next() else { return (Codec::Foreign("undescribed".to_owned()), 0) };
    // ISO's own version 1 comes in a list of version 1, and has none of QuickTime's added fields.
    let version = if descriptions[0] == 0 { number_at(entry, 8, 2).unwrap_or(0) } else { 0 };
    let entry = Entry { name, fields: entry, version, ticks_per_second };
    let codec = match entry.codec() {
        _ if entries.any(|other| other != (name, entry.fields)) => Codec::Foreign("changing kinds of".to_owned()),
        Ok(Some(codec)) => codec,
        Ok(None) | Err(_) => {
            let known = FOREIGN.iter().find(|foreign| foreign.0.contains(&&name));
            Codec::Foreign(known.map_or_else(|| format!("\"{}\"", name.escape_ascii()), |known| known.1.to_owned()))
        }
    };
    let channels = match &codec {
        // An MP4 says 2 for any AAC. The truth is in the bytes that configure it.
        Codec::Symphonia(parameters) if parameters.codec == CODEC_ID_AAC => {
            let configuration =
                parameters.extra_data.as_deref().and_then(|bytes| bytes.get(1)).map(|byte| byte >> 3 & 15);
            configuration.filter(|configuration| (1..=6).contains(configuration)).map_or(entry.channels(), usize::from)
        }
        _ => entry.channels(),
    };
    (codec, channels)
}

struct Entry<'a> {
    name: [u8; 4],
    fields: &'a [u8],
    version: u64,
    ticks_per_second: u32,
}

impl Entry<'_> {
    fn codec(&self) -> Result<Option<Codec>, Error> {
        let configured = |id, bytes: Option<&[u8]>| bytes.map(|bytes| Codec::configured(id, bytes));
        Ok(match &self.name {
            b"mp4a" => self.child(b"esds").and_then(elementary_stream),
            b".mp3" | b"ms\0U" => configured(CODEC_ID_MP3, Some(&[])),
            b"alac" => configured(CODEC_ID_ALAC, self.child(b"alac").and_then(|body| body.get(4..28))),
            b"fLaC" => configured(CODEC_ID_FLAC, self.child(b"dfLa").and_then(|body| body.get(8..42))),
            b"Opus" => self.child(b"dOps").map(OpusHead::parse_mp4).transpose()?.map(Codec::Opus),
            _ => self.storage()?.map(|storage| {
                let (sample_rate_hz, channels) = (self.sample_rate_hz(), self.channels());
                Codec::Pcm(Pcm { storage, sample_rate_hz, channels, layout: self.layout() })
            }),
        })
    }

    fn storage(&self) -> Result<Option<Storage>, Error> {
        const FLOAT: u32 = 1;
        const BIG_ENDIAN: u32 = 2;
        const SIGNED: u32 = 4;
        const ALIGNED_HIGH: u32 = 16;
        const NOT_INTERLEAVED: u32 = 32;
        let endian = |is_little| if is_little { Endian::Little } else { Endian::Big };
        match &self.name {
            b"lpcm" if self.version == 2 => {
                let (bits, flags, frame_bytes) = (self.number(48, 4), self.number(52, 4), self.number(56, 4) as usize);
                let (endian, is_float) = (endian(flags & BIG_ENDIAN == 0), flags & FLOAT != 0);
                let storage = Storage::linear(endian, is_float, bits, frame_bytes, self.channels())?;
                let is_aligned_low = bits != storage.sample_format().bits() && flags & ALIGNED_HIGH == 0;
                Ok(match flags & (FLOAT | SIGNED) {
                    _ if is_aligned_low || flags & NOT_INTERLEAVED != 0 => None,
                    0 => (bits == 8).then_some(Storage::Unsigned8),
                    _ => Some(storage),
                })
            }
            // ISO/IEC 23003-5.
            b"ipcm" | b"fpcm" => match self.child(b"pcmC") {
                Some(&[_, _, _, _, flags, bits, ..]) => {
                    Storage::packed(endian(flags & 1 != 0), &self.name == b"fpcm", bits.into()).map(Some)
                }
                _ => Ok(None),
            },
            name => {
                let bits = if self.version == 2 { self.number(48, 4) } else { self.number(18, 2) };
                let is_little = self.child(b"enda").is_some_and(|body| body.iter().any(|&byte| byte != 0));
                Storage::of_apple(name, bits, endian(is_little))
            }
        }
    }

    fn layout(&self) -> Layout {
        match (self.child(b"chan").and_then(|body| body.get(4..)), self.child(b"chnl")) {
            // A camera that records one channel to a track labels each, and a lone channel needs no place.
            _ if self.channels() == 1 => Layout::Unstated,
            (Some(layout), _) => Layout::of_core_audio(layout),
            (None, Some(layout)) => Layout::of_iso(layout, self.channels()),
            (None, None) => Layout::Unstated,
        }
    }

    fn channels(&self) -> usize {
        (if self.version == 2 { self.number(40, 4) } else { self.number(16, 2) }) as usize
    }

    fn sample_rate_hz(&self) -> u32 {
        let stated = self.child(b"srat").and_then(|body| field(body, 4)).map(u32::from_be_bytes);
        match (self.version, self.number(24, 2)) {
            (2, _) => field(self.fields, 32).map_or(0, |rate| f64::from_be_bytes(rate).round() as u32),
            // The usual field holds no more than 65535.
            (_, 0) => stated.unwrap_or(self.ticks_per_second),
            (_, rate_hz) if rate_hz == self.ticks_per_second & 0xFFFF => stated.unwrap_or(self.ticks_per_second),
            (_, rate_hz) => stated.unwrap_or(rate_hz),
        }
    }

    /// QuickTime wraps some of them in a `wave` box.
    fn child(&self, name: &[u8; 4]) -> Option<&[u8]> {
        let children = self.fields.get(*[28, 44, 64].get(self.version as usize)?..)?;
        box_in(children, name).or_else(|| box_in(box_in(children, b"wave")?, name))
    }

    fn number(&self, offset: usize, width: usize) -> u32 {
        number_at(self.fields, offset, width).unwrap_or(0) as u32
    }
}

/// From the descriptors of ISO/IEC 14496-1.
fn elementary_stream(body: &[u8]) -> Option<Codec> {
    let stream = descriptor(body.get(4..)?, 3)?;
    let flags = *stream.get(2)?;
    let mut rest = stream.get(if flags & 0x80 == 0 { 3 } else { 5 }..)?;
    if flags & 0x40 != 0 {
        rest = rest.get(1 + usize::from(*rest.first()?)..)?;
    }
    let decoder = descriptor(rest.get(if flags & 0x20 == 0 { 0 } else { 2 }..)?, 4)?;
    Some(match *decoder.first()? {
        0x40 | 0x66..=0x68 => Codec::configured(CODEC_ID_AAC, descriptor(decoder.get(13..)?, 5)?),
        0x69 | 0x6B => Codec::configured(CODEC_ID_MP3, &[]),
        0xA9..=0xAC => Codec::Foreign("DTS".to_owned()),
        0xDD => Codec::Foreign("MP4's unofficial Vorbis".to_owned()),
        _ => return None,
    })
}

/// The body of the descriptor that `bytes` starts with, if it has this tag. Its length has seven bits to a byte.
fn descriptor(bytes: &[u8], tag: u8) -> Option<&[u8]> {
    let rest = bytes.strip_prefix(&[tag])?;
    let (length, body) = rest.split_at(rest.iter().take(4).position(|byte| byte & 0x80 == 0)? + 1);
    let length = length.iter().fold(0, |length, byte| length << 7 | usize::from(byte & 0x7F));
    Some(&body[..length.min(body.len())])
}
