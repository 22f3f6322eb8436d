use basilar_simd::vectorised;

/// A fixed delay of one channel, to keep a dry path in time with a processed one.
#[derive(Clone, Debug)]
pub struct Delay {
    ring: Vec<f32>,
    oldest: usize,
}

impl Delay {
    /// A delay of exactly `samples`, which may be zero.
    pub fn new(samples: usize) -> Self {
        Self { ring: vec![0.0; samples], oldest: 0 }
    }

    /// Delays a block in place, bit for bit.
    pub fn process(&mut self, mut block: &mut [f32]) {
        while !block.is_empty() && !self.ring.is_empty() {
            let len = block.len().min(self.ring.len() - self.oldest);
            let (now, later) = block.split_at_mut(len);
            swap(now, &mut self.ring[self.oldest..]);
            self.oldest = (self.oldest + len) % self.ring.len();
            block = later;
        }
    }

    /// Fills the delay with silence.
    pub fn reset(&mut self) {
        self.ring.fill(0.0);
    }
}

#[vectorised]
fn swap(block: &mut [f32], ring: &mut [f32]) {
    block.iter_mut().zip(ring).for_each(|(new, old)| std::mem::swap(new, old));
}
