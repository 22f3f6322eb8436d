//! Which part of a decoded stream is the recording. Lossy encoders add samples at both ends, and say so in several ways.

use std::fs::File;
use std::io;
use std::ops::Range;

use symphonia::core::formats::well_known::{FORMAT_ID_ADTS, FORMAT_ID_CAF, FORMAT_ID_ISOMP4, FORMAT_ID_MP3};
use symphonia::core::units::TimeBase;

use super::packets::Packets;
use crate::chunks::{MAX_CHUNKS, field, read_at};

pub(super) struct Extent {
    /// Frames before the recording.
    delay: u64,
    /// The recording's length, if the file states it.
    pub(super) frames: Option<u64>,
    /// Frames after the recording. Whatever follows them is audio again, as in MP3s that were joined end to end.
    padding: u64,
}

/// The stretch of an M4A's track that is to be played. Symphonia reads past these.
pub(super) struct Edit {
    track_id: u32,
    /// In the track's time base.
    start: u64,
    /// In the movie's time base, which is often as coarse as a millisecond.
    duration: u64,
}

impl Extent {
    pub(super) fn of(packets: &mut Packets, edits: &[Edit]) -> Self {
        let track = &packets.track;
        let frames = track.num_frames.filter(|&frames| frames > 0);
        let stated =
            Self { delay: track.delay.unwrap_or(0).into(), frames, padding: track.padding.unwrap_or(0).into() };
        match packets.format.format_info().format {
            FORMAT_ID_MP3 if track.delay.is_some() => stated,
            // The length is only a guess from the bit rate.
            FORMAT_ID_MP3 | FORMAT_ID_ADTS => Self { delay: 0, frames: None, padding: 0 },
            FORMAT_ID_CAF => stated,
            FORMAT_ID_ISOMP4 => Self::of_itunes(packets).unwrap_or_else(|| Self::of_movie(packets, edits)),
            _ => Self { delay: 0, frames, padding: 0 },
        }
    }

    /// Whether the frame at `position` is part of the recording, and for how many frames that stays so.
    pub(super) fn run_at(&self, position: u64) -> (bool, u64) {
        let end = self.frames.map_or(u64::MAX, |frames| frames.saturating_add(self.delay));
        let runs = [(false, self.delay), (true, end), (false, end.saturating_add(self.padding))];
        let run = runs.into_iter().find(|run| position < run.1);
        run.map_or((true, u64::MAX), |(is_audio, until)| (is_audio, until - position))
    }

    /// Apple's tag holds a zero, the delay, the padding and the length, in hexadecimal.
    fn of_itunes(packets: &mut Packets) -> Option<Self> {
        let tag = packets.tag("ITUNSMPB")?;
        let number = |index| u64::from_str_radix(tag.split_whitespace().nth(index)?, 16).ok();
        Some(Self { delay: number(1)?, padding: number(2)?, frames: Some(number(3).filter(|&frames| frames > 0)?) })
    }

    fn of_movie(packets: &Packets, edits: &[Edit]) -> Self {
        let (track, movie_base) = (&packets.track, packets.format.media_info().time_base);
        let in_frames = |ticks: u64, base: Option<TimeBase>| {
            let seconds = base.map_or(0.0, |base| ticks as f64 * base.numer.get() as f64 / base.denom.get() as f64);
            (seconds * f64::from(packets.spec.sample_rate_hz)).round() as u64
        };
        let edit = edits.iter().find(|edit| edit.track_id == track.id);
        let delay = edit.map_or(0, |edit| in_frames(edit.start, track.time_base));
        let stored = track.duration.map_or(0, |ticks| in_frames(ticks.get(), track.time_base)).saturating_sub(delay);
        // The track's own length is exact, so it wins unless the edit is shorter by more than its rounding.
        let played = edit.map_or(0, |edit| in_frames(edit.duration, movie_base));
        let is_shortened = played > 0 && played.saturating_add(in_frames(1, movie_base)) < stored;
        let frames = if is_shortened { played } else { stored };
        // A fragmented file may hold more than its header counts, so no more than one AAC packet is taken for padding.
        Self { delay, frames: (frames > 0).then_some(frames), padding: stored.saturating_sub(frames) + 1023 }
    }
}

/// The first edit of each track. A file that is not an M4A has none.
pub(super) fn read_edits(file: &File) -> io::Result<Vec<Edit>> {
    let mut edits = Vec::new();
    let Some(movie) = boxes(file, 0..file.metadata()?.len(), b"moov")?.pop() else { return Ok(edits) };
    for track in boxes(file, movie, b"trak")?.into_iter().take(16) {
        let header = boxes(file, track.clone(), b"tkhd")?.pop();
        let list = boxes(file, track, b"edts")?.pop().map(|edts| boxes(file, edts, b"elst")).transpose()?;
        if let Some((header, list)) = header.zip(list.and_then(|mut lists| lists.pop())) {
            edits.extend(parse_edit(&read_at(file, header.start, 24)?, &read_at(file, list.start, 48)?));
        }
    }
    Ok(edits)
}

fn parse_edit(track_header: &[u8], list: &[u8]) -> Option<Edit> {
    // Version 1 of either box has times of 64 bits.
    let track_id = u32::from_be_bytes(field(track_header, if *track_header.first()? == 1 { 20 } else { 12 })?);
    let width = if *list.first()? == 1 { 8 } else { 4 };
    let time = |offset| match width {
        8 => field(list, offset).map(i64::from_be_bytes),
        _ => field(list, offset).map(|time| i32::from_be_bytes(time).into()),
    };
    let entries = (0..u32::from_be_bytes(field(list, 4)?).min(2) as usize).map(|entry| 8 + entry * (2 * width + 4));
    // An entry that starts at -1 is a pause before the track.
    let edit_at =
        |at| Some(Edit { track_id, duration: time(at)?.try_into().ok()?, start: time(at + width)?.try_into().ok()? });
    entries.into_iter().find_map(edit_at)
}

/// The bodies of the boxes called `name` that lie directly in `parent`.
fn boxes(file: &File, parent: Range<u64>, name: &[u8; 4]) -> io::Result<Vec<Range<u64>>> {
    let (mut found, mut position) = (Vec::new(), parent.start);
    for _ in 0..MAX_CHUNKS {
        let head = read_at(file, position, 16)?;
        let (head_bytes, size) = match field(&head, 0).map(u32::from_be_bytes) {
            Some(0) => (8, parent.end - position),
            Some(1) => (16, field(&head, 8).map_or(0, u64::from_be_bytes)),
            size => (8, size.unwrap_or(0).into()),
        };
        if size < head_bytes || size > parent.end - position {
            break;
        }
        if field(&head, 4).as_ref() == Some(name) {
            found.push(position + head_bytes..position + size);
        }
        position += size;
    }
    Ok(found)
}
