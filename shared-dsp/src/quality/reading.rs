use std::iter::Sum;
use std::ops::AddAssign;

use super::Figure;
use super::peaq::TimbreTally;
use super::space::SpaceTally;

/// A figure in one frequency band.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Band {
    /// The middle of the band.
    pub centre_hz: f64,
    /// `None` where the reference had nothing audible.
    pub value: Option<f64>,
}

/// Every figure for one stretch of audio.
#[derive(Clone, Debug, PartialEq)]
pub struct Reading {
    /// In the order of [`FIGURES`](super::FIGURES).
    values: Vec<f64>,
    bands: Vec<(Figure, Vec<Band>)>,
    level_difference_db: f64,
}

impl Reading {
    /// One figure. It is always a finite number.
    pub fn value(&self, figure: Figure) -> f64 {
        self.values[figure as usize]
    }

    /// A figure from its lowest band to its highest. The cues and [`Figure::Nmr`] have bands, and the rest none.
    pub fn bands(&self, figure: Figure) -> &[Band] {
        self.bands.iter().find(|(owner, _)| *owner == figure).map_or(&[], |(_, bands)| bands)
    }

    /// How much louder the test is than the reference, by the power of all channels but the LFE. It stops at -120.
    pub fn level_difference_db(&self) -> f64 {
        self.level_difference_db
    }
}

/// The sums of any number of blocks, from which a [`Reading`] follows.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub timbre: TimbreTally,
    pub space: SpaceTally,
    /// Of the reference and of the test.
    pub energies: [f64; 2],
    pub has_signal: bool,
}

impl Tally {
    /// `None` if the reference was silent throughout.
    pub(super) fn reading(&self) -> Option<Reading> {
        self.has_signal.then(|| {
            let mut values: Vec<f64> = self.timbre.figures().collect();
            let mut bands = vec![(Figure::Nmr, self.timbre.noise_to_mask_db_by_band())];
            for (cue, (value, by_band)) in Figure::CUES.into_iter().zip(self.space.cues()) {
                values.push(value);
                bands.push((cue, by_band));
            }
            let [reference, test] = self.energies.map(|energy| energy + f64::from(f32::MIN_POSITIVE));
            Reading { values, bands, level_difference_db: (10.0 * (test / reference).log10()).max(-120.0) }
        })
    }
}

impl AddAssign<&Self> for Tally {
    fn add_assign(&mut self, other: &Self) {
        self.timbre += &other.timbre;
        self.space += &other.space;
        self.energies = [self.energies[0] + other.energies[0], self.energies[1] + other.energies[1]];
        self.has_signal |= other.has_signal;
    }
}

impl<'a> Sum<&'a Self> for Tally {
    fn sum<I: Iterator<Item = &'a Self>>(tallies: I) -> Self {
        let mut sum = Self::default();
        tallies.for_each(|tally| sum += tally);
        sum
    }
}
