//! `cargo xtask bundle`: builds plugins and wraps each as VST3 and CLAP.

mod layout;
pub(crate) mod macos;

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use crate::workspace;
pub(crate) use layout::FORMATS;
use layout::System;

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

    /// On macOS, build for both Apple Silicon and Intel
    #[arg(long, conflicts_with = "target")]
    universal: bool,
}

/// Which processors and system a build is for.
#[derive(Clone, Copy)]
pub(crate) enum Build<'a> {
    Native,
    For(&'a str),
    Universal,
}

/// An entry in bundler.toml.
#[derive(Deserialize)]
pub(crate) struct Plugin {
    /// The name of its bundles, without a suffix.
    pub(crate) name: String,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let build =
        args.target.as_deref().map_or(if args.universal { Build::Universal } else { Build::Native }, Build::For);
    bundle(&[args.packages, args.package].concat(), &args.profile, build).map(drop)
}

/// Bundles every plugin in release mode, and returns the folder that holds the bundles.
pub(crate) fn all(build: Build) -> Result<PathBuf> {
    bundle(&[], "release", build)
}

/// Every plugin, by the name of its package.
pub(crate) fn plugins() -> Result<BTreeMap<String, Plugin>> {
    let text = fs::read_to_string(workspace::root().join("bundler.toml")).context("cannot read bundler.toml")?;
    toml::from_str(&text).context("bundler.toml is damaged")
}

fn bundle(wanted: &[String], profile: &str, build: Build) -> Result<PathBuf> {
    let plugins = plugins()?;
    let known: Vec<String> = plugins.keys().cloned().collect();
    let packages = if wanted.is_empty() { &known } else { wanted };
    for package in packages {
        ensure!(known.contains(package), "{package} is not a plugin: the plugins are {}", known.join(", "));
    }
    let triple = match build {
        Build::Native => None,
        Build::For(triple) => Some(triple),
        Build::Universal => Some("aarch64-apple-darwin"),
    };
    let system = System::of(triple)?;
    let libraries: Vec<_> = packages.iter().map(|package| system.library_name(package)).collect();
    let built = match build {
        Build::Universal => macos::build_universal(packages, profile, &libraries)?,
        _ => workspace::build(packages, profile, triple)?,
    };

    let folder = workspace::target()?.join("bundled");
    for (package, library) in packages.iter().zip(libraries) {
        for format in FORMATS {
            let bundle = system.wrap(&built.join(&library), &folder, &plugins[package].name, format)?;
            if system == System::MacOs {
                macos::sign(&bundle)?;
            }
            eprintln!("Bundled {}", bundle.display());
        }
    }
    Ok(folder)
}
