use std::ops::Range;

use basilar_simd::vectorised;

use crate::stft::Framing;
use crate::util::fast_math::power_to_db;
use crate::util::vector::sum;

/// Enough for 192 kHz.
pub(super) const MAX_BANDS: usize = 36;
pub(super) type PerBand = [f32; MAX_BANDS];

const TREBLE_HZ: f32 = 6000.0;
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
    /// The standard deviation that steady noise has in one frame's level.
    pub(super) frame_scatter_db: f32,
    /// The same in the smoothed level.
    pub(super) scatter_db: f32,
}

/// The recent level of one channel, in bands like the critical ones but no wider than 2 kHz in the audible range, so
/// that the treble has several that can bear each other out.
pub(in crate::denoise) struct Levels {
    pub(super) bands: Vec<Band>,
    treble_start: usize,
    /// The mean power of each band's bins, newest frame first.
    recent: [PerBand; SMOOTHED_FRAMES],
    /// Frames since the last reset.
    pub(super) frames: usize,
    pub(super) frame_db: PerBand,
    pub(super) smoothed: PerBand,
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
            let frame_scatter_db = 4.34 * (BINS_PER_VALUE / (end - start) as f32).sqrt();
            bands.push(Band {
                bins: start..end,
                centre_hz: (start + end) as f32 / 2.0 * bin_width_hz,
                frame_scatter_db,
                scatter_db: frame_scatter_db * (FRAMES_PER_VALUE / SMOOTHED_FRAMES as f32).sqrt(),
            });
            start = end;
        }
        let zeros = [0.0; MAX_BANDS];
        Self {
            treble_start: bands.partition_point(|band| band.centre_hz < TREBLE_HZ),
            bands,
            recent: [zeros; SMOOTHED_FRAMES],
            frames: 0,
            frame_db: zeros,
            smoothed: zeros,
            smoothed_db: zeros,
        }
    }

    pub(in crate::denoise) fn update(&mut self, power: &[f32]) {
        self.recent.rotate_right(1);
        self.recent[0] = self.means(power);
        self.frames = self.frames.saturating_add(1);
        let heard = &self.recent[..self.frames.min(SMOOTHED_FRAMES)];
        let share = 1.0 / heard.len() as f32;
        self.smoothed = std::array::from_fn(|band| heard.iter().map(|frame| frame[band]).sum::<f32>() * share);
        self.frame_db = self.recent[0].map(power_to_db);
        self.smoothed_db = self.smoothed.map(power_to_db);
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

    /// The mean of `value` over the bands where voices and most instruments are heard.
    pub(super) fn mean_in_midrange(&self, value: impl Fn(usize) -> f32) -> f32 {
        (1..self.treble_start).map(value).sum::<f32>() / (self.treble_start - 1) as f32
    }

    /// The energy below the treble, from the mean power of each band's bins.
    pub(super) fn energy(&self, means: &PerBand) -> f32 {
        self.bands[..self.treble_start].iter().zip(means).map(|(band, mean)| mean * band.bins.len() as f32).sum()
    }
}

fn band_width_hz(start_hz: f32) -> f32 {
    if start_hz < 24_000.0 { (0.2 * start_hz).clamp(120.0, 2000.0) } else { 0.3 * start_hz }
}

#[vectorised]
fn band_means(bands: &[Band], spectrum: &[f32]) -> PerBand {
    let mut means = [1.0; MAX_BANDS];
    for (mean, band) in means.iter_mut().zip(bands) {
        *mean = sum(&spectrum[band.bins.clone()]) / band.bins.len() as f32;
    }
    means
}
