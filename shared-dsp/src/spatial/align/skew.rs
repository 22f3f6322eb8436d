//! Finds a delay or an inversion that all of a mix has in common.
//!
//! A panned source is in phase in the two channels wherever it sits, so in a skewed mix the phase between them is one
//! straight line over frequency. Spaced microphones and reverberation have no such line, and are left alone.

use std::f32::consts::TAU;

use basilar_simd::vectorised;

use super::{Misalignment, vote_weight};
use crate::signal::{LANES, Lanes, Phasors, in_whole_vectors, one_by_one};
use crate::stft::Complex32;

/// Tape has little that is in phase above this.
const HIGHEST_HZ: f32 = 12_000.0;
/// Long enough for a steady reading, and short enough to follow a tape that wanders.
const MEMORY_SECONDS: f32 = 3.0;
/// The search reaches 300 µs either way, in steps of a seventh of the shortest period.
const SEARCH_STEP_SECONDS: f32 = 12e-6;
const SEARCH_STEPS: i32 = 25;
/// The correlation at the best delay must reach this. Wide and reverberant mixes reach about 0.35 by chance.
const LEAST_CORRELATION: f32 = 0.4;
/// A band that is 28 dB under the loudest and less coherent than this holds only hiss, and does not count against that.
const HISS_MAGNITUDE: f32 = 0.2;
const HISS_COHERENCE: f32 = 0.3;
/// The first moments may all be one chorused note, so they must reach this much more, over the seconds heard.
const EARLY_MARGIN_SECONDS: f32 = 0.1;
/// With fewer bands than this, as with one tone, a phase could be any of several delays.
const LEAST_BANDS: f32 = 3.0;
/// A skew counts from this many standard errors, and from a phase of 17° at the highest frequency.
const LEAST_STANDARD_ERRORS: f32 = 4.0;
const LEAST_SKEW_US: f32 = 4.0;

/// Sums over a band of [`LANES`] bins and over time.
#[derive(Clone, Copy, Default)]
struct Band {
    /// Of L R\*, and of its magnitude.
    cross: Complex32,
    magnitude: f32,
    /// Of that magnitude times the number of the bin.
    moment: f32,
}

pub(super) struct SkewFinder {
    radians_per_second_per_bin: f32,
    bands: Vec<Band>,
    /// Working space: each band's angular frequency, its sum turned back by a delay, and one step of the search.
    turned: Vec<(f32, Complex32, Complex32)>,
}

impl SkewFinder {
    pub(super) fn new(bins: usize, bin_width_hz: f32) -> Self {
        let count = (bins - 2).min((HIGHEST_HZ / bin_width_hz) as usize) / LANES;
        Self {
            radians_per_second_per_bin: TAU * bin_width_hz,
            bands: vec![Band::default(); count],
            turned: vec![Default::default(); count],
        }
    }

    pub(super) fn reset(&mut self) {
        self.bands.fill(Band::default());
    }

    /// Takes in a frame that stands for so many seconds.
    pub(super) fn listen(&mut self, [left, right]: [&[Complex32]; 2], seconds: f32) {
        add_frame(&mut self.bands, left, right, (-seconds / MEMORY_SECONDS).exp());
    }

    /// Updates the skew and the polarity of `found`, unless what was heard says nothing of them.
    pub(super) fn judge(&mut self, heard_seconds: f32, found: &mut Misalignment) {
        let (rough_seconds, sign) = self.search();
        // One step of Newton's method. The scatter of the bands about the line then gives the standard error.
        let rough = self.fit(rough_seconds, sign);
        let step_seconds = 1e-6 * rough.slope / rough.curvature.max(f32::MIN_POSITIVE);
        let delay_seconds = rough_seconds + step_seconds.clamp(-SEARCH_STEP_SECONDS, SEARCH_STEP_SECONDS);
        let fit = self.fit(delay_seconds, sign);
        let magnitude = self.magnitude_without_hiss();
        let is_clear = fit.correlation > (LEAST_CORRELATION + EARLY_MARGIN_SECONDS / heard_seconds) * magnitude;
        if is_clear && fit.curvature > (LEAST_BANDS * fit.curvature_squares).sqrt() {
            let least_us = LEAST_SKEW_US.max(LEAST_STANDARD_ERRORS * fit.slope_squares.sqrt() / fit.curvature);
            // Once found, a skew is kept down to half of that, so that one on the border does not come and go.
            let least_us = if found.skew_us == 0.0 { least_us } else { least_us / 2.0 };
            found.skew_us = if 1e6 * delay_seconds.abs() > least_us { 1e6 * delay_seconds } else { 0.0 };
            found.is_inverted = sign < 0.0;
        }
    }

    fn magnitude_without_hiss(&self) -> f32 {
        let loudest = self.bands.iter().map(|band| band.magnitude).fold(0.0, f32::max);
        let counted = |band: &Band| {
            let coherent = band.cross.norm_sqr().sqrt();
            let is_hiss = band.magnitude < HISS_MAGNITUDE * loudest && coherent < HISS_COHERENCE * band.magnitude;
            if is_hiss { coherent } else { band.magnitude }
        };
        self.bands.iter().map(counted).sum()
    }

    /// The delay at which the channels correlate most, and the sign of that correlation.
    fn search(&mut self) -> (f32, f32) {
        for (turned, band) in self.turned.iter_mut().zip(&self.bands) {
            let radians_per_second =
                self.radians_per_second_per_bin * band.moment / band.magnitude.max(f32::MIN_POSITIVE);
            let step = Complex32::cis(-radians_per_second * SEARCH_STEP_SECONDS);
            *turned = (radians_per_second, band.cross * step.conj().powu(SEARCH_STEPS as u32), step);
        }
        let mut best = (0, 0.0f32);
        for steps in -SEARCH_STEPS..=SEARCH_STEPS {
            let mut correlation = 0.0f32;
            for (_, cross, step) in &mut self.turned {
                correlation += cross.re;
                *cross *= *step;
            }
            best = if correlation.abs() > best.1.abs() { (steps, correlation) } else { best };
        }
        (best.0 as f32 * SEARCH_STEP_SECONDS, best.1.signum())
    }

    fn fit(&self, delay_seconds: f32, sign: f32) -> Fit {
        let mut fit = Fit::default();
        for (band, &(radians_per_second, ..)) in self.bands.iter().zip(&self.turned) {
            let cross = band.cross * Complex32::cis(-radians_per_second * delay_seconds) * sign;
            let radians_per_us = radians_per_second * 1e-6;
            let (slope, curvature) = (radians_per_us * cross.im, radians_per_us * radians_per_us * cross.re);
            fit.correlation += cross.re;
            fit.slope += slope;
            fit.curvature += curvature;
            fit.slope_squares += slope * slope;
            fit.curvature_squares += curvature * curvature;
        }
        fit
    }
}

/// The correlation at one delay, its derivatives by the microsecond, and the sums of the squares of the bands' parts
/// in those.
#[derive(Default)]
struct Fit {
    correlation: f32,
    slope: f32,
    /// Positive at a maximum.
    curvature: f32,
    slope_squares: f32,
    curvature_squares: f32,
}

/// A block of bins, from the second on, as if the frame had passed a Hann window too. What loud bass leaks through
/// the effects' own windows has the phase of the bass, and would make every skew seem smaller.
#[inline(always)]
fn under_hann_window(bins: &[Complex32]) -> Phasors {
    let bins = &bins[..LANES + 2];
    let mut windowed = [Complex32::ZERO; LANES];
    for (windowed, [below, bin, above]) in windowed.iter_mut().zip(bins.array_windows()) {
        *windowed = bin * 0.5 - (below + above) * 0.25;
    }
    Phasors::of_bins(&windowed)
}

#[vectorised]
fn add_frame(bands: &mut [Band], left: &[Complex32], right: &[Complex32], kept: f32) {
    // Keeps the sums of an empty band out of the denormal range.
    const LEAST_SUM: f32 = 1e-9;
    for (index, band) in one_by_one(bands.iter_mut().enumerate()) {
        let (left, right) = (under_hann_window(&left[index * LANES..]), under_hann_window(&right[index * LANES..]));
        let power = left.power() + right.power() + super::LEAST_POWER;
        let share = left * right.conj() * (Lanes::ONE / power);
        let (weight, bins) = (vote_weight(power), Lanes::from_fn(|lane| (index * LANES + lane + 1) as f32));
        let magnitude = share.power().sqrt() * weight;
        let [re, im, magnitude, moment] =
            in_whole_vectors([share.re * weight, share.im * weight, magnitude, magnitude * bins])
                .map(|sum| sum.sum() + LEAST_SUM);
        *band = Band {
            cross: band.cross * kept + Complex32::new(re, im),
            magnitude: band.magnitude * kept + magnitude,
            moment: band.moment * kept + moment,
        };
    }
}
