//! Finds boxes in a file or in memory, trusting none of their sizes.

use std::fs::File;
use std::io;
use std::ops::Range;

use crate::Error;
use crate::chunks::{MAX_CHUNKS, field, number_at, read_at};

/// The most that we hold of a box that describes the audio. The packet sizes of four days of AAC fit.
const MAX_TABLE_BYTES: u64 = 64 << 20;

/// Where a box lies in the file.
#[derive(Clone)]
pub(super) struct Place {
    pub(super) name: [u8; 4],
    /// Where its head begins.
    pub(super) start: u64,
    /// It may run past the end of a file that is cut off.
    pub(super) body: Range<u64>,
}

impl Place {
    pub(super) fn bytes(&self) -> u64 {
        self.body.end.saturating_sub(self.body.start)
    }
}

pub(super) struct BoxFile {
    pub(super) file: File,
    pub(super) bytes: u64,
}

impl BoxFile {
    /// The box at `start`, in a parent that ends at `end`.
    pub(super) fn at(&self, start: u64, end: u64) -> io::Result<Option<Place>> {
        if start >= end.min(self.bytes) {
            return Ok(None);
        }
        let head = parse_head(&read_at(&self.file, start, 16)?, end - start);
        Ok(head.map(|(name, body)| Place { name, start, body: start + body.start..start.saturating_add(body.end) }))
    }

    pub(super) fn children(&self, parent: &Place) -> io::Result<Vec<Place>> {
        let (mut found, mut position) = (Vec::new(), parent.body.start);
        while let Some(child) = self.at(position, parent.body.end)? {
            if child.body.end > parent.body.end || found.len() == MAX_CHUNKS {
                break;
            }
            position = child.body.end;
            found.push(child);
        }
        Ok(found)
    }

    /// The first box along a path of names.
    pub(super) fn find(&self, parent: &Place, path: &[&[u8; 4]]) -> io::Result<Option<Place>> {
        let Some((&name, rest)) = path.split_first() else { return Ok(Some(parent.clone())) };
        let child = self.children(parent)?.into_iter().find(|child| &child.name == name);
        child.map_or(Ok(None), |child| self.find(&child, rest))
    }

    pub(super) fn body(&self, place: &Place) -> Result<Vec<u8>, Error> {
        if place.bytes() > MAX_TABLE_BYTES {
            return Err(Error::oversized(&format!("\"{}\" box", place.name.escape_ascii()), place.bytes()));
        }
        Ok(read_at(&self.file, place.body.start, place.bytes())?)
    }

    /// The body of the first box along a path, or nothing if there is none.
    pub(super) fn body_at(&self, parent: &Place, path: &[&[u8; 4]]) -> Result<Vec<u8>, Error> {
        self.find(parent, path)?.map_or(Ok(Vec::new()), |place| self.body(&place))
    }

    /// As [`body_at`](Self::body_at), for a box of which only the first fields matter.
    pub(super) fn start_of(&self, parent: &Place, path: &[&[u8; 4]]) -> io::Result<Vec<u8>> {
        let place = self.find(parent, path)?;
        place.map_or(Ok(Vec::new()), |place| read_at(&self.file, place.body.start, place.bytes().min(1 << 16)))
    }
}

/// The names and bodies of the boxes that `bytes` is made of.
pub(super) fn boxes_in(mut bytes: &[u8]) -> impl Iterator<Item = ([u8; 4], &[u8])> {
    std::iter::from_fn(move || {
        let (name, body) = parse_head(bytes, bytes.len() as u64)?;
        let whole;
        (whole, bytes) = bytes.split_at_checked(body.end.try_into().ok()?)?;
        Some((name, &whole[body.start as usize..]))
    })
}

pub(super) fn box_in<'a>(bytes: &'a [u8], name: &[u8; 4]) -> Option<&'a [u8]> {
    boxes_in(bytes).find(|child| &child.0 == name).map(|child| child.1)
}

/// How wide the times in a box are: version 1 has 64 bits.
pub(super) fn time_bytes(body: &[u8]) -> usize {
    if body.first() == Some(&1) { 8 } else { 4 }
}

/// A box's name, and its body counted from its head. One of no size takes all the `room` that is left.
fn parse_head(head: &[u8], room: u64) -> Option<([u8; 4], Range<u64>)> {
    let body = match number_at(head, 0, 4)? {
        0 => 8..room,
        1 => 16..number_at(head, 8, 8)?,
        size => 8..size,
    };
    Some((field(head, 4)?, body)).filter(|(_, body)| body.start <= body.end)
}
