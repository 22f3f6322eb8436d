//! Small functions that the whole effect uses.

use crate::stft::Complex32;

/// The phase alone, or nothing for what is too small to have one.
#[inline(always)]
pub(super) fn unit(value: Complex32) -> Complex32 {
    value * (1.0 / (value.norm_sqr() + 1e-30).sqrt())
}

/// The Catmull-Rom curve through four magnitudes, at `t` of the way from the second to the third.
pub(super) fn cubic([a, b, c, d]: [f32; 4], t: f32) -> f32 {
    (b + 0.5 * t * (c - a + t * (2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a)))).max(0.0)
}
