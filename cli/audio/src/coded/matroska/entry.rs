//! A track's entry: the codec, and how to set it up.

use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::{
    CODEC_ID_AAC, CODEC_ID_ALAC, CODEC_ID_FLAC, CODEC_ID_MP3, CODEC_ID_VORBIS,
};

use super::blocks::split_xiph;
use super::ebml::Body;
use crate::Track;
use crate::chunks::field;
use crate::coded::codecs::{Codec, OpusHead, Pcm};
use crate::layout::Layout;
use crate::metadata::{MASK_TAG, Metadata, text_of};
use crate::plain::wav;
use crate::storage::{Endian, Storage};

const NUMBER: u64 = 0xD7;
const UID: u64 = 0x73C5;
const TYPE: u64 = 0x83;
const IS_DEFAULT: u64 = 0x88;
const NAME: u64 = 0x536E;
const LANGUAGE: u64 = 0x22_B59C;
const CODEC_ID: u64 = 0x86;
const CODEC_PRIVATE: u64 = 0x63A2;
const CODEC_DELAY: u64 = 0x56AA;
const AUDIO: u64 = 0xE1;
const SAMPLE_RATE: u64 = 0xB5;
const CHANNELS: u64 = 0x9F;
const BIT_DEPTH: u64 = 0x6264;
const ENCODINGS: u64 = 0x6D80;
const ENCODING: u64 = 0x6240;
const ENCODING_SCOPE: u64 = 0x5032;
const COMPRESSION: u64 = 0x5034;
const ALGORITHM: u64 = 0x4254;
const STRIPPED_BYTES: u64 = 0x4255;
const HEADER_STRIPPING: u64 = 3;

const FOREIGN: [(&str, &str); 8] = [
    ("A_AC3", "Dolby Digital"),
    ("A_EAC3", "Dolby Digital Plus"),
    ("A_TRUEHD", "Dolby TrueHD"),
    ("A_DTS", "DTS"),
    ("A_MPEG/L2", "MP2"),
    ("A_WAVPACK", "WavPack"),
    ("A_TTA", "TTA"),
    ("A_MS/ACM", "ADPCM or other Windows"),
];

#[derive(Clone, Copy)]
pub(super) struct Entry<'a>(pub(super) Body<'a>);

impl Entry<'_> {
    pub(super) fn number(self) -> u64 {
        self.0.number(NUMBER).unwrap_or(0)
    }

    pub(super) fn uid(self) -> u64 {
        self.0.number(UID).unwrap_or(0)
    }

    pub(super) fn is_video(self) -> bool {
        self.0.number(TYPE) == Some(1)
    }

    pub(super) fn is_audio(self) -> bool {
        self.0.number(TYPE) == Some(2)
    }

    pub(super) fn is_vorbis(self) -> bool {
        self.0.text(CODEC_ID) == "A_VORBIS"
    }

    /// How much the encoder added at the start.
    pub(super) fn delay_seconds(self) -> f64 {
        self.0.number(CODEC_DELAY).unwrap_or(0) as f64 * 1e-9
    }

    /// What the writer took off the front of every packet. `None` if the packets were changed in any other way.
    pub(super) fn stripped_bytes(self) -> Option<Vec<u8>> {
        match self.0.get(ENCODINGS).unwrap_or_default().all(ENCODING).take(2).collect::<Vec<_>>()[..] {
            [] => Some(Vec::new()),
            [only] if only.number(ENCODING_SCOPE).unwrap_or(1) == 1 => {
                let stripping = only.get(COMPRESSION).filter(|how| how.number(ALGORITHM) == Some(HEADER_STRIPPING))?;
                Some(stripping.get(STRIPPED_BYTES).unwrap_or_default().0.to_vec()).filter(|bytes| bytes.len() <= 256)
            }
            _ => None,
        }
    }

    pub(super) fn describe(self) -> Track {
        let (codec, channels) = (self.codec(), self.channels());
        Track {
            codec: codec.name(),
            channels,
            language: self.0.text(LANGUAGE),
            title: self.0.text(NAME),
            is_default: self.0.number(IS_DEFAULT) != Some(0),
            is_readable: codec.is_readable(channels),
        }
    }

    /// A track that we cannot make out is only of a foreign codec, since the user may want another.
    pub(super) fn codec(self) -> Codec {
        if self.stripped_bytes().is_none() {
            return Codec::Foreign("encrypted or doubly compressed".to_owned());
        }
        let id = self.0.text(CODEC_ID);
        self.known_codec(&id).unwrap_or_else(|| {
            let known = FOREIGN.iter().find(|foreign| id.starts_with(foreign.0));
            Codec::Foreign(known.map_or_else(|| format!("\"{id:.40}\""), |known| known.1.to_owned()))
        })
    }

    /// FLAC keeps its channel mask in a comment among its headers.
    pub(super) fn add_channel_mask(self, metadata: &mut Metadata) {
        let (private, key) = (self.0.get(CODEC_PRIVATE).unwrap_or_default().0, format!("{MASK_TAG}="));
        let Some(at) = private.windows(key.len()).position(|text| text == key.as_bytes()) else { return };
        let length = at.checked_sub(4).and_then(|at| field(private, at)).map_or(0, u32::from_le_bytes);
        let mask = private[at..].get(key.len()..length as usize);
        metadata.add_tag(MASK_TAG, &text_of(mask.unwrap_or_default()));
    }

    fn known_codec(self, id: &str) -> Option<Codec> {
        let private = self.0.get(CODEC_PRIVATE).unwrap_or_default().0;
        let (sample_rate_hz, channels) = (self.sample_rate_hz(), self.channels());
        let pcm = |storage, layout| Codec::Pcm(Pcm { storage, sample_rate_hz, channels, layout });
        let linear = |endian, is_float| {
            let storage = Storage::packed(endian, is_float, self.audio().number(BIT_DEPTH)?.try_into().ok()?).ok()?;
            Some(pcm(storage.unsigned_at_8_bits(), Layout::Unstated))
        };
        match id {
            "A_PCM/INT/LIT" => linear(Endian::Little, false),
            "A_PCM/INT/BIG" => linear(Endian::Big, false),
            "A_PCM/FLOAT/IEEE" => linear(Endian::Little, true),
            "A_MS/ACM" => {
                let (description, storage) = wav::parse_format(private, Endian::Little, Metadata::default()).ok()?;
                storage.map(|storage| pcm(storage, description.layout))
            }
            "A_OPUS" => OpusHead::parse(private).ok().map(Codec::Opus),
            "A_MPEG/L3" => Some(Codec::configured(CODEC_ID_MP3, &[])),
            "A_ALAC" => Some(Codec::configured(CODEC_ID_ALAC, private)),
            "A_FLAC" => Some(Codec::configured(CODEC_ID_FLAC, private.get(8..42)?)),
            "A_VORBIS" => match split_xiph(private)?[..] {
                [identification, _, setup] => {
                    Some(Codec::configured(CODEC_ID_VORBIS, &[identification, setup].concat()))
                }
                _ => None,
            },
            _ if id.starts_with("A_AAC") && !private.is_empty() => Some(Codec::configured(CODEC_ID_AAC, private)),
            "A_AAC/MPEG2/LC" | "A_AAC/MPEG4/LC" => {
                let mut parameters = AudioCodecParameters::new();
                let channels = Channels::Discrete(channels.try_into().ok()?);
                parameters.for_codec(CODEC_ID_AAC).with_sample_rate(sample_rate_hz).with_channels(channels);
                Some(Codec::Symphonia(parameters))
            }
            _ => None,
        }
    }

    pub(super) fn sample_rate_hz(self) -> u32 {
        self.audio().float(SAMPLE_RATE).unwrap_or(8000.0).round() as u32
    }

    fn channels(self) -> usize {
        self.audio().number(CHANNELS).unwrap_or(1).min(u32::MAX.into()) as usize
    }

    fn audio(&self) -> Body<'_> {
        self.0.get(AUDIO).unwrap_or_default()
    }
}
