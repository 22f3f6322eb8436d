//! Averages over frames, and the model outputs and grade that follow from them.

use std::ops::AddAssign;

use super::bands::{BAND_COUNT, BANDS, db};
use super::differences::NARROWEST_BINS;
use super::network::{OUTPUT_COUNT, guarded_index, objective_difference_grade};
use crate::quality::Band;
use crate::quality::mean::{Mean, merge_each};

/// The noise-to-mask ratio is shown in bands of one Bark.
pub(super) const BANDS_PER_BARK: usize = 4;
const BARK_COUNT: usize = BAND_COUNT / BANDS_PER_BARK;

#[derive(Clone, Copy, Default)]
pub(super) struct ChannelTally {
    pub bandwidths_bins: [Mean; 2],
    pub noise_to_mask: Mean,
    pub disturbed: Mean,
    pub windowed_modulation_square: Mean,
    pub modulation_differences: [Mean; 2],
    pub noise_loudness_square: Mean,
}

/// The sums of any number of frames.
#[derive(Clone, Copy, Default)]
pub(in crate::quality) struct TimbreTally {
    pub(super) channels: [ChannelTally; 2],
    pub(super) error_harmonics: Mean,
    pub(super) steps_when_heard: Mean,
    pub(super) highest_probability: f64,
    pub(super) lost: Mean,
    pub(super) noise_to_mask_by_bark: [Mean; BARK_COUNT],
}

impl TimbreTally {
    /// The grade, the distortion index, and the model outputs in the standard's order.
    pub(in crate::quality) fn figures(&self) -> impl Iterator<Item = f64> {
        let outputs = self.model_outputs();
        let index = guarded_index(&outputs, self.lost.or_zero());
        [objective_difference_grade(index), index].into_iter().chain(outputs)
    }

    fn model_outputs(&self) -> [f64; OUTPUT_COUNT] {
        // Where noise hides the top of the spectrum in every frame, the standard has no bandwidth. We take the
        // narrowest that it counts, which is the value it approaches as the noise rises.
        let bandwidth = |signal: usize| {
            self.channel_mean(|channel| channel.bandwidths_bins[signal].value()).unwrap_or(NARROWEST_BINS as f64)
        };
        let mean = |of: fn(&ChannelTally) -> Option<f64>| self.channel_mean(of).unwrap_or(0.0);
        [
            bandwidth(0),
            bandwidth(1),
            mean(|channel| channel.noise_to_mask.value().map(db)),
            mean(|channel| channel.windowed_modulation_square.value().map(f64::sqrt)),
            self.average_distorted_block(),
            self.error_harmonics.or_zero(),
            mean(|channel| channel.modulation_differences[0].value()),
            mean(|channel| channel.modulation_differences[1].value()),
            mean(|channel| channel.noise_loudness_square.value().map(f64::sqrt)),
            self.highest_probability,
            mean(|channel| channel.disturbed.value()),
        ]
    }

    fn channel_mean(&self, of: impl Fn(&ChannelTally) -> Option<f64>) -> Option<f64> {
        let mut mean = Mean::default();
        self.channels.iter().filter_map(of).for_each(|value| mean += Mean::of(value));
        mean.value()
    }

    fn average_distorted_block(&self) -> f64 {
        self.steps_when_heard.value().map_or(0.0, |steps| if steps > 0.0 { steps.log10() } else { -0.5 })
    }

    pub(in crate::quality) fn noise_to_mask_db_by_band(&self) -> Vec<Band> {
        let centres_hz = BANDS.centre_hz.chunks_exact(BANDS_PER_BARK).map(|hz| (hz[1] + hz[2]) / 2.0);
        let band = |(centre_hz, mean): (f64, &Mean)| Band { centre_hz, value: mean.value().map(db) };
        centres_hz.zip(&self.noise_to_mask_by_bark).map(band).collect()
    }
}

impl AddAssign<&Self> for TimbreTally {
    fn add_assign(&mut self, other: &Self) {
        for (channel, other) in self.channels.iter_mut().zip(&other.channels) {
            merge_each(&mut channel.bandwidths_bins, &other.bandwidths_bins);
            channel.noise_to_mask += other.noise_to_mask;
            channel.disturbed += other.disturbed;
            channel.windowed_modulation_square += other.windowed_modulation_square;
            merge_each(&mut channel.modulation_differences, &other.modulation_differences);
            channel.noise_loudness_square += other.noise_loudness_square;
        }
        self.error_harmonics += other.error_harmonics;
        self.steps_when_heard += other.steps_when_heard;
        self.highest_probability = self.highest_probability.max(other.highest_probability);
        self.lost += other.lost;
        merge_each(&mut self.noise_to_mask_by_bark, &other.noise_to_mask_by_bark);
    }
}
