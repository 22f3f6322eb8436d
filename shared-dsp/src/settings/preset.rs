use serde::{Deserialize, Serialize};
use toml::{Table, Value};

use super::{Control, Kind, Settings, decode_text};

const FORMAT: &str = "basilar-preset";
const VERSION: u32 = 1;

/// Settings with a name. Its file is TOML, with one line for each control.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Preset<S> {
    /// What menus show.
    pub name: String,
    /// The value of every control.
    pub settings: S,
}

/// Why a preset file was refused.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum PresetError {
    /// It is not a preset, or no longer a whole one.
    #[error("not a readable Basilar preset: {0}")]
    Damaged(String),
    /// It has the given format version, from a later release.
    #[error("the preset is from a newer Basilar (format version {0}, and this one reads up to {VERSION})")]
    Newer(u32),
    /// It belongs to the first effect named, not the second.
    #[error("the preset is for {0:?}, not for {1:?}")]
    OtherEffect(String, &'static str),
    /// It sets a control that the effect does not have.
    #[error("the preset sets {0:?}, which is misspelt or from a newer Basilar")]
    UnknownControl(String),
    /// It gives a control a value that the control does not take.
    #[error("the preset sets {0}")]
    BadValue(String),
}

/// What every version of the file starts with.
#[derive(Deserialize)]
struct Header {
    format: String,
    version: u32,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct File {
    format: String,
    version: u32,
    effect: String,
    name: String,
    settings: Table,
}

/// Apart from the settings' type, so that TOML's code is compiled once and not for each plugin.
impl File {
    fn from_bytes(bytes: &[u8]) -> Result<Self, PresetError> {
        let text = decode_text(bytes).ok_or_else(|| PresetError::Damaged("it is not UTF-8 or UTF-16 text".into()))?;
        let damaged = |error: toml::de::Error| {
            let before = &text.as_bytes()[..error.span().map_or(0, |span| span.start.min(text.len()))];
            let line = 1 + before.iter().filter(|&&byte| byte == b'\n').count();
            PresetError::Damaged(format!("line {line}: {}", error.message()))
        };
        match toml::from_str(&text).map_err(damaged)? {
            Header { format, .. } if format != FORMAT => {
                return Err(PresetError::Damaged(format!("its format is {format:?}, not {FORMAT:?}")));
            }
            Header { version, .. } if version > VERSION => return Err(PresetError::Newer(version)),
            _ => {}
        }
        toml::from_str(&text).map_err(damaged)
    }

    fn to_text(&self) -> String {
        toml::to_string(self).expect("strings, numbers and one table are always valid TOML")
    }
}

impl<S: Settings> Preset<S> {
    /// Names some settings.
    pub fn new(name: impl Into<String>, settings: S) -> Self {
        Self { name: name.into(), settings }
    }

    /// Reads the contents of a preset file. Controls that it leaves out keep their defaults.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, PresetError> {
        let file = File::from_bytes(bytes)?;
        if file.effect != S::EFFECT {
            return Err(PresetError::OtherEffect(file.effect, S::EFFECT));
        }
        let mut settings = S::default();
        for (id, value) in &file.settings {
            let control = S::control(id).ok_or_else(|| PresetError::UnknownControl(id.clone()))?;
            let number = read_value(control, value).filter(|&number| control.accepts(number)).ok_or_else(|| {
                PresetError::BadValue(format!("{id} to {value}, but it takes {}", control.describe_values()))
            })?;
            control.set(&mut settings, number);
        }
        Ok(Self::new(file.name, settings))
    }

    /// The contents of the preset's file.
    pub fn to_text(&self) -> String {
        let settings = self.settings.clamped();
        let entry = |control: &Control<S>| (control.id().to_owned(), write_value(control, control.get(&settings)));
        let file = File {
            format: FORMAT.to_owned(),
            version: VERSION,
            effect: S::EFFECT.to_owned(),
            name: self.name.clone(),
            settings: S::controls().iter().map(entry).collect(),
        };
        file.to_text()
    }
}

fn read_value<S: Settings>(control: &Control<S>, value: &Value) -> Option<f32> {
    match (control.kind(), value) {
        (_, Value::String(text)) => control.parse(text),
        (Kind::Number(..), &Value::Float(number)) => Some(number as f32),
        (Kind::Number(..), &Value::Integer(number)) => Some(number as f32),
        (Kind::Switch, &Value::Boolean(on)) => Some(on.into()),
        // An option such as 5.1, written without its quotes.
        (Kind::Choice(_), Value::Float(_)) => control.parse(&value.to_string()),
        _ => None,
    }
}

fn write_value<S: Settings>(control: &Control<S>, number: f32) -> Value {
    match control.kind() {
        Kind::Number(..) if control.is_stepped() => Value::Integer(number as i64),
        // By way of its shortest digits, or 0.1 would be written as 0.10000000149011612.
        Kind::Number(..) => Value::Float(number.to_string().parse().unwrap_or(number.into())),
        Kind::Switch => Value::Boolean(number > 0.5),
        Kind::Choice(options) => Value::String(options[number as usize].0.to_owned()),
    }
}
