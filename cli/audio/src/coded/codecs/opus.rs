//! Opus (RFC 6716), with the header of RFC 7845.

use opus_pure::{MAX_PACKET_SAMPLES, OpusMSDecoder};

use super::Decoder;
use crate::chunks::field;
use crate::coded::Packet;
use crate::contain::contain;
use crate::layout::Layout;
use crate::{Error, SampleFormat};

/// Opus always decodes to this, whatever went in.
const RATE_HZ: u32 = 48_000;
/// In a channel mapping, a channel of silence.
const SILENT: u8 = 255;

pub(in crate::coded) struct OpusHead {
    /// How much the encoder added at the start. The decoder drops it.
    pub(in crate::coded) pre_skip_frames: u16,
    /// In 256ths of a decibel.
    gain: i16,
    family: u8,
    streams: usize,
    stereo_streams: usize,
    /// For each channel, its place among those of the streams.
    mapping: Vec<u8>,
}

impl OpusHead {
    /// From Ogg or Matroska.
    pub(in crate::coded) fn parse(header: &[u8]) -> Result<Self, Error> {
        Self::read(header.strip_prefix(b"OpusHead").unwrap_or_default(), u16::from_le_bytes)
    }

    /// From an MP4's `dOps` box, which has the same fields in the other byte order.
    pub(in crate::coded) fn parse_mp4(body: &[u8]) -> Result<Self, Error> {
        Self::read(body, u16::from_be_bytes)
    }

    fn read(fields: &[u8], short: fn([u8; 2]) -> u16) -> Result<Self, Error> {
        let read = || {
            let (channels, family) = (*fields.get(1)?, *fields.get(10)?);
            let (streams, stereo_streams, mapping) = match family {
                0 => (1, channels.checked_sub(1)?, (0..channels).collect()),
                _ => (*fields.get(11)?, *fields.get(12)?, fields.get(13..13 + usize::from(channels))?.to_vec()),
            };
            let (pre_skip_frames, gain) = (short(field(fields, 2)?), short(field(fields, 8)?).cast_signed());
            let (streams, stereo_streams) = (streams.into(), stereo_streams.into());
            Some(Self { pre_skip_frames, gain, family, streams, stereo_streams, mapping })
        };
        read().ok_or_else(|| Error::damaged("its Opus header is incomplete"))
    }
}

pub(super) struct Opus {
    head: OpusHead,
    decoder: OpusMSDecoder,
    /// For each of the file's channels, the decoder's channel, unless it is silent.
    sources: Vec<Option<usize>>,
    frames_to_skip: usize,
    interleaved: Vec<f32>,
}

impl Opus {
    pub(super) fn new(head: OpusHead) -> Result<Self, Error> {
        // The decoder splits packets only into the usual sets of streams. The mapping from those is ours to apply.
        let coded_channels = head.streams + head.stereo_streams;
        let fits = |decoder: &OpusMSDecoder| decoder.layout().nb_streams == head.streams;
        let decoder_for = |family| OpusMSDecoder::new(RATE_HZ as i32, coded_channels, family).ok().filter(fits);
        let decoder = [0, 1, 255].into_iter().find_map(decoder_for).filter(|_| matches!(head.family, 0..=2 | 255));
        let decoder = decoder.ok_or_else(|| Error::Foreign("Opus with an unusual channel mapping".to_owned()))?;
        let source_of = |&place: &u8| match decoder.layout().mapping.iter().position(|&theirs| theirs == place) {
            None if place != SILENT => Err(Error::damaged("its Opus header maps a channel to no stream")),
            source => Ok(source),
        };
        let sources = head.mapping.iter().map(source_of).collect::<Result<_, _>>()?;
        let (frames_to_skip, interleaved) =
            (head.pre_skip_frames.into(), vec![0.0; MAX_PACKET_SAMPLES * coded_channels]);
        Ok(Self { head, decoder, sources, frames_to_skip, interleaved })
    }
}

impl Decoder for Opus {
    fn decode(&mut self, packet: &Packet, planes: &mut Vec<Vec<f32>>) -> Result<Option<u32>, Error> {
        let frames = opus_pure::packet::samples_48k(&packet.data).ok().filter(|&frames| frames <= MAX_PACKET_SAMPLES);
        let decode = || self.decoder.decode(&packet.data, frames?, &mut self.interleaved).ok();
        let Some(frames) = contain(decode)? else { return Ok(None) };
        let skipped = self.frames_to_skip.min(frames);
        self.frames_to_skip -= skipped;

        let gain = 10f32.powf(f32::from(self.head.gain) / (256.0 * 20.0));
        let frames = self.interleaved.chunks_exact(self.decoder.channels()).take(frames).skip(skipped);
        planes.resize(self.sources.len(), Vec::new());
        for (plane, source) in planes.iter_mut().zip(&self.sources) {
            plane.clear();
            plane.extend(frames.clone().map(|frame| source.map_or(0.0, |channel| gain * frame[channel])));
        }
        Ok(Some(RATE_HZ))
    }

    fn describe(&self) -> (SampleFormat, Layout) {
        let layout = match self.head.family {
            0 | 1 => Layout::of_vorbis(self.sources.len()),
            // Ambisonics.
            2 => Layout::Foreign,
            _ => Layout::Unstated,
        };
        (SampleFormat::Float32, layout)
    }

    fn lead_seconds(&self) -> f64 {
        f64::from(self.head.pre_skip_frames) / f64::from(RATE_HZ)
    }
}
