//! The tops: the ambience that the steering chose for them, without its attacks and decorrelated from the bed.

use std::f32::consts::FRAC_1_SQRT_2;

use basilar_simd::vectorised;

use super::{Role, Settings};
use crate::signal::{Decorrelator, SLICE_LEN, one_pole_step};
use crate::speakers::{REAR_PAIR, SIDE_PAIR, TOP_BACK_PAIR, TOP_FRONT_PAIR};
use crate::{Format, Ramp, db_to_gain};

/// The delay and the all-pass sections of the front pair and of the back pair. The delays keep the image at ear height
/// by precedence, and are too short to be echoes. No length is a multiple of another.
const PAIR_SECONDS: [(f32, [f32; 2]); 2] = [(0.0053, [0.001_13, 0.002_41]), (0.0109, [0.001_49, 0.001_97])];

/// The time constants of the power of the moment, and of the usual power.
const ENVELOPE_SECONDS: [f32; 2] = [0.001, 0.05];
/// An attack is held to this many times the usual power. Noise seldom reaches it.
const GREATEST_RISE: f32 = 3.0;
/// Keeps the envelopes above zero and out of the denormal range.
const LEAST_POWER: f32 = 1e-20;

pub(super) struct Heights {
    envelope_steps: [f32; 2],
    envelopes: [f32; 2],
    /// In the order of the channels.
    decorrelators: [Decorrelator; 4],
    pair_gains: [Ramp; 2],
    /// How much of the tops is taken out of the rear pair and of the side pair.
    cancelled: [Ramp; 2],
    is_silent: bool,
}

impl Heights {
    pub(super) fn new(format: Format) -> Self {
        let sample_seconds = 1.0 / format.sample_rate_hz() as f32;
        let decorrelator = |top: usize| Decorrelator::new(format, PAIR_SECONDS[top / 2].0, PAIR_SECONDS[top / 2].1);
        Self {
            envelope_steps: ENVELOPE_SECONDS.map(|seconds| one_pole_step(sample_seconds, seconds)),
            envelopes: [LEAST_POWER; 2],
            decorrelators: std::array::from_fn(decorrelator),
            pair_gains: [Ramp::new(format, 0.0); 2],
            cancelled: [Ramp::new(format, 0.0); 2],
            is_silent: true,
        }
    }

    pub(super) fn set_settings(&mut self, settings: &Settings) {
        let has = |role| settings.layout.has(role);
        let gains = if has(Role::LeftTopBack) { [FRAC_1_SQRT_2; 2] } else { [has(Role::LeftTopFront).into(), 0.0] };
        // The downmix must not hold the tops. The surrounds cancel half of them, and the fronts do the rest.
        let share = db_to_gain(settings.surround_level_db).min(1.0);
        let cancelled = if has(Role::LeftBack) { [share / 4.0; 2] } else { [share / 2.0, 0.0] };
        let ramps = self.pair_gains.iter_mut().zip(gains).chain(self.cancelled.iter_mut().zip(cancelled));
        ramps.for_each(|(ramp, target)| ramp.glide_to(target));
    }

    pub(super) fn reset(&mut self) {
        self.pair_gains.iter_mut().chain(&mut self.cancelled).for_each(Ramp::settle);
        self.forget();
    }

    /// Takes the ambience from the front pair of tops, and shares it among all four.
    pub(super) fn process(&mut self, speakers: &mut [&mut [f32]]) {
        let (bed, [left, right, left_back, right_back]) = speakers.split_at_mut(TOP_FRONT_PAIR) else { return };
        if self.pair_gains.iter().all(|gain| gain.settled() == Some(0.0)) {
            [left, right].into_iter().for_each(|top| top.fill(0.0));
            return self.forget();
        }
        self.is_silent = false;
        let gains = &mut [0.0; SLICE_LEN][..left.len()];
        self.find_attacks([left, right], gains);
        duck(left, right, gains);
        // With the sides exchanged, what cancels a top is unrelated to the rest of its speaker, and makes no comb filter.
        left.swap_with_slice(right);
        left_back.copy_from_slice(left);
        right_back.copy_from_slice(right);

        let mut tops = [left, right, left_back, right_back];
        for ((pair, decorrelators), gain) in
            tops.chunks_mut(2).zip(self.decorrelators.chunks_mut(2)).zip(&mut self.pair_gains)
        {
            gain.fill(gains);
            for (top, decorrelator) in pair.iter_mut().zip(decorrelators) {
                decorrelator.process(top);
                top.iter_mut().zip(&*gains).for_each(|(sample, gain)| *sample *= gain);
            }
        }
        for (first, share) in [REAR_PAIR, SIDE_PAIR].into_iter().zip(&mut self.cancelled) {
            share.fill(gains);
            for side in 0..2 {
                cancel(bed[first + side], tops[side], tops[TOP_BACK_PAIR - TOP_FRONT_PAIR + side], gains);
            }
        }
    }

    /// Writes how far the power stands over the usual. An attack in the tops would be heard as a second one.
    fn find_attacks(&mut self, [left, right]: [&[f32]; 2], rises: &mut [f32]) {
        let ([quick_step, slow_step], [mut now, mut usual]) = (self.envelope_steps, self.envelopes);
        for ((rise, left), right) in rises.iter_mut().zip(left).zip(right) {
            let power = left * left + right * right + LEAST_POWER;
            now = (1.0 - quick_step) * now + quick_step * power;
            usual = (1.0 - slow_step) * usual + slow_step * power;
            *rise = now / usual;
        }
        self.envelopes = [now, usual];
    }

    fn forget(&mut self) {
        if !std::mem::replace(&mut self.is_silent, true) {
            self.decorrelators.iter_mut().for_each(Decorrelator::reset);
            self.envelopes = [LEAST_POWER; 2];
        }
    }
}

#[vectorised]
fn duck(left: &mut [f32], right: &mut [f32], rises: &[f32]) {
    for ((left, right), rise) in left.iter_mut().zip(right).zip(rises) {
        let gain = (GREATEST_RISE / rise.max(GREATEST_RISE)).sqrt();
        (*left, *right) = (*left * gain, *right * gain);
    }
}

#[vectorised]
fn cancel(speaker: &mut [f32], front: &[f32], back: &[f32], shares: &[f32]) {
    for (((sample, front), back), share) in speaker.iter_mut().zip(front).zip(back).zip(shares) {
        *sample -= (front + back) * share;
    }
}
