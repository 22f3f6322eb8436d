//! Centred sound that the separator takes for ambience.
//!
//! A centred noise under diffuse noise of about its own level has no cells of its own. The separator gives the centre
//! only its chance peaks, which alone ring like tones. But true ambience has as much side (L − R) as middle (L + R), so
//! a lasting excess of middle is centred sound, and a slow, broad gain can move it there without artefacts.

use basilar_simd::vectorised;

use crate::signal::{in_whole_vectors, one_pole_step};
use crate::spatial::{Field, Separator};

const AVERAGE_SECONDS: f32 = 1.0;
/// By chance, the middle of diffuse sound may be this much stronger than its side.
const CHANCE_EXCESS: f32 = 1.2;
/// Keeps the averages above zero and out of the denormal range.
const LEAST_POWER: f32 = 1e-20;

pub(super) struct SteadyCentre {
    step: f32,
    /// For each block, the average power of the ambience's middle and of its side.
    powers: Vec<[f32; 2]>,
}

impl SteadyCentre {
    pub(super) fn new(blocks: usize, hop_seconds: f32) -> Self {
        Self { step: one_pole_step(hop_seconds, AVERAGE_SECONDS), powers: vec![[0.0; 2]; blocks] }
    }

    pub(super) fn reset(&mut self) {
        self.powers.fill([0.0; 2]);
    }

    /// Takes in what the separator gave its part `diffuse` in the latest frame.
    pub(super) fn follow(&mut self, field: &Field, separator: &Separator, diffuse: usize) {
        follow(self, field, separator, diffuse);
    }

    /// How much of the ambience's middle belongs to the centre: a Wiener gain over this block and its neighbours.
    #[inline(always)]
    pub(super) fn share(&self, block: usize) -> f32 {
        let band = &self.powers[block.saturating_sub(1)..self.powers.len().min(block + 2)];
        let [middle, side] = [0, 1].map(|part| band.iter().map(|powers| powers[part]).sum::<f32>());
        (1.0 - CHANCE_EXCESS * side / middle).max(0.0)
    }
}

#[vectorised]
fn follow(steady: &mut SteadyCentre, field: &Field, separator: &Separator, diffuse: usize) {
    for (block, (averages, cells)) in steady.powers.iter_mut().zip(field.covariances()).enumerate() {
        let ambience = separator.model(block).wiener_filter(diffuse);
        let powers = [(ambience.left + ambience.right).power(cells), (ambience.left - ambience.right).power(cells)];
        for (average, power) in averages.iter_mut().zip(in_whole_vectors(powers)) {
            *average += (power.sum() + LEAST_POWER - *average) * steady.step;
        }
    }
}
