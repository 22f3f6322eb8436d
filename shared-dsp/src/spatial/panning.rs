//! Places in the stereo image. Equations are those of Lee, Kim, Lim and Kang, "Stereo Sound Demixing Method in
//! Time-Frequency Domain".

use std::f32::consts::FRAC_PI_2;

/// Where a source is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Place {
    /// From -100 (hard left) to 100 (hard right), by the sine and cosine law of most mixers.
    pub pan: f32,
    /// How much later the source reaches the right channel than the left.
    pub delay_ms: f32,
}

impl Place {
    /// A source that is panned and not delayed.
    pub const fn panned(pan: f32) -> Self {
        Self { pan, delay_ms: 0.0 }
    }

    /// The gains into left and right, whose squares add up to 1.
    pub(crate) fn gains(self) -> [f32; 2] {
        // Both from the sine, so that mirrored places get exactly mirrored gains.
        [pan_angle(100.0 - self.pan).sin(), pan_angle(100.0 + self.pan).sin()]
    }
}

/// The angle through which a pan control turns the pair of gains when it moves by `distance`.
pub(crate) fn pan_angle(distance: f32) -> f32 {
    distance / 200.0 * FRAC_PI_2
}

/// The paper's panning index (1 is hard left, 0.5 the centre) of a pan from -100 to 100.
pub fn pan_to_index(pan: f32) -> f32 {
    let [left, right] = Place::panned(pan).gains();
    panning_index(left, right)
}

/// The pan, from -100 to 100, of the paper's panning index.
pub fn index_to_pan(index: f32) -> f32 {
    ((1.0 - 2.0 * index).atan() / pan_angle(1.0)).clamp(-100.0, 100.0)
}

/// Eq. 21, from the magnitudes of the two channels. Silence counts as the centre.
#[inline(always)]
pub(crate) fn panning_index(left: f32, right: f32) -> f32 {
    if left + right > 0.0 { left / (left + right) } else { 0.5 }
}

/// Eq. 23 for every source, with the numerator that the print leaves out. The masks add up to 1.
#[inline(always)]
pub(crate) fn panning_distance_masks(index: f32, source_indices: &[f32], masks: &mut [f32]) {
    // The print divides by a distance that can be zero.
    const NEAREST: f32 = 1e-7;
    let mut sum = 0.0;
    for (mask, source_index) in masks.iter_mut().zip(source_indices) {
        *mask = 1.0 / (source_index - index).abs().max(NEAREST);
        sum += *mask;
    }
    masks.iter_mut().for_each(|mask| *mask /= sum);
}
