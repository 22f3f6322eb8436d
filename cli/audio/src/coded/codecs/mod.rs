//! The decoders, behind one trait.

mod band_replication;
mod opus;
mod surround_vorbis;
mod symphonia;

use ::symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters};

pub(super) use self::opus::OpusHead;
use super::Packet;
use crate::layout::Layout;
use crate::storage::Storage;
use crate::{Error, SampleFormat, Spec};

pub(super) enum Codec {
    Pcm(Pcm),
    Opus(OpusHead),
    /// MP3, AAC, ALAC, FLAC, Vorbis or ADPCM.
    Symphonia(AudioCodecParameters),
    /// One that we do not decode, by its name.
    Foreign(String),
}

pub(super) trait Decoder: Send {
    /// Replaces `planes` with a packet's channels and returns their sample rate, or `None` if the packet is damaged.
    fn decode(&mut self, packet: &Packet, planes: &mut Vec<Vec<f32>>) -> Result<Option<u32>, Error>;

    /// How the packet just decoded was stored, and what its channels are.
    fn describe(&self) -> (SampleFormat, Layout);

    /// How far the packets' times may run ahead of what has been decoded from them.
    fn lead_seconds(&self) -> f64 {
        0.0
    }
}

impl Codec {
    /// One of Symphonia's, with the bytes that configure it.
    pub(super) fn configured(id: AudioCodecId, configuration: &[u8]) -> Self {
        let mut parameters = AudioCodecParameters::new();
        parameters.for_codec(id).with_extra_data(configuration.into());
        Self::Symphonia(parameters)
    }

    pub(super) fn name(&self) -> String {
        match self {
            Self::Pcm(_) => "PCM".to_owned(),
            Self::Opus(_) => "Opus".to_owned(),
            Self::Symphonia(parameters) => symphonia::name_of(parameters.codec).to_owned(),
            Self::Foreign(name) => name.clone(),
        }
    }

    /// Judged without building a decoder.
    pub(super) fn is_readable(&self, channels: usize) -> bool {
        !matches!(self, Self::Foreign(_)) && (channels <= 2 || self.name() != "AAC")
    }

    pub(super) fn decoder(self) -> Result<Box<dyn Decoder>, Error> {
        Ok(match self {
            Self::Pcm(pcm) => Spec::plausible(pcm.sample_rate_hz, pcm.channels).map(|_| Box::new(pcm))?,
            Self::Opus(head) => Box::new(opus::Opus::new(head)?),
            Self::Symphonia(parameters) => Box::new(symphonia::Symphonia::new(&parameters)?),
            Self::Foreign(name) => return Err(Error::Foreign(format!("{name} audio"))),
        })
    }
}

pub(super) struct Pcm {
    pub(super) storage: Storage,
    pub(super) sample_rate_hz: u32,
    pub(super) channels: usize,
    pub(super) layout: Layout,
}

impl Pcm {
    pub(super) fn frame_bytes(&self) -> usize {
        self.channels.saturating_mul(self.storage.sample_bytes())
    }
}

impl Decoder for Pcm {
    fn decode(&mut self, packet: &Packet, planes: &mut Vec<Vec<f32>>) -> Result<Option<u32>, Error> {
        planes.resize(self.channels, Vec::new());
        self.storage.decode(&mut packet.data.clone(), planes);
        Ok(Some(self.sample_rate_hz))
    }

    fn describe(&self) -> (SampleFormat, Layout) {
        (self.storage.sample_format(), self.layout.clone())
    }
}
