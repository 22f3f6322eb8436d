use multiversion::multiversion;

use super::levels::{Band, Levels, MAX_BANDS, PerBand};
use crate::denoise::{follow_share, ramp, tune};
use crate::stft::Framing;
use crate::util::fast_math::{db_to_power, power_to_db};

/// The offsets that are tried: 12 dB each way.
const OFFSETS: usize = 49;
const OFFSET_STEP_DB: f32 = 0.5;

/// How far the noise of one channel has moved from its profile.
///
/// Sound only adds to a band, so the bands that hold noise alone all show the same offset, and none shows less. Each
/// frame adds to the evidence for every offset, and the best one wins.
pub(in crate::denoise) struct Drift {
    hop_seconds: f32,
    /// The mean log likelihood of each offset.
    evidence: [f32; OFFSETS],
    offset_db: f32,
    /// What each band adds to that, learned in pauses.
    tilts_db: PerBand,
    profile_db: PerBand,
}

impl Drift {
    pub(in crate::denoise) fn new(framing: &Framing) -> Self {
        let zeros = [0.0; MAX_BANDS];
        let hop_seconds = framing.hop_seconds();
        Self { hop_seconds, evidence: [0.0; OFFSETS], offset_db: 0.0, tilts_db: zeros, profile_db: zeros }
    }

    /// Starts again from a profile.
    pub(in crate::denoise) fn start(&mut self, levels: &Levels, profile: &[f32]) {
        (self.evidence, self.offset_db, self.tilts_db) = ([0.0; OFFSETS], 0.0, [0.0; MAX_BANDS]);
        self.profile_db = levels.means(profile).map(power_to_db);
    }

    pub(in crate::denoise) fn offset_db(&self) -> f32 {
        self.offset_db
    }

    /// Takes the latest levels and writes the corrected profile.
    pub(in crate::denoise) fn update(&mut self, levels: &Levels, profile: &[f32], noise: &mut [f32]) {
        let above_profile_db = std::array::from_fn(|band| levels.smoothed_db[band] - self.profile_db[band]);
        self.follow_offset(&levels.bands, &above_profile_db);
        self.follow_tilts(levels, &above_profile_db);
        scale_bands(&levels.bands, &self.tilts_db.map(|db| db_to_power(db + self.offset_db)), profile, noise);
    }

    fn follow_offset(&mut self, bands: &[Band], above_profile_db: &PerBand) {
        let share = follow_share(self.hop_seconds, tune("t", 0.3));
        let (mut best_db, mut best_score) = (0.0, f32::MIN);
        let (up, down) = (tune("pu", 2.0), tune("pd", 2.0));
        for (index, (evidence, now)) in
            self.evidence.iter_mut().zip(log_likelihoods(bands, above_profile_db)).enumerate()
        {
            *evidence += share * (now - *evidence);
            // The profile stands until the evidence against it is clear.
            let score = *evidence
                - if offset_db(index) > 0.0 { up } else { down } * (offset_db(index).abs() / 3.0).min(1.0)
                - tune("ps", 0.0) * offset_db(index).abs();
            if score > best_score {
                (best_db, best_score) = (offset_db(index), score);
            }
        }
        self.offset_db = without_dust(self.offset_db + 0.3 * (best_db - self.offset_db));
    }

    fn follow_tilts(&mut self, levels: &Levels, above_profile_db: &PerBand) {
        let errors_db: PerBand =
            std::array::from_fn(|band| above_profile_db[band] - self.offset_db - self.tilts_db[band]);
        let rest = ramp(levels.mean_in_midrange(|band| errors_db[band].max(0.0)), tune("r1", 2.5), tune("r0", 1.2));
        let (fall, tb, leak) = (tune("fall", 0.3), tune("tb", 0.7), tune("leak", 5.0));
        for (tilt_db, error_db) in self.tilts_db.iter_mut().zip(errors_db) {
            let weight = if error_db < 0.0 { fall + (1.0 - fall) * rest } else { rest * f32::from(error_db < 6.0) };
            // A mean of powers: a mean of decibels would settle too low.
            let step_db = (4.34 * (db_to_power(error_db) - 1.0)).min(6.0);
            *tilt_db = without_dust(*tilt_db + self.hop_seconds * (weight * step_db / tb - *tilt_db / leak));
        }
    }
}

/// Keeps a decaying level out of the denormal range.
fn without_dust(db: f32) -> f32 {
    if db.abs() < 1e-6 { 0.0 } else { db }
}

#[inline(always)]
fn offset_db(index: usize) -> f32 {
    (index as i32 - (OFFSETS / 2) as i32) as f32 * OFFSET_STEP_DB
}

/// A band is either noise, near the offset, or an outlier: often above it, and seldom below.
#[multiversion(targets = "simd")]
fn log_likelihoods(bands: &[Band], above_profile_db: &PerBand) -> [f32; OFFSETS] {
    let mut sums = [0.0; OFFSETS];
    let (up, down, tol) = (tune("up", 2.0), tune("dn", 6.0), tune("tol", 0.4));
    for (band, above_db) in bands.iter().zip(above_profile_db) {
        let precision = 0.5 / (band.scatter_db.powi(2) + tol * tol);
        for (index, sum) in sums.iter_mut().enumerate() {
            let error_db = above_db - offset_db(index);
            let (cost, outlier_cost) = (precision * error_db * error_db, if error_db > 0.0 { up } else { down });
            *sum -= if cost < outlier_cost { cost } else { outlier_cost };
        }
    }
    sums
}

#[multiversion(targets = "simd")]
fn scale_bands(bands: &[Band], factors: &PerBand, profile: &[f32], noise: &mut [f32]) {
    for (band, factor) in bands.iter().zip(factors) {
        for (noise, profile) in noise[band.bins.clone()].iter_mut().zip(&profile[band.bins.clone()]) {
            *noise = factor * profile;
        }
    }
}
