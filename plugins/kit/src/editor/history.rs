/// Turns of the wheel or key presses this close together are undone as one.
const MERGE_SECONDS: f64 = 0.6;
const MAX_STEPS: usize = 200;

/// What the user did to one parameter.
#[derive(Clone, Copy)]
pub(super) struct Change {
    pub(super) index: usize,
    pub(super) from: f32,
    pub(super) to: f32,
}

/// The user's own edits, a step for each gesture. Automation is never recorded, so undo leaves it alone.
#[derive(Default)]
pub(super) struct History {
    pub(super) done: Vec<Vec<Change>>,
    pub(super) undone: Vec<Vec<Change>>,
    last_nudge_seconds: Option<f64>,
}

impl History {
    /// Records a step. `nudged_at_seconds` is the time, if the step is one of a run of small ones.
    pub(super) fn record(&mut self, step: Vec<Change>, nudged_at_seconds: Option<f64>) {
        let last_nudge_seconds = std::mem::replace(&mut self.last_nudge_seconds, nudged_at_seconds);
        let is_soon = nudged_at_seconds.zip(last_nudge_seconds).is_some_and(|(now, last)| now - last < MERGE_SECONDS);
        self.undone.clear();
        match (self.done.last_mut().map(Vec::as_mut_slice), step.as_slice()) {
            (Some([last]), [next]) if is_soon && last.index == next.index => last.to = next.to,
            _ => self.done.push(step),
        }
        if self.done.len() > MAX_STEPS {
            self.done.remove(0);
        }
    }

    /// The values, by parameter index, that take the last step back.
    pub(super) fn undo(&mut self) -> Vec<(usize, f32)> {
        self.last_nudge_seconds = None;
        Self::shift(&mut self.done, &mut self.undone, |change| change.from)
    }

    pub(super) fn redo(&mut self) -> Vec<(usize, f32)> {
        Self::shift(&mut self.undone, &mut self.done, |change| change.to)
    }

    fn shift(from: &mut Vec<Vec<Change>>, to: &mut Vec<Vec<Change>>, value: fn(&Change) -> f32) -> Vec<(usize, f32)> {
        let Some(step) = from.pop() else { return Vec::new() };
        let values = step.iter().map(|change| (change.index, value(change))).collect();
        to.push(step);
        values
    }
}
