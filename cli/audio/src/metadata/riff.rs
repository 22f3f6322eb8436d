//! What WAV's chunks are for, and the tags in its INFO list.

use super::keys::{self, Scheme};
use super::{Metadata, id3, text_of};
use crate::chunks::{field, wav_chunk};

/// Part of the old file's build: the new one has its own.
pub(crate) fn is_structural(id: &[u8; 4]) -> bool {
    matches!(id, b"fmt " | b"fact" | b"ds64" | b"JUNK" | b"junk" | b"PAD " | b"FLLR" | b"filr" | b"mext" | b"slnt")
}

/// Holds only text, or is alike in every file.
pub(crate) fn has_no_byte_order(id: &[u8; 4]) -> bool {
    matches!(id, b"iXML" | b"axml" | b"_PMX" | b"id3 " | b"ID3 ")
}

/// Peaks, loudness, checksums, signatures and editors' pictures of the waveform.
pub(crate) fn measures_audio(id: &[u8; 4]) -> bool {
    matches!(id, b"PEAK" | b"levl" | b"rgad" | b"qlty" | b"MD5 " | b"C2PA" | b"ovwf" | b"DGDA" | b"LGWV")
}

pub(super) fn describes_channels(id: &[u8; 4]) -> bool {
    matches!(id, b"chna" | b"bxml" | b"sxml" | b"dbmd" | b"chan" | b"CHAN" | b"link")
}

pub(super) fn is_info(id: &[u8; 4], body: &[u8]) -> bool {
    id == b"LIST" && body.starts_with(b"INFO")
}

/// What a user would call a chunk.
pub(crate) fn describe(id: &[u8; 4], body: &[u8]) -> String {
    match id {
        b"cue " | b"r64m" | b"plst" => "markers".to_owned(),
        b"LIST" if body.starts_with(b"adtl") => "markers".to_owned(),
        b"smpl" | b"inst" | b"acid" => "loops".to_owned(),
        b"iXML" => "iXML".to_owned(),
        _ => format!("the \"{}\" chunk", id.escape_ascii()),
    }
}

pub(super) fn info_tags(list: &[u8]) -> Vec<(String, String)> {
    let (mut tags, mut rest) = (Vec::new(), &list[4..]);
    while let Some(size) = field(rest, 4).map(u32::from_le_bytes).filter(|_| tags.len() <= super::MAX_TAGS) {
        let Some((value, after)) = rest[8..].split_at_checked(size as usize) else { break };
        tags.push((keys::key_of(Scheme::Info, &text_of(&rest[..4])).to_owned(), text_of(value)));
        rest = after.strip_prefix(&[0]).unwrap_or(after);
    }
    tags
}

/// The chunks that go before a WAV's audio, and the ID3 chunk, which most programs put after it.
pub(crate) fn chunks_of(metadata: &Metadata) -> (Vec<u8>, Vec<u8>) {
    let kept = |wants_id3: bool| {
        let chunks = metadata.chunks.iter().filter(move |chunk| (&chunk.0 == b"id3 ") == wants_id3);
        chunks.flat_map(|(id, body)| wav_chunk(id, body))
    };
    let mut leading: Vec<u8> = metadata.broadcast.iter().flat_map(|bext| wav_chunk(b"bext", &bext.0)).collect();
    leading.extend(kept(false));
    let mut id3: Vec<u8> = kept(true).collect();

    // Players read one of the two kinds of tag, so tags from another kind of file go into both.
    let mut in_info = Metadata::default();
    let lists: Vec<_> = metadata.chunks.iter().filter(|(id, body)| is_info(id, body)).collect();
    lists.iter().for_each(|(_, body)| in_info.add_missing_tags(info_tags(body)));
    if lists.is_empty() && id3.is_empty() {
        leading.extend(info_list(metadata));
    }
    if id3.is_empty() && !(metadata.pictures.is_empty() && metadata.tags.iter().all(|tag| in_info.tags.contains(tag))) {
        id3 = wav_chunk(b"id3 ", &id3::tag_of(metadata));
    }
    (leading, id3)
}

fn info_list(metadata: &Metadata) -> Vec<u8> {
    let entry = |(key, values): (&str, Vec<&str>)| {
        Some(wav_chunk(&keys::name_in(Scheme::Info, key)?, (values.join("; ") + "\0").as_bytes()))
    };
    let entries: Vec<u8> = id3::values_by_key(metadata).into_iter().filter_map(entry).flatten().collect();
    if entries.is_empty() { entries } else { wav_chunk(b"LIST", &[b"INFO", &entries[..]].concat()) }
}
