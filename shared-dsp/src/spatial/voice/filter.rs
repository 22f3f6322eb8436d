//! From masks to a multichannel Wiener filter (Nugraha, Liutkus and Vincent, "Multichannel audio source separation
//! with deep neural networks").
//!
//! The masks say how much of each cell's power is the voice. What they have passed and held back of late says where
//! the voice and the backing sit, so the filter can also cancel an instrument that shares a cell with the voice.

use basilar_simd::vectorised;

use crate::signal::{Lanes, one_by_one, one_pole_step};
use crate::spatial::separator::BLUR;
use crate::spatial::{Covariance, Field, Filter};

/// For how long the bearings of the voice and of the backing are remembered. A singer stays put, and the instrument that
/// fills a band changes from beat to beat.
const MEMORY_SECONDS: [f32; 2] = [3.0, 0.3];
/// The filter and the plain masks make unlike mistakes, so their mean is better than either.
const WIENER_SHARE: f32 = 0.5;
/// Keeps the means out of the denormal range.
const LEAST_POWER: f32 = 1e-15;

pub(in crate::spatial) struct VoiceFilter {
    steps: [f32; 2],
    /// For each block, the running means of the voice's covariance and of the backing's. A single cell's would be too
    /// rough, so all of a block's cells have their sum.
    means: Vec<[Covariance; 2]>,
    filters: Vec<Filter>,
}

impl VoiceFilter {
    pub(in crate::spatial) fn new(blocks: usize, hop_seconds: f32) -> Self {
        Self {
            steps: MEMORY_SECONDS.map(|seconds| one_pole_step(hop_seconds, seconds)),
            means: vec![Default::default(); blocks],
            filters: vec![Filter::SILENT; blocks],
        }
    }

    pub(in crate::spatial) fn reset(&mut self) {
        self.means.fill(Default::default());
    }

    /// Finds the filters that take `amount` of the voice, given the gains of each bin's mid and side.
    pub(in crate::spatial) fn update(&mut self, field: &Field, gains: &[Vec<f32>; 2], amount: f32) {
        update(self, field, gains, amount);
    }

    /// One for each block.
    #[inline(always)]
    pub(in crate::spatial) fn filters(&self) -> &[Filter] {
        &self.filters
    }
}

#[vectorised]
fn update(voice: &mut VoiceFilter, field: &Field, gains: &[Vec<f32>; 2], amount: f32) {
    let blocks = field.grid().blocks().iter().zip(field.covariances());
    for ((block, cells), (means, filter)) in one_by_one(blocks.zip(voice.means.iter_mut().zip(&mut voice.filters))) {
        let (mid, side) = (block.means(&gains[0]), block.means(&gains[1]));
        let parts = [cells.masked(mid, side), cells.masked(Lanes::ONE - mid, Lanes::ONE - side)];
        for (mean, (part, step)) in one_by_one(means.iter_mut().zip(parts.iter().zip(voice.steps))) {
            *mean = *mean + (part.over_block() - *mean) * step;
            mean.power = mean.power + LEAST_POWER;
            mean.bearing = mean.bearing.flushed();
        }
        let own = means[0].bearing * (Lanes::splat(1.0 - BLUR) / means[0].power);
        let others = means[1].bearing * (Lanes::splat(1.0 - BLUR) / means[1].power);
        let share = (mid + side) * 0.5 + (mid - side) * (cells.bearing.cross.re * 0.5 / cells.power);
        let whole = others + (own - others) * share;
        let wiener = Filter::wiener(share, own, whole, (Lanes::ONE - whole.dot(whole)).at_least(BLUR));
        *filter = wiener * (amount * WIENER_SHARE) + Filter::mid_and_side(mid, side) * (amount * (1.0 - WIENER_SHARE));
    }
}
