//! A track's packets, decoded one at a time. Silence stands in for damaged ones, so that the rest keeps its timing.

use std::fs::File;
use std::io::ErrorKind;

use symphonia::core::audio::{Channels, GenericAudioBufferRef};
use symphonia::core::codecs::audio::well_known::{
    CODEC_ID_AAC, CODEC_ID_ALAC, CODEC_ID_OPUS, CODEC_ID_PCM_ALAW, CODEC_ID_PCM_MULAW, CODEC_ID_VORBIS,
};
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error as SymphoniaError;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::well_known::{FORMAT_ID_FLAC, FORMAT_ID_OGG};
use symphonia::core::formats::{FormatReader, Track, TrackType};
use symphonia::core::io::MediaSourceStream;
use symphonia::core::packet::Packet;

use super::rationed::Ration;
use super::surround_vorbis::SurroundVorbis;
use crate::flac_writer::{MASK_TAG, TIME_STAMP_TAG};
use crate::{Broadcast, Error, SampleFormat, Speakers, Spec};

/// A longer jump in time is more likely a damaged time stamp, or a stream that was joined midway, than lost audio.
const MAX_GAP_FRAMES: u64 = 1 << 19;
/// With this much undecodable in a row the audio is taken to have ended, since an index can promise billions of packets.
const MAX_BAD_RUN_FRAMES: u64 = 1 << 22;
/// After this many packets without one that decodes, the file only happened to look like audio.
const MAX_BAD_FIRST_PACKETS: usize = 32;

pub(super) struct Packets {
    pub(super) format: Box<dyn FormatReader>,
    pub(super) track: Track,
    pub(super) spec: Spec,
    pub(super) lost_frames: u64,
    /// The file stopped in the middle of something.
    pub(super) ended_early: bool,
    decoder: Box<dyn AudioDecoder>,
    ration: Ration,
    /// When the next packet is due.
    due: Option<i64>,
    bad_run_frames: u64,
    planes: Vec<Vec<f32>>,
}

impl Packets {
    /// Decodes the first packet too, since only that tells the rate and the channels for certain.
    pub(super) fn open(file: File) -> Result<Self, Error> {
        let (ration, file) = Ration::for_file(file)?;
        let stream = MediaSourceStream::new(Box::new(file), Default::default());
        let format = symphonia::default::get_probe()
            .probe(&Hint::new(), stream, Default::default(), Default::default())
            .map_err(|error| explain(error, &ration))?;
        let (track, decoder) = audio_track(format.as_ref())?;
        let (spec, planes) = (Spec::new(0, 0), Vec::new());
        let mut packets = Self {
            format,
            track,
            spec,
            lost_frames: 0,
            ended_early: false,
            decoder,
            ration,
            due: None,
            bad_run_frames: 0,
            planes,
        };
        packets.decode_first()?;
        Ok(packets)
    }

    pub(super) fn current(&self) -> &[Vec<f32>] {
        &self.planes
    }

    /// Moves on to the next packet, and says whether there was one.
    pub(super) fn advance(&mut self) -> Result<bool, Error> {
        let Some((packet, gap)) = self.next_packet()? else { return Ok(false) };
        let silence = match self.decoder.decode(&packet) {
            Ok(audio)
                if (audio.spec().rate(), audio.num_planes()) != (self.spec.sample_rate_hz, self.spec.channels) =>
            {
                return Err(Error::Unsupported("a change of sample rate or channels within a file".into()));
            }
            Ok(audio) => {
                audio.copy_to_vecs_planar(&mut self.planes);
                self.bad_run_frames = 0;
                gap
            }
            Err(_) if self.bad_run_frames > MAX_BAD_RUN_FRAMES => {
                self.ended_early = true;
                return Ok(false);
            }
            Err(_) => {
                self.bad_run_frames += packet.dur.get().clamp(1024, MAX_GAP_FRAMES);
                self.planes.iter_mut().for_each(Vec::clear);
                gap + packet.dur.get().min(MAX_GAP_FRAMES)
            }
        };
        self.put_silence_first(silence);
        Ok(true)
    }

    /// The text of the first tag whose key ends in `key`.
    pub(super) fn tag(&mut self, key: &str) -> Option<String> {
        let mut metadata = self.format.metadata();
        let tags = &metadata.skip_to_latest()?.media.tags;
        tags.iter().find(|tag| tag.raw.key.to_ascii_uppercase().ends_with(key)).map(|tag| tag.raw.value.to_string())
    }

    fn decode_first(&mut self) -> Result<(), Error> {
        let mut silence = 0;
        for _ in 0..MAX_BAD_FIRST_PACKETS {
            let Some((packet, _)) = self.next_packet()? else { break };
            let bits = stored_bits(self.decoder.codec_params());
            let Ok(audio) = self.decoder.decode(&packet) else {
                silence += packet.dur.get();
                continue;
            };
            self.spec = Spec::plausible(audio.spec().rate(), audio.num_planes())?;
            if !matches!(audio, GenericAudioBufferRef::F32(_) | GenericAudioBufferRef::F64(_)) {
                self.spec.sample_format = SampleFormat::Int(bits.clamp(8, 32));
            }
            audio.copy_to_vecs_planar(&mut self.planes);
            let mask = match audio.spec().channels() {
                Channels::Positioned(positions) if positions.bits().count_ones() > 2 => positions.bits() as u32,
                _ => 0,
            };
            let hexadecimal = |text: String| u32::from_str_radix(text.get(2..)?, 16).ok();
            let mask = self.tag(MASK_TAG).and_then(hexadecimal).unwrap_or(mask);
            self.spec.speakers = Speakers::from_mask(mask, self.spec.channels);
            self.spec.broadcast = self.tag(TIME_STAMP_TAG).and_then(|text| text.parse().ok()).map(Broadcast::at);
            self.put_silence_first(silence.min(MAX_GAP_FRAMES));
            return Ok(());
        }
        Err(Error::Damaged("none of its audio can be decoded".into()))
    }

    /// The track's next packet, and the number of frames that went missing before it.
    fn next_packet(&mut self) -> Result<Option<(Packet, u64)>, Error> {
        loop {
            self.ration.renew();
            match self.format.next_packet() {
                Ok(Some(packet)) if packet.track_id == self.track.id => {
                    let gap = self.gap_before(&packet);
                    return Ok(Some((packet, gap)));
                }
                Ok(Some(_)) => {}
                Ok(None) => return Ok(None),
                // One Ogg stream is chained to another.
                Err(SymphoniaError::ResetRequired) => {
                    (self.track, self.decoder) = audio_track(self.format.as_ref())?;
                    self.due = None;
                }
                Err(SymphoniaError::IoError(error)) if error.raw_os_error().is_some() => return Err(error.into()),
                Err(_) => {
                    self.ended_early = true;
                    return Ok(None);
                }
            }
        }
    }

    /// FLAC and Ogg drop a packet that fails its checksum, and only the time stamps show it.
    fn gap_before(&mut self, packet: &Packet) -> u64 {
        let due = self.due.replace(packet.pts.get().saturating_add_unsigned(packet.block_dur().get()));
        let gap = due.and_then(|due| u64::try_from(packet.pts.get().checked_sub(due)?).ok()).unwrap_or(0);
        let counts_frames = [FORMAT_ID_FLAC, FORMAT_ID_OGG].contains(&self.format.format_info().format);
        if counts_frames && gap <= MAX_GAP_FRAMES { gap } else { 0 }
    }

    fn put_silence_first(&mut self, frames: u64) {
        self.lost_frames += frames;
        for plane in &mut self.planes {
            plane.splice(..0, std::iter::repeat_n(0.0, frames as usize));
        }
    }
}

fn audio_track(format: &dyn FormatReader) -> Result<(Track, Box<dyn AudioDecoder>), Error> {
    let track = format.default_track(TrackType::Audio).ok_or(Error::NoAudio)?;
    let mut parameters = track.codec_params.as_ref().and_then(|codec| codec.audio()).ok_or(Error::NoAudio)?.clone();
    if [CODEC_ID_PCM_ALAW, CODEC_ID_PCM_MULAW].contains(&parameters.codec) {
        // CAF gives their coded size, and the decoder would take it for the decoded one.
        (parameters.bits_per_sample, parameters.bits_per_coded_sample) = (None, None);
    }
    if let Some((rate_hz, channels)) = parameters.sample_rate.zip(parameters.channels.as_ref()) {
        Spec::plausible(rate_hz, channels.count())?;
    }
    // Symphonia would trim an MP3 to a length that it may only have guessed, so `Extent` trims all but Vorbis.
    let is_vorbis = parameters.codec == CODEC_ID_VORBIS;
    let decoder = symphonia::default::get_codecs()
        .make_audio_decoder(&parameters, &AudioDecoderOptions::default().gapless(is_vorbis));
    let decoder = if is_vorbis { decoder.and_then(SurroundVorbis::replace) } else { decoder };
    let decoder = decoder.map_err(|error| match (parameters.codec, error) {
        (CODEC_ID_OPUS, _) => Error::Unsupported("Opus".into()),
        (CODEC_ID_AAC, SymphoniaError::Unsupported(_)) => Error::Unsupported("HE-AAC or surround AAC".into()),
        (_, SymphoniaError::Unsupported(_)) => Error::Unsupported("the codec in this file".into()),
        (_, error) => Error::Damaged(error.to_string()),
    })?;
    Ok((track.clone(), decoder))
}

/// The depth of integer samples before they were coded.
fn stored_bits(parameters: &AudioCodecParameters) -> u32 {
    // An M4A's sample description says 16 for any ALAC. The truth is in the 24 bytes that configure the codec.
    let alac = parameters.extra_data.as_deref().filter(|data| parameters.codec == CODEC_ID_ALAC && data.len() >= 24);
    let skip_atoms = |data: &[u8]| data.windows(4).rposition(|id| id == b"alac").map_or(0, |at| at + 8);
    let alac_bits = alac.and_then(|data| data.get(skip_atoms(data) + 5)).map(|&bits| bits.into());
    alac_bits.or(parameters.bits_per_sample.filter(|&bits| bits >= 8)).unwrap_or(16)
}

fn explain(error: SymphoniaError, ration: &Ration) -> Error {
    match error {
        _ if ration.is_spent() => Error::Damaged("its metadata claims an impossible size".into()),
        SymphoniaError::IoError(error) if error.kind() == ErrorKind::UnexpectedEof => {
            Error::Damaged("it is cut off before the end of its header or index".into())
        }
        SymphoniaError::IoError(error) if error.raw_os_error().is_some() => error.into(),
        SymphoniaError::Unsupported(what) if what.contains("probe") => Error::NotAudio,
        SymphoniaError::Unsupported(what) => Error::Unsupported(format!("this kind of file ({what})")),
        SymphoniaError::DecodeError(what) => Error::Damaged(what.into()),
        error => Error::Damaged(error.to_string()),
    }
}
