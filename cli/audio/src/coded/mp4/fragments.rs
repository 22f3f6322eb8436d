//! Where a track's packets lie in a fragmented movie, as browsers, screen recorders and streaming services write it.

use super::Span;
use super::boxes::{BoxFile, Place, box_in, boxes_in, time_bytes};
use crate::Error;
use crate::chunks::number_at;

/// A fragment lasts seconds. This many packets of AAC last six hours.
const MAX_PACKETS: u64 = 1 << 20;

// The flags of `tfhd`.
const HAS_BASE: u64 = 1;
const HAS_DESCRIPTION: u64 = 2;
const HAS_DEFAULT_TICKS: u64 = 8;
const HAS_DEFAULT_SIZE: u64 = 0x10;
const BASE_IS_FRAGMENT: u64 = 0x2_0000;
// The flags of `trun`.
const HAS_OFFSET: u64 = 1;
const HAS_FIRST_FLAGS: u64 = 4;
const HAS_TICKS: u64 = 0x100;
const HAS_SIZES: u64 = 0x200;
const HAS_FLAGS: u64 = 0x400;
const HAS_TIME_OFFSETS: u64 = 0x800;

/// One track's share of a fragment.
#[derive(Default)]
pub(super) struct Fragment {
    /// When its first packet is due, if it says.
    pub(super) start_ticks: Option<u64>,
    pub(super) spans: Vec<Span>,
}

#[derive(Clone)]
pub(super) struct Fragments {
    /// The body of `mvex`, which has each track's defaults.
    defaults: Vec<u8>,
    track_id: u64,
    position: u64,
}

impl Fragments {
    pub(super) fn new(defaults: Vec<u8>, track_id: u64) -> Self {
        Self { defaults, track_id, position: 0 }
    }

    /// The next fragment that has packets of this track.
    pub(super) fn next(&mut self, file: &BoxFile) -> Result<Option<Fragment>, Error> {
        while let Some(place) = file.at(self.position, file.bytes)?.filter(|_| !self.defaults.is_empty()) {
            self.position = place.body.end;
            if &place.name == b"moof" && place.body.end <= file.bytes {
                let fragment = self.parse(&file.body(&place)?, &place, MAX_PACKETS.min(file.bytes));
                let fragment = fragment
                    .ok_or_else(|| Error::damaged("a fragment is incomplete, or lists more packets than it has"))?;
                if !fragment.spans.is_empty() {
                    return Ok(Some(fragment));
                }
            }
        }
        Ok(None)
    }

    fn parse(&self, body: &[u8], place: &Place, most_packets: u64) -> Option<Fragment> {
        let (mut fragment, mut offset, mut packets) = (Fragment::default(), place.start, 0);
        for (_, track) in boxes_in(body).filter(|child| &child.0 == b"traf") {
            let mut header = Fields::new(box_in(track, b"tfhd")?)?;
            let id = header.next(4)?;
            let defaults =
                boxes_in(&self.defaults).find(|(name, body)| name == b"trex" && number_at(body, 4, 4) == Some(id));
            let default_at = |at| defaults.and_then(|defaults| number_at(defaults.1, at, 4)).unwrap_or(0);
            // Unless it says otherwise, a track's data follows that of the track before.
            let base =
                header.next_or(HAS_BASE, 8, if header.flags & BASE_IS_FRAGMENT == 0 { offset } else { place.start })?;
            header.next_or(HAS_DESCRIPTION, 4, 0)?;
            let default_ticks = header.next_or(HAS_DEFAULT_TICKS, 4, default_at(12))?;
            let default_size = header.next_or(HAS_DEFAULT_SIZE, 4, default_at(16))?;
            if id == self.track_id && fragment.spans.is_empty() {
                fragment.start_ticks = box_in(track, b"tfdt").and_then(|time| number_at(time, 4, time_bytes(time)));
            }
            offset = base;
            for (_, run) in boxes_in(track).filter(|child| &child.0 == b"trun") {
                let mut run = Fields::new(run)?;
                let count = run.next(4)?;
                if run.flags & HAS_OFFSET != 0 {
                    offset = base.checked_add_signed((run.next(4)? as i32).into())?;
                }
                run.next_or(HAS_FIRST_FLAGS, 4, 0)?;
                packets += count;
                if packets > most_packets {
                    return None;
                }
                for _ in 0..count {
                    let (ticks, bytes) =
                        (run.next_or(HAS_TICKS, 4, default_ticks)?, run.next_or(HAS_SIZES, 4, default_size)?);
                    run.next_or(HAS_FLAGS, 4, 0).and(run.next_or(HAS_TIME_OFFSETS, 4, 0))?;
                    fragment.spans.extend((id == self.track_id).then_some(Span { offset, bytes, ticks }));
                    offset = offset.checked_add(bytes)?;
                }
            }
        }
        Some(fragment)
    }
}

/// The fields of a box, whose flags say which of them are there.
struct Fields<'a> {
    flags: u64,
    rest: &'a [u8],
}

impl<'a> Fields<'a> {
    fn new(body: &'a [u8]) -> Option<Self> {
        Some(Self { flags: number_at(body, 1, 3)?, rest: &body[4..] })
    }

    fn next(&mut self, width: usize) -> Option<u64> {
        number_at(self.rest.split_off(..width)?, 0, width)
    }

    fn next_or(&mut self, flag: u64, width: usize, default: u64) -> Option<u64> {
        if self.flags & flag == 0 { Some(default) } else { self.next(width) }
    }
}
