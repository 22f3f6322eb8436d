//! Takes over the tags, pictures and chapters that Symphonia finds.

use std::io::Cursor;

use symphonia::core::io::MediaSourceStream;
use symphonia::core::meta::well_known::METADATA_ID_ID3V2;
use symphonia::core::meta::{
    ChapterGroup, ChapterGroupItem, ColorMode, MetadataReader, MetadataRevision, MetadataSideData, RawValue,
    StandardTag, StandardVisualKey, Tag, Visual,
};
use symphonia_metadata::id3v2::Id3v2Reader;
use symphonia_metadata::utils::images::try_get_image_info;

use super::keys::{self, Scheme};
use super::{MAX_LEFT_OUT, Metadata, Picture};
use crate::contain::contain;

const FRONT_COVER: u8 = 3;

impl Metadata {
    /// Adds what is not here yet, so the best source comes first.
    pub(crate) fn add_revision(&mut self, revision: &MetadataRevision) {
        let containers = || [&revision.media].into_iter().chain(revision.per_track.iter().map(|track| &track.metadata));
        let mut texts = Vec::new();
        for tag in containers().flat_map(|container| &container.tags).take(super::MAX_TAGS + 1) {
            let is_id3 = revision.info.metadata == METADATA_ID_ID3V2;
            let key = if is_id3 { key_of_frame(tag) } else { tag.raw.key.clone() };
            match values_of(tag, is_id3) {
                Some(values) if self.admits("tag", values.iter().map(String::len).sum::<usize>() as u64) => {
                    texts.extend(values.into_iter().map(|value| (key.clone(), value)));
                }
                Some(_) => {}
                None if !is_id3 => self.leave_out(format!("the binary tag {:.40}", key)),
                None if self.id3_only.len() < MAX_LEFT_OUT && !self.id3_only.contains(&tag.raw.key) => {
                    self.id3_only.push(tag.raw.key.clone());
                }
                None => {}
            }
        }
        self.add_missing_tags(texts);
        for visual in containers().flat_map(|container| &container.visuals) {
            if self.admits("picture", visual.data.len() as u64) {
                self.add_picture(picture_of(visual));
            }
        }
    }

    /// Keeps chapters as Vorbis comments do.
    pub(crate) fn add_chapters(&mut self, chapters: &ChapterGroup) {
        let items = match &chapters.items[..] {
            [ChapterGroupItem::Group(only)] => &only.items,
            _ => &chapters.items,
        };
        for (number, item) in (1..1000).zip(items) {
            let ChapterGroupItem::Chapter(chapter) = item else { return self.leave_out("chapters") };
            let ms = (chapter.start_time.as_secs_f64() * 1000.0).round() as u64;
            let time = format!("{:02}:{:02}:{:02}.{:03}", ms / 3_600_000, ms / 60_000 % 60, ms / 1000 % 60, ms % 1000);
            self.add_tag(&format!("CHAPTER{number:03}"), &time);
            let is_title =
                |tag: &&Tag| matches!(tag.std, Some(StandardTag::ChapterTitle(_) | StandardTag::TrackTitle(_)));
            if let Some(title) = chapter.tags.iter().find(is_title) {
                self.add_tag(&format!("CHAPTER{number:03}NAME"), &format!("{:.1000}", title.raw.value.to_string()));
            }
        }
    }

    pub(super) fn add_id3(&mut self, tag: &[u8]) {
        let read = || {
            let stream = MediaSourceStream::new(Box::new(Cursor::new(tag)), Default::default());
            Id3v2Reader::try_new(stream, Default::default())?.read_all()
        };
        let Ok(Ok(read)) = contain(read) else { return self.id3_only.push("unreadable".to_owned()) };
        // The chunk was counted already, and holds all of these.
        let counted = std::mem::take(&mut self.tally.admitted_bytes);
        self.add_revision(&read.revision);
        self.tally.admitted_bytes = counted;
        for side_data in &read.side_data {
            if let MetadataSideData::Chapters(chapters) = side_data {
                self.add_chapters(chapters);
            }
        }
    }
}

impl Picture {
    /// `None` unless `data` is an image of a kind that players show.
    pub(crate) fn front_cover(data: Vec<u8>) -> Option<Self> {
        let media_type = contain(|| try_get_image_info(&data)).ok()??.media_type;
        Some(Self { kind: FRONT_COVER, media_type, description: String::new(), data })
    }

    /// Its width and height, and the bits in a pixel.
    pub(crate) fn dimensions(&self) -> Option<(u32, u32, u32)> {
        let image = contain(|| try_get_image_info(&self.data)).ok()??;
        let bits = match image.color_mode {
            ColorMode::Direct(model) => model.bits_per_pixel(),
            ColorMode::Indexed(palette) => palette.bits_per_pixel.get().into(),
        };
        Some((image.dimensions.width, image.dimensions.height, bits))
    }
}

fn key_of_frame(tag: &Tag) -> String {
    let fields = tag.raw.sub_fields.iter().flatten();
    let mut description =
        fields.filter(|field| field.field.ends_with("DESCRIPTION")).map(|field| field.value.to_string());
    match (tag.raw.key.as_str(), description.next_back().filter(|text| !text.is_empty())) {
        ("TXXX" | "TXX" | "COMM" | "COM", Some(description)) => description,
        (frame, _) => keys::key_of(Scheme::Id3, frame).to_owned(),
    }
}

/// `None` for binary data.
fn values_of(tag: &Tag, is_id3: bool) -> Option<Vec<String>> {
    match (&tag.std, &tag.raw.value) {
        // ID3 may give a genre by its number.
        (Some(StandardTag::Genre(genre)), _) if is_id3 => Some(vec![genre.to_string()]),
        // ID3v1's way to give none.
        (Some(StandardTag::TrackNumber(0)), RawValue::UnsignedInt(_)) => Some(Vec::new()),
        (_, RawValue::StringList(values)) => Some(values.to_vec()),
        (_, RawValue::Binary(_) | RawValue::Flag) => None,
        (_, value) => Some(vec![value.to_string()]),
    }
}

fn picture_of(visual: &Visual) -> Picture {
    use StandardVisualKey::*;
    const KINDS: [(StandardVisualKey, u8); 19] = [
        (FileIcon, 1),
        (OtherIcon, 2),
        (FrontCover, FRONT_COVER),
        (BackCover, 4),
        (Leaflet, 5),
        (Media, 6),
        (LeadArtistPerformerSoloist, 7),
        (ArtistPerformer, 8),
        (Conductor, 9),
        (BandOrchestra, 10),
        (Composer, 11),
        (Lyricist, 12),
        (RecordingLocation, 13),
        (RecordingSession, 14),
        (Performance, 15),
        (ScreenCapture, 16),
        (Illustration, 18),
        (BandArtistLogo, 19),
        (PublisherStudioLogo, 20),
    ];
    let short = |text: &str| text.chars().filter(|&c| c != '\0').take(1000).collect::<String>();
    Picture {
        kind: KINDS.iter().find(|kind| Some(kind.0) == visual.usage).map_or(0, |kind| kind.1),
        media_type: short(visual.media_type.as_deref().unwrap_or("image/")),
        description: visual.tags.first().map(|tag| short(&tag.raw.value.to_string())).unwrap_or_default(),
        data: visual.data.to_vec(),
    }
}
