use super::levels::{Levels, MAX_BANDS, PerBand};
use crate::signal::fast_math::db_to_power;
use crate::stft::Framing;

/// Longer than a breath of speech, and how long a louder floor takes to be noticed.
const WINDOW_SECONDS: f32 = 3.0;
/// The window moves on by one of these parts at a time.
const PARTS: usize = 8;
/// The least level of steady noise lies this many standard deviations under its mean.
const BIAS_DEVIATIONS: f32 = 2.0;

/// The level that each band falls back to, be it noise or held notes: the least of the last seconds, corrected for its
/// bias (after Martin, "Noise power spectral density estimation based on optimal smoothing and minimum statistics").
pub(in crate::denoise) struct Floor {
    hop_seconds: f32,
    /// The least level in each part of the window, newest first.
    least_db: [PerBand; PARTS],
    part_seconds: f32,
    /// The mean of the floor over the bands, unless no sound has come yet.
    pub(in crate::denoise) mean_db: Option<f32>,
    /// The sum of the floor over the bins.
    pub(in crate::denoise) energy: f32,
}

impl Floor {
    pub(in crate::denoise) fn new(framing: &Framing) -> Self {
        let least_db = [[f32::MAX; MAX_BANDS]; PARTS];
        Self { hop_seconds: framing.hop_seconds(), least_db, part_seconds: 0.0, mean_db: None, energy: 0.0 }
    }

    pub(in crate::denoise) fn reset(&mut self) {
        (self.mean_db, self.energy) = (None, 0.0);
    }

    /// It starts afresh whenever `levels` does.
    pub(in crate::denoise) fn update(&mut self, levels: &Levels) {
        if !levels.is_settled() {
            (self.least_db, self.part_seconds) = ([levels.smoothed_db; PARTS], 0.0);
        }
        self.part_seconds += self.hop_seconds;
        if self.part_seconds > WINDOW_SECONDS / PARTS as f32 {
            self.least_db.rotate_right(1);
            (self.least_db[0], self.part_seconds) = (levels.smoothed_db, 0.0);
        }
        self.least_db[0] = lesser(self.least_db[0], levels.smoothed_db);
        let least_db = self.least_db.into_iter().fold(levels.smoothed_db, lesser);
        let floors_db =
            || levels.bands.iter().zip(least_db).map(|(band, db)| (band, db + BIAS_DEVIATIONS * band.scatter_db));
        self.mean_db = Some(floors_db().map(|(_, db)| db).sum::<f32>() / levels.bands.len() as f32);
        self.energy = floors_db().map(|(band, db)| db_to_power(db) * band.bins.len() as f32).sum();
    }
}

fn lesser(a: PerBand, b: PerBand) -> PerBand {
    std::array::from_fn(|band| if a[band] < b[band] { a[band] } else { b[band] })
}
