//! The height and the lag of each correlation's maximum (eqs. 3 and 4), found between the sampled lags.

use std::array::from_fn;

use multiversion::multiversion;

use super::correlator::{Correlations, ENVELOPE_LANES, LAG_COUNT, LANES, MAX_LAG};

/// A steady tone correlates equally well a period further on, and its envelope at every lag. The paper leaves such
/// ties to rounding. We settle them toward the centre by taking this much off at the longest lag.
const WAVEFORM_PULL: f32 = 1e-2;
const ENVELOPE_PULL: f32 = 1e-4;

/// A maximum for each lane. Lags run from -1 to 1, in units of the longest.
pub(super) struct Peaks<const N: usize> {
    pub height: [f32; N],
    pub lag: [f32; N],
}

#[inline(always)]
fn lag_at(index: f32) -> f32 {
    index * (1.0 / MAX_LAG as f32) - 1.0
}

/// The maxima of the waveforms' correlations, in bands slow enough for the lags to follow each cycle.
///
/// The real part of an analytic correlation peaks where its phase passes zero, and there equals its magnitude.
#[multiversion(targets = "simd")]
pub(super) fn waveform_peaks(frame: &Correlations, magnitudes: &[[f32; LANES]; LAG_COUNT]) -> Peaks<LANES> {
    let (first, last) = (&frame.by_lag[0].waveform.re, &frame.by_lag[LAG_COUNT - 1].waveform.re);
    let mut scores: [f32; LANES] = from_fn(|lane| first[lane].max(last[lane]) - WAVEFORM_PULL);
    let mut lags: [f32; LANES] =
        from_fn(|lane| f32::from(i8::from(last[lane] > first[lane]) - i8::from(last[lane] < first[lane])));
    for index in 0..LAG_COUNT - 1 {
        let (before, after) = (&frame.by_lag[index].waveform, &frame.by_lag[index + 1].waveform);
        for lane in 0..LANES {
            let crosses = (before.im[lane] <= 0.0) & (after.im[lane] > 0.0) & (before.re[lane] > 0.0);
            let fraction = before.im[lane] / (before.im[lane] - after.im[lane]);
            let lag = lag_at(index as f32 + fraction);
            let height = magnitudes[index][lane] + fraction * (magnitudes[index + 1][lane] - magnitudes[index][lane]);
            let score = height - WAVEFORM_PULL * lag * lag;
            let better = crosses & (score > scores[lane]);
            scores[lane] = if better { score } else { scores[lane] };
            lags[lane] = if better { lag } else { lags[lane] };
        }
    }
    Peaks { height: from_fn(|lane| scores[lane] + WAVEFORM_PULL * lags[lane] * lags[lane]), lag: lags }
}

/// The magnitudes of the analytic correlations, and the greatest in each lane. In a high band a cycle is much shorter
/// than the correlation's hump, so that is the height of the waveform's maximum.
#[multiversion(targets = "simd")]
pub(super) fn magnitudes(frame: &Correlations, magnitudes: &mut [[f32; LANES]; LAG_COUNT]) -> [f32; LANES] {
    let mut greatest = [0.0; LANES];
    for (row, magnitudes) in frame.by_lag.iter().zip(magnitudes) {
        for lane in 0..LANES {
            magnitudes[lane] = (row.waveform.re[lane].powi(2) + row.waveform.im[lane].powi(2)).sqrt();
            greatest[lane] = if magnitudes[lane] > greatest[lane] { magnitudes[lane] } else { greatest[lane] };
        }
    }
    greatest
}

/// The maxima of the envelopes' correlations, each from a parabola through the best lag and its neighbours.
#[multiversion(targets = "simd")]
pub(super) fn envelope_peaks(frame: &Correlations) -> Peaks<ENVELOPE_LANES> {
    let score =
        |index: usize, lane: usize| frame.by_lag[index].envelope[lane] - ENVELOPE_PULL * lag_at(index as f32).powi(2);
    let (mut scores, mut indices) = ([f32::MIN; ENVELOPE_LANES], [0u32; ENVELOPE_LANES]);
    for index in 0..LAG_COUNT {
        for lane in 0..ENVELOPE_LANES {
            let better = score(index, lane) > scores[lane];
            scores[lane] = if better { score(index, lane) } else { scores[lane] };
            indices[lane] = if better { index as u32 } else { indices[lane] };
        }
    }
    let lag = from_fn(|lane| {
        let index = indices[lane] as usize;
        if index == 0 || index == LAG_COUNT - 1 {
            return lag_at(index as f32);
        }
        let (rise, fall) = (scores[lane] - score(index - 1, lane), scores[lane] - score(index + 1, lane));
        lag_at(index as f32 + 0.5 * (rise - fall) / (rise + fall))
    });
    Peaks { height: scores, lag }
}
