//! `cargo xtask package`: one archive that holds everything a user needs, for the system that it is made on.

mod notices;

use std::env::consts::{ARCH, OS};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result};

use crate::install::{Bundles, copy_tree};
use crate::{bundle, workspace};

/// Each shell, and the name under which it looks for a command's completions.
const COMPLETIONS: [(&str, &str); 5] = [
    ("bash", "basilar.bash"),
    ("zsh", "_basilar"),
    ("fish", "basilar.fish"),
    ("elvish", "basilar.elv"),
    ("powershell", "_basilar.ps1"),
];
const DOCUMENTS: [&str; 4] = ["README.md", "LICENSE-APACHE", "LICENSE-MIT", "docs"];

pub(crate) fn run(bundles: Bundles) -> Result<()> {
    let folder = workspace::target()?.join("dist");
    fs::create_dir_all(&folder)?;
    let staging = tempfile::tempdir_in(&folder)?;
    let is_universal = bundles.universal;
    let name = format!("basilar-{}-{OS}-{}", env!("CARGO_PKG_VERSION"), if is_universal { "universal" } else { ARCH });
    let top = staging.path().join(&name);

    bundles.copy(|format| Ok(top.join(format.to_uppercase())))?;
    add_command(&top, &if is_universal { universal_command()? } else { workspace::build_command()? })?;
    for document in DOCUMENTS {
        copy_tree(&workspace::root().join(document), &top.join(document))
            .with_context(|| format!("cannot copy {document}"))?;
    }
    let shipped: Vec<String> = bundle::plugins()?.into_keys().chain(["basilar".to_owned()]).collect();
    fs::write(top.join("THIRD-PARTY-NOTICES.txt"), notices::gather(&shipped)?)?;

    // All three systems come with a tar that picks the format by the suffix. Windows' own can write zip, but Git's,
    // which may come first on the path, cannot.
    let tar = env::var_os("SystemRoot").map_or("tar".into(), |windows| Path::new(&windows).join(r"System32\tar.exe"));
    let archive = format!("{name}.{}", if cfg!(windows) { "zip" } else { "tar.gz" });
    workspace::run(Command::new(tar).args(["--numeric-owner", "-caf", &archive, &name]).current_dir(&staging))?;
    fs::rename(staging.path().join(&archive), folder.join(&archive))?;
    println!("Packaged {}", folder.join(archive).display());
    Ok(())
}

fn universal_command() -> Result<PathBuf> {
    let name = ["basilar".to_owned()];
    let basilar = bundle::macos::build_universal(&name, "release", &name)?.join(&name[0]);
    bundle::macos::sign(&basilar)?;
    Ok(basilar)
}

/// The command, with the completions and man pages that it writes itself.
fn add_command(top: &Path, basilar: &Path) -> Result<()> {
    for folder in ["bin", "completions"] {
        fs::create_dir(top.join(folder))?;
    }
    fs::copy(basilar, top.join("bin").join(basilar.file_name().unwrap_or_default()))?;
    for (shell, name) in COMPLETIONS {
        let script = workspace::run(Command::new(basilar).args(["completions", shell]))?;
        fs::write(top.join("completions").join(name), script)?;
    }
    workspace::run(Command::new(basilar).arg("man-pages").arg(top.join("man").join("man1"))).map(drop)
}
