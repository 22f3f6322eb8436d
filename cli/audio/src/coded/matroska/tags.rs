//! A Matroska file's tags and attached pictures.

use std::io;

use super::ebml::{Body, EbmlFile, Element};
use crate::chunks::MAX_CHUNKS;
use crate::metadata::{Metadata, Picture};

const TAG: u64 = 0x7373;
const TARGETS: u64 = 0x63C0;
const LEVEL: u64 = 0x68CA;
const TRACK_UID: u64 = 0x63C5;
/// An edition's, a chapter's and an attachment's.
const OTHER_UIDS: [u64; 3] = [0x63C9, 0x63C4, 0x63C6];
const SIMPLE_TAG: u64 = 0x67C8;
const NAME: u64 = 0x45A3;
const TEXT: u64 = 0x4487;
const BINARY: u64 = 0x4485;
const ATTACHED_FILE: u64 = 0x61A7;
const MEDIA_TYPE: u64 = 0x4660;
const FILE_DATA: u64 = 0x465C;

const SONG_LEVEL: u64 = 30;
const ALBUM_LEVEL: u64 = 50;

/// Adds the tags of the whole file and of one track.
pub(super) fn add_tags(tags: Body<'_>, track_uid: u64, metadata: &mut Metadata) {
    let level = |tag: Body<'_>| tag.get(TARGETS).and_then(|targets| targets.number(LEVEL)).unwrap_or(ALBUM_LEVEL);
    let has_song = tags.all(TAG).any(|tag| level(tag) == SONG_LEVEL);
    for tag in tags.all(TAG) {
        let targets = tag.get(TARGETS).unwrap_or_default();
        let is_ours = targets.number(TRACK_UID).is_none_or(|uid| uid == 0 || uid == track_uid);
        if !is_ours || OTHER_UIDS.iter().any(|&id| targets.number(id) > Some(0)) {
            continue;
        }
        for simple in tag.all(SIMPLE_TAG) {
            let name = simple.text(NAME);
            let key = match (name.as_str(), has_song && level(tag) == ALBUM_LEVEL) {
                ("TITLE", true) => "ALBUM",
                ("ARTIST", true) => "ALBUMARTIST",
                ("PART_NUMBER", true) => "DISCNUMBER",
                (name, _) => name,
            };
            metadata.add_tag(key, &simple.text(TEXT));
            if simple.get(BINARY).is_some() {
                metadata.leave_out(format!("the binary tag {key:.40}"));
            }
        }
    }
}

/// Loads only the pictures, since a film may carry megabytes of fonts.
pub(super) fn add_pictures(file: &mut EbmlFile, attachments: Element, metadata: &mut Metadata) -> io::Result<()> {
    let mut position = attachments.start;
    for _ in 0..MAX_CHUNKS {
        let child =
            file.element_at(position)?.filter(|child| child.bytes.is_some() && child.end() <= attachments.end());
        let Some(Element { id, start, bytes: Some(bytes) }) = child else { break };
        position = start + bytes;
        if id != ATTACHED_FILE {
            continue;
        }
        if !Body(&file.read(start, bytes.min(4096))?).text(MEDIA_TYPE).starts_with("image/") {
            metadata.leave_out("attached files");
        } else if metadata.admits("picture", bytes) {
            let data = Body(&file.read(start, bytes)?).get(FILE_DATA).unwrap_or_default().0.to_vec();
            match Picture::front_cover(data) {
                Some(picture) => metadata.add_picture(picture),
                None => metadata.leave_out("a picture of an unknown kind"),
            }
        }
    }
    Ok(())
}
