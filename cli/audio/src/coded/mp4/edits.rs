//! A track's edit list: when it starts, and which stretches of it are played.

use super::boxes::time_bytes;
use crate::Error;
use crate::chunks::{MAX_CHUNKS, number_at};
use crate::coded::extent::{Extent, Run};

/// A speed of 1, with 16 bits of fraction.
const NORMAL_SPEED: u64 = 1 << 16;

#[derive(Clone, Copy)]
struct Edit {
    /// `None` for a pause.
    from_seconds: Option<f64>,
    /// In the movie's ticks, which are often as coarse as a millisecond. In a fragmented movie 0 means all the rest.
    seconds: f64,
    has_normal_speed: bool,
}

#[derive(Clone)]
pub(super) struct Edits {
    edits: Vec<Edit>,
    tick_seconds: f64,
}

impl Edits {
    /// From the body of `elst`, if there is one.
    pub(super) fn parse(list: &[u8], movie_tick_seconds: f64, track_tick_seconds: f64) -> Self {
        let width = time_bytes(list);
        let edit = |index: usize| {
            let at = 8 + index * (2 * width + 4);
            let from = Some(number_at(list, at + width, width)?).filter(|from| from >> (8 * width - 1) == 0);
            Some(Edit {
                from_seconds: from.map(|ticks| ticks as f64 * track_tick_seconds),
                seconds: number_at(list, at, width)? as f64 * movie_tick_seconds,
                has_normal_speed: number_at(list, at + 2 * width, 4)? == NORMAL_SPEED,
            })
        };
        let count = number_at(list, 4, 4).unwrap_or(0).min(MAX_CHUNKS as u64) as usize;
        Self { edits: (0..count).map_while(edit).collect(), tick_seconds: movie_tick_seconds }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.edits.iter().all(|edit| edit.from_seconds.is_none())
    }

    /// Whether it does no more than drop an encoder's additions.
    pub(super) fn is_plain(&self) -> bool {
        self.played().count() <= 1
    }

    /// When the track is first heard or seen, if its first packet is due at `first_seconds`.
    pub(super) fn start_seconds(&self, first_seconds: f64) -> f64 {
        let pause: f64 =
            self.edits.iter().take_while(|edit| edit.from_seconds.is_none()).map(|edit| edit.seconds).sum();
        let from = self.played().next().and_then(|edit| edit.from_seconds).unwrap_or(0.0);
        pause + (first_seconds - from).max(0.0)
    }

    /// What to play, from its start on, of a track whose packets span these times.
    pub(super) fn extent(&self, stored_seconds: (f64, f64), sample_rate_hz: u32) -> Result<Extent, Error> {
        let frames = |seconds: f64| (seconds * f64::from(sample_rate_hz)).round() as u64;
        let (mut position, stored_end, rounding) =
            (frames(stored_seconds.0), frames(stored_seconds.1), frames(self.tick_seconds));
        let whole = Edit { from_seconds: Some(0.0), seconds: 0.0, has_normal_speed: true };
        let (mut extent, mut length) = (Extent::default(), 0u64);
        for (index, edit) in self.played().chain(self.is_empty().then_some(whole)).enumerate() {
            let Some(from) = edit.from_seconds.map(frames) else {
                extent.push(Run::Silence, frames(edit.seconds));
                length = length.saturating_add(frames(edit.seconds));
                continue;
            };
            if !edit.has_normal_speed || (index > 0 && from.saturating_add(rounding) < position) {
                return Err(Error::Foreign("a movie whose edits reorder its sound or change its speed".to_owned()));
            }
            // The track's own length is exact, so it wins unless the edit is shorter by more than its rounding.
            let end = from.saturating_add(frames(edit.seconds));
            let end = if edit.seconds > 0.0 && end.saturating_add(rounding) < stored_end { end } else { stored_end };
            let kept = end.saturating_sub(from.max(position));
            extent.push(Run::Skip, from.saturating_sub(position));
            extent.push(Run::Keep, kept);
            (position, length) = (position.max(from).max(end), length.saturating_add(kept));
        }
        if stored_seconds.1 > stored_seconds.0 {
            extent.push(Run::Skip, u64::MAX);
            extent.frames = Some(length);
        }
        Ok(extent)
    }

    fn played(&self) -> impl Iterator<Item = Edit> {
        let last = self.edits.iter().rposition(|edit| edit.from_seconds.is_some());
        self.edits[..last.map_or(0, |last| last + 1)].iter().copied().skip_while(|edit| edit.from_seconds.is_none())
    }
}
