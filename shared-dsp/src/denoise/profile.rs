use std::fmt::{self, Write};
use std::ops::RangeInclusive;

use serde::Deserialize;

use crate::Format;
use crate::hearing::QUIETEST_POWER;
use crate::settings::decode_text;
use crate::signal::fast_math::{db_to_power, power_to_db};
use crate::stft::Framing;

const FORMAT: &str = "basilar-noise-profile";
const VERSION: u32 = 1;
/// More than the analysis has at any rate.
const MAX_LEVELS: usize = 8193;
/// Twice the largest profile that we write.
const MAX_FILE_BYTES: usize = 2 << 20;
const LEVELS_DB: RangeInclusive<f32> = -300.0..=100.0;
/// Levels are kept in whole hundredths of a dB, which text holds exactly.
const STEPS_PER_DB: f32 = 100.0;

/// The spectrum of a noise in each channel, as a density, so that it is valid at any sample rate and latency.
///
/// Every profile has room for the largest one. After [`new`](Self::new), neither learning into it nor
/// [`clone_from`](Clone::clone_from) allocates.
pub struct NoiseProfile {
    shape: Shape,
    /// Channel after channel, in steps above a mean square of 1 in each Hz.
    levels: Box<[i16]>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Shape {
    sample_rate_hz: u32,
    channels: usize,
    /// Evenly spaced from 0 Hz to half the sample rate.
    levels_per_channel: usize,
    seconds: f32,
}

/// Why a profile's file was refused.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ProfileError {
    /// It is not a profile, or no longer a whole one.
    #[error("not a readable Basilar noise profile: {0}")]
    Damaged(String),
    /// It has the given format version, from a later release.
    #[error("the noise profile is from a newer Basilar (format version {0}, and this one reads up to {VERSION})")]
    Newer(u32),
}

#[derive(Deserialize)]
struct File {
    sample_rate_hz: u32,
    seconds: f32,
    levels_db: Vec<Vec<f32>>,
}

impl NoiseProfile {
    /// An empty profile to learn into.
    pub fn new() -> Self {
        Self { shape: Shape::default(), levels: vec![0; Format::MAX_CHANNELS * MAX_LEVELS].into() }
    }

    /// Whether nothing has been learned into it yet.
    pub fn is_empty(&self) -> bool {
        self.shape.channels == 0
    }

    /// The number of channels that it was learned from.
    pub fn channels(&self) -> usize {
        self.shape.channels
    }

    /// The rate that it was learned at.
    pub fn sample_rate_hz(&self) -> u32 {
        self.shape.sample_rate_hz
    }

    /// How much noise it was learned from.
    pub fn seconds(&self) -> f32 {
        self.shape.seconds
    }

    /// The contents of the profile's file, which is TOML. That of an empty profile does not load.
    pub fn to_text(&self) -> String {
        let Shape { sample_rate_hz, seconds, .. } = self.shape;
        let mut text = format!(
            "format = \"{FORMAT}\"\nversion = {VERSION}\nsample_rate_hz = {sample_rate_hz}\nseconds = {seconds:?}\n\
             # For each channel, the power density in dB at even steps from 0 Hz to half the sample rate.\n\
             levels_db = [\n"
        );
        for channel in 0..self.channels() {
            text.push_str("  [");
            for (index, &level) in self.channel(channel).iter().enumerate() {
                let separator = if index % 12 == 0 { "\n    " } else { " " };
                write!(text, "{separator}{:.2},", f32::from(level) / STEPS_PER_DB).expect("a string takes any text");
            }
            text.push_str("\n  ],\n");
        }
        text + "]\n"
    }

    /// Reads the contents of a profile's file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, ProfileError> {
        let file = File::parse(bytes)?;
        let shape = file.checked_shape().map_err(ProfileError::Damaged)?;
        let mut profile = Self { shape, ..Self::new() };
        for (level, &db) in profile.levels.iter_mut().zip(file.levels_db.iter().flatten()) {
            *level = to_steps(db);
        }
        Ok(profile)
    }

    /// Takes the mean power of each channel's bins, `scale` times their density.
    pub(super) fn fill<'a>(
        &mut self,
        framing: &Framing,
        seconds: f32,
        scale: f32,
        spectra: impl ExactSizeIterator<Item = &'a [f32]>,
    ) {
        let (sample_rate_hz, levels_per_channel) = (framing.sample_rate_hz(), framing.bins());
        self.shape = Shape { sample_rate_hz, channels: spectra.len(), levels_per_channel, seconds };
        for (level, power) in self.levels.iter_mut().zip(spectra.flatten()) {
            *level = to_steps(power_to_db(power / scale));
        }
    }

    /// Writes the power of each bin in one of `format`'s channels, `scale` times its density.
    ///
    /// A mono track gets the mean of the profile's channels. Otherwise they are dealt out in turn.
    pub(super) fn write_spectrum(&self, format: Format, channel: usize, scale: f32, spectrum: &mut [f32]) {
        let first = channel % self.channels();
        let sources = if format.channels() == 1 { 0..self.channels() } else { first..first + 1 };
        let (last, share) = (self.shape.levels_per_channel - 1, scale / sources.len() as f32);
        let rate_ratio = format.sample_rate_hz() as f32 / self.sample_rate_hz() as f32;
        let levels_per_bin = rate_ratio * last as f32 / (spectrum.len() - 1) as f32;
        spectrum.fill(QUIETEST_POWER);
        for levels in sources.map(|source| self.channel(source)) {
            let density = |index: usize| db_to_power(f32::from(levels[index.min(last)]) / STEPS_PER_DB);
            // Nothing is known above the rate that it was learned at: carry on at the level of its top sixteenth.
            let top = last - last / 16..last + 1;
            let density_above = top.clone().map(density).sum::<f32>() / top.len() as f32;
            for (bin, power) in spectrum.iter_mut().enumerate() {
                let position = bin as f32 * levels_per_bin;
                let (below, fraction) = (position as usize, position.fract());
                let between = || (1.0 - fraction) * density(below) + fraction * density(below + 1);
                *power += share * if below > last { density_above } else { between() };
            }
        }
    }

    fn channel(&self, channel: usize) -> &[i16] {
        &self.levels[channel * self.shape.levels_per_channel..][..self.shape.levels_per_channel]
    }

    fn used_levels(&self) -> &[i16] {
        &self.levels[..self.shape.channels * self.shape.levels_per_channel]
    }
}

fn to_steps(db: f32) -> i16 {
    (db.clamp(*LEVELS_DB.start(), *LEVELS_DB.end()) * STEPS_PER_DB).round() as i16
}

impl File {
    fn parse(bytes: &[u8]) -> Result<Self, ProfileError> {
        let damaged = |cause: &str| ProfileError::Damaged(cause.to_owned());
        if bytes.len() > MAX_FILE_BYTES {
            return Err(damaged("it is larger than any profile"));
        }
        let text = decode_text(bytes).ok_or_else(|| damaged("it is not UTF-8 or UTF-16 text"))?;
        let table: toml::Table = text.parse().map_err(|error: toml::de::Error| damaged(error.message()))?;
        if table.get("format").and_then(toml::Value::as_str) != Some(FORMAT) {
            return Err(damaged(&format!("its format is not {FORMAT:?}")));
        }
        match table.get("version").and_then(|version| u32::try_from(version.as_integer()?).ok()) {
            Some(VERSION) => table.try_into().map_err(|error: toml::de::Error| damaged(error.message())),
            Some(version) if version > VERSION => Err(ProfileError::Newer(version)),
            _ => Err(damaged("it has no valid version")),
        }
    }

    fn checked_shape(&self) -> Result<Shape, String> {
        let Self { sample_rate_hz, seconds, ref levels_db } = *self;
        let channels = Format::new(sample_rate_hz, levels_db.len()).map_err(|error| error.to_string())?.channels();
        let levels_per_channel = levels_db[0].len();
        if !(2..=MAX_LEVELS).contains(&levels_per_channel) {
            return Err(format!("a channel needs 2 to {MAX_LEVELS} levels, not {levels_per_channel}"));
        }
        if levels_db.iter().any(|levels| levels.len() != levels_per_channel) {
            return Err("its channels differ in length".to_owned());
        }
        if let Some(db) = levels_db.iter().flatten().find(|db| !LEVELS_DB.contains(db)) {
            return Err(format!("a level of {db:?} dB is outside {} to {} dB", LEVELS_DB.start(), LEVELS_DB.end()));
        }
        if !(0.0..f32::INFINITY).contains(&seconds) {
            return Err(format!("it cannot have been learned from {seconds:?} seconds"));
        }
        Ok(Shape { sample_rate_hz, channels, levels_per_channel, seconds })
    }
}

impl Default for NoiseProfile {
    fn default() -> Self {
        Self::new()
    }
}

impl Clone for NoiseProfile {
    fn clone(&self) -> Self {
        Self { shape: self.shape, levels: self.levels.clone() }
    }

    fn clone_from(&mut self, source: &Self) {
        self.shape = source.shape;
        self.levels[..source.used_levels().len()].copy_from_slice(source.used_levels());
    }
}

impl PartialEq for NoiseProfile {
    fn eq(&self, other: &Self) -> bool {
        self.shape == other.shape && self.used_levels() == other.used_levels()
    }
}

impl fmt::Debug for NoiseProfile {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("NoiseProfile").field("shape", &self.shape).finish_non_exhaustive()
    }
}
