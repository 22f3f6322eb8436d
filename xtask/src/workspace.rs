//! Where things are in the checkout, and how to run Cargo and other programs on it.

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use cargo_metadata::MetadataCommand;

/// The top of the checkout.
pub(crate) fn root() -> PathBuf {
    // Cargo sets this again at run time, which stays right when a checkout has moved since it was built.
    let xtask = env::var_os("CARGO_MANIFEST_DIR").map_or_else(|| env!("CARGO_MANIFEST_DIR").into(), PathBuf::from);
    xtask.parent().map_or_else(PathBuf::new, Path::to_owned)
}

/// Cargo's output folder, wherever the user's configuration puts it.
pub(crate) fn target() -> Result<PathBuf> {
    Ok(MetadataCommand::new().current_dir(root()).no_deps().exec()?.target_directory.into())
}

/// The Cargo that started us, at the top of the checkout.
pub(crate) fn cargo() -> Command {
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo.current_dir(root());
    cargo
}

/// Runs a program that must succeed, and returns its standard output.
pub(crate) fn run(command: &mut Command) -> Result<String> {
    let output = command.stderr(Stdio::inherit()).output().with_context(|| format!("cannot start {command:?}"))?;
    ensure!(output.status.success(), "{command:?} failed");
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// Builds the packages together, so that they share their dependencies and the cores, and returns the output folder.
pub(crate) fn build(packages: &[String], profile: &str, triple: Option<&str>) -> Result<PathBuf> {
    let selection = packages.iter().map(|package| format!("--package={package}"));
    let system = triple.map(|triple| format!("--target={triple}"));
    run(cargo().args(["build", "--profile", profile]).args(selection).args(system))?;
    Ok(target()?.join(triple.unwrap_or_default()).join(if profile == "dev" { "debug" } else { profile }))
}

/// Builds the `basilar` command in release mode, and returns its path.
pub(crate) fn build_command() -> Result<PathBuf> {
    Ok(build(&["basilar".to_owned()], "release", None)?.join(format!("basilar{}", env::consts::EXE_SUFFIX)))
}
