//! Parts notes from drum hits, with a small trained network.
//!
//! The paper takes medians along time and across frequency. But in a frame that is long enough to part two bass notes,
//! a kick is as narrow a peak as they are. The network also sees its glide, its decay and its lack of harmonics.

use crate::Latency;
use crate::network::{Listener, Measures, Model, Probe, spread_gains};
use crate::stft::{Complex32, Framing};

/// From this probability on, a bin is all note. Else the network's doubts would modulate a steady one.
const CERTAIN: f32 = 0.92;

pub(super) struct NoteMask {
    model: &'static Model,
    bin_hz: f32,
    probes: Vec<Probe>,
    listener: Listener,
    shares: Vec<f32>,
}

impl NoteMask {
    pub(super) fn new(latency: Latency, framing: &Framing, channels: usize) -> Self {
        let model = Model::notes(latency);
        Self {
            model,
            bin_hz: framing.bin_width_hz(),
            probes: (0..channels).map(|_| Probe::new(model, framing)).collect(),
            listener: Listener::new(model, framing.hop_seconds()),
            shares: vec![0.0; framing.bins()],
        }
    }

    pub(super) fn reset(&mut self) {
        self.probes.iter_mut().for_each(Probe::reset);
        self.listener.reset();
        self.shares.fill(0.0);
    }

    pub(super) fn update(&mut self, spectra: &[Box<[Complex32]>]) {
        let mut measures = Measures::NONE;
        for (probe, spectrum) in self.probes.iter_mut().zip(spectra) {
            probe.measure(spectrum);
            measures.add(&probe.measures, 1.0);
        }
        self.listener.hear(&measures);
        (0..self.listener.stages()).for_each(|stage| self.listener.run_stage(stage));
        if let Some([log_odds]) = self.listener.answer() {
            spread_gains(self.model, log_odds, 0.0, &mut self.shares);
            self.shares.iter_mut().for_each(|share| *share = (*share * (1.0 / CERTAIN)).min(1.0));
        }
    }

    /// How much of each bin belongs to a note, from 0 to 1.
    pub(super) fn shares(&self) -> &[f32] {
        &self.shares
    }

    pub(super) fn share_at(&self, hz: f32) -> f32 {
        let position = hz / self.bin_hz;
        let pair = self.shares.get(position as usize..).and_then(<[f32]>::first_chunk);
        pair.map_or(0.0, |[below, above]| below + (above - below) * position.fract())
    }
}
