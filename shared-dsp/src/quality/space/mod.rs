//! Space: how far four cues between the ears have moved, after Seo, Chon and Sung, "Saliency of Envelope Interaural
//! Time Difference of High Frequency as Spatial Feature".

mod correlator;
mod peaks;

use std::f64::consts::FRAC_PI_2;
use std::ops::AddAssign;
use std::sync::LazyLock;

use correlator::{Correlations, Correlator, HOP_LEN, LAG_COUNT, LANES, MAX_LAG};
use peaks::{Peaks, envelope_peaks, magnitudes, waveform_peaks};

use super::mean::{Mean, merge_each};
use super::peaq::sigmoid;
use super::queue::Queue;
use super::{Band, Block};
use crate::hearing::gammatone::erb_spaced_hz;

const BAND_COUNT: usize = 24;
static CENTRES_HZ: LazyLock<[f64; BAND_COUNT]> = LazyLock::new(|| erb_spaced_hz(80.0, 10_000.0));
/// The bands under 1.5 kHz, where the ear follows the waveform. In the rest it follows the envelope.
const LOW_BANDS: usize = 12;
const HIGH_BANDS: usize = BAND_COUNT - LOW_BANDS;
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

    /// The shift of direction between two lanes, weighted by how sure it is (eq. 8).
    fn time_distortion<const N: usize>(&self, peaks: &Peaks<N>, reference: usize, test: usize) -> f64 {
        let certainty = (self.of(peaks.height[reference]) + self.of(peaks.height[test])) / 2.0;
        certainty * direction_distance(peaks.lag[reference], peaks.lag[test])
    }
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
            (&self.itd, 0..LOW_BANDS),
            (&self.ild_db, FIRST_LEVEL_BAND..BAND_COUNT),
            (&self.iacc, 0..BAND_COUNT),
            (&self.eitd, LOW_BANDS..BAND_COUNT),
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

    fn add_frame(&mut self, frame: &Correlations) {
        let mut magnitudes_by_lag = [[0.0; LANES]; LAG_COUNT];
        let high_correlations = magnitudes(frame, &mut magnitudes_by_lag);
        let (waveforms, envelopes) = (waveform_peaks(frame, &magnitudes_by_lag), envelope_peaks(frame));
        let (left, right) = (&frame.left_power, &frame.by_lag[MAX_LAG].power);

        for band in (0..BAND_COUNT).filter(|&band| left[band].max(right[band]) > AUDIBLE_POWER) {
            let test = BAND_COUNT + band;
            let correlations = if band < LOW_BANDS { &waveforms.height } else { &high_correlations };
            self.iacc[band] += Mean::of(f64::from((correlations[test] - correlations[band]).abs()));
            match band.checked_sub(LOW_BANDS) {
                None => self.itd[band] += Mean::of(WAVEFORM_CERTAINTY.time_distortion(&waveforms, band, test)),
                Some(high) => {
                    self.eitd[band] +=
                        Mean::of(ENVELOPE_CERTAINTY.time_distortion(&envelopes, high, HIGH_BANDS + high));
                }
            }
            if band >= FIRST_LEVEL_BAND {
                let level_ratio = |lane: usize| f64::from(left[lane]) / f64::from(right[lane]);
                self.ild_db[band] += Mean::of((10.0 * (level_ratio(test) / level_ratio(band)).log10()).abs());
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
    correlator: Box<Correlator>,
}

impl Cues {
    pub(super) fn new() -> Self {
        Self { waiting: Queue::new(4), correlator: Correlator::new() }
    }

    /// Measures the frames that these blocks complete.
    pub(super) fn measure(&mut self, reference: &[Block], test: &[Block]) -> SpaceTally {
        self.waiting.push(&[&reference[0], &reference[1], &test[0], &test[1]]);
        let mut tally = SpaceTally::default();
        let hops = self.waiting.len() / HOP_LEN;
        for hop in (0..hops).map(|hop| self.waiting.get(hop * HOP_LEN..(hop + 1) * HOP_LEN)) {
            tally.add_frame(self.correlator.advance([hop[0], hop[1]], [hop[2], hop[3]]));
        }
        self.waiting.discard(hops * HOP_LEN);
        tally
    }
}
