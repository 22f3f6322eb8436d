//! The licences and credits of all the code, fonts and data that go into the programs.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use cargo_metadata::{MetadataCommand, Package};

use crate::workspace;

/// A file holds a notice if its name has one of these words, or if it is a text file that comes with fonts.
const NOTICE_WORDS: [&str; 6] = ["license", "licence", "copying", "copyright", "notice", "ofl."];
/// Nothing from these folders is built into a program.
const UNSHIPPED_FOLDERS: [&str; 5] = ["benches", "examples", "target", "tests", ".github"];

/// The text of the notices for the `shipped` packages, as they are built for this system.
pub(super) fn gather(shipped: &[String]) -> Result<String> {
    let packages = linked_packages(shipped)?;
    let mut list = String::new();
    // Hundreds of packages share a few texts.
    let mut users_of_text: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for package in &packages {
        let folder = package.manifest_path.parent().context("a manifest has no folder")?.as_std_path();
        for file in notice_files(folder)? {
            let text = String::from_utf8_lossy(&fs::read(&file)?).replace('\r', "").trim().to_owned();
            let user = format!("{} {}: {}", package.name, package.version, file.strip_prefix(folder)?.display());
            users_of_text.entry(text).or_default().insert(user);
        }
        if package.source.is_some() {
            describe(package, &mut list)?;
        }
    }

    let mut notices = format!(
        "Basilar is under the MIT or the Apache 2.0 licence, as you choose, and the weights of its song network under CC BY-SA 4.0.\n\
         It is built with Rust's standard library (MIT \
         OR Apache-2.0)\nand the packages below, all unchanged. Their source is at the addresses given, and on crates.io. \
         The licences and\ncredits that come with them, with their fonts and with Basilar's own data follow the list. \
         Where a package comes with\nno text, the standard text of the licence that it names applies, with its authors \
         as the copyright holders.\n\n{list}"
    );
    let mut texts: Vec<_> = users_of_text.into_iter().map(|(text, users)| (Vec::from_iter(users), text)).collect();
    texts.sort();
    for (users, text) in texts {
        write!(notices, "\n{rule}\n{}\n{rule}\n\n{text}\n", users.join("\n"), rule = "=".repeat(80))?;
    }
    Ok(notices)
}

fn describe(package: &Package, list: &mut String) -> Result<()> {
    ensure!(package.license.is_some() || package.license_file.is_some(), "{} has no licence", package.name);
    writeln!(list, "{} {}: {}", package.name, package.version, package.license.as_deref().unwrap_or("see its text"))?;
    for line in package.authors.iter().chain(&package.repository) {
        writeln!(list, "    {line}")?;
    }
    Ok(())
}

/// `cargo metadata` alone would add whatever the tests and the other tasks use.
fn linked_packages(shipped: &[String]) -> Result<Vec<Package>> {
    let selection = shipped.iter().map(|package| format!("--package={package}"));
    let options = ["tree", "--edges=normal,no-proc-macro", "--prefix=none", "--format={p} "];
    let tree = workspace::run(workspace::cargo().args(options).args(selection))?;
    let is_linked = |package: &Package| {
        let start = format!("{} v{} ", package.name, package.version);
        tree.lines().any(|line| line.starts_with(&start))
    };
    let for_this_system = ["--filter-platform=host-tuple".to_owned()];
    let metadata = MetadataCommand::new().current_dir(workspace::root()).other_options(for_this_system).exec()?;
    Ok(metadata.packages.into_iter().filter(is_linked).collect())
}

fn notice_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).with_context(|| format!("cannot read {}", folder.display()))? {
        let path = entry?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let is_named_so = NOTICE_WORDS.iter().any(|word| name.contains(word)) && !name.ends_with(".rs");
        let is_in_its_folder = folder.ends_with("LICENSES") || (folder.ends_with("fonts") && name.ends_with(".txt"));
        if path.is_dir() && !UNSHIPPED_FOLDERS.contains(&name.as_str()) {
            files.extend(notice_files(&path)?);
        } else if path.is_file() && (is_named_so || is_in_its_folder) {
            files.push(path);
        }
    }
    Ok(files)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_notices_cover_code_and_data_but_not_what_only_tests_use() {
        let notices = super::gather(&["basilar".to_owned()]).unwrap();
        for wanted in ["symphonia-core", "Mozilla Public License Version 2.0", "KEMAR", "Common Voice"] {
            assert!(notices.contains(wanted), "{wanted} is missing");
        }
        assert!(!notices.contains("proptest"));
    }
}
