//! Takes slow differences of level and of frequency response out of two excitation patterns.

use std::array::from_fn;

use super::bands::{BAND_COUNT, BANDS, Pattern, smooth};

/// The bands below and above each band over which a correction is averaged.
const NEIGHBOURS: (usize, usize) = (3, 4);

/// Each pair is the reference's, then the test's.
pub(super) struct Adaptation {
    mean_excitations: [Pattern; 2],
    mean_product: Pattern,
    mean_reference_square: Pattern,
    corrections: [Pattern; 2],
}

impl Adaptation {
    pub(super) fn new() -> Self {
        let zeros = [0.0; BAND_COUNT];
        Self {
            mean_excitations: [zeros; 2],
            mean_product: zeros,
            mean_reference_square: zeros,
            corrections: [zeros; 2],
        }
    }

    pub(super) fn adapt(&mut self, excitations: [&Pattern; 2]) -> [Pattern; 2] {
        let levelled = self.match_levels(excitations);
        self.match_patterns(&levelled)
    }

    /// Turns the louder signal down to the other's level.
    fn match_levels(&mut self, excitations: [&Pattern; 2]) -> [Pattern; 2] {
        for (mean, excitation) in self.mean_excitations.iter_mut().zip(excitations) {
            smooth(mean, &BANDS.slow_decay, excitation);
        }
        let [reference, test] = &self.mean_excitations;
        let shared: f64 = reference.iter().zip(test).map(|(reference, test)| (reference * test).sqrt()).sum();
        let ratio = (shared / test.iter().sum::<f64>()).powi(2);
        let gains = [ratio.recip().min(1.0), ratio.min(1.0)];
        from_fn(|signal| excitations[signal].map(|energy| energy * gains[signal]))
    }

    /// Does the same band by band.
    fn match_patterns(&mut self, levelled: &[Pattern; 2]) -> [Pattern; 2] {
        let ([reference, test], decay) = (levelled, &BANDS.slow_decay);
        smooth(&mut self.mean_product, decay, &from_fn(|b| reference[b] * test[b]));
        smooth(&mut self.mean_reference_square, decay, &from_fn(|b| reference[b] * reference[b]));
        // Internal noise keeps both means above zero, so the standard's cases for zeros cannot arise.
        let ratios: Pattern = from_fn(|b| self.mean_product[b] / self.mean_reference_square[b]);
        let gains = [ratios.map(|ratio| ratio.min(1.0)), ratios.map(|ratio| ratio.recip().min(1.0))];
        for (correction, gains) in self.corrections.iter_mut().zip(&gains) {
            smooth(correction, decay, &mean_over_neighbours(gains));
        }
        from_fn(|signal| from_fn(|b| levelled[signal][b] * self.corrections[signal][b]))
    }
}

fn mean_over_neighbours(pattern: &Pattern) -> Pattern {
    from_fn(|band| {
        let near = &pattern[band.saturating_sub(NEIGHBOURS.0)..BAND_COUNT.min(band + NEIGHBOURS.1 + 1)];
        near.iter().sum::<f64>() / near.len() as f64
    })
}
