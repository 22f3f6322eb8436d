//! From a frame to a filter for each source.

use arrayvec::ArrayVec;

use super::masks::Masks;
use super::settings::RANGE_HZ;
use super::{MAX_SOURCES, Method, Settings, Source};
use crate::signal::{Lanes, one_by_one};
use crate::spatial::{Context, Field, Filter, Grid, Place, Separator, Tuning};

/// `training/fit/src/demix.rs` fits these.
const TUNING: Tuning = Tuning {
    lasting_seconds: 0.8,
    rounds: [
        Context {
            neighbour_weight: 2.46,
            recent_weight: 5.29,
            band_reach: 0.2,
            local_exponent: 0.73,
            lasting_exponent: 0.18,
            band_exponent: 0.3,
            diffuse_bias: 0.24,
        },
        Context {
            neighbour_weight: 0.16,
            recent_weight: 0.18,
            band_reach: 0.88,
            local_exponent: 0.71,
            lasting_exponent: 0.12,
            band_exponent: 1.04,
            diffuse_bias: 2.91,
        },
    ],
};

/// Sources this close are at one place, and share it by their frequency ranges.
const SAME_PAN: f32 = 1.0;
const SAME_DELAY_MS: f32 = 0.005;
/// The width of each edge of a frequency range.
const EDGE_OCTAVES: f32 = 0.5;

pub(super) struct Extractor {
    pub(super) separator: Separator,
    masks: Masks,
    /// The base-2 logarithm of each cell's frequency.
    octaves: Vec<Lanes>,
    method: Method,
    sources: ArrayVec<Claim, MAX_SOURCES>,
    /// Whether each source has its place to itself at all frequencies, which is usual and quicker.
    claims_are_whole: bool,
}

/// What one source takes of the mix.
struct Claim {
    /// The first source at the same place.
    owner: usize,
    /// Infinite where the range is open.
    range_octaves: [f32; 2],
    /// How much it draws the diffuse sound of the left and of the right channel.
    diffuse_pull: [f32; 2],
}

impl Extractor {
    pub(super) fn new(grid: &Grid, hop_seconds: f32) -> Self {
        Self {
            separator: Separator::new(grid, hop_seconds, &TUNING),
            masks: Masks::new(grid),
            octaves: grid.blocks().iter().map(|block| block.hz.at_least(1.0).map(f32::log2)).collect(),
            method: Method::default(),
            sources: ArrayVec::new(),
            claims_are_whole: true,
        }
    }

    pub(super) fn reset(&mut self) {
        self.separator.reset();
        self.sources.clear();
    }

    /// The number of sources in the latest frame.
    #[inline(always)]
    pub(super) fn count(&self) -> usize {
        self.sources.len()
    }

    pub(super) fn analyse(&mut self, field: &Field, settings: &Settings) {
        let sources = settings.active_sources();
        let places: ArrayVec<Place, MAX_SOURCES> = sources.iter().map(|source| settings.place(source)).collect();
        self.method = settings.method;
        match self.method {
            Method::Wiener => self.separator.separate(field, &places),
            _ => self.masks.update(field, &places, settings),
        }
        self.sources.clear();
        for (index, (source, place)) in sources.iter().zip(&places).enumerate() {
            let is_near = |other: &Place| {
                (other.pan - place.pan).abs() < SAME_PAN && (other.delay_ms - place.delay_ms).abs() < SAME_DELAY_MS
            };
            let owner = places[..index].iter().position(is_near).map_or(index, |other| self.sources[other].owner);
            // So steep that reverberation goes to the outermost sources, and leaves a centred voice dry.
            let diffuse_pull = place.gains().map(|gain| gain.max(0.2).powi(16));
            self.sources.push(Claim { owner, range_octaves: range_octaves(source), diffuse_pull });
        }
        self.claims_are_whole = sources.iter().all(Source::is_full_range)
            && self.sources.iter().enumerate().all(|(index, claim)| claim.owner == index);
    }

    /// Writes the filter of each source for one block. `filters` must have [`count`](Self::count) elements.
    #[inline(always)]
    pub(super) fn filters(&self, block: usize, filters: &mut [Filter]) {
        if self.method == Method::Wiener {
            self.wiener_filters(block, filters);
        } else {
            // The paper masks L + R. Masking each channel gives the same sum, and keeps the source in its place.
            for (filter, &mask) in one_by_one(filters.iter_mut().zip(self.masks.block(block))) {
                *filter = Filter::mask(mask);
            }
        }
        if !self.claims_are_whole {
            self.keep_to_ranges(block, filters);
        }
    }

    /// The diffuse sound is handed out among the sources, so that they add up to the input.
    #[inline(always)]
    fn wiener_filters(&self, block: usize, filters: &mut [Filter]) {
        let model = self.separator.model(block);
        let (mut diffuse, mut left_pull, mut right_pull) = (Filter::IDENTITY, Lanes::ZERO, Lanes::ZERO);
        for (index, (filter, claim)) in one_by_one(filters.iter_mut().zip(&self.sources).enumerate()) {
            *filter = model.wiener_filter(index);
            diffuse = diffuse - *filter;
            left_pull += model.share(index) * claim.diffuse_pull[0];
            right_pull += model.share(index) * claim.diffuse_pull[1];
        }
        let (left, right) = (diffuse.left * (Lanes::ONE / left_pull), diffuse.right * (Lanes::ONE / right_pull));
        for (index, (filter, claim)) in one_by_one(filters.iter_mut().zip(&self.sources).enumerate()) {
            filter.left = filter.left + left * (model.share(index) * claim.diffuse_pull[0]);
            filter.right = filter.right + right * (model.share(index) * claim.diffuse_pull[1]);
        }
    }

    /// Pools what was found at each place, and gives each source there the part in its range.
    #[inline(always)]
    fn keep_to_ranges(&self, block: usize, filters: &mut [Filter]) {
        // A window gives each source at a place all of it already.
        let splits_ties = !matches!(self.method, Method::Rectangular | Method::Gaussian);
        let mut claimed = [Lanes::ZERO; MAX_SOURCES];
        for (index, claim) in self.sources.iter().enumerate() {
            claimed[claim.owner] += claim.coverage(self.octaves[block]);
            if claim.owner != index && splits_ties {
                filters[claim.owner] = filters[claim.owner] + filters[index];
            }
        }
        // Backwards, since an owner comes before the sources that draw on its pool.
        for (index, claim) in self.sources.iter().enumerate().rev() {
            let part = claim.coverage(self.octaves[block]) / claimed[claim.owner].at_least(1.0);
            filters[index] = filters[claim.owner] * part;
        }
    }
}

impl Claim {
    /// From 0 outside the range to 1 inside. Two ranges that meet add up to 1.
    #[inline(always)]
    fn coverage(&self, octaves: Lanes) -> Lanes {
        let [low, high] = self.range_octaves;
        let above = |edge: f32| ((octaves - edge) * (1.0 / EDGE_OCTAVES) + 0.5).at_least(0.0).at_most(1.0);
        (above(low) - above(high)).at_least(0.0)
    }
}

fn range_octaves(source: &Source) -> [f32; 2] {
    [
        if source.low_hz > *RANGE_HZ.start() { source.low_hz.log2() } else { f32::NEG_INFINITY },
        if source.high_hz < *RANGE_HZ.end() { source.high_hz.log2() } else { f32::INFINITY },
    ]
}
