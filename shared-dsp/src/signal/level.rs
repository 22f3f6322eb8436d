//! Decibels, and the range of sample values that the processors compute with.

use basilar_simd::vectorised;

/// +100 dBFS. Float files do hold values far above 1, but products of spectra must stay finite.
const LOUDEST_SAMPLE: f32 = 1e5;
/// -240 dBFS. Squares of anything quieter head for the denormal range, where arithmetic is slow.
const QUIETEST_SAMPLE: f32 = 1e-12;

/// The amplitude factor of a gain in decibels.
pub fn db_to_gain(db: f32) -> f32 {
    10f32.powf(db / 20.0)
}

/// A sample that is safe to keep in state: NaN, infinity and the vanishingly small become silence.
#[inline(always)]
pub(crate) fn safe_sample(sample: f32) -> f32 {
    let usable = (sample.abs() >= QUIETEST_SAMPLE) & (sample.abs() < f32::INFINITY);
    if usable { sample.clamp(-LOUDEST_SAMPLE, LOUDEST_SAMPLE) } else { 0.0 }
}

/// Copies samples through [`safe_sample`].
#[vectorised]
pub(crate) fn copy_safe_samples(source: &[f32], target: &mut [f32]) {
    for (target, &source) in target.iter_mut().zip(source) {
        *target = safe_sample(source);
    }
}
