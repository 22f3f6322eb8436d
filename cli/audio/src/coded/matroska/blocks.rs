//! The blocks in a Matroska file's clusters, and the packets that are laced into one.

use std::io;

use super::ebml::{Body, EbmlFile, Element, variable};
use crate::Error;
use crate::chunks::{big_endian, field};
use crate::coded::MAX_PACKET_BYTES;

pub(super) const EBML_HEADER: u64 = 0x1A45_DFA3;
pub(super) const CLUSTER: u64 = 0x1F43_B675;
const TIMESTAMP: u64 = 0xE7;
const SIMPLE_BLOCK: u64 = 0xA3;
const BLOCK_GROUP: u64 = 0xA0;
const BLOCK: u64 = 0xA1;
const DISCARD_PADDING: u64 = 0x75A2;
/// What else may stand in or between clusters: a void, a checksum, positions, and the other top-level elements.
const PASSED_OVER: [u64; 12] = [
    0xEC,
    0xBF,
    0xA7,
    0xAB,
    0x5854,
    0x114D_9B74,
    0x1549_A966,
    0x1654_AE6B,
    0x1C53_BB6B,
    0x1941_A469,
    0x1043_A770,
    0x1254_C367,
];

pub(super) struct Block {
    pub(super) track: u64,
    pub(super) ticks: f64,
    /// From its flags to its end.
    content: (u64, u64),
    group: Option<Element>,
}

#[derive(Clone)]
pub(super) struct Blocks {
    position: u64,
    /// Where the segment ends, unless it was written live.
    end: Option<u64>,
    cluster_end: Option<u64>,
    cluster_ticks: u64,
    pub(super) is_cut_off: bool,
    /// Set when something had to be stepped over.
    pub(super) met_damage: bool,
}

impl Blocks {
    pub(super) fn new(segment: Element) -> Self {
        Self {
            position: segment.start,
            end: segment.end(),
            cluster_end: None,
            cluster_ticks: 0,
            is_cut_off: false,
            met_damage: false,
        }
    }

    /// The next block of any track. After damage it goes on from the next cluster.
    pub(super) fn next(&mut self, file: &mut EbmlFile) -> Result<Option<Block>, Error> {
        loop {
            let element = file.element_at(self.position)?;
            if element.is_some_and(|element| element.id == EBML_HEADER) {
                return Err(Error::Foreign("several Matroska files joined end to end".to_owned()));
            }
            if self.position >= self.end.unwrap_or(file.bytes) {
                return Ok(None);
            }
            let limit = self.cluster_end.filter(|&end| end > self.position).unwrap_or(u64::MAX).min(file.bytes);
            match element.map(|element| (element, element.end().filter(|&end| end <= limit))) {
                Some((cluster @ Element { id: CLUSTER, .. }, _)) => {
                    (self.position, self.cluster_end) = (cluster.start, cluster.end());
                }
                Some((Element { id: TIMESTAMP, start, bytes: Some(bytes @ ..=8) }, Some(end))) => {
                    (self.position, self.cluster_ticks) = (end, big_endian(&file.read(start, bytes)?));
                }
                Some((element @ Element { id: SIMPLE_BLOCK | BLOCK_GROUP, .. }, Some(end))) => {
                    self.position = end;
                    if let Some(block) = self.block_in(file, element, end)? {
                        return Ok(Some(block));
                    }
                }
                Some((element, Some(end))) if PASSED_OVER.contains(&element.id) => self.position = end,
                // The audio is whole if only the index or the tags after it are cut off.
                Some((Element { id, .. }, None)) if id > 0xFFFF && PASSED_OVER.contains(&id) => return Ok(None),
                _ => {
                    let cluster = file.search(self.position + 1, CLUSTER)?;
                    (self.is_cut_off, self.met_damage) = (cluster.is_none(), true);
                    let Some(position) = cluster else { return Ok(None) };
                    self.position = position;
                }
            }
        }
    }

    fn block_in(&self, file: &mut EbmlFile, outer: Element, end: u64) -> io::Result<Option<Block>> {
        let (mut element, group) = (outer, Some(outer).filter(|outer| outer.id == BLOCK_GROUP));
        let mut position = outer.start;
        while group.is_some() && element.id != BLOCK {
            let child =
                file.element_at(position)?.filter(|child| child.end().is_some_and(|child_end| child_end <= end));
            let Some(child) = child else { return Ok(None) };
            (element, position) = (child, child.end().unwrap_or(end));
        }
        let (head, end) = (file.read(element.start, 10)?, element.end().unwrap_or(end));
        Ok(variable(&head).and_then(|(track, track_bytes)| {
            let ticks = self.cluster_ticks as f64 + f64::from(i16::from_be_bytes(field(&head, track_bytes)?));
            let flags = element.start + track_bytes as u64 + 2;
            (flags < end).then_some(Block { track, ticks, content: (flags, end), group })
        }))
    }
}

impl Block {
    /// Its packets, and how many nanoseconds the encoder added to the last. A damaged block gives one empty packet.
    pub(super) fn read(&self, file: &mut EbmlFile) -> Result<(Vec<Vec<u8>>, u64), Error> {
        let (start, end) = self.group.and_then(|group| Some((group.start, group.end()?))).unwrap_or(self.content);
        if end - start > MAX_PACKET_BYTES {
            return Err(Error::oversized("audio packet", end - start));
        }
        let bytes = file.read(start, end - start)?;
        let content = &bytes[(self.content.0 - start) as usize..(self.content.1 - start) as usize];
        // A negative one would be at the start, which no writer does.
        let padding =
            self.group.and(Body(&bytes).get(DISCARD_PADDING)).filter(|padding| padding.0.first() < Some(&0x80));
        Ok((unlace(content).unwrap_or_else(|| vec![Vec::new()]), padding.map_or(0, |padding| big_endian(padding.0))))
    }
}

fn unlace(content: &[u8]) -> Option<Vec<Vec<u8>>> {
    const NONE: u8 = 0;
    const XIPH: u8 = 1;
    const EQUAL: u8 = 2;
    let (flags, rest) = content.split_first()?;
    let lacing = flags >> 1 & 3;
    if lacing == NONE {
        return Some(vec![rest.to_vec()]);
    }
    if lacing == XIPH {
        return split_xiph(rest).map(|packets| packets.into_iter().map(<[u8]>::to_vec).collect());
    }
    let (&all_but_last, mut rest) = rest.split_first()?;
    let mut sizes: Vec<usize> = Vec::new();
    for _ in 0..all_but_last {
        if lacing == EQUAL {
            sizes.push(rest.len() / (usize::from(all_but_last) + 1));
            continue;
        }
        // After the first, each is a difference, stored with half its range added.
        let (number, length) = variable(rest)?;
        let size =
            sizes.last().map_or(Some(number), |&last| (last as u64 + number + 1).checked_sub(1 << (7 * length - 1)))?;
        sizes.push(usize::try_from(size).ok().filter(|&size| size <= rest.len())?);
        rest = &rest[length..];
    }
    Some(split(rest, &sizes)?.into_iter().map(<[u8]>::to_vec).collect())
}

/// Packets after their count less one, and the sizes of all but the last as sums of bytes.
pub(super) fn split_xiph(bytes: &[u8]) -> Option<Vec<&[u8]>> {
    let (&all_but_last, mut rest) = bytes.split_first()?;
    let next_size = |_| {
        let length = rest.iter().position(|&byte| byte < 255)? + 1;
        Some(rest.split_off(..length)?.iter().copied().map(usize::from).sum())
    };
    let sizes: Vec<usize> = (0..all_but_last).map(next_size).collect::<Option<_>>()?;
    split(rest, &sizes)
}

fn split<'a>(mut bytes: &'a [u8], sizes: &[usize]) -> Option<Vec<&'a [u8]>> {
    let mut packets: Vec<&[u8]> = sizes.iter().map(|&size| bytes.split_off(..size)).collect::<Option<_>>()?;
    packets.push(bytes);
    Some(packets)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_lacing_is_undone() {
        for (head, sizes) in [
            (&[0x02, 2, 255, 255, 255, 35, 255, 245][..], [800, 500, 1000]),
            (&[0x06, 2, 0x43, 0x20, 0x5E, 0xD3], [800, 500, 1000]),
            (&[0x04, 2], [800, 800, 800]),
        ] {
            let packets: Vec<Vec<u8>> = (1..).zip(sizes).map(|(byte, size)| vec![byte; size]).collect();
            assert_eq!(unlace(&[head, &packets.concat()].concat()), Some(packets));
        }
    }
}
