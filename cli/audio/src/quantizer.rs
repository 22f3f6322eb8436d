/// Above this depth the rounding error lies below the noise of any converter, and dither would only add to it.
const MOST_DITHERED_BITS: u32 = 16;

/// Rounds float samples to integers, clipping at full scale.
pub(crate) struct Quantizer {
    bits: u32,
    /// Seeded, so that the same render gives the same file.
    noise: fastrand::Rng,
    planes: Vec<Vec<i32>>,
}

impl Quantizer {
    pub(crate) fn new(bits: u32, channels: usize) -> Self {
        Self { bits, noise: fastrand::Rng::with_seed(1), planes: vec![Vec::new(); channels] }
    }

    pub(crate) fn quantize(&mut self, block: &[&[f32]]) -> Vec<&[i32]> {
        let full_scale = (1u64 << (self.bits - 1)) as f64;
        let nearest = |steps: f64| steps.round_ties_even().clamp(-full_scale, full_scale - 1.0) as i32;
        for (plane, samples) in self.planes.iter_mut().zip(block) {
            let steps = samples.iter().map(|&sample| f64::from(sample) * full_scale);
            plane.clear();
            // Digital silence and untouched audio have no rounding error to hide.
            if self.bits > MOST_DITHERED_BITS || steps.clone().all(|steps| steps.fract() == 0.0) {
                plane.extend(steps.map(nearest));
            } else {
                plane.extend(steps.map(|steps| nearest(steps + triangular_dither(&mut self.noise))));
            }
        }
        self.planes.iter().map(Vec::as_slice).collect()
    }
}

/// Two steps wide, which makes the mean and the power of the rounding error independent of the signal.
fn triangular_dither(noise: &mut fastrand::Rng) -> f64 {
    let bits = noise.u32(..);
    (f64::from(bits >> 16) - f64::from(bits & 0xFFFF)) / 65536.0
}
