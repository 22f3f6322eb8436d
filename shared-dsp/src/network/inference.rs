//! One network's state, and a frame's work as a list of stages. `training/trainer/network.py` is the same in PyTorch.

use super::bands::{GROUP_BANDS, MAX_BANDS, PerBand};
use super::layers::{Dense, add, add_rectified, advance_cells, copy_rectified};
use super::model::{GATHERED, SCATTERED};
use super::{Features, Model};

/// A part of the work that costs about as much as an FFT or two.
#[derive(Clone, Copy)]
enum Stage {
    Embed,
    Across(usize),
    Along(usize),
    FullBand,
    Merge,
    Output,
}

pub(crate) struct Network {
    model: &'static Model,
    stages: Vec<Stage>,
    /// A row for each group, between two rows of zeros that stand in for the outer groups' missing neighbours.
    padded: Vec<f32>,
    along: Vec<Lstm>,
    full_band: Lstm,
    /// What a layer gave, before and after it was rectified.
    sums: Vec<f32>,
    rectified: Vec<f32>,
    outputs: Vec<PerBand>,
}

/// The state of several LSTMs that share their weights.
struct Lstm {
    /// For each, its input and then its latest output: what the gates are worked out from.
    rows: Vec<f32>,
    cells: Vec<f32>,
}

impl Network {
    pub(crate) fn new(model: &'static Model) -> Self {
        let (groups, width) = (model.bands.groups(), model.width);
        let lstm = |count: usize, inputs: usize, width: usize| Lstm {
            rows: vec![0.0; count * (inputs + width)],
            cells: vec![0.0; count * width],
        };
        let mut stages = vec![Stage::Embed, Stage::Across(0), Stage::Along(0), Stage::FullBand, Stage::Merge];
        stages.extend((1..model.along.len()).flat_map(|block| [Stage::Across(block), Stage::Along(block)]));
        stages.push(Stage::Output);
        Self {
            model,
            stages,
            padded: vec![0.0; (groups + 2) * width],
            along: model.along.iter().map(|_| lstm(groups, width, width)).collect(),
            full_band: lstm(1, groups * GATHERED, model.full_band_width),
            sums: vec![0.0; groups * 4 * width],
            rectified: vec![0.0; groups * width],
            outputs: vec![[0.0; MAX_BANDS]; model.outputs],
        }
    }

    pub(crate) fn reset(&mut self) {
        for lstm in self.along.iter_mut().chain([&mut self.full_band]) {
            lstm.rows.fill(0.0);
            lstm.cells.fill(0.0);
        }
    }

    /// Carries on from where another of the same model is, between two frames.
    pub(crate) fn copy_from(&mut self, other: &Self) {
        for (own, other) in self.along.iter_mut().zip(&other.along).chain([(&mut self.full_band, &other.full_band)]) {
            own.rows.copy_from_slice(&other.rows);
            own.cells.copy_from_slice(&other.cells);
        }
        self.outputs.copy_from_slice(&other.outputs);
    }

    /// What the last stage wrote.
    pub(crate) fn outputs(&self) -> &[PerBand] {
        &self.outputs
    }

    pub(crate) fn stages(&self) -> usize {
        self.stages.len()
    }

    /// A frame takes every stage once, in order.
    pub(crate) fn run_stage(&mut self, stage: usize, features: &Features) {
        let Self { model, padded, sums, rectified, .. } = self;
        let (groups, width) = (model.bands.groups(), model.width);
        let rows = width..(groups + 1) * width;
        match self.stages[stage] {
            Stage::Embed => {
                model.embed.apply(features.by_group(), model.features * GROUP_BANDS, groups, sums);
                add(sums, &model.positions);
                copy_rectified(&mut padded[rows], sums);
            }
            Stage::Across(block) => {
                model.across[block].apply(padded, width, groups, sums);
                add_rectified(&mut padded[rows], sums);
            }
            Stage::Along(block) => self.along[block].follow_groups(&model.along[block], width, &mut padded[rows], sums),
            Stage::FullBand => {
                let Lstm { rows: row, cells } = &mut self.full_band;
                model.gather.apply(&padded[rows], width, groups, sums);
                let gathered = sums.chunks_exact(model.gather.row_len()).take(groups);
                for (input, gathered) in row.chunks_exact_mut(GATHERED).zip(gathered) {
                    input.copy_from_slice(&gathered[..GATHERED]);
                }
                model.full_band.apply_to_one(row, sums);
                advance_cells(sums, model.full_band_width, cells, row);
            }
            Stage::Merge => {
                model.scatter.apply_to_one(&self.full_band.rows[groups * GATHERED..], sums);
                copy_rectified(&mut rectified[..groups * SCATTERED], sums);
                model.merge.apply(rectified, SCATTERED, groups, sums);
                add(&mut padded[rows], sums);
            }
            Stage::Output => {
                model.across[model.along.len()].apply(padded, width, groups, sums);
                copy_rectified(rectified, sums);
                model.output.apply(rectified, width, groups, sums);
                for (group, row) in sums.chunks_exact(model.output.row_len()).take(groups).enumerate() {
                    for (output, values) in self.outputs.iter_mut().zip(row.as_chunks::<GROUP_BANDS>().0) {
                        output.as_chunks_mut().0[group] = *values;
                    }
                }
            }
        }
    }
}

impl Lstm {
    /// Gives each group's row to its own LSTM, and adds the output to the row.
    fn follow_groups(&mut self, weights: &Dense, width: usize, groups: &mut [f32], gates: &mut [f32]) {
        for (row, group) in self.rows.chunks_exact_mut(2 * width).zip(groups.chunks_exact(width)) {
            row[..width].copy_from_slice(group);
        }
        weights.apply(&self.rows, 2 * width, groups.len() / width, gates);
        advance_cells(gates, width, &mut self.cells, &mut self.rows);
        for (row, group) in self.rows.chunks_exact(2 * width).zip(groups.chunks_exact_mut(width)) {
            add(group, &row[width..]);
        }
    }
}
