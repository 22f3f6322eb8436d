use std::ops::Range;

use basilar_simd::vectorised;

use crate::signal::vector::sum;

/// The bands in a group, which all have one width.
pub(super) const GROUP_BANDS: usize = 8;
pub(crate) const MAX_BANDS: usize = 32 * GROUP_BANDS;

/// A value for each band. Those past [`Bands::count`] mean nothing.
pub(crate) type PerBand = [f32; MAX_BANDS];

/// Single bins where a voice's partials can be told apart, and ever wider bands above, up to about 21 kHz.
///
/// They are counted in bins, not in Hz. A frame lasts about as long at every rate, so a bin's frequency differs by a
/// few per cent at most, which is less than the change of speed that the training audio is given.
pub(crate) struct Bands {
    /// The bins in each band of each group.
    group_widths: Vec<usize>,
}

impl Bands {
    pub(super) fn new(group_widths: Vec<usize>) -> Self {
        Self { group_widths }
    }

    pub(super) fn groups(&self) -> usize {
        self.group_widths.len()
    }

    pub(crate) fn count(&self) -> usize {
        self.groups() * GROUP_BANDS
    }

    /// The bins that the bands cover. A spectrum may have more or fewer.
    pub(crate) fn bins(&self) -> usize {
        self.group_widths.iter().sum::<usize>() * GROUP_BANDS
    }

    /// The bins of each band in a spectrum of `bins`. The last band takes in all that lie above it.
    pub(crate) fn ranges(&self, bins: usize) -> impl Iterator<Item = Range<usize>> {
        let (widths, last) = (self.group_widths.iter().flat_map(|&width| [width; GROUP_BANDS]), self.count() - 1);
        widths.enumerate().scan(0, move |start, (band, width)| {
            let end = if band == last { bins } else { bins.min(*start + width) };
            Some(std::mem::replace(start, end)..end)
        })
    }

    /// The band that holds each of `bins` frequencies, which are `spacing` of our own bins apart.
    pub(crate) fn of_bins(&self, bins: usize, spacing: f32) -> Vec<u8> {
        let ends: Vec<_> = self.ranges(usize::MAX).map(|range| range.end).collect();
        (0..bins).map(|bin| ends.partition_point(|&end| end <= (bin as f32 * spacing + 0.5) as usize) as u8).collect()
    }

    /// Gives each bin the value of its band.
    #[inline(always)]
    pub(crate) fn spread(&self, values: &PerBand, mut bins: &mut [f32]) {
        for (&width, values) in self.group_widths.iter().zip(values.as_chunks::<GROUP_BANDS>().0) {
            let (group, rest) = bins.split_at_mut(bins.len().min(width * GROUP_BANDS));
            if group.len() == GROUP_BANDS && width == 1 {
                group.copy_from_slice(values);
            } else {
                group.chunks_mut(width).zip(values).for_each(|(band, &value)| band.fill(value));
            }
            bins = rest;
        }
        bins.fill(values[self.count() - 1]);
    }

    /// The mean of each band. `values` must cover all [`bins`](Self::bins).
    pub(crate) fn pool(&self, values: &[f32], means: &mut PerBand) {
        pool(&self.group_widths, values, means);
    }
}

#[vectorised]
fn pool(group_widths: &[usize], mut values: &[f32], means: &mut PerBand) {
    for (&width, means) in group_widths.iter().zip(means.as_chunks_mut::<GROUP_BANDS>().0) {
        let (group, rest) = values.split_at(width * GROUP_BANDS);
        // With a constant width, the bands are added up side by side.
        match width {
            1 => means.copy_from_slice(group),
            2 => pool_narrow::<2>(group, means),
            3 => pool_narrow::<3>(group, means),
            4 => pool_narrow::<4>(group, means),
            6 => pool_narrow::<6>(group, means),
            _ => {
                for (mean, band) in means.iter_mut().zip(group.chunks_exact(width)) {
                    *mean = sum(band) * (1.0 / width as f32);
                }
            }
        }
        values = rest;
    }
}

#[inline(always)]
fn pool_narrow<const WIDTH: usize>(group: &[f32], means: &mut [f32; GROUP_BANDS]) {
    for (mean, band) in means.iter_mut().zip(group.as_chunks::<WIDTH>().0) {
        *mean = band.iter().sum::<f32>() * (1.0 / WIDTH as f32);
    }
}
