//! Eom, Hahn, Hong and Cha, "Audio Enhancement Algorithm Using Adaptive Perceptual Filter".

use crate::hearing::{MAX_BANDS, Masking, PerBand};

/// The paper stops when the removed noise equals the estimate, which it only ever approaches, and gives no threshold.
const STOP_TOLERANCE: f32 = 0.05;
/// Where music covers the noise, the rule is never met, and further passes only wear the music down.
pub(super) const MAX_PASSES: usize = 5;

/// Eq. 5: the share of a band's energy to keep.
fn perceptual_filter(noisy_excitation: f32, noise_excitation: f32) -> f32 {
    if noisy_excitation > noise_excitation { 1.0 - noise_excitation / noisy_excitation } else { 0.0 }
}

/// The gain of each band after at most `passes` of eqs. 13 to 15. One pass is the plain perceptual filter.
pub(super) fn band_gains(hearing: &Masking, noisy: &PerBand, noise: &PerBand, passes: usize) -> PerBand {
    let mut kept = [1.0; MAX_BANDS];
    let scaled = |energies: &PerBand, kept: &PerBand| std::array::from_fn(|band| energies[band] * kept[band]);
    let heard = |energies: &PerBand| hearing.bands().weighted(energies).iter().sum::<f32>();
    for _ in 0..passes {
        let noisy_excitation = hearing.excitation(&scaled(noisy, &kept));
        let noise_excitation = hearing.excitation(&scaled(noise, &kept));
        for (band, kept) in kept.iter_mut().enumerate() {
            *kept *= perceptual_filter(noisy_excitation[band], noise_excitation[band]);
        }
        if heard(&scaled(noise, &kept)) <= STOP_TOLERANCE * heard(noise) {
            break;
        }
    }
    // The filter scales energy.
    kept.map(f32::sqrt)
}
