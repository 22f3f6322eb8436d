use basilar_simd::vectorised;

use super::bands::bark;
use super::{CriticalBands, MAX_BANDS, PerBand};

/// Nothing is heard this far down, and leaving it out keeps products clear of the denormal range.
const WEAKEST_SPREAD_DB: f32 = -100.0;

/// How the energy in one critical band excites the others.
#[derive(Clone, Debug)]
pub struct Spreading {
    /// For each masking band, its share in every band.
    shares: Vec<PerBand>,
}

impl Spreading {
    /// Tabulates the spreading function between the centres of `bands`.
    pub fn new(bands: &CriticalBands) -> Self {
        let centres: Vec<f32> = (0..bands.count()).map(|band| bark(bands.centre_hz(band))).collect();
        let shares_of = |masker: &f32| {
            std::array::from_fn(|band| match centres.get(band).map(|centre| spread_db(centre - masker)) {
                Some(db) if db > WEAKEST_SPREAD_DB => 10f32.powf(db / 10.0),
                _ => 0.0,
            })
        };
        Self { shares: centres.iter().map(shares_of).collect() }
    }

    /// The excitation that band energies cause: eq. 2 of Eom et al.
    ///
    /// As printed, the sum runs over lower bands only, so a band would not excite itself. It runs over all of them.
    pub fn excitation(&self, energies: &PerBand) -> PerBand {
        weighted_sum(&self.shares, energies)
    }
}

#[vectorised]
fn weighted_sum(rows: &[PerBand], weights: &PerBand) -> PerBand {
    let mut sums = [0.0; MAX_BANDS];
    for (row, weight) in rows.iter().zip(weights) {
        for (sum, value) in sums.iter_mut().zip(row) {
            *sum += weight * value;
        }
    }
    sums
}

/// Schroeder's spreading function: 25 dB a Bark toward lower bands and 10 toward higher ones.
fn spread_db(barks_above_masker: f32) -> f32 {
    let distance = barks_above_masker + 0.474;
    15.81 + 7.5 * distance - 17.5 * (1.0 + distance * distance).sqrt()
}
