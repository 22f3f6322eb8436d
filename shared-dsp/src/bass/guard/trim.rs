//! The gain that a loud master has to give up. It is found within a second and then hardly moves, as a fader would.

/// Each peak over the knee counts as this long a time of limiting.
const PEAK_SECONDS: f32 = 0.08;
/// Limiting for less than this is a stray peak.
const STRAY_SECONDS: f32 = 0.25;
/// The time constant starts at the first, and grows with the cube of the time since, up to the second.
const TIME_CONSTANTS_SECONDS: (f32, f32) = (0.08, 8.0);
/// 20 dB. More is a burst of digital noise, and says nothing of the programme.
const GREATEST_REDUCTION: f32 = 0.9;
/// Taken off the reduction that is followed, so that the trim reaches 0.
const UNDERSHOOT: f64 = 0.01;

#[derive(Default)]
pub(super) struct Trim {
    peak_seconds: f32,
    limiting_seconds: f32,
    age_seconds: f32,
    /// Its steps are too small for single precision.
    reduction: f64,
}

impl Trim {
    /// Takes the reduction that the limiter holds, and whether the newest sample needs any. Returns its own.
    pub(super) fn follow(&mut self, held: f32, is_over: bool, seconds: f32) -> f32 {
        self.peak_seconds = if is_over { PEAK_SECONDS } else { (self.peak_seconds - seconds).max(0.0) };
        let change = if self.peak_seconds > 0.0 { seconds } else { -seconds };
        self.limiting_seconds = (self.limiting_seconds + change).clamp(0.0, 2.0 * STRAY_SECONDS);
        if held > GREATEST_REDUCTION {
            (self.limiting_seconds, self.age_seconds) = (0.0, 0.0);
        }
        if self.limiting_seconds > STRAY_SECONDS || self.reduction > 0.0 {
            let (shortest, longest) = TIME_CONSTANTS_SECONDS;
            let step = seconds / (shortest + self.age_seconds.powi(3)).min(longest);
            let target = if held > GREATEST_REDUCTION { 0.0 } else { f64::from(held) } - UNDERSHOOT;
            self.reduction = (self.reduction + (target - self.reduction) * f64::from(step)).max(0.0);
            self.age_seconds = if self.reduction > 0.0 { self.age_seconds + seconds } else { 0.0 };
        }
        self.reduction as f32
    }

    /// Makes it as quick as at its start.
    pub(super) fn hurry(&mut self) {
        self.age_seconds = 0.0;
    }

    pub(super) fn is_at_rest(&self) -> bool {
        self.limiting_seconds == 0.0 && self.peak_seconds == 0.0 && self.reduction == 0.0
    }
}
