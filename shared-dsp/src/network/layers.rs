//! The arithmetic of a network. Values are rows of numbers, one row for each group of bands.

use std::array::from_fn;

use basilar_simd::vectorised;
use multiversion::target::target_cfg_f;

use super::odds_against;
use crate::signal::{LANES, Lanes, one_by_one};

/// The outputs that are worked out together: a cache line, and the widest vector.
const PANEL: usize = 16;
/// The most rows that are worked out together.
const TILE_ROWS: usize = 8;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Panel([f32; PANEL]);

/// A matrix and a bias.
pub(super) struct Dense {
    inputs: usize,
    /// For each panel of outputs, its bias and then its weights for each input, in the order that they are read in.
    panels: Vec<Panel>,
}

impl Dense {
    /// `weights` has a row for each input.
    pub(super) fn new(weights: &[f32], bias: &[f32]) -> Self {
        assert!((weights.len() / bias.len()).is_multiple_of(4), "a layer's inputs come in fours");
        let rows = || [bias].into_iter().chain(weights.chunks_exact(bias.len()));
        let panel = |first: usize| rows().map(move |row| Panel(from_fn(|lane| *row.get(first + lane).unwrap_or(&0.0))));
        Self { inputs: weights.len() / bias.len(), panels: (0..bias.len()).step_by(PANEL).flat_map(panel).collect() }
    }

    /// The length of a row of the output, which is padded to whole panels.
    pub(super) fn row_len(&self) -> usize {
        self.panels.len() / (self.inputs + 1) * PANEL
    }

    /// Applies it to rows that start `stride` apart. Rows that overlap make it a convolution.
    pub(super) fn apply(&self, input: &[f32], stride: usize, rows: usize, output: &mut [f32]) {
        let tiled_rows = rows - rows % TILE_ROWS;
        let (tiles, rest) = output[..rows * self.row_len()].split_at_mut(tiled_rows * self.row_len());
        multiply_rows(self, input, stride, tiles);
        for (row, output) in (tiled_rows..).zip(rest.chunks_exact_mut(self.row_len())) {
            self.apply_to_one(&input[row * stride..], output);
        }
    }

    /// Applies it to a single row, where the time goes into fetching the weights.
    pub(super) fn apply_to_one(&self, input: &[f32], output: &mut [f32]) {
        multiply_row(self, &input[..self.inputs], output);
    }
}

#[vectorised]
fn multiply_rows(dense: &Dense, input: &[f32], stride: usize, output: &mut [f32]) {
    const FUSED: bool = target_cfg_f!(any(target_feature = "fma", target_arch = "aarch64"));
    // Tiles as large as their sums fit in registers.
    if target_cfg_f!(target_feature = "avx512f") && dense.row_len().is_multiple_of(2 * PANEL) {
        multiply_tiles::<TILE_ROWS, 2, FUSED>(dense, input, stride, output);
    } else if FUSED {
        multiply_tiles::<4, 1, FUSED>(dense, input, stride, output);
    } else {
        multiply_tiles::<2, 1, FUSED>(dense, input, stride, output);
    }
}

#[inline(always)]
fn multiply_tiles<const ROWS: usize, const PANELS: usize, const FUSED: bool>(
    dense: &Dense,
    input: &[f32],
    stride: usize,
    output: &mut [f32],
) {
    let (inputs, row_len) = (dense.inputs, dense.row_len());
    for (column, panels) in dense.panels.chunks_exact(PANELS * (inputs + 1)).enumerate() {
        let biases: [Panel; PANELS] = from_fn(|panel| panels[panel * (inputs + 1)]);
        let weights: [&[Panel]; PANELS] = from_fn(|panel| &panels[panel * (inputs + 1) + 1..][..inputs]);
        for (tile, output) in output.chunks_exact_mut(ROWS * row_len).enumerate() {
            let rows: [&[f32]; ROWS] = from_fn(|row| &input[(tile * ROWS + row) * stride..][..inputs]);
            let mut sums = [biases; ROWS];
            for index in 0..inputs {
                for row in 0..ROWS {
                    for panel in 0..PANELS {
                        sums[row][panel].add_product::<FUSED>(&weights[panel][index], rows[row][index]);
                    }
                }
            }
            for row in 0..ROWS {
                let output = &mut output[row * row_len + column * PANELS * PANEL..][..PANELS * PANEL];
                output.as_chunks_mut().0.iter_mut().zip(sums[row]).for_each(|(output, sum)| *output = sum.0);
            }
        }
    }
}

#[vectorised]
fn multiply_row(dense: &Dense, input: &[f32], output: &mut [f32]) {
    const FUSED: bool = target_cfg_f!(any(target_feature = "fma", target_arch = "aarch64"));
    for (panel, output) in dense.panels.chunks_exact(dense.inputs + 1).zip(output.as_chunks_mut().0) {
        // Four sums, so that no addition waits for the last.
        let mut sums = [panel[0], Panel([0.0; PANEL]), Panel([0.0; PANEL]), Panel([0.0; PANEL])];
        for (weights, values) in panel[1..].as_chunks::<4>().0.iter().zip(input.as_chunks::<4>().0) {
            for part in 0..4 {
                sums[part].add_product::<FUSED>(&weights[part], values[part]);
            }
        }
        let [a, b, c, d] = sums;
        *output = from_fn::<_, PANEL, _>(|lane| (a.0[lane] + b.0[lane]) + (c.0[lane] + d.0[lane]));
    }
}

impl Panel {
    /// Where the processor cannot fuse them, `mul_add` would be a call into the C library.
    #[inline(always)]
    fn add_product<const FUSED: bool>(&mut self, weights: &Self, value: f32) {
        let add = |sum: f32, weight: f32| if FUSED { weight.mul_add(value, sum) } else { weight * value + sum };
        self.0 = from_fn(|lane| add(self.0[lane], weights.0[lane]));
    }
}

/// Takes the cells of LSTMs one step on. Each has a row of `gates`, in PyTorch's order. Its output goes to the end of
/// its row of `rows`, where the next step reads it. `width` is a multiple of [`LANES`].
#[vectorised]
pub(super) fn advance_cells(gates: &[f32], width: usize, cells: &mut [f32], rows: &mut [f32]) {
    let row_len = rows.len() / (cells.len() / width);
    let states = cells.chunks_exact_mut(width).zip(rows.chunks_exact_mut(row_len));
    for (gates, (cells, row)) in gates.chunks_exact(4 * width).zip(states) {
        let (first, second) = gates.as_chunks::<LANES>().0.split_at(2 * width / LANES);
        let ((admit, keep), (candidate, show)) = (first.split_at(width / LANES), second.split_at(width / LANES));
        let (cells, outputs) = (cells.as_chunks_mut().0, row[row_len - width..].as_chunks_mut().0);
        for (block, (cells, outputs)) in one_by_one(cells.iter_mut().zip(outputs).enumerate()) {
            let kept = Lanes(*cells) / (Lanes(keep[block]).map(odds_against) + 1.0);
            // The offset keeps a cell that takes in nothing out of the denormal range.
            let new = kept + gated_tanh(Lanes(admit[block]), Lanes(candidate[block])) + 1e-15;
            (*cells, *outputs) = (new.0, gated_tanh(Lanes(show[block]), new).0);
        }
    }
}

/// The sigmoid of `gate` times the hyperbolic tangent of `value`, with one division.
#[inline(always)]
fn gated_tanh(gate: Lanes, value: Lanes) -> Lanes {
    let twice = (value * 2.0).map(odds_against);
    (Lanes::ONE - twice) / ((twice + 1.0) * (gate.map(odds_against) + 1.0))
}

/// Sets each of `values` to a function of itself and its counterpart in `others`.
#[inline(always)]
fn combine(values: &mut [f32], others: &[f32], function: impl Fn(f32, f32) -> f32) {
    values.iter_mut().zip(others).for_each(|(value, &other)| *value = function(*value, other));
}

#[vectorised]
pub(super) fn add(sums: &mut [f32], values: &[f32]) {
    combine(sums, values, |sum, value| sum + value);
}

#[vectorised]
pub(super) fn add_rectified(sums: &mut [f32], values: &[f32]) {
    combine(sums, values, |sum, value| sum + value.max(0.0));
}

#[vectorised]
pub(super) fn copy_rectified(target: &mut [f32], values: &[f32]) {
    combine(target, values, |_, value| value.max(0.0));
}
