use std::array::from_fn;

use basilar_simd::vectorised;

use super::levels::{Band, Levels, MAX_BANDS, PerBand};

use crate::signal::fast_math::{db_to_power, log2, power_to_db};

/// The offsets that are tried: 12 dB each way.
const OFFSETS: usize = 49;
const OFFSET_STEP_DB: f32 = 0.5;
/// How far a band of real noise strays from its profile, on top of chance.
const TOLERANCE_DB: f32 = 0.4;

// Costs are negative log likelihoods.
/// Of a band that lies above the offset, as any that holds sound does.
const SOUND_COST: f32 = 2.3;
/// More for one that lies below it. A false rise takes away music, so a single such band speaks strongly against it.
const BELOW_A_RISE_COST: f32 = 12.0;
const BELOW_A_FALL_COST: f32 = 2.5;
/// Of a jump from one offset to another.
const JUMP_COST: f32 = 100.0;
/// Of each dB of offset in each frame, so that the profile stands unless several bands keep telling against it.
const RISE_COST_PER_DB: f32 = 1.2;
const FALL_COST_PER_DB: f32 = 0.4;
/// Of each doubling of a band's precision, when it does not match: a wide band is less likely to match by chance.
const PRECISION_COST: f32 = 0.25;
/// The offset jumps to its target from this near.
const ARRIVED_DB: f32 = 0.01;

/// Sound that comes this near to the profile in this many bands may well lie over that noise.
const AT_PROFILE_DB: f32 = 12.0;
const AT_PROFILE_BANDS: usize = 2;
/// A codec may have emptied the bands above, in the profile and the sound alike.
const HIGHEST_TELLING_HZ: f32 = 14_000.0;

/// How far the noise of one channel has moved from its profile.
///
/// Sound only adds to a band, so the bands that hold noise alone all show the same offset, and none shows less. Every
/// frame adds to the cost of each offset and the cheapest one holds: clear evidence moves it within a few frames, and
/// weak evidence takes long.
pub(in crate::denoise) struct Drift {
    costs: [f32; OFFSETS],
    offset_db: f32,
    profile_db: PerBand,
}

impl Drift {
    pub(in crate::denoise) fn new(levels: &Levels, profile: &[f32]) -> Self {
        Self {
            costs: from_fn(|index| if offset_db(index) == 0.0 { 0.0 } else { JUMP_COST }),
            offset_db: 0.0,
            profile_db: levels.means(profile).map(power_to_db),
        }
    }

    pub(in crate::denoise) fn offset_db(&self) -> f32 {
        self.offset_db
    }

    /// Whether the latest levels come down to the profile anywhere.
    pub(in crate::denoise) fn is_at_profile(&self, levels: &Levels) -> bool {
        let telling = (0..levels.bands.len()).take_while(|&band| levels.bands[band].centre_hz < HIGHEST_TELLING_HZ);
        telling.filter(|&band| levels.smoothed_db[band] < self.profile_db[band] + AT_PROFILE_DB).count()
            >= AT_PROFILE_BANDS
    }

    /// Takes the latest levels and returns the factor that corrects the profile.
    pub(in crate::denoise) fn update(&mut self, levels: &Levels) -> f32 {
        let above_profile_db: [f32; MAX_BANDS] = from_fn(|band| levels.smoothed_db[band] - self.profile_db[band]);
        add_costs(&levels.bands, &above_profile_db, &mut self.costs);
        let cheaper = |best: (usize, f32), other: (usize, f32)| if other.1 < best.1 { other } else { best };
        let (best, least_cost) = self.costs.into_iter().enumerate().fold((0, f32::MAX), cheaper);
        self.costs = self.costs.map(|cost| (cost - least_cost).min(JUMP_COST));
        // Half way at a time, and exactly there in the end.
        let remaining_db = 0.5 * (self.offset_db - offset_db(best));
        self.offset_db = offset_db(best) + if remaining_db.abs() < ARRIVED_DB { 0.0 } else { remaining_db };
        db_to_power(self.offset_db)
    }
}

#[inline(always)]
fn offset_db(index: usize) -> f32 {
    (index as i32 - (OFFSETS / 2) as i32) as f32 * OFFSET_STEP_DB
}

#[inline(always)]
fn leaving_cost(offset_db: f32) -> f32 {
    offset_db.abs() * if offset_db > 0.0 { RISE_COST_PER_DB } else { FALL_COST_PER_DB }
}

#[vectorised]
fn add_costs(bands: &[Band], above_profile_db: &PerBand, costs: &mut [f32; OFFSETS]) {
    let offsets_db: [f32; OFFSETS] = from_fn(offset_db);
    let below_costs = offsets_db.map(|db| if db > 0.0 { BELOW_A_RISE_COST } else { BELOW_A_FALL_COST });
    let mut sums: [f32; OFFSETS] = from_fn(|index| costs[index] + leaving_cost(offsets_db[index]));
    for (band, above_db) in bands.iter().zip(above_profile_db) {
        let precision = 0.5 / (band.scatter_db.powi(2) + TOLERANCE_DB.powi(2));
        let sound_cost = SOUND_COST + PRECISION_COST * log2(precision);
        for ((sum, offset_db), below_cost) in sums.iter_mut().zip(offsets_db).zip(below_costs) {
            let error_db = above_db - offset_db;
            let outlier_cost = sound_cost + if error_db > 0.0 { 0.0 } else { below_cost };
            *sum += outlier_cost.min(precision * error_db * error_db);
        }
    }
    *costs = sums;
}
