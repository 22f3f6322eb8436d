//! The spectral envelope that timbre matching follows (eq. 1 of the paper).

use super::math::cubic;
use super::partials::Analysis;

/// The middles of the critical bands, with one more at each end for the outer triangles to stand on.
const CENTRES_HZ: [f32; BANDS + 2] =
    [0.0, 50.0, 150.0, 250.0, 350.0, 450.0, 570.0, 700.0, 840.0, 1000.0, 1170.0, 1370.0, 1600.0];
const BANDS: usize = 11;
const FRAMES: usize = 10;

/// The level in each critical band, over the last ten frames.
#[derive(Default)]
pub(super) struct BarkEnvelope {
    frames: [[f32; BANDS]; FRAMES],
}

impl BarkEnvelope {
    pub(super) fn add_frame(&mut self, analysis: &Analysis) {
        self.frames.rotate_right(1);
        self.frames[0] = std::array::from_fn(|band| band_level(analysis, band));
    }

    /// A cubic through the bands' levels, on a scale of its own.
    pub(super) fn at(&self, hz: f32) -> f32 {
        let centres_hz = &CENTRES_HZ[1..=BANDS];
        let band = centres_hz.partition_point(|&centre_hz| centre_hz <= hz).clamp(1, BANDS - 1) - 1;
        let t = ((hz - centres_hz[band]) / (centres_hz[band + 1] - centres_hz[band])).clamp(0.0, 1.0);
        let bands = [band.saturating_sub(1), band, band + 1, (band + 2).min(BANDS - 1)];
        cubic(bands.map(|band| self.frames.iter().map(|frame| frame[band]).sum()), t)
    }
}

/// Eq. 1: the RMS magnitude under a band's triangle.
fn band_level(analysis: &Analysis, band: usize) -> f32 {
    let [below, centre, above] = [0, 1, 2].map(|corner| CENTRES_HZ[band + corner] / analysis.bin_hz);
    let (mut power, mut weight) = (0.0, 0.0);
    for (bin, magnitude) in analysis.magnitudes.iter().enumerate().take(above as usize + 1).skip(below as usize + 1) {
        let height = ((bin as f32 - below) / (centre - below)).min((above - bin as f32) / (above - centre));
        power += (height * magnitude).powi(2);
        weight += height * height;
    }
    (power / weight).sqrt()
}
