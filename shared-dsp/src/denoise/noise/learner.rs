//! Learns the mean spectrum of a noise, and leaves out the words or notes that stray into it.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::levels::{Levels, MAX_BANDS, PerBand};
use crate::denoise::NoiseProfile;
use crate::hearing::QUIETEST_POWER;
use crate::signal::fast_math::power_to_db;
use crate::signal::vector::add_scaled;
use crate::stft::Framing;

/// Any less, and the profile's own scatter would be heard as chirps.
const SHORTEST_SECONDS: f32 = 0.25;
/// Past this the profile hardly improves.
pub(in crate::denoise) const ADVISED_SECONDS: f32 = 2.0;

/// What is heard is kept in at most this many segments. When they are full, each two become one.
const SEGMENTS: usize = 32;
/// About a short syllable.
const FIRST_SEGMENT_FRAMES: u32 = 4;
/// A segment is judged by the bands in which it stands out most, since a voice or a note fills only a few.
const TELLING_BANDS: usize = 4;
/// A segment that stands out this much more than the quieter ones is programme. Traffic and crowds stay under it.
const PROGRAMME_DB: f32 = 6.0;
/// Where voices and notes have their partials.
const MELODIC_HZ: Range<f32> = 100.0..4000.0;
/// How far the mean of a bin's power may lie above the mean of its level, beyond chance, in a steady noise.
const GREATEST_FLUCTUATION_DB: f32 = 1.0;
/// What chance gives for segments of one frame. It falls in proportion to their length.
const CHANCE_FLUCTUATION_DB: f32 = 2.5;

/// Why learning gave no profile.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum LearnError {
    /// Learning had not been started.
    #[error("no noise was being learned")]
    NotLearning,
    /// Too little sound came in. Digital silence does not count.
    #[error("too little noise to learn from: {heard_seconds:.2} s of sound, and it takes {SHORTEST_SECONDS} s or more")]
    TooShort {
        /// How much came in.
        heard_seconds: f32,
    },
}

/// What a profile was learned from.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct LearningReport {
    /// How much was louder than the rest, and was left out as speech or music.
    pub left_out_seconds: f32,
    /// Whether even the rest changed as speech and music do. The profile will then take some of them away.
    pub is_programme: bool,
}

pub(in crate::denoise) struct Learner {
    framing: Framing,
    levels: Levels,
    /// The sum of each segment's frames, channel after channel.
    sums: Vec<Vec<f32>>,
    means: Vec<f32>,
    segment_frames: u32,
    /// `None` while not learning.
    frames: Option<u32>,
}

type PerSegment<T> = ArrayVec<T, SEGMENTS>;

impl Learner {
    pub(in crate::denoise) fn new(framing: &Framing, channels: usize) -> Self {
        let means = vec![QUIETEST_POWER; channels * framing.bins()];
        let (levels, sums) = (Levels::new(framing), vec![means.clone(); SEGMENTS]);
        Self { framing: *framing, levels, sums, means, segment_frames: FIRST_SEGMENT_FRAMES, frames: None }
    }

    pub(in crate::denoise) fn start(&mut self) {
        (self.frames, self.segment_frames) = (Some(0), FIRST_SEGMENT_FRAMES);
    }

    pub(in crate::denoise) fn cancel(&mut self) {
        self.frames = None;
    }

    /// How much has been heard, while learning.
    pub(in crate::denoise) fn seconds(&self) -> Option<f32> {
        self.frames.map(|frames| frames as f32 * self.framing.hop_seconds())
    }

    /// Takes one frame of every channel, if it is learning.
    pub(in crate::denoise) fn add<'a>(&mut self, spectra: impl Iterator<Item = &'a [f32]>) {
        let Some(frames) = self.frames.filter(|&frames| frames < u32::MAX / 2) else { return };
        if frames == SEGMENTS as u32 * self.segment_frames {
            self.join_pairs();
        }
        let sums = &mut self.sums[(frames / self.segment_frames) as usize];
        if frames.is_multiple_of(self.segment_frames) {
            sums.fill(0.0);
        }
        sums.chunks_exact_mut(self.framing.bins()).zip(spectra).for_each(|(sums, power)| add_scaled(power, 1.0, sums));
        self.frames = Some(frames + 1);
    }

    /// Stops, and fills `profile` unless there is an error. The power of a bin is `scale` times its density.
    pub(in crate::denoise) fn finish(
        &mut self,
        scale: f32,
        profile: &mut NoiseProfile,
    ) -> Result<LearningReport, LearnError> {
        let heard_seconds = self.seconds().ok_or(LearnError::NotLearning)?;
        let frames = self.frames.take().unwrap_or_default();
        if heard_seconds < SHORTEST_SECONDS {
            return Err(LearnError::TooShort { heard_seconds });
        }
        let starts = (0..frames).step_by(self.segment_frames as usize);
        let lengths: PerSegment<f32> = starts.map(|start| self.segment_frames.min(frames - start) as f32).collect();
        let quiet = self.quiet_segments(&lengths);
        let quiet_frames: f32 = quiet.iter().map(|&segment| lengths[segment]).sum();
        self.means.fill(0.0);
        quiet.iter().for_each(|&segment| add_scaled(&self.sums[segment], 1.0 / quiet_frames, &mut self.means));

        let seconds = quiet_frames * self.framing.hop_seconds();
        profile.fill(&self.framing, seconds, scale, self.means.chunks_exact(self.framing.bins()));
        let is_programme =
            seconds < SHORTEST_SECONDS || self.fluctuation_db(&quiet, &lengths) > GREATEST_FLUCTUATION_DB;
        Ok(LearningReport { left_out_seconds: heard_seconds - seconds, is_programme })
    }

    fn join_pairs(&mut self) {
        for pair in 0..SEGMENTS / 2 {
            self.sums.swap(pair, 2 * pair);
            let (earlier, later) = self.sums.split_at_mut(2 * pair + 1);
            add_scaled(&later[0], 1.0, &mut earlier[pair]);
        }
        self.segment_frames *= 2;
    }

    /// At least a quarter of the segments.
    fn quiet_segments(&self, lengths: &[f32]) -> PerSegment<usize> {
        let mut prominences_db: PerSegment<f32> = lengths.iter().map(|_| f32::MIN).collect();
        for first_bin in (0..self.means.len()).step_by(self.framing.bins()) {
            let level_db = |(sums, frames): (&Vec<f32>, &f32)| {
                self.levels.means(&sums[first_bin..]).map(|sum| power_to_db(sum / frames))
            };
            let levels_db: PerSegment<PerBand> = self.sums.iter().zip(lengths).map(level_db).collect();
            let usual_db: PerBand = std::array::from_fn(|band| lower_quartile(levels_db.iter().map(|db| db[band])));
            for (prominence_db, levels_db) in prominences_db.iter_mut().zip(&levels_db) {
                let mut above_db: ArrayVec<f32, MAX_BANDS> =
                    (0..self.levels.bands.len()).map(|band| levels_db[band] - usual_db[band]).collect();
                above_db.select_nth_unstable_by(TELLING_BANDS, |a, b| b.total_cmp(a));
                *prominence_db =
                    prominence_db.max(above_db[..TELLING_BANDS].iter().sum::<f32>() / TELLING_BANDS as f32);
            }
        }
        let limit_db = lower_quartile(prominences_db.iter().copied()) + PROGRAMME_DB;
        (0..lengths.len()).filter(|&segment| prominences_db[segment] <= limit_db).collect()
    }

    /// How much more the melodic bins change from segment to segment than those of steady noise would.
    fn fluctuation_db(&self, segments: &[usize], lengths: &[f32]) -> f32 {
        let [first, end] = [MELODIC_HZ.start, MELODIC_HZ.end].map(|hz| (hz / self.framing.bin_width_hz()) as usize);
        let bins = first..end.min(self.framing.bins());
        let in_channel = |offset: usize| {
            let in_segment = |&segment: &usize| {
                let below_mean_db =
                    |bin: usize| power_to_db(self.means[bin] * lengths[segment] / self.sums[segment][bin]);
                let sum_db = bins.clone().map(|bin| below_mean_db(offset + bin)).sum::<f32>();
                sum_db / bins.len() as f32 - CHANCE_FLUCTUATION_DB / lengths[segment]
            };
            segments.iter().map(in_segment).sum::<f32>() / segments.len() as f32
        };
        (0..self.means.len()).step_by(self.framing.bins()).map(in_channel).fold(0.0, f32::max)
    }
}

fn lower_quartile(values: impl Iterator<Item = f32>) -> f32 {
    let mut values: PerSegment<f32> = values.collect();
    let rank = values.len() / 4;
    *values.select_nth_unstable_by(rank, f32::total_cmp).1
}
