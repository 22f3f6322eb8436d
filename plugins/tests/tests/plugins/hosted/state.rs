//! What projects and presets store, as released and as damaged. Never change a fixture: add one for a new version.

use std::fs;

use basilar_host::Plugin;
use basilar_kit::Product;
use basilar_testing::measure::peak;
use basilar_testing::signal;
use serde_json::{Value, json};
use shared_dsp::Effect;
use shared_dsp::settings::{Preset, Settings};

use super::{EFFECTS, RATE_HZ, load, start};

fn all_plugins() -> impl Iterator<Item = &'static str> {
    EFFECTS.into_iter().chain(["Meter"])
}

fn fixture(file_name: &str) -> Vec<u8> {
    fs::read(format!("{}/fixtures/{file_name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn released_state(name: &str) -> Value {
    serde_json::from_slice(&fixture(&format!("state-v1/{}.json", name.to_lowercase().replace([' ', '.'], "-"))))
        .unwrap()
}

/// A CLAP state is its JSON after the length of that.
fn framed(json: &[u8]) -> Vec<u8> {
    [&(json.len() as u64).to_le_bytes(), json].concat()
}

fn load_json(plugin: &mut Plugin, state: &Value) {
    plugin.load(&framed(state.to_string().as_bytes())).unwrap();
}

fn saved_json(plugin: &mut Plugin) -> Value {
    serde_json::from_slice(&plugin.save().unwrap()[8..]).unwrap()
}

fn assert_plays_sanely(plugin: &mut Plugin, name: &str) {
    let clip = signal::band(RATE_HZ, 0.25, plugin.buses().unwrap()[0].iter().sum());
    plugin.restart_if_asked().unwrap();
    // Every gain at its top comes to under 40 dB.
    assert!(peak(&plugin.play(&clip, &[512]).unwrap().concat()) < 100.0 * peak(&clip.concat()), "{name}");
}

#[test]
fn released_projects_open_whole() {
    for name in all_plugins() {
        let (mut plugin, released) = (load(name, &[]), released_state(name));
        assert_ne!(saved_json(&mut plugin)["params"], released["params"], "the fixture of {name} proves nothing");
        load_json(&mut plugin, &released);
        let saved = saved_json(&mut plugin);
        for part in ["params", "fields"] {
            for (key, value) in released[part].as_object().unwrap() {
                assert_eq!(&saved[part][key], value, "{name} lost {key}");
            }
        }
    }
}

#[test]
fn released_presets_open_whole() {
    fn check<P: Product>() {
        type SettingsOf<P> = <<P as Product>::Effect as Effect>::Settings;
        let released = fixture(&format!("preset-v1/{}.toml", SettingsOf::<P>::EFFECT));
        let preset = Preset::<SettingsOf<P>>::from_bytes(&released).unwrap();
        assert_ne!(preset.settings, Default::default());
        let written = preset.to_text();
        for line in std::str::from_utf8(&released).unwrap().lines() {
            assert!(written.lines().any(|written| written == line), "{} lost {line}", P::NAME);
        }
    }
    check::<basilar_denoise::Denoise>();
    check::<basilar_bass::Bass>();
    check::<basilar_demix::Demix>();
    check::<basilar_upmix::Upmix>();
    check::<basilar_meter::Meter>();
}

#[test]
fn values_out_of_range_are_clamped() {
    for name in all_plugins() {
        for extreme in [json!({"f32": 3e38}), json!({"f32": -3e38}), json!({"i32": i32::MAX}), json!({"i32": -7})] {
            let (mut plugin, mut state) = (start(name, &[]), released_state(name));
            state["params"].as_object_mut().unwrap().values_mut().for_each(|value| *value = extreme.clone());
            state["fields"]["window"] = json!("1e30 -5 0");
            load_json(&mut plugin, &state);
            for parameter in plugin.parameters().unwrap() {
                assert!((0.0..=parameter.max).contains(&plugin.value(&parameter).unwrap()), "{}", parameter.name);
            }
            let saved = saved_json(&mut plugin);
            assert!(saved["params"].as_object().unwrap().values().all(|value| *value != extreme), "{name}");
            assert_eq!(saved["fields"]["window"], "3840 580 1");
            assert_plays_sanely(&mut plugin, name);
        }
    }
}

#[test]
fn a_parameter_that_a_project_lacks_gets_its_default() {
    let mut plugin = load("Bass", &[("Amount", "-3 dB")]);
    load_json(
        &mut plugin,
        &json!({"params": {"cutoff": {"f32": 80.0}, "from-the-future": {"bool": true}}, "fields": {}}),
    );
    assert_eq!(plugin.text("Speaker Cutoff").unwrap(), "80 Hz");
    assert_eq!(plugin.text("Amount").unwrap(), load("Bass", &[]).text("Amount").unwrap());
}

#[test]
fn an_unreadable_profile_is_left_unused_but_not_lost() {
    let (mut plugin, mut fresh) = (start("Denoise", &[]), start("Denoise", &[]));
    let mut state = saved_json(&mut fresh);
    state["fields"]["noise-profile"] = json!("format = \"basilar-noise-profile\"\nversion = 99\n");
    load_json(&mut plugin, &state);
    assert_eq!(saved_json(&mut plugin), state);
    let clip = signal::band(RATE_HZ, 0.3, 2);
    assert!(plugin.bounce(&clip).unwrap() == fresh.bounce(&clip).unwrap());
}

#[test]
fn damaged_state_never_crashes_or_blasts() {
    let mut random = fastrand::Rng::with_seed(7);
    for name in all_plugins() {
        let (mut plugin, whole) = (start(name, &[]), released_state(name).to_string().into_bytes());
        let digits: Vec<usize> = (0..whole.len()).filter(|&at| whole[at].is_ascii_digit()).collect();
        for _ in 0..12 {
            // Damage that leaves valid JSON, as that is what reaches our code: the framework refuses the rest.
            let mut json = whole.clone();
            (0..6).for_each(|_| json[digits[random.usize(..digits.len())]] = b'1' + random.u8(..9));
            if serde_json::from_slice::<basilar_kit::nice_plug::plugin::PluginState>(&json).is_ok() {
                plugin.load(&framed(&json)).unwrap();
                assert_plays_sanely(&mut plugin, name);
            }
        }
        assert!(plugin.load(b"junk").is_err());
        assert!(plugin.load(&[0xff; 64]).is_err());
        assert_plays_sanely(&mut plugin, name);
    }
}
