//! Space: how far four cues between the ears have moved, after Seo, Chon and Sung, "Saliency of Envelope Interaural
//! Time Difference of High Frequency as Spatial Feature".

mod correlator;
mod peaks;

use std::f64::consts::FRAC_PI_2;
use std::ops::AddAssign;
use std::sync::LazyLock;

use correlator::{BANDS, Correlator, Frame, HOP_LEN, PerFilter};
use peaks::{Peaks, envelope_peaks, greatest_magnitudes, waveform_peaks};

use super::mean::{Mean, merge_each};
use super::peaq::sigmoid;
use super::queue::Queue;
use super::{Band, Block};
use crate::hearing::gammatone::erb_spaced_hz;

/// The lower half lies under 1.5 kHz, where the ear follows the waveform. In the upper half it follows the envelope.
static CENTRES_HZ: LazyLock<[f64; BAND_COUNT]> = LazyLock::new(|| erb_spaced_hz(80.0, 10_000.0));
const BAND_COUNT: usize = 2 * BANDS;
/// The first band over 2.5 kHz, where the head casts a shadow.
const FIRST_LEVEL_BAND: usize = 15;

/// A band counts in a frame when the reference has the power of a sine at -80 dBFS (12 dB SPL) in either ear.
const AUDIBLE_POWER: f32 = 1e-8;

/// How sure a listener is of a direction, given the correlation of the ears (eqs. 6 and 7).
struct Certainty {
    slope: f64,
    threshold: f64,
}

/// The paper gives no values. Each threshold lies between 1 and what unrelated noise reaches in so short a frame.
const WAVEFORM_CERTAINTY: Certainty = Certainty { slope: 25.0, threshold: 0.8 };
const ENVELOPE_CERTAINTY: Certainty = Certainty { slope: 70.0, threshold: 0.93 };

impl Certainty {
    fn of(&self, correlation: f32) -> f64 {
        sigmoid(self.slope * (f64::from(correlation) - self.threshold))
    }

    /// The shift of direction in a band, weighted by how sure it is (eq. 8).
    fn time_distortion(&self, peaks: &Peaks, band: usize) -> f64 {
        let certainty = (self.of(peaks.height[band]) + self.of(peaks.height[BANDS + band])) / 2.0;
        certainty * direction_distance(peaks.lag[band], peaks.lag[BANDS + band])
    }
}

fn correlation_distortion(correlations: &PerFilter, band: usize) -> f64 {
    f64::from((correlations[BANDS + band] - correlations[band]).abs())
}

fn level_distortion_db([left, right]: &[PerFilter; 2], band: usize) -> f64 {
    let ratio = |lane: usize| f64::from(left[lane]) / f64::from(right[lane]);
    (10.0 * (ratio(BANDS + band) / ratio(band)).log10()).abs()
}

fn audible_bands(frame: &Frame) -> impl Iterator<Item = usize> {
    (0..BANDS).filter(|&band| frame.powers.iter().any(|ear| ear[band] > AUDIBLE_POWER))
}

/// Eq. 5, the chord between two points on a circle: sqrt(2 - 2 cos x) is 2 sin(x / 2). As printed it wraps, so that
/// a jump from far left to far right scores 0. We hold it at its maximum instead.
fn direction_distance(reference_lag: f32, test_lag: f32) -> f64 {
    2.0 * (FRAC_PI_2 * f64::from((reference_lag - test_lag).abs().min(1.0))).sin()
}

/// Each cue's distortion in each band, over the audible frames.
#[derive(Clone, Copy, Default)]
pub(super) struct SpaceTally {
    itd: [Mean; BAND_COUNT],
    ild_db: [Mean; BAND_COUNT],
    iacc: [Mean; BAND_COUNT],
    eitd: [Mean; BAND_COUNT],
}

impl SpaceTally {
    /// For ITD, ILD, IACC and EITD in turn: the mean over bands and frames (eq. 9), and each band's own.
    pub(super) fn cues(&self) -> [(f64, Vec<Band>); 4] {
        let cues = [
            (&self.itd, 0..BANDS),
            (&self.ild_db, FIRST_LEVEL_BAND..BAND_COUNT),
            (&self.iacc, 0..BAND_COUNT),
            (&self.eitd, BANDS..BAND_COUNT),
        ];
        cues.map(|(means, bands)| {
            let mut all = Mean::default();
            means.iter().for_each(|&mean| all += mean);
            (
                all.or_zero(),
                bands.map(|band| Band { centre_hz: CENTRES_HZ[band], value: means[band].value() }).collect(),
            )
        })
    }

    fn add_low_bands(&mut self, frame: &Frame) {
        let peaks = waveform_peaks(frame);
        for band in audible_bands(frame) {
            self.itd[band] += Mean::of(WAVEFORM_CERTAINTY.time_distortion(&peaks, band));
            self.iacc[band] += Mean::of(correlation_distortion(&peaks.height, band));
        }
    }

    fn add_high_bands(&mut self, frame: &Frame) {
        let (peaks, correlations) = (envelope_peaks(frame), greatest_magnitudes(frame));
        for band in audible_bands(frame) {
            self.eitd[BANDS + band] += Mean::of(ENVELOPE_CERTAINTY.time_distortion(&peaks, band));
            self.iacc[BANDS + band] += Mean::of(correlation_distortion(&correlations, band));
            if BANDS + band >= FIRST_LEVEL_BAND {
                self.ild_db[BANDS + band] += Mean::of(level_distortion_db(&frame.powers, band));
            }
        }
    }
}

impl AddAssign<&Self> for SpaceTally {
    fn add_assign(&mut self, other: &Self) {
        merge_each(&mut self.itd, &other.itd);
        merge_each(&mut self.ild_db, &other.ild_db);
        merge_each(&mut self.iacc, &other.iacc);
        merge_each(&mut self.eitd, &other.eitd);
    }
}

/// Compares two pairs of ear signals, block by block.
pub(super) struct Cues {
    /// The reference's ears, then the test's.
    waiting: Queue,
    low: Box<Correlator>,
    high: Box<Correlator>,
}

impl Cues {
    pub(super) fn new() -> Self {
        let (low_hz, high_hz) = CENTRES_HZ.split_at(BANDS);
        Self { waiting: Queue::new(4), low: Correlator::new(low_hz), high: Correlator::new(high_hz) }
    }

    /// Measures the frames that these blocks complete.
    pub(super) fn measure(&mut self, reference: &[Block], test: &[Block]) -> SpaceTally {
        self.waiting.push(&[&reference[0], &reference[1], &test[0], &test[1]]);
        let mut tally = SpaceTally::default();
        let hops = self.waiting.len() / HOP_LEN;
        for hop in (0..hops).map(|hop| self.waiting.get(hop * HOP_LEN..(hop + 1) * HOP_LEN)) {
            let (reference, test) = ([hop[0], hop[1]], [hop[2], hop[3]]);
            tally.add_low_bands(self.low.advance(reference, test));
            tally.add_high_bands(self.high.advance(reference, test));
        }
        self.waiting.discard(hops * HOP_LEN);
        tally
    }
}
