//! Tells files apart by their first bytes, those that we do not read too. Many of those hold MP3 or AAC frames, which a
//! search for audio would find and play as a damaged recording.

use std::fs::File;

use crate::Error;
use crate::chunks::{field, read_at};
use crate::metadata::{MAX_METADATA_BYTES, id3};

/// Enough for three packets of a transport stream.
const HEAD_BYTES: u64 = 600;

/// Each with the offset of its signature.
const FOREIGN: &[(usize, &[u8], &str)] = &[
    (8, b"AVI ", "an AVI video"),
    (8, b"XWMA", "Windows Media audio"),
    (8, b"QLCM", "QCELP speech"),
    (8, b"8SVX", "an Amiga sound"),
    (0, b"FLV\x01", "a Flash video"),
    (0, b"\x30\x26\xB2\x75\x8E\x66\xCF\x11", "a Windows Media file"),
    (0, b"\0\0\x01\xBA", "an MPEG program stream"),
    (0, b"\0\0\x01\xB3", "an MPEG video"),
    (0, b"\x06\x0E\x2B\x34", "an MXF file"),
    (0, b"\x1F\x07\0", "a DV video"),
    (0, b".RMF", "a RealMedia file"),
    (0, b".ra\xFD", "RealAudio"),
    (0, b"nut/multimedia", "a NUT file"),
    (0, b"#!AMR", "AMR speech"),
    (0, b"#!SILK", "SILK speech"),
    (1, b"#!SILK", "SILK speech"),
    (0, b"\x0B\x77", "Dolby Digital audio"),
    (4, b"\xF8\x72\x6F", "Dolby TrueHD audio"),
    (0, b"\x7F\xFE\x80\x01", "DTS audio"),
    (0, b"wvpk", "WavPack audio"),
    (0, b"MAC ", "Monkey's Audio"),
    (0, b"TTA1", "True Audio"),
    (0, b"tBaK", "TAK audio"),
    (0, b"MPCK", "Musepack audio"),
    (0, b"MP+", "Musepack audio"),
    (0, b"ajkg", "Shorten audio"),
    (0, b"DSD ", "DSD audio"),
    (0, b"FRM8", "DSD audio"),
    (0, b".snd", "Sun audio"),
    (0, b"NIST_1A", "NIST SPHERE audio"),
    (0, b"Creative Voice", "a Creative Voice file"),
];

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    /// With its RF64 and RIFX forms.
    Wav,
    Wave64,
    Aiff,
    Caf,
    Mp4,
    Matroska,
    /// FLAC, Ogg, MP3, AAC or no audio at all.
    Other,
}

pub(crate) fn identify(file: &File) -> Result<Kind, Error> {
    let head = read_at(file, 0, HEAD_BYTES)?;
    Ok(match (head.get(..4), head.get(4..8), head.get(8..12)) {
        (Some(b"RIFF" | b"RIFX" | b"RF64" | b"BW64"), _, Some(b"WAVE")) => Kind::Wav,
        (Some(b"riff"), ..) if field(&head, 24) == Some(*b"wave") => Kind::Wave64,
        (Some(b"FORM"), _, Some(b"AIFF" | b"AIFC")) => Kind::Aiff,
        (Some(b"caff"), ..) => Kind::Caf,
        (Some(b"\x1A\x45\xDF\xA3"), ..) => Kind::Matroska,
        (_, Some(b"ftyp" | b"styp" | b"moov" | b"mdat" | b"wide" | b"free" | b"skip" | b"pnot"), _) => Kind::Mp4,
        _ => {
            let head = match id3::tag_bytes(&head) {
                Some(bytes) if bytes > MAX_METADATA_BYTES => return Err(Error::oversized("ID3 tag", bytes)),
                Some(bytes) => read_at(file, bytes, HEAD_BYTES)?,
                None => head,
            };
            return foreign_name(&head).map_or(Ok(Kind::Other), |name| Err(Error::Foreign(name.to_owned())));
        }
    })
}

fn foreign_name(head: &[u8]) -> Option<&'static str> {
    let has = |offset: usize, signature: &[u8]| head.get(offset..).is_some_and(|rest| rest.starts_with(signature));
    // Camcorders put four bytes before each packet.
    let has_packets = |&(first, bytes): &(usize, usize)| (0..3).all(|packet| has(first + packet * bytes, b"G"));
    let signed = FOREIGN.iter().find(|(offset, signature, _)| has(*offset, signature)).map(|kind| kind.2);
    signed.or(match *head {
        _ if [(0, 188), (4, 192)].iter().any(has_packets) => Some("an MPEG transport stream"),
        // With a bit rate and a sample rate, which UTF-16 text that starts alike seldom has.
        [0xFF, 0xF4 | 0xF5 | 0xFC | 0xFD, 0x10..0xF0, ..] => Some("MP2 audio"),
        [0x56, 0xE0..=0xFF, ..] => Some("AAC in LATM"),
        _ => None,
    })
}
