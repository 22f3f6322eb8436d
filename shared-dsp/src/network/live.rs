//! Gains for Live, whose frames come too often for a network to see them all.
//!
//! The network sees long frames of its own, one for every few hops, and its answer comes a little late. So beside each
//! band's log odds it gives a slope: how far they are to move as a bin rises above what it was in the network's frame.
//! An attack then opens or shuts the bin within one hop, as the network foresaw.

use basilar_simd::vectorised;

use super::{Model, PerBand, sigmoid};
use crate::signal::fast_math::log2;
use crate::stft::Framing;

/// In doublings of power.
const GREATEST_RISE: f32 = 6.0;

/// When the network works, in hops of the Live framing. A model is trained for one schedule.
#[derive(Clone, Copy)]
pub(crate) struct Schedule {
    /// From one of its frames to the next.
    pub(crate) period_hops: usize,
    /// Its work is spread over this many, and its answer holds from then on.
    pub(crate) late_hops: usize,
    /// The falling side of its window.
    pub(crate) fall_hops: usize,
}

impl Schedule {
    /// A frame every 9 ms, answered 3 ms later.
    pub(crate) const VOICE: Self = Self { period_hops: 6, late_hops: 2, fall_hops: 2 };

    /// As near as `live`'s hops come to a frame every 18 ms, answered 6 ms later.
    pub(crate) fn song(live: &Framing) -> Self {
        let [period_hops, late_hops] = [0.018, 0.006].map(|seconds| (seconds / live.hop_seconds()).round() as usize);
        Self { period_hops, late_hops, fall_hops: late_hops }
    }

    /// The network's frames, which are as long as Studio's so that its bands are the same.
    pub(crate) fn framing(self, studio: &Framing, live: &Framing) -> Framing {
        let [hop_len, work_len, fall_len] =
            [self.period_hops, self.late_hops, self.fall_hops].map(|n| n * live.hop_len());
        studio.for_analysis(fall_len, hop_len, work_len)
    }
}

/// The odds of each bin of one Live spectrum.
pub(crate) struct LiveOdds {
    late_hops: usize,
    /// Of every bin, until the network has answered.
    opening_log_odds: f32,
    band_of_bin: Vec<u8>,
    levels: Vec<f32>,
    /// The levels when the network last took a frame, and when it took the frame that it last answered.
    pending_levels: Vec<f32>,
    answered_levels: Vec<f32>,
    log_odds: Vec<f32>,
    slopes: Vec<f32>,
}

impl LiveOdds {
    pub(crate) fn new(
        model: &Model,
        schedule: Schedule,
        studio: &Framing,
        live: &Framing,
        opening_log_odds: f32,
    ) -> Self {
        let zeros = || vec![0.0; live.bins()];
        Self {
            late_hops: schedule.late_hops,
            opening_log_odds,
            band_of_bin: model.bands.of_bins(live.bins(), live.bin_width_hz() / studio.bin_width_hz()),
            levels: zeros(),
            pending_levels: zeros(),
            answered_levels: zeros(),
            log_odds: zeros(),
            slopes: zeros(),
        }
    }

    pub(crate) fn reset(&mut self) {
        self.log_odds.fill(self.opening_log_odds);
        self.slopes.fill(0.0);
        self.pending_levels.fill(0.0);
        self.answered_levels.fill(0.0);
    }

    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.pending_levels.copy_from_slice(&other.pending_levels);
        self.answered_levels.copy_from_slice(&other.answered_levels);
        self.log_odds.copy_from_slice(&other.log_odds);
        self.slopes.copy_from_slice(&other.slopes);
    }

    /// Takes the power of a Live frame's bins, none of them 0, which ends `hops` after the network's last frame.
    /// `answer` is the network's latest: log odds and slopes.
    pub(crate) fn measure(&mut self, power: &[f32], hops: usize, answer: Option<[&PerBand; 2]>) {
        write_levels(power, &mut self.levels);
        match answer {
            _ if hops == 0 => self.pending_levels.copy_from_slice(&self.levels),
            _ if hops != self.late_hops => {}
            Some([log_odds, slopes]) => self.take_answer(log_odds, slopes),
            None => self.reset(),
        }
    }

    fn take_answer(&mut self, log_odds: &PerBand, slopes: &PerBand) {
        self.answered_levels.copy_from_slice(&self.pending_levels);
        for ((own_log_odds, slope), &band) in self.log_odds.iter_mut().zip(&mut self.slopes).zip(&self.band_of_bin) {
            (*own_log_odds, *slope) = (log_odds[usize::from(band)], slopes[usize::from(band)]);
        }
    }

    /// For the frame just measured, with `bias` added to the log odds.
    pub(crate) fn write_gains(&self, bias: f32, gains: &mut [f32]) {
        write_gains(self, bias, gains);
    }
}

/// Each of the mean power of a bin and its two neighbours.
#[vectorised]
fn write_levels(power: &[f32], levels: &mut [f32]) {
    let last = power.len() - 1;
    for (level, ((below, own), above)) in levels[1..].iter_mut().zip(power.iter().zip(&power[1..]).zip(&power[2..])) {
        *level = log2(below + own + above);
    }
    (levels[0], levels[last]) = (log2(power[0] + power[1]), log2(power[last - 1] + power[last]));
}

#[vectorised]
fn write_gains(odds: &LiveOdds, bias: f32, gains: &mut [f32]) {
    let rises = odds.levels.iter().zip(&odds.answered_levels).map(|(now, then)| now - then);
    for (gain, (rise, (log_odds, slope))) in gains.iter_mut().zip(rises.zip(odds.log_odds.iter().zip(&odds.slopes))) {
        *gain = sigmoid(log_odds + bias + slope * rise.clamp(-GREATEST_RISE, GREATEST_RISE));
    }
}
