//! What the demixer shows an editor.

use basilar_simd::vectorised;

use super::MAX_SOURCES;
use super::extract::Extractor;
use crate::signal::{LANES, Lanes, LogAxis, one_by_one};
use crate::spatial::{Diagnosis, FLOOR_DB, Field, Filter, Input, Misalignment, Survey, display_db, display_step};
use crate::stft::Framing;

const AXIS_HZ: LogAxis = LogAxis::new(40.0, 20_000.0);

/// A snapshot of the input's stereo image. Levels are mean squares in dB, where a full-scale sine in both channels
/// has -3.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct View {
    /// The energy over frequency (rows, lowest first) and pan (columns, leftmost first).
    pub energy_db: [[f32; Self::COLUMNS]; Self::ROWS],
    /// The voice's part of that energy, while it is in use.
    pub voice_energy_db: [[f32; Self::COLUMNS]; Self::ROWS],
    /// The level of the voice before its gain, mute and solo.
    pub voice_level_db: f32,
    /// The level of each source before its gain, mute and solo. Unused ones are at the floor.
    pub source_levels_db: [f32; MAX_SOURCES],
    /// What kind of stereo the last few seconds were.
    pub diagnosis: Diagnosis,
    /// What is wrong between the channels of the input, whether or not Align corrects it.
    pub misalignment: Misalignment,
}

impl View {
    /// Steps of log frequency from 40 Hz to 20 kHz.
    pub const ROWS: usize = 54;
    /// Steps of pan from hard left to hard right.
    pub const COLUMNS: usize = 81;
    /// The level of silence.
    pub const FLOOR_DB: f32 = FLOOR_DB;

    /// The frequency in the middle of a row.
    pub fn row_hz(row: usize) -> f32 {
        AXIS_HZ.point(row, Self::ROWS)
    }

    /// The row, with its fraction, at which a frequency lies.
    pub fn row_at(hz: f32) -> f32 {
        AXIS_HZ.position_of(hz) * (Self::ROWS - 1) as f32
    }

    /// The pan in the middle of a column.
    pub fn column_pan(column: usize) -> f32 {
        column as f32 * 200.0 / (Self::COLUMNS - 1) as f32 - 100.0
    }

    /// The column, with its fraction, at which a pan lies.
    pub fn column_at(pan: f32) -> f32 {
        (pan + 100.0) / 200.0 * (Self::COLUMNS - 1) as f32
    }
}

impl Default for View {
    fn default() -> Self {
        Self {
            energy_db: [[FLOOR_DB; Self::COLUMNS]; Self::ROWS],
            voice_energy_db: [[FLOOR_DB; Self::COLUMNS]; Self::ROWS],
            voice_level_db: FLOOR_DB,
            source_levels_db: [FLOOR_DB; MAX_SOURCES],
            diagnosis: Diagnosis::default(),
            misalignment: Misalignment::default(),
        }
    }
}

/// The running averages behind a [`View`].
pub(super) struct Viewer {
    survey: Survey,
    /// For each cell, the first and the last row that it covers: low cells are wider than rows.
    rows: Vec<[usize; 2]>,
    energies: Vec<[f32; View::COLUMNS]>,
    voice_energies: Vec<[f32; View::COLUMNS]>,
    /// Of the sources, and then of the voice.
    powers: [f32; MAX_SOURCES + 1],
}

impl Viewer {
    pub(super) fn new(framing: &Framing, field: &Field) -> Self {
        let rows_of = |hz: f32| {
            let [from, to] = [-0.5, 0.5].map(|edge| View::row_at((hz + edge * framing.bin_width_hz()).max(1.0)));
            let nearest = View::row_at(hz.max(1.0)).round();
            [from.ceil().min(nearest), to.floor().max(nearest)].map(|row| (row as usize).min(View::ROWS - 1))
        };
        Self {
            survey: Survey::recent(framing, field),
            rows: field.grid().blocks().iter().flat_map(|block| block.hz.0).map(rows_of).collect(),
            energies: vec![[0.0; View::COLUMNS]; View::ROWS],
            voice_energies: vec![[0.0; View::COLUMNS]; View::ROWS],
            powers: [0.0; MAX_SOURCES + 1],
        }
    }

    pub(super) fn reset(&mut self) {
        self.survey.reset();
        self.energies.as_flattened_mut().fill(0.0);
        self.voice_energies.as_flattened_mut().fill(0.0);
        self.powers.fill(0.0);
    }

    pub(super) fn fill(&mut self, input: &Input, extractor: &Extractor, view: &mut View) {
        if let Some(seconds) = self.survey.follow(&input.field, |_| {}) {
            let step = display_step(seconds, self.energies.as_flattened_mut()) * self.survey.power_scale();
            display_step(seconds, self.voice_energies.as_flattened_mut());
            display_step(seconds, &mut self.powers);
            self.add_energies(input, step);
            for (mean, power) in self.powers.iter_mut().zip(source_powers(input.rest(), extractor)) {
                *mean += power * step;
            }
        }
        display_db(self.energies.as_flattened(), view.energy_db.as_flattened_mut());
        display_db(self.voice_energies.as_flattened(), view.voice_energy_db.as_flattened_mut());
        display_db(&self.powers, &mut view.source_levels_db);
        display_db(&self.powers[MAX_SOURCES..], std::slice::from_mut(&mut view.voice_level_db));
        view.diagnosis = self.survey.diagnosis();
    }

    fn add_energies(&mut self, input: &Input, scale: f32) {
        let blocks = input.field.grid().blocks().iter().zip(input.field.covariances());
        for (index, ((block, cells), rows)) in blocks.zip(self.rows.chunks_exact(LANES)).enumerate() {
            let (pans, scale) = (cells.bearing.pans(), scale * block.width() as f32);
            let add = |powers: Lanes, energies: &mut [[f32; View::COLUMNS]]| {
                for (lane, &[first, last]) in rows.iter().enumerate() {
                    let column = ((View::column_at(pans.0[lane]) + 0.5) as usize).min(View::COLUMNS - 1);
                    for row in &mut energies[first..=last] {
                        row[column] += powers.0[lane] / (1 + last - first) as f32;
                    }
                }
            };
            add(cells.power * scale, &mut self.energies);
            if let Some(voice) = input.voice() {
                let powers = voice[index].power(cells) * scale;
                add(powers, &mut self.voice_energies);
                self.powers[MAX_SOURCES] += powers.sum();
            }
        }
    }
}

#[vectorised]
fn source_powers(field: &Field, extractor: &Extractor) -> [f32; MAX_SOURCES] {
    let (mut filters, mut powers) = ([Filter::SILENT; MAX_SOURCES], [Lanes::ZERO; MAX_SOURCES]);
    let filters = &mut filters[..extractor.count()];
    if !filters.is_empty() {
        for (index, (block, cells)) in field.grid().blocks().iter().zip(field.covariances()).enumerate() {
            extractor.filters(index, filters);
            for (power, filter) in one_by_one(powers.iter_mut().zip(&*filters)) {
                *power += filter.power(cells) * block.width() as f32;
            }
        }
    }
    powers.map(Lanes::sum)
}
