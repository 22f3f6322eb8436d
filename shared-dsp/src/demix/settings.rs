//! The demixer's controls and factory presets.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use crate::settings::{self, Choice, Control, Preset, Unit};
use crate::spatial::{ALIGN_HELP, MAX_PLACES, Place};

/// The most sources that a mix is split into.
pub const MAX_SOURCES: usize = MAX_PLACES;

/// At either end, a source's frequency range is open.
pub(super) const RANGE_HZ: RangeInclusive<f32> = 20.0..=20_000.0;
/// Microphones about 70 cm apart.
pub(super) const LONGEST_DELAY_MS: f32 = 2.0;
/// How far from the centre the sources sit that stand for everything on one side.
pub(super) const SIDE_PAN: f32 = 70.0;

/// How a cell of the spectrum is divided among the sources.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// A multichannel Wiener filter, which can split a cell between sources. They add up to the input.
    #[default]
    Wiener,
    /// The paper's sharp mask (eqs. 24 to 27).
    LeastDifference,
    /// The paper's soft mask (eq. 23).
    PanningDistance,
    /// DUET's binary mask (eqs. 13 and 14).
    MaximumLikelihood,
    /// A Gaussian window around each position (eq. 12).
    Gaussian,
    /// A rectangular window around each position (eq. 11).
    Rectangular,
}

impl Choice for Method {
    const OPTIONS: &[(Self, &str, &str)] = &[
        (Self::Wiener, "wiener", "Wiener Filter"),
        (Self::LeastDifference, "least-difference", "Least Difference"),
        (Self::PanningDistance, "panning-distance", "Panning Distance"),
        (Self::MaximumLikelihood, "maximum-likelihood", "Maximum Likelihood"),
        (Self::Gaussian, "gaussian", "Gaussian"),
        (Self::Rectangular, "rectangular", "Rectangular"),
    ];
}

impl Method {
    /// Whether it tells sources apart by their delays too.
    pub fn uses_delay(self) -> bool {
        matches!(self, Self::Wiener | Self::MaximumLikelihood)
    }
}

/// Where one source is found, and what becomes of it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Source {
    /// Its pan in the input, from -100 (hard left) to 100 (hard right).
    pub position: f32,
    /// How much later it reaches the right channel than the left.
    pub delay_ms: f32,
    /// What lies at its position but below this is left as it is.
    pub low_hz: f32,
    /// What lies at its position but above this is left as it is.
    pub high_hz: f32,
    /// Its level in the output.
    pub gain_db: f32,
    /// Silences it, even when soloed.
    pub mute: bool,
    /// Silences all that is not soloed.
    pub solo: bool,
    /// Moves it to `new_pan`.
    pub moved: bool,
    /// Its pan in the output, if it is `moved`.
    pub new_pan: f32,
}

impl Source {
    /// An untouched source over all frequencies.
    pub const fn at(place: Place) -> Self {
        Self {
            position: place.pan,
            delay_ms: place.delay_ms,
            low_hz: *RANGE_HZ.start(),
            high_hz: *RANGE_HZ.end(),
            gain_db: 0.0,
            mute: false,
            solo: false,
            moved: false,
            new_pan: 0.0,
        }
    }

    /// Whether its frequency range is open at both ends.
    pub fn is_full_range(&self) -> bool {
        self.low_hz <= *RANGE_HZ.start() && self.high_hz >= *RANGE_HZ.end()
    }
}

/// What becomes of the voice, which a trained network finds by its sound. The sources divide what it leaves.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Voice {
    /// Takes it apart from the sources even while the rest of these leave it as it is.
    pub separate: bool,
    /// Its level in the output.
    pub gain_db: f32,
    /// Silences it, even when soloed.
    pub mute: bool,
    /// Silences all that is not soloed.
    pub solo: bool,
}

impl Voice {
    /// Whether it is taken apart from the sources. Otherwise the network rests.
    pub fn is_in_use(&self) -> bool {
        self.separate || self.is_changed()
    }

    /// Whether its gain, mute or solo is set.
    pub fn is_changed(&self) -> bool {
        self.gain_db != 0.0 || self.mute || self.solo
    }
}

/// The demixer's settings. The defaults change nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// How many of `sources` are in use.
    pub source_count: usize,
    /// Left, centre and right at first.
    pub sources: [Source; MAX_SOURCES],
    /// How the sources are separated.
    pub method: Method,
    /// A gain on every output.
    pub output_gain_db: f32,
    /// The width of the rectangular and Gaussian windows, in per cent of the panning index.
    pub mask_width_percent: f32,
    /// The floor v of the Gaussian mask.
    pub mask_floor_percent: f32,
    /// The weight a of the least-difference mask's energy-rate term.
    pub energy_weight_percent: f32,
    /// Corrects whatever [`Misalignment`](super::Misalignment) the input has.
    pub align: bool,
    /// The voice, wherever it sits.
    pub voice: Voice,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            source_count: 3,
            sources: [-SIDE_PAN, 0.0, SIDE_PAN, -35.0, 35.0, 100.0].map(|pan| Source::at(Place::panned(pan))),
            method: Method::default(),
            output_gain_db: 0.0,
            mask_width_percent: 10.0,
            mask_floor_percent: 2.0,
            energy_weight_percent: 100.0,
            align: false,
            voice: Voice::default(),
        }
    }
}

impl Settings {
    /// The sources in use.
    pub fn active_sources(&self) -> &[Source] {
        &self.sources[..self.source_count.min(MAX_SOURCES)]
    }

    /// Uses one source for each of the first six places, and leaves their other controls alone.
    /// No places change nothing.
    pub fn place_sources(&mut self, places: &[Place]) {
        for (count, (source, place)) in (1..).zip(self.sources.iter_mut().zip(places)) {
            (source.position, source.delay_ms, self.source_count) = (place.pan, place.delay_ms, count);
        }
    }

    /// Whether a source is in use, and silenced by neither its mute nor another's solo.
    pub fn is_heard(&self, index: usize) -> bool {
        self.active_sources().get(index).is_some_and(|source| !source.mute && (source.solo || !self.has_solo()))
    }

    /// Whether the voice is silenced by neither its mute nor another's solo.
    pub fn is_voice_heard(&self) -> bool {
        !self.voice.mute && (self.voice.solo || !self.has_solo())
    }

    /// Whether the output is the input.
    pub fn changes_nothing(&self) -> bool {
        let is_untouched = |source: &Source| source.gain_db == 0.0 && !(source.mute || source.solo || source.moved);
        self.output_gain_db == 0.0
            && !self.align
            && !self.voice.is_changed()
            && self.active_sources().iter().all(is_untouched)
    }

    pub(super) fn has_solo(&self) -> bool {
        self.voice.solo || self.active_sources().iter().any(|source| source.solo)
    }

    /// Where the method looks for a source.
    pub(super) fn place(&self, source: &Source) -> Place {
        Place { pan: source.position, delay_ms: if self.method.uses_delay() { source.delay_ms } else { 0.0 } }
    }
}

impl settings::Settings for Settings {
    const EFFECT: &str = "demix";

    fn controls() -> &'static [Control<Self>] {
        static CONTROLS: LazyLock<Vec<Control<Settings>>> = LazyLock::new(|| {
            let align = DemixControl::switch("align", "Align", |s| &mut s.align).with_help(ALIGN_HELP);
            general_controls()
                .into_iter()
                .chain((0..MAX_SOURCES).flat_map(source_controls))
                .chain([align])
                .chain(voice_controls())
                .collect()
        });
        &CONTROLS
    }

    fn factory_presets() -> Vec<Preset<Self>> {
        let preset = |name: &str, change: fn(&mut [Source; MAX_SOURCES])| {
            let mut settings = Self::default();
            change(&mut settings.sources);
            Preset::new(name, settings)
        };
        // The bass, the kick and the top of the cymbals are in the centre too.
        fn voice(sources: &mut [Source; MAX_SOURCES]) -> &mut Source {
            (sources[0].position, sources[2].position) = (-50.0, 50.0);
            (sources[1].low_hz, sources[1].high_hz) = (120.0, 12_000.0);
            &mut sources[1]
        }
        let by_sound = |name: &str, voice: Voice| Preset::new(name, Self { voice, ..Self::default() });
        let separate = Voice { separate: true, ..Voice::default() };
        vec![
            by_sound("Remove Voice", Voice { mute: true, ..separate }),
            by_sound("Isolate Voice", Voice { solo: true, ..separate }),
            by_sound("Lift Voice", Voice { gain_db: 4.0, ..separate }),
            preset("Remove Centre Voice", |sources| voice(sources).mute = true),
            preset("Isolate Centre Voice", |sources| voice(sources).solo = true),
            preset("Lift Centre Voice", |sources| voice(sources).gain_db = 4.0),
            preset("Lower Centre Voice", |sources| voice(sources).gain_db = -6.0),
            preset("Widen Sides", |sources| {
                (sources[0].moved, sources[0].new_pan) = (true, -100.0);
                (sources[2].moved, sources[2].new_pan) = (true, 100.0);
            }),
        ]
    }
}

type DemixControl = Control<Settings>;

fn general_controls() -> [DemixControl; 6] {
    [
        DemixControl::count("sources", "Sources", 1..=MAX_SOURCES, |s| &mut s.source_count)
            .with_help("How many sources the mix is split into."),
        DemixControl::choice("method", "Method", |s| &mut s.method)
            .with_help("How sources are separated: the Wiener filter is cleanest, and the rest are the paper's masks."),
        DemixControl::number("output-gain", "Output", Unit::Db, -24.0..=12.0, |s| &mut s.output_gain_db)
            .with_help("The level of every output."),
        DemixControl::number("mask-width", "Mask Width", Unit::Percent, 1.0..=50.0, |s| &mut s.mask_width_percent)
            .with_help("How much of the stereo image the rectangular or Gaussian window takes around each source.")
            .only_when(|s, _| matches!(s.method, Method::Rectangular | Method::Gaussian))
            .for_experts(),
        DemixControl::number("mask-floor", "Mask Floor", Unit::Percent, 0.0..=30.0, |s| &mut s.mask_floor_percent)
            .with_help("How much of everything the Gaussian mask lets through, to hide its artefacts.")
            .only_when(|s, _| s.method == Method::Gaussian)
            .for_experts(),
        DemixControl::number("energy-weight", "Energy Weight", Unit::Percent, 0.0..=100.0, |s| {
            &mut s.energy_weight_percent
        })
        .with_help("How much the least-difference mask gives a loud source of the cells that it does not win.")
        .only_when(|s, _| s.method == Method::LeastDifference)
        .for_experts(),
    ]
}

fn voice_controls() -> [DemixControl; 4] {
    [
        DemixControl::switch("voice", "Voice", |s| &mut s.voice.separate).with_help(
            "Finds the voice by its sound and keeps it out of the sources; its Gain, Mute and Solo do so too.",
        ),
        DemixControl::number("voice-gain", "Voice Gain", Unit::Db, -36.0..=12.0, |s| &mut s.voice.gain_db)
            .with_help("Turns the voice up or down, wherever it sits."),
        DemixControl::switch("voice-mute", "Voice Mute", |s| &mut s.voice.mute).with_help("Silences the voice."),
        DemixControl::switch("voice-solo", "Voice Solo", |s| &mut s.voice.solo)
            .with_help("Silences all that is not soloed."),
    ]
}

fn source_controls(index: usize) -> [DemixControl; 9] {
    let id = |name: &str| format!("source-{}-{}", index + 1, name.to_lowercase().replace(' ', "-"));
    let label = |name: &str| format!("Source {} {name}", index + 1);
    let number = |name: &str, unit: Unit, range: RangeInclusive<f32>, field: fn(&mut Source) -> &mut f32| {
        DemixControl::number(id(name), label(name), unit, range, move |s| field(&mut s.sources[index]))
            .only_when(move |s, _| index < s.source_count)
    };
    let switch = |name: &str, field: fn(&mut Source) -> &mut bool| {
        DemixControl::switch(id(name), label(name), move |s| field(&mut s.sources[index]))
            .only_when(move |s, _| index < s.source_count)
    };
    [
        number("Position", Unit::Pan, -100.0..=100.0, |source| &mut source.position)
            .with_help("Where the source sits in the input."),
        number("Gain", Unit::Db, -36.0..=12.0, |source| &mut source.gain_db)
            .with_help("Turns the source up or down.")
            .only_when(move |s, _| s.is_heard(index)),
        switch("Mute", |source| &mut source.mute).with_help("Silences the source."),
        switch("Solo", |source| &mut source.solo).with_help("Silences all that is not soloed."),
        switch("Move", |source| &mut source.moved)
            .with_help("Moves the source to its new pan.")
            .only_when(move |s, _| s.is_heard(index)),
        number("New Pan", Unit::Pan, -100.0..=100.0, |source| &mut source.new_pan)
            .with_help("Where the source goes when its Move switch is on.")
            .only_when(move |s, _| s.is_heard(index) && s.sources[index].moved),
        number("Low", Unit::Hz, RANGE_HZ, |source| &mut source.low_hz)
            .with_help("The bottom of the source's range: what lies below is left as it is."),
        number("High", Unit::Hz, RANGE_HZ, |source| &mut source.high_hz)
            .with_help("The top of the source's range: what lies above is left as it is."),
        number("Delay", Unit::Ms, -LONGEST_DELAY_MS..=LONGEST_DELAY_MS, |source| &mut source.delay_ms)
            .with_help("For spaced microphones: how much later the source reaches the right channel than the left.")
            .only_when(move |s, _| index < s.source_count && s.method.uses_delay())
            .for_experts(),
    ]
}
