//! Finds, lists and saves presets: the factory's, the user's own, which the plugins share, and any file.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use shared_dsp::settings::{Preset, Settings};

use crate::console;
use crate::files::{self, Guard};

/// The settings of the preset that `--preset` names, and its file if it has one.
pub(super) fn load<S: Settings>(wanted: &Path) -> Result<(S, Option<PathBuf>)> {
    if is_file_name(wanted) {
        return Ok((read(wanted)?.settings, Some(wanted.to_owned())));
    }
    let is_wanted = |name: &str| simplified(name) == simplified(&wanted.to_string_lossy());
    let mut names = Vec::new();
    for preset in S::factory_presets() {
        if is_wanted(&preset.name) {
            return Ok((preset.settings, None));
        }
        names.push(preset.name);
    }
    for path in user_files::<S>().into_iter().chain(wanted.is_file().then(|| wanted.to_owned())) {
        match read::<S>(&path) {
            preset if is_wanted(&stem(&path)) || path == wanted => return Ok((preset?.settings, Some(path))),
            Ok(preset) if is_wanted(&preset.name) => return Ok((preset.settings, Some(path))),
            Ok(preset) => names.push(preset.name),
            Err(_) => {}
        }
    }
    Err(anyhow!("there is no preset or file named {wanted:?}; the presets are {}", names.join(", ")))
}

pub(super) fn list<S: Settings>() -> Result<()> {
    for preset in S::factory_presets() {
        console::print(preset.name)?;
    }
    for path in user_files::<S>() {
        match read::<S>(&path) {
            Ok(preset) => console::print(console::printable(&format!("{}  ({})", preset.name, path.display())))?,
            Err(error) => console::tell(format_args!("warning: {error:#}")),
        }
    }
    Ok(())
}

/// The file that `--save-preset` names.
pub(super) fn path_to_save<S: Settings>(target: &Path) -> Result<PathBuf> {
    if is_file_name(target) {
        return Ok(target.to_owned());
    }
    let name = target.to_string_lossy();
    let is_plain =
        !simplified(&name).is_empty() && !name.contains(|c: char| c.is_control() || r#"<>:"\|?*"#.contains(c));
    ensure!(is_plain, r#"a preset's name needs a letter or a digit, and none of < > : " \ | ? *"#);
    let is_taken = S::factory_presets().iter().any(|preset| simplified(&preset.name) == simplified(&name));
    ensure!(!is_taken, "{name:?} is the name of a factory preset: choose another");
    let folder = user_folder::<S>().context("this system has no folder for settings: name a .toml file instead")?;
    files::create_folder(&folder)?;
    Ok(folder.join(format!("{name}.toml")))
}

pub(super) fn save<S: Settings>(path: &Path, settings: S, guard: &Guard) -> Result<()> {
    guard.save(path, Preset::new(stem(path), settings).to_text().as_bytes())
}

fn read<S: Settings>(path: &Path) -> Result<Preset<S>> {
    Preset::from_bytes(&files::read_small(path)?).with_context(|| path.display().to_string())
}

fn user_folder<S: Settings>() -> Option<PathBuf> {
    Some(dirs::config_dir()?.join("Basilar").join("presets").join(S::EFFECT))
}

fn user_files<S: Settings>() -> Vec<PathBuf> {
    let entries = user_folder::<S>().and_then(|folder| fs::read_dir(folder).ok()).into_iter().flatten().flatten();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.path()).filter(|path| has_preset_suffix(path)).collect();
    paths.sort();
    paths
}

fn is_file_name(text: &Path) -> bool {
    has_preset_suffix(text) || text.to_string_lossy().contains(std::path::is_separator)
}

fn has_preset_suffix(path: &Path) -> bool {
    path.extension().is_some_and(|suffix| suffix.eq_ignore_ascii_case("toml"))
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// So that `small-pa` finds "Small PA".
fn simplified(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}
