//! Studio: the paper's system (its figure 5) on the STFT of the low band.

mod gate;
mod harmonics;
mod separation;

use gate::Gate;
use harmonics::Generator;
use separation::Separation;

use super::partials::{Analysis, shift_by_half_a_frame};
use super::voice::{Voices, highest_note_hz};
use super::{LONG_FRAME_SECONDS, Settings, View};
use crate::Error;
use crate::stft::{Complex32, Frame, Framing, Stft, Transform};

const OVERLAP: usize = 4;

/// Turns the low band into what is to be added to it, one frame later.
pub(super) struct Studio {
    stft: Stft,
    enhancer: Enhancer,
    gate: Gate,
}

impl Studio {
    pub(super) fn new(low_rate_hz: f32, channels: usize, settings: &Settings) -> Result<Self, Error> {
        // A frame is so little work at this rate that it need not be spread over a hop.
        let framing = Framing::symmetric(low_rate_hz as u32, LONG_FRAME_SECONDS, OVERLAP)?;
        let analysis = Analysis::new(low_rate_hz, framing.frame_len(), channels);
        let enhancer = Enhancer {
            settings: *settings,
            separation: Separation::new(&framing, channels),
            voices: Voices::new(low_rate_hz, framing.hop_len()),
            generator: Generator::new(),
            added: vec![vec![Complex32::ZERO; framing.bins()].into(); channels],
            analysis,
        };
        let gate = Gate::new(low_rate_hz, framing.latency_samples());
        Ok(Self { stft: Stft::new(&framing, channels, channels), enhancer, gate })
    }

    /// In low-rate samples.
    pub(super) fn latency_samples(&self) -> usize {
        self.stft.framing().latency_samples()
    }

    pub(super) fn set_settings(&mut self, settings: &Settings) {
        self.enhancer.settings = *settings;
    }

    pub(super) fn process(&mut self, low: &[&[f32]], added: &mut [&mut [f32]]) {
        self.stft.process(low, added, &mut self.enhancer);
        self.gate.process(self.enhancer.settings.cutoff_hz, low, added);
    }

    pub(super) fn reset(&mut self) {
        self.stft.reset();
        self.gate.reset();
        self.enhancer.separation.reset();
        self.enhancer.voices.reset();
        self.enhancer.added.iter_mut().for_each(|added| added.fill(Complex32::ZERO));
    }

    pub(super) fn fill_view(&self, view: &mut View) {
        let Enhancer { added, analysis, voices, .. } = &self.enhancer;
        view.show(self.stft.input_spectra(), added, analysis.bin_hz, &voices.current);
    }
}

/// What is done to each frame.
struct Enhancer {
    settings: Settings,
    analysis: Analysis,
    separation: Separation,
    voices: Voices,
    generator: Generator,
    /// The spectra to be added, kept for the view.
    added: Vec<Box<[Complex32]>>,
}

impl Transform for Enhancer {
    fn run_step(&mut self, _step: usize, frame: Frame<'_>) {
        let Self { settings, analysis, separation, voices, generator, added } = self;
        analysis.update(separation.update(frame.inputs, settings), highest_note_hz(settings));
        voices.update(analysis, settings, |_| 1.0);
        for (channel, (added, output)) in added.iter_mut().zip(frame.outputs).enumerate() {
            added.fill(Complex32::ZERO);
            for voice in &mut voices.current {
                generator.add_harmonics(analysis, voice, channel, added);
            }
            shift_by_half_a_frame(added, analysis.magnitudes.len() as f32 / 2.0, output);
            output[analysis.magnitudes.len()] = Complex32::ZERO;
            separation.add_punch(&frame.inputs[channel], settings, output);
            added.copy_from_slice(output);
        }
    }
}
