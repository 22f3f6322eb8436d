/// A range of positive values, such as frequencies, laid out so that equal steps are equal ratios.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LogAxis {
    start: f32,
    end: f32,
}

impl LogAxis {
    /// The axis from `start`, at position 0, to `end`, at position 1.
    pub const fn new(start: f32, end: f32) -> Self {
        Self { start, end }
    }

    /// The value at a position, which may lie beyond either end.
    pub fn value_at(self, position: f32) -> f32 {
        self.start * (self.end / self.start).powf(position)
    }

    /// The position of a value.
    pub fn position_of(self, value: f32) -> f32 {
        (value / self.start).ln() / (self.end / self.start).ln()
    }

    /// The value of one of `count` points that reach from end to end.
    pub fn point(self, index: usize, count: usize) -> f32 {
        self.value_at(index as f32 / (count - 1) as f32)
    }
}
