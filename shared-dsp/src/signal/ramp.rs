use crate::Format;
use crate::stft::Framing;

/// Long enough that a full-scale step in gain does not click, short enough to feel immediate.
const GLIDE_SECONDS: f32 = 0.02;

/// A value that glides in a straight line to each new target, one step a sample.
#[derive(Clone, Copy, Debug)]
pub struct Ramp {
    target: f32,
    step: f32,
    steps_left: u32,
    glide_len: u32,
    is_fresh: bool,
}

impl Ramp {
    /// A ramp at rest on `value`.
    pub fn new(format: Format, value: f32) -> Self {
        Self {
            target: value,
            step: 0.0,
            steps_left: 0,
            glide_len: format.samples_in(GLIDE_SECONDS) as u32,
            is_fresh: false,
        }
    }

    /// A ramp for [`step_to`](Self::step_to), which takes one step a frame. A hop longer than the glide takes the
    /// whole change, and its window smooths it.
    pub(crate) fn per_frame(framing: &Framing) -> Self {
        Self {
            target: 0.0,
            step: 0.0,
            steps_left: 0,
            glide_len: (GLIDE_SECONDS / framing.hop_seconds()).ceil() as u32,
            is_fresh: true,
        }
    }

    /// Takes one step towards `target`. The first target of a fresh ramp is reached at once.
    pub(crate) fn step_to(&mut self, target: f32) {
        self.glide_to(target);
        if std::mem::take(&mut self.is_fresh) {
            self.settle();
        }
        self.advance();
    }

    /// Makes the ramp fresh again.
    pub(crate) fn reset(&mut self) {
        self.is_fresh = true;
    }

    /// Starts a 20 ms glide from wherever the ramp is now.
    pub fn glide_to(&mut self, target: f32) {
        if target != self.target {
            self.step = (target - self.value()) / self.glide_len as f32;
            self.target = target;
            self.steps_left = self.glide_len;
        }
    }

    /// Where the ramp is heading, or resting.
    pub fn target(&self) -> f32 {
        self.target
    }

    /// Jumps to the target.
    pub fn settle(&mut self) {
        self.steps_left = 0;
    }

    /// The value, if the ramp is at rest: the cue to take a faster path.
    pub fn settled(&self) -> Option<f32> {
        (self.steps_left == 0).then_some(self.target)
    }

    /// Takes one sample's step and returns the new value.
    #[inline]
    pub fn advance(&mut self) -> f32 {
        self.steps_left = self.steps_left.saturating_sub(1);
        self.value()
    }

    /// Takes a step for each element of `values`, and writes them there.
    pub fn fill(&mut self, values: &mut [f32]) {
        match self.settled() {
            Some(value) => values.fill(value),
            None => values.fill_with(|| self.advance()),
        }
    }

    /// Counted back from the target, so that the ramp lands on it exactly.
    #[inline(always)]
    pub(crate) fn value(&self) -> f32 {
        self.target - self.step * self.steps_left as f32
    }
}
