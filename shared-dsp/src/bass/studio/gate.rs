//! Holds what is added inside the input's own envelope, so that a long frame gives no echo before or after a note.

use basilar_simd::vectorised;

use crate::bass::MAX_CHANNELS;
use crate::bass::envelope::Envelope;
use crate::signal::{flush, flush_poles, one_pole_step_at, smooth};

/// A tick is 2 ms. This span holds a peak of the lowest note, and most of a beat between two.
const NEAR_TICKS: usize = 20;
/// How far a frame smears a note to any effect.
const FAR_TICKS: usize = 36;
/// Opens this early, to make up for the lag of the filters.
const LEAD_TICKS: usize = 2;
/// The gate starts to close where the input is this far under a peak nearby.
const CLOSING_RATIO: f32 = 4.0;
const SMOOTHING_HZ: f32 = 120.0;

pub(super) struct Gate {
    low_rate_hz: f32,
    /// Two poles for each channel, which keep other instruments from holding the gate open.
    bass: [[f32; 2]; MAX_CHANNELS],
    envelope: Envelope,
    /// The age of the input that belongs with the output.
    latency_ticks: usize,
    target: f32,
    smoothed: [f32; 4],
}

impl Gate {
    pub(super) fn new(low_rate_hz: f32, latency_samples: usize) -> Self {
        let envelope = Envelope::new(low_rate_hz);
        let latency_ticks = latency_samples / envelope.tick_len();
        Self { low_rate_hz, bass: Default::default(), envelope, latency_ticks, target: 0.0, smoothed: [0.0; 4] }
    }

    pub(super) fn process(&mut self, cutoff_hz: f32, low: &[&[f32]], added: &mut [&mut [f32]]) {
        apply(self, cutoff_hz, low, added);
    }

    #[inline(always)]
    fn apply(&mut self, cutoff_hz: f32, low: &[&[f32]], added: &mut [&mut [f32]]) {
        let [bass_step, gain_step] = [cutoff_hz, SMOOTHING_HZ].map(|hz| one_pole_step_at(self.low_rate_hz, hz));
        let (mut bass, mut smoothed) = (self.bass, self.smoothed);
        for (n, (&left, &right)) in low[0].iter().zip(low[low.len() - 1]).enumerate() {
            let peak = smooth(&mut bass[0], left, bass_step).abs().max(smooth(&mut bass[1], right, bass_step).abs());
            if self.envelope.push(peak) {
                self.target = self.opening();
                bass.as_flattened_mut().iter_mut().for_each(flush);
                flush_poles(&mut smoothed);
            }
            let gain = smooth(&mut smoothed, self.target, gain_step);
            added.iter_mut().for_each(|added| added[n] *= gain);
        }
        (self.bass, self.smoothed) = (bass, smoothed);
    }

    #[inline(always)]
    fn opening(&self) -> f32 {
        let now = self.latency_ticks - 1;
        let before = self.envelope.peak(now - LEAD_TICKS..now + NEAR_TICKS);
        let after = self.envelope.peak(now - NEAR_TICKS..now + 1);
        let around = self.envelope.peak(now - FAR_TICKS..now + FAR_TICKS);
        (CLOSING_RATIO * before.min(after) / (around + 1e-20)).min(1.0)
    }

    pub(super) fn reset(&mut self) {
        (self.bass, self.target, self.smoothed) = Default::default();
        self.envelope.reset();
    }
}

#[vectorised]
fn apply(gate: &mut Gate, cutoff_hz: f32, low: &[&[f32]], added: &mut [&mut [f32]]) {
    gate.apply(cutoff_hz, low, added);
}
