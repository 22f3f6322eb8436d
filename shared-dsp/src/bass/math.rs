//! Small functions that the whole effect uses.

use crate::stft::Complex32;

/// A smooth step from 0 at `none` to 1 at `full`, which may lie either way round.
#[inline(always)]
pub(super) fn fade(value: f32, none: f32, full: f32) -> f32 {
    let position = ((value - none) / (full - none)).clamp(0.0, 1.0);
    position * position * (3.0 - 2.0 * position)
}

/// The phase alone, or nothing for what is too small to have one.
#[inline(always)]
pub(super) fn unit(value: Complex32) -> Complex32 {
    value * (1.0 / (value.norm_sqr() + 1e-30).sqrt())
}

/// Ends a decay before it reaches the denormal range, where arithmetic is slow.
#[inline(always)]
pub(super) fn flush(state: &mut f32) {
    *state = if state.abs() < 1e-15 { 0.0 } else { *state };
}

/// The Catmull-Rom curve through four magnitudes, at `t` of the way from the second to the third.
pub(super) fn cubic([a, b, c, d]: [f32; 4], t: f32) -> f32 {
    (b + 0.5 * t * (c - a + t * (2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a)))).max(0.0)
}
