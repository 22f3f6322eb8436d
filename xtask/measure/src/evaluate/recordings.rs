//! The audio files in a folder and its subfolders.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use basilar_audio::{Clip, Reader};
use shared_dsp::Format;

/// Shorter files are impulse responses or test cases, not material for an experiment.
const SHORTEST_SECONDS: f64 = 0.5;

/// Readable recordings within the processors' limits, sorted by path.
pub(super) struct Recordings {
    root: PathBuf,
    paths: Vec<PathBuf>,
}

pub(super) struct Recording {
    /// The file's name without its suffix.
    pub(super) name: String,
    pub(super) clip: Clip,
}

impl Recordings {
    pub(super) fn find(root: &Path) -> Result<Self> {
        let mut paths = Vec::new();
        collect(root, &mut paths)?;
        ensure!(!paths.is_empty(), "{} holds no recordings of half a second or more", root.display());
        paths.sort();
        Ok(Self { root: root.to_owned(), paths })
    }

    /// Those under any folder called `name`, if there are some.
    pub(super) fn under(&self, name: &str) -> Option<Self> {
        let above_root = self.root.parent().unwrap_or(&self.root);
        let is_under = |path: &&PathBuf| path.strip_prefix(above_root).is_ok_and(|path| path.iter().any(|f| f == name));
        let paths: Vec<PathBuf> = self.paths.iter().filter(is_under).cloned().collect();
        (!paths.is_empty()).then(|| Self { root: self.root.clone(), paths })
    }

    pub(super) fn needed(&self, name: &str) -> Result<Self> {
        self.under(name).with_context(|| format!("{} has no folder of recordings called {name}", self.root.display()))
    }

    /// Those under a folder called `name`, or all when there is no such folder.
    pub(super) fn preferring(&self, name: &str) -> Self {
        self.under(name).unwrap_or_else(|| Self { root: self.root.clone(), paths: self.paths.clone() })
    }

    /// One set for each folder, such as the stems of each song.
    pub(super) fn by_folder(&self) -> Vec<Self> {
        let folders = self.paths.chunk_by(|a, b| a.parent() == b.parent());
        folders.map(|paths| Self { root: self.root.clone(), paths: paths.to_vec() }).collect()
    }

    /// At most the first `seconds` of each, at its own rate, read as they are asked for. Silent ones are left out.
    pub(super) fn load(&self, seconds: f64) -> impl Iterator<Item = Recording> {
        self.paths.iter().filter_map(move |path| {
            let skip = |error: &_| eprintln!("warning: skipping {}: {error}", path.display());
            let clip = Clip::read_start(path, seconds).inspect_err(skip).ok()?;
            let name = path.file_stem()?.to_string_lossy().into_owned();
            clip.channels.iter().flatten().any(|&sample| sample != 0.0).then_some(Recording { name, clip })
        })
    }
}

fn collect(folder: &Path, paths: &mut Vec<PathBuf>) -> Result<()> {
    for entry in fs::read_dir(folder).with_context(|| format!("cannot read {}", folder.display()))? {
        let entry = entry?;
        // This does not follow links, which could lead in a circle.
        if entry.file_type()?.is_dir() {
            collect(&entry.path(), paths)?;
        } else if Reader::open(entry.path()).is_ok_and(|reader| is_usable(&reader)) {
            paths.push(entry.path());
        }
    }
    Ok(())
}

fn is_usable(reader: &Reader) -> bool {
    let spec = reader.spec();
    Format::new(spec.sample_rate_hz, spec.channels).is_ok()
        && reader.frames().is_none_or(|frames| frames as f64 >= SHORTEST_SECONDS * f64::from(spec.sample_rate_hz))
}
