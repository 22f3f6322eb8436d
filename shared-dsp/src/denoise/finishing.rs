//! What is done to the gains of Auto and of Voice alike: they are smoothed, and masked noise is left alone.

use std::array::from_fn;

use basilar_simd::vectorised;

use super::spectra::{Padded, with_neighbours};
use crate::hearing::{Masking, PerBand};
use crate::signal::fast_math::db_to_power;
use crate::signal::one_pole_step;
use crate::stft::Framing;

/// Noise this far under the masking threshold is left alone. It is wide because leaving noise is what one hears.
const MASKED_MARGIN_DB: f32 = 25.0;
/// The time in which a gain falls to 1/e at full Smoothing.
const LONGEST_RELEASE_SECONDS: f32 = 0.25;

/// The energy of each critical band, as a gain rule has divided it.
pub(super) struct Division {
    pub(super) wanted: PerBand,
    pub(super) noise: PerBand,
}

pub(super) struct Finishing {
    hop_seconds: f32,
    /// What a rule writes.
    pub(super) raw_gains: Padded,
    masked_gains: Vec<f32>,
}

impl Finishing {
    pub(super) fn new(framing: &Framing) -> Self {
        let bins = framing.bins();
        Self { hop_seconds: framing.hop_seconds(), raw_gains: Padded::new(bins), masked_gains: vec![0.0; bins] }
    }

    /// `smoothing` runs from 0 to 1. `released` is a channel's own memory of its gains.
    pub(super) fn write_gains(
        &mut self,
        hearing: &Masking,
        division: &Division,
        smoothing: f32,
        released: &mut [f32],
        gains: &mut [f32],
    ) {
        hearing.bands().interpolate(&masked_gains(hearing, division), &mut self.masked_gains);
        let release = 1.0 - one_pole_step(self.hop_seconds, LONGEST_RELEASE_SECONDS * smoothing * smoothing);
        smooth(self.raw_gains.mirrored(), smoothing / 3.0, release, &self.masked_gains, released, gains);
    }
}

/// The gain at which the noise of each band is safely hidden by the wanted sound.
fn masked_gains(hearing: &Masking, division: &Division) -> PerBand {
    let (threshold, margin) =
        (hearing.threshold(&hearing.excitation(&division.wanted)), db_to_power(-MASKED_MARGIN_DB));
    from_fn(|band| (margin * threshold[band] / division.noise[band]).min(1.0).sqrt())
}

/// Blends each gain with its neighbours and lets it fall slowly. It still rises at once, so that attacks pass whole.
#[vectorised]
fn smooth(padded_gains: &[f32], blend: f32, release: f32, least: &[f32], released: &mut [f32], gains: &mut [f32]) {
    let inputs = with_neighbours(padded_gains).zip(least);
    for ((gain, released), ((below, own, above), &least)) in gains.iter_mut().zip(released).zip(inputs) {
        let blended = own + blend * (below + above - 2.0 * own);
        *released = blended.max(blended + release * (*released - blended));
        *gain = released.max(least);
    }
}
