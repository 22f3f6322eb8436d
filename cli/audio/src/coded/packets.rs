//! A track's packets, decoded one at a time. Silence stands in for damaged and missing ones, so that the rest keeps
//! its timing.

use std::mem;
use std::ops::Range;

use super::codecs::{Codec, Decoder};
use super::{Demuxer, MAX_SILENCE_SECONDS, Next, Packet, Shape, change_of_shape};
use crate::layout::Layout;
use crate::{Error, Spec};

/// A longer packet or loss is more likely a damaged time stamp, or a stream that was joined midway.
pub(super) const MAX_LOSS_FRAMES: u64 = 1 << 19;
/// With this much undecodable in a row the audio is taken to have ended.
const MAX_BAD_RUN_FRAMES: u64 = 1 << 22;
/// After this many packets without one that decodes, the file only happened to look like audio.
const MAX_BAD_FIRST_PACKETS: usize = 32;
/// Time stamps jitter, so the sound may fall this far behind them before it is put right.
const MOST_LAG_SECONDS: f64 = 0.05;
/// A lag that grows in smaller steps is the drift of a clock, and a hole would do more harm.
const LEAST_JUMP_SECONDS: f64 = 0.01;

pub(super) struct Packets {
    pub(super) demuxer: Box<dyn Demuxer>,
    pub(super) shape: Shape,
    pub(super) lost_frames: u64,
    pub(super) gap_frames: u64,
    pub(super) ended_early: bool,
    decoder: Box<dyn Decoder>,
    has_ended: bool,
    bad_run_frames: u64,
    /// The length of the last packet that decoded, which stands in for one that does not.
    usual_frames: u64,
    /// How much has been decoded or filled in, before any trimming.
    position: u64,
    lag_seconds: f64,
    /// What comes before the samples in `planes`.
    silence_frames: u64,
    planes: Vec<Vec<f32>>,
    unread: Range<usize>,
}

impl Packets {
    /// Decodes the first packet too, since only that tells the rate and the channels for certain.
    pub(super) fn open(demuxer: Box<dyn Demuxer>, codec: Codec) -> Result<(Self, Spec, Layout), Error> {
        let mut packets = Self {
            demuxer,
            shape: (0, 0),
            lost_frames: 0,
            gap_frames: 0,
            ended_early: false,
            decoder: codec.decoder()?,
            has_ended: false,
            bad_run_frames: 0,
            usual_frames: 0,
            position: 0,
            lag_seconds: 0.0,
            silence_frames: 0,
            planes: Vec::new(),
            unread: 0..0,
        };
        for bad_packets in 0..MAX_BAD_FIRST_PACKETS {
            let Some(packet) = packets.next_packet()? else {
                if bad_packets == 0 && !packets.ended_early {
                    return Err(Error::NoAudio);
                }
                break;
            };
            let Some(rate_hz) = packets.decoder.decode(&packet, &mut packets.planes)? else {
                packets.lose(packet.frames);
                continue;
            };
            let spec = Spec::plausible(rate_hz, packets.planes.len())?;
            packets.shape = (rate_hz, spec.channels);
            packets.accept(&packet);
            let (sample_format, layout) = packets.decoder.describe();
            return Ok((packets, Spec { sample_format, ..spec }, layout));
        }
        Err(Error::damaged("none of its audio can be decoded"))
    }

    /// Appends up to `most` frames to each of `planes`, and returns how many. That is 0 only at the end.
    pub(super) fn take(&mut self, most: usize, planes: &mut [Vec<f32>]) -> Result<usize, Error> {
        while self.silence_frames == 0 && self.unread.is_empty() && !self.has_ended {
            self.advance()?;
        }
        if self.silence_frames > 0 {
            let count = self.silence_frames.min(most as u64) as usize;
            planes.iter_mut().for_each(|plane| plane.resize(plane.len() + count, 0.0));
            self.silence_frames -= count as u64;
            return Ok(count);
        }
        let count = self.unread.len().min(most);
        for (plane, decoded) in planes.iter_mut().zip(&self.planes).filter(|_| count > 0) {
            plane.extend_from_slice(&decoded[self.unread.start..][..count]);
        }
        self.unread.start += count;
        Ok(count)
    }

    fn advance(&mut self) -> Result<(), Error> {
        let Some(packet) = self.next_packet()? else { return Ok(()) };
        self.lose(packet.lost_frames);
        self.keep_time(&packet)?;
        match self.decoder.decode(&packet, &mut self.planes)? {
            Some(rate_hz) if (rate_hz, self.planes.len()) != self.shape => {
                return Err(change_of_shape(self.shape, (rate_hz, self.planes.len()), self.position));
            }
            Some(_) => self.accept(&packet),
            None if self.bad_run_frames > MAX_BAD_RUN_FRAMES => (self.has_ended, self.ended_early) = (true, true),
            None => {
                let frames = if packet.frames > 0 { packet.frames } else { self.usual_frames };
                self.bad_run_frames += frames.clamp(1024, MAX_LOSS_FRAMES);
                self.lose(frames);
            }
        }
        Ok(())
    }

    fn next_packet(&mut self) -> Result<Option<Packet>, Error> {
        loop {
            match self.demuxer.next()? {
                Next::Packet(packet) => return Ok(Some(packet)),
                Next::Codec(codec) => self.decoder = codec.decoder()?,
                end => {
                    (self.has_ended, self.ended_early) = (true, matches!(end, Next::CutOff));
                    return Ok(None);
                }
            }
        }
    }

    /// Takes the samples that are now in `planes`.
    fn accept(&mut self, packet: &Packet) {
        let frames = self.planes[0].len() as u64;
        let (start, end) = packet.trim_frames;
        self.unread = start.min(frames) as usize..frames.saturating_sub(end) as usize;
        (self.usual_frames, self.bad_run_frames) = (frames, 0);
        self.position += frames;
    }

    fn lose(&mut self, frames: u64) {
        let frames = frames.min(MAX_LOSS_FRAMES);
        self.lost_frames += frames;
        self.put_silence(frames);
    }

    /// Fills the gap before a packet that is due later than the last one ended.
    fn keep_time(&mut self, packet: &Packet) -> Result<(), Error> {
        let Some(seconds) = packet.seconds else { return Ok(()) };
        let rate_hz = f64::from(self.shape.0);
        let lag_seconds = seconds - self.position as f64 / rate_hz - self.decoder.lead_seconds();
        let has_jumped = lag_seconds - mem::replace(&mut self.lag_seconds, lag_seconds) > LEAST_JUMP_SECONDS;
        if has_jumped && (packet.follows_damage || lag_seconds > MOST_LAG_SECONDS) {
            if lag_seconds + (self.gap_frames + self.lost_frames) as f64 / rate_hz > MAX_SILENCE_SECONDS as f64 {
                return Err(Error::damaged("its time stamps ask for more than an hour of silence"));
            }
            let frames = (lag_seconds * rate_hz).round() as u64;
            *if packet.follows_damage { &mut self.lost_frames } else { &mut self.gap_frames } += frames;
            self.put_silence(frames);
            self.lag_seconds = lag_seconds.min(0.0);
        }
        Ok(())
    }

    fn put_silence(&mut self, frames: u64) {
        self.silence_frames += frames;
        self.position += frames;
    }
}
