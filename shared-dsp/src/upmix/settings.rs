//! The upmixer's controls and factory presets.

use std::sync::LazyLock;

use super::{ALL_SPEAKERS, Layout, MAX_SPEAKERS, Role};
use crate::db_to_gain;
use crate::settings::{self, Choice, Control, Preset, Settings as _, Unit};
use crate::spatial::ALIGN_HELP;

/// Here the fronts have given up nearly all of the ambience. Beyond, the surrounds are only turned up.
pub(super) const WHOLE_AMBIENCE_DB: f32 = 3.0;
/// At the bottom of its range the LFE channel is silent.
pub(super) const LFE_OFF_DB: f32 = -40.0;
/// Likewise the tops.
pub(super) const HEIGHT_OFF_DB: f32 = -40.0;
pub(super) const LONGEST_REAR_DELAY_MS: f32 = 30.0;

/// How the loudspeakers' signals are found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Wiener filters take out the centre and the ambience, and the rest stays in left and right.
    #[default]
    DirectAmbient,
    /// The paper's: each loudspeaker gets L + R through the panning-distance mask of a virtual panning index.
    PanningIndex,
}

impl Choice for Method {
    const OPTIONS: &[(Self, &str, &str)] = &[
        (Self::DirectAmbient, "direct-ambient", "Direct and Ambient"),
        (Self::PanningIndex, "panning-index", "Panning Index"),
    ];
}

/// The upmixer's settings.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The loudspeakers.
    pub layout: Layout,
    /// How their signals are found.
    pub method: Method,
    /// At 0 the centre of the mix plays from the centre speaker alone, and at 100 from left and right alone.
    pub centre_width_percent: f32,
    /// A gain on the centre speaker.
    pub centre_level_db: f32,
    /// Under 100 left and right are mixed together. Over 100 sources off centre are drawn towards the surrounds.
    pub front_width_percent: f32,
    /// The level of the ambience behind, against its level in the input.
    pub surround_level_db: f32,
    /// A delay on the surrounds and backs.
    pub rear_delay_ms: f32,
    /// The level of the LFE as it is heard, against the same bass in left and right. The channel carries it 10 dB
    /// lower, since playback adds 10 dB. At -40 it is off.
    pub lfe_level_db: f32,
    /// The top of the LFE's range.
    pub lfe_crossover_hz: f32,
    /// A gain on every output.
    pub output_gain_db: f32,
    /// Plays the ITU downmix from left and right, and nothing from the rest.
    pub downmix: bool,
    /// The step between the paper's virtual panning indices, in per cent.
    pub index_spacing_percent: f32,
    /// The level of the ambience in all the tops together, against its level in the input. At -40 they are off.
    pub height_level_db: f32,
    /// The tops are 3 dB down here, and fall 12 dB an octave below.
    pub height_low_cut_hz: f32,
    /// Corrects whatever [`Misalignment`](super::Misalignment) the input has.
    pub align: bool,
    /// At 100 the centre speaker has the voice, which a trained network finds by its sound, and little else. At 0 it
    /// has whatever sits in the centre, and the network rests.
    pub voice_centre_percent: f32,
    solos: [bool; ALL_SPEAKERS],
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            layout: Layout::default(),
            method: Method::default(),
            centre_width_percent: 0.0,
            centre_level_db: 0.0,
            front_width_percent: 100.0,
            surround_level_db: 0.0,
            rear_delay_ms: 0.0,
            lfe_level_db: -6.0,
            lfe_crossover_hz: 80.0,
            output_gain_db: 0.0,
            downmix: false,
            index_spacing_percent: 10.0,
            height_level_db: -6.0,
            height_low_cut_hz: 250.0,
            align: false,
            voice_centre_percent: 0.0,
            solos: [false; ALL_SPEAKERS],
        }
    }
}

impl Settings {
    /// Solos a loudspeaker, or stops doing so.
    pub fn set_solo(&mut self, role: Role, solo: bool) {
        self.solos[role as usize] = solo;
    }

    /// Whether the layout has this loudspeaker and it is soloed.
    pub fn is_soloed(&self, role: Role) -> bool {
        self.solos[role as usize] && self.layout.has(role)
    }

    /// The controls that keep the ITU downmix (centre, surrounds and tops at -3 dB, no LFE) from being the input,
    /// as Align leaves it. There are none when it is exact.
    pub fn downmix_breakers(&self) -> impl Iterator<Item = &'static Control<Self>> + use<> {
        let has_centre = self.layout.has(Role::Centre) && !(self.is_steered() && self.centre_width_percent >= 100.0);
        let breaks = [
            ("method", !self.is_steered()),
            ("centre-level", has_centre && self.centre_level_db != 0.0),
            ("front-width", self.is_steered() && self.front_width_percent < 100.0),
            ("surround-level", self.has_surrounds() && self.surround_level_db > WHOLE_AMBIENCE_DB),
            ("rear-delay", self.has_surrounds() && self.rear_delay_ms > 0.0),
            ("output-gain", self.output_gain_db != 0.0),
        ];
        let solos = Role::ALL.map(|(role, .., id)| (id, self.is_soloed(role)));
        breaks.into_iter().chain(solos).filter(|&(_, breaks)| breaks).filter_map(|(id, _)| Self::control(id))
    }

    /// Whether an output channel is silenced by another's solo.
    pub(super) fn silences(&self, channel: usize) -> bool {
        let mut soloed = self.layout.speakers().iter().filter(|speaker| self.is_soloed(speaker.role)).peekable();
        soloed.peek().is_some() && soloed.all(|speaker| speaker.channel != channel)
    }

    pub(super) fn has_surrounds(&self) -> bool {
        self.layout.has(Role::LeftSurround)
    }

    /// Whether the layout has tops, and the method has ambience to give them.
    pub(super) fn feeds_tops(&self) -> bool {
        self.layout.has(Role::LeftTopFront) && self.is_steered()
    }

    /// The gain on the ambience in the tops.
    pub(super) fn height_gain(&self) -> f32 {
        if self.feeds_tops() && self.height_level_db > HEIGHT_OFF_DB { db_to_gain(self.height_level_db) } else { 0.0 }
    }

    /// How much of the voice is taken out of the mix before that is spread, from 0 to 1.
    pub(super) fn voice_amount(&self) -> f32 {
        if self.is_steered() { self.voice_centre_percent / 100.0 } else { 0.0 }
    }

    pub(super) fn is_steered(&self) -> bool {
        self.method == Method::DirectAmbient
    }
}

impl settings::Settings for Settings {
    const EFFECT: &str = "upmix";

    fn controls() -> &'static [Control<Self>] {
        static CONTROLS: LazyLock<Vec<Control<Settings>>> = LazyLock::new(|| {
            let solos = |roles: &'static [_]| roles.iter().map(|&(role, _, _, _)| solo_control(role));
            let align = UpmixControl::switch("align", "Align", |s| &mut s.align).with_help(ALIGN_HELP);
            let (bed, tops) = Role::ALL.split_at(MAX_SPEAKERS);
            main_controls()
                .into_iter()
                .chain(solos(bed))
                .chain(height_controls())
                .chain(solos(tops))
                .chain([align, voice_control()])
                .collect()
        });
        &CONTROLS
    }

    fn factory_presets() -> Vec<Preset<Self>> {
        let usual = Self::default();
        let no_lfe = Self { lfe_level_db: LFE_OFF_DB, ..usual };
        vec![
            Preset::new("Music", Self { centre_width_percent: 35.0, ..no_lfe }),
            Preset::new("Film", Self { surround_level_db: 1.5, lfe_level_db: 0.0, lfe_crossover_hz: 120.0, ..usual }),
            Preset::new("Clear Dialogue", Self { centre_level_db: 4.0, surround_level_db: -4.0, ..no_lfe }),
            Preset::new("Voice in the Centre", Self { voice_centre_percent: 100.0, ..usual }),
            Preset::new("Subtle", Self { centre_width_percent: 50.0, surround_level_db: -6.0, ..no_lfe }),
            Preset::new("Wraparound", Self { front_width_percent: 170.0, surround_level_db: 3.0, ..usual }),
            Preset::new("Open Ceiling", Self { height_level_db: -2.0, height_low_cut_hz: 500.0, ..usual }),
            Preset::new("Large Room", Self { surround_level_db: 2.0, rear_delay_ms: 15.0, ..usual }),
        ]
    }
}

type UpmixControl = Control<Settings>;

fn main_controls() -> [UpmixControl; 12] {
    use Unit::{Db, Hz, Ms, Percent};
    [
        UpmixControl::choice("layout", "Layout", |s| &mut s.layout)
            .with_help("The loudspeakers to spread the mix over."),
        UpmixControl::choice("method", "Method", |s| &mut s.method).with_help(
            "Whether ambience goes behind, or the paper's masks fan the mix out, which breaks the exact downmix.",
        ),
        UpmixControl::number("centre-width", "Centre Width", Percent, 0.0..=100.0, |s| &mut s.centre_width_percent)
            .with_help("Spreads the centre of the mix from the centre speaker back into left and right.")
            .only_when(|s, _| s.is_steered() && s.layout.has(Role::Centre)),
        UpmixControl::number("centre-level", "Centre Level", Db, -24.0..=12.0, |s| &mut s.centre_level_db)
            .with_help("Turns the centre speaker up or down, which breaks the exact downmix.")
            .only_when(|s, _| s.layout.has(Role::Centre)),
        UpmixControl::number("front-width", "Front Width", Percent, 0.0..=200.0, |s| &mut s.front_width_percent)
            .with_help(
                "Over 100 % draws the sides towards the surrounds; under narrows them and breaks the exact downmix.",
            )
            .only_when(|s, _| s.is_steered()),
        UpmixControl::number("surround-level", "Surround Level", Db, -24.0..=9.0, |s| &mut s.surround_level_db)
            .with_help("How much of the ambience goes behind; over +3 dB breaks the exact downmix.")
            .only_when(|s, _| s.has_surrounds()),
        UpmixControl::number("rear-delay", "Rear Delay", Ms, 0.0..=LONGEST_REAR_DELAY_MS, |s| &mut s.rear_delay_ms)
            .with_help(
                "Delays the surrounds to hold the image in front for seats near them, which breaks the exact downmix.",
            )
            .only_when(|s, _| s.has_surrounds()),
        UpmixControl::number("lfe-level", "LFE Level", Db, LFE_OFF_DB..=10.0, |s| &mut s.lfe_level_db)
            .with_help("The LFE's level as heard after the +10 dB that playback adds to it; -40 dB is off.")
            .only_when(|s, _| s.layout.has(Role::Lfe)),
        UpmixControl::number("lfe-crossover", "LFE Crossover", Hz, 40.0..=200.0, |s| &mut s.lfe_crossover_hz)
            .with_help("The top of the LFE's range; the other speakers keep all their bass.")
            .only_when(|s, _| s.layout.has(Role::Lfe) && s.lfe_level_db > LFE_OFF_DB),
        UpmixControl::number("output-gain", "Output", Db, -24.0..=12.0, |s| &mut s.output_gain_db)
            .with_help("The level of every speaker, and so of the downmix."),
        UpmixControl::switch("downmix", "Downmix", |s| &mut s.downmix)
            .with_help("Plays the ITU downmix from left and right, to hear what a stereo listener gets."),
        UpmixControl::number("index-spacing", "Index Spacing", Percent, 2.0..=50.0, |s| &mut s.index_spacing_percent)
            .with_help("The step between the speakers' virtual panning indices: the smaller, the wider the sound.")
            .only_when(|s, _| !s.is_steered())
            .for_experts(),
    ]
}

fn height_controls() -> [UpmixControl; 2] {
    [
        UpmixControl::number("height-level", "Height Level", Unit::Db, HEIGHT_OFF_DB..=3.0, |s| &mut s.height_level_db)
            .with_help("How much of the ambience goes to the top speakers; -40 dB is off.")
            .only_when(|s, _| s.feeds_tops()),
        UpmixControl::number("height-low-cut", "Height Low Cut", Unit::Hz, 80.0..=2000.0, |s| &mut s.height_low_cut_hz)
            .with_help("Ambience below this stays at ear height.")
            .only_when(|s, _| s.height_gain() > 0.0),
    ]
}

fn voice_control() -> UpmixControl {
    UpmixControl::number("voice-centre", "Voice to Centre", Unit::Percent, 0.0..=100.0, |s| &mut s.voice_centre_percent)
        .with_help("Gives the centre speaker the voice, found by its sound, in place of all that sits in the centre.")
        .only_when(|s, _| s.is_steered())
}

fn solo_control(role: Role) -> UpmixControl {
    UpmixControl::switch(role.solo_id(), format!("Solo {}", role.name()), move |s| &mut s.solos[role as usize])
        .with_help("Silences the speakers that are not soloed.")
        .only_when(move |s, _| s.layout.has(role))
}
