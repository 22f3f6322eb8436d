//! The meter's settings, and its audio path: a wire.

use std::sync::LazyLock;

use shared_dsp::settings::{self, Choice, Control, Preset};
use shared_dsp::{Effect, Error, Format, Latency};

/// What two channels are.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Signals {
    #[default]
    Loudspeakers,
    Binaural,
}

impl Choice for Signals {
    const OPTIONS: &[(Self, &str, &str)] =
        &[(Self::Loudspeakers, "loudspeakers", "Speakers"), (Self::Binaural, "binaural", "Binaural")];
}

/// The stretch of time that the large figures cover.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Span {
    #[default]
    Running,
    Overall,
}

impl Choice for Span {
    const OPTIONS: &[(Self, &str, &str)] =
        &[(Self::Running, "running", "Running"), (Self::Overall, "overall", "Overall")];
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Settings {
    pub span: Span,
    pub signals: Signals,
    pub measures_while_closed: bool,
}

static CONTROLS: LazyLock<Vec<Control<Settings>>> = LazyLock::new(|| {
    vec![
        Control::choice("span", "Span", |s: &mut Settings| &mut s.span)
            .with_help("Shows the figures for the last three seconds, or for everything since Reset."),
        Control::choice("signals", "Signals", |s: &mut Settings| &mut s.signals)
            .with_help("Takes stereo as loudspeakers in front of a head, or as the two ears themselves."),
        Control::switch("measure-closed", "Measure While Closed", |s: &mut Settings| &mut s.measures_while_closed)
            .with_help("Goes on measuring, and using the processor, while this window is closed."),
    ]
});

impl settings::Settings for Settings {
    const EFFECT: &str = "meter";

    fn controls() -> &'static [Control<Self>] {
        &CONTROLS
    }

    fn factory_presets() -> Vec<Preset<Self>> {
        vec![
            Preset::new(
                "Whole Programme",
                Self { span: Span::Overall, measures_while_closed: true, ..Self::default() },
            ),
            Preset::new("Binaural", Self { signals: Signals::Binaural, ..Self::default() }),
        ]
    }
}

/// Passes its input on, bit for bit.
pub struct Tap {
    channels: usize,
}

impl Effect for Tap {
    type Settings = Settings;
    type View = ();

    fn new(format: Format, _: Latency, _: &Settings) -> Result<Self, Error> {
        Ok(Self { channels: format.channels() })
    }

    fn output_channels(&self) -> usize {
        self.channels
    }

    fn latency_samples(&self) -> usize {
        0
    }

    fn set_settings(&mut self, _: &Settings) {}

    fn process(&mut self, input: &[&[f32]], output: &mut [&mut [f32]]) {
        output.iter_mut().zip(input).for_each(|(output, input)| output.copy_from_slice(input));
    }

    fn reset(&mut self) {}

    fn fill_view(&mut self, _: &mut ()) {}
}
