//! Matroska and WebM (RFC 9559). We read these ourselves because Symphonia keeps an encoder's padding, hides the tracks
//! that it cannot decode, and loads every frame of the picture.

mod blocks;
mod ebml;
mod entry;
mod tags;

use std::collections::VecDeque;
use std::fs::File;
use std::num::NonZeroUsize;

use self::blocks::{Blocks, CLUSTER};
use self::ebml::{Body, EbmlFile, Element};
use self::entry::Entry;
use super::codecs::Codec;
use super::extent::{Extent, Run};
use super::{Demuxer, Next, Opened, Packet};
use crate::metadata::Metadata;
use crate::{Error, Tracks};

const SEGMENT: u64 = 0x1853_8067;
const INFO: u64 = 0x1549_A966;
const TICK_NANOSECONDS: u64 = 0x2A_D7B1;
const DURATION: u64 = 0x4489;
const TITLE: u64 = 0x7BA9;
const TRACKS: u64 = 0x1654_AE6B;
const TRACK_ENTRY: u64 = 0xAE;
const TAGS: u64 = 0x1254_C367;
const ATTACHMENTS: u64 = 0x1941_A469;
const CHAPTERS: u64 = 0x1043_A770;

/// The most that we hold of the list of tracks.
const MAX_HEADER_BYTES: u64 = 4 << 20;
const MAX_TRACKS: usize = 256;
/// Tracks are interleaved, so a picture that has not begun this many blocks after the sound began later than it.
const MAX_BLOCKS_BEFORE_PICTURE: usize = 256;
/// Half of the longest block that encoders use, at the lowest rate that they use it at.
const MAX_VORBIS_START_SECONDS: f64 = 0.05;

struct Matroska {
    file: EbmlFile,
    blocks: Blocks,
    track: u64,
    stripped_bytes: Vec<u8>,
    sample_rate_hz: u32,
    tick_seconds: f64,
    first_ticks: f64,
    late_start_seconds: f64,
    delay_seconds: f64,
    /// Of the longest track.
    duration_seconds: Option<f64>,
    laced: VecDeque<Packet>,
}

/// The top-level elements other than the clusters.
#[derive(Default)]
struct Headers {
    info: Vec<u8>,
    tracks: Vec<u8>,
    tags: Vec<u8>,
    metadata: Metadata,
}

pub(super) fn open(file: File, wanted: Option<NonZeroUsize>) -> Result<Opened, Error> {
    let mut file = EbmlFile::new(file)?;
    let segment = file.search(0, SEGMENT)?.map(|position| file.element_at(position)).transpose()?.flatten();
    let segment = segment.ok_or_else(|| Error::damaged("it is cut off before the end of its header"))?;
    let Headers { info, tracks, tags, mut metadata } = Headers::read(&mut file, segment)?;
    let entries: Vec<Entry<'_>> = Body(&tracks).all(TRACK_ENTRY).take(MAX_TRACKS).map(Entry).collect();
    if entries.is_empty() {
        return Err(Error::damaged("it has no list of tracks"));
    }
    let sound: Vec<Entry<'_>> = entries.iter().copied().filter(|entry| entry.is_audio()).collect();
    let tracks = Tracks::choose(sound.iter().map(|entry| entry.describe()).collect(), wanted)?;
    let (entry, info) = (sound[tracks.chosen], Body(&info));
    entry.add_channel_mask(&mut metadata);
    tags::add_tags(Body(&tags), entry.uid(), &mut metadata);
    metadata.add_missing_tags([("TITLE", info.text(TITLE))]);
    metadata.take_tag("ITUNSMPB");

    let (blocks, codec) = (Blocks::new(segment), entry.codec());
    let pictures: Vec<u64> = entries.iter().filter(|entry| entry.is_video()).map(|entry| entry.number()).collect();
    let (mut first_ticks, picture_ticks) = first_times(&mut file, blocks.clone(), entry.number(), &pictures)?;
    let tick_seconds = info.number(TICK_NANOSECONDS).unwrap_or(1_000_000).max(1) as f64 * 1e-9;
    let is_opus = matches!(codec, Codec::Opus(_));
    let mut late_start_seconds = (first_ticks - picture_ticks) * tick_seconds;
    // Opus's decoder drops its own delay.
    let mut delay_seconds = if is_opus { 0.0 } else { entry.delay_seconds() };
    if entry.is_vorbis() {
        // Its first packet gives no sound, and that is all the delay there is.
        let second_ticks = second_packet_ticks(&mut file, blocks.clone(), entry.number())?.unwrap_or(first_ticks);
        let silent_seconds = ((second_ticks - first_ticks) * tick_seconds).clamp(0.0, MAX_VORBIS_START_SECONDS);
        late_start_seconds += silent_seconds - std::mem::take(&mut delay_seconds);
        first_ticks += silent_seconds / tick_seconds;
    }
    let demuxer = Matroska {
        file,
        blocks,
        track: entry.number(),
        stripped_bytes: entry.stripped_bytes().unwrap_or_default(),
        sample_rate_hz: if is_opus { 48_000 } else { entry.sample_rate_hz() },
        tick_seconds,
        first_ticks,
        late_start_seconds,
        delay_seconds,
        duration_seconds: info.float(DURATION).map(|ticks| ticks * tick_seconds),
        laced: VecDeque::new(),
    };
    Ok(Opened { demuxer: Box::new(demuxer), codec, tracks, metadata, container: None })
}

impl Headers {
    /// Steps over the clusters, since tags may follow them. A file that was written live has none there.
    fn read(file: &mut EbmlFile, segment: Element) -> Result<Self, Error> {
        let (mut headers, mut position) = (Self::default(), segment.start);
        while let Some(element @ Element { id, start, bytes: Some(bytes) }) = file.element_at(position)? {
            position = start + bytes;
            if position > segment.end().unwrap_or(u64::MAX).min(file.bytes) {
                break;
            }
            match id {
                INFO | TRACKS if bytes > MAX_HEADER_BYTES => return Err(Error::oversized("header", bytes)),
                INFO if headers.info.is_empty() => headers.info = file.read(start, bytes)?,
                TRACKS if headers.tracks.is_empty() => headers.tracks = file.read(start, bytes)?,
                TAGS if headers.metadata.admits("tag", bytes) => headers.tags.extend(file.read(start, bytes)?),
                ATTACHMENTS => tags::add_pictures(file, element, &mut headers.metadata)?,
                CHAPTERS => headers.metadata.leave_out("chapters"),
                CLUSTER if headers.tracks.is_empty() => break,
                _ => {}
            }
        }
        Ok(headers)
    }
}

/// When the sound starts, and when the picture does, which is never if there is none.
fn first_times(file: &mut EbmlFile, mut blocks: Blocks, sound: u64, pictures: &[u64]) -> Result<(f64, f64), Error> {
    let (mut sound_ticks, mut picture_ticks, mut blocks_since_sound) = (None, f64::INFINITY, 0);
    while let Some(block) = blocks.next(file)? {
        if block.track == sound {
            sound_ticks.get_or_insert(block.ticks);
        } else if pictures.contains(&block.track) {
            picture_ticks = picture_ticks.min(block.ticks);
        }
        blocks_since_sound += usize::from(sound_ticks.is_some());
        let is_picture_known = pictures.is_empty() || picture_ticks.is_finite();
        if sound_ticks.is_some() && is_picture_known || blocks_since_sound > MAX_BLOCKS_BEFORE_PICTURE {
            break;
        }
    }
    Ok((sound_ticks.unwrap_or(0.0), picture_ticks))
}

/// When a track's second packet is due, unless it is laced to the first and so has no time of its own.
fn second_packet_ticks(file: &mut EbmlFile, mut blocks: Blocks, track: u64) -> Result<Option<f64>, Error> {
    let mut packets = 0;
    while let Some(block) = blocks.next(file)?.filter(|_| packets <= 1) {
        match packets {
            _ if block.track != track => {}
            0 => packets = block.read(file)?.0.len(),
            _ => return Ok(Some(block.ticks)),
        }
    }
    Ok(None)
}

impl Demuxer for Matroska {
    fn next(&mut self) -> Result<Next, Error> {
        loop {
            if let Some(packet) = self.laced.pop_front() {
                return Ok(Next::Packet(packet));
            }
            let Some(block) = self.blocks.next(&mut self.file)? else {
                return Ok(if self.blocks.is_cut_off { Next::CutOff } else { Next::End });
            };
            if block.track != self.track {
                continue;
            }
            let (packets, padding_nanoseconds) = block.read(&mut self.file)?;
            let restored =
                |data: Vec<u8>| Packet { data: [&self.stripped_bytes[..], &data].concat(), ..Packet::default() };
            self.laced.extend(packets.into_iter().map(restored));
            let padding_frames = (padding_nanoseconds as f64 * 1e-9 * f64::from(self.sample_rate_hz)).round() as u64;
            let seconds = (block.ticks - self.first_ticks) * self.tick_seconds;
            if let Some(first) = self.laced.front_mut() {
                (first.seconds, first.follows_damage) = (Some(seconds), std::mem::take(&mut self.blocks.met_damage));
            }
            self.laced.back_mut().into_iter().for_each(|last| last.trim_frames.1 = padding_frames);
        }
    }

    fn extent(&self, sample_rate_hz: u32) -> Result<Extent, Error> {
        let frames = |seconds: f64| (seconds * f64::from(sample_rate_hz)).round() as u64;
        let mut extent = Extent::default();
        extent.push(Run::Skip, frames(self.delay_seconds));
        let after_start = |seconds: f64| frames(seconds - self.first_ticks * self.tick_seconds);
        extent.frames = self.duration_seconds.map(after_start).filter(|&frames| frames > 0);
        extent.starting_late(self.late_start_seconds, sample_rate_hz)
    }
}
