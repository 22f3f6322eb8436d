//! Writes ID3v2.4, in which a WAV holds Unicode tags and pictures.

use super::keys::{self, Scheme};
use super::{Metadata, Picture};

const UTF_8: &[u8] = &[3];
const UNKNOWN_LANGUAGE: &[u8] = b"XXX";

/// The size of the tag that `head` starts with, if it does.
pub(crate) fn tag_bytes(head: &[u8]) -> Option<u64> {
    let &[b'I', b'D', b'3', 2..=4, _, flags, ref size @ ..] = head.first_chunk::<10>()? else { return None };
    let frames = size.iter().try_fold(0, |size, &byte| (byte < 0x80).then_some(size << 7 | u64::from(byte)))?;
    let has_footer = flags & 0x10 != 0;
    Some(frames + if has_footer { 20 } else { 10 })
}

pub(super) fn tag_of(metadata: &Metadata) -> Vec<u8> {
    let texts = values_by_key(metadata).into_iter().flat_map(|(key, values)| text_frame(key, &values));
    let frames: Vec<u8> = texts.chain(metadata.pictures.iter().flat_map(picture_frame)).collect();
    [b"ID3\x04\0\0", &sync_safe(frames.len())[..], &frames].concat()
}

pub(super) fn values_by_key(metadata: &Metadata) -> Vec<(&str, Vec<&str>)> {
    let mut groups: Vec<(&str, Vec<&str>)> = Vec::new();
    for (key, value) in &metadata.tags {
        match groups.iter_mut().find(|group| group.0 == key) {
            Some(group) => group.1.push(value),
            None => groups.push((key, vec![value])),
        }
    }
    groups
}

fn text_frame(key: &str, values: &[&str]) -> Vec<u8> {
    match keys::name_in(Scheme::Id3, key) {
        Some(id @ [b'T', ..]) => frame(&id, &[UTF_8, values.join("\0").as_bytes()]),
        Some(id) if [b"COMM", b"USLT"].contains(&&id) => {
            frame(&id, &[UTF_8, UNKNOWN_LANGUAGE, b"\0", values.join("\n").as_bytes()])
        }
        _ => frame(b"TXXX", &[UTF_8, key.as_bytes(), b"\0", values.join("\0").as_bytes()]),
    }
}

fn picture_frame(Picture { kind, media_type, description, data }: &Picture) -> Vec<u8> {
    frame(b"APIC", &[UTF_8, media_type.as_bytes(), &[0, *kind], description.as_bytes(), b"\0", data])
}

fn frame(id: &[u8; 4], fields: &[&[u8]]) -> Vec<u8> {
    let body = fields.concat();
    [id, &sync_safe(body.len())[..], &[0, 0], &body].concat()
}

/// Seven bits to a byte.
fn sync_safe(size: usize) -> [u8; 4] {
    [21, 14, 7, 0].map(|shift| (size >> shift & 0x7F) as u8)
}
