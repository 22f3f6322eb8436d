use std::sync::LazyLock;

use super::{CURVE_POINTS, CurvePoint};
use crate::Latency;
use crate::settings::{self, Choice, Control, Preset, Unit};

pub(super) const MAX_REDUCTION_DB: f32 = 40.0;

/// The rule that turns the noise estimate into gains.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// A gain for each bin, with a running correction of the profile's level. It sounds best.
    #[default]
    Auto,
    /// The perceptual filter of Eom et al.: one gain for each critical band.
    Pf,
    /// Their adaptive perceptual filter, which applies it again to what is left.
    Apf,
}

impl Choice for Method {
    const OPTIONS: &[(Self, &str, &str)] =
        &[(Self::Auto, "auto", "Auto"), (Self::Pf, "pf", "PF"), (Self::Apf, "apf", "APF")];
}

/// The denoiser's controls.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// Keeps speech and singing and turns down everything else, steady or not.
    pub voice: bool,
    /// How far noise alone is turned down.
    pub reduction_db: f32,
    /// Added to the noise estimate: more of the sound then counts as noise.
    pub sensitivity_db: f32,
    /// How slowly gains fall, and how much they are evened out over frequency.
    pub smoothing_percent: f32,
    /// At 100, channels whose floors are alike get the same gains.
    pub stereo_link_percent: f32,
    /// Plays what is removed, in place of what is kept.
    pub listen: bool,
    /// The share of the processed sound in the output.
    pub mix_percent: f32,
    /// The last gain.
    pub output_gain_db: f32,
    /// The rule for the gains.
    pub method: Method,
    /// Changes to the reduction over frequency: see [`reduction_curve`](Self::reduction_curve).
    pub curve: [CurvePoint; CURVE_POINTS],
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            voice: false,
            reduction_db: 12.0,
            sensitivity_db: 0.0,
            smoothing_percent: 20.0,
            stereo_link_percent: 100.0,
            listen: false,
            mix_percent: 100.0,
            output_gain_db: 0.0,
            method: Method::Auto,
            curve: [80.0, 300.0, 1000.0, 3500.0, 10_000.0]
                .map(|frequency_hz| CurvePoint { frequency_hz, offset_db: 0.0 }),
        }
    }
}

impl settings::Settings for Settings {
    const EFFECT: &str = "denoise";

    fn controls() -> &'static [Control<Self>] {
        static CONTROLS: LazyLock<Vec<Control<Settings>>> = LazyLock::new(|| {
            let points = (0..CURVE_POINTS).flat_map(point_controls);
            // Last, since some hosts store a parameter's place in the list.
            main_controls().into_iter().chain(points).chain([voice_control()]).collect()
        });
        &CONTROLS
    }

    fn factory_presets() -> Vec<Preset<Self>> {
        let preset = |name, reduction_db, sensitivity_db, smoothing_percent, offsets_db: [f32; CURVE_POINTS]| {
            let mut settings = Self { reduction_db, sensitivity_db, smoothing_percent, ..Self::default() };
            settings.curve.iter_mut().zip(offsets_db).for_each(|(point, offset_db)| point.offset_db = offset_db);
            Preset::new(name, settings)
        };
        let for_voice = |preset: Preset<Self>| Preset::new(preset.name, Self { voice: true, ..preset.settings });
        vec![
            preset("Gentle", 6.0, -1.0, 40.0, [0.0; CURVE_POINTS]),
            preset("Dialogue", 18.0, 0.0, 30.0, [6.0, 0.0, 0.0, 0.0, 0.0]),
            preset("Tape Hiss", 15.0, 0.0, 30.0, [-15.0, -12.0, -6.0, 0.0, 3.0]),
            preset("Hum and Rumble", 24.0, 1.0, 20.0, [6.0, 0.0, -12.0, -24.0, -24.0]),
            preset("Rescue", 30.0, 3.0, 50.0, [0.0; CURVE_POINTS]),
            for_voice(preset("Podcast", 30.0, 0.0, 20.0, [10.0, 0.0, 0.0, 0.0, 0.0])),
            for_voice(preset("Stage Microphone", 15.0, -2.0, 60.0, [9.0, 0.0, 0.0, 0.0, 0.0])),
        ]
    }
}

type DenoiseControl = Control<Settings>;

fn main_controls() -> [DenoiseControl; 8] {
    let percent = || 0.0..=100.0;
    [
        DenoiseControl::number("reduction", "Reduction", Unit::Db, 0.0..=MAX_REDUCTION_DB, |s| &mut s.reduction_db)
            .with_help("How far the noise is turned down where nothing else is heard."),
        DenoiseControl::number("sensitivity", "Sensitivity", Unit::Db, -12.0..=12.0, |s| &mut s.sensitivity_db)
            .with_help("Raise it to count more of the sound as noise, lower it to keep more quiet detail."),
        DenoiseControl::number("smoothing", "Smoothing", Unit::Percent, percent(), |s| &mut s.smoothing_percent)
            .with_help("Raise it for longer tails and a calmer sound, lower it for the tightest cleaning.")
            .only_when(|s, _| s.voice || s.method == Method::Auto),
        DenoiseControl::number("stereo-link", "Stereo Link", Unit::Percent, percent(), |s| &mut s.stereo_link_percent)
            .with_help("At 100 % all channels get the same gains and the image stays still; at 0 each is on its own."),
        DenoiseControl::switch("listen", "Listen", |s| &mut s.listen)
            .with_help("Plays only what is removed, to check that it holds no music or speech."),
        DenoiseControl::number("mix", "Mix", Unit::Percent, percent(), |s| &mut s.mix_percent)
            .with_help("The share of the cleaned sound in the output; the rest is the input."),
        DenoiseControl::number("output-gain", "Output", Unit::Db, -24.0..=24.0, |s| &mut s.output_gain_db)
            .with_help("The gain at the output."),
        DenoiseControl::choice("method", "Method", |s| &mut s.method)
            .with_help("Auto sounds best; PF and APF are the plain and adaptive perceptual filters of Eom et al.")
            .only_when(|s, _| !s.voice)
            .for_experts(),
    ]
}

fn voice_control() -> DenoiseControl {
    DenoiseControl::switch("voice", "Voice", |s| &mut s.voice)
        .with_help("Keeps speech and singing, and turns down everything else, steady or not.")
}

fn point_controls(index: usize) -> [DenoiseControl; 2] {
    let id = |field: &str| format!("curve-{}-{field}", index + 1);
    let name = |field: &str| format!("Curve {} {field}", index + 1);
    let is_bent = |s: &Settings, _: Latency| s.curve.iter().any(|p| p.offset_db != s.curve[0].offset_db);
    let offsets_db = -MAX_REDUCTION_DB..=MAX_REDUCTION_DB;
    [
        DenoiseControl::number(id("frequency"), name("Frequency"), Unit::Hz, 20.0..=20_000.0, move |s| {
            &mut s.curve[index].frequency_hz
        })
        .with_help("Where this point of the reduction curve lies.")
        .only_when(is_bent)
        .for_experts(),
        DenoiseControl::number(id("offset"), name("Offset"), Unit::Db, offsets_db, move |s| {
            &mut s.curve[index].offset_db
        })
        .with_help("What this point of the curve adds to the reduction.")
        .for_experts(),
    ]
}
