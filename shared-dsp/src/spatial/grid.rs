//! How a spectrum's bins are grouped into cells, and cells into blocks.

use std::ops::Range;

use super::lanes::{LANES, Lanes, Phasors};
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

    /// One bin of each cell.
    #[inline(always)]
    pub(super) fn read(&self, layer: usize, spectrum: &[Complex32]) -> Phasors {
        let bins = spectrum.get(self.first_bin + layer..).unwrap_or_default();
        match bins.first_chunk::<LANES>() {
            Some(bins) if self.width() == 1 => {
                Phasors { re: Lanes::from_fn(|lane| bins[lane].re), im: Lanes::from_fn(|lane| bins[lane].im) }
            }
            _ => {
                let mut values = Phasors::ZERO;
                for (lane, bin) in (0..LANES).zip(bins.iter().step_by(self.width())) {
                    (values.re.0[lane], values.im.0[lane]) = (bin.re, bin.im);
                }
                values
            }
        }
    }

    /// Sets one bin of each cell.
    #[inline(always)]
    pub(super) fn write(&self, layer: usize, values: Phasors, spectrum: &mut [Complex32]) {
        let bins = spectrum.get_mut(self.first_bin + layer..).unwrap_or_default();
        let value = |lane: usize| values.lane(lane);
        match bins.first_chunk_mut::<LANES>() {
            Some(bins) if self.width() == 1 => *bins = std::array::from_fn(value),
            _ => (0..LANES).zip(bins.iter_mut().step_by(self.width())).for_each(|(lane, bin)| *bin = value(lane)),
        }
    }
}
