//! Whether a voice is there, for the editor's light and the findings.

use super::analysis::MELODIC_BANDS;
use super::finishing::Division;
use crate::hearing::QUIETEST_POWER;
use crate::signal::one_pole_step;
use crate::stft::Framing;

/// A voice is present when this share of the midrange's energy is kept as one.
const VOICED_SHARE: f32 = 0.1;
/// -30 dB. The network lets pass what lies far under the recent peak, in case it is a breath, and that is no voice yet.
const FAINT_SHARE_OF_PEAK: f32 = 1e-3;
const PEAK_SECONDS: f32 = 1.0;

pub(super) struct Presence {
    /// How much of the peak is left after a frame.
    kept: f32,
    peak_energy: f32,
    /// From 0 to 1, in the channel that has most.
    pub(super) share: f32,
}

impl Presence {
    pub(super) fn new(framing: &Framing) -> Self {
        Self { kept: 1.0 - one_pole_step(framing.hop_seconds(), PEAK_SECONDS), peak_energy: 0.0, share: 0.0 }
    }

    pub(super) fn reset(&mut self) {
        (self.peak_energy, self.share) = (0.0, 0.0);
    }

    pub(super) fn begin_frame(&mut self) {
        (self.peak_energy, self.share) = ((self.kept * self.peak_energy).max(QUIETEST_POWER), 0.0);
    }

    pub(super) fn add_channel(&mut self, division: &Division) {
        let [wanted, noise] =
            [&division.wanted, &division.noise].map(|energies| energies[MELODIC_BANDS].iter().sum::<f32>());
        self.peak_energy = self.peak_energy.max(wanted + noise);
        self.share = self.share.max(wanted / (wanted + noise + FAINT_SHARE_OF_PEAK * self.peak_energy));
    }

    pub(super) fn is_voiced(&self) -> bool {
        self.share > VOICED_SHARE
    }
}
