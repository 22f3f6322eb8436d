//! `cargo xtask screenshots`: draws each editor while it processes audio.

use std::fs;

use anyhow::{Context, Result};

use crate::workspace;

#[derive(clap::Args)]
pub(crate) struct Args {}

/// The drawing is a program of its own, so that no other task has to build a renderer.
pub(crate) fn run(_: Args) -> Result<()> {
    let folders = [workspace::root().join("docs/images"), workspace::target()?.join("screenshots")];
    folders.iter().try_for_each(fs::create_dir_all)?;
    let example = ["run", "--package=basilar-plugin-tests", "--example=screenshots", "--features=pictures", "--"];
    let written = workspace::run(workspace::cargo().args(example).args(folders))
        .context("drawing needs a graphics driver: on Debian, install mesa-vulkan-drivers and libvulkan1")?;
    print!("{written}");
    Ok(())
}
