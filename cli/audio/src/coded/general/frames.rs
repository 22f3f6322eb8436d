//! The frames of an MP3 or raw AAC file. Such files get joined end to end, with tags between the parts. Symphonia would
//! take a picture there for audio, and miss a change of format.

use std::io::{self, Read};

use symphonia::core::io::MediaSourceStream;

use super::rationed::Ration;
use crate::Error;
use crate::chunks::{field, number_at};
use crate::coded::extent::Extent;
use crate::coded::{Demuxer, Next, Packet, Shape, change_of_shape};
use crate::metadata::id3;

/// A header may turn up by chance, but not with this many frames after it.
const CONFIRMING_FRAMES: usize = 2;
/// Room for them, at the greatest length that AAC allows.
const LOOK_AHEAD_BYTES: usize = (CONFIRMING_FRAMES + 1) * 8192;

const MPEG_1_KBPS: [usize; 14] = [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320];
const MPEG_2_KBPS: [usize; 14] = [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160];
const MPEG_1_RATES_HZ: [u32; 3] = [44_100, 48_000, 32_000];
const AAC_RATES_HZ: [u32; 13] =
    [96_000, 88_200, 64_000, 48_000, 44_100, 32_000, 24_000, 22_050, 16_000, 12_000, 11_025, 8000, 7350];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Syntax {
    Mpeg,
    Adts,
}

#[derive(Clone, Copy)]
struct Header {
    shape: Shape,
    frames: u64,
    bytes: usize,
    /// How much of that the decoder must not see.
    wrapping_bytes: usize,
    is_decodable: bool,
}

pub(super) struct Frames {
    stream: MediaSourceStream<'static>,
    ration: Ration,
    syntax: Syntax,
    extent: Extent,
    buffer: Vec<u8>,
    /// How much of `buffer` has been used.
    offset: usize,
    shape: Option<Shape>,
    position: u64,
}

impl Frames {
    pub(super) fn new(stream: MediaSourceStream<'static>, ration: Ration, syntax: Syntax, extent: Extent) -> Self {
        Self { stream, ration, syntax, extent, buffer: Vec::new(), offset: 0, shape: None, position: 0 }
    }

    fn look_ahead(&mut self) -> io::Result<()> {
        if self.buffer.len() - self.offset < LOOK_AHEAD_BYTES {
            self.buffer.drain(..std::mem::take(&mut self.offset));
            self.ration.renew();
            match self.stream.by_ref().take(2 * LOOK_AHEAD_BYTES as u64).read_to_end(&mut self.buffer) {
                Err(error) if error.kind() != io::ErrorKind::UnexpectedEof => return Err(error),
                _ => {}
            }
        }
        Ok(())
    }

    fn skip(&mut self, mut bytes: u64) -> io::Result<()> {
        while bytes > 0 && self.offset < self.buffer.len() {
            let count = bytes.min((self.buffer.len() - self.offset) as u64);
            self.offset += count as usize;
            bytes -= count;
            self.look_ahead()?;
        }
        Ok(())
    }

    fn is_confirmed(&self, first: Header, mut rest: &[u8]) -> bool {
        let mut header = first;
        for _ in 0..CONFIRMING_FRAMES {
            let Some(after) = rest.get(header.bytes..) else { return false };
            match self.syntax.parse(after) {
                Some(next) if next.shape == first.shape => (header, rest) = (next, after),
                _ => return after.is_empty() || tag_bytes(after).is_some(),
            }
        }
        true
    }
}

impl Demuxer for Frames {
    fn next(&mut self) -> Result<Next, Error> {
        let (mut stray_bytes, mut is_between_parts) = (0, self.shape.is_none());
        loop {
            self.look_ahead()?;
            let rest = &self.buffer[self.offset..];
            let is_expected = |header: &Header| stray_bytes == 0 && Some(header.shape) == self.shape;
            let header =
                self.syntax.parse(rest).filter(|header| is_expected(header) || self.is_confirmed(*header, rest));
            let Some(header) = header else {
                if rest.is_empty() {
                    return Ok(Next::End);
                }
                // Amid damage, or a picture, three letters prove nothing.
                let tag = tag_bytes(rest).filter(|_| stray_bytes == 0 || !rest.starts_with(b"TAG"));
                is_between_parts |= tag.is_some();
                stray_bytes = if tag.is_some() { 0 } else { stray_bytes + 1 };
                self.skip(tag.unwrap_or(1))?;
                continue;
            };
            let shape = *self.shape.get_or_insert(header.shape);
            if header.shape != shape {
                return Err(change_of_shape(shape, header.shape, self.position));
            }
            if !header.is_decodable {
                return Err(Error::Foreign("AAC beyond the plain mono or stereo kind".to_owned()));
            }
            let Some(frame) = rest.get(header.wrapping_bytes..header.bytes) else { return Ok(Next::CutOff) };
            self.offset += header.bytes;
            if self.syntax == Syntax::Mpeg && is_summary(frame) {
                (stray_bytes, is_between_parts) = (0, true);
                continue;
            }
            let lost_packets = if is_between_parts { 0 } else { (stray_bytes + header.bytes / 2) / header.bytes };
            let lost_frames = lost_packets as u64 * header.frames;
            self.position += lost_frames + header.frames;
            let packet = Packet { data: frame.to_vec(), frames: header.frames, lost_frames, ..Packet::default() };
            return Ok(Next::Packet(packet));
        }
    }

    fn extent(&self, _: u32) -> Result<Extent, Error> {
        Ok(self.extent.clone())
    }
}

impl Syntax {
    fn parse(self, bytes: &[u8]) -> Option<Header> {
        let head = number_at(bytes, 0, 7).filter(|head| head >> 45 == 0x7FF)?;
        let bits = |first: u32, count: u32| (head >> (56 - first - count) & ((1 << count) - 1)) as usize;
        match (self, bits(11, 2), bits(13, 2)) {
            // MPEG 2.5, 2 and 1, in layer III.
            (Self::Mpeg, version @ (0 | 2 | 3), 1) => {
                let (kbps, frames) = if version == 3 { (MPEG_1_KBPS, 1152) } else { (MPEG_2_KBPS, 576) };
                let rate_hz = MPEG_1_RATES_HZ.get(bits(20, 2))? >> [2, 0, 1, 0][version];
                let bytes = frames * 125 * kbps.get(bits(16, 4).checked_sub(1)?)? / rate_hz as usize + bits(22, 1);
                let shape = (rate_hz, if bits(24, 2) == 3 { 1 } else { 2 });
                Some(Header { shape, frames: frames as u64, bytes, wrapping_bytes: 0, is_decodable: true })
            }
            (Self::Adts, 2 | 3, 0) => {
                let (bytes, wrapping_bytes) = (bits(30, 13), if bits(15, 1) == 1 { 7 } else { 9 });
                let shape = (*AAC_RATES_HZ.get(bits(18, 4))?, bits(23, 3));
                // The low-complexity profile, with one block to a frame.
                let is_decodable = bits(16, 2) == 1 && bits(54, 2) == 0;
                (bytes > wrapping_bytes).then_some(Header { shape, frames: 1024, bytes, wrapping_bytes, is_decodable })
            }
            _ => None,
        }
    }
}

/// The size of the ID3v2, ID3v1 or APE tag that starts here.
fn tag_bytes(rest: &[u8]) -> Option<u64> {
    const APE_IS_HEADER: u8 = 0x20;
    match rest {
        [b'T', b'A', b'G', ..] => Some(128),
        _ if rest.starts_with(b"APETAGEX") => {
            let body = field(rest, 12)
                .map(u32::from_le_bytes)
                .filter(|_| rest.get(23).is_some_and(|flags| flags & APE_IS_HEADER != 0));
            Some(32 + u64::from(body.unwrap_or(0)))
        }
        _ => id3::tag_bytes(rest),
    }
}

/// Whether it is the empty frame in which an encoder sums up the file, after side information of nothing but zeros.
fn is_summary(frame: &[u8]) -> bool {
    let content = frame.iter().skip(6).position(|&byte| byte != 0).map_or(0, |zeros| 6 + zeros);
    (13..=38).contains(&content)
        && field(frame, content).is_some_and(|name| [b"Xing", b"Info", b"VBRI"].contains(&&name))
}
