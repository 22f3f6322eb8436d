//! A model of hearing: critical bands, the ear's weighting, spreading, tonality, and the masking threshold that follows.
//!
//! It takes power spectra on the bins of a [`Framing`](crate::stft::Framing), at any scale. Only constructors and
//! [`noise_to_mask_db`] allocate.

mod bands;
pub(crate) mod gammatone;
mod masking;
mod noise_to_mask;
mod spreading;
mod tonality;

pub use bands::{CriticalBands, MAX_BANDS, PerBand};
pub use masking::Masking;
pub use noise_to_mask::noise_to_mask_db;
pub use spreading::Spreading;
pub use tonality::{Fit, Tonality, tonality_index};

/// The power of a silent bin: far below any sound, yet safe to divide by and to take the logarithm of.
pub(crate) const QUIETEST_POWER: f32 = 1e-18;
