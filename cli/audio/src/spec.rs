use std::path::Path;

use shared_dsp::speakers::{self, Layout, Speaker};

use crate::{Error, Metadata};

/// How one sample is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SampleFormat {
    /// An integer with this many bits, up to 32.
    Int(u32),
    /// A 32-bit float. Lossy formats decode to this.
    Float32,
    /// A 64-bit float.
    Float64,
}

impl SampleFormat {
    pub(crate) fn bits(self) -> u32 {
        match self {
            Self::Int(bits) => bits,
            Self::Float32 => 32,
            Self::Float64 => 64,
        }
    }

    pub(crate) fn bytes(self) -> usize {
        self.bits().div_ceil(8) as usize
    }
}

/// The loudspeakers that the channels feed, as a WAV channel mask. Channels come in the order of its bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Speakers(pub u32);

impl Speakers {
    /// The channels are not tied to loudspeakers, as on a multitrack recorder.
    pub const UNASSIGNED: Self = Self(0);
    /// L R.
    pub const STEREO: Self = Self::of(speakers::STEREO);
    /// L R Ls Rs.
    pub const QUAD: Self = Self::of(Layout::Quad.speakers());
    /// L R C LFE Ls Rs.
    pub const SURROUND_5_1: Self = Self::of(Layout::FiveOne.speakers());
    /// L R C LFE, the back centre, the side pair. No effect has this layout, but FLAC takes seven channels for it.
    const SURROUND_6_1: Self = Self(0x70F);

    /// The mask of a layout.
    pub const fn of(layout: &[Speaker]) -> Self {
        Self(speakers::mask_of(layout))
    }

    /// The layout with this mask, if it is a known one.
    pub fn layout(self) -> Option<&'static [Speaker]> {
        speakers::of_mask(self.0)
    }

    /// What a channel count usually means. FLAC assumes these unless a file says otherwise. More than eight channels
    /// are as likely to be a recorder's tracks.
    pub fn usual_for(channels: usize) -> Self {
        match channels {
            7 => Self::SURROUND_6_1,
            ..=8 => speakers::usual_for(channels).map_or(Self::UNASSIGNED, Self::of),
            _ => Self::UNASSIGNED,
        }
    }

    /// A file's own mask, unless it fails to name one loudspeaker for each channel.
    pub(crate) fn from_mask(mask: u32, channels: usize) -> Self {
        match channels {
            _ if mask.count_ones() as usize == channels => Self(mask),
            1 | 2 => Self::usual_for(channels),
            _ => Self::UNASSIGNED,
        }
    }
}

/// The kinds of file that we write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Container {
    /// WAV, which becomes RF64 past 4 GiB.
    Wav,
    /// FLAC.
    Flac,
}

impl Container {
    /// The container that a path's suffix asks for.
    pub fn of_path(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "wav" | "wave" | "bwf" | "rf64" => Some(Self::Wav),
            "flac" => Some(Self::Flac),
            _ => None,
        }
    }

    /// The nearest to `format` that other programs will read from this container.
    pub fn nearest_format(self, format: SampleFormat) -> SampleFormat {
        match (self, format) {
            (Self::Wav, SampleFormat::Int(bits)) => SampleFormat::Int(bits.clamp(8, 32).next_multiple_of(8)),
            (Self::Wav, float) => float,
            (Self::Flac, _) => SampleFormat::Int(format.bits().clamp(8, 24).next_multiple_of(4)),
        }
    }

    /// The usual suffix, without its dot.
    pub fn suffix(self) -> &'static str {
        match self {
            Self::Wav => "wav",
            Self::Flac => "flac",
        }
    }
}

/// Everything about a file but its samples.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Spec {
    /// Samples a second in each channel.
    pub sample_rate_hz: u32,
    /// The number of channels.
    pub channels: usize,
    /// How samples are stored.
    pub sample_format: SampleFormat,
    /// Where the channels belong.
    pub speakers: Speakers,
    /// Tags, pictures and the like.
    pub metadata: Metadata,
}

impl Spec {
    /// Beyond these a header is taken to be damaged, before anything is sized by it.
    const MAX_CHANNELS: usize = 256;
    const MAX_SAMPLE_RATE_HZ: u32 = 3_072_000;

    /// Float samples for the usual loudspeakers.
    pub fn new(sample_rate_hz: u32, channels: usize) -> Self {
        let speakers = Speakers::usual_for(channels);
        Self { sample_rate_hz, channels, sample_format: SampleFormat::Float32, speakers, metadata: Metadata::default() }
    }

    pub(crate) fn frame_bytes(&self) -> usize {
        self.channels * self.sample_format.bytes()
    }

    pub(crate) fn seconds(&self, frames: u64) -> f64 {
        frames as f64 / f64::from(self.sample_rate_hz)
    }

    /// As [`new`](Self::new), for the claims of a header.
    pub(crate) fn plausible(sample_rate_hz: u32, channels: usize) -> Result<Self, Error> {
        if !(1..=Self::MAX_CHANNELS).contains(&channels) {
            return Err(Error::Damaged(format!("its header claims {channels} channels")));
        }
        if !(1..=Self::MAX_SAMPLE_RATE_HZ).contains(&sample_rate_hz) {
            return Err(Error::Damaged(format!("its header claims a sample rate of {sample_rate_hz} Hz")));
        }
        Ok(Self::new(sample_rate_hz, channels))
    }
}
