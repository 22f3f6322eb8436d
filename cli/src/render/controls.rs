//! A flag for each of an effect's controls.

use clap::{Arg, ArgMatches, Command};
use shared_dsp::settings::{Control, Kind, Settings, Unit};

pub(super) fn add_flags<S: Settings>(command: Command) -> Command {
    let command = command.args(S::controls().iter().map(flag));
    match S::controls().iter().rfind(|control| is_repeat(control) && !control.is_for_experts()) {
        Some(last) => command.after_help(format!("The numbered flags go on as far as --{}.", last.id())),
        None => command,
    }
}

/// Changes the settings whose flags were given, and returns those flags.
pub(super) fn apply<S: Settings>(matches: &ArgMatches, settings: &mut S) -> Vec<&'static str> {
    let apply_one = |control: &'static Control<S>| {
        control.set(settings, *matches.get_one(&key(control))?);
        Some(control.id())
    };
    S::controls().iter().filter_map(apply_one).collect()
}

/// Reads a value for the control with this id, or says what the control takes.
pub(crate) fn parse_control<S: Settings>(id: &str, text: &str) -> Result<f32, String> {
    let control = S::control(id).ok_or_else(|| format!("there is no control {id}"))?;
    let value = control.parse(text).filter(|&value| control.accepts(value));
    value.ok_or_else(|| format!("it takes {}", control.describe_values()))
}

/// Whether it is one of a numbered set, such as `source-2-gain`, and not the first.
fn is_repeat<S: Settings>(control: &Control<S>) -> bool {
    control.id().split('-').any(|word| word.parse().is_ok_and(|number: u32| number > 1))
}

/// Kept apart from the names of a verb's own fields.
fn key<S: Settings>(control: &Control<S>) -> String {
    format!("control-{}", control.id())
}

fn flag<S: Settings>(control: &'static Control<S>) -> Arg {
    let default = control.get(&S::default());
    let default = match control.kind() {
        Kind::Number(..) => control.format(default),
        Kind::Switch => control.format(default).to_lowercase(),
        Kind::Choice(options) => options[default as usize].0.to_owned(),
    };
    let flag = Arg::new(key(control))
        .long(control.id().to_owned())
        .help(format!("{} [{}; default: {default}]", control.help().trim_end_matches('.'), control.describe_values()))
        .help_heading(if control.is_for_experts() { "Expert controls" } else { "Controls" })
        .hide_short_help(control.is_for_experts() || is_repeat(control))
        .overrides_with(key(control))
        .value_parser(|text: &str| parse_control::<S>(control.id(), text));
    match control.kind() {
        // Without the equals sign a bare switch would take the next file name for its value.
        Kind::Switch => flag.value_name("on|off").num_args(0..=1).require_equals(true).default_missing_value("on"),
        Kind::Choice(_) => flag.value_name("NAME"),
        Kind::Number(unit, _) => flag.value_name(value_name(*unit)).allow_hyphen_values(true),
    }
}

fn value_name(unit: Unit) -> &'static str {
    match unit {
        Unit::Db => "DB",
        Unit::Hz => "HZ",
        Unit::Ms => "MS",
        Unit::Percent => "PERCENT",
        Unit::Pan => "PAN",
        _ => "N",
    }
}
