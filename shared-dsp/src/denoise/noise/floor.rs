use super::levels::{Levels, MAX_BANDS, PerBand};
use crate::stft::Framing;

/// Longer than a breath of speech, and how long a louder noise takes to be noticed.
const WINDOW_SECONDS: f32 = 3.0;
/// The window moves on by one of these parts at a time.
const PARTS: usize = 8;
/// The least level of steady noise lies this many standard deviations under its mean, once enough has been heard.
const BIAS_DEVIATIONS: f32 = 2.0;
const FULL_BIAS_SECONDS: f32 = 0.5;

/// The level that each band falls back to: the least of the last seconds, corrected for its bias (after Martin,
/// "Noise power spectral density estimation based on optimal smoothing and minimum statistics").
pub(super) struct Floor {
    hop_seconds: f32,
    /// The least level in each part of the window, newest first.
    least_db: [PerBand; PARTS],
    part_seconds: f32,
}

impl Floor {
    pub(super) fn new(framing: &Framing) -> Self {
        Self { hop_seconds: framing.hop_seconds(), least_db: [[f32::MAX; MAX_BANDS]; PARTS], part_seconds: 0.0 }
    }

    /// Takes the latest levels and returns the floor in dB.
    pub(super) fn update(&mut self, levels: &Levels) -> PerBand {
        if !levels.is_settled() {
            (self.least_db, self.part_seconds) = ([levels.smoothed_db; PARTS], 0.0);
        }
        self.part_seconds += self.hop_seconds;
        if self.part_seconds > WINDOW_SECONDS / PARTS as f32 {
            self.least_db.rotate_right(1);
            (self.least_db[0], self.part_seconds) = (levels.smoothed_db, 0.0);
        }
        self.least_db[0] = lesser(self.least_db[0], levels.smoothed_db);
        let mut floor_db = self.least_db.into_iter().fold(levels.smoothed_db, lesser);
        let deviations = BIAS_DEVIATIONS * (levels.frames as f32 * self.hop_seconds / FULL_BIAS_SECONDS).min(1.0);
        floor_db.iter_mut().zip(&levels.bands).for_each(|(db, band)| *db += deviations * band.scatter_db);
        floor_db
    }
}

pub(super) fn lesser(a: PerBand, b: PerBand) -> PerBand {
    std::array::from_fn(|band| if a[band] < b[band] { a[band] } else { b[band] })
}
