use std::ops::RangeInclusive;

use super::Unit;
use crate::Latency;

/// An enum that a user picks from.
pub trait Choice: Copy + PartialEq + 'static {
    /// Each option with its id in commands and files, and its label. Hosts store the position: only ever append.
    const OPTIONS: &[(Self, &str, &str)];
}

/// How a number's range is laid out along a knob.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scale {
    /// Equal turns add equal amounts.
    Linear,
    /// Equal turns multiply by equal factors, as suits frequencies.
    Logarithmic,
}

/// The kind of value that a control holds.
#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    /// A quantity.
    Number(Unit, Scale),
    /// Off (0) or on (1).
    Switch,
    /// The position in a list of (id, label).
    Choice(Vec<(&'static str, &'static str)>),
}

type Getter<S> = Box<dyn Fn(S) -> f32 + Send + Sync>;
type Setter<S> = Box<dyn Fn(&mut S, f32) + Send + Sync>;
type Condition<S> = Box<dyn Fn(&S, Latency) -> bool + Send + Sync>;

/// One field of the settings `S` as users meet it. Like a host, it handles every kind of value as a number.
pub struct Control<S> {
    id: String,
    name: String,
    help: &'static str,
    kind: Kind,
    range: RangeInclusive<f32>,
    expert: bool,
    get: Getter<S>,
    set: Setter<S>,
    has_effect: Condition<S>,
}

impl<S: Copy + Default + 'static> Control<S> {
    /// A control for the number that `field` picks out. Frequencies get a logarithmic scale.
    pub fn number(
        id: impl Into<String>,
        name: impl Into<String>,
        unit: Unit,
        range: RangeInclusive<f32>,
        field: impl Fn(&mut S) -> &mut f32 + Copy + Send + Sync + 'static,
    ) -> Self {
        let scale = if unit == Unit::Hz && *range.start() > 0.0 { Scale::Logarithmic } else { Scale::Linear };
        Self::new(id.into(), name.into(), Kind::Number(unit, scale), range, field, |value| value, |value| value)
    }

    /// A control for the whole number that `field` picks out.
    pub fn count(
        id: impl Into<String>,
        name: impl Into<String>,
        range: RangeInclusive<usize>,
        field: impl Fn(&mut S) -> &mut usize + Copy + Send + Sync + 'static,
    ) -> Self {
        let (kind, range) = (Kind::Number(Unit::Count, Scale::Linear), *range.start() as f32..=*range.end() as f32);
        Self::new(id.into(), name.into(), kind, range, field, |count| count as f32, |value| value as usize)
    }

    /// A control for the flag that `field` picks out.
    pub fn switch(
        id: impl Into<String>,
        name: impl Into<String>,
        field: impl Fn(&mut S) -> &mut bool + Copy + Send + Sync + 'static,
    ) -> Self {
        Self::new(id.into(), name.into(), Kind::Switch, 0.0..=1.0, field, f32::from, |value| value > 0.5)
    }

    /// A control for the enum that `field` picks out.
    pub fn choice<C: Choice>(
        id: impl Into<String>,
        name: impl Into<String>,
        field: impl Fn(&mut S) -> &mut C + Copy + Send + Sync + 'static,
    ) -> Self {
        let kind = Kind::Choice(C::OPTIONS.iter().map(|&(_, id, label)| (id, label)).collect());
        let range = 0.0..=(C::OPTIONS.len() - 1) as f32;
        let position = |chosen: C| C::OPTIONS.iter().position(|option| option.0 == chosen).unwrap_or(0) as f32;
        Self::new(id.into(), name.into(), kind, range, field, position, |value| C::OPTIONS[value as usize].0)
    }

    fn new<T: Copy + 'static>(
        id: String,
        name: String,
        kind: Kind,
        range: RangeInclusive<f32>,
        field: impl Fn(&mut S) -> &mut T + Copy + Send + Sync + 'static,
        to_number: fn(T) -> f32,
        from_number: fn(f32) -> T,
    ) -> Self {
        Self {
            id,
            name,
            help: "",
            kind,
            range,
            expert: false,
            get: Box::new(move |mut settings| to_number(*field(&mut settings))),
            set: Box::new(move |settings, value| *field(settings) = from_number(value)),
            has_effect: Box::new(|_, _| true),
        }
    }

    /// Adds the one sentence that serves as tooltip and as command-line help.
    pub fn with_help(self, help: &'static str) -> Self {
        Self { help, ..self }
    }

    /// Marks a control that most users never need, so that editors and short help fold it away.
    pub fn for_experts(self) -> Self {
        Self { expert: true, ..self }
    }

    /// Says when the control changes the sound. Editors grey it out at other times.
    pub fn only_when(self, has_effect: impl Fn(&S, Latency) -> bool + Send + Sync + 'static) -> Self {
        Self { has_effect: Box::new(has_effect), ..self }
    }

    /// The lasting name in projects, presets and flags, such as `stereo-link`.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// The name that hosts show, such as `Stereo Link`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What the control does, in one sentence.
    pub fn help(&self) -> &'static str {
        self.help
    }

    /// The kind of value.
    pub fn kind(&self) -> &Kind {
        &self.kind
    }

    /// The values that the control takes.
    pub fn range(&self) -> RangeInclusive<f32> {
        self.range.clone()
    }

    /// Whether it takes whole numbers only.
    pub fn is_stepped(&self) -> bool {
        !matches!(self.kind, Kind::Number(unit, _) if unit != Unit::Count)
    }

    /// Whether it is folded away at first.
    pub fn is_for_experts(&self) -> bool {
        self.expert
    }

    /// Whether moving it would change the sound, given the other settings.
    pub fn has_effect(&self, settings: &S, latency: Latency) -> bool {
        (self.has_effect)(settings, latency)
    }

    /// Its value in `settings`.
    pub fn get(&self, settings: &S) -> f32 {
        (self.get)(*settings)
    }

    /// Sets the nearest value that it takes, or its default for NaN.
    pub fn set(&self, settings: &mut S, value: f32) {
        let value = if value.is_nan() { self.get(&S::default()) } else { value };
        let value = value.clamp(*self.range.start(), *self.range.end());
        (self.set)(settings, if self.is_stepped() { value.round() } else { value });
    }

    /// A value as a user reads it.
    pub fn format(&self, value: f32) -> String {
        match &self.kind {
            Kind::Number(unit, _) => unit.format(value),
            Kind::Switch => if value > 0.5 { "On" } else { "Off" }.to_owned(),
            Kind::Choice(options) => options[(value.round() as usize).min(options.len() - 1)].1.to_owned(),
        }
    }

    /// Reads what a user typed. A number may lie outside the range: clamp it or refuse it, as suits the place.
    pub fn parse(&self, text: &str) -> Option<f32> {
        let is = |word: &str| word.eq_ignore_ascii_case(text.trim());
        let position = match &self.kind {
            Kind::Number(unit, _) => return unit.parse(text),
            Kind::Switch => [["off", "false"], ["on", "true"]].iter().position(|words| words.iter().any(|w| is(w))),
            Kind::Choice(options) => options.iter().position(|(id, label)| is(id) || is(label)),
        };
        position.map(|position| position as f32)
    }

    /// Whether `value` is one that the control takes as it is.
    pub fn accepts(&self, value: f32) -> bool {
        self.range.contains(&value) && (!self.is_stepped() || value.fract() == 0.0)
    }

    /// What the control takes, in words, for help and error messages.
    pub fn describe_values(&self) -> String {
        match &self.kind {
            Kind::Number(..) => format!("{} to {}", self.format(*self.range.start()), self.format(*self.range.end())),
            Kind::Switch => "on or off".to_owned(),
            Kind::Choice(options) => {
                format!("one of {}", options.iter().map(|option| option.0).collect::<Vec<_>>().join(", "))
            }
        }
    }
}
