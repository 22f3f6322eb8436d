//! The height and the lag of each correlation's maximum (eqs. 3 and 4), found between the sampled lags.

use std::array::from_fn;

use basilar_simd::vectorised;

use super::correlator::{FILTERS, Frame, LAG_COUNT, MAX_LAG, PerFilter};

/// A steady tone correlates equally well a period further on, and its envelope at every lag. The paper leaves such
/// ties to rounding. We settle them toward the centre by taking this much off at the longest lag.
const WAVEFORM_PULL: f32 = 1e-2;
const ENVELOPE_PULL: f32 = 1e-4;

/// A maximum for each lane. Lags run from -1 to 1, in units of the longest.
pub(super) struct Peaks {
    pub height: PerFilter,
    pub lag: PerFilter,
}

#[inline(always)]
fn lag_at(index: f32) -> f32 {
    index * (1.0 / MAX_LAG as f32) - 1.0
}

/// The maxima of the waveforms' correlations, in bands slow enough for the lags to follow each cycle.
///
/// The real part of an analytic correlation peaks where its phase passes zero, and there equals its magnitude.
/// Failing that, it is highest at one end.
#[vectorised]
pub(super) fn waveform_peaks(frame: &Frame) -> Peaks {
    let (first, last) = (&frame.by_lag[0].waveform.re, &frame.by_lag[LAG_COUNT - 1].waveform.re);
    let mut scores: PerFilter = from_fn(|lane| first[lane].max(last[lane]) - WAVEFORM_PULL);
    let mut lags: PerFilter =
        from_fn(|lane| last[lane].partial_cmp(&first[lane]).map_or(0.0, |end| f32::from(end as i8)));
    for (index, [before, after]) in frame.by_lag.array_windows().enumerate() {
        for lane in 0..FILTERS {
            let crosses =
                (before.waveform.im[lane] <= 0.0) & (after.waveform.im[lane] > 0.0) & (before.waveform.re[lane] > 0.0);
            let fraction = before.waveform.im[lane] / (before.waveform.im[lane] - after.waveform.im[lane]);
            let lag = lag_at(index as f32 + fraction);
            let height = before.magnitude[lane] + fraction * (after.magnitude[lane] - before.magnitude[lane]);
            let score = height - WAVEFORM_PULL * lag * lag;
            let better = crosses & (score > scores[lane]);
            scores[lane] = if better { score } else { scores[lane] };
            lags[lane] = if better { lag } else { lags[lane] };
        }
    }
    Peaks { height: from_fn(|lane| scores[lane] + WAVEFORM_PULL * lags[lane] * lags[lane]), lag: lags }
}

/// The heights of the waveforms' correlations in high bands. There a cycle is much shorter than the hump of the
/// magnitude, so some cycle all but touches its top.
#[vectorised]
pub(super) fn greatest_magnitudes(frame: &Frame) -> PerFilter {
    let mut greatest = [0.0; FILTERS];
    for correlation in &frame.by_lag {
        for (greatest, &magnitude) in greatest.iter_mut().zip(&correlation.magnitude) {
            *greatest = if magnitude > *greatest { magnitude } else { *greatest };
        }
    }
    greatest
}

/// The maxima of the envelopes' correlations, each from a parabola through the best lag and its neighbours.
#[vectorised]
pub(super) fn envelope_peaks(frame: &Frame) -> Peaks {
    let score =
        |index: usize, lane: usize| frame.by_lag[index].envelope[lane] - ENVELOPE_PULL * lag_at(index as f32).powi(2);
    let (mut scores, mut indices) = ([f32::MIN; FILTERS], [0u32; FILTERS]);
    for index in 0..LAG_COUNT {
        for lane in 0..FILTERS {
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
