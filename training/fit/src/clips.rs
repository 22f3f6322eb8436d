//! The material: mono clips of one length and level, as raw little-endian floats.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use shared_dsp::Format;

pub(crate) const RATE_HZ: u32 = 48_000;
/// As `trainer/fit.py` writes them.
pub(crate) const CLIP_LEN: usize = 4 * RATE_HZ as usize;

pub(crate) type Mono = Vec<f32>;

pub(crate) struct Clips {
    pub(crate) music: Vec<Mono>,
    pub(crate) speech: Vec<Mono>,
    pub(crate) noise: Vec<Mono>,
    /// Single instruments and singers.
    pub(crate) players: Vec<Mono>,
    /// The reverberation of each talker, left and then right.
    pub(crate) halls: Vec<Mono>,
}

impl Clips {
    pub(crate) fn read(folder: &Path) -> Result<Self> {
        let read = |kind: &str| -> Result<Vec<Mono>> {
            let path = folder.join(kind).with_extension("f32");
            let bytes = fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?;
            ensure!(!bytes.is_empty() && bytes.len() % (4 * CLIP_LEN) == 0, "{} is not whole clips", path.display());
            let samples: Mono = bytes.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect();
            Ok(samples.chunks(CLIP_LEN).map(<[f32]>::to_vec).collect())
        };
        let [music, speech, noise, players, halls] = ["music", "speech", "noise", "players", "halls"].map(read);
        Ok(Self { music: music?, speech: speech?, noise: noise?, players: players?, halls: halls? })
    }
}

pub(crate) fn format(channels: usize) -> Format {
    Format::new(RATE_HZ, channels).expect("a usual format")
}
