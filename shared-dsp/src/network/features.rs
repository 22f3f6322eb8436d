//! What a network is shown of each band. `training/trainer/features.py` is the same, and `pinned.rs` holds them equal.
//!
//! Levels are base-2 logarithms of power. Only their differences are shown, so the input's gain has no effect. The
//! bare numbers in the last step just bring each feature to about ±1.

use basilar_simd::vectorised;

use super::Model;
use super::bands::{GROUP_BANDS, MAX_BANDS, PerBand};
use super::probe::{ComplexPerBand, Measures};
use crate::hearing::QUIETEST_POWER;
use crate::signal::fast_math::{exp2, log2};
use crate::signal::one_pole_step;
use crate::signal::vector::sum;

pub(super) const MONO_FEATURES: usize = 9;
/// Bands below this one hold rumble and DC, which must not set the scale.
const FIRST_LOUDNESS_BAND: usize = 4;
/// 2 dB a second.
const PEAK_FALL_PER_SECOND: f32 = 0.7;
/// 90 dB. Digital silence and an empty top octave look the same as this.
const RANGE_UNDER_PEAK: f32 = 30.0;
/// 80 dB. Sound that stays this far under the peak is not a pause, but follows a burst of digital noise.
const OUT_OF_SCALE: f32 = 26.6;
const OUT_OF_SCALE_SECONDS: f32 = 0.15;
const MEAN_SECONDS: f32 = 1.0;
const SMOOTHING_SECONDS: f32 = 0.08;
/// One floor follows a changing noise, and the other remembers the room from before a long note.
const FLOOR_RISES_PER_SECOND: [f32; 2] = [2.0, 0.3];

/// Describes each band against its own past.
pub(crate) struct Features {
    bands: usize,
    step_seconds: f32,
    memory: Memory,
    /// Feature by feature, and the same group by group.
    values: Vec<PerBand>,
    by_group: Vec<f32>,
}

#[derive(Clone)]
struct Memory {
    steps: u32,
    /// The loudness of the latest loud moment.
    peak: f32,
    out_of_scale_seconds: f32,
    mean: PerBand,
    deviation: PerBand,
    smoothed: PerBand,
    floors: [PerBand; 2],
}

impl Memory {
    const NONE: Self = {
        let zeros = [0.0; MAX_BANDS];
        Self {
            steps: 0,
            peak: f32::MIN,
            out_of_scale_seconds: 0.0,
            mean: zeros,
            deviation: zeros,
            smoothed: zeros,
            floors: [[1e3; MAX_BANDS]; 2],
        }
    };
}

impl Features {
    pub(crate) fn new(model: &Model, step_seconds: f32) -> Self {
        let bands = model.bands.count();
        let (values, by_group) = (vec![[0.0; MAX_BANDS]; model.features], vec![0.0; bands * model.features]);
        Self { bands, step_seconds, memory: Memory::NONE, values, by_group }
    }

    pub(crate) fn reset(&mut self) {
        self.memory = Memory::NONE;
    }

    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.memory.clone_from(&other.memory);
    }

    pub(crate) fn update(&mut self, measures: &Measures) {
        describe(self, measures);
        let features = self.values.len();
        for (group, row) in self.by_group.as_chunks_mut::<GROUP_BANDS>().0.chunks_exact_mut(features).enumerate() {
            row.iter_mut().zip(&self.values).for_each(|(part, values)| *part = values.as_chunks().0[group]);
        }
    }

    /// Whether the peak is so far above the sound that the features say nothing, and should be reset.
    pub(crate) fn are_out_of_scale(&self) -> bool {
        self.memory.out_of_scale_seconds > OUT_OF_SCALE_SECONDS
    }

    /// How far each band's level lies above its quicker floor, in doublings.
    #[inline(always)]
    pub(crate) fn above_floor(&self) -> PerBand {
        self.values[3].map(|over_floor| 5.0 * (over_floor + 0.5))
    }

    pub(super) fn by_group(&self) -> &[f32] {
        &self.by_group
    }
}

#[vectorised]
fn describe(features: &mut Features, measures: &Measures) {
    let Features { memory, step_seconds, .. } = features;
    let Some((mono, stereo)) = features.values.split_first_chunk_mut::<MONO_FEATURES>() else { return };
    let [under_peak, over_mean, deviation, over_floor, over_old_floor, advance_re, advance_im, timing_re, timing_im] =
        mono;
    let bands = features.bands.min(MAX_BANDS);

    let loud = FIRST_LOUDNESS_BAND..bands;
    let loudness = sum(&measures.power[loud.clone()]) + sum(&measures.side_power[loud]) + QUIETEST_POWER * bands as f32;
    memory.peak = log2(loudness).max(memory.peak - PEAK_FALL_PER_SECOND * *step_seconds);
    let is_out_of_scale = log2(loudness) < memory.peak - OUT_OF_SCALE;
    memory.out_of_scale_seconds = if is_out_of_scale { memory.out_of_scale_seconds + *step_seconds } else { 0.0 };
    memory.steps = memory.steps.saturating_add(1);
    let (least, plain_share) = (exp2(memory.peak - RANGE_UNDER_PEAK) + QUIETEST_POWER, 1.0 / memory.steps as f32);
    let [slow, quick] =
        [MEAN_SECONDS, SMOOTHING_SECONDS].map(|time| plain_share.max(one_pole_step(*step_seconds, time)));
    // At first a floor rises freely, so that a fade-in does not hold it down.
    let rises = FLOOR_RISES_PER_SECOND.map(|rise| rise * *step_seconds + 2.0 * plain_share);

    for band in 0..bands {
        let power = measures.power[band] + least;
        let level = log2(power);
        memory.mean[band] += slow * (level - memory.mean[band]);
        memory.deviation[band] += slow * ((level - memory.mean[band]).abs() + 1e-9 - memory.deviation[band]);
        memory.smoothed[band] += quick * (level - memory.smoothed[band]);
        for (floor, rise) in memory.floors.iter_mut().zip(rises) {
            floor[band] = memory.smoothed[band].min(floor[band] + rise);
        }
        under_peak[band] = (level - memory.peak) * 0.2 + 3.0;
        over_mean[band] = (level - memory.mean[band]) * (1.0 / 3.0);
        deviation[band] = memory.deviation[band] * (1.0 / 1.5) - 1.0;
        over_floor[band] = (level - memory.floors[0][band]) * 0.2 - 0.5;
        over_old_floor[band] = (level - memory.floors[1][band]) * 0.2 - 0.5;
        [advance_re[band], advance_im[band]] = coherence(&measures.advance, band, power);
        [timing_re[band], timing_im[band]] = coherence(&measures.timing, band, power);
    }
    if let [width, pan, phase] = stereo {
        for band in 0..bands {
            let (power, side_power) = (measures.power[band] + least, measures.side_power[band]);
            width[band] = log2((side_power + least) / power).clamp(-12.0, 12.0) * 0.25 + 0.5;
            [pan[band], phase[band]] = coherence(&measures.side_cross, band, power + side_power);
        }
    }
}

/// A product over the band's power, with its length squeezed under 1.
#[inline(always)]
fn coherence([re, im]: &ComplexPerBand, band: usize, power: f32) -> [f32; 2] {
    // The offset keeps the squares out of the denormal range.
    let [re, im] = [re[band], im[band]].map(|part| part * (1.0 / power) + 1e-12);
    let scale = 1.0 / (re * re + im * im + 0.25).sqrt();
    [re * scale, im * scale]
}
