use crate::stft::Framing;

/// Long enough that short hops do not step audibly. A longer hop takes the whole change, and its window smooths it.
const GLIDE_SECONDS: f32 = 0.02;

/// A value that moves in a straight line to each new target, one step a frame. Its first target is reached at once.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Glide {
    frames: f32,
    target: Option<f32>,
    value: f32,
    steps_left: f32,
}

impl Glide {
    pub(crate) fn new(framing: &Framing) -> Self {
        Self { frames: (GLIDE_SECONDS / framing.hop_seconds()).ceil(), target: None, value: 0.0, steps_left: 0.0 }
    }

    pub(crate) fn reset(&mut self) {
        self.target = None;
    }

    /// Takes one frame's step.
    pub(crate) fn step_to(&mut self, target: f32) {
        match self.target.replace(target) {
            None => self.steps_left = 1.0,
            Some(old) if old != target => self.steps_left = self.frames,
            Some(_) => self.steps_left = (self.steps_left - 1.0).max(1.0),
        }
        // Counted back from the target, so that it lands exactly.
        self.value = target - (target - self.value) * (self.steps_left - 1.0) / self.steps_left;
    }

    #[inline(always)]
    pub(crate) fn value(&self) -> f32 {
        self.value
    }
}
