//! What one frame of one channel says about the difference between reference and test.

use std::array::from_fn;
use std::sync::LazyLock;

use super::bands::{BAND_COUNT, BAND_WIDTH_BARK, BANDS, Pattern, db, energy};
use super::ear::{ENVELOPE_POWER, Ear, LOUDNESS_POWER};

/// A reference no wider than this (8.1 kHz) says nothing about bandwidth.
pub(super) const NARROWEST_BINS: usize = 346;

/// The highest bins of the reference and of the test that stand clear of the test's noise above 21.6 kHz.
pub(super) fn bandwidths_bins(reference: &[f64], test: &[f64]) -> Option<[usize; 2]> {
    const WIDEST_BINS: usize = 921;
    let floor = test[WIDEST_BINS..test.len() - 1].iter().copied().fold(0.0, f64::max);
    let width = |power: &[f64], threshold: f64| power.iter().rposition(|&p| p > threshold).map_or(0, |bin| bin + 1);
    let reference_bins = width(&reference[..WIDEST_BINS], floor * energy(10.0));
    (reference_bins > NARROWEST_BINS).then(|| [reference_bins, width(&test[..reference_bins], floor * energy(5.0))])
}

/// The error's energy in each band against the threshold that the reference masks.
pub(super) fn noise_to_mask(reference: &[f64], test: &[f64], excitation: &Pattern) -> Pattern {
    static MASK_OFFSETS: LazyLock<Pattern> =
        LazyLock::new(|| from_fn(|band| energy((0.25 * band as f64 * BAND_WIDTH_BARK).max(3.0))));
    /// The last band ends in this bin.
    const BINS: usize = 769;
    let error: [f64; BINS] = from_fn(|bin| reference[bin] + test[bin] - 2.0 * (reference[bin] * test[bin]).sqrt());
    let (noise, offsets) = (BANDS.group(&error), &*MASK_OFFSETS);
    from_fn(|band| noise[band] * offsets[band] / excitation[band])
}

/// The change of modulation in percent. `loss_weight` is what less modulation counts against more.
pub(super) fn modulation_difference(reference: &Ear, test: &Ear, loss_weight: f64, offset: f64) -> f64 {
    let changes = reference.modulation.iter().zip(&test.modulation).map(|(reference, test)| {
        let weight = if test > reference { 1.0 } else { loss_weight };
        weight * (test - reference).abs() / (offset + reference)
    });
    100.0 / BAND_COUNT as f64 * changes.sum::<f64>()
}

/// What a frame's modulation difference counts in the average: little when the reference is near threshold.
pub(super) fn modulation_weight(reference: &Ear) -> f64 {
    static FLOORS: LazyLock<Pattern> =
        LazyLock::new(|| BANDS.internal_noise.map(|noise| 100.0 * noise.powf(ENVELOPE_POWER)));
    reference.mean_envelope.iter().zip(&*FLOORS).map(|(envelope, floor)| envelope / (envelope + floor)).sum()
}

/// The loudness of what the test adds, partly masked by the reference. `adapted` are their adapted excitations.
pub(super) fn noise_loudness_sone(reference: &Ear, test: &Ear, adapted: &[Pattern; 2]) -> f64 {
    let threshold_index = |ear: &Ear, band: usize| 0.15 * ear.modulation[band] + 0.5;
    let specific = BANDS.internal_noise.iter().enumerate().map(|(band, internal_noise)| {
        let (reference_index, test_index) = (threshold_index(reference, band), threshold_index(test, band));
        let (reference, test) = (adapted[0][band], adapted[1][band]);
        let excess = test_index * test - reference_index * reference;
        if excess <= 0.0 {
            return 0.0;
        }
        let masker = internal_noise + reference_index * reference * (-1.5 * (test - reference) / reference).exp();
        (internal_noise / test_index).powf(LOUDNESS_POWER) * ((1.0 + excess / masker).powf(LOUDNESS_POWER) - 1.0)
    });
    24.0 / BAND_COUNT as f64 * specific.sum::<f64>()
}

/// How noticeable the difference of excitation is in each band, in whichever channel it is more so.
pub(super) struct Detection {
    /// Minus the binary logarithm of the chance that the band's difference goes unheard.
    evidence: Pattern,
    steps_above_threshold: Pattern,
}

impl Detection {
    pub(super) fn new() -> Self {
        Self { evidence: [0.0; BAND_COUNT], steps_above_threshold: [0.0; BAND_COUNT] }
    }

    pub(super) fn add_channel(&mut self, reference: &Pattern, test: &Pattern) {
        for band in 0..BAND_COUNT {
            let (reference_db, test_db) = (db(reference[band]), db(test[band]));
            let step_db = just_noticeable_db(0.3 * reference_db.max(test_db) + 0.7 * test_db);
            let loss_db = reference_db - test_db;
            let steps = loss_db / step_db;
            let evidence = if loss_db > 0.0 { steps.powi(4) } else { steps.powi(6) };
            self.evidence[band] = self.evidence[band].max(evidence);
            self.steps_above_threshold[band] = self.steps_above_threshold[band].max(loss_db.trunc().abs() / step_db);
        }
    }

    /// The chance that a difference is heard in any band.
    pub(super) fn probability(&self) -> f64 {
        1.0 - (-self.evidence.iter().sum::<f64>()).exp2()
    }

    pub(super) fn steps_above_threshold(&self) -> f64 {
        self.steps_above_threshold.iter().sum()
    }
}

/// The change of level that is heard half the time.
fn just_noticeable_db(level_db: f64) -> f64 {
    if level_db <= 0.0 {
        return 1e30;
    }
    let polynomial = [9.01033e-11, 5.05622e-6, -0.00102438, 0.0550197, -0.198719];
    5.95072 * (6.39468 / level_db).powf(1.71332) + polynomial.iter().fold(0.0, |sum, term| sum * level_db + term)
}
