//! Where a track's packets lie, by the tables in the movie's header.

use super::Span;
use super::boxes::{BoxFile, Place};
use crate::Error;
use crate::chunks::number_at;

/// Uncompressed audio lists each frame as a packet. They are read together, up to this much.
const MOST_JOINED_BYTES: u64 = 1 << 16;

/// Rows of big-endian numbers.
struct Rows {
    body: Vec<u8>,
    /// Where the first is. Their count stands just before.
    start: usize,
    row_bytes: usize,
}

impl Rows {
    fn new(body: Vec<u8>, start: usize, row_bytes: usize) -> Self {
        Self { body, start, row_bytes }
    }

    fn count(&self) -> u64 {
        number_at(&self.body, self.start - 4, 4).unwrap_or(0)
    }

    fn get(&self, row: u64, offset: usize, width: usize) -> Option<u64> {
        let at = usize::try_from(row).ok()?.checked_mul(self.row_bytes)?.checked_add(self.start + offset)?;
        number_at(&self.body, at, width).filter(|_| row < self.count())
    }

    /// Of a row that holds a count of packets and the duration of each.
    fn pair(&self, row: u64) -> Option<(u64, u64)> {
        self.get(row, 0, 4).zip(self.get(row, 4, 4))
    }
}

pub(super) struct Table {
    chunk_offsets: Rows,
    /// From which chunk on, counted from 1, each has how many packets.
    chunk_lengths: Rows,
    sizes: Rows,
    /// The size of every packet, or 0 if they differ.
    common_size: u64,
    durations: Rows,
    is_joined: bool,
    next_chunk: u64,
    length_row: u64,
    packets_left_in_chunk: u64,
    next_packet: u64,
    offset: u64,
    duration_row: u64,
    packets_done_in_row: u64,
}

impl Table {
    /// `frame_bytes` is for uncompressed audio.
    pub(super) fn read(file: &BoxFile, tables: &Place, frame_bytes: Option<u64>) -> Result<Self, Error> {
        let chunk_offsets = match file.find(tables, &[b"co64"])? {
            Some(long) => Rows::new(file.body(&long)?, 8, 8),
            None => Rows::new(file.body_at(tables, &[b"stco"])?, 8, 4),
        };
        if file.find(tables, &[b"stz2"])?.is_some() {
            return Err(Error::Foreign("an MP4 with compact packet sizes".to_owned()));
        }
        let sizes = Rows::new(file.body_at(tables, &[b"stsz"])?, 12, 4);
        let common_size = number_at(&sizes.body, 4, 4).unwrap_or(0);
        let joined_size = frame_bytes.filter(|_| common_size > 0).map(|frame_bytes| frame_bytes.max(common_size));
        Ok(Self {
            chunk_offsets,
            chunk_lengths: Rows::new(file.body_at(tables, &[b"stsc"])?, 8, 12),
            sizes,
            // QuickTime gives 1 as the size of an uncompressed frame.
            common_size: joined_size.unwrap_or(common_size),
            durations: Rows::new(file.body_at(tables, &[b"stts"])?, 8, 8),
            is_joined: joined_size.is_some(),
            next_chunk: 0,
            length_row: 0,
            packets_left_in_chunk: 0,
            next_packet: 0,
            offset: 0,
            duration_row: 0,
            packets_done_in_row: 0,
        })
    }

    pub(super) fn total_ticks(&self) -> u64 {
        let rows = (0..).map_while(|row| self.durations.pair(row));
        rows.map(|(packets, ticks)| packets * ticks).fold(0, u64::saturating_add)
    }

    /// Whether every packet that it counts has been given a place.
    pub(super) fn is_used_up(&self) -> bool {
        self.next_packet >= self.sizes.count()
    }

    pub(super) fn next(&mut self) -> Option<Span> {
        let packets_left = self.sizes.count().checked_sub(self.next_packet).filter(|&left| left > 0)?;
        while self.packets_left_in_chunk == 0 {
            self.offset = self.chunk_offsets.get(self.next_chunk, 0, self.chunk_offsets.row_bytes)?;
            self.next_chunk += 1;
            while self.chunk_lengths.get(self.length_row + 1, 0, 4).is_some_and(|first| first <= self.next_chunk) {
                self.length_row += 1;
            }
            self.packets_left_in_chunk = self.chunk_lengths.get(self.length_row, 4, 4)?;
        }
        let size = if self.common_size > 0 { self.common_size } else { self.sizes.get(self.next_packet, 0, 4)? };
        let most = if self.is_joined { (MOST_JOINED_BYTES / size).max(1) } else { 1 };
        let packets = most.min(self.packets_left_in_chunk).min(packets_left);
        let span = Span { offset: self.offset, bytes: packets * size, ticks: self.ticks_of_next(packets) };
        self.offset = self.offset.saturating_add(span.bytes);
        self.next_packet += packets;
        self.packets_left_in_chunk -= packets;
        Some(span)
    }

    fn ticks_of_next(&mut self, mut packets: u64) -> u64 {
        let mut total = 0;
        while let Some((in_row, ticks)) = self.durations.pair(self.duration_row).filter(|_| packets > 0) {
            let taken = packets.min(in_row - self.packets_done_in_row);
            total += taken * ticks;
            packets -= taken;
            self.packets_done_in_row += taken;
            if self.packets_done_in_row == in_row {
                (self.duration_row, self.packets_done_in_row) = (self.duration_row + 1, 0);
            }
        }
        total
    }
}
