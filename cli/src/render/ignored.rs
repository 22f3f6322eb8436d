//! Flags that were given, and that the other settings leave without effect.

use shared_dsp::Latency;
use shared_dsp::settings::{Choice, Control, Kind, Settings};

/// What to tell the user of the control with this id, if it has no effect.
pub(super) fn explain<S: Settings>(id: &str, settings: &S, latency: Latency) -> Option<String> {
    let ignored = S::control(id).filter(|control| !control.has_effect(settings, latency))?;
    let is_heard_with = |other: &Control<S>, value: f32| {
        let mut settings = *settings;
        other.set(&mut settings, value);
        ignored.has_effect(&settings, latency)
    };
    let modes = Latency::OPTIONS.iter().filter(|option| ignored.has_effect(settings, option.0));
    let mut remedies: Vec<String> = modes.map(|option| format!("--latency {}", option.1)).collect();
    for other in S::controls().iter().filter(|other| other.id() != id) {
        let (flag, range) = (other.id(), other.range());
        let helps = |value: f32| is_heard_with(other, value);
        match other.kind() {
            Kind::Choice(options) => {
                let named = (0u8..).zip(options).filter(|&(position, _)| helps(position.into()));
                let names: Vec<&str> = named.map(|(_, option)| option.0).collect();
                remedies.extend((!names.is_empty()).then(|| format!("--{flag} {}", names.join("|"))));
            }
            Kind::Switch if helps(1.0) => remedies.push(format!("--{flag}")),
            Kind::Switch if helps(0.0) => remedies.push(format!("--{flag}=off")),
            // A verb may settle a count for each input, as Demix does by finding the sources.
            Kind::Number(..) if other.is_stepped() && helps(*range.end()) => return None,
            Kind::Number(..) if helps(*range.start()) || helps(*range.end()) => {
                remedies.push(format!("another --{flag}"));
            }
            _ => {}
        }
    }
    Some(match remedies.is_empty() {
        true => format!("--{id} has no effect with these settings"),
        false => format!("--{id} has no effect without {}", remedies.join(", or ")),
    })
}
