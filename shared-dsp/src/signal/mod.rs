//! The basics that every effect stands on: filters, glides, curves, decibels and vector types.

pub(crate) mod fast_math;
pub(crate) mod level;
pub(crate) mod vector;

mod axis;
mod curves;
mod decorrelator;
mod lanes;
mod one_pole;
mod ramp;
mod svf;
mod tap;

pub use axis::LogAxis;
pub(crate) use curves::{fade, smoothstep};
pub(crate) use decorrelator::Decorrelator;
pub(crate) use lanes::{LANES, Lanes, Phasors, SplitComplex, field_by_field, in_whole_vectors, one_by_one};
pub use one_pole::one_pole_step;
pub(crate) use one_pole::{flush, flush_poles, one_pole_step_at, smooth};
pub use ramp::Ramp;
pub(crate) use svf::{Coefficients, Cutoff, Svf};
pub(crate) use tap::Tap;

/// The most samples that are worked on at a time outside the STFT.
pub(crate) const SLICE_LEN: usize = 512;
