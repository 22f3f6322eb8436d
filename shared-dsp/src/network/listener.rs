//! A network with its features, and the rules for when it starts afresh.

use super::{Features, Measures, Model, Network, PerBand};

/// A shorter digital silence is a gate or an edit, and a longer one ends the take.
const FORGETTING_SECONDS: f32 = 1.0;

/// Follows one stream, step by step.
pub(crate) struct Listener {
    step_seconds: f32,
    features: Features,
    network: Network,
    silent_seconds: f32,
    /// Whether the network has been shown any sound since it was reset.
    has_heard: bool,
}

impl Listener {
    pub(crate) fn new(model: &'static Model, step_seconds: f32) -> Self {
        let (features, network) = (Features::new(model, step_seconds), Network::new(model));
        Self { step_seconds, features, network, silent_seconds: 0.0, has_heard: false }
    }

    pub(crate) fn reset(&mut self) {
        self.features.reset();
        self.network.reset();
        self.has_heard = false;
    }

    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.features.copy_from(&other.features);
        self.network.copy_from(&other.network);
        (self.silent_seconds, self.has_heard) = (other.silent_seconds, other.has_heard);
    }

    /// Begins a step. Each of the [`stages`](Self::stages) must follow, in order.
    pub(crate) fn hear(&mut self, measures: &Measures) {
        if self.has_heard && (self.silent_seconds > FORGETTING_SECONDS || self.features.are_out_of_scale()) {
            self.reset();
        }
        if measures.is_silent() {
            self.silent_seconds += self.step_seconds;
        } else {
            (self.silent_seconds, self.has_heard) = (0.0, true);
            self.features.update(measures);
        }
    }

    pub(crate) fn stages(&self) -> usize {
        self.network.stages()
    }

    pub(crate) fn run_stage(&mut self, stage: usize) {
        if self.silent_seconds == 0.0 {
            self.network.run_stage(stage, &self.features);
        }
    }

    /// The network's outputs, once a step's stages are done.
    pub(crate) fn answer(&self) -> Option<&[PerBand]> {
        self.has_heard.then(|| self.network.outputs())
    }
}
