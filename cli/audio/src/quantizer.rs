use basilar_simd::vectorised;

/// Above this depth the rounding error lies below the noise of any converter, and dither would only add to it.
const MOST_DITHERED_BITS: u32 = 16;

/// Rounds float samples to integers, clipping at full scale.
pub(crate) struct Quantizer {
    bits: u32,
    /// Seeded, so that the same render gives the same file.
    random: fastrand::Rng,
    /// Two bytes for each sample. Their difference is the dither.
    noise: Vec<u8>,
    planes: Vec<Vec<i32>>,
}

impl Quantizer {
    pub(crate) fn new(bits: u32, channels: usize) -> Self {
        Self { bits, random: fastrand::Rng::with_seed(1), noise: Vec::new(), planes: vec![Vec::new(); channels] }
    }

    pub(crate) fn quantize(&mut self, block: &[&[f32]]) -> Vec<&[i32]> {
        let full_scale = (1u64 << (self.bits - 1)) as f64;
        for (plane, samples) in self.planes.iter_mut().zip(block) {
            // Digital silence and untouched audio have no rounding error to hide.
            let is_exact =
                |&sample: &f32| f64::from(nearest(f64::from(sample) * full_scale)) == f64::from(sample) * full_scale;
            self.noise.clear();
            self.noise.resize(2 * samples.len(), 0);
            if self.bits <= MOST_DITHERED_BITS && !samples.iter().all(is_exact) {
                self.random.fill(&mut self.noise);
            }
            plane.resize(samples.len(), 0);
            round(samples, self.noise.as_chunks().0, full_scale, plane);
        }
        self.planes.iter().map(Vec::as_slice).collect()
    }
}

/// Triangular dither two steps wide makes the mean and the power of the rounding error independent of the signal.
#[vectorised]
fn round(samples: &[f32], noise: &[[u8; 2]], full_scale: f64, rounded: &mut [i32]) {
    for ((rounded, &sample), &[a, b]) in rounded.iter_mut().zip(samples).zip(noise) {
        let dither = f64::from(i32::from(a) - i32::from(b)) / 256.0;
        *rounded = nearest((f64::from(sample) * full_scale + dither).clamp(-full_scale, full_scale - 1.0));
    }
}

/// Adding 1.5 × 2⁵² rounds, and leaves the integer in the low bits. Unlike `round() as i32` it vectorises.
#[inline(always)]
fn nearest(steps: f64) -> i32 {
    (steps + (3u64 << 51) as f64).to_bits() as i32
}
