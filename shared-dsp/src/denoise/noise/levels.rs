use std::ops::Range;

use basilar_simd::vectorised;

use crate::signal::fast_math::power_to_db;
use crate::signal::vector::sum;
use crate::stft::Framing;

/// Enough for 192 kHz.
pub(super) const MAX_BANDS: usize = 36;
pub(super) type PerBand = [f32; MAX_BANDS];

/// A band is this share of its frequency wide, within these limits.
const RELATIVE_WIDTH: f32 = 0.2;
const NARROWEST_HZ: f32 = 120.0;
const WIDEST_AUDIBLE_HZ: f32 = 2000.0;
/// Above here only the number of bands matters.
const ULTRASONIC_HZ: f32 = 24_000.0;
const ULTRASONIC_RELATIVE_WIDTH: f32 = 0.3;
/// 10 / ln 10: a small relative change of power, in dB.
const DB_PER_RELATIVE_CHANGE: f32 = 4.343;
/// The frames in a smoothed level.
const SMOOTHED_FRAMES: usize = 3;
/// Overlapping windows make neighbouring bins alike: this many count as one independent value.
const BINS_PER_VALUE: f32 = 1.4;
/// The same for frames.
const FRAMES_PER_VALUE: f32 = 1.2;

/// One of the bands that noise is measured in.
pub(super) struct Band {
    pub(super) bins: Range<usize>,
    pub(super) centre_hz: f32,
    /// The standard deviation that steady noise has in the smoothed level.
    pub(super) scatter_db: f32,
}

/// The recent level of one channel, in bands like the critical ones but no wider than 2 kHz in the audible range, so
/// that the treble has several that can bear each other out.
pub(in crate::denoise) struct Levels {
    pub(super) bands: Vec<Band>,
    /// The mean power of each band's bins, newest frame first.
    recent: [PerBand; SMOOTHED_FRAMES],
    /// Frames since the last reset.
    frames: usize,
    pub(super) smoothed_db: PerBand,
}

impl Levels {
    pub(in crate::denoise) fn new(framing: &Framing) -> Self {
        let (bin_width_hz, bins) = (framing.bin_width_hz(), framing.bins());
        let width = |start: usize| (band_width_hz(start as f32 * bin_width_hz) / bin_width_hz).round() as usize;
        let (mut bands, mut start) = (Vec::new(), 0);
        while start < bins {
            let is_last = start + width(start) * 3 / 2 > bins || bands.len() + 1 == MAX_BANDS;
            let end = if is_last { bins } else { start + width(start) };
            let frame_scatter_db = DB_PER_RELATIVE_CHANGE * (BINS_PER_VALUE / (end - start) as f32).sqrt();
            bands.push(Band {
                bins: start..end,
                centre_hz: (start + end) as f32 / 2.0 * bin_width_hz,
                scatter_db: frame_scatter_db * (FRAMES_PER_VALUE / SMOOTHED_FRAMES as f32).sqrt(),
            });
            start = end;
        }
        let zeros = [0.0; MAX_BANDS];
        Self { bands, recent: [zeros; SMOOTHED_FRAMES], frames: 0, smoothed_db: zeros }
    }

    pub(in crate::denoise) fn update(&mut self, power: &[f32]) {
        self.recent.rotate_right(1);
        self.recent[0] = self.means(power);
        self.frames = self.frames.saturating_add(1);
        let heard = &self.recent[..self.frames.min(SMOOTHED_FRAMES)];
        let share = 1.0 / heard.len() as f32;
        self.smoothed_db =
            std::array::from_fn(|band| power_to_db(heard.iter().map(|frame| frame[band]).sum::<f32>() * share));
    }

    pub(in crate::denoise) fn reset(&mut self) {
        self.frames = 0;
    }

    /// Whether the smoothed levels are as smooth as they get.
    pub(super) fn is_settled(&self) -> bool {
        self.frames >= SMOOTHED_FRAMES
    }

    /// The mean of the bins in each band, and 1 past the last band.
    pub(super) fn means(&self, spectrum: &[f32]) -> PerBand {
        band_means(&self.bands, spectrum)
    }
}

fn band_width_hz(start_hz: f32) -> f32 {
    if start_hz < ULTRASONIC_HZ {
        (RELATIVE_WIDTH * start_hz).clamp(NARROWEST_HZ, WIDEST_AUDIBLE_HZ)
    } else {
        ULTRASONIC_RELATIVE_WIDTH * start_hz
    }
}

#[vectorised]
fn band_means(bands: &[Band], spectrum: &[f32]) -> PerBand {
    let mut means = [1.0; MAX_BANDS];
    for (mean, band) in means.iter_mut().zip(bands) {
        *mean = sum(&spectrum[band.bins.clone()]) / band.bins.len() as f32;
    }
    means
}
