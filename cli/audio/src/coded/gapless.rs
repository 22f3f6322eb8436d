//! Which part of a decoded stream is the recording. Lossy encoders add samples at both ends, and say so in several ways.

use symphonia::core::formats::well_known::{FORMAT_ID_ADTS, FORMAT_ID_CAF, FORMAT_ID_ISOMP4, FORMAT_ID_MP3};
use symphonia::core::units::TimeBase;

use super::mp4::Edit;
use super::packets::Packets;

pub(super) struct Extent {
    /// Frames before the recording.
    delay: u64,
    /// The recording's length, if the file states it.
    pub(super) frames: Option<u64>,
    /// Frames after the recording. Whatever follows them is audio again, as in MP3s that were joined end to end.
    padding: u64,
}

impl Extent {
    pub(super) fn of(packets: &mut Packets, edits: &[Edit]) -> Self {
        let track = &packets.track;
        let frames = track.num_frames.filter(|&frames| frames > 0);
        let stated =
            Self { delay: track.delay.unwrap_or(0).into(), frames, padding: track.padding.unwrap_or(0).into() };
        match packets.format.format_info().format {
            FORMAT_ID_MP3 | FORMAT_ID_CAF if track.delay.is_some() => stated,
            // The length is then a guess from the bit rate or, in ffmpeg's CAF, from the number of packets.
            FORMAT_ID_MP3 | FORMAT_ID_CAF | FORMAT_ID_ADTS => Self { delay: 0, frames: None, padding: 0 },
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
