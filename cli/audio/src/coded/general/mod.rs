//! The containers that Symphonia opens: FLAC, Ogg, MP3, raw AAC, and compressed WAV and CAF.

mod frames;
mod rationed;

use std::fs::File;
use std::io::{self, ErrorKind};
use std::num::NonZeroUsize;

use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_OPUS, CODEC_ID_VORBIS};
use symphonia::core::errors::Error as SymphoniaError;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::well_known::{
    FORMAT_ID_ADTS, FORMAT_ID_CAF, FORMAT_ID_FLAC, FORMAT_ID_MP3, FORMAT_ID_OGG,
};
use symphonia::core::formats::{self, FormatId, FormatReader};
use symphonia::core::io::MediaSourceStream;
use symphonia::core::meta::well_known::METADATA_ID_ID3V1;

use self::frames::{Frames, Syntax};
use self::rationed::Ration;
use super::codecs::{Codec, OpusHead};
use super::extent::Extent;
use super::packets::MAX_LOSS_FRAMES;
use super::{Demuxer, Next, Opened, Packet};
use crate::chunks::{MAX_CHUNKS, field, number_at, read_at};
use crate::contain::contain;
use crate::metadata::Metadata;
use crate::{Container, Error, Track, Tracks};

struct General {
    format: Box<dyn FormatReader>,
    ration: Ration,
    wanted: Option<NonZeroUsize>,
    track_id: u32,
    /// Whether the packets say what to trim. Symphonia would also trim others, to a length that it may have guessed.
    is_trimmed: bool,
    extent: Extent,
    /// When the next packet is due.
    due: Option<i64>,
}

pub(super) fn open(file: File, most_bytes: u64, wanted: Option<NonZeroUsize>) -> Result<Opened, Error> {
    let mut metadata = Metadata::default();
    let has_cue_sheet = note_flac_blocks(&file, &mut metadata)?;
    let foreign_ogg = foreign_ogg(&read_at(&file, 0, 64)?).map(|name| Error::Foreign(name.to_owned()));
    let (ration, file) = Ration::for_file(file, most_bytes)?;
    let stream = MediaSourceStream::new(Box::new(file), Default::default());
    let (probe, hint) = (symphonia::default::get_probe(), Hint::new());
    let probed = contain(|| probe.probe(&hint, stream, Default::default(), Default::default()));
    let probed = probed.and_then(|probed| probed.map_err(|error| explain(error, &ration)));
    let (mut format, (tracks, track, codec)) = probed
        .and_then(|format| choose_track(format.as_ref(), wanted).map(|chosen| (format, chosen)))
        .map_err(|error| foreign_ogg.unwrap_or(error))?;
    gather_tags(format.as_mut(), &mut metadata);
    format.chapters().filter(|_| !has_cue_sheet).inspect(|chapters| metadata.add_chapters(chapters));
    // It counts the old encoder's samples.
    metadata.take_tag("ITUNSMPB");

    let id = format.format_info().format;
    let extent = extent_of(id, &track, &codec);
    let demuxer: Box<dyn Demuxer> = match id {
        FORMAT_ID_MP3 => Box::new(Frames::new(format.into_inner(), ration, Syntax::Mpeg, extent)),
        FORMAT_ID_ADTS => Box::new(Frames::new(format.into_inner(), ration, Syntax::Adts, extent)),
        _ => {
            let (track_id, is_trimmed) = (track.id, is_trimmed(&track));
            Box::new(General { format, ration, wanted, track_id, is_trimmed, extent, due: None })
        }
    };
    Ok(Opened { demuxer, codec, tracks, metadata, container: (id == FORMAT_ID_FLAC).then_some(Container::Flac) })
}

impl Demuxer for General {
    fn next(&mut self) -> Result<Next, Error> {
        loop {
            self.ration.renew();
            return Ok(match contain(|| self.format.next_packet())? {
                Ok(Some(packet)) if packet.track_id != self.track_id => continue,
                Ok(Some(packet)) => {
                    let (frames, pts) = (packet.block_dur().get(), packet.pts.get());
                    let trim_frames =
                        if self.is_trimmed { (packet.trim_start.get(), packet.trim_end.get()) } else { (0, 0) };
                    let lost_frames = self.lost_before(pts, frames);
                    Next::Packet(Packet {
                        data: packet.data.into(),
                        frames,
                        lost_frames,
                        trim_frames,
                        ..Packet::default()
                    })
                }
                Ok(None) => Next::End,
                // One Ogg stream is chained to another.
                Err(SymphoniaError::ResetRequired) => {
                    let (_, track, codec) = choose_track(self.format.as_ref(), self.wanted)?;
                    (self.track_id, self.is_trimmed, self.due) = (track.id, is_trimmed(&track), None);
                    Next::Codec(codec)
                }
                Err(SymphoniaError::IoError(error)) if error.raw_os_error().is_some() => return Err(error.into()),
                Err(_) => Next::CutOff,
            });
        }
    }

    fn extent(&self, _: u32) -> Result<Extent, Error> {
        Ok(self.extent.clone())
    }
}

impl General {
    /// FLAC and Ogg drop a packet that fails its checksum, and only the time stamps show it.
    fn lost_before(&mut self, pts: i64, frames: u64) -> u64 {
        let due = self.due.replace(pts.saturating_add_unsigned(frames));
        let gap = due.and_then(|due| u64::try_from(pts.checked_sub(due)?).ok()).unwrap_or(0);
        let counts_frames = [FORMAT_ID_FLAC, FORMAT_ID_OGG].contains(&self.format.format_info().format);
        if counts_frames && gap <= MAX_LOSS_FRAMES { gap } else { 0 }
    }
}

fn choose_track(
    format: &dyn FormatReader,
    wanted: Option<NonZeroUsize>,
) -> Result<(Tracks, formats::Track, Codec), Error> {
    let (mut described, mut found) = (Vec::new(), Vec::new());
    for (track, parameters) in format.tracks().iter().filter_map(|track| Some((track, parameters_of(track)?))) {
        let codec = match parameters.codec {
            CODEC_ID_OPUS => Codec::Opus(OpusHead::parse(parameters.extra_data.as_deref().unwrap_or_default())?),
            _ => Codec::Symphonia(parameters.clone()),
        };
        let channels = parameters.channels.as_ref().map_or(0, |channels| channels.count());
        described.push(Track { codec: codec.name(), channels, ..Track::default() });
        found.push((track.clone(), codec));
    }
    let tracks = Tracks::choose(described, wanted)?;
    let (track, codec) = found.swap_remove(tracks.chosen);
    Ok((tracks, track, codec))
}

fn parameters_of(track: &formats::Track) -> Option<&AudioCodecParameters> {
    track.codec_params.as_ref()?.audio()
}

fn is_trimmed(track: &formats::Track) -> bool {
    parameters_of(track).is_some_and(|parameters| [CODEC_ID_VORBIS, CODEC_ID_OPUS].contains(&parameters.codec))
}

fn extent_of(format: FormatId, track: &formats::Track, codec: &Codec) -> Extent {
    let frames = track.num_frames.filter(|&frames| frames > 0);
    match format {
        FORMAT_ID_MP3 | FORMAT_ID_CAF if track.delay.is_some() => {
            Extent::padded(track.delay.unwrap_or(0).into(), frames, track.padding.unwrap_or(0).into())
        }
        // The length is then a guess from the bit rate or, in ffmpeg's CAF, from the number of packets.
        FORMAT_ID_MP3 | FORMAT_ID_CAF | FORMAT_ID_ADTS => Extent::default(),
        _ => {
            // Ogg's last position counts Opus's start-up, and whatever was broadcast before the recording began.
            let pre_skip = if let Codec::Opus(head) = codec { head.pre_skip_frames.into() } else { 0 };
            let unheard = u64::try_from(track.start_ts.get()).unwrap_or(0) + pre_skip;
            Extent::padded(0, frames.map(|frames| frames.saturating_sub(unheard)), 0)
        }
    }
}

/// An MP3 may have ID3v2, APE and ID3v1 at once. The last to be found is the best, and ID3v1 the worst.
fn gather_tags(format: &mut dyn FormatReader, metadata: &mut Metadata) {
    let mut log = format.metadata();
    let older: Vec<_> = std::iter::from_fn(|| log.pop()).collect();
    let mut revisions: Vec<_> = log.current().into_iter().chain(older.iter().rev()).collect();
    revisions.sort_by_key(|revision| revision.info.metadata == METADATA_ID_ID3V1);
    revisions.into_iter().for_each(|revision| metadata.add_revision(revision));
}

/// Notes the blocks of a FLAC file that are not carried over, and returns whether a cue sheet is among them.
fn note_flac_blocks(file: &File, metadata: &mut Metadata) -> io::Result<bool> {
    const APPLICATION: u8 = 2;
    const CUE_SHEET: u8 = 5;
    const LAST: u8 = 0x80;
    let (mut position, mut has_cue_sheet) = (4, false);
    for _ in 0..if read_at(file, 0, 4)? == b"fLaC" { MAX_CHUNKS } else { 0 } {
        let head = read_at(file, position, 4)?;
        let Some(([kind], size)) = field(&head, 0).zip(number_at(&head, 1, 3)) else { break };
        match kind & !LAST {
            APPLICATION => metadata.leave_out("an application's FLAC block"),
            CUE_SHEET => has_cue_sheet = true,
            _ => {}
        }
        if kind & LAST != 0 {
            break;
        }
        position += 4 + size;
    }
    if has_cue_sheet {
        metadata.leave_out("the cue sheet");
    }
    Ok(has_cue_sheet)
}

/// What an Ogg file is, should it prove to have no audio that we read. Its first packet follows a head of 28 bytes.
fn foreign_ogg(head: &[u8]) -> Option<&'static str> {
    let packet = head.get(28..).filter(|_| head.starts_with(b"OggS"))?;
    match packet.get(..8)? {
        b"OpusHead" => (packet.get(18) > Some(&1)).then_some("Ogg Opus with Ambisonic or unassigned channels"),
        [1, b'v', b'o', b'r', ..] | [0x7F, b'F', b'L', b'A', ..] => None,
        b"Speex   " => Some("Speex audio"),
        _ => Some("Ogg without Vorbis, Opus or FLAC audio"),
    }
}

fn explain(error: SymphoniaError, ration: &Ration) -> Error {
    match error {
        _ if ration.is_spent() => Error::damaged("its metadata claims an impossible size"),
        SymphoniaError::IoError(error) if error.kind() == ErrorKind::UnexpectedEof => {
            Error::damaged("it is cut off before the end of its header or index")
        }
        SymphoniaError::IoError(error) if error.raw_os_error().is_some() => error.into(),
        SymphoniaError::Unsupported(what) if what.contains("probe") => Error::NotAudio,
        SymphoniaError::Unsupported(what) => Error::Foreign(format!("an unusual kind of file ({what})")),
        SymphoniaError::DecodeError(what) => Error::damaged(what),
        error => Error::Damaged(error.to_string()),
    }
}
