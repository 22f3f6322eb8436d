//! What both effects do to a frame first: align the channels, measure them, and part the voice from the rest.

use super::voice::{Masks, VoiceFilter};
use super::{Aligner, Field, Filter, Grid};
use crate::signal::LANES;
use crate::stft::{Complex32, Framing};
use crate::{Error, Latency, Ramp};

/// The network listens on for this long after its last use, so that switching back and forth never finds it cold.
const STANDBY_SECONDS: f32 = 10.0;

pub(crate) struct Input {
    pub(crate) aligner: Aligner,
    /// The aligned input.
    pub(crate) field: Field,
    masks: Masks,
    voice: VoiceFilter,
    without_voice: Field,
    /// How much of the voice is taken out.
    amount: Ramp,
    hop_seconds: f32,
    standby_seconds: f32,
    /// Whether the network hears the frame in hand.
    is_listening: bool,
    /// Nothing has been heard since the last reset.
    is_fresh: bool,
}

impl Input {
    pub(crate) fn new(framing: &Framing, latency: Latency) -> Result<Self, Error> {
        let grid = Grid::new(framing);
        Ok(Self {
            aligner: Aligner::new(framing),
            masks: Masks::new(framing, latency, grid.layer_count() * LANES)?,
            voice: VoiceFilter::new(grid.blocks().len(), framing.hop_seconds()),
            field: Field::new(grid),
            without_voice: Field::new(Grid::new(framing)),
            amount: Ramp::per_frame(framing),
            hop_seconds: framing.hop_seconds(),
            standby_seconds: 0.0,
            is_listening: false,
            is_fresh: true,
        })
    }

    pub(crate) fn reset(&mut self) {
        self.aligner.reset();
        self.field.reset();
        self.amount.reset();
        (self.standby_seconds, self.is_listening, self.is_fresh) = (0.0, false, true);
    }

    /// Takes the samples that the STFT is about to take, which must not reach past the end of its hop.
    pub(crate) fn listen(&mut self, input: &[&[f32]], wants_voice: bool) {
        if std::mem::take(&mut self.is_fresh) && wants_voice {
            self.start_listening();
        }
        if self.is_listening {
            self.masks.listen(input, self.aligner.correction());
        }
    }

    pub(crate) fn steps(&self) -> usize {
        2 + self.masks.steps()
    }

    /// One part of the work on a frame. `voice_amount` is how much of the voice to take out, from 0 to 1.
    pub(crate) fn run_step(&mut self, step: usize, spectra: &[Box<[Complex32]>], align: bool, voice_amount: f32) {
        if step == 0 {
            let aligned = self.aligner.process(align, spectra);
            self.field.measure(aligned);
            if self.is_listening {
                self.masks.measure(aligned);
            }
        } else if step + 1 == self.steps() {
            self.part_voice(voice_amount);
        } else if self.is_listening {
            self.masks.run_step(step - 1);
        }
    }

    /// What takes the voice out of each block of the latest frame, unless none was taken.
    #[inline(always)]
    pub(crate) fn voice(&self) -> Option<&[Filter]> {
        (self.voice_amount() > 0.0).then(|| self.voice.filters())
    }

    #[inline(always)]
    pub(crate) fn voice_amount(&self) -> f32 {
        if self.is_listening { self.amount.value() } else { 0.0 }
    }

    /// The field less [`voice`](Self::voice). A filter that is made for it goes [`after`](Filter::after) that is taken.
    #[inline(always)]
    pub(crate) fn rest(&self) -> &Field {
        if self.voice().is_some() { &self.without_voice } else { &self.field }
    }

    fn part_voice(&mut self, wanted: f32) {
        self.amount.step_to(if self.is_listening { wanted } else { 0.0 });
        self.standby_seconds = if wanted > 0.0 { STANDBY_SECONDS } else { self.standby_seconds - self.hop_seconds };
        if self.voice().is_some() {
            self.voice.update(&self.field, self.masks.gains(), self.amount.value());
            self.without_voice.measure_rest(&self.field, self.voice.filters());
        } else if wanted > 0.0 && !self.is_listening {
            self.start_listening();
        } else if self.standby_seconds <= 0.0 {
            (self.is_listening, self.standby_seconds) = (false, 0.0);
        }
    }

    fn start_listening(&mut self) {
        self.masks.reset();
        self.voice.reset();
        self.is_listening = true;
    }
}
