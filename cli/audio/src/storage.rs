//! The ways in which containers store uncompressed samples.

use crate::{Error, SampleFormat, pcm};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Storage {
    LittleEndian(SampleFormat),
    BigEndian(SampleFormat),
    Unsigned8,
    /// ITU-T G.711.
    ALaw,
    /// ITU-T G.711.
    MuLaw,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Endian {
    Little,
    Big,
}

impl Storage {
    /// Signed samples of `bits` bits, in frames of `frame_bytes`. That tells 24 bits in 32 from packed ones.
    pub(crate) fn linear(
        endian: Endian,
        is_float: bool,
        bits: u32,
        frame_bytes: usize,
        channels: usize,
    ) -> Result<Self, Error> {
        let bytes = frame_bytes / channels.max(1);
        let format = match (is_float, bytes) {
            _ if bytes * channels != frame_bytes || bits == 0 || bits.div_ceil(8) as usize > bytes => {
                let claim = format!("its header claims {channels} channels of {bits} bits in {frame_bytes} bytes");
                return Err(Error::Damaged(claim));
            }
            (false, 1..=4) => SampleFormat::Int(8 * bytes as u32),
            (true, 4) => SampleFormat::Float32,
            (true, 8) => SampleFormat::Float64,
            _ => return Err(Error::Foreign(format!("audio with samples of {bytes} bytes"))),
        };
        Ok(if endian == Endian::Big { Self::BigEndian(format) } else { Self::LittleEndian(format) })
    }

    /// Signed samples in as few bytes as hold them.
    pub(crate) fn packed(endian: Endian, is_float: bool, bits: u32) -> Result<Self, Error> {
        Self::linear(endian, is_float, bits, bits.div_ceil(8) as usize, 1)
    }

    /// By the names that AIFF-C and QuickTime share, where `endian` is big unless the file says otherwise. `None` for
    /// compressed audio.
    pub(crate) fn of_apple(name: &[u8; 4], bits: u32, endian: Endian) -> Result<Option<Self>, Error> {
        Ok(Some(match name {
            b"NONE" | b"twos" => Self::packed(endian, false, bits)?,
            b"sowt" => Self::packed(Endian::Little, false, bits)?,
            b"in24" => Self::packed(endian, false, 24)?,
            b"in32" => Self::packed(endian, false, 32)?,
            // The second is libsndfile's spelling.
            b"42ni" | b"42n1" => Self::packed(Endian::Little, false, 24)?,
            b"23ni" => Self::packed(Endian::Little, false, 32)?,
            b"fl32" | b"FL32" => Self::packed(endian, true, 32)?,
            b"fl64" | b"FL64" => Self::packed(endian, true, 64)?,
            b"raw " if bits == 8 => Self::Unsigned8,
            b"alaw" | b"ALAW" => Self::ALaw,
            b"ulaw" | b"ULAW" => Self::MuLaw,
            _ => return Ok(None),
        }))
    }

    /// WAV and Matroska store 8 bits without a sign.
    pub(crate) fn unsigned_at_8_bits(self) -> Self {
        if self.sample_format() == SampleFormat::Int(8) { Self::Unsigned8 } else { self }
    }

    pub(crate) fn sample_format(self) -> SampleFormat {
        match self {
            Self::LittleEndian(format) | Self::BigEndian(format) => format,
            Self::Unsigned8 => SampleFormat::Int(8),
            Self::ALaw | Self::MuLaw => SampleFormat::Int(16),
        }
    }

    pub(crate) fn sample_bytes(self) -> usize {
        if matches!(self, Self::ALaw | Self::MuLaw) { 1 } else { self.sample_format().bytes() }
    }

    /// Fills each plane from the whole frames in `bytes`, which it uses up.
    pub(crate) fn decode(self, bytes: &mut Vec<u8>, planes: &mut [Vec<f32>]) {
        match (self, self.sample_bytes()) {
            (Self::ALaw, _) => *bytes = bytes.iter().flat_map(|&code| expand_a_law(code).to_le_bytes()).collect(),
            (Self::MuLaw, _) => *bytes = bytes.iter().flat_map(|&code| expand_mu_law(code).to_le_bytes()).collect(),
            (Self::Unsigned8, _) | (Self::LittleEndian(_), 2..) => {}
            (Self::BigEndian(_), size @ 2..) => bytes.chunks_exact_mut(size).for_each(<[u8]>::reverse),
            _ => bytes.iter_mut().for_each(|byte| *byte ^= 0x80),
        }
        pcm::unpack(bytes, self.sample_format(), planes);
    }
}

fn expand_a_law(code: u8) -> i16 {
    let code = code ^ 0x55;
    let (segment, step) = (code >> 4 & 7, i16::from(code & 15) * 16 + 8);
    let magnitude = if segment == 0 { step } else { (step + 256) << (segment - 1) };
    if code & 0x80 == 0 { -magnitude } else { magnitude }
}

fn expand_mu_law(code: u8) -> i16 {
    const BIAS: i16 = 132;
    let code = !code;
    let magnitude = ((i16::from(code & 15) * 8 + BIAS) << (code >> 4 & 7)) - BIAS;
    if code & 0x80 == 0 { magnitude } else { -magnitude }
}
