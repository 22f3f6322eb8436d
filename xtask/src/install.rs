//! `cargo xtask install` and `uninstall`: the user's own plugin folders, which need no administrator.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use anyhow::{Context, Result, ensure};

use crate::bundle::{self, Build, FORMATS};

#[derive(clap::Args)]
pub(crate) struct Bundles {
    /// Take the bundles from this folder instead of building them
    #[arg(long, value_name = "DIR")]
    from: Option<PathBuf>,

    /// On macOS, build for both Apple Silicon and Intel
    #[arg(long)]
    pub(crate) universal: bool,
}

impl Bundles {
    /// The folder that holds them, built first unless one was named.
    pub(crate) fn folder(self) -> Result<PathBuf> {
        self.from.map_or_else(|| bundle::all(if self.universal { Build::Universal } else { Build::Native }), Ok)
    }

    /// Copies every bundle into the folder that `folder_for` gives for its format, and returns the copies' paths.
    pub(crate) fn copy(self, folder_for: impl Fn(&str) -> Result<PathBuf>) -> Result<Vec<PathBuf>> {
        copy_bundles(&self.folder()?, &bundle_names()?, folder_for)
    }
}

pub(crate) fn install(bundles: Bundles) -> Result<()> {
    for path in bundles.copy(user_folder)? {
        println!("Installed {}", path.display());
    }
    println!("Rescan for plugins in your host to see them.");
    Ok(())
}

pub(crate) fn uninstall() -> Result<()> {
    let removed = remove_bundles(&bundle_names()?, user_folder)?;
    for path in &removed {
        println!("Removed {}", path.display());
    }
    println!("{}", if removed.is_empty() { "No Basilar plugins are installed." } else { "Your presets were kept." });
    Ok(())
}

/// The file name and the format of every bundle.
fn bundle_names() -> Result<Vec<(String, &'static str)>> {
    let names = |plugin: bundle::Plugin| FORMATS.map(|format| (format!("{}.{format}", plugin.name), format));
    Ok(bundle::plugins()?.into_values().flat_map(names).collect())
}

/// As the VST3 and CLAP specifications give them.
fn user_folder(format: &str) -> Result<PathBuf> {
    let folder = match env::consts::OS {
        "macos" => env::home_dir().map(|home| home.join("Library/Audio/Plug-Ins").join(format.to_uppercase())),
        "windows" => env::var_os("LOCALAPPDATA")
            .map(|local| Path::new(&local).join("Programs").join("Common").join(format.to_uppercase())),
        _ => env::home_dir().map(|home| home.join(format!(".{format}"))),
    };
    folder.context("cannot find your home folder")
}

fn copy_bundles(
    source: &Path,
    names: &[(String, &str)],
    folder_for: impl Fn(&str) -> Result<PathBuf>,
) -> Result<Vec<PathBuf>> {
    for (name, _) in names {
        ensure!(source.join(name).exists(), "{} has no {name}: run `cargo xtask bundle`", source.display());
    }
    let copy = |(name, format): &(String, &str)| {
        let folder = folder_for(format)?;
        let path = folder.join(name);
        replace(&source.join(name), &folder, &path).with_context(|| format!("cannot write {}", path.display()))?;
        Ok(path)
    };
    names.iter().map(copy).collect()
}

fn remove_bundles(names: &[(String, &str)], folder_for: impl Fn(&str) -> Result<PathBuf>) -> Result<Vec<PathBuf>> {
    let mut removed = Vec::new();
    for (name, format) in names {
        let path = folder_for(format)?.join(name);
        if remove(&path).with_context(|| format!("cannot remove {}", path.display()))? {
            removed.push(path);
        }
    }
    Ok(removed)
}

/// Copies beside the old bundle and then swaps. Writing over a library would crash a host that has it loaded.
fn replace(source: &Path, folder: &Path, target: &Path) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    let staging = tempfile::Builder::new().prefix(".basilar-").tempdir_in(folder)?;
    copy_tree(source, &staging.path().join("new"))?;
    remove(target)?;
    fs::rename(staging.path().join("new"), target)
}

/// Copies a file, or a folder and all in it.
pub(crate) fn copy_tree(source: &Path, target: &Path) -> io::Result<()> {
    if !source.is_dir() {
        return fs::copy(source, target).map(drop);
    }
    fs::create_dir_all(target)?;
    for entry in fs::read_dir(source)? {
        let name = entry?.file_name();
        copy_tree(&source.join(&name), &target.join(&name))?;
    }
    Ok(())
}

/// Removes a file, a link or a folder, and says whether there was one.
pub(crate) fn remove(path: &Path) -> io::Result<bool> {
    match fs::symlink_metadata(path) {
        Ok(metadata) if metadata.is_dir() => fs::remove_dir_all(path).map(|()| true),
        Ok(_) => fs::remove_file(path).map(|()| true),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(false),
        Err(error) => Err(error),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn installing_replaces_only_our_bundles_and_uninstalling_removes_only_them() {
        let scratch = tempfile::tempdir().unwrap();
        let at = |path: &str| scratch.path().join(path);
        for (path, text) in [
            ("built/Basilar Upmix 7.1.vst3/Contents/library", "new"),
            ("built/Basilar Upmix 7.1.clap", "new"),
            ("vst3/Basilar Upmix 7.1.vst3/Contents/stale", "old"),
            ("vst3/Other.vst3", "other"),
        ] {
            fs::create_dir_all(at(path).parent().unwrap()).unwrap();
            fs::write(at(path), text).unwrap();
        }
        let names = FORMATS.map(|format| (format!("Basilar Upmix 7.1.{format}"), format));
        let folder_for = |format: &str| Ok(at(format));

        assert!(copy_bundles(&at("nowhere"), &names, folder_for).is_err());
        assert!(at("vst3/Basilar Upmix 7.1.vst3/Contents/stale").exists());

        copy_bundles(&at("built"), &names, folder_for).unwrap();
        assert_eq!(fs::read(at("vst3/Basilar Upmix 7.1.vst3/Contents/library")).unwrap(), b"new");
        assert_eq!(fs::read(at("clap/Basilar Upmix 7.1.clap")).unwrap(), b"new");
        assert!(!at("vst3/Basilar Upmix 7.1.vst3/Contents/stale").exists());

        assert_eq!(remove_bundles(&names, folder_for).unwrap().len(), 2);
        assert_eq!(remove_bundles(&names, folder_for).unwrap().len(), 0);
        let left: Vec<_> = fs::read_dir(at("vst3")).unwrap().map(|entry| entry.unwrap().file_name()).collect();
        assert_eq!(left, ["Other.vst3"]);
    }
}
