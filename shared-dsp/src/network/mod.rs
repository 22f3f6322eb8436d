//! Runs our trained networks without allocating.
//!
//! They all have one architecture. A spectrum is pooled into bands, in groups of eight. A [`Probe`] measures each band,
//! [`Features`] describes it against its past, and a [`Network`] turns the descriptions into a few numbers for each
//! band, with the weights of a [`Model`].
//! `training/` makes the weights, and `data/README.md` describes them.

mod bands;
mod features;
mod inference;
mod layers;
mod listener;
mod live;
mod model;
#[cfg(test)]
pub(crate) mod pinned;
mod probe;

pub(crate) use bands::{MAX_BANDS, PerBand};
use basilar_simd::vectorised;
pub(crate) use features::Features;
pub(crate) use inference::Network;
pub(crate) use listener::Listener;
pub(crate) use live::{LiveOdds, Schedule};
pub(crate) use model::Model;
pub(crate) use probe::{Measures, Probe};

use crate::signal::fast_math::exp2_in_range;

/// Gives each bin the probability of its band, with `bias` added to the log odds.
#[vectorised]
pub(crate) fn spread_gains(model: &Model, log_odds: &PerBand, bias: f32, gains: &mut [f32]) {
    model.bands.spread(&std::array::from_fn(|band| sigmoid(log_odds[band] + bias)), gains);
}

/// From natural log odds to a probability.
#[inline(always)]
pub(crate) fn sigmoid(log_odds: f32) -> f32 {
    1.0 / (1.0 + odds_against(log_odds))
}

/// e to the minus `log_odds`, held so that products of several stay finite and out of the denormal range.
#[inline(always)]
fn odds_against(log_odds: f32) -> f32 {
    exp2_in_range((-std::f32::consts::LOG2_E * log_odds).clamp(-30.0, 30.0))
}
