//! The masks of Lee, Kim, Lim and Kang, "Stereo Sound Demixing Method in Time-Frequency Domain", and its baselines.

use arrayvec::ArrayVec;

use super::{MAX_SOURCES, Method, Settings};
use crate::signal::{LANES, Lanes, Phasors};
use crate::spatial::{Covariance, Field, Grid, Place, pan_to_index, panning_distance_masks, panning_index};

/// The ε of eq. 26, which the paper only calls thin.
const ENERGY_WINDOW_WIDTH: f32 = 0.01;

/// Each source's mask for the latest frame.
pub(super) struct Masks {
    blocks: Vec<[Lanes; MAX_SOURCES]>,
}

impl Masks {
    pub(super) fn new(grid: &Grid) -> Self {
        Self { blocks: vec![Default::default(); grid.blocks().len()] }
    }

    #[inline(always)]
    pub(super) fn block(&self, block: usize) -> &[Lanes; MAX_SOURCES] {
        &self.blocks[block]
    }

    pub(super) fn update(&mut self, field: &Field, places: &[Place], settings: &Settings) {
        let indices: ArrayVec<f32, MAX_SOURCES> = places.iter().map(|place| pan_to_index(place.pan)).collect();
        let (width, floor) = (settings.mask_width_percent / 100.0, settings.mask_floor_percent / 100.0);
        match settings.method {
            Method::Wiener => {}
            Method::Rectangular => self.window(field, &indices, |index, centre| rectangular(index, centre, width)),
            Method::Gaussian => {
                self.window(field, &indices, |index, centre| floor + (1.0 - floor) * bell(index - centre, width / 2.0));
            }
            Method::PanningDistance => self.fill(field, indices.len(), |left, right, masks| {
                panning_distance_masks(panning_index(left, right), &indices, masks);
            }),
            Method::MaximumLikelihood => self.maximum_likelihood(field, places),
            Method::LeastDifference => {
                let weights = energy_rates(field, &indices).map(|rate| rate * settings.energy_weight_percent / 100.0);
                self.fill(field, indices.len(), |left, right, masks| {
                    least_difference_masks(left, right, &indices, &weights, masks);
                });
            }
        }
    }

    /// Sets the masks of each cell from the magnitudes of its left and right.
    fn fill(&mut self, field: &Field, count: usize, rule: impl Fn(f32, f32, &mut [f32])) {
        for (masks, covariance) in self.blocks.iter_mut().zip(field.covariances()) {
            let [left, right] = covariance.channel_powers().map(Lanes::sqrt);
            for lane in 0..LANES {
                let mut cell = [0.0; MAX_SOURCES];
                rule(left.0[lane], right.0[lane], &mut cell[..count]);
                masks.iter_mut().zip(cell).for_each(|(masks, mask)| masks.0[lane] = mask);
            }
        }
    }

    fn window(&mut self, field: &Field, indices: &[f32], height: impl Fn(f32, f32) -> f32) {
        self.fill(field, indices.len(), |left, right, masks| {
            let index = panning_index(left, right);
            masks.iter_mut().zip(indices).for_each(|(mask, &centre)| *mask = height(index, centre));
        });
    }

    /// Eq. 14. The likeliest source of eq. 13 is the one with the smallest residual.
    fn maximum_likelihood(&mut self, field: &Field, places: &[Place]) {
        let gains: ArrayVec<_, MAX_SOURCES> = places.iter().map(|place| place.gains()).collect();
        for ((masks, cell), block) in self.blocks.iter_mut().zip(field.covariances()).zip(field.grid().blocks()) {
            let residual = |(place, &gains): (&Place, _)| residual(cell, gains, place.phases(block.hz));
            let residuals: ArrayVec<_, MAX_SOURCES> = places.iter().zip(&gains).map(residual).collect();
            *masks = Default::default();
            for lane in 0..LANES {
                masks[position_of_least(residuals.iter().map(|residual| residual.0[lane]))].0[lane] = 1.0;
            }
        }
    }
}

/// Eq. 11, which windows the logarithm of the ratio of the channels. Near the centre that moves 4 times as fast as the
/// index, so Δ is 4 times `width`.
fn rectangular(index: f32, centre: f32, width: f32) -> f32 {
    // The ratio is 0 or infinite at the sides.
    let ratio = |index: f32| (1.0 - index).max(0.01) / index.max(0.01);
    f32::from((ratio(index) / ratio(centre)).ln().abs() < 2.0 * width)
}

/// The window of eqs. 12 and 26, with the square that the print leaves out. Eq. 12 is taken on the index like eq. 26,
/// and not on the ratio, which would treat left and right differently.
fn bell(distance: f32, epsilon: f32) -> f32 {
    let exponent = distance * distance / (2.0 * epsilon * epsilon);
    if exponent < 20.0 { (-exponent).exp() } else { 0.0 }
}

/// The exponent of eq. 13: the power left when a source is cancelled. As in DUET, its delay is cancelled too.
fn residual(cell: &Covariance, [left_gain, right_gain]: [f32; 2], phases: Phasors) -> Lanes {
    let [left, right] = cell.channel_powers();
    left * right_gain.powi(2) + right * left_gain.powi(2) - cell.bearing.cross.dot(phases) * (left_gain * right_gain)
}

/// Eq. 24, with its misplaced bracket mended.
fn difference(left: f32, right: f32, source_index: f32) -> f32 {
    // The print divides by zero for a source that is hard right.
    ((1.0 - source_index) / source_index.max(0.01) * left - right).abs()
}

/// Eq. 25 for every source, where `weights` are a times the energy rates.
fn least_difference_masks(left: f32, right: f32, indices: &[f32], weights: &[f32], masks: &mut [f32]) {
    panning_distance_masks(panning_index(left, right), indices, masks);
    masks.iter_mut().zip(weights).for_each(|(mask, weight)| *mask *= weight);
    masks[position_of_least(indices.iter().map(|&index| difference(left, right, index)))] = 1.0;
}

/// Eqs. 26 and 27: each source's share of the energy that lies close to a source, over the whole frame.
fn energy_rates(field: &Field, indices: &[f32]) -> [f32; MAX_SOURCES] {
    let mut energies = [0.0; MAX_SOURCES];
    for (cell, block) in field.covariances().iter().zip(field.grid().blocks()) {
        let [left, right] = cell.channel_powers().map(Lanes::sqrt);
        let summed_power = (cell.power + cell.bearing.cross.re).at_least(0.0) * block.width() as f32;
        for lane in 0..LANES {
            let index = panning_index(left.0[lane], right.0[lane]);
            for (energy, source_index) in energies.iter_mut().zip(indices) {
                *energy += summed_power.0[lane] * bell(index - source_index, ENERGY_WINDOW_WIDTH);
            }
        }
    }
    let sum = energies.iter().sum::<f32>() + f32::MIN_POSITIVE;
    energies.map(|energy| energy / sum)
}

fn position_of_least(values: impl Iterator<Item = f32>) -> usize {
    values.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(position, _)| position)
}
