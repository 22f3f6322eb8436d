//! Output that passes full scale: the warning, and `--no-clip`.

use std::sync::{Mutex, PoisonError};

use basilar_audio::{SampleFormat, Writer};
use shared_dsp::settings::Settings;

use crate::console;

/// Full-scale audio that passes unchanged may go over by a rounding error.
const LEAST_OVER_DB: f32 = 0.005;
/// Where `--no-clip` puts the highest peak: -0.01 dBFS.
const CEILING: f32 = 0.99885;
/// The control that every effect's output level has.
const GAIN_CONTROL: &str = "output-gain";

/// What a pass over the inputs does about the output's level.
#[derive(Clone, Copy)]
pub(super) enum Level<'a> {
    Untouched,
    /// Nothing is written. This falls to the greatest gain at which no output clips.
    Measuring(&'a Mutex<f32>),
    Lowered {
        gain: f32,
    },
}

impl Level<'_> {
    pub(super) fn observe(self, writer: &Writer) {
        let (Self::Measuring(gain), Some(_)) = (self, over_db(writer)) else { return };
        let ceiling = match writer.spec().sample_format {
            // The top step is missing, and dither adds one more.
            SampleFormat::Int(bits) => CEILING.min(1.0 - 2.0 * 0.5f32.powi(bits as i32 - 1)),
            _ => CEILING,
        };
        let mut gain = gain.lock().unwrap_or_else(PoisonError::into_inner);
        *gain = gain.min(ceiling / writer.peak());
    }
}

pub(super) fn warn_of_clipping<S: Settings>(writer: &Writer, settings: &S) {
    let Some(over_db) = over_db(writer) else { return };
    let by_hand = S::control(GAIN_CONTROL).and_then(|gain| {
        let db = ((gain.get(settings) - over_db) * 10.0).floor() / 10.0;
        gain.accepts(db).then(|| format!(" or use --{GAIN_CONTROL} {db:.1}"))
    });
    let lower = format!("add --no-clip{}", by_hand.unwrap_or_default());
    let message = match writer.spec().sample_format {
        SampleFormat::Int(_) => {
            format!("clipped by up to {over_db:.2} dB: {lower}, or write a WAV file with --bits float")
        }
        _ => format!("peaks at +{over_db:.2} dBFS, which floats hold but a player will clip: {lower}"),
    };
    console::warn(writer.path(), message);
}

fn over_db(writer: &Writer) -> Option<f32> {
    Some(20.0 * writer.peak().log10()).filter(|&db| db >= LEAST_OVER_DB)
}
