//! Audio that comes in packets: a demuxer finds them, a codec decodes them, and an [`Extent`] says what to keep.

mod codecs;
mod extent;
mod general;
mod matroska;
mod mp4;
mod packets;

use std::fs::File;
use std::num::NonZeroUsize;

use self::codecs::Codec;
use self::extent::{Extent, Run};
use self::packets::Packets;
use crate::kinds::Kind;
use crate::layout::Layout;
use crate::metadata::{MASK_TAG, Metadata, TIME_STAMP_TAG};
use crate::reader::{Description, Source};
use crate::tracks::channels_in_words;
use crate::{Broadcast, Container, Error, Flaw, Spec, Tracks};

/// Far more than any codec's packet, or a block of uncompressed audio.
const MAX_PACKET_BYTES: u64 = 8 << 20;
/// With more silence than this before or inside the sound, the time stamps are taken to be damaged.
const MAX_SILENCE_SECONDS: u64 = 3600;

/// One audio track of a container.
trait Demuxer: Send {
    fn next(&mut self) -> Result<Next, Error>;
    /// Asked once the first packet has told the rate for certain.
    fn extent(&self, sample_rate_hz: u32) -> Result<Extent, Error>;
}

enum Next {
    Packet(Packet),
    /// Another stream is chained to this one.
    Codec(Codec),
    End,
    /// The file stops in the middle of something.
    CutOff,
}

#[derive(Default)]
struct Packet {
    data: Vec<u8>,
    /// How long the container says it is, or 0.
    frames: u64,
    /// How much audio the container knows to have lost just before it.
    lost_frames: u64,
    /// When it is due, from the first packet, in a container that may leave gaps.
    seconds: Option<f64>,
    /// The container was damaged just before it, so any gap is a loss.
    follows_damage: bool,
    /// What the encoder added at its start and at its end.
    trim_frames: (u64, u64),
}

/// What a container has to say before any audio is decoded.
struct Opened {
    demuxer: Box<dyn Demuxer>,
    codec: Codec,
    tracks: Tracks,
    metadata: Metadata,
    container: Option<Container>,
}

/// A sample rate and a channel count.
type Shape = (u32, usize);

fn change_of_shape(from: Shape, to: Shape, frames: u64) -> Error {
    let seconds = frames as f64 / f64::from(from.0);
    let [from, to] = [from, to].map(|(rate_hz, channels)| format!("{} at {rate_hz} Hz", channels_in_words(channels)));
    Error::Foreign(format!("a recording that changes after {seconds:.2} s from {from} to {to}"))
}

/// Cuts decoded packets into blocks, leaving out what the encoder added at each end.
pub(crate) struct CodedReader {
    packets: Packets,
    extent: Extent,
    frames_read: u64,
}

impl CodedReader {
    pub(crate) fn open(file: File, kind: Kind, track: Option<NonZeroUsize>) -> Result<(Self, Description), Error> {
        Self::new(match kind {
            Kind::Mp4 => mp4::open(file, track),
            Kind::Matroska => matroska::open(file, track),
            _ => general::open(file, u64::MAX, track),
        }?)
    }

    /// For the first `bytes` of a compressed WAV or CAF, whose chunks have been read already.
    pub(crate) fn open_after(file: File, header: Description, bytes: u64) -> Result<(Self, Description), Error> {
        let (reader, mut description) = Self::new(general::open(file, bytes, None)?)?;
        description.spec.metadata = header.spec.metadata;
        Ok((reader, description))
    }

    fn new(Opened { demuxer, codec, tracks, mut metadata, container }: Opened) -> Result<(Self, Description), Error> {
        let (packets, spec, layout) = Packets::open(demuxer, codec).map_err(|error| tracks.explain(error))?;
        let extent = packets.demuxer.extent(spec.sample_rate_hz)?;

        let hexadecimal = |text: String| u32::from_str_radix(text.get(2..)?, 16).ok();
        let layout = metadata.take_tag(MASK_TAG).and_then(hexadecimal).map_or(layout, Layout::of_mask);
        metadata.broadcast = metadata.take_tag(TIME_STAMP_TAG).and_then(|text| text.parse().ok()).map(Broadcast::at);
        let (frames, late_start_frames) = (extent.frames, extent.late_start_frames());
        let description =
            Description { spec: Spec { metadata, ..spec }, layout, container, frames, tracks, late_start_frames };
        Ok((Self { packets, extent, frames_read: 0 }, description))
    }
}

impl Source for CodedReader {
    fn read(&mut self, frames: usize, planes: &mut [Vec<f32>]) -> Result<(), Error> {
        planes.iter_mut().for_each(Vec::clear);
        while planes[0].len() < frames {
            let (run, length) = self.extent.current();
            let most = length.min((frames - planes[0].len()) as u64) as usize;
            let count = match run {
                Run::Keep => self.packets.take(most, planes)?,
                Run::Skip => self.packets.take(most, &mut [])?,
                Run::Silence => {
                    planes.iter_mut().for_each(|plane| plane.resize(plane.len() + most, 0.0));
                    most
                }
            };
            if count == 0 {
                break;
            }
            self.extent.advance(count as u64);
        }
        self.frames_read += planes[0].len() as u64;
        Ok(())
    }

    fn flaws(&self) -> Vec<Flaw> {
        let Packets { shape, lost_frames, gap_frames, ended_early, .. } = self.packets;
        let seconds = |frames: u64| frames as f64 / f64::from(shape.0);
        let is_short = self.extent.is_length_exact && self.extent.frames > Some(self.frames_read);
        let flaws = [
            (ended_early || is_short, Flaw::CutOff { seconds: seconds(self.frames_read) }),
            (lost_frames > 0, Flaw::Dropouts { seconds: seconds(lost_frames) }),
            (gap_frames > 0, Flaw::Gaps { seconds: seconds(gap_frames) }),
        ];
        flaws.into_iter().filter_map(|(is_present, flaw)| is_present.then_some(flaw)).collect()
    }
}
