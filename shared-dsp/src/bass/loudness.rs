//! The gain at which a note's harmonics make up the loudness that the speaker loses. The paper leaves this open.

use super::{HARMONICS, Settings};
use crate::db_to_gain;

/// Every fundamental is taken to play this loud. A level read from the signal would change the timbre with the fader.
const NOTE_DB_SPL: f32 = 85.0;
const GAIN_RANGE_DB: (f32, f32) = (-24.0, 18.0);

/// ISO 226:2003, table 1, in third octaves from 20 Hz: the exponent of loudness, the ear's transfer in dB, and the
/// threshold of hearing in dB SPL.
const CONTOUR_TERMS: [[f32; 3]; 20] = [
    [0.532, -31.6, 78.5],
    [0.506, -27.2, 68.7],
    [0.480, -23.0, 59.5],
    [0.455, -19.1, 51.1],
    [0.432, -15.9, 44.0],
    [0.409, -13.0, 37.5],
    [0.387, -10.3, 31.5],
    [0.367, -8.1, 26.5],
    [0.349, -6.2, 22.1],
    [0.330, -4.5, 17.9],
    [0.315, -3.1, 14.4],
    [0.301, -2.0, 11.4],
    [0.288, -1.1, 8.6],
    [0.276, -0.4, 6.2],
    [0.267, 0.0, 4.4],
    [0.259, 0.3, 3.0],
    [0.253, 0.5, 2.2],
    [0.250, 0.0, 2.4],
    [0.246, -2.7, 3.5],
    [0.244, -4.1, 1.7],
];

/// ISO 226's formula at one frequency, solved for the 1 kHz tone that is as loud.
struct Contour {
    exponent: f32,
    transfer_db: f32,
    threshold_term: f32,
}

impl Contour {
    fn at(hz: f32) -> Self {
        let position = (10.0 * (hz / 20.0).log10()).clamp(0.0, CONTOUR_TERMS.len() as f32 - 1.001);
        let (below, above) = (CONTOUR_TERMS[position as usize], CONTOUR_TERMS[position as usize + 1]);
        let [exponent, transfer_db, threshold_db] =
            [0, 1, 2].map(|term| below[term] + position.fract() * (above[term] - below[term]));
        let contour = Self { exponent, transfer_db, threshold_term: 0.0 };
        Self { threshold_term: contour.term(threshold_db), ..contour }
    }

    fn term(&self, db_spl: f32) -> f32 {
        (self.exponent * (db_spl + self.transfer_db - 94.0) * (std::f32::consts::LN_10 / 10.0)).exp()
    }

    /// The power of the 1 kHz tone that is as loud as a tone at `db_spl`: ten to a tenth of its phons.
    fn equal_power(&self, db_spl: f32) -> f32 {
        ((self.term(db_spl) - self.threshold_term) / 4.47e-3 + 1.15).max(0.0).powi(4)
    }
}

/// The gain on `weights` at which the note is as loud on the small speaker as its fundamental is on a large one.
/// The harmonics lie within a few critical bands, so their powers are added, and not their loudnesses.
pub(super) fn matching_gain(settings: &Settings, note_hz: f32, weights: &[f32; HARMONICS]) -> f32 {
    let fundamental = Contour::at(note_hz);
    let lost = fundamental.equal_power(NOTE_DB_SPL)
        - fundamental.equal_power(NOTE_DB_SPL + settings.speaker_response_db(note_hz));
    let harmonics: [(Contour, f32); HARMONICS] = std::array::from_fn(|index| {
        let hz = (index + 2) as f32 * note_hz;
        (Contour::at(hz), NOTE_DB_SPL + 20.0 * weights[index].log10() + settings.speaker_response_db(hz))
    });
    let mut gain_db = 0.0;
    for _ in 0..3 {
        let heard: f32 = harmonics.iter().map(|(contour, db_spl)| contour.equal_power(db_spl + gain_db)).sum();
        // Down here a decibel is worth about 1.4 phons.
        let shortfall_phon = 10.0 * (lost.max(1.0) / heard.max(1.0)).log10();
        gain_db = (gain_db + shortfall_phon / 1.4).clamp(GAIN_RANGE_DB.0, GAIN_RANGE_DB.1);
    }
    db_to_gain(gain_db)
}
