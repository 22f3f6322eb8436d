//! From samples to a power spectrum, in units where 1 is 0 dB SPL.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use basilar_fft::RealToComplex;
use basilar_fft::num_complex::Complex64;

use super::{BIN_WIDTH_HZ, FRAME_LEN};

/// The standard's default playback level, that of a full-scale sine at `CALIBRATION_HZ`.
const FULL_SCALE_DB_SPL: f64 = 92.0;
const CALIBRATION_HZ: f64 = 1019.5;

/// A windowed FFT. It is in double precision because the bandwidth outputs compare bins 150 dB under the peak.
pub(super) struct PowerSpectrum {
    fft: Arc<dyn RealToComplex<f64>>,
    window: Vec<f64>,
    windowed: Vec<f64>,
    bins: Vec<Complex64>,
    scratch: Vec<Complex64>,
}

impl PowerSpectrum {
    /// For frames of audio.
    pub(super) fn calibrated() -> Self {
        let span = (FRAME_LEN - 1) as f64;
        // The calibration tone falls between two bins, where the Hann window has lost some height.
        let bins = CALIBRATION_HZ / BIN_WIDTH_HZ;
        let offset = (bins - bins.round()).abs() * span / FRAME_LEN as f64;
        let height = (PI * offset).sin() / (PI * offset * (1.0 - offset * offset));
        Self::hann(FRAME_LEN, 10f64.powf(FULL_SCALE_DB_SPL / 20.0) / (height * span / 4.0))
    }

    pub(super) fn hann(len: usize, gain: f64) -> Self {
        let fft = basilar_fft::forward_f64(len);
        Self {
            window: (0..len).map(|n| gain * 0.5 * (1.0 - (TAU * n as f64 / (len - 1) as f64).cos())).collect(),
            windowed: fft.make_input_vec(),
            bins: fft.make_output_vec(),
            scratch: fft.make_scratch_vec(),
            fft,
        }
    }

    pub(super) fn measure<T: Copy + Into<f64>>(&mut self, frame: &[T], power: &mut [f64]) {
        for ((windowed, height), &sample) in self.windowed.iter_mut().zip(&self.window).zip(frame) {
            *windowed = height * sample.into();
        }
        self.fft
            .process_with_scratch(&mut self.windowed, &mut self.bins, &mut self.scratch)
            .expect("the plan made these buffers");
        for (power, bin) in power.iter_mut().zip(&self.bins) {
            *power = bin.norm_sqr();
        }
    }
}

#[test]
fn the_calibration_tone_peaks_at_the_playback_level() {
    let tone: Vec<f64> = (0..FRAME_LEN).map(|n| (TAU * CALIBRATION_HZ * n as f64 / 48_000.0).sin()).collect();
    let mut power = [0.0; FRAME_LEN / 2 + 1];
    PowerSpectrum::calibrated().measure(&tone, &mut power);
    assert!((super::db(power.into_iter().fold(0.0, f64::max)) - 92.0).abs() < 0.01);
}
