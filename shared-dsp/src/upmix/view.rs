//! What the upmixer shows an editor.

use super::steering::Steering;
use super::{ALL_SPEAKERS, MAX_SPEAKERS, MAX_TOPS, Role, Settings};
use crate::db_to_gain;
use crate::signal::vector::dot;
use crate::signal::{LANES, Lanes};
use crate::spatial::{Diagnosis, FLOOR_DB, Field, Misalignment, Survey, display_db, display_step};
use crate::stft::Framing;

/// Where a source that is hard left or right is heard at the usual front width, and how much farther at the greatest.
const FRONT_DEGREES: f32 = 30.0;
const WRAP_DEGREES: f32 = 25.0;
/// How far to each side of a loudspeaker its ambience is drawn.
const AMBIENCE_DEGREES: f32 = 45.0;

/// A snapshot of the surround image. Levels are mean squares in dB, where a full-scale sine has -3.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct View {
    /// The level of each output channel at ear height: see [`Speaker::channel`](super::Speaker::channel).
    pub speaker_levels_db: [f32; MAX_SPEAKERS],
    /// The level of each top, in the order of their channels.
    pub top_levels_db: [f32; MAX_TOPS],
    /// The direct sound in each sector around the listener, before solos and the output gain.
    pub direct_db: [f32; Self::SECTORS],
    /// The ambience in each sector, likewise.
    pub ambient_db: [f32; Self::SECTORS],
    /// What kind of stereo the last few seconds were. Mono has no ambience to send behind.
    pub diagnosis: Diagnosis,
    /// What is wrong between the channels of the input, whether or not Align corrects it.
    pub misalignment: Misalignment,
}

impl View {
    /// Equal steps of angle, clockwise from straight behind.
    pub const SECTORS: usize = 120;
    /// The level of silence.
    pub const FLOOR_DB: f32 = FLOOR_DB;

    /// The angle in the middle of a sector: from -180, through 0 straight ahead, with left negative.
    pub fn sector_degrees(sector: usize) -> f32 {
        sector as f32 * 360.0 / Self::SECTORS as f32 - 180.0
    }

    /// The level of any output channel: see [`Speaker::channel`](super::Speaker::channel).
    pub fn level_db(&self, channel: usize) -> f32 {
        self.speaker_levels_db.iter().chain(&self.top_levels_db).nth(channel).copied().unwrap_or(FLOOR_DB)
    }

    fn sector_at(degrees: f32) -> usize {
        ((degrees + 180.0) * (Self::SECTORS as f32 / 360.0) + 0.5) as usize % Self::SECTORS
    }
}

impl Default for View {
    fn default() -> Self {
        Self {
            speaker_levels_db: [FLOOR_DB; MAX_SPEAKERS],
            top_levels_db: [FLOOR_DB; MAX_TOPS],
            direct_db: [FLOOR_DB; Self::SECTORS],
            ambient_db: [FLOOR_DB; Self::SECTORS],
            diagnosis: Diagnosis::default(),
            misalignment: Misalignment::default(),
        }
    }
}

/// The running averages behind a [`View`].
pub(super) struct Viewer {
    sample_rate_hz: u32,
    survey: Survey,
    /// Sums of squares since the last view, and the samples left before metering stops for want of an editor.
    energies: [f32; ALL_SPEAKERS],
    metered_samples: usize,
    samples_to_meter: usize,
    speaker_powers: [f32; ALL_SPEAKERS],
    direct: [f32; View::SECTORS],
    ambient: [f32; View::SECTORS],
}

impl Viewer {
    pub(super) fn new(framing: &Framing, field: &Field) -> Self {
        Self {
            sample_rate_hz: framing.sample_rate_hz(),
            survey: Survey::recent(framing, field),
            energies: [0.0; ALL_SPEAKERS],
            metered_samples: 0,
            samples_to_meter: 0,
            speaker_powers: [0.0; ALL_SPEAKERS],
            direct: [0.0; View::SECTORS],
            ambient: [0.0; View::SECTORS],
        }
    }

    pub(super) fn reset(&mut self) {
        self.survey.reset();
        self.metered_samples = 0;
        self.samples_to_meter = self.sample_rate_hz as usize;
        for powers in [&mut self.energies[..], &mut self.speaker_powers, &mut self.direct, &mut self.ambient] {
            powers.fill(0.0);
        }
    }

    pub(super) fn meter(&mut self, speakers: &[&mut [f32]]) {
        if self.samples_to_meter > 0 {
            for (energy, speaker) in self.energies.iter_mut().zip(speakers) {
                *energy += dot(speaker, speaker);
            }
            self.metered_samples += speakers[0].len();
            self.samples_to_meter = self.samples_to_meter.saturating_sub(speakers[0].len());
        }
    }

    pub(super) fn fill(&mut self, steering: &Steering, view: &mut View) {
        let samples = std::mem::take(&mut self.metered_samples) as f32;
        let step = display_step(samples / self.sample_rate_hz as f32, &mut self.speaker_powers);
        for (power, energy) in self.speaker_powers.iter_mut().zip(&mut self.energies) {
            *power += std::mem::take(energy) * step / samples.max(1.0);
        }
        self.samples_to_meter = self.sample_rate_hz as usize;

        if let Some(seconds) = self.survey.follow(&steering.input.field, |_| {}) {
            display_step(seconds, &mut self.ambient);
            // The scale is to the mean of two channels, and a sector holds their sum.
            let scale = display_step(seconds, &mut self.direct) * 2.0 * self.survey.power_scale();
            let ambient_power = self.add_direct(steering, scale);
            self.add_ambient(&steering.settings, ambient_power);
        }
        display_db(&self.speaker_powers, &mut view.speaker_levels_db);
        display_db(&self.speaker_powers[MAX_SPEAKERS..], &mut view.top_levels_db);
        display_db(&self.direct, &mut view.direct_db);
        display_db(&self.ambient, &mut view.ambient_db);
        view.misalignment = steering.input.aligner.found();
        view.diagnosis = self.survey.diagnosis();
    }

    /// Returns the power that is not direct.
    fn add_direct(&mut self, steering: &Steering, scale: f32) -> f32 {
        let (field, mut ambient) = (&steering.input.field, Lanes::ZERO);
        let degrees_at = degrees_of_pan(&steering.settings);
        for (index, (block, cells)) in field.grid().blocks().iter().zip(field.covariances()).enumerate() {
            let (pans, powers) = (cells.bearing.pans(), cells.power * (scale * block.width() as f32));
            let diffuse = powers * steering.diffuse_share(index);
            ambient += diffuse;
            for lane in 0..LANES {
                self.direct[View::sector_at(degrees_at(pans.0[lane]))] += powers.0[lane] - diffuse.0[lane];
            }
        }
        ambient.sum()
    }

    /// Draws a hump of ambience around each loudspeaker that plays some.
    fn add_ambient(&mut self, settings: &Settings, power: f32) {
        let behind = if settings.has_surrounds() { db_to_gain(settings.surround_level_db) } else { 0.0 };
        let in_front = (1.0 - behind * std::f32::consts::FRAC_1_SQRT_2).max(0.0);
        let rear_speakers = if settings.layout.has(Role::LeftBack) { 4.0 } else { 2.0 };
        let reach = (AMBIENCE_DEGREES / 360.0 * View::SECTORS as f32) as usize;
        for speaker in settings.layout.at_ear_height().speakers() {
            let (Some(degrees), false) = (speaker.angle_degrees, speaker.role == Role::Centre) else { continue };
            let share =
                if degrees.abs() > FRONT_DEGREES { behind * behind / rear_speakers } else { in_front * in_front / 2.0 };
            for step in 0..=2 * reach {
                let height = 1.0 - step.abs_diff(reach) as f32 / reach as f32;
                let sector = (View::sector_at(degrees) + View::SECTORS + step - reach) % View::SECTORS;
                self.ambient[sector] += power * share * height / reach as f32;
            }
        }
    }
}

/// Roughly where a source with a given pan is heard.
fn degrees_of_pan(settings: &Settings) -> impl Fn(f32) -> f32 {
    let (widest_degrees, widest_pan) = if settings.is_steered() {
        let width = settings.front_width_percent / 100.0;
        let wrap = if settings.has_surrounds() { (width - 1.0).max(0.0) } else { 0.0 };
        (FRONT_DEGREES * width.min(1.0) + WRAP_DEGREES * wrap, 100.0)
    } else {
        let angles = settings.layout.at_ear_height().speakers().iter().filter_map(|speaker| speaker.angle_degrees);
        let steps = angles.clone().count() as f32 - 1.0;
        let outermost_index = (0.5 - settings.index_spacing_percent / 100.0 * steps / 2.0).max(0.0);
        (angles.fold(0.0, f32::max), crate::spatial::index_to_pan(outermost_index))
    };
    move |pan| widest_degrees * (pan / widest_pan).clamp(-1.0, 1.0)
}
