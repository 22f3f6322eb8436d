use std::ops::Range;

/// Maps values onto pixels. Either range may run backwards.
pub(super) struct Axis {
    pub values: Range<f64>,
    pub pixels: Range<f64>,
}

impl Axis {
    /// Values beyond the ends stay at the ends.
    pub(super) fn pixel(&self, value: f64) -> f64 {
        let share = ((value - self.values.start) / (self.values.end - self.values.start)).clamp(0.0, 1.0);
        self.pixels.start + share * (self.pixels.end - self.pixels.start)
    }

    /// Round values, with no more than about `gaps` between them.
    pub(super) fn ticks(&self, gaps: f64) -> impl Iterator<Item = f64> {
        self.multiples_of(round_up((self.values.end - self.values.start) / gaps))
    }

    /// As [`ticks`](Self::ticks) for seconds, with labels, in steps that suit a clock.
    pub(super) fn time_ticks(&self, gaps: f64) -> impl Iterator<Item = (f64, String)> {
        let rough = (self.values.end - self.values.start) / gaps;
        let clock_steps = [15.0, 30.0, 60.0, 120.0, 300.0, 600.0, 900.0, 1800.0];
        let step = match clock_steps.into_iter().find(|&step| step >= rough) {
            _ if rough <= 10.0 => round_up(rough),
            Some(step) => step,
            None => 3600.0 * round_up(rough / 3600.0),
        };
        let label = move |seconds: f64| match (seconds as u64, self.values.end) {
            (_, ..60.0) => format!("{} s", short(seconds)),
            _ if step < 1.0 => format!("{} s", short(seconds)),
            (whole, ..3600.0) => format!("{}:{:02}", whole / 60, whole % 60),
            (whole, _) => format!("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60),
        };
        self.multiples_of(step).map(move |seconds| (seconds, label(seconds)))
    }

    fn multiples_of(&self, step: f64) -> impl Iterator<Item = f64> + use<> {
        const ROUNDING: f64 = 1e-9;
        let counts =
            (self.values.start / step - ROUNDING).ceil() as i64..=(self.values.end / step + ROUNDING).floor() as i64;
        counts.map(move |count| count as f64 * step)
    }
}

/// The next of 1, 2 and 5 times a power of ten.
pub(super) fn round_up(value: f64) -> f64 {
    let decade = 10f64.powf(value.log10().floor());
    [1.0, 2.0, 5.0].into_iter().map(|factor| factor * decade).find(|&round| round >= value).unwrap_or(10.0 * decade)
}

/// A number without the dust of binary fractions.
pub(super) fn short(value: f64) -> f64 {
    (value * 1e6).round() / 1e6 + 0.0
}
