//! Holds a reduction over whole periods and beats of the bass, so that it does not growl.

/// Two low notes 5 Hz from a simple ratio reach their highest peak only this often.
const HOLD_SECONDS: f32 = 0.22;
const RELEASE_SECONDS: f32 = 0.1;
/// A peak that needs this share of the reduction renews the hold. It is less than the release leaves after the
/// look-ahead, so no peak is forgotten before it is played.
const RENEWING_SHARE: f32 = 0.88;
/// Reductions are summed as whole numbers, which return to exactly nothing.
const FULL_REDUCTION: f64 = (1u64 << 40) as f64;
/// Added to the reduction as it is released, so that it reaches 0.
const RELEASE_OVERSHOOT: f32 = 1e-3;

/// Holds, releases and smooths a reduction.
pub(super) struct Limiter {
    reduction: f32,
    hold_seconds: f32,
    /// Two in a row make the attack a smooth S.
    means: [RunningMean; 2],
}

impl Limiter {
    pub(super) fn new(half_lookahead_len: usize) -> Self {
        let means = std::array::from_fn(|_| RunningMean::new(half_lookahead_len + 1));
        Self { reduction: 0.0, hold_seconds: 0.0, means }
    }

    /// Returns the reduction for the sample that is a look-ahead older.
    pub(super) fn follow(&mut self, needed: f32, sample_seconds: f32) -> f32 {
        if needed > RENEWING_SHARE * self.reduction {
            (self.reduction, self.hold_seconds) = (self.reduction.max(needed), HOLD_SECONDS);
        } else if self.hold_seconds > 0.0 {
            self.hold_seconds -= sample_seconds;
        } else {
            self.reduction =
                (self.reduction - (self.reduction + RELEASE_OVERSHOOT) * sample_seconds / RELEASE_SECONDS).max(0.0);
        }
        let held = (f64::from(self.reduction) * FULL_REDUCTION) as i64;
        (self.means.iter_mut().fold(held, |value, mean| mean.push(value)) as f64 / FULL_REDUCTION) as f32
    }

    pub(super) fn is_at_rest(&self) -> bool {
        self.reduction == 0.0 && self.means.iter().all(|mean| mean.sum == 0)
    }

    pub(super) fn reset(&mut self) {
        (self.reduction, self.hold_seconds) = (0.0, 0.0);
        self.means.iter_mut().for_each(RunningMean::reset);
    }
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
