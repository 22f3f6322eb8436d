//! Flags, presets and help, which all derive from an effect's table of controls.

mod common;

use std::fs;

use basilar_testing::signal;
use common::Sandbox;
use shared_dsp::bass::Settings;
use shared_dsp::settings::{Preset, Settings as _};

/// The settings that the flags come to.
fn settings_from(sandbox: &Sandbox, flags: &str) -> Settings {
    sandbox.run(&format!("bass {flags} --save-preset saved.toml --force"));
    Preset::from_bytes(&fs::read(sandbox.path("saved.toml")).unwrap()).unwrap().settings
}

fn value(settings: &Settings, id: &str) -> f32 {
    Settings::control(id).unwrap().get(settings)
}

#[test]
fn flags_take_units_negative_numbers_and_bare_switches() {
    let sandbox = Sandbox::new();
    assert_eq!(settings_from(&sandbox, ""), Settings::default());
    for (flags, id, expected) in [
        ("--cutoff 0.2kHz", "cutoff", 200.0),
        ("--cutoff 60 --cutoff=70", "cutoff", 70.0),
        ("--output-gain -3", "output-gain", -3.0),
        ("--output-gain -4.5dB", "output-gain", -4.5),
        ("--mix 40%", "mix", 40.0),
        ("--keep-lows", "keep-lows", 1.0),
        ("--clip-guard=off", "clip-guard", 0.0),
    ] {
        assert_eq!(value(&settings_from(&sandbox, flags), id), expected, "{flags}");
    }
}

#[test]
fn a_value_that_a_control_does_not_take_is_refused_with_those_it_does() {
    let sandbox = Sandbox::new();
    for (flags, cause) in [
        ("--cutoff 301", "40 Hz to 300 Hz"),
        ("--cutoff nan", "40 Hz to 300 Hz"),
        ("--keep-lows=perhaps", "on or off"),
        ("--weighting none", "one of"),
        ("--latency zero", "studio, live"),
    ] {
        sandbox.refuses(&format!("bass in.wav -o out.wav {flags}"), cause);
    }
}

#[test]
fn every_factory_preset_is_listed_and_found_by_its_name_in_any_spelling() {
    let sandbox = Sandbox::new();
    let listed = sandbox.run("bass --list-presets").stdout;
    for preset in Settings::factory_presets() {
        assert!(listed.lines().any(|line| line == preset.name));
        let spelling = preset.name.to_lowercase().replace(' ', "-");
        assert_eq!(settings_from(&sandbox, &format!("--preset {spelling}")), preset.settings);
    }
    sandbox.refuses("bass in.wav -o out.wav --preset nothing", &Settings::factory_presets()[0].name);
}

#[test]
fn a_preset_file_sounds_as_its_flags_do_and_other_flags_change_it() {
    let sandbox = Sandbox::new();
    sandbox.write("in.wav", 16_000, &signal::band(16_000, 0.5, 2));
    sandbox.run("bass --keep-lows in.wav --cutoff 90 -o flags.wav --save-preset mine.toml");
    sandbox.run("bass in.wav --preset mine.toml -o preset.wav");
    sandbox.run("bass in.wav -o default.wav");
    assert!(sandbox.read("preset.wav") == sandbox.read("flags.wav"));
    assert!(sandbox.read("preset.wav") != sandbox.read("default.wav"));

    let changed = settings_from(&sandbox, "--keep-lows=off --preset mine.toml");
    assert_eq!((value(&changed, "cutoff"), value(&changed, "keep-lows")), (90.0, 0.0));
    sandbox.refuses("bass --save-preset mine.toml", "--force");
}

/// Windows finds the user's folder by a call that a test cannot redirect.
#[cfg(unix)]
#[test]
fn a_preset_saved_by_name_goes_where_the_plugins_look() {
    let sandbox = Sandbox::new();
    sandbox.run("bass --cutoff 77 --save-preset Kitchen-1.5");
    let config = if cfg!(target_os = "macos") { "Library/Application Support" } else { ".config" };
    assert_eq!(sandbox.names_in(&format!("{config}/Basilar/presets/bass")), ["Kitchen-1.5.toml"]);
    assert!(sandbox.run("bass --list-presets").stdout.contains("Kitchen-1.5"));
    assert_eq!(value(&settings_from(&sandbox, "--preset kitchen-1.5"), "cutoff"), 77.0);
    sandbox.refuses("bass --save-preset phone", "factory preset");
}

#[test]
fn a_damaged_or_newer_preset_is_refused_and_nothing_is_written() {
    let sandbox = Sandbox::new();
    sandbox.write("in.wav", 16_000, &signal::band(16_000, 0.1, 2));
    let good = Preset::new("Good", Settings::default()).to_text();
    for (text, cause) in [
        (good[..30].to_owned(), "not a readable Basilar preset"),
        (good.replace("version = 1", "version = 2"), "newer Basilar"),
        (good.replace("\"bass\"", "\"upmix\""), "is for \"upmix\""),
        (good.replace("cutoff = ", "cutoff = -"), "40 Hz to 300 Hz"),
        (format!("{good}x = {}", "[".repeat(100_000)), "not a readable Basilar preset"),
    ] {
        fs::write(sandbox.path("bad.toml"), text).unwrap();
        sandbox.refuses("bass in.wav -o out.wav --preset bad.toml", cause);
    }
}

#[test]
fn short_help_leaves_out_the_expert_controls_and_long_help_has_all() {
    let sandbox = Sandbox::new();
    let (short, long) = (sandbox.run("bass -h").stdout, sandbox.run("bass --help").stdout);
    for control in Settings::controls() {
        let is_in = |help: &str| help.split([' ', '[']).any(|word| word == format!("--{}", control.id()));
        assert_eq!((is_in(&short), is_in(&long)), (!control.is_for_experts(), true), "{}", control.id());
    }
}

/// Building these also makes clap check every verb for flags that clash.
#[test]
fn completions_and_man_pages_cover_every_verb() {
    let sandbox = Sandbox::new();
    let script = sandbox.run("completions bash").stdout;
    sandbox.run("man-pages man");
    for verb in ["denoise", "bass", "demix", "upmix", "compare"] {
        assert!(script.contains(verb) && sandbox.names_in("man").contains(&format!("basilar-{verb}.1")));
    }
    let page = fs::read_to_string(sandbox.path("man/basilar-bass.1")).unwrap();
    assert!(script.contains("--cutoff") && page.contains("cutoff"));
}
