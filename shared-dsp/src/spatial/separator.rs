//! A multichannel Wiener filter over a local covariance model.
//!
//! Each cell's covariance is modelled as a sum of parts: one of rank one for each place, and one diffuse. Two channels
//! can split a cell between any two places, so all that has to be found is each part's share.
//!
//! One cell cannot tell, but the cells around it can: a source that is loud in the neighbouring cells, in the whole
//! band, a moment ago and in the long run is likely to be loud here too. So a frame takes two rounds:
//!
//! 1. Guess each part's power from how near the cell's bearing is to it. Weigh the guesses with their context.
//! 2. Find the powers that the Wiener filters for those shares would give. Weigh these with their context.

use std::f32::consts::TAU;

use arrayvec::ArrayVec;
use basilar_simd::vectorised;

use super::covariance::Bearing;
use super::{Covariance, Field, Filter, Grid, MAX_PLACES, Place};
use crate::fitting::{Fitted, Visitor, visit_fields};
use crate::signal::{Lanes, Phasors, in_whole_vectors, one_by_one, one_pole_step};

/// The places, then the diffuse sound.
const MAX_PARTS: usize = MAX_PLACES + 1;
/// Even a point source is taken to be this diffuse, so that the model can always be inverted.
pub(super) const BLUR: f32 = 1e-4;
/// A part keeps this much of its share of a cell however little the filter gives it, so that it can come back.
const LEAST_KEPT_SHARE: f32 = 0.002;
/// The time constant of what a part did a moment ago. With long hops, that is the last frame.
const RECENT_SECONDS: f32 = 0.008;
/// Floors that keep logarithms finite and squares out of the denormal range.
const LEAST_SHARE: f32 = 1e-9;
const LEAST_POWER: f32 = 1e-20;
const LEAST_MEMORY: f32 = 1e-12;

/// How far each kind of context is trusted.
#[derive(Clone, Copy)]
pub(crate) struct Tuning {
    /// The time constant of a part's usual spectrum.
    pub(crate) lasting_seconds: f32,
    pub(crate) rounds: [Context; 2],
}

/// A part's share is in proportion to a product of three measures of it (local, lasting and band), each raised to an exponent.
#[derive(Clone, Copy)]
pub(crate) struct Context {
    /// The weight of each neighbouring cell in the local power, where the cell itself has 1.
    pub(crate) neighbour_weight: f32,
    /// The weight of the recent power in the local power.
    pub(crate) recent_weight: f32,
    /// How much of the band's amplitude carries from each block of cells to the next.
    pub(crate) band_reach: f32,
    pub(crate) local_exponent: f32,
    pub(crate) lasting_exponent: f32,
    pub(crate) band_exponent: f32,
    /// The base-2 logarithm of a factor on the diffuse part's share.
    pub(crate) diffuse_bias: f32,
}

/// What is known of one part in one block.
#[derive(Clone, Copy, Default)]
struct Part {
    /// Of length 1 for a place, less the blur.
    bearing: Bearing,
    /// Of the cell's power. The shares of the parts add up to 1.
    share: Lanes,
    power: Lanes,
    recent_power: Lanes,
    lasting_power: Lanes,
}

pub(crate) struct Separator {
    tuning: Tuning,
    hop_seconds: f32,
    places: ArrayVec<Place, MAX_PLACES>,
    /// Block by block, as many as are in use.
    parts: Vec<Part>,
    /// For each block, with a lane for each part: its amplitude in the band around the block.
    bands: Vec<Lanes>,
}

impl Separator {
    pub(crate) fn new(grid: &Grid, hop_seconds: f32, tuning: &Tuning) -> Self {
        Self {
            tuning: *tuning,
            hop_seconds,
            places: ArrayVec::new(),
            parts: vec![Part::default(); grid.blocks().len() * MAX_PARTS],
            bands: vec![Lanes::ZERO; grid.blocks().len()],
        }
    }

    /// Forgets the places and all that was learnt of them.
    pub(crate) fn reset(&mut self) {
        self.places.clear();
    }

    /// Shares out every cell of the field among `places` and the diffuse sound.
    pub(crate) fn separate(&mut self, field: &Field, places: &[Place]) {
        self.move_to(field.grid(), places);
        let count = places.len() + 1;
        let parts = &mut self.parts[..count * self.bands.len()];
        guess_powers(parts, count, field.covariances());
        weigh(parts, count, &mut self.bands, &self.tuning.rounds[0]);
        filter_powers(parts, count, field.covariances());
        weigh(parts, count, &mut self.bands, &self.tuning.rounds[1]);
        remember(
            parts,
            [RECENT_SECONDS, self.tuning.lasting_seconds].map(|time| one_pole_step(self.hop_seconds, time)),
        );
    }

    /// One part's share of each cell of a block: none before the first frame.
    pub(crate) fn share(&self, block: usize, part: usize) -> Lanes {
        if self.places.is_empty() { Lanes::ZERO } else { self.parts[block * (self.places.len() + 1) + part].share }
    }

    /// The outcome for one block.
    #[inline(always)]
    pub(crate) fn model(&self, block: usize) -> Model<'_> {
        let count = self.places.len() + 1;
        Model::new(&self.parts[block * count..][..count])
    }

    fn move_to(&mut self, grid: &Grid, places: &[Place]) {
        let count = places.len() + 1;
        if places.len() != self.places.len() {
            self.places.clear();
            self.parts[..count * self.bands.len()].fill(Part::default());
        }
        for (index, place) in places.iter().enumerate().filter(|&(index, place)| self.places.get(index) != Some(place))
        {
            let [left, right] = place.gains();
            let (lean, cross) = (left * left - right * right, 2.0 * left * right);
            for (block, parts) in grid.blocks().iter().zip(self.parts.chunks_exact_mut(count)) {
                let bearing = Bearing { lean: Lanes::splat(lean), cross: place.phases(block.hz) * cross };
                parts[index].bearing = bearing * (1.0 - BLUR);
            }
        }
        self.places = places.iter().copied().collect();
    }
}

impl Fitted for Separator {
    fn visit_constants(&mut self, visit: Visitor<'_>) {
        visit_fields!(visit, self.tuning, lasting_seconds: Ratio);
        for round in &mut self.tuning.rounds {
            visit_fields!(visit, round, neighbour_weight: Ratio, recent_weight: Ratio, band_reach: Share);
            visit_fields!(visit, round, local_exponent: Ratio, lasting_exponent: Linear, band_exponent: Linear);
            visit_fields!(visit, round, diffuse_bias: Linear);
        }
    }
}

impl Place {
    /// How far the left channel leads the right at each frequency, as unit phasors.
    #[inline(always)]
    pub(crate) fn phases(self, hz: Lanes) -> Phasors {
        if self.delay_ms == 0.0 {
            return Phasors::real(Lanes::ONE);
        }
        let radians = hz * (TAU * self.delay_ms / 1000.0);
        Phasors { re: radians.map(f32::cos), im: radians.map(f32::sin) }
    }
}

/// The modelled covariance of one block, scaled to a power of 1.
pub(crate) struct Model<'a> {
    parts: &'a [Part],
    bearing: Bearing,
    /// Four times the determinant.
    spread: Lanes,
}

impl<'a> Model<'a> {
    #[inline(always)]
    fn new(parts: &'a [Part]) -> Self {
        let mut bearing = Bearing::DIFFUSE;
        for part in one_by_one(&parts[..parts.len() - 1]) {
            bearing = bearing + part.bearing * part.share;
        }
        Self { parts, bearing, spread: Lanes::ONE - bearing.dot(bearing) }
    }

    /// The share of a place, or of the diffuse sound, which comes after the places.
    #[inline(always)]
    pub(crate) fn share(&self, part: usize) -> Lanes {
        self.parts[part].share
    }

    /// Those of all the parts add up to the identity.
    #[inline(always)]
    pub(crate) fn wiener_filter(&self, part: usize) -> Filter {
        let Part { bearing, share, .. } = self.parts[part];
        Filter::wiener(share, bearing, self.bearing, self.spread)
    }

    /// R⁻¹ C R⁻¹ for the model R and a measured C, arranged so that no large terms cancel.
    #[inline(always)]
    fn whiten_twice(&self, measured: &Covariance) -> Covariance {
        let expected = self.bearing * measured.power;
        let deviation = measured.bearing - expected;
        let along = deviation.dot(self.bearing) * 2.0;
        let power = self.spread * measured.power - along;
        let bearing = (deviation - expected) * self.spread + self.bearing * along;
        Covariance { power, bearing } * (Lanes::splat(2.0) / (self.spread * self.spread))
    }
}

/// Splits each cell's power in inverse proportion to what is left of it when each place is cancelled.
#[vectorised]
fn guess_powers(parts: &mut [Part], count: usize, covariances: &[Covariance]) {
    for (parts, cell) in parts.chunks_exact_mut(count).zip(covariances) {
        let bearing = cell.bearing * (Lanes::ONE / cell.power);
        let mut sum = Lanes::ZERO;
        for part in one_by_one(parts.iter_mut()) {
            part.power = Lanes::ONE / (Lanes::ONE - part.bearing.dot(bearing));
            sum += part.power;
        }
        let scale = cell.power / sum;
        for part in one_by_one(parts) {
            part.power = part.power * scale;
        }
    }
}

/// The power of each part as its Wiener filter would give it.
#[vectorised]
fn filter_powers(parts: &mut [Part], count: usize, covariances: &[Covariance]) {
    for (parts, cell) in parts.chunks_exact_mut(count).zip(covariances) {
        let whitened = Model::new(parts).whiten_twice(cell);
        for part in one_by_one(parts) {
            let matched = (whitened.power + part.bearing.dot(whitened.bearing)).at_least(0.0);
            part.power = part.share * (part.share * matched + cell.power * LEAST_KEPT_SHARE);
        }
    }
}

/// From powers to shares, by way of the context.
#[vectorised]
fn weigh(parts: &mut [Part], count: usize, bands: &mut [Lanes], context: &Context) {
    measure_bands(parts, count, bands, context.band_reach);
    let last_block = bands.len() - 1;
    for (block, band) in bands.iter().enumerate() {
        let mut band_terms = band.at_least(LEAST_POWER).rough_log2() * context.band_exponent;
        band_terms.0[count - 1] += context.diffuse_bias;
        let [below, here, above] = [block.saturating_sub(1), block, last_block.min(block + 1)].map(|at| at * count);
        let mut sum = Lanes::ZERO;
        for index in one_by_one(0..count) {
            let power_in = |at: usize| if at == here { &Lanes::ZERO } else { &parts[at + index].power };
            let neighbours = parts[here + index].power.neighbours(*power_in(below), *power_in(above));
            let part = &mut parts[here + index];
            let local = part.power + neighbours * context.neighbour_weight + part.recent_power * context.recent_weight;
            let logarithm = (local + LEAST_POWER).rough_log2() * context.local_exponent
                + (part.lasting_power + LEAST_MEMORY).rough_log2() * context.lasting_exponent;
            part.share = (logarithm + band_terms.0[index]).rough_exp2();
            sum += part.share;
        }
        let (scale, least) = (Lanes::ONE / sum, sum * LEAST_SHARE);
        for part in one_by_one(&mut parts[here..][..count]) {
            part.share = (part.share + least) * scale;
        }
    }
}

/// Sums each part's amplitude over each block, and spreads the sums up and down in frequency.
#[inline(always)]
fn measure_bands(parts: &[Part], count: usize, bands: &mut [Lanes], reach: f32) {
    for (band, parts) in bands.iter_mut().zip(parts.chunks_exact(count)) {
        *band = Lanes::ZERO;
        for (amplitude, part) in one_by_one(band.0.iter_mut().zip(parts)) {
            *amplitude = in_whole_vectors(part.power.sqrt()).sum();
        }
    }
    let carry = |previous: Lanes, band: &mut Lanes| {
        *band += previous * reach;
        *band
    };
    bands.iter_mut().fold(Lanes::ZERO, carry);
    bands.iter_mut().rfold(Lanes::ZERO, carry);
}

#[vectorised]
fn remember(parts: &mut [Part], steps: [f32; 2]) {
    for part in one_by_one(parts) {
        part.recent_power += (part.power - part.recent_power) * steps[0];
        part.lasting_power += (part.power - part.lasting_power) * steps[1];
    }
}
