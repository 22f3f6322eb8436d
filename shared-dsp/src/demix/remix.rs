//! What the demixer does to each frame: separate, turn each source up or down, move it, and put them back together.

use basilar_simd::vectorised;

use super::extract::Extractor;
use super::{MAX_SOURCES, Settings};
use crate::signal::{Phasors, Ramp, one_by_one};
use crate::spatial::{Filter, Input, Place, pan_angle};
use crate::stft::{Complex32, Frame, Framing, Transform};
use crate::{Error, Latency, db_to_gain};

/// After those of the sources.
const VOICE_STEM: usize = MAX_SOURCES;

/// Writes what must be added to the input to get the remix, and then a pair for each source and for the voice, as far
/// as there are outputs.
pub(super) struct Remix {
    /// For the next frame.
    pub(super) settings: Settings,
    pub(super) input: Input,
    pub(super) extractor: Extractor,
    faders: [Fader; MAX_SOURCES],
    voice_gain: Ramp,
    /// The gain on what belongs to no source.
    rest_gain: Ramp,
}

#[derive(Clone, Copy)]
struct Fader {
    gain: Ramp,
    /// How far the source is moved to the right.
    travel: Ramp,
    place: Place,
}

impl Remix {
    pub(super) fn new(framing: &Framing, latency: Latency, settings: &Settings) -> Result<Self, Error> {
        let (input, glide) = (Input::new(framing, latency)?, Ramp::per_frame(framing));
        Ok(Self {
            settings: *settings,
            extractor: Extractor::new(input.field.grid(), framing.hop_seconds()),
            input,
            faders: [Fader { gain: glide, travel: glide, place: Place::default() }; MAX_SOURCES],
            voice_gain: glide,
            rest_gain: glide,
        })
    }

    pub(super) fn reset(&mut self) {
        self.input.reset();
        self.voice_gain.reset();
        self.extractor.reset();
        self.rest_gain.reset();
        for fader in &mut self.faders {
            fader.gain.reset();
            fader.travel.reset();
        }
    }

    fn move_faders(&mut self) {
        let settings = &self.settings;
        let gain_if = |is_heard: bool, db: f32| if is_heard { db_to_gain(db + settings.output_gain_db) } else { 0.0 };
        self.rest_gain.step_to(gain_if(!settings.has_solo(), 0.0));
        self.voice_gain.step_to(gain_if(settings.is_voice_heard(), settings.voice.gain_db));
        for (index, (fader, source)) in self.faders.iter_mut().zip(&settings.sources).enumerate() {
            fader.gain.step_to(gain_if(settings.is_heard(index), source.gain_db));
            fader.travel.step_to(if source.moved { source.new_pan - source.position } else { 0.0 });
            fader.place = settings.place(source);
        }
    }

    fn active_faders(&self) -> &[Fader] {
        &self.faders[..self.extractor.count()]
    }

    fn changes_the_mix(&self) -> bool {
        let is_touched = |fader: &Fader| fader.gain.value() != 1.0 || fader.travel.value() != 0.0;
        self.input.aligner.is_correcting()
            || (self.input.voice().is_some() && self.voice_gain.value() != 1.0)
            || self.rest_gain.value() != 1.0
            || self.active_faders().iter().any(is_touched)
    }
}

impl Transform for Remix {
    fn steps(&self) -> usize {
        self.input.steps() + 2
    }

    fn run_step(&mut self, step: usize, frame: Frame<'_>) {
        match step.checked_sub(self.input.steps()) {
            None => {
                self.input.run_step(step, frame.inputs, self.settings.align, self.settings.voice.is_in_use().into())
            }
            Some(0) => {
                self.extractor.analyse(self.input.rest(), &self.settings);
                self.move_faders();
            }
            Some(_) => {
                render(self, frame.outputs);
                self.input.aligner.add_correction(frame.inputs, frame.outputs);
            }
        }
    }

    fn wrote_output(&self, channel: usize) -> bool {
        match channel / 2 {
            0 => self.changes_the_mix(),
            pair if pair - 1 == VOICE_STEM => self.input.voice().is_some() && self.voice_gain.value() != 0.0,
            pair => self.active_faders().get(pair - 1).is_some_and(|fader| fader.gain.value() != 0.0),
        }
    }
}

#[vectorised]
fn render(remix: &Remix, outputs: &mut [Box<[Complex32]>]) {
    let Some((changes, stems)) = outputs.as_chunks_mut::<2>().0.split_first_mut() else { return };
    let (changes_the_mix, rest_gain) = (remix.changes_the_mix(), remix.rest_gain.value());
    if !changes_the_mix && stems.is_empty() {
        return;
    }
    let turns = remix.faders.map(|fader| pan_angle(fader.travel.value()).sin_cos());
    let mut filters = [Filter::SILENT; MAX_SOURCES];
    let filters = &mut filters[..remix.extractor.count()];
    let (field, voice_gain) = (&remix.input.field, remix.voice_gain.value());
    for (block, cells) in field.grid().blocks().iter().enumerate() {
        remix.extractor.filters(block, filters);
        let mut change = Filter::IDENTITY * (rest_gain - 1.0);
        if let Some(voice) = remix.input.voice() {
            let (voice, rest) = (voice[block], Filter::IDENTITY - voice[block]);
            for filter in one_by_one(filters.iter_mut()) {
                *filter = filter.after(&rest);
            }
            if let Some(stem) = stems.get_mut(VOICE_STEM) {
                field.render_pair(block, &(voice * voice_gain), stem);
            }
            change = change + voice * (voice_gain - rest_gain);
        }
        for (index, (filter, fader)) in filters.iter().zip(&remix.faders).enumerate() {
            let mut faded = *filter * fader.gain.value();
            if fader.travel.value() != 0.0 {
                faded = rotate(&faded, turns[index], fader.place.phases(cells.hz));
            }
            if let Some(stem) = stems.get_mut(index) {
                field.render_pair(block, &faded, stem);
            }
            if changes_the_mix {
                change = change + faded - *filter * rest_gain;
            }
        }
        if changes_the_mix {
            field.render_pair(block, &change, changes);
        }
    }
}

/// Turns a source's image towards the right, keeping its power and the delay between its channels.
#[inline(always)]
fn rotate(image: &Filter, (sin, cos): (f32, f32), phases: Phasors) -> Filter {
    Filter {
        left: image.left * cos - image.right.turned(phases) * sin,
        right: image.right * cos + image.left.turned(phases.conj()) * sin,
    }
}
