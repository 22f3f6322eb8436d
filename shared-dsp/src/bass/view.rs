use arrayvec::ArrayVec;

use super::math::cubic;
use super::voice::Voice;
use super::{HARMONICS, MAX_PARTIALS};
use crate::db_to_gain;
use crate::signal::LogAxis;
use crate::stft::Complex32;

/// The level that stands for silence.
const FLOOR_DB: f32 = -120.0;
const AXIS_HZ: LogAxis = LogAxis::new(20.0, 1200.0);
/// A note whose harmonics are faded further than this is not shown.
const LEAST_PRESENCE: f32 = 0.25;

/// A sine, at the level of its louder channel.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tone {
    /// Its frequency.
    pub hz: f32,
    /// Its level in dBFS, where a full-scale sine is 0.
    pub level_db: f32,
}

impl Tone {
    fn coincides(&self, other: &Self) -> bool {
        (self.hz / other.hz - 1.0).abs() < 0.03
    }
}

/// A low note that was found, and what it was given.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Note {
    /// The tone in the input.
    pub fundamental: Tone,
    /// The added tones, at 2 to 6 times its frequency.
    pub harmonics: [Tone; HARMONICS],
}

impl Note {
    /// A note's own overtone under the cutoff gets harmonics too, but is not another note.
    fn absorb(&mut self, overtone: &Self) {
        for tone in &mut self.harmonics {
            if let Some(same) = overtone.harmonics.iter().find(|other| other.coincides(tone)) {
                tone.level_db = amplitude_db(db_to_gain(tone.level_db) + db_to_gain(same.level_db));
            }
        }
    }
}

/// What the virtual bass hears and adds. Levels are taken ahead of Mix, the low cut and Output.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct View {
    /// The spectrum of the input in dBFS, down to -120, at the frequencies of [`View::point_hz`].
    pub input_db: [f32; Self::POINTS],
    /// The spectrum of what is added, likewise.
    pub added_db: [f32; Self::POINTS],
    notes: ArrayVec<Note, MAX_PARTIALS>,
}

impl Default for View {
    fn default() -> Self {
        Self { input_db: [FLOOR_DB; Self::POINTS], added_db: [FLOOR_DB; Self::POINTS], notes: ArrayVec::new() }
    }
}

impl View {
    /// The number of points in a spectrum.
    pub const POINTS: usize = 256;

    /// The frequency of a point. They run from 20 Hz to 1.2 kHz in equal ratios.
    pub fn point_hz(point: usize) -> f32 {
        AXIS_HZ.point(point, Self::POINTS)
    }

    /// The notes that are getting harmonics, lowest first.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// Takes in the spectra of Hann frames, one for each channel, and the voices of the same moment.
    pub(super) fn show(
        &mut self,
        input: &[Box<[Complex32]>],
        added: &[Box<[Complex32]>],
        bin_hz: f32,
        voices: &[Voice],
    ) {
        draw_spectrum(input, bin_hz, &mut self.input_db);
        draw_spectrum(added, bin_hz, &mut self.added_db);
        self.notes.clear();
        for voice in voices.iter().filter(|voice| voice.presence >= LEAST_PRESENCE) {
            let tone = |order: usize, gain: f32| Tone {
                hz: order as f32 * voice.hz,
                level_db: amplitude_db(gain * voice.amplitude),
            };
            let found =
                Note { fundamental: tone(1, 1.0), harmonics: std::array::from_fn(|i| tone(i + 2, voice.gains[i])) };
            match self
                .notes
                .iter_mut()
                .find(|note| note.harmonics.iter().any(|tone| tone.coincides(&found.fundamental)))
            {
                Some(note) => note.absorb(&found),
                None => self.notes.push(found),
            }
        }
    }
}

fn amplitude_db(amplitude: f32) -> f32 {
    (20.0 * amplitude.log10()).max(FLOOR_DB)
}

fn draw_spectrum(spectra: &[Box<[Complex32]>], bin_hz: f32, levels_db: &mut [f32]) {
    let full_scale = (spectra[0].len() - 1) as f32 / 2.0;
    let magnitude = |bin: usize| spectra.iter().map(|spectrum| spectrum[bin].norm_sqr()).fold(0.0, f32::max).sqrt();
    for (point, level_db) in levels_db.iter_mut().enumerate() {
        let [position, next] = [point, point + 1].map(|point| View::point_hz(point) / bin_hz);
        let bin = position as usize;
        let between = cubic([bin - 1, bin, bin + 1, bin + 2].map(magnitude), position.fract());
        // Where the points are sparser than the bins, a peak between two must not be missed.
        let skipped = (bin + 1..next as usize).map(magnitude);
        *level_db = amplitude_db(skipped.fold(between, f32::max) / full_scale);
    }
}
