//! The codecs that Symphonia decodes.

use symphonia::core::audio::{Channels, GenericAudioBufferRef};
use symphonia::core::codecs::audio::well_known::{
    CODEC_ID_AAC, CODEC_ID_ALAC, CODEC_ID_FLAC, CODEC_ID_MP3, CODEC_ID_VORBIS,
};
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error as SymphoniaError;
use symphonia::core::packet::PacketRef;
use symphonia::core::units::{Duration, Timestamp};

use super::surround_vorbis::SurroundVorbis;
use super::{Decoder, band_replication};
use crate::coded::Packet;
use crate::contain::contain;
use crate::layout::Layout;
use crate::{Error, SampleFormat, Spec};

const BEYOND_PLAIN_AAC: &str = "AAC beyond the plain mono or stereo kind, such as HE-AAC or surround";

pub(super) struct Symphonia {
    decoder: Box<dyn AudioDecoder>,
    replication: Option<band_replication::Watch>,
    has_decoded: bool,
}

impl Symphonia {
    pub(super) fn new(parameters: &AudioCodecParameters) -> Result<Self, Error> {
        if let Some((rate_hz, channels)) = parameters.sample_rate.zip(parameters.channels.as_ref()) {
            Spec::plausible(rate_hz, channels.count())?;
        }
        // Vorbis has nothing to give for its first packet, and only in this mode says so.
        let is_vorbis = parameters.codec == CODEC_ID_VORBIS;
        let options = AudioDecoderOptions::default().gapless(is_vorbis);
        let decoder = contain(|| {
            let decoder = symphonia::default::get_codecs().make_audio_decoder(parameters, &options);
            if is_vorbis { decoder.and_then(SurroundVorbis::replace) } else { decoder }
        })?;
        let decoder = decoder.map_err(|error| match (parameters.codec, error) {
            (CODEC_ID_AAC, SymphoniaError::Unsupported(_)) => Error::Foreign(BEYOND_PLAIN_AAC.to_owned()),
            (codec, SymphoniaError::Unsupported(_)) => Error::Foreign(format!("an unusual kind of {}", name_of(codec))),
            (_, error) => Error::Damaged(error.to_string()),
        })?;
        let replication = (parameters.codec == CODEC_ID_AAC).then(Default::default);
        Ok(Self { decoder, replication, has_decoded: false })
    }
}

impl Decoder for Symphonia {
    fn decode(&mut self, packet: &Packet, planes: &mut Vec<Vec<f32>>) -> Result<Option<u32>, Error> {
        if self.replication.as_mut().is_some_and(|watch| watch.finds_in(&packet.data)) {
            return Err(Error::Foreign("HE-AAC audio".to_owned()));
        }
        // An MP4 has one name for all the layers of MPEG audio.
        let is_layer_2 = matches!(packet.data[..], [0xFF, 0xF4 | 0xF5 | 0xFC | 0xFD, ..]);
        if is_layer_2 && !self.has_decoded && self.decoder.codec_params().codec == CODEC_ID_MP3 {
            return Err(Error::Foreign("MP2 audio".to_owned()));
        }
        let packet = PacketRef::new(0, Timestamp::ZERO, Duration::new(packet.frames), &packet.data);
        let Ok(audio) = contain(|| self.decoder.decode_ref(&packet))? else { return Ok(None) };
        audio.copy_to_vecs_planar(planes);
        self.has_decoded = true;
        Ok(Some(audio.spec().rate()))
    }

    fn describe(&self) -> (SampleFormat, Layout) {
        let audio = self.decoder.last_decoded();
        let format = match audio {
            GenericAudioBufferRef::F32(_) | GenericAudioBufferRef::F64(_) => SampleFormat::Float32,
            _ => SampleFormat::Int(stored_bits(self.decoder.codec_params()).clamp(8, 32)),
        };
        let is_alac = self.decoder.codec_params().codec == CODEC_ID_ALAC;
        let layout = match audio.spec().channels() {
            // Symphonia 0.6 gives these two in another order than it says.
            _ if is_alac && audio.num_planes() == 7 => Layout::of_text(Some("L R C LFE Cs Ls Rs")),
            _ if is_alac && audio.num_planes() == 8 => Layout::of_text(Some("L R C LFE Lc Rc Ls Rs")),
            Channels::Positioned(positions) if audio.num_planes() > 2 => Layout::of_mask(positions.bits() as u32),
            _ => Layout::Unstated,
        };
        (format, layout)
    }
}

pub(super) fn name_of(codec: AudioCodecId) -> &'static str {
    match codec {
        CODEC_ID_AAC => "AAC",
        CODEC_ID_ALAC => "ALAC",
        CODEC_ID_FLAC => "FLAC",
        CODEC_ID_MP3 => "MP3",
        CODEC_ID_VORBIS => "Vorbis",
        _ => "compressed audio",
    }
}

/// The depth of integer samples before they were coded.
fn stored_bits(parameters: &AudioCodecParameters) -> u32 {
    // An M4A's sample description says 16 for any ALAC. The truth is in the 24 bytes that configure the codec.
    let alac = parameters.extra_data.as_deref().filter(|data| parameters.codec == CODEC_ID_ALAC && data.len() >= 24);
    let skip_atoms = |data: &[u8]| data.windows(4).rposition(|id| id == b"alac").map_or(0, |at| at + 8);
    let alac_bits = alac.and_then(|data| data.get(skip_atoms(data) + 5)).map(|&bits| bits.into());
    alac_bits.or(parameters.bits_per_sample.filter(|&bits| bits >= 8)).unwrap_or(16)
}
