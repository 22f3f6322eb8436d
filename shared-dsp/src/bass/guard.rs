//! The clip guard: a limiter that holds its gain over whole periods and beats of the bass, and so does not growl.
//!
//! Where the input passes unfiltered, a stray peak takes its headroom from what was added alone. Only when that goes
//! on, as with a loud master, does the whole signal give way, so that the effect is not lost.

use basilar_simd::vectorised;

use super::CHUNK_LEN;
use crate::Format;
use crate::signal::fade;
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
    /// One moves the result towards the input, and one towards silence. Any blend of the two is under the ceiling.
    limiters: [Limiter; 2],
    peak_seconds: f32,
    limiting_seconds: f32,
    /// For each channel's input and result.
    delays: Vec<[Delay; 2]>,
    /// What is left of the result, and what is put back of the input.
    result_gains: [f32; CHUNK_LEN],
    input_gains: [f32; CHUNK_LEN],
}

impl Guard {
    /// Delays by `2 * half_lookahead_len`.
    pub(super) fn new(format: Format, half_lookahead_len: usize) -> Self {
        let lookahead_len = 2 * half_lookahead_len;
        Self {
            sample_seconds: 1.0 / format.sample_rate_hz() as f32,
            lookahead_len,
            limiters: std::array::from_fn(|_| Limiter::new(half_lookahead_len)),
            peak_seconds: 0.0,
            limiting_seconds: 0.0,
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
        let is_needed = self.limiting_seconds > 0.0
            || !self.limiters.iter().all(Limiter::is_at_rest)
            || is_on && result.iter().any(|result| passes_knee(result));
        if is_needed {
            for n in 0..result[0].len() {
                let samples = || unfiltered.iter().zip(&*result).filter(|_| is_on).map(|(a, b)| (a[n], b[n]));
                let need =
                    |spared| samples().map(|(input, result)| reduction(input, spared, result)).fold(0.0, f32::max);
                (self.result_gains[n], self.input_gains[n]) = self.advance(need(1.0), need(0.0));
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
        (self.peak_seconds, self.limiting_seconds) = (0.0, 0.0);
        self.limiters.iter_mut().for_each(Limiter::reset);
        self.delays.as_flattened_mut().iter_mut().for_each(Delay::reset);
    }

    /// Takes the reductions that one sample needs, and returns the gains of the result and of the input.
    fn advance(&mut self, towards_input: f32, towards_silence: f32) -> (f32, f32) {
        let step = self.sample_seconds;
        self.peak_seconds = if towards_silence > 0.0 { PEAK_SECONDS } else { (self.peak_seconds - step).max(0.0) };
        let change = if self.peak_seconds > 0.0 { step } else { -step };
        self.limiting_seconds = (self.limiting_seconds + change).clamp(0.0, 2.0 * YIELDING_SECONDS.1);
        let yielding = fade(self.limiting_seconds, YIELDING_SECONDS.0, YIELDING_SECONDS.1);
        let to_input = (1.0 - yielding) * self.limiters[0].follow(towards_input, step);
        (1.0 - to_input - yielding * self.limiters[1].follow(towards_silence, step), to_input)
    }
}

/// Holds, releases and smooths a reduction.
struct Limiter {
    reduction: f32,
    hold_seconds: f32,
    /// Two in a row make the attack a smooth S.
    means: [RunningMean; 2],
}

impl Limiter {
    fn new(half_lookahead_len: usize) -> Self {
        let means = std::array::from_fn(|_| RunningMean::new(half_lookahead_len + 1));
        Self { reduction: 0.0, hold_seconds: 0.0, means }
    }

    /// Returns the reduction for the sample that is a look-ahead older.
    fn follow(&mut self, needed: f32, sample_seconds: f32) -> f32 {
        if needed > RENEWING_SHARE * self.reduction {
            (self.reduction, self.hold_seconds) = (self.reduction.max(needed), HOLD_SECONDS);
        } else if self.hold_seconds > 0.0 {
            self.hold_seconds -= sample_seconds;
        } else {
            self.reduction = (self.reduction - (self.reduction + 1e-3) * sample_seconds / RELEASE_SECONDS).max(0.0);
        }
        let held = (f64::from(self.reduction) * FULL_REDUCTION) as i64;
        (self.means.iter_mut().fold(held, |value, mean| mean.push(value)) as f64 / FULL_REDUCTION) as f32
    }

    fn is_at_rest(&self) -> bool {
        self.reduction == 0.0 && self.means.iter().all(|mean| mean.sum == 0)
    }

    fn reset(&mut self) {
        (self.reduction, self.hold_seconds) = (0.0, 0.0);
        self.means.iter_mut().for_each(RunningMean::reset);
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

#[vectorised]
fn passes_knee(samples: &[f32]) -> bool {
    samples.iter().fold(false, |passes, sample| passes | (sample.abs() > KNEE))
}

struct RunningMean {
    ring: Vec<i64>,
    oldest: usize,
    sum: i64,
}

impl RunningMean {
    fn new(len: usize) -> Self {
        Self { ring: vec![0; len], oldest: 0, sum: 0 }
    }

    fn push(&mut self, value: i64) -> i64 {
        self.sum = self.sum + value - std::mem::replace(&mut self.ring[self.oldest], value);
        self.oldest = if self.oldest + 1 == self.ring.len() { 0 } else { self.oldest + 1 };
        (self.sum as f64 / self.ring.len() as f64) as i64
    }

    fn reset(&mut self) {
        self.ring.fill(0);
        self.sum = 0;
    }
}
