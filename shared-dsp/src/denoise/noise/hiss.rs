use super::floor::lesser;
use super::levels::{Levels, MAX_BANDS, PerBand};

use crate::stft::Framing;

/// A third of a second.
const WINDOW_FRAMES: usize = 16;
/// How many neighbouring bands must agree.
const RUN: usize = 3;
/// Lower bands have too few bins to tell noise from a wall of guitars.
const LOWEST_HZ: f32 = 4000.0;
const LEVEL_WITHIN_DB: f32 = 3.0;
/// The variance of their levels over that of steady noise.
const GREATEST_UNREST: f32 = 1.5;
/// Steady noise seldom dips further under its mean.
const ROOM_DEVIATIONS: f32 = 2.5;
/// What was heard fades at this rate while music hides it.
const FADE_DB_PER_SECOND: f32 = 1.0;
const NONE_DB: f32 = -300.0;

/// Finds hiss under music that never pauses: a stretch of the treble that is as level and as steady as only noise is.
/// It is taken to go on at that level under the music, wherever the music leaves room for it.
pub(super) struct Hiss {
    hop_seconds: f32,
    first_band: usize,
    frames_db: [PerBand; WINDOW_FRAMES],
    smoothed_db: [PerBand; WINDOW_FRAMES],
    /// The level at which each band was last steady.
    heard_db: PerBand,
}

impl Hiss {
    pub(super) fn new(framing: &Framing, levels: &Levels) -> Self {
        let first_wide = levels.bands.partition_point(|band| band.centre_hz < LOWEST_HZ);
        Self {
            hop_seconds: framing.hop_seconds(),
            first_band: first_wide.min(levels.bands.len() - RUN),
            frames_db: [[0.0; MAX_BANDS]; WINDOW_FRAMES],
            smoothed_db: [[0.0; MAX_BANDS]; WINDOW_FRAMES],
            heard_db: [NONE_DB; MAX_BANDS],
        }
    }

    /// Takes the latest levels and returns the level of the hiss in dB.
    pub(super) fn update(&mut self, levels: &Levels) -> PerBand {
        self.frames_db[levels.frames % WINDOW_FRAMES] = levels.frame_db;
        self.smoothed_db[levels.frames % WINDOW_FRAMES] = levels.smoothed_db;
        if levels.frames < WINDOW_FRAMES {
            self.heard_db = [NONE_DB; MAX_BANDS];
            return self.heard_db;
        }
        self.heard_db = self.heard_db.map(|db| (db - FADE_DB_PER_SECOND * self.hop_seconds).max(NONE_DB));
        self.note_steady_runs(levels);

        // No hiss is louder than the quietest moment of late.
        let mut room_db = self.smoothed_db.into_iter().fold(levels.smoothed_db, lesser);
        room_db.iter_mut().zip(&levels.bands).for_each(|(db, band)| *db += ROOM_DEVIATIONS * band.scatter_db);
        self.heard_db = lesser(self.heard_db, room_db);
        let loudest_db = self.heard_db[..levels.bands.len()].iter().copied().fold(NONE_DB, f32::max);
        room_db.map(|db| db.min(loudest_db))
    }

    fn note_steady_runs(&mut self, levels: &Levels) {
        let mean_db = self.mean_over_window(|db, _| db);
        let variances = self.mean_over_window(|db, band| (db - mean_db[band]).powi(2));
        for first in self.first_band..=levels.bands.len() - RUN {
            let run = first..first + RUN;
            let unrest = run.clone().map(|band| variances[band] / levels.bands[band].frame_scatter_db.powi(2));
            let means_db = &mean_db[run.clone()];
            let is_level = means_db.iter().all(|a| means_db.iter().all(|b| a - b < LEVEL_WITHIN_DB));
            if is_level && unrest.sum::<f32>() < GREATEST_UNREST * RUN as f32 {
                self.heard_db[run].copy_from_slice(means_db);
            }
        }
    }

    fn mean_over_window(&self, value: impl Fn(f32, usize) -> f32) -> PerBand {
        let add = |sums: PerBand, frame: &PerBand| std::array::from_fn(|band| sums[band] + value(frame[band], band));
        self.frames_db.iter().fold([0.0; MAX_BANDS], add).map(|sum| sum / WINDOW_FRAMES as f32)
    }
}
