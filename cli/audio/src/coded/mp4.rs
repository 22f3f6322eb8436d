//! What we need from an M4A's boxes and Symphonia does not tell.

use std::fs::File;
use std::io;
use std::ops::Range;

use crate::chunks::{MAX_CHUNKS, field, read_at};

/// The stretch of an M4A's track that is to be played.
pub(super) struct Edit {
    pub(super) track_id: u32,
    /// In the track's time base.
    pub(super) start: u64,
    /// In the movie's time base, which is often as coarse as a millisecond.
    pub(super) duration: u64,
}

/// The length that the file had before any cut. Symphonia reads none of an M4A whose audio runs past the end.
pub(super) fn uncut_bytes(file: &File) -> io::Result<u64> {
    let audio = boxes(file, 0..i64::MAX as u64, b"mdat")?.pop().filter(|audio| audio.end < i64::MAX as u64);
    Ok(audio.map_or(0, |audio| audio.end).max(file.metadata()?.len()))
}

/// Whether a fragmented M4A lists more packets than the file has bytes. Symphonia would count through them all.
pub(super) fn lists_impossible_packets(file: &File) -> io::Result<bool> {
    let (file_bytes, mut packets) = (file.metadata()?.len(), 0);
    for fragment in boxes(file, 0..file_bytes, b"moof")? {
        for track in boxes(file, fragment, b"traf")? {
            for run in boxes(file, track, b"trun")? {
                packets += u64::from(field(&read_at(file, run.start, 8)?, 4).map_or(0, u32::from_be_bytes));
            }
        }
    }
    Ok(packets > file_bytes)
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
    let end_of_file = file.metadata()?.len();
    for _ in 0..MAX_CHUNKS {
        if position >= end_of_file {
            break;
        }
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
