//! From the voice network's answers to a gain for each bin.

use std::f32::consts::LN_10;

use basilar_simd::vectorised;

use super::finishing::Division;
use crate::hearing::{CriticalBands, QUIETEST_POWER};
use crate::network::{LiveOdds, Model, PerBand, Schedule, sigmoid, spread_gains};
use crate::stft::Framing;

/// Until the first answer, 12 ms into a Live take. A late start of the voice is not heard, and a tick of noise is.
const OPENING_LOG_ODDS: f32 = -2.0;

/// For one channel, or several that are linked.
pub(super) enum VoiceGain {
    Studio(&'static Model),
    Live(LiveOdds),
}

impl VoiceGain {
    pub(super) fn new(model: &'static Model, studio: &Framing, framing: &Framing) -> Self {
        if framing == studio {
            Self::Studio(model)
        } else {
            Self::Live(LiveOdds::new(model, Schedule::VOICE, studio, framing, OPENING_LOG_ODDS))
        }
    }

    pub(super) fn reset(&mut self) {
        if let Self::Live(odds) = self {
            odds.reset();
        }
    }

    pub(super) fn copy_from(&mut self, other: &Self) {
        if let (Self::Live(own), Self::Live(other)) = (self, other) {
            own.copy_from(other);
        }
    }

    /// `hops` counts the frames since the network last took one.
    pub(super) fn write_gains(
        &mut self,
        answer: Option<&[PerBand]>,
        hops: usize,
        power: &[f32],
        sensitivity_db: f32,
        gains: &mut [f32],
    ) {
        // The odds are those of sound to noise, and Sensitivity scales the noise.
        let bias = -sensitivity_db * LN_10 / 10.0;
        match (self, answer) {
            (Self::Studio(model), Some([log_odds])) => spread_gains(model, log_odds, bias, gains),
            (Self::Studio(_), _) => gains.fill(sigmoid(OPENING_LOG_ODDS)),
            (Self::Live(odds), _) => {
                odds.measure(power, hops, answer.and_then(<[_]>::as_array).map(<[_; 2]>::each_ref));
                odds.write_gains(bias, gains);
            }
        }
    }
}

/// Writes the power of the noise, as a Wiener gain implies it, and divides each critical band accordingly.
pub(super) fn divide(bands: &CriticalBands, power: &[f32], gains: &[f32], noise: &mut [f32]) -> Division {
    write_noise(power, gains, noise);
    let (whole, noise) = (bands.energies(power), bands.energies(noise));
    // What the gain lets through, which is less than the rest where the network is unsure.
    let wanted =
        std::array::from_fn(|band| (whole[band] - noise[band]) * (1.0 - noise[band] / whole[band].max(QUIETEST_POWER)));
    Division { wanted, noise }
}

#[vectorised]
fn write_noise(power: &[f32], gains: &[f32], noise: &mut [f32]) {
    for ((noise, power), gain) in noise.iter_mut().zip(power).zip(gains) {
        *noise = (1.0 - gain) * power + QUIETEST_POWER;
    }
}
