use super::{CriticalBands, MAX_BANDS, PerBand, Spreading};
use crate::signal::fast_math::db_to_power;
use crate::stft::Framing;

/// How far below a tone, and below noise, a sound is masked: the figures of model II for MPEG-1 Layer III.
const TONE_MASKING_NOISE_DB: f32 = 29.0;
const NOISE_MASKING_TONE_DB: f32 = 6.0;

/// The energy in each critical band that a sound hides from a listener.
///
/// The threshold in quiet is left out, since it depends on how loud the sound is played.
#[derive(Clone, Debug)]
pub struct Masking {
    bands: CriticalBands,
    spreading: Spreading,
    /// What takes an excitation back to energy outside the ear.
    to_energy: PerBand,
    /// The threshold in each band for a unit of excitation.
    masked_shares: PerBand,
}

impl Masking {
    /// A model for the spectra of `framing`, which takes every masker for noise until told otherwise.
    pub fn new(framing: &Framing) -> Self {
        let bands = CriticalBands::new(framing);
        let spreading = Spreading::new(&bands);
        let spreading_gains = spreading.excitation(&[1.0; MAX_BANDS]);
        let to_energy = std::array::from_fn(|band| 1.0 / (spreading_gains[band].max(1.0) * bands.ear_weights()[band]));
        let mut masking = Self { bands, spreading, to_energy, masked_shares: [0.0; MAX_BANDS] };
        masking.set_tonality(&[0.0; MAX_BANDS]);
        masking
    }

    /// The bands that thresholds are given in.
    pub fn bands(&self) -> &CriticalBands {
        &self.bands
    }

    /// The spreading between those bands.
    pub fn spreading(&self) -> &Spreading {
        &self.spreading
    }

    /// Says how tone-like the masker is in each band, from 0 to 1.
    pub fn set_tonality(&mut self, indices: &PerBand) {
        let share = |band: usize| self.to_energy[band] * db_to_power(-masking_offset_db(indices[band]));
        self.masked_shares = std::array::from_fn(share);
    }

    /// The excitation that the energies of the critical bands cause: eqs. 1 and 2 of Eom et al.
    pub fn excitation(&self, energies: &PerBand) -> PerBand {
        self.spreading.excitation(&self.bands.weighted(energies))
    }

    /// The masking threshold of an excitation, on the scale of [`CriticalBands::energies`].
    pub fn threshold(&self, excitation: &PerBand) -> PerBand {
        std::array::from_fn(|band| excitation[band] * self.masked_shares[band])
    }
}

fn masking_offset_db(tonality_index: f32) -> f32 {
    tonality_index * TONE_MASKING_NOISE_DB + (1.0 - tonality_index) * NOISE_MASKING_TONE_DB
}
