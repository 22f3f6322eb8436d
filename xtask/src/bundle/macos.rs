//! Apple's tools, which come with the linker that Rust needs there.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::workspace;

const TRIPLES: [&str; 2] = ["aarch64-apple-darwin", "x86_64-apple-darwin"];

/// Builds `packages` for both kinds of Mac, joins the two copies of each of `files`, and returns the folder of those.
pub(crate) fn build_universal(packages: &[String], profile: &str, files: &[String]) -> Result<PathBuf> {
    ensure!(cfg!(target_os = "macos"), "a universal build needs a Mac");
    let advice = || format!("a universal build needs `rustup target add {}`", TRIPLES.join(" "));
    let build = |triple| workspace::build(packages, profile, Some(triple));
    let built: Vec<_> = TRIPLES.into_iter().map(build).collect::<Result<_>>().with_context(advice)?;
    let folder = workspace::target()?.join("universal");
    fs::create_dir_all(&folder)?;
    for file in files {
        let parts = built.iter().map(|folder| folder.join(file));
        workspace::run(Command::new("lipo").arg("-create").args(parts).arg("-output").arg(folder.join(file)))?;
    }
    Ok(folder)
}

/// Signs ad hoc, without which Apple Silicon loads nothing.
pub(crate) fn sign(path: &Path) -> Result<()> {
    if cfg!(target_os = "macos") {
        workspace::run(Command::new("codesign").args(["--force", "--sign", "-"]).arg(path))?;
    } else {
        eprintln!("{} is unsigned. On a Mac, run `codesign --force --sign -` on it.", path.display());
    }
    Ok(())
}
