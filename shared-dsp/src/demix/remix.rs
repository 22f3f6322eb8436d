//! What the demixer does to each frame: separate, turn each source up or down, move it, and put them back together.

use basilar_simd::vectorised;

use super::extract::Extractor;
use super::{MAX_SOURCES, Settings};
use crate::db_to_gain;
use crate::signal::{Phasors, Ramp};
use crate::spatial::{Aligner, Field, Filter, Grid, Place, pan_angle};
use crate::stft::{Complex32, Frame, Framing, Transform};

/// Writes what must be added to the input to get the remix, and then a pair for each source if there are outputs.
pub(super) struct Remix {
    /// For the next frame.
    pub(super) settings: Settings,
    pub(super) aligner: Aligner,
    pub(super) field: Field,
    pub(super) extractor: Extractor,
    faders: [Fader; MAX_SOURCES],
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
    pub(super) fn new(framing: &Framing, settings: &Settings) -> Self {
        let (grid, glide) = (Grid::new(framing), Ramp::per_frame(framing));
        Self {
            settings: *settings,
            extractor: Extractor::new(&grid, framing.hop_seconds()),
            aligner: Aligner::new(framing),
            field: Field::new(grid),
            faders: [Fader { gain: glide, travel: glide, place: Place::default() }; MAX_SOURCES],
            rest_gain: glide,
        }
    }

    pub(super) fn reset(&mut self) {
        self.aligner.reset();
        self.field.reset();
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
        self.aligner.is_correcting() || self.rest_gain.value() != 1.0 || self.active_faders().iter().any(is_touched)
    }
}

impl Transform for Remix {
    fn steps(&self) -> usize {
        3
    }

    fn run_step(&mut self, step: usize, frame: Frame<'_>) {
        match step {
            0 => self.field.measure(self.aligner.process(self.settings.align, frame.inputs)),
            1 => {
                self.extractor.analyse(&self.field, &self.settings);
                self.move_faders();
            }
            _ => {
                render(self, frame.outputs);
                self.aligner.add_correction(frame.inputs, frame.outputs);
            }
        }
    }

    fn wrote_output(&self, channel: usize) -> bool {
        match channel / 2 {
            0 => self.changes_the_mix(),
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
    for (block, cells) in remix.field.grid().blocks().iter().enumerate() {
        remix.extractor.filters(block, filters);
        let mut change = Filter::IDENTITY * (rest_gain - 1.0);
        for (index, (filter, fader)) in filters.iter().zip(&remix.faders).enumerate() {
            let mut faded = *filter * fader.gain.value();
            if fader.travel.value() != 0.0 {
                faded = rotate(&faded, turns[index], fader.place.phases(cells.hz));
            }
            if let Some(stem) = stems.get_mut(index) {
                remix.field.render_pair(block, &faded, stem);
            }
            if changes_the_mix {
                change = change + faded - *filter * rest_gain;
            }
        }
        if changes_the_mix {
            remix.field.render_pair(block, &change, changes);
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
