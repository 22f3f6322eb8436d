//! Soft thresholds.

/// Rises from 0 at 0 to 1 at 1, and is level at both ends.
#[inline(always)]
pub(crate) fn smoothstep(position: f32) -> f32 {
    let position = position.clamp(0.0, 1.0);
    position * position * (3.0 - 2.0 * position)
}

/// A smoothstep from 0 at `none` to 1 at `full`, which may lie either way round.
#[inline(always)]
pub(crate) fn fade(value: f32, none: f32, full: f32) -> f32 {
    smoothstep((value - none) / (full - none))
}
