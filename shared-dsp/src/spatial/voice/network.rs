//! The song network, shown the mid and the side of a pair of spectra.

use basilar_simd::vectorised;

use crate::network::{Listener, Model, PerBand, Probe};
use crate::stft::{Complex32, Framing};

pub(super) struct SongNetwork {
    /// Padded with silence to the network's highest band.
    mid_and_side: [Vec<Complex32>; 2],
    probe: Probe,
    listener: Listener,
}

impl SongNetwork {
    pub(super) fn new(model: &'static Model, framing: &Framing) -> Self {
        Self {
            mid_and_side: [(); 2].map(|()| vec![Complex32::ZERO; model.bands.bins() + 1]),
            probe: Probe::new(model, framing),
            listener: Listener::new(model, framing.hop_seconds()),
        }
    }

    pub(super) fn reset(&mut self) {
        self.probe.reset();
        self.listener.reset();
    }

    /// Takes the left and right spectra of a frame. Each of the [`steps`](Self::steps) must follow, in order.
    pub(super) fn measure(&mut self, spectra: &[Box<[Complex32]>]) {
        let [mid, side] = &mut self.mid_and_side;
        write_mid_and_side(&spectra[0], &spectra[1], mid, side);
        self.probe.measure_stereo(mid, side);
    }

    pub(super) fn steps(&self) -> usize {
        1 + self.listener.stages()
    }

    pub(super) fn run_step(&mut self, step: usize) {
        match step.checked_sub(1) {
            None => self.listener.hear(&self.probe.measures),
            Some(stage) => self.listener.run_stage(stage),
        }
    }

    /// The log odds of the mid and of the side, and in Live their slopes.
    pub(super) fn answer(&self) -> Option<&[PerBand]> {
        self.listener.answer()
    }
}

#[vectorised]
fn write_mid_and_side(left: &[Complex32], right: &[Complex32], mid: &mut [Complex32], side: &mut [Complex32]) {
    for ((mid, side), (left, right)) in mid.iter_mut().zip(side).zip(left.iter().zip(right)) {
        (*mid, *side) = ((left + right) * 0.5, (left - right) * 0.5);
    }
}
