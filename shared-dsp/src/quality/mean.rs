use std::ops::AddAssign;

/// A weighted mean that can be merged with another, so that any stretch of audio is summed up in constant memory.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Mean {
    sum: f64,
    weight: f64,
}

impl Mean {
    pub(super) fn of(value: f64) -> Self {
        Self::weighted(value, 1.0)
    }

    pub(super) fn weighted(value: f64, weight: f64) -> Self {
        Self { sum: value * weight, weight }
    }

    /// The share of cases in which something holds.
    pub(super) fn share(holds: bool) -> Self {
        Self::of(f64::from(u8::from(holds)))
    }

    /// `None` until something has been counted.
    pub(super) fn value(self) -> Option<f64> {
        (self.weight > 0.0).then(|| self.sum / self.weight)
    }

    pub(super) fn or_zero(self) -> f64 {
        self.value().unwrap_or(0.0)
    }
}

impl AddAssign for Mean {
    fn add_assign(&mut self, other: Self) {
        self.sum += other.sum;
        self.weight += other.weight;
    }
}

/// Merges each mean of `source` into its partner in `target`.
pub(super) fn merge_each(target: &mut [Mean], source: &[Mean]) {
    target.iter_mut().zip(source).for_each(|(target, &source)| *target += source);
}
