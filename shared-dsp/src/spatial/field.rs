//! One frame of a stereo signal, cell by cell.

use basilar_simd::vectorised;

use super::{Blend, Covariance, Filter, Grid};
use crate::signal::{Phasors, one_by_one};
use crate::stft::Complex32;

/// Added to every cell's power as diffuse sound, about 150 dB under full scale, so that silence divides safely.
const SILENT_POWER: f32 = 1e-12;

/// The latest frame: its spectra, and the covariance of each cell.
pub(crate) struct Field {
    grid: Grid,
    /// Left and right, layer by layer.
    layers: [Vec<Phasors>; 2],
    covariances: Vec<Covariance>,
    frames: u64,
}

impl Field {
    pub(crate) fn new(grid: Grid) -> Self {
        Self {
            layers: [(); 2].map(|()| vec![Phasors::ZERO; grid.layer_count()]),
            covariances: vec![Covariance::default(); grid.blocks().len()],
            grid,
            frames: 0,
        }
    }

    pub(crate) fn grid(&self) -> &Grid {
        &self.grid
    }

    /// For each block, the mean over the bins of each cell.
    pub(crate) fn covariances(&self) -> &[Covariance] {
        &self.covariances
    }

    /// The number of frames measured since the last reset.
    pub(crate) fn frames(&self) -> u64 {
        self.frames
    }

    pub(crate) fn reset(&mut self) {
        self.covariances.fill(Covariance::default());
        self.frames = 0;
    }

    /// Takes in the left and right spectra of a frame.
    pub(crate) fn measure(&mut self, spectra: &[Box<[Complex32]>]) {
        measure(self, &spectra[0], &spectra[1]);
        self.frames += 1;
    }

    /// Becomes what is left of `whole` when each block's filter has taken its part.
    pub(super) fn measure_rest(&mut self, whole: &Self, taken: &[Filter]) {
        measure_rest(self, whole, taken);
        self.frames += 1;
    }

    /// Writes one block of a new channel's spectrum.
    #[inline(always)]
    pub(crate) fn render(&self, block: usize, blend: &Blend, spectrum: &mut [Complex32]) {
        render(self, block, blend, spectrum);
    }

    /// Writes one block of a new pair of channels.
    #[inline(always)]
    pub(crate) fn render_pair(&self, block: usize, filter: &Filter, [left, right]: &mut [Box<[Complex32]>; 2]) {
        self.render(block, &filter.left, left);
        self.render(block, &filter.right, right);
    }
}

#[vectorised]
fn measure(field: &mut Field, left: &[Complex32], right: &[Complex32]) {
    let [left_layers, right_layers] = &mut field.layers;
    for block in field.grid.blocks() {
        block.read(left, &mut left_layers[block.layers.clone()]);
        block.read(right, &mut right_layers[block.layers.clone()]);
    }
    pool_layers(field);
}

#[vectorised]
fn measure_rest(rest: &mut Field, whole: &Field, taken: &[Filter]) {
    for (block, taken) in whole.grid.blocks().iter().zip(taken) {
        for layer in one_by_one(block.layers.clone()) {
            let (left, right) = (whole.layers[0][layer], whole.layers[1][layer]);
            rest.layers[0][layer] = left - taken.left.of(left, right);
            rest.layers[1][layer] = right - taken.right.of(left, right);
        }
    }
    pool_layers(rest);
}

#[inline(always)]
fn pool_layers(field: &mut Field) {
    let [left_layers, right_layers] = &field.layers;
    for (block, covariance) in field.grid.blocks().iter().zip(&mut field.covariances) {
        let mut sum = Covariance::default();
        for layer in one_by_one(block.layers.clone()) {
            sum = sum + Covariance::of(left_layers[layer], right_layers[layer]);
        }
        *covariance = sum * (1.0 / block.width() as f32);
        covariance.power = covariance.power + SILENT_POWER;
    }
}

#[vectorised]
fn render(field: &Field, block: usize, blend: &Blend, spectrum: &mut [Complex32]) {
    let block = &field.grid.blocks()[block];
    let (left, right) = (&field.layers[0][block.layers.clone()], &field.layers[1][block.layers.clone()]);
    block.write(
        spectrum,
        #[inline(always)]
        |layer| blend.of(left[layer], right[layer]),
    );
}
