//! How a spectrum's bins are grouped into cells, and cells into blocks.

use std::ops::Range;

use crate::signal::{LANES, Lanes, Phasors, in_whole_vectors};
use crate::stft::{Complex32, Framing};

/// Up to here every bin is a cell. Above, cells double in width with each octave, far finer than the ear's bands, so
/// that the cost hardly grows with the sample rate.
const FULL_RESOLUTION_HZ: f32 = 5000.0;

/// The blocks that cover a spectrum. The last may reach past its end.
pub(crate) struct Grid {
    blocks: Vec<Block>,
}

/// Sixteen cells of one width. It is read and written in layers: the first bin of each cell, then the second.
pub(crate) struct Block {
    pub(crate) first_bin: usize,
    /// This block's layers among those of the whole spectrum: one for each bin of a cell.
    pub(super) layers: Range<usize>,
    /// The middle of each cell.
    pub(crate) hz: Lanes,
}

impl Grid {
    pub(crate) fn new(framing: &Framing) -> Self {
        Self::pooled_above(framing, FULL_RESOLUTION_HZ)
    }

    /// A cell for every bin, as the paper has it.
    pub(crate) fn of_single_bins(framing: &Framing) -> Self {
        Self::pooled_above(framing, f32::INFINITY)
    }

    fn pooled_above(framing: &Framing, limit_hz: f32) -> Self {
        let (mut blocks, mut first_bin) = (Vec::new(), 0);
        while first_bin < framing.bins() {
            let width = ((first_bin as f32 * framing.bin_width_hz() / limit_hz) as usize + 1).next_power_of_two();
            let middle_bin = |lane: usize| (first_bin + lane * width) as f32 + (width - 1) as f32 / 2.0;
            let hz = Lanes::from_fn(middle_bin) * framing.bin_width_hz();
            blocks.push(Block { first_bin, layers: first_bin / LANES..first_bin / LANES + width, hz });
            first_bin += width * LANES;
        }
        Self { blocks }
    }

    pub(crate) fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    pub(super) fn layer_count(&self) -> usize {
        self.blocks.last().map_or(0, |block| block.layers.end)
    }
}

impl Block {
    /// The bins in each cell.
    #[inline(always)]
    pub(crate) fn width(&self) -> usize {
        self.layers.len()
    }

    /// The mean of each cell's bins. `values` must reach to the end of the block.
    #[inline(always)]
    pub(super) fn means(&self, values: &[f32]) -> Lanes {
        let (width, bins) = (self.width(), &values[self.first_bin..][..self.width() * LANES]);
        match width {
            1 => Lanes::from_fn(|lane| bins[lane]),
            _ => Lanes::from_fn(|lane| bins[lane * width..][..width].iter().sum()) * (1.0 / width as f32),
        }
    }

    /// Copies this block out of a spectrum.
    #[inline(always)]
    pub(super) fn read(&self, spectrum: &[Complex32], layers: &mut [Phasors]) {
        let bins = &spectrum[self.first_bin..];
        // The widths that usual sample rates have get code of their own.
        match layers.len() {
            1 if let Some(bins) = bins.get(..LANES) => read_layers(bins, layers, 1),
            2 if let Some(bins) = bins.get(..2 * LANES) => read_layers(bins, layers, 2),
            4 if let Some(bins) = bins.get(..4 * LANES) => read_layers(bins, layers, 4),
            width => read_layers(bins, layers, width),
        }
    }

    /// Sets this block of a spectrum.
    #[inline(always)]
    pub(super) fn write(&self, spectrum: &mut [Complex32], layer: impl Fn(usize) -> Phasors) {
        let bins = &mut spectrum[self.first_bin..];
        match self.width() {
            1 if let Some(bins) = bins.get_mut(..LANES) => write_layers(bins, layer, 1),
            2 if let Some(bins) = bins.get_mut(..2 * LANES) => write_layers(bins, layer, 2),
            4 if let Some(bins) = bins.get_mut(..4 * LANES) => write_layers(bins, layer, 4),
            width => write_layers(bins, layer, width),
        }
    }
}

#[inline(always)]
fn read_layers(bins: &[Complex32], layers: &mut [Phasors], width: usize) {
    for (index, layer) in layers[..width].iter_mut().enumerate() {
        let bin = |lane: usize| bins.get(lane * width + index).copied().unwrap_or_default();
        *layer = Phasors { re: Lanes::from_fn(|lane| bin(lane).re), im: Lanes::from_fn(|lane| bin(lane).im) };
    }
}

#[inline(always)]
fn write_layers(bins: &mut [Complex32], layer: impl Fn(usize) -> Phasors, width: usize) {
    for index in 0..width {
        let values = in_whole_vectors(layer(index));
        for lane in 0..LANES {
            if let Some(bin) = bins.get_mut(lane * width + index) {
                *bin = values.lane(lane);
            }
        }
    }
}
