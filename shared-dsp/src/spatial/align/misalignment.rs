//! What is wrong between two channels, and how much of the time it was.

use std::fmt;

/// How a tape, a cable or a transfer has set one channel against the other. The default is a sound pair.
///
/// It displays as a clause for the user, such as "the right channel is 23 µs late and 3.0 dB low".
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Misalignment {
    /// How much later the right channel is than the left, in microseconds.
    pub skew_us: f32,
    /// How much louder the left channel is than the right.
    pub imbalance_db: f32,
    /// Whether one channel has the opposite polarity.
    pub is_inverted: bool,
}

impl Misalignment {
    /// Whether there is nothing to correct.
    pub fn is_none(&self) -> bool {
        *self == Self::default()
    }

    /// Which of skew, imbalance and inversion it has.
    pub(crate) fn faults(&self) -> [bool; 3] {
        [self.skew_us != 0.0, self.imbalance_db != 0.0, self.is_inverted]
    }
}

impl fmt::Display for Misalignment {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let clauses = [
            format!("{:.0} µs {}", self.skew_us.abs(), if self.skew_us > 0.0 { "late" } else { "early" }),
            format!("{:.1} dB {}", self.imbalance_db.abs(), if self.imbalance_db > 0.0 { "low" } else { "high" }),
            "inverted".to_owned(),
        ];
        let found: Vec<String> = clauses.into_iter().zip(self.faults()).filter(|it| it.1).map(|it| it.0).collect();
        match found.split_last() {
            None => formatter.write_str("the channels are aligned"),
            Some((only, [])) => write!(formatter, "the right channel is {only}"),
            Some((last, others)) => write!(formatter, "the right channel is {} and {last}", others.join(", ")),
        }
    }
}

/// Sums of the findings over a whole stream.
#[derive(Default)]
pub(super) struct History {
    count: u64,
    fault_counts: [u64; 3],
    skew_sum_us: f64,
    imbalance_sum_db: f64,
}

impl History {
    pub(super) fn add(&mut self, found: &Misalignment) {
        self.count += 1;
        self.fault_counts.iter_mut().zip(found.faults()).for_each(|(count, has)| *count += u64::from(has));
        self.skew_sum_us += f64::from(found.skew_us);
        self.imbalance_sum_db += f64::from(found.imbalance_db);
    }

    /// Each fault that was found for most of the time, at its mean size.
    pub(super) fn usual(&self) -> Misalignment {
        let [skewed, unbalanced, inverted] =
            self.fault_counts.map(|count| (2 * count > self.count).then_some(count as f64));
        Misalignment {
            skew_us: skewed.map_or(0.0, |count| (self.skew_sum_us / count) as f32),
            imbalance_db: unbalanced.map_or(0.0, |count| (self.imbalance_sum_db / count) as f32),
            is_inverted: inverted.is_some(),
        }
    }
}
