//! How loud each harmonic is against its fundamental (section II of the paper).

use super::timbre::BarkEnvelope;
use super::{HARMONICS, Settings, Weighting};
use crate::db_to_gain;

/// The paper's anchor for a 120 Hz speaker: every note's slope reaches `Ww` at `fw`. Ours moves with the cutoff.
const ANCHOR_OVER_CUTOFF: f32 = 700.0 / 120.0;
const ANCHOR_DB: f32 = -100.0;
/// The paper's low-pass on timbre-matched harmonics, likewise.
const TIMBRE_LOW_PASS_OVER_CUTOFF: f32 = 500.0 / 120.0;
/// The paper sets no limit, and a loud voice over a faint bass would be doubled at its own level.
const HIGHEST_TIMBRE_WEIGHT: f32 = 2.0;

/// The amplitudes of the harmonics at 2 to 6 times `note_hz`, for a fundamental of 1.
pub(super) fn weights(settings: &Settings, envelope: &BarkEnvelope, note_hz: f32) -> [f32; HARMONICS] {
    let reach = (settings.brightness_percent / 100.0).exp2();
    match settings.weighting {
        Weighting::VariableSlope => {
            exponential_weights(variable_slope_db(note_hz, ANCHOR_OVER_CUTOFF * settings.cutoff_hz) / reach)
        }
        Weighting::FixedSlope => exponential_weights(-settings.fixed_slope_db),
        Weighting::Timbre => {
            timbre_weights(envelope, note_hz, TIMBRE_LOW_PASS_OVER_CUTOFF * settings.cutoff_hz * reach)
        }
    }
}

/// Eq. 2, and a fourth-order low-pass.
fn timbre_weights(envelope: &BarkEnvelope, note_hz: f32, low_pass_hz: f32) -> [f32; HARMONICS] {
    let at_note = envelope.at(note_hz) + f32::MIN_POSITIVE;
    std::array::from_fn(|index| {
        let hz = (index + 2) as f32 * note_hz;
        (envelope.at(hz) / at_note).min(HIGHEST_TIMBRE_WEIGHT) / (1.0 + (hz / low_pass_hz).powi(8)).sqrt()
    })
}

/// Eqs. 3 and 5: the i-th added harmonic is i steps down. The print of eq. 5 drops the i.
fn exponential_weights(step_db: f32) -> [f32; HARMONICS] {
    let step = db_to_gain(step_db);
    std::array::from_fn(|index| step.powi(index as i32 + 1))
}

/// Eq. 4. The print takes the logarithm of `Ww`, which is in decibels already.
fn variable_slope_db(note_hz: f32, anchor_hz: f32) -> f32 {
    ANCHOR_DB * note_hz / (anchor_hz - note_hz)
}
