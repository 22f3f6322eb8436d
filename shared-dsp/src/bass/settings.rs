use std::sync::LazyLock;

use crate::settings::{self, Choice, Control, Preset, Unit};

/// How loud each added harmonic is against its fundamental: the three schemes that the paper compares.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Weighting {
    /// The higher the note, the steeper its harmonics fall, so that none reaches into the middle range.
    #[default]
    VariableSlope,
    /// The harmonics of every note fall by [`Settings::fixed_slope_db`] a step.
    FixedSlope,
    /// The harmonics follow the spectral envelope of the input.
    Timbre,
}

impl Choice for Weighting {
    const OPTIONS: &[(Self, &str, &str)] = &[
        (Self::VariableSlope, "variable-slope", "Variable Slope"),
        (Self::FixedSlope, "fixed-slope", "Fixed Slope"),
        (Self::Timbre, "timbre", "Timbre Matching"),
    ];
}

/// Where each added harmonic takes its phase from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// From the instrument's own harmonic, which it therefore never cancels.
    #[default]
    Matched,
    /// From the fundamental alone.
    Unmatched,
}

impl Choice for Phase {
    const OPTIONS: &[(Self, &str, &str)] =
        &[(Self::Matched, "matched", "Matched"), (Self::Unmatched, "unmatched", "Unmatched")];
}

/// The controls of the virtual bass.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The lowest frequency that the speaker plays. Notes below it get harmonics.
    pub cutoff_hz: f32,
    /// The gain of the harmonics. At 0 dB they have the paper's weights.
    pub amount_db: f32,
    /// Halves the slope of the harmonics at 100, and doubles it at -100.
    pub brightness_percent: f32,
    /// The gain of attacks in the lowest band that the speaker plays.
    pub punch_db: f32,
    /// Takes the gain of the harmonics from the loudness that the speaker loses, in place of `amount_db`.
    pub match_loudness: bool,
    /// Leaves in the lows that the speaker cannot play.
    pub keep_lows: bool,
    /// Plays only what is added.
    pub harmonics_only: bool,
    /// Plays the result through a model of the small speaker.
    pub preview: bool,
    /// Scales both what is added and the depth of the low cut.
    pub mix_percent: f32,
    /// The gain of the result.
    pub output_db: f32,
    /// Keeps the effect from pushing peaks past full scale.
    pub clip_guard: bool,
    /// The scheme that sets the level of each harmonic.
    pub weighting: Weighting,
    /// The fall from each harmonic to the next under [`Weighting::FixedSlope`].
    pub fixed_slope_db: f32,
    /// Where the harmonics take their phase from.
    pub phase: Phase,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            cutoff_hz: 120.0,
            amount_db: 7.0,
            brightness_percent: 0.0,
            punch_db: 3.0,
            match_loudness: false,
            keep_lows: false,
            harmonics_only: false,
            preview: false,
            mix_percent: 100.0,
            output_db: 0.0,
            clip_guard: true,
            weighting: Weighting::VariableSlope,
            fixed_slope_db: 9.0,
            phase: Phase::Matched,
        }
    }
}

pub(super) const HIGHEST_CUTOFF_HZ: f32 = 300.0;

static CONTROLS: LazyLock<Vec<Control<Settings>>> = LazyLock::new(|| {
    type S = Settings;
    vec![
        Control::number("cutoff", "Speaker Cutoff", Unit::Hz, 40.0..=HIGHEST_CUTOFF_HZ, |s: &mut S| &mut s.cutoff_hz)
            .with_help("The lowest frequency that the speaker plays: notes below it get harmonics."),
        Control::number("amount", "Amount", Unit::Db, -18.0..=18.0, |s: &mut S| &mut s.amount_db)
            .with_help("The level of the added harmonics.")
            .only_when(|s, _| !s.match_loudness),
        Control::number("brightness", "Brightness", Unit::Percent, -100.0..=100.0, |s: &mut S| {
            &mut s.brightness_percent
        })
        .with_help("How far up the harmonics reach: lower is rounder, higher cuts through.")
        .only_when(|s, _| s.weighting != Weighting::FixedSlope),
        Control::number("punch", "Punch", Unit::Db, 0.0..=12.0, |s: &mut S| &mut s.punch_db)
            .with_help("Lifts kick drums and attacks in the lowest band that the speaker plays."),
        Control::switch("match-loudness", "Match Loudness", |s: &mut S| &mut s.match_loudness).with_help(
            "Sets each note's harmonics to make up the loudness that the speaker loses, in place of Amount.",
        ),
        Control::switch("keep-lows", "Keep Lows", |s: &mut S| &mut s.keep_lows)
            .with_help("Leaves in the lows that the speaker cannot play, which are otherwise removed."),
        Control::switch("harmonics-only", "Harmonics Only", |s: &mut S| &mut s.harmonics_only)
            .with_help("Plays only what is added: the harmonics and the punch."),
        Control::switch("preview", "Speaker Preview", |s: &mut S| &mut s.preview)
            .with_help("Imitates the small speaker, so that you can judge the effect on large ones."),
        Control::number("mix", "Mix", Unit::Percent, 0.0..=100.0, |s: &mut S| &mut s.mix_percent)
            .with_help("Blends from the untouched input to the full effect."),
        Control::number("output-gain", "Output", Unit::Db, -24.0..=12.0, |s: &mut S| &mut s.output_db)
            .with_help("The level of the result, ahead of the clip guard."),
        Control::switch("clip-guard", "Clip Guard", |s: &mut S| &mut s.clip_guard)
            .with_help("Turns down peaks that the effect would push past full scale.")
            .for_experts(),
        Control::choice("weighting", "Weighting", |s: &mut S| &mut s.weighting)
            .with_help("How the level of each harmonic is chosen.")
            .for_experts(),
        Control::number("fixed-slope", "Fixed Slope", Unit::Db, 3.0..=18.0, |s: &mut S| &mut s.fixed_slope_db)
            .with_help("The fall from each harmonic to the next under the fixed-slope weighting.")
            .only_when(|s, _| s.weighting == Weighting::FixedSlope)
            .for_experts(),
        Control::choice("phase", "Phase", |s: &mut S| &mut s.phase)
            .with_help("Matched harmonics join the instrument's own; unmatched ones may cancel them.")
            .for_experts(),
    ]
});

impl settings::Settings for Settings {
    const EFFECT: &str = "bass";

    fn controls() -> &'static [Control<Self>] {
        &CONTROLS
    }

    fn factory_presets() -> Vec<Preset<Self>> {
        let speaker = |name: &str, cutoff_hz, amount_db, brightness_percent, punch_db| {
            Preset::new(name, Self { cutoff_hz, amount_db, brightness_percent, punch_db, ..Self::default() })
        };
        vec![
            speaker("Phone", 300.0, 7.0, 0.0, 6.0),
            speaker("Laptop", 200.0, 7.0, 0.0, 5.0),
            speaker("TV", 130.0, 5.0, -10.0, 3.0),
            speaker("Portable Speaker", 90.0, 7.0, 10.0, 4.0),
            speaker("Small PA", 60.0, 5.0, 20.0, 2.0),
        ]
    }
}
