//! Host parameters, derived from an effect's table of controls.

use std::sync::{Arc, LazyLock};

use basilar_shield::contain;
use nice_plug::plugin::ParamValue;
use nice_plug::prelude::{BoolParam, FloatParam, FloatRange, IntParam, IntRange, Param, ParamPtr};
use shared_dsp::Latency;
use shared_dsp::settings::{Choice, Control, Kind, Scale, Settings, Unit};
use shared_dsp::signal::LogAxis;

use crate::product::{Product, SettingsOf};

pub(crate) const BYPASS: &str = "bypass";
pub(crate) const LATENCY: &str = "latency";

static BYPASS_CONTROL: LazyLock<Control<bool>> = LazyLock::new(|| {
    Control::switch(BYPASS, "Bypass", |on| on).with_help("Fades to the untouched input, with the same delay.")
});
static LATENCY_CONTROL: LazyLock<Control<Latency>> = LazyLock::new(|| {
    Control::choice(LATENCY, "Latency", |latency| latency)
        .with_help("Studio sounds best, and Live keeps the delay short enough for a stage.")
});

/// An on-off parameter that starts an action.
pub struct Switch {
    pub id: &'static str,
    pub name: &'static str,
    pub help: &'static str,
}

type Parser = Arc<dyn Fn(&str) -> Option<f32> + Send + Sync>;

enum HostParam {
    Float(FloatParam),
    Int(IntParam),
    Bool(BoolParam),
}

/// A host parameter with all that an editor needs to show it. Values are plain numbers, as in a [`Control`].
pub(crate) struct Parameter {
    pub(crate) id: String,
    pub(crate) name: String,
    pub(crate) help: &'static str,
    pub(crate) kind: Kind,
    pub(crate) min: f32,
    pub(crate) max: f32,
    pub(crate) default: f32,
    pub(crate) is_stepped: bool,
    pub(crate) format: Arc<dyn Fn(f32) -> String + Send + Sync>,
    pub(crate) parse: Parser,
    host: HostParam,
}

impl Parameter {
    fn new<S: Copy + Default + 'static>(
        control: impl std::ops::Deref<Target = Control<S>> + Clone + Send + Sync + 'static,
        default: f32,
        highest: Option<f32>,
    ) -> Self {
        let (min, max) = (*control.range().start(), highest.unwrap_or(*control.range().end()));
        let (formatter, parser) = (control.clone(), control.clone());
        // Hosts call these two directly.
        let format = Arc::new(move |value: f32| contain(|| formatter.format(value)).unwrap_or_default());
        let parse = Arc::new(move |text: &str| contain(|| parser.parse(text)).flatten());
        let (to_text, from_text) = (format.clone(), parse.clone());
        let host = match control.kind() {
            Kind::Switch if control.id() == BYPASS => {
                HostParam::Bool(BoolParam::new(control.name(), false).make_bypass())
            }
            Kind::Switch => HostParam::Bool(BoolParam::new(control.name(), default > 0.5)),
            &Kind::Number(_, scale) if !control.is_stepped() => HostParam::Float(
                FloatParam::new(control.name(), default, float_range(min, max, scale))
                    .with_value_to_string(to_text)
                    .with_string_to_value(from_text),
            ),
            _ => {
                let range = IntRange::Linear { min: min as i32, max: max as i32 };
                let param = IntParam::new(control.name(), default as i32, range)
                    .with_value_to_string(Arc::new(move |value| to_text(value as f32)))
                    .with_string_to_value(Arc::new(move |text| from_text(text).map(|value| value.round() as i32)));
                // A host must realign its tracks for a new latency, which automation cannot wait for.
                HostParam::Int(if control.id() == LATENCY { param.non_automatable() } else { param })
            }
        };
        Self {
            id: control.id().to_owned(),
            name: control.name().to_owned(),
            help: control.help(),
            kind: control.kind().clone(),
            min,
            max,
            default,
            is_stepped: control.is_stepped(),
            format,
            parse,
            host,
        }
    }

    /// The value that the host last gave.
    pub(crate) fn value(&self) -> f32 {
        match &self.host {
            HostParam::Float(param) => self.nearest_valid(param.value()),
            HostParam::Int(param) => param.value() as f32,
            HostParam::Bool(param) => param.value().into(),
        }
    }

    /// Clamps, and rounds off what a trip through the host's 0 to 1 adds, so that 12 dB stays 12 dB.
    pub(crate) fn nearest_valid(&self, value: f32) -> f32 {
        let steps_per_unit = match self.kind {
            _ if self.is_stepped => 1.0,
            Kind::Number(Unit::Hz, _) => 10.0,
            _ => 1000.0,
        };
        let rounded = ((f64::from(value) * steps_per_unit).round() / steps_per_unit) as f32;
        if rounded.is_nan() { self.default } else { rounded.clamp(self.min, self.max) }
    }

    /// Where `value` lies along a knob, from 0 to 1.
    pub(crate) fn position_of(&self, value: f32) -> f32 {
        match self.kind {
            Kind::Number(_, Scale::Logarithmic) => LogAxis::new(self.min, self.max).position_of(value),
            _ => (value - self.min) / (self.max - self.min),
        }
    }

    pub(crate) fn value_at(&self, position: f32) -> f32 {
        match self.kind {
            Kind::Number(_, Scale::Logarithmic) => LogAxis::new(self.min, self.max).value_at(position),
            _ => self.min + position * (self.max - self.min),
        }
    }

    /// The smallest change that the readout shows.
    pub(crate) fn resolution(&self) -> f32 {
        match self.kind {
            Kind::Number(Unit::Ms, _) if self.max <= 2.0 => 0.001,
            Kind::Number(Unit::Db | Unit::Pan | Unit::Ms, _) => 0.1,
            _ => 1.0,
        }
    }

    /// The host's 0 to 1.
    pub(crate) fn normalized(&self, value: f32) -> f32 {
        match &self.host {
            HostParam::Float(param) => param.preview_normalized(value),
            HostParam::Int(param) => param.preview_normalized(value as i32),
            HostParam::Bool(_) => value,
        }
    }

    pub(crate) fn pointer(&self) -> ParamPtr {
        match &self.host {
            HostParam::Float(param) => param.as_ptr(),
            HostParam::Int(param) => param.as_ptr(),
            HostParam::Bool(param) => param.as_ptr(),
        }
    }

    /// What to load in place of a project's value, which may be missing, out of range or of the wrong type.
    pub(crate) fn sanitized(&self, stored: Option<&ParamValue>) -> ParamValue {
        let clamped = |value: f32| if value.is_nan() { self.default } else { value.clamp(self.min, self.max) };
        match (&self.host, stored) {
            (HostParam::Float(_), Some(&ParamValue::F32(value))) => ParamValue::F32(clamped(value)),
            (HostParam::Float(_), _) => ParamValue::F32(self.default),
            (HostParam::Int(_), Some(&ParamValue::I32(value))) => ParamValue::I32(clamped(value as f32) as i32),
            (HostParam::Int(_), _) => ParamValue::I32(self.default as i32),
            (HostParam::Bool(_), Some(&ParamValue::Bool(on))) => ParamValue::Bool(on),
            (HostParam::Bool(_), _) => ParamValue::Bool(self.default > 0.5),
        }
    }
}

/// Hosts have no logarithmic range, so a frequency gets the power law with the same midpoint.
fn float_range(min: f32, max: f32, scale: Scale) -> FloatRange {
    if scale == Scale::Logarithmic {
        FloatRange::Skewed { min, max, factor: 0.5f32.log(((min * max).sqrt() - min) / (max - min)) }
    } else {
        FloatRange::Linear { min, max }
    }
}

/// A plugin's parameters: the effect's controls in their order, then its switches, Latency and Bypass.
pub struct Parameters(pub(crate) Box<[Parameter]>);

impl Parameters {
    pub(crate) fn of<P: Product>() -> Self {
        let initial = P::initial_settings();
        let controls = SettingsOf::<P>::controls()
            .iter()
            .map(|control| Parameter::new(control, control.get(&initial), P::highest_value(control.id())));
        let switches = P::SWITCHES.iter().map(|switch| {
            let control = Control::<bool>::switch(switch.id, switch.name, |on| on).with_help(switch.help);
            Parameter::new(Arc::new(control), 0.0, None)
        });
        let latency = P::HAS_LIVE_MODE.then(|| Parameter::new(&*LATENCY_CONTROL, 0.0, None));
        Self(controls.chain(switches).chain(latency).chain([Parameter::new(&*BYPASS_CONTROL, 0.0, None)]).collect())
    }

    /// Whether the switch with this id is on.
    pub fn is_on(&self, id: &str) -> bool {
        self.value(id) > 0.5
    }

    pub fn is_bypassed(&self) -> bool {
        self.is_on(BYPASS)
    }

    pub fn settings<S: Settings>(&self) -> S {
        settings_from(self.0.iter().map(Parameter::value))
    }

    pub(crate) fn latency(&self) -> Latency {
        latency_from(self.value(LATENCY))
    }

    pub(crate) fn index_of(&self, id: &str) -> Option<usize> {
        // From the back, where the ones that the audio thread asks for are.
        self.0.iter().rposition(|parameter| parameter.id == id)
    }

    fn value(&self, id: &str) -> f32 {
        self.index_of(id).map_or(0.0, |index| self.0[index].value())
    }
}

/// Settings from the values of the parameters, in their order.
pub(crate) fn settings_from<S: Settings>(values: impl Iterator<Item = f32>) -> S {
    let mut settings = S::default();
    for (control, value) in S::controls().iter().zip(values) {
        control.set(&mut settings, value);
    }
    settings
}

pub(crate) fn latency_from(value: f32) -> Latency {
    Latency::OPTIONS.get(value as usize).map_or(Latency::Studio, |option| option.0)
}
