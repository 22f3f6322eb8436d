//! The harmonic structure of the error: a ripple along frequency in the ratio of the two spectra.

use std::array::from_fn;

use basilar_simd::vectorised;

use super::spectrum::PowerSpectrum;

/// Both the number of lags and the number of bins correlated at each.
const LAGS: usize = 256;

pub(super) struct ErrorHarmonics {
    spectrum: PowerSpectrum,
}

impl ErrorHarmonics {
    pub(super) fn new() -> Self {
        Self { spectrum: PowerSpectrum::hann(LAGS, (8.0f64 / 3.0).sqrt() / LAGS as f64) }
    }

    /// The strength of the ripple in one frame, from two power spectra.
    pub(super) fn measure(&mut self, reference: &[f64], test: &[f64]) -> f64 {
        /// Gives an empty bin a logarithm.
        const LEAST_POWER: f64 = 1e-20;
        let mut error = from_fn(|bin| ((test[bin] + LEAST_POWER) / (reference[bin] + LEAST_POWER)).ln());
        // The outer ear's weight cancels in the ratio, except at 0 Hz, where it lets nothing through.
        error[0] = 0.0;
        let correlation = normalised_autocorrelation(&error);
        // The standard removes the mean after the window, where it has leaked into other bins. We follow Kabal.
        let mean = correlation.iter().sum::<f64>() / LAGS as f64;
        let mut power = [0.0; LAGS / 2 + 1];
        self.spectrum.measure(&correlation.map(|value| value - mean), &mut power);
        1000.0 * highest_peak_after_first_valley(&power)
    }
}

#[vectorised]
fn normalised_autocorrelation(error: &[f64; 2 * LAGS]) -> [f64; LAGS] {
    const LAGS_AT_ONCE: usize = 32;
    let mut products = [0.0; LAGS];
    for (group, products) in products.as_chunks_mut::<LAGS_AT_ONCE>().0.iter_mut().enumerate() {
        let mut sums = [0.0; LAGS_AT_ONCE];
        for (value, shifted) in error[..LAGS].iter().zip(error[group * LAGS_AT_ONCE..].windows(LAGS_AT_ONCE)) {
            for lag in 0..LAGS_AT_ONCE {
                sums[lag] += value * shifted[lag];
            }
        }
        *products = sums;
    }
    let mut shifted_energy = products[0];
    from_fn(|lag| {
        let energies = products[0] * shifted_energy;
        shifted_energy += error[lag + LAGS].powi(2) - error[lag].powi(2);
        if energies > 0.0 { (products[lag] / energies.sqrt()).clamp(-1.0, 1.0) } else { 0.0 }
    })
}

fn highest_peak_after_first_valley(power: &[f64]) -> f64 {
    power.windows(2).filter(|pair| pair[1] > pair[0]).fold(0.0, |highest, pair| highest.max(pair[1]))
}
