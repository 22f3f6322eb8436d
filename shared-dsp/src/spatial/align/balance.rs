//! Finds a difference of level that all of a mix has in common.
//!
//! One source off centre looks just the same. But a mix has its bass and its lead in the centre, so the channels are
//! out of balance when the bass and the middle range both gather at one ratio, and nothing gathers at the centre.

use std::f32::consts::TAU;

use basilar_simd::vectorised;

use super::{Misalignment, vote_weight};
use crate::signal::fast_math::power_to_db;
use crate::signal::{LANES, Phasors, in_whole_vectors};
use crate::stft::Complex32;

/// The tops of the bass and of the middle range.
const BAND_ENDS_HZ: [f32; 2] = [300.0, 4000.0];
/// A fault of level does not wander, and a solo should not outweigh the song.
const MEMORY_SECONDS: f32 = 15.0;
const LEAST_HEARD_SECONDS: f32 = 1.5;
/// A bin votes if its channels are within 20° of each other.
const IN_PHASE_COSINE: f32 = 0.94;

/// The histograms reach 9 dB either way.
const STEP_DB: f32 = 0.25;
const CENTRE: usize = 36;
const STEPS: usize = 2 * CENTRE + 1;
/// Less is usual in a sound mix, and more is taken to be panning.
const IMBALANCE_DB: std::ops::RangeInclusive<f32> = 0.75..=6.5;
/// Diffuse sound gives every ratio about a hundredth of a band's votes. A peak needs this share.
const LEAST_PEAK_SHARE: f32 = 0.025;
/// A ratio rivals a peak if it has this much of its height, and is at least this many steps from it.
const RIVAL_HEIGHT: f32 = 0.6;
const RIVAL_STEPS: usize = 6;
/// Something sits in the centre if that stands this far over the ratios 1 dB to either side.
const CENTRE_PROMINENCE: f32 = 1.3;

#[derive(Clone, Copy)]
struct Histogram {
    /// Over the level of left against right.
    votes: [f32; STEPS],
    /// With those of the bins that are out of phase or beyond the ends.
    all_votes: f32,
}

impl Histogram {
    const EMPTY: Self = Self { votes: [0.0; STEPS], all_votes: 0.0 };

    /// The share of the votes within half a decibel of each ratio, under a triangle.
    fn shares(&self) -> [f32; STEPS] {
        let mut shares = [0.0; STEPS];
        let scale = 1.0 / (3.0 * self.all_votes).max(f32::MIN_POSITIVE);
        for (share, [a, b, c, d, e]) in shares[2..].iter_mut().zip(self.votes.array_windows()) {
            *share = (a + e + 2.0 * (b + d) + 3.0 * c) * scale;
        }
        shares
    }
}

pub(super) struct BalanceFinder {
    bin_width_hz: f32,
    /// Of the bass and of the middle range.
    histograms: [Histogram; 2],
}

impl BalanceFinder {
    pub(super) fn new(bin_width_hz: f32) -> Self {
        Self { bin_width_hz, histograms: [Histogram::EMPTY; 2] }
    }

    pub(super) fn reset(&mut self) {
        self.histograms = [Histogram::EMPTY; 2];
    }

    /// Takes in a frame that stands for so many seconds, and whose skew and polarity are those of `found`.
    pub(super) fn listen(&mut self, [left, right]: [&[Complex32]; 2], seconds: f32, found: &Misalignment) {
        let kept = (-seconds / MEMORY_SECONDS).exp();
        for histogram in &mut self.histograms {
            for votes in histogram.votes.iter_mut().chain([&mut histogram.all_votes]) {
                *votes *= kept;
                crate::signal::flush(votes);
            }
        }
        let [bass_end, end] = BAND_ENDS_HZ.map(|hz| left.len().min((hz / self.bin_width_hz) as usize));
        let radians_per_block = -TAU * self.bin_width_hz * LANES as f32 * 1e-6 * found.skew_us;
        let first_turn = Complex32::cis(radians_per_block / 2.0) * if found.is_inverted { -1.0 } else { 1.0 };
        vote(&mut self.histograms, &left[..end], right, bass_end, first_turn, Complex32::cis(radians_per_block));
    }

    /// Updates the imbalance of `found`, unless what was heard says nothing of it.
    pub(super) fn judge(&self, heard_seconds: f32, found: &mut Misalignment) {
        let bands = self.histograms.map(|histogram| histogram.shares());
        let highest = bands.map(|shares| shares.into_iter().fold(0.0, f32::max));
        if heard_seconds < LEAST_HEARD_SECONDS || highest.iter().any(|&share| share < LEAST_PEAK_SHARE) {
            return;
        }
        let [bass, middle] = bands;
        let both = |step: usize| (bass[step] * middle[step]).sqrt();
        let peak = (1..STEPS - 1).max_by(|&a, &b| both(a).total_cmp(&both(b))).unwrap_or(CENTRE);
        let (rise, fall) = (both(peak) - both(peak - 1), both(peak) - both(peak + 1));
        let peak_db = (peak as f32 - CENTRE as f32 + 0.5 * (rise - fall) / (rise + fall + f32::MIN_POSITIVE)) * STEP_DB;

        let has_centre = |shares: &[f32; STEPS]| {
            shares[CENTRE] > LEAST_PEAK_SHARE.max(CENTRE_PROMINENCE * shares[CENTRE - 4].max(shares[CENTRE + 4]))
        };
        let is_possible = IMBALANCE_DB.contains(&peak_db.abs()) && !bands.iter().any(has_centre);
        let bass_has_rival =
            (0..STEPS).any(|step| step.abs_diff(peak) >= RIVAL_STEPS && bass[step] > RIVAL_HEIGHT * bass[peak]);
        let is_plain =
            !bass_has_rival && middle[peak] > RIVAL_HEIGHT * highest[1] && both(CENTRE) < RIVAL_HEIGHT * both(peak);
        // What was plain once holds while the peak stays, though a solo may outdo it.
        let stays =
            found.imbalance_db != 0.0 && (peak_db - found.imbalance_db).abs() < 2.0 * STEP_DB && !bass_has_rival;
        found.imbalance_db = if is_possible && (is_plain || stays) { peak_db } else { 0.0 };
    }
}

/// `turn` takes the skew and the inversion out of the first block of bins, and `step` moves it on to the next.
#[vectorised]
fn vote(
    histograms: &mut [Histogram; 2],
    left: &[Complex32],
    right: &[Complex32],
    bass_end: usize,
    mut turn: Complex32,
    step: Complex32,
) {
    for (block, (left, right)) in left.as_chunks().0.iter().zip(right.as_chunks().0).enumerate() {
        let (left, right) = (Phasors::of_bins(left), Phasors::of_bins(right));
        let powers = [left.power() + super::LEAST_POWER, right.power() + super::LEAST_POWER];
        let cross = left * right.conj();
        let cosine = (cross.re * turn.re - cross.im * turn.im) / (powers[0].sqrt() * powers[1].sqrt());
        let position =
            (powers[0].map(power_to_db) - powers[1].map(power_to_db)) * (1.0 / STEP_DB) + (CENTRE as f32 + 0.5);
        let [cosine, position, weight] = in_whole_vectors([cosine, position, vote_weight(powers[0] + powers[1])]);
        for lane in 0..LANES {
            let histogram = &mut histograms[usize::from(block * LANES + lane >= bass_end)];
            let counts = (cosine.0[lane] > IN_PHASE_COSINE) & (0.0..STEPS as f32).contains(&position.0[lane]);
            histogram.all_votes += weight.0[lane];
            histogram.votes[(position.0[lane] as usize).min(STEPS - 1)] += weight.0[lane] * f32::from(counts);
        }
        turn *= step;
    }
}
