//! Symphonia 0.6 undoes Vorbis's channel coupling first step first, where the specification says last step first. That
//! is harmless in stereo but garbles 5.1, so lewton decodes those packets.

use lewton::audio::{PreviousWindowRight, read_audio_packet_generic};
use lewton::header::{IdentHeader, SetupHeader, read_header_ident, read_header_setup};
use symphonia::core::audio::{AsGenericAudioBufferRef, AudioBuffer, AudioMut, GenericAudioBufferRef};
use symphonia::core::codecs::CodecInfo;
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, FinalizeResult};
use symphonia::core::errors::{Error, Result};
use symphonia::core::packet::PacketRef;

const IDENT_BYTES: usize = 30;
/// For three to eight channels, the Vorbis channel that goes in each place of WAV order.
const ORDERS: [&[usize]; 6] = [
    &[0, 2, 1],
    &[0, 1, 2, 3],
    &[0, 2, 1, 3, 4],
    &[0, 2, 1, 5, 3, 4],
    &[0, 2, 1, 6, 5, 3, 4],
    &[0, 2, 1, 7, 5, 6, 3, 4],
];

pub(super) struct SurroundVorbis {
    /// Symphonia's decoder, which has checked the headers and still describes the codec.
    replaced: Box<dyn AudioDecoder>,
    ident: IdentHeader,
    setup: SetupHeader,
    order: &'static [usize],
    overlap: PreviousWindowRight,
    audio: AudioBuffer<f32>,
}

impl SurroundVorbis {
    /// Takes the place of a Vorbis decoder that has more than two channels.
    pub(super) fn replace(decoder: Box<dyn AudioDecoder>) -> Result<Box<dyn AudioDecoder>> {
        let spec = decoder.last_decoded().spec().clone();
        let Some(order) = ORDERS.into_iter().find(|order| order.len() == spec.channels().count()) else {
            return Ok(decoder);
        };
        let headers = decoder.codec_params().extra_data.as_deref().and_then(|data| data.split_at_checked(IDENT_BYTES));
        let (ident, setup) = headers.and_then(parse_headers).ok_or(Error::DecodeError("vorbis: invalid headers"))?;
        let (overlap, audio) = (PreviousWindowRight::new(), AudioBuffer::new(spec, 1 << ident.blocksize_1));
        Ok(Box::new(Self { replaced: decoder, ident, setup, order, overlap, audio }))
    }
}

fn parse_headers((ident, setup): (&[u8], &[u8])) -> Option<(IdentHeader, SetupHeader)> {
    let ident = read_header_ident(ident).ok()?;
    let setup = read_header_setup(setup, ident.audio_channels, (ident.blocksize_0, ident.blocksize_1)).ok()?;
    Some((ident, setup))
}

impl AudioDecoder for SurroundVorbis {
    fn decode_ref(&mut self, packet: &PacketRef<'_>) -> Result<GenericAudioBufferRef<'_>> {
        let decoded: Vec<Vec<f32>> =
            read_audio_packet_generic(&self.ident, &self.setup, packet.data, &mut self.overlap)
                .map_err(|_| Error::DecodeError("vorbis: invalid packet"))?;
        self.audio.resize_uninit(decoded[0].len());
        for (plane, &channel) in self.audio.iter_planes_mut().zip(self.order) {
            plane.copy_from_slice(&decoded[channel]);
        }
        Ok(self.last_decoded())
    }

    fn last_decoded(&self) -> GenericAudioBufferRef<'_> {
        self.audio.as_generic_audio_buffer_ref()
    }

    fn reset(&mut self) {
        self.overlap = PreviousWindowRight::new();
    }

    fn codec_info(&self) -> &CodecInfo {
        self.replaced.codec_info()
    }

    fn codec_params(&self) -> &AudioCodecParameters {
        self.replaced.codec_params()
    }

    fn finalize(&mut self) -> FinalizeResult {
        FinalizeResult::default()
    }
}
