//! The normalised cross-correlation of the two ears in each band and frame (eq. 2 of Seo, Chon and Sung).
//!
//! Every array runs across bands, first the reference's and then the test's, so the loops become vector code.

use std::array::from_fn;

use multiversion::multiversion;

use super::{BAND_COUNT, CENTRES_HZ, HIGH_BANDS, LOW_BANDS};
use crate::hearing::gammatone::{Analytic, Gammatones};
use crate::quality::RATE_HZ;

/// The paper correlates at the full rate. No band is wider than 1.1 kHz, so its analytic signal loses nothing at a
/// quarter of that rate, for a sixteenth of the work. Peaks are then found between the lags.
const DECIMATION: usize = 4;
/// An eighth of the 10 ms frame, in samples at the full rate.
pub(super) const HOP_LEN: usize = 60;
const HOPS_PER_FRAME: usize = 8;
const HOP_ROWS: usize = HOP_LEN / DECIMATION;
/// The paper's N: 1 ms, a little more than a head can cause.
pub(super) const MAX_LAG: usize = 12;
pub(super) const LAG_COUNT: usize = 2 * MAX_LAG + 1;
const KEPT_ROWS: usize = HOP_ROWS + 2 * MAX_LAG;

pub(super) const LANES: usize = 2 * BAND_COUNT;
pub(super) const ENVELOPE_LANES: usize = 2 * HIGH_BANDS;

/// A sine at -110 dBFS. Added to each ear's power, it gives a dead channel a level and no correlation.
const LEAST_POWER: f32 = 1e-11;

/// One ear at one instant, or the sums of products of the left ear with the right.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Row {
    pub waveform: Analytic<LANES>,
    pub power: [f32; LANES],
    pub envelope: [f32; ENVELOPE_LANES],
}

impl Row {
    const ZERO: Self = Self { waveform: Analytic::ZERO, power: [0.0; LANES], envelope: [0.0; ENVELOPE_LANES] };

    #[inline(always)]
    fn of(waveform: Analytic<LANES>) -> Self {
        let power = from_fn(|lane| waveform.re[lane].powi(2) + waveform.im[lane].powi(2));
        Self { waveform, power, envelope: high_bands(&power).map(f32::sqrt) }
    }

    #[inline(always)]
    fn add(&mut self, other: &Self) {
        add(&mut self.waveform.re, &other.waveform.re);
        add(&mut self.waveform.im, &other.waveform.im);
        add(&mut self.power, &other.power);
        add(&mut self.envelope, &other.envelope);
    }

    /// Adds the products of the ears, and the right ear's power, which changes with the lag.
    #[inline(always)]
    fn add_product(&mut self, left: &Self, right: &Self) {
        let (l, r) = (&left.waveform, &right.waveform);
        for lane in 0..LANES {
            self.waveform.re[lane] += l.re[lane] * r.re[lane] + l.im[lane] * r.im[lane];
            self.waveform.im[lane] += l.re[lane] * r.im[lane] - l.im[lane] * r.re[lane];
            self.power[lane] += right.power[lane];
        }
        for lane in 0..ENVELOPE_LANES {
            self.envelope[lane] += left.envelope[lane] * right.envelope[lane];
        }
    }

    /// Turns a frame's sums into correlations. The print lacks one of the two sums under the root.
    #[inline(always)]
    fn normalise(&mut self, left_power: &[f32; LANES]) {
        self.power = self.power.map(mean_power);
        let scales: [f32; LANES] = from_fn(|lane| 1.0 / (FRAME_ROWS * (left_power[lane] * self.power[lane]).sqrt()));
        multiply(&mut self.waveform.re, &scales);
        multiply(&mut self.waveform.im, &scales);
        multiply(&mut self.envelope, &high_bands(&scales));
    }
}

const FRAME_ROWS: f32 = (HOP_ROWS * HOPS_PER_FRAME) as f32;

#[inline(always)]
fn mean_power(sum: f32) -> f32 {
    sum * (1.0 / FRAME_ROWS) + LEAST_POWER
}

#[inline(always)]
fn add<const N: usize>(sums: &mut [f32; N], terms: &[f32; N]) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
}

#[inline(always)]
fn multiply<const N: usize>(values: &mut [f32; N], factors: &[f32; N]) {
    values.iter_mut().zip(factors).for_each(|(value, factor)| *value *= factor);
}

#[inline(always)]
fn high_bands(lanes: &[f32; LANES]) -> [f32; ENVELOPE_LANES] {
    let mut high = [0.0; ENVELOPE_LANES];
    high[..HIGH_BANDS].copy_from_slice(&lanes[LOW_BANDS..BAND_COUNT]);
    high[HIGH_BANDS..].copy_from_slice(&lanes[BAND_COUNT + LOW_BANDS..]);
    high
}

/// What the latest frame holds.
pub(super) struct Correlations {
    /// From the right ear `MAX_LAG` early to as much late. `power` is the right ear's.
    pub by_lag: [Row; LAG_COUNT],
    pub left_power: [f32; LANES],
}

pub(super) struct Correlator {
    filters: [Gammatones<LANES>; 2],
    rows: [[Row; KEPT_ROWS]; 2],
    /// Frames overlap by 7/8, so each hop's sums are worked out once and used eight times.
    hop_sums: [[Row; HOPS_PER_FRAME]; LAG_COUNT],
    hop_left_powers: [[f32; LANES]; HOPS_PER_FRAME],
    oldest_hop: usize,
    frame: Correlations,
}

impl Correlator {
    pub(super) fn new() -> Box<Self> {
        Box::new(Self {
            filters: from_fn(|_| Gammatones::new(RATE_HZ, from_fn(|lane| CENTRES_HZ[lane % BAND_COUNT]))),
            rows: [[Row::ZERO; KEPT_ROWS]; 2],
            hop_sums: [[Row::ZERO; HOPS_PER_FRAME]; LAG_COUNT],
            hop_left_powers: [[0.0; LANES]; HOPS_PER_FRAME],
            oldest_hop: 0,
            frame: Correlations { by_lag: [Row::ZERO; LAG_COUNT], left_power: [0.0; LANES] },
        })
    }

    /// Takes `HOP_LEN` samples of the left and right ears of each signal.
    pub(super) fn advance(&mut self, reference: [&[f32]; 2], test: [&[f32]; 2]) -> &Correlations {
        for (ear, (filters, rows)) in self.filters.iter_mut().zip(&mut self.rows).enumerate() {
            rows.copy_within(HOP_ROWS.., 0);
            filter_hop(filters, reference[ear], test[ear], &mut rows[KEPT_ROWS - HOP_ROWS..]);
        }
        correlate_hop(self);
        &self.frame
    }
}

#[multiversion(targets = "simd")]
fn filter_hop(filters: &mut Gammatones<LANES>, reference: &[f32], test: &[f32], rows: &mut [Row]) {
    for ((reference, test), row) in reference.chunks_exact(DECIMATION).zip(test.chunks_exact(DECIMATION)).zip(rows) {
        for (&reference, &test) in reference.iter().zip(test) {
            filters.step(&from_fn(|lane| if lane < BAND_COUNT { reference } else { test }));
        }
        *row = Row::of(filters.output());
    }
    filters.drop_faint_ringing();
}

#[multiversion(targets = "simd")]
fn correlate_hop(correlator: &mut Correlator) {
    let Correlator { rows: [left, right], hop_sums, hop_left_powers, oldest_hop, frame, .. } = correlator;
    let left = &left[MAX_LAG..][..HOP_ROWS];

    hop_left_powers[*oldest_hop] = [0.0; LANES];
    left.iter().for_each(|row| add(&mut hop_left_powers[*oldest_hop], &row.power));
    let mut left_sum = [0.0; LANES];
    hop_left_powers.iter().for_each(|power| add(&mut left_sum, power));
    frame.left_power = left_sum.map(mean_power);

    for (lag, (hop_sums, correlation)) in hop_sums.iter_mut().zip(&mut frame.by_lag).enumerate() {
        let mut sum = Row::ZERO;
        for (left, right) in left.iter().zip(&right[lag..]) {
            sum.add_product(left, right);
        }
        hop_sums[*oldest_hop] = sum;
        for age in 1..HOPS_PER_FRAME {
            sum.add(&hop_sums[(*oldest_hop + age) % HOPS_PER_FRAME]);
        }
        sum.normalise(&frame.left_power);
        *correlation = sum;
    }
    *oldest_hop = (*oldest_hop + 1) % HOPS_PER_FRAME;
}
