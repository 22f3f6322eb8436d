//! Running averages of power for the editors.

use basilar_simd::vectorised;

use crate::signal::fast_math::power_to_db;

/// The level of silence in a view.
pub(crate) const FLOOR_DB: f32 = -120.0;
const FLOOR_POWER: f32 = 1e-12;
/// Slow enough to read, and quick enough to follow notes.
const AVERAGE_SECONDS: f32 = 0.15;

/// Lets averages fade for `seconds`, and returns the weight with which new powers are then to be added.
pub(crate) fn display_step(seconds: f32, averages: &mut [f32]) -> f32 {
    let kept = (-(seconds / AVERAGE_SECONDS).min(20.0)).exp();
    for average in averages {
        *average = if *average > FLOOR_POWER / 100.0 { *average * kept } else { 0.0 };
    }
    1.0 - kept
}

/// Powers in decibels, no lower than the floor.
#[vectorised]
pub(crate) fn display_db(powers: &[f32], levels_db: &mut [f32]) {
    for (level_db, &power) in levels_db.iter_mut().zip(powers) {
        *level_db = if power > FLOOR_POWER { power_to_db(power).max(FLOOR_DB) } else { FLOOR_DB };
    }
}
