//! The clip guard: a limiter that holds its gain over whole periods and beats of the bass, and so does not growl.
//!
//! Where the input passes unfiltered, a stray peak takes its headroom from what was added alone. Only when that goes
//! on, as with a loud master, does the whole signal give way, so that the effect is not lost.

use multiversion::multiversion;

use super::CHUNK_LEN;
use super::math::fade;
use crate::Format;
use crate::stft::Delay;

/// Peaks over the knee are bent towards the ceiling, and never reach it.
const KNEE: f32 = 0.9;
const CEILING: f32 = 0.99;
/// Two low notes 5 Hz from a simple ratio reach their highest peak only this often.
const HOLD_SECONDS: f32 = 0.22;
const RELEASE_SECONDS: f32 = 0.1;
/// A peak that needs this share of the reduction renews the hold. It is less than the release leaves after the
/// look-ahead, so no peak is forgotten before it is played.
const RENEWING_SHARE: f32 = 0.88;
/// Each peak over the knee counts as this long a time of limiting.
const PEAK_SECONDS: f32 = 0.08;
/// After how long a time of limiting the input starts to give way, and does so in full.
const YIELDING_SECONDS: (f32, f32) = (0.25, 0.75);
/// Reductions are summed as whole numbers, which return to exactly nothing.
const FULL_REDUCTION: f64 = (1u64 << 40) as f64;

pub(super) struct Guard {
    sample_seconds: f32,
    lookahead_len: usize,
    state: State,
    /// Two in a row make the gain a smooth S.
    means: [RunningMean; 2],
    /// For each channel's result, and for the input that is in it.
    delays: Vec<[Delay; 2]>,
    /// What the gain leaves of the result, and what it puts back of the input.
    result_gains: [f32; CHUNK_LEN],
    input_gains: [f32; CHUNK_LEN],
}

#[derive(Default, PartialEq)]
struct State {
    reduction: f32,
    hold_seconds: f32,
    peak_seconds: f32,
    limiting_seconds: f32,
}

impl Guard {
    /// Delays by `2 * half_lookahead_len`.
    pub(super) fn new(format: Format, half_lookahead_len: usize) -> Self {
        let lookahead_len = 2 * half_lookahead_len;
        Self {
            sample_seconds: 1.0 / format.sample_rate_hz() as f32,
            lookahead_len,
            state: State::default(),
            means: std::array::from_fn(|_| RunningMean::new(half_lookahead_len + 1)),
            delays: vec![std::array::from_fn(|_| Delay::new(lookahead_len)); format.channels()],
            result_gains: [0.0; CHUNK_LEN],
            input_gains: [0.0; CHUNK_LEN],
        }
    }

    pub(super) fn latency_samples(&self) -> usize {
        self.lookahead_len
    }

    /// Limits a chunk of `result`. `unfiltered` is the input as far as it passes straight into that, else silence.
    pub(super) fn process(&mut self, is_on: bool, unfiltered: &mut [&mut [f32]], result: &mut [&mut [f32]]) {
        let is_needed = self.state != State::default()
            || self.means.iter().any(|mean| mean.sum != 0)
            || is_on && result.iter().any(|result| passes_knee(result));
        if is_needed {
            for n in 0..result[0].len() {
                let spared = fade(self.state.limiting_seconds, YIELDING_SECONDS.1, YIELDING_SECONDS.0);
                let needs =
                    unfiltered.iter().zip(&*result).map(|(input, result)| reduction(input[n], spared, result[n]));
                self.follow(if is_on { needs.fold(0.0, f32::max) } else { 0.0 });
                let held = (f64::from(self.state.reduction) * FULL_REDUCTION) as u64;
                let smooth = self.means.iter_mut().fold(held, |value, mean| mean.push(value)) as f64 / FULL_REDUCTION;
                (self.result_gains[n], self.input_gains[n]) = ((1.0 - smooth) as f32, smooth as f32 * spared);
            }
        }
        for ((input, result), [input_delay, result_delay]) in unfiltered.iter_mut().zip(result).zip(&mut self.delays) {
            input_delay.process(input);
            result_delay.process(result);
            if is_needed {
                for (n, result) in result.iter_mut().enumerate() {
                    *result = *result * self.result_gains[n] + input[n] * self.input_gains[n];
                }
            }
        }
    }

    pub(super) fn reset(&mut self) {
        self.state = State::default();
        self.means.iter_mut().for_each(RunningMean::reset);
        self.delays.as_flattened_mut().iter_mut().for_each(Delay::reset);
    }

    fn follow(&mut self, needed: f32) {
        let State { reduction, hold_seconds, peak_seconds, limiting_seconds } = &mut self.state;
        let count_down = |seconds: f32| (seconds - self.sample_seconds).max(0.0);
        if needed > RENEWING_SHARE * *reduction {
            (*reduction, *hold_seconds) = (reduction.max(needed), HOLD_SECONDS);
        } else if *hold_seconds > 0.0 {
            *hold_seconds = count_down(*hold_seconds);
        } else {
            *reduction = (*reduction - (*reduction + 1e-3) * self.sample_seconds / RELEASE_SECONDS).max(0.0);
        }
        *peak_seconds = if needed > 0.0 { PEAK_SECONDS } else { count_down(*peak_seconds) };
        *limiting_seconds = if *peak_seconds > 0.0 {
            (*limiting_seconds + self.sample_seconds).min(2.0 * YIELDING_SECONDS.1)
        } else {
            count_down(*limiting_seconds)
        };
    }
}

/// How far a sample of the result must move towards `spared` of the input. It may always be as large as the input.
fn reduction(input: f32, spared: f32, result: f32) -> f32 {
    let over = result.abs() - KNEE;
    if over <= 0.0 {
        return 0.0;
    }
    let allowed = (KNEE + (CEILING - KNEE) * over / (over + CEILING - KNEE)).max(input.abs());
    if result.abs() <= allowed { 0.0 } else { ((result.abs() - allowed) / (result - spared * input).abs()).min(1.0) }
}

#[multiversion(targets = "simd")]
fn passes_knee(samples: &[f32]) -> bool {
    samples.iter().fold(false, |passes, sample| passes | (sample.abs() > KNEE))
}

struct RunningMean {
    ring: Vec<u64>,
    oldest: usize,
    sum: u64,
}

impl RunningMean {
    fn new(len: usize) -> Self {
        Self { ring: vec![0; len], oldest: 0, sum: 0 }
    }

    fn push(&mut self, value: u64) -> u64 {
        self.sum = self.sum + value - std::mem::replace(&mut self.ring[self.oldest], value);
        self.oldest = if self.oldest + 1 == self.ring.len() { 0 } else { self.oldest + 1 };
        (self.sum as f64 / self.ring.len() as f64) as u64
    }

    fn reset(&mut self) {
        self.ring.fill(0);
        self.sum = 0;
    }
}
