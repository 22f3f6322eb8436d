//! `cargo xtask bundle`: builds plugins and wraps each as VST3 and CLAP.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use crate::workspace;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The packages to bundle [default: all in bundler.toml]
    packages: Vec<String>,

    /// A package to bundle, named as for `cargo build`
    #[arg(short, long = "package", value_name = "PACKAGE")]
    package: Vec<String>,

    /// The Cargo profile to build with
    #[arg(long, default_value = "release")]
    profile: String,

    /// Build in release mode, which is the default
    #[arg(short, long, conflicts_with = "profile")]
    release: bool,

    /// Build for another system
    #[arg(long, value_name = "TRIPLE")]
    target: Option<String>,
}

/// An entry in bundler.toml.
#[derive(Deserialize)]
pub(crate) struct Plugin {
    /// The name of its bundles, without a suffix.
    pub(crate) name: String,
}

pub(crate) fn run(args: Args) -> Result<()> {
    bundle(&[args.packages, args.package].concat(), &args.profile, args.target.as_deref()).map(drop)
}

/// Bundles every plugin in release mode, and returns the folder that holds the bundles.
pub(crate) fn all() -> Result<PathBuf> {
    bundle(&[], "release", None)
}

/// Every plugin, by the name of its package.
pub(crate) fn plugins() -> Result<BTreeMap<String, Plugin>> {
    let text = fs::read_to_string(workspace::root().join("bundler.toml")).context("cannot read bundler.toml")?;
    toml::from_str(&text).context("bundler.toml is damaged")
}

fn bundle(wanted: &[String], profile: &str, target: Option<&str>) -> Result<PathBuf> {
    let known: Vec<String> = plugins()?.into_keys().collect();
    let packages = if wanted.is_empty() { &known } else { wanted };
    for package in packages {
        ensure!(known.contains(package), "{package} is not a plugin: the plugins are {}", known.join(", "));
    }
    let options = |profile: &str| -> Vec<String> {
        [format!("--profile={profile}")].into_iter().chain(target.map(|triple| format!("--target={triple}"))).collect()
    };

    // One build for all, so that they share their dependencies and the cores.
    let selection = packages.iter().map(|package| format!("--package={package}"));
    workspace::run(workspace::cargo().arg("build").args(selection).args(options(profile)))?;

    // The bundler reads bundler.toml from the working folder, and takes a profile's name for that of its folder.
    let (target_folder, started_in) = (workspace::target()?, env::current_dir()?);
    let options = options(if profile == "dev" { "debug" } else { profile });
    env::set_current_dir(workspace::root())?;
    packages.iter().try_for_each(|package| nice_plug_xtask::bundle(&target_folder, package, &options, false))?;
    env::set_current_dir(started_in)?;
    Ok(target_folder.join("bundled"))
}
