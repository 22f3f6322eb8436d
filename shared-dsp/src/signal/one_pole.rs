//! One-pole low-passes, which are also running means.

use std::f32::consts::TAU;

/// How far a one-pole low-pass moves towards each new value, for values `step_seconds` apart.
pub fn one_pole_step(step_seconds: f32, time_constant_seconds: f32) -> f32 {
    1.0 - (-step_seconds / time_constant_seconds).exp()
}

/// [`one_pole_step`] for a cutoff frequency, and values that come at `rate_hz`.
pub(crate) fn one_pole_step_at(rate_hz: f32, cutoff_hz: f32) -> f32 {
    one_pole_step(1.0 / rate_hz, 1.0 / (TAU * cutoff_hz))
}

/// Passes a sample through one-pole low-passes in a row.
#[inline(always)]
pub(crate) fn smooth<const POLES: usize>(poles: &mut [f32; POLES], sample: f32, step: f32) -> f32 {
    poles.iter_mut().fold(sample, |input, pole| {
        *pole = (1.0 - step) * *pole + step * input;
        *pole
    })
}

/// Ends a decay before it reaches the denormal range, where arithmetic is slow.
#[inline(always)]
pub(crate) fn flush(state: &mut f32) {
    *state = if state.abs() < 1e-15 { 0.0 } else { *state };
}

/// [`flush`] for the poles of [`smooth`]. Left alone, the compiler keeps them in one vector for the sake of this, and
/// the first pole's next sample must then wait for the last pole.
#[inline(always)]
pub(crate) fn flush_poles<const POLES: usize>(poles: &mut [f32; POLES]) {
    std::hint::black_box(poles).iter_mut().for_each(flush);
}
