//! The weights, read once from the files that are built in, and shared by all instances.

use std::sync::LazyLock;

use super::bands::{Bands, GROUP_BANDS};
use super::layers::Dense;
use crate::Latency;

const MAGIC: &[u8] = b"BSLN";
const VERSION: usize = 1;
/// The values that each group sends to the full-band LSTM, and gets back from it.
pub(super) const GATHERED: usize = 8;
pub(super) const SCATTERED: usize = 16;

macro_rules! built_in {
    ($name:literal) => {{
        static MODEL: LazyLock<Model> =
            LazyLock::new(|| Model::read(include_bytes!(concat!("../../data/", $name, ".weights"))));
        &MODEL
    }};
}

pub(crate) struct Model {
    pub(crate) bands: Bands,
    /// For each band.
    pub(super) features: usize,
    pub(super) outputs: usize,
    /// The values that stand for a group between layers.
    pub(super) width: usize,
    pub(super) full_band_width: usize,
    pub(super) embed: Dense,
    /// A bias for each group, which tells it where in the spectrum it lies.
    pub(super) positions: Vec<f32>,
    /// On each group and its two neighbours: one before each LSTM, and one before the output.
    pub(super) across: Vec<Dense>,
    /// The gates of the LSTMs that follow each group through time.
    pub(super) along: Vec<Dense>,
    pub(super) full_band: Dense,
    pub(super) gather: Dense,
    pub(super) scatter: Dense,
    pub(super) merge: Dense,
    pub(super) output: Dense,
}

impl Model {
    /// Tells speech and singing from all other sound.
    pub(crate) fn voice(latency: Latency) -> &'static Self {
        match latency {
            Latency::Studio => built_in!("voice"),
            Latency::Live => built_in!("voice-live"),
        }
    }

    /// Finds the voice in the mid and the side of a mix.
    pub(crate) fn song(latency: Latency) -> &'static Self {
        match latency {
            Latency::Studio => built_in!("song"),
            Latency::Live => built_in!("song-live"),
        }
    }

    /// Tells notes from drum hits in the virtual bass's low band.
    pub(crate) fn notes(latency: Latency) -> &'static Self {
        match latency {
            Latency::Studio => built_in!("notes"),
            Latency::Live => built_in!("notes-live"),
        }
    }

    /// Finds steady noise under any programme.
    pub(crate) fn noise() -> &'static Self {
        built_in!("noise")
    }

    /// Panics on a damaged file. The files are part of the program, and a test reads each of them.
    fn read(file: &[u8]) -> Self {
        let mut reader = Reader(file.strip_prefix(MAGIC).expect("a file of weights"));
        let [version, features, outputs, width, blocks, full_band_width, groups] = [(); 7].map(|()| reader.size());
        assert_eq!(version, VERSION, "the version of a file of weights");
        let model = Self {
            bands: Bands::new((0..groups).map(|_| reader.size()).collect()),
            features,
            outputs,
            width,
            full_band_width,
            embed: Dense::new(&reader.values(features * GROUP_BANDS * width), &vec![0.0; width]),
            positions: reader.values(groups * width),
            across: (0..=blocks).map(|_| reader.dense(3 * width, width)).collect(),
            along: (0..blocks).map(|_| reader.dense(2 * width, 4 * width)).collect(),
            full_band: reader.dense(groups * GATHERED + full_band_width, 4 * full_band_width),
            gather: reader.dense(width, GATHERED),
            scatter: reader.dense(full_band_width, groups * SCATTERED),
            merge: reader.dense(SCATTERED, width),
            output: reader.dense(width, outputs * GROUP_BANDS),
        };
        assert!(reader.0.is_empty(), "a file of weights is longer than its header says");
        model
    }
}

struct Reader<'a>(&'a [u8]);

impl Reader<'_> {
    fn word(&mut self) -> u16 {
        let (word, rest) = self.0.split_first_chunk().expect("a file of weights is shorter than its header says");
        self.0 = rest;
        u16::from_le_bytes(*word)
    }

    fn size(&mut self) -> usize {
        self.word().into()
    }

    fn values(&mut self, count: usize) -> Vec<f32> {
        (0..count).map(|_| from_half_precision(self.word())).collect()
    }

    fn dense(&mut self, inputs: usize, outputs: usize) -> Dense {
        Dense::new(&self.values(inputs * outputs), &self.values(outputs))
    }
}

/// Of a finite number. The exponents' biases differ by 112.
fn from_half_precision(bits: u16) -> f32 {
    let (sign, magnitude) = (u32::from(bits >> 15), u32::from(bits & 0x7FFF));
    f32::from_bits(sign << 31 | magnitude << 13) * 2f32.powi(112)
}
