//! The two high-passes at the cutoff: the low cut that spares the speaker, and the model of the speaker itself.

use std::f32::consts::SQRT_2;
use std::ops::Range;

use basilar_simd::vectorised;

use super::{CHUNK_LEN, MAX_CHANNELS, Settings};
use crate::signal::{Coefficients, Cutoff, LANES, Lanes, Svf, flush, one_by_one};
use crate::{Format, Ramp};

/// Butterworth, 24 dB an octave.
pub(super) const LOW_CUT_DAMPINGS: [f32; 2] = [1.847_759, 0.765_366_9];
/// The paper's small speaker: 12 dB an octave.
pub(super) const SPEAKER_DAMPINGS: [f32; 1] = [SQRT_2];
/// The samples in a [`Group`].
const GROUP_LEN: usize = LANES - 4;

impl Settings {
    /// The roll-off of the small speaker at `hz`: what Speaker Preview plays and Match Loudness makes up for.
    pub fn speaker_response_db(&self, hz: f32) -> f32 {
        shelf_db(hz / self.cutoff_hz, 0.0, SPEAKER_DAMPINGS.len())
    }

    /// What the low cut does at `hz`, given Keep Lows and Mix.
    pub fn low_cut_db(&self, hz: f32) -> f32 {
        shelf_db(hz / self.cutoff_hz, self.low_cut_floor(), LOW_CUT_DAMPINGS.len())
    }

    /// Mix makes the cut shallower, down to `1 - mix` of the lows. Blending a high-passed signal with the dry one
    /// would dig a notch at the cutoff, where the two are in opposite phase.
    pub(super) fn low_cut_floor(&self) -> f32 {
        if self.keep_lows { 1.0 } else { (1.0 - self.mix_percent / 100.0).powf(0.25) }
    }
}

fn shelf_db(over_cutoff: f32, floor: f32, sections: usize) -> f32 {
    let exponent = 4 * sections as i32;
    10.0 * ((over_cutoff.powi(exponent) + floor.powi(exponent)) / (over_cutoff.powi(exponent) + 1.0)).log10()
}

/// A run of one channel's samples, followed by the states of up to two sections at its start.
type Group = [f32; LANES];

/// A high-pass that glides to and from being absent, by way of [`Svf::low_shelf`].
///
/// Sample by sample, it would cost as much as the rest of the effect. At rest it therefore takes a whole group through
/// one matrix. No output depends on a later sample, so a group that is only partly in gives the same results.
pub(super) struct HighPass<const SECTIONS: usize> {
    dampings: [f32; SECTIONS],
    cutoff: Cutoff,
    floor: Ramp,
    /// What each number of a group adds to its outputs and to the next states.
    matrix: [Lanes; LANES],
    groups: [Group; MAX_CHANNELS],
    group_fill: usize,
    results: Vec<[Lanes; MAX_CHANNELS]>,
}

impl<const SECTIONS: usize> HighPass<SECTIONS> {
    /// One that is absent.
    pub(super) fn new(format: Format, dampings: [f32; SECTIONS]) -> Self {
        let (cutoff, floor) = (Cutoff::new(format, 0.0), Ramp::new(format, 1.0));
        let (matrix, groups) = Default::default();
        let results = vec![Default::default(); CHUNK_LEN / GROUP_LEN];
        Self { dampings, cutoff, floor, matrix, groups, group_fill: 0, results }
    }

    pub(super) fn glide_to(&mut self, cutoff_hz: f32, floor: f32) {
        let (was_absent, before) = (self.is_absent(), self.is_settled().then(|| self.advance()));
        self.cutoff.glide_to(cutoff_hz);
        if was_absent {
            self.cutoff.settle();
            (self.groups, self.group_fill) = Default::default();
        }
        self.floor.glide_to(floor);
        if let Some(shelf) = before.filter(|_| !self.is_settled()) {
            self.groups.iter_mut().for_each(|group| shelf.filter(group, self.group_fill));
            self.group_fill = 0;
        }
    }

    pub(super) fn process(&mut self, channels: &mut [&mut [f32]]) {
        let mut start = 0;
        while !self.is_settled() && start < channels[0].len() {
            let shelf = self.advance();
            for (channel, group) in channels.iter_mut().zip(&mut self.groups) {
                group[0] = channel[start];
                shelf.filter(group, 1);
                channel[start] = group[0];
            }
            if self.is_settled() {
                self.matrix = shelf.matrix();
            }
            start += 1;
        }
        if !self.is_absent() {
            let len = channels[0].len();
            let whole_start = len.min(start + (GROUP_LEN - self.group_fill) % GROUP_LEN);
            let whole_end = len - (len - whole_start) % GROUP_LEN;
            self.filter_part(channels, start..whole_start);
            filter_groups(&self.matrix, &mut self.groups, channels, whole_start..whole_end, &mut self.results);
            self.filter_part(channels, whole_end..len);
        }
    }

    /// Filters samples that lie within one group.
    fn filter_part(&mut self, channels: &mut [&mut [f32]], span: Range<usize>) {
        for (channel, group) in channels.iter_mut().zip(&mut self.groups).filter(|_| !span.is_empty()) {
            filter_part(&self.matrix, group, self.group_fill, &mut channel[span.clone()]);
        }
        self.group_fill = (self.group_fill + span.len()) % GROUP_LEN;
    }

    pub(super) fn flush(&mut self) {
        self.groups.as_flattened_mut().iter_mut().for_each(flush);
    }

    pub(super) fn reset(&mut self) {
        self.cutoff.settle();
        self.floor.settle();
        self.matrix = self.advance().matrix();
        (self.groups, self.group_fill) = Default::default();
    }

    fn is_settled(&self) -> bool {
        self.cutoff.is_settled() && self.floor.settled().is_some()
    }

    fn is_absent(&self) -> bool {
        self.floor.settled() == Some(1.0)
    }

    fn advance(&mut self) -> Shelf<SECTIONS> {
        Shelf { coefficients: self.cutoff.advance(self.dampings), floor: self.floor.advance() }
    }
}

/// The filter at one moment of a glide.
struct Shelf<const SECTIONS: usize> {
    coefficients: [Coefficients; SECTIONS],
    floor: f32,
}

impl<const SECTIONS: usize> Shelf<SECTIONS> {
    /// Filters the first `len` samples of a group in place, and moves its states on.
    fn filter(&self, group: &mut Group, len: usize) {
        let (samples, states) = group.split_at_mut(GROUP_LEN);
        for (coefficients, [band, low]) in self.coefficients.iter().zip(states.as_chunks_mut().0) {
            let mut section = Svf { band: *band, low: *low };
            samples[..len].iter_mut().for_each(|sample| *sample = section.low_shelf(coefficients, self.floor, *sample));
            (*band, *low) = (section.band, section.low);
        }
    }

    fn matrix(&self) -> [Lanes; LANES] {
        std::array::from_fn(|index| {
            let mut row = Lanes::ZERO;
            row.0[index] = f32::from(index < GROUP_LEN + 2 * SECTIONS);
            self.filter(&mut row.0, GROUP_LEN);
            row
        })
    }
}

/// Each group waits for the states of the one before, so the two channels take turns. Mono is both of them.
#[vectorised]
fn filter_groups(
    matrix: &[Lanes; LANES],
    groups: &mut [Group; MAX_CHANNELS],
    channels: &mut [&mut [f32]],
    span: Range<usize>,
    results: &mut [[Lanes; MAX_CHANNELS]],
) {
    let (matrix, mut last) = (*matrix, &groups.map(Lanes));
    let [left, right] = [0, channels.len() - 1].map(|side| channels[side][span.clone()].as_chunks::<GROUP_LEN>().0);
    for ((left, right), result) in one_by_one(left.iter().zip(right).zip(&mut *results)) {
        for (side, run) in [left, right].into_iter().enumerate() {
            let of_samples = Lanes::ZERO.plus_rows(&matrix, run);
            result[side] = of_samples.plus_rows(&matrix[GROUP_LEN..], &last[side].0[GROUP_LEN..]);
        }
        last = result;
    }
    *groups = last.map(|group| group.0);
    for (side, channel) in channels.iter_mut().enumerate().take(MAX_CHANNELS) {
        for (run, result) in one_by_one(channel[span.clone()].as_chunks_mut::<GROUP_LEN>().0.iter_mut().zip(&*results))
        {
            run.copy_from_slice(&result[side].0[..GROUP_LEN]);
        }
    }
}

#[vectorised]
fn filter_part(matrix: &[Lanes; LANES], group: &mut Group, fill: usize, part: &mut [f32]) {
    group[fill..][..part.len()].copy_from_slice(part);
    let result = Lanes::ZERO.plus_rows(matrix, group).0;
    part.copy_from_slice(&result[fill..][..part.len()]);
    if fill + part.len() == GROUP_LEN {
        *group = result;
    }
}
