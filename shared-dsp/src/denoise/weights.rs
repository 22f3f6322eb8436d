use crate::Latency;
use crate::fitting::{Visitor, visit_fields};

/// How much each feature counts in the log odds of the default gain rule, which are in doublings.
///
/// `training/fit/src/denoise.rs` fits them.
#[derive(Clone, Copy)]
pub(super) struct Weights {
    /// The log odds before any feature.
    pub(super) bias: f32,
    /// For each octave: treble is attacks and breath, which fill a band, and bass is single partials, which do not.
    pub(super) octave: f32,

    /// For the probability that the bin's critical band holds sound. It opens all its bins in the frame of an attack.
    pub(super) band: f32,
    /// The ratio of excitations at which a band has a probability of about a half.
    pub(super) band_knee: f32,
    pub(super) least_probability: f32,
    /// For the mean probability of the bands around it.
    pub(super) region: f32,
    /// For the mean probability of all bands: in a pause, a lone peak is most likely noise.
    pub(super) frame: f32,
    /// For their geometric mean: when every band is full, it is the strong bins that hold the sound.
    pub(super) breadth: f32,
    /// For the tonality index: beside a tone, a band's energy says little about its other bins.
    pub(super) tonality: f32,

    /// For the sum of a base, shares of the power in and beside the bin, and the power that it last kept.
    pub(super) local: f32,
    pub(super) local_base: f32,
    pub(super) own_share: f32,
    pub(super) neighbour_share: f32,
    pub(super) kept_seconds: f32,

    /// For the share of the last moments in which the bin stood out, which carries a note through its tail.
    pub(super) presence: f32,
    /// The ratio of power to noise at which a bin counts as half present.
    pub(super) presence_knee: f32,
    pub(super) presence_seconds: f32,
}

impl Weights {
    pub(super) fn of(latency: Latency) -> Self {
        match latency {
            Latency::Studio => STUDIO,
            Latency::Live => LIVE,
        }
    }

    pub(super) fn visit(&mut self, visit: Visitor<'_>) {
        visit_fields!(visit, self, bias: Linear, octave: Linear);
        visit_fields!(visit, self, band: Linear, band_knee: Ratio, least_probability: Ratio);
        visit_fields!(visit, self, region: Linear, frame: Linear, breadth: Linear, tonality: Linear);
        visit_fields!(visit, self, local: Linear, local_base: Ratio, own_share: Ratio, neighbour_share: Ratio);
        visit_fields!(visit, self, kept_seconds: Ratio, presence: Linear, presence_knee: Ratio, presence_seconds: Ratio);
    }
}

const STUDIO: Weights = Weights {
    bias: 0.0,
    octave: 0.23,
    band: 0.37,
    band_knee: 10.0,
    least_probability: 0.0091,
    region: 0.78,
    frame: 0.75,
    breadth: -0.34,
    tonality: -4.2,
    local: 1.2,
    local_base: 0.95,
    own_share: 0.17,
    neighbour_share: 0.024,
    kept_seconds: 0.003,
    presence: 4.4,
    presence_knee: 15.0,
    presence_seconds: 0.17,
};

const LIVE: Weights = Weights {
    bias: -0.3,
    octave: 0.096,
    band: 0.49,
    band_knee: 11.0,
    least_probability: 0.015,
    region: 0.64,
    frame: 0.5,
    breadth: -0.19,
    tonality: -1.8,
    local: 0.87,
    local_base: 1.0,
    own_share: 0.13,
    neighbour_share: 0.33,
    kept_seconds: 0.0033,
    presence: 5.1,
    presence_knee: 6.2,
    presence_seconds: 0.031,
};
