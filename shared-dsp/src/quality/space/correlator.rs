//! The normalised cross-correlation of the two ears in each band and frame (eq. 2 of Seo, Chon and Sung).

use std::array::from_fn;

use basilar_simd::vectorised;

use crate::hearing::gammatone::Gammatones;
use crate::quality::RATE_HZ;
use crate::signal::SplitComplex;

/// The bands of one correlator.
pub(super) const BANDS: usize = 12;
/// Every array runs across the reference's bands and then the test's, so that the loops become vector code.
pub(super) const FILTERS: usize = 2 * BANDS;
pub(super) type PerFilter = [f32; FILTERS];

/// The paper correlates at the full rate. No band is wider than 1.1 kHz, so its analytic signal loses nothing at a
/// quarter of that rate, for a sixteenth of the work. Peaks are then found between the lags.
const DECIMATION: usize = 4;
/// An eighth of the 10 ms frame, in samples at the full rate.
pub(super) const HOP_LEN: usize = 60;
const HOPS_PER_FRAME: usize = 8;
const HOP_ROWS: usize = HOP_LEN / DECIMATION;
const FRAME_ROWS: f32 = (HOP_ROWS * HOPS_PER_FRAME) as f32;
/// The paper's N: 1 ms, a little more than a head can cause.
pub(super) const MAX_LAG: usize = 12;
pub(super) const LAG_COUNT: usize = 2 * MAX_LAG + 1;
const KEPT_ROWS: usize = HOP_ROWS + 2 * MAX_LAG;

/// A sine at -110 dBFS. Added to each ear's power, it gives a dead channel a level and no correlation.
const LEAST_POWER: f32 = 1e-11;

/// One ear's analytic signal at one instant, or the sums of its products with the other ear's.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Row {
    waveform: SplitComplex<PerFilter>,
    envelope: PerFilter,
    /// In sums, the right ear's, which changes with the lag.
    power: PerFilter,
}

/// The correlations of one frame at one lag.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Correlation {
    /// That of the waveforms, and its magnitude.
    pub waveform: SplitComplex<PerFilter>,
    pub magnitude: PerFilter,
    /// That of the Hilbert envelopes.
    pub envelope: PerFilter,
}

/// What the latest frame holds.
#[derive(Default)]
pub(super) struct Frame {
    /// From the right ear `MAX_LAG` early to as much late.
    pub by_lag: [Correlation; LAG_COUNT],
    /// Of the left and the right ear.
    pub powers: [PerFilter; 2],
}

pub(super) struct Correlator {
    filters: [Gammatones<FILTERS>; 2],
    rows: [[Row; KEPT_ROWS]; 2],
    /// Frames overlap by 7/8, so each hop's sums are worked out once and used eight times.
    hop_sums: [[Row; HOPS_PER_FRAME]; LAG_COUNT],
    hop_powers: [[PerFilter; HOPS_PER_FRAME]; 2],
    oldest_hop: usize,
    frame: Frame,
}

impl Correlator {
    pub(super) fn new(centres_hz: &[f64]) -> Box<Self> {
        Box::new(Self {
            filters: from_fn(|_| Gammatones::new(RATE_HZ, from_fn(|lane| centres_hz[lane % BANDS]))),
            rows: [[Row::default(); KEPT_ROWS]; 2],
            hop_sums: Default::default(),
            hop_powers: Default::default(),
            oldest_hop: 0,
            frame: Frame::default(),
        })
    }

    /// Takes `HOP_LEN` samples of the left and right ears of each signal.
    pub(super) fn advance(&mut self, reference: [&[f32]; 2], test: [&[f32]; 2]) -> &Frame {
        for (ear, (filters, rows)) in self.filters.iter_mut().zip(&mut self.rows).enumerate() {
            rows.copy_within(HOP_ROWS.., 0);
            filter_hop(filters, reference[ear], test[ear], &mut rows[KEPT_ROWS - HOP_ROWS..]);
            self.hop_powers[ear][self.oldest_hop] = sum(rows[MAX_LAG..][..HOP_ROWS].iter().map(|row| &row.power));
            self.frame.powers[ear] = sum(self.hop_powers[ear].iter()).map(mean_power);
        }
        sum_products(&self.rows, &mut self.hop_sums, self.oldest_hop);
        normalise(&self.hop_sums, &mut self.frame);
        self.oldest_hop = (self.oldest_hop + 1) % HOPS_PER_FRAME;
        &self.frame
    }
}

#[inline(always)]
fn sum<'a>(terms: impl Iterator<Item = &'a PerFilter>) -> PerFilter {
    let mut sums = [0.0; FILTERS];
    for terms in terms {
        for lane in 0..FILTERS {
            sums[lane] += terms[lane];
        }
    }
    sums
}

#[inline(always)]
fn mean_power(sum: f32) -> f32 {
    sum * (1.0 / FRAME_ROWS) + LEAST_POWER
}

#[vectorised]
fn filter_hop(filters: &mut Gammatones<FILTERS>, reference: &[f32], test: &[f32], rows: &mut [Row]) {
    let mut samples = [[0.0; FILTERS]; HOP_LEN];
    for ((lanes, &reference), &test) in samples.iter_mut().zip(reference).zip(test) {
        lanes[..BANDS].fill(reference);
        lanes[BANDS..].fill(test);
    }
    for (samples, row) in samples.as_chunks::<DECIMATION>().0.iter().zip(rows) {
        filters.advance(samples, &mut row.waveform);
        for lane in 0..FILTERS {
            row.power[lane] =
                row.waveform.re[lane] * row.waveform.re[lane] + row.waveform.im[lane] * row.waveform.im[lane];
            row.envelope[lane] = row.power[lane].sqrt();
        }
    }
    filters.drop_faint_ringing();
}

/// The sums over one hop, at every lag.
#[vectorised]
fn sum_products(ears: &[[Row; KEPT_ROWS]; 2], hop_sums: &mut [[Row; HOPS_PER_FRAME]; LAG_COUNT], hop: usize) {
    for (lag, hop_sums) in hop_sums.iter_mut().enumerate() {
        let mut sums = Row::default();
        for (left, right) in ears[0][MAX_LAG..][..HOP_ROWS].iter().zip(&ears[1][lag..]) {
            for lane in 0..FILTERS {
                sums.waveform.re[lane] +=
                    left.waveform.re[lane] * right.waveform.re[lane] + left.waveform.im[lane] * right.waveform.im[lane];
                sums.waveform.im[lane] +=
                    left.waveform.re[lane] * right.waveform.im[lane] - left.waveform.im[lane] * right.waveform.re[lane];
                sums.envelope[lane] += left.envelope[lane] * right.envelope[lane];
                sums.power[lane] += right.power[lane];
            }
        }
        hop_sums[hop] = sums;
    }
}

/// Eq. 2. The print has one sum under the root, where it needs the product of two.
#[vectorised]
fn normalise(hop_sums: &[[Row; HOPS_PER_FRAME]; LAG_COUNT], frame: &mut Frame) {
    for (hops, correlation) in hop_sums.iter().zip(&mut frame.by_lag) {
        let (re, im) = (sum(hops.iter().map(|hop| &hop.waveform.re)), sum(hops.iter().map(|hop| &hop.waveform.im)));
        let (envelope, power) = (sum(hops.iter().map(|hop| &hop.envelope)), sum(hops.iter().map(|hop| &hop.power)));
        for lane in 0..FILTERS {
            let scale = 1.0 / (FRAME_ROWS * (frame.powers[0][lane] * mean_power(power[lane])).sqrt());
            let (re, im) = (re[lane] * scale, im[lane] * scale);
            correlation.waveform.re[lane] = re;
            correlation.waveform.im[lane] = im;
            correlation.magnitude[lane] = (re * re + im * im).sqrt();
            correlation.envelope[lane] = envelope[lane] * scale;
        }
    }
}
