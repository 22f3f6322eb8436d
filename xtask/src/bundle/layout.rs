//! What a VST3 and a CLAP bundle hold on each system.
//!
//! nice-plug-xtask is not used for this, since it gives every macOS bundle its own identifier and version, and
//! misspells the folder for Windows on ARM.

use std::env::consts::{ARCH, OS};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use crate::install::remove;

/// The suffix of each kind of bundle.
pub(crate) const FORMATS: [&str; 2] = ["vst3", "clap"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum System<'a> {
    Linux { processor: &'a str },
    Windows { processor: &'a str },
    MacOs,
}

impl<'a> System<'a> {
    /// Of a target triple, or else the one that this runs on.
    pub(super) fn of(triple: Option<&'a str>) -> Result<Self> {
        let (processor, rest) = triple.map_or(Some((ARCH, OS)), |triple| triple.split_once('-')).unwrap_or_default();
        Ok(match (processor, rest) {
            (_, "macos" | "apple-darwin") => Self::MacOs,
            ("aarch64", _) if rest.contains("windows") => Self::Windows { processor: "arm64" },
            ("i686", _) if rest.contains("windows") => Self::Windows { processor: "x86" },
            _ if rest.contains("windows") => Self::Windows { processor },
            ("i686" | "x86", _) if rest.contains("linux") => Self::Linux { processor: "i386" },
            ("riscv64gc", _) if rest.contains("linux") => Self::Linux { processor: "riscv64" },
            _ if rest.contains("linux") => Self::Linux { processor },
            _ => bail!("plugins are for Linux, Windows and macOS, not for {}", triple.unwrap_or(OS)),
        })
    }

    /// What Cargo calls a package's library.
    pub(super) fn library_name(self, package: &str) -> String {
        let stem = package.replace('-', "_");
        match self {
            Self::Linux { .. } => format!("lib{stem}.so"),
            Self::Windows { .. } => format!("{stem}.dll"),
            Self::MacOs => format!("lib{stem}.dylib"),
        }
    }

    /// Makes one bundle of `library` in `folder`, and returns its path.
    pub(super) fn wrap(self, library: &Path, folder: &Path, name: &str, format: &str) -> Result<PathBuf> {
        let bundle = folder.join(format!("{name}.{format}"));
        let copy = match (self, format) {
            (Self::MacOs, _) => bundle.join(format!("Contents/MacOS/{name}")),
            (_, "clap") => bundle.clone(),
            (Self::Linux { processor }, _) => bundle.join(format!("Contents/{processor}-linux/{name}.so")),
            (Self::Windows { processor }, _) => bundle.join(format!("Contents/{processor}-win/{name}.vst3")),
        };
        fs::create_dir_all(copy.parent().unwrap_or(folder))?;
        // Writing over a library would crash a host that has it loaded.
        remove(&copy)?;
        fs::copy(library, &copy).with_context(|| format!("cannot copy {}", library.display()))?;
        if self == Self::MacOs {
            fs::write(bundle.join("Contents/PkgInfo"), "BNDL????")?;
            fs::write(bundle.join("Contents/Info.plist"), property_list(name, format))?;
        }
        Ok(bundle)
    }
}

fn property_list(name: &str, format: &str) -> String {
    let plugin = name.trim_start_matches("Basilar ").to_lowercase().replace([' ', '.'], "-");
    let entries = [
        ("CFBundleExecutable", name),
        ("CFBundleIdentifier", &format!("basilar.{plugin}.{format}")),
        ("CFBundleInfoDictionaryVersion", "6.0"),
        ("CFBundleName", name),
        ("CFBundlePackageType", "BNDL"),
        ("CFBundleShortVersionString", env!("CARGO_PKG_VERSION")),
        ("CFBundleSignature", "????"),
        ("CFBundleVersion", env!("CARGO_PKG_VERSION")),
    ];
    let entries = entries.map(|(key, value)| format!("  <key>{key}</key><string>{value}</string>\n")).concat();
    format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE plist PUBLIC "-//Apple//DTD PLIST 1.0//EN" "http://www.apple.com/DTDs/PropertyList-1.0.dtd">
<plist version="1.0">
<dict>
{entries}  <key>NSHighResolutionCapable</key><true/>
</dict>
</plist>
"#
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Returns the folder that holds both bundles.
    fn bundled(triple: &str) -> tempfile::TempDir {
        let (folder, system) = (tempfile::tempdir().unwrap(), System::of(Some(triple)).unwrap());
        let library = folder.path().join(system.library_name("basilar-upmix-7-1-bundle"));
        fs::write(&library, "code").unwrap();
        for format in FORMATS {
            system.wrap(&library, folder.path(), "Basilar Upmix 7.1", format).unwrap();
        }
        folder
    }

    #[test]
    fn the_library_is_where_each_systems_hosts_look() {
        for (triple, in_vst3, in_clap) in [
            ("x86_64-unknown-linux-gnu", "x86_64-linux/Basilar Upmix 7.1.so", ""),
            ("aarch64-unknown-linux-gnu", "aarch64-linux/Basilar Upmix 7.1.so", ""),
            ("x86_64-pc-windows-msvc", "x86_64-win/Basilar Upmix 7.1.vst3", ""),
            ("aarch64-pc-windows-msvc", "arm64-win/Basilar Upmix 7.1.vst3", ""),
            ("aarch64-apple-darwin", "MacOS/Basilar Upmix 7.1", "/Contents/MacOS/Basilar Upmix 7.1"),
        ] {
            let folder = bundled(triple);
            for path in [format!("vst3/Contents/{in_vst3}"), format!("clap{in_clap}")] {
                assert_eq!(fs::read(folder.path().join(format!("Basilar Upmix 7.1.{path}"))).unwrap(), b"code");
            }
        }
        assert!(System::of(Some("wasm32-unknown-unknown")).is_err());
    }

    #[test]
    fn a_macos_bundle_has_our_identifier_and_version() {
        let folder = bundled("x86_64-apple-darwin");
        let list = fs::read_to_string(folder.path().join("Basilar Upmix 7.1.clap/Contents/Info.plist")).unwrap();
        assert!(list.contains("<key>CFBundleIdentifier</key><string>basilar.upmix-7-1.clap</string>"));
        assert!(list.contains(concat!("<key>CFBundleVersion</key><string>", env!("CARGO_PKG_VERSION"), "</string>")));
    }
}
