//! What a file says beside its samples: tags, pictures and WAV chunks.

mod broadcast;
pub(crate) mod id3;
mod keys;
pub(crate) mod riff;
mod symphonia;
mod xml;

pub use self::broadcast::Broadcast;
pub(crate) use self::keys::{MASK_TAG, TIME_STAMP_TAG, key_of_mp4};
use crate::chunks::is_name;
use crate::{Container, Spec};

/// The most that we hold of one chunk, tag or picture, with room to spare in a FLAC block.
const MAX_ITEM_BYTES: u64 = 16_000_000;
/// The most that we hold of them all.
pub(crate) const MAX_METADATA_BYTES: u64 = 32_000_000;
/// The most text that we hold in all the tags.
const MAX_TEXT_BYTES: usize = 1_000_000;
/// Real files have dozens.
const MAX_TAGS: usize = 2048;
const MAX_PICTURES: usize = 256;
/// A note names no more than this many things that were left out.
const MAX_LEFT_OUT: usize = 16;

/// A file's tags, pictures and chunks, in a form that any file can be written from.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Metadata {
    /// Names as in Vorbis comments, such as `TITLE`, with their values. A name may come more than once.
    pub tags: Vec<(String, String)>,
    /// Cover art and the like.
    pub pictures: Vec<Picture>,
    /// The time stamp, and the rest of a Broadcast WAV's description.
    pub broadcast: Option<Broadcast>,
    /// A WAV's other chunks as they were, even those that the tags and pictures came from.
    pub(crate) chunks: Vec<([u8; 4], Vec<u8>)>,
    /// Frames that are kept only as long as their ID3 chunk is.
    id3_only: Vec<String>,
    /// What the file had that is not here.
    left_out: Vec<String>,
    tally: Tally,
}

/// An image file inside an audio file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Picture {
    /// As ID3 and FLAC number them: 3 is the front cover.
    pub kind: u8,
    /// Such as `image/jpeg`.
    pub media_type: String,
    /// Its caption.
    pub description: String,
    /// The image file.
    pub data: Vec<u8>,
}

/// Bookkeeping, which two equal sets of metadata may differ in.
#[derive(Clone, Debug, Default, Eq)]
struct Tally {
    admitted_bytes: u64,
    offered_tags: usize,
}

impl PartialEq for Tally {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Metadata {
    /// Takes out what processing makes false, for audio that will be written as `output`: figures of level and
    /// checksums, and descriptions of the channels if there were another number of those.
    pub fn of_processed(&self, input_channels: usize, output: &Spec) -> Self {
        let mut kept = self.clone();
        let is_same_width = input_channels == output.channels;
        let has_adm = self.chunks.iter().any(|chunk| &chunk.0 == b"chna");
        kept.tags.retain(|(key, _)| !keys::measures_audio(key));
        kept.id3_only.retain(|frame| !keys::measures_audio(frame));
        let has_false_tags = kept.tags != self.tags || kept.id3_only != self.id3_only;
        kept.chunks.retain_mut(|(id, body)| {
            if matches!(&*id, b"iXML" | b"axml") {
                xml::bring_up_to_date(body, is_same_width, output.sample_format.bits());
            }
            match &*id {
                b"id3 " => !has_false_tags,
                b"axml" if has_adm => is_same_width,
                _ => !riff::measures_audio(id) && (is_same_width || !riff::describes_channels(id)),
            }
        });
        if let Some(broadcast) = &mut kept.broadcast {
            broadcast.forget_loudness();
            if !is_same_width {
                broadcast.forget_tracks();
            }
        }
        kept
    }

    /// What the source had, and a file of this kind will not.
    pub fn lost_in(&self, container: Container) -> Vec<String> {
        let mut lost = self.left_out.clone();
        let keeps_id3 = container == Container::Wav && self.chunks.iter().any(|chunk| &chunk.0 == b"id3 ");
        if !keeps_id3 && !self.id3_only.is_empty() {
            lost.push(format!("ID3 frames ({})", self.id3_only.join(" ")));
        }
        if container == Container::Flac {
            let is_described = self.broadcast.as_ref().is_some_and(Broadcast::has_description);
            lost.extend(is_described.then(|| "the Broadcast WAV description".to_owned()));
            let others = self.chunks.iter().filter(|(id, body)| id != b"id3 " && !riff::is_info(id, body));
            lost.extend(others.map(|(id, body)| riff::describe(id, body)));
        }
        let is_first = |&(index, name): &(usize, &String)| !lost[..index].contains(name);
        lost.iter().enumerate().filter(is_first).map(|(_, name)| name.clone()).take(MAX_LEFT_OUT).collect()
    }

    /// The first value of a tag.
    pub fn tag(&self, key: &str) -> Option<&str> {
        self.tags.iter().find(|tag| tag.0 == key).map(|tag| tag.1.as_str())
    }

    /// Removes a tag that is about the file and not the recording, and returns its first value.
    pub(crate) fn take_tag(&mut self, key: &str) -> Option<String> {
        let value = self.tag(key).map(str::to_owned);
        self.tags.retain(|tag| tag.0 != key);
        value
    }

    /// Whether something of this size may be loaded. If not, it is noted as left out.
    pub(crate) fn admits(&mut self, name: &str, bytes: u64) -> bool {
        let fits = bytes <= MAX_ITEM_BYTES && self.tally.admitted_bytes + bytes <= MAX_METADATA_BYTES;
        if fits {
            self.tally.admitted_bytes += bytes;
        } else {
            self.leave_out(format!("an oversized {name} ({:.1} MB)", bytes as f64 / 1e6));
        }
        fits
    }

    pub(crate) fn leave_out(&mut self, name: impl Into<String>) {
        let name = name.into();
        if self.left_out.len() < MAX_LEFT_OUT && !self.left_out.contains(&name) {
            self.left_out.push(name);
        }
    }

    pub(crate) fn add_tag(&mut self, key: &str, value: &str) {
        let tag = (keys::usual_name(key), value.trim_end_matches('\0').replace('\0', "; "));
        self.tally.offered_tags += 1;
        if self.tally.offered_tags > MAX_TAGS {
            self.leave_out(format!("the tags after the first {MAX_TAGS}"));
        } else if self.tags.iter().chain([&tag]).map(|tag| tag.0.len() + tag.1.len()).sum::<usize>() > MAX_TEXT_BYTES {
            self.leave_out(format!("an oversized tag ({:.40})", tag.0));
        } else if !tag.0.is_empty() && !tag.1.is_empty() && !keys::describes_file(&tag.0) && !self.tags.contains(&tag) {
            self.tags.push(tag);
        }
    }

    /// Adds the tags of a poorer source, where a better one has not given them.
    pub(crate) fn add_missing_tags(&mut self, tags: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>) {
        let given = self.tags.len();
        for (key, value) in tags {
            let key = keys::usual_name(key.as_ref());
            if !self.tags[..given].iter().any(|tag| tag.0 == key) {
                self.add_tag(&key, value.as_ref());
            }
        }
    }

    pub(crate) fn add_picture(&mut self, picture: Picture) {
        if self.pictures.len() == MAX_PICTURES {
            self.leave_out(format!("the pictures after the first {MAX_PICTURES}"));
        } else if !picture.data.is_empty() && !self.pictures.contains(&picture) {
            self.pictures.push(picture);
        }
    }

    /// Takes a chunk of a WAV, or one of the same kind from an AIFF.
    pub(crate) fn add_chunk(&mut self, id: [u8; 4], body: Vec<u8>) {
        match &id {
            b"bext" => self.broadcast = Some(Broadcast(body)),
            b"id3 " | b"ID3 " => {
                // ID3 has Unicode and no limits, so it wins over INFO.
                let poorer = std::mem::take(&mut self.tags);
                self.add_id3(&body);
                self.add_missing_tags(poorer);
                self.chunks.push((*b"id3 ", body));
            }
            // Padding, not a chunk.
            _ if !is_name(id) => {}
            _ => {
                if riff::is_info(&id, &body) {
                    self.add_missing_tags(riff::info_tags(&body));
                }
                self.chunks.push((id, body));
            }
        }
    }
}

/// The text of a field that may end in zeros. Older programs write Latin-1.
pub(crate) fn text_of(bytes: &[u8]) -> String {
    let bytes = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
    str::from_utf8(bytes).map_or_else(|_| bytes.iter().copied().map(char::from).collect(), str::to_owned)
}
