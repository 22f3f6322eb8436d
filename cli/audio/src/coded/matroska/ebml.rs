//! The elements of EBML (RFC 8794), in a file or in memory, trusting none of their sizes.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek};

use crate::chunks::big_endian;
use crate::metadata::text_of;

#[derive(Clone, Copy)]
pub(super) struct Element {
    pub(super) id: u64,
    /// Where its body begins.
    pub(super) start: u64,
    /// `None` if it was written live, before its size was known.
    pub(super) bytes: Option<u64>,
}

impl Element {
    pub(super) fn end(self) -> Option<u64> {
        self.bytes.map(|bytes| self.start + bytes)
    }
}

pub(super) struct EbmlFile {
    reader: BufReader<File>,
    position: u64,
    pub(super) bytes: u64,
}

impl EbmlFile {
    pub(super) fn new(mut file: File) -> io::Result<Self> {
        file.rewind()?;
        Ok(Self { bytes: file.metadata()?.len(), reader: BufReader::new(file), position: 0 })
    }

    /// The element whose head is at `position`, unless that is no head.
    pub(super) fn element_at(&mut self, position: u64) -> io::Result<Option<Element>> {
        let head = parse_head(&self.read(position, 12)?);
        Ok(head.map(|(id, bytes, head_bytes)| Element { id, start: position + head_bytes as u64, bytes }))
    }

    /// At most `count` bytes from `position` on.
    pub(super) fn read(&mut self, position: u64, count: u64) -> io::Result<Vec<u8>> {
        self.seek(position)?;
        let mut bytes = vec![0; count.min(self.bytes - self.position) as usize];
        self.reader.read_exact(&mut bytes)?;
        self.position += bytes.len() as u64;
        Ok(bytes)
    }

    /// Where the next element with this four-byte id may begin.
    pub(super) fn search(&mut self, position: u64, id: u64) -> io::Result<Option<u64>> {
        self.seek(position)?;
        let mut window = 0u32;
        while let Some(&byte) = self.reader.fill_buf()?.first().filter(|_| self.position < self.bytes) {
            self.reader.consume(1);
            self.position += 1;
            window = window << 8 | u32::from(byte);
            if u64::from(window) == id {
                return Ok(Some(self.position - 4));
            }
        }
        Ok(None)
    }

    fn seek(&mut self, position: u64) -> io::Result<()> {
        let position = position.min(self.bytes);
        self.reader.seek_relative(position as i64 - self.position as i64)?;
        self.position = position;
        Ok(())
    }
}

/// The body of an element that holds others.
#[derive(Clone, Copy, Default)]
pub(super) struct Body<'a>(pub(super) &'a [u8]);

impl<'a> Body<'a> {
    pub(super) fn all(self, wanted: u64) -> impl Iterator<Item = Self> {
        let mut rest = self.0;
        let children = std::iter::from_fn(move || {
            let (id, bytes, head_bytes) = parse_head(rest)?;
            let body;
            (body, rest) = rest[head_bytes..].split_at_checked(bytes?.try_into().ok()?)?;
            Some((id, Self(body)))
        });
        children.filter(move |child| child.0 == wanted).map(|child| child.1)
    }

    pub(super) fn get(self, id: u64) -> Option<Self> {
        self.all(id).next()
    }

    pub(super) fn number(self, id: u64) -> Option<u64> {
        self.get(id).map(|body| big_endian(body.0))
    }

    pub(super) fn float(self, id: u64) -> Option<f64> {
        let bytes = self.get(id)?.0;
        let short = bytes.try_into().map(f32::from_be_bytes).map(f64::from);
        short.or(bytes.try_into().map(f64::from_be_bytes)).ok()
    }

    pub(super) fn text(self, id: u64) -> String {
        text_of(self.get(id).unwrap_or_default().0)
    }
}

/// A number of variable length, and that length, which the zeros before its first one give.
pub(super) fn variable(bytes: &[u8]) -> Option<(u64, usize)> {
    let length = Some(bytes.first()?.leading_zeros() as usize + 1).filter(|&length| length <= 8)?;
    Some((big_endian(bytes.get(..length)?) ^ 1 << (7 * length), length))
}

/// An element's id and size, and how many bytes they take.
fn parse_head(head: &[u8]) -> Option<(u64, Option<u64>, usize)> {
    let (_, id_bytes) = variable(head).filter(|id| id.1 <= 4)?;
    let (size, size_bytes) = variable(&head[id_bytes..])?;
    let is_unknown = size == (1 << (7 * size_bytes)) - 1;
    Some((big_endian(&head[..id_bytes]), (!is_unknown).then_some(size), id_bytes + size_bytes))
}
