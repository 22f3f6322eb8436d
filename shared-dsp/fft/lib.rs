//! Plans FFTs behind functions that are not generic.
//!
//! A crate that names one of RustFFT's planners compiles every algorithm for every instruction set, which takes longer
//! than all of Basilar's own signal processing. Here that happens once, and an edit elsewhere does not repeat it.

#![warn(missing_docs)]
#![forbid(unsafe_code)]

use std::sync::Arc;

use realfft::RealFftPlanner;
pub use realfft::{ComplexToReal, RealToComplex, num_complex};
use rubato::{FixedSync, WindowFunction};
pub use rustfft::{Fft, FftDirection};

/// Plans FFTs of real signals, and keeps each plan for the next that asks for its length.
pub struct Planner(RealFftPlanner<f32>);

impl Default for Planner {
    fn default() -> Self {
        Self(RealFftPlanner::new())
    }
}

impl Planner {
    /// From `len` samples to a spectrum.
    pub fn forward(&mut self, len: usize) -> Arc<dyn RealToComplex<f32>> {
        self.0.plan_fft_forward(len)
    }

    /// From a spectrum to `len` samples.
    pub fn inverse(&mut self, len: usize) -> Arc<dyn ComplexToReal<f32>> {
        self.0.plan_fft_inverse(len)
    }
}

/// From `len` samples to a spectrum, in double precision.
pub fn forward_f64(len: usize) -> Arc<dyn RealToComplex<f64>> {
    RealFftPlanner::new().plan_fft_forward(len)
}

/// An FFT of `len` complex values.
pub fn complex(len: usize, direction: FftDirection) -> Arc<dyn Fft<f32>> {
    rustfft::FftPlanner::new().plan_fft(len, direction)
}

/// A resampler that takes `len` samples at a time through an FFT.
pub fn resampler(
    from_hz: usize,
    to_hz: usize,
    len: usize,
    channels: usize,
) -> Result<rubato::Fft<f32>, rubato::ResamplerConstructionError> {
    rubato::Fft::new_custom(from_hz, to_hz, len, 1, channels, WindowFunction::BlackmanHarris2, FixedSync::Both)
}
