//! A bank of fourth-order gammatone filters, the usual model of the cochlea's band-passes.

use std::array::from_fn;
use std::f64::consts::TAU;

use basilar_fft::num_complex::Complex32;

use crate::signal::SplitComplex;

const ORDER: usize = 4;

/// The equivalent rectangular bandwidth of the auditory filter at a frequency (Glasberg and Moore, 1990).
fn erb_hz(hz: f64) -> f64 {
    24.7 * (4.37e-3 * hz + 1.0)
}

/// Frequencies at even steps on the ERB scale. That scale is the logarithm of the bandwidth.
pub(crate) fn erb_spaced_hz<const BANDS: usize>(lowest_hz: f64, highest_hz: f64) -> [f64; BANDS] {
    let ratio = erb_hz(highest_hz) / erb_hz(lowest_hz);
    from_fn(|band| (erb_hz(lowest_hz) * ratio.powf(band as f64 / (BANDS - 1) as f64) / 24.7 - 1.0) / 4.37e-3)
}

/// Each filter is one complex pole four times over (Hohmann, "Frequency analysis and synthesis using a Gammatone
/// filterbank"). It passes positive frequencies only, so the real part of its output is the band's waveform and the
/// magnitude is its Hilbert envelope. The gain at the centre is 1.
pub(crate) struct Gammatones<const FILTERS: usize> {
    poles: SplitComplex<[f32; FILTERS]>,
    gains: [f32; FILTERS],
    stages: [SplitComplex<[f32; FILTERS]>; ORDER],
}

impl<const FILTERS: usize> Gammatones<FILTERS> {
    pub(crate) fn new(sample_rate_hz: u32, centres_hz: [f64; FILTERS]) -> Self {
        let radians = |hz: f64| TAU * hz / f64::from(sample_rate_hz);
        // 1.019 makes a fourth-order filter exactly one ERB wide.
        let radius = |hz: f64| (-radians(1.019 * erb_hz(hz))).exp();
        Self {
            poles: SplitComplex {
                re: centres_hz.map(|hz| (radius(hz) * radians(hz).cos()) as f32),
                im: centres_hz.map(|hz| (radius(hz) * radians(hz).sin()) as f32),
            },
            gains: centres_hz.map(|hz| (2.0 * (1.0 - radius(hz)).powi(ORDER as i32)) as f32),
            stages: [SplitComplex { re: [0.0; FILTERS], im: [0.0; FILTERS] }; ORDER],
        }
    }

    /// Feeds each filter a few samples of its own, and writes its output after the last.
    #[inline(always)]
    pub(crate) fn advance<const STEPS: usize>(
        &mut self,
        samples: &[[f32; FILTERS]; STEPS],
        output: &mut SplitComplex<[f32; FILTERS]>,
    ) {
        for filter in 0..FILTERS {
            let pole = self.poles.lane(filter);
            let mut values = [Complex32::ZERO; STEPS];
            for (value, samples) in values.iter_mut().zip(samples) {
                value.re = samples[filter];
            }
            for stage in &mut self.stages {
                let mut state = stage.lane(filter);
                for value in &mut values {
                    state = *value + pole * state;
                    *value = state;
                }
                stage.set_lane(filter, state);
            }
            output.set_lane(filter, values[STEPS - 1] * self.gains[filter]);
        }
    }

    /// Ends ringing that has all but died away. Call it every few milliseconds to stay clear of denormals.
    #[inline(always)]
    pub(crate) fn drop_faint_ringing(&mut self) {
        const FAINT: f32 = 1e-12;
        for stage in &mut self.stages {
            for value in stage.re.iter_mut().chain(&mut stage.im) {
                *value = if value.abs() < FAINT { 0.0 } else { *value };
            }
        }
    }
}
