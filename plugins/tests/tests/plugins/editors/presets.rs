//! Factory presets and the user's own.

use std::fs;

use basilar_bass::Bass;
use basilar_upmix::Upmix71;
use egui::{Event, Key, Modifiers};
use egui_kittest::kittest::Queryable;
use shared_dsp::settings::Preset;
use shared_dsp::{bass, upmix};

use super::User;

fn title(user: &User<Bass>) -> String {
    user.harness.get_by_label("Presets").value().unwrap()
}

#[test]
fn a_factory_preset_is_one_step_of_undo() {
    let mut user = User::<Bass>::new();
    user.click("Presets");
    user.click("Phone");
    assert_eq!((user.settings().cutoff_hz, title(&user).as_str()), (300.0, "Phone"));
    user.automate("mix", 50.0);
    assert_eq!(title(&user), "Phone (edited)");
    user.automate("mix", 100.0);
    user.click("Undo");
    assert_eq!((user.settings(), title(&user).as_str()), (bass::Settings::default(), "Default"));
}

#[test]
fn a_saved_preset_is_a_file_that_loads_again() {
    let mut user = User::<Bass>::new();
    user.automate("cutoff", 77.0);
    user.click("Save");
    user.act([Event::Text("../Bar \"left\"".into())]);
    user.press(Modifiers::NONE, Key::Enter);
    let path = user.presets.path().join("-Bar -left-.toml");
    assert_eq!(Preset::<bass::Settings>::from_bytes(&fs::read(&path).unwrap()).unwrap().settings, user.settings());

    user.automate("cutoff", 200.0);
    user.click("Save");
    user.press(Modifiers::NONE, Key::Enter);
    assert!(user.sees("Replace"), "Enter alone must not overwrite");
    user.press(Modifiers::NONE, Key::Escape);
    user.click("Presets");
    user.click("-Bar -left-");
    assert_eq!(user.settings().cutoff_hz, 77.0);
}

#[test]
fn a_damaged_or_newer_preset_says_so_and_changes_nothing() {
    let mut louder = bass::Settings::default();
    louder.amount_db = 15.0;
    let whole = Preset::new("Louder", louder).to_text();
    let cases = [
        (whole[..whole.len() - 4].to_owned(), "not a readable Basilar preset"),
        (whole.replace("version = 1", "version = 2"), "from a newer Basilar"),
        (whole.replace("mix = 100.0", "mix = 900.0"), "sets mix to 900.0"),
    ];
    for (text, message) in cases {
        let mut user = User::<Bass>::new();
        fs::write(user.presets.path().join("Louder.toml"), text).unwrap();
        user.click("Presets");
        user.click("Louder");
        assert!(user.sees(message), "{message}");
        user.assert_one_gesture(&[]);
    }
}

#[test]
fn a_preset_leaves_the_speaker_layout_alone() {
    let mut user = User::<Upmix71>::new();
    user.click("Presets");
    user.click("Film");
    assert_eq!((user.settings().layout, user.settings().lfe_crossover_hz), (upmix::Layout::SevenOne, 120.0));
}
