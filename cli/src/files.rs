//! The rules for touching files: an input is never overwritten, any other file only with `--force`, and a command
//! that fails leaves nothing behind.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result, ensure};
use basilar_audio::{Existing, PendingFile};

use crate::input::PIPE;
pub(crate) use crate::input::open_audio;

/// Far more than any preset or noise profile holds.
const MAX_SMALL_FILE_BYTES: u64 = 16 << 20;

/// What this process has made. Files are committed under its lock, so an interrupt cannot split a set of them.
static MADE: Mutex<Made> = Mutex::new(Made { folders: Vec::new(), files: Vec::new() });

struct Made {
    /// Each comes before its parent.
    folders: Vec<PathBuf>,
    files: Vec<Identity>,
}

/// Reads a preset or a profile, and refuses at once something huge that was named by mistake.
pub(crate) fn read_small(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_SMALL_FILE_BYTES + 1).read_to_end(&mut bytes))
        .with_context(|| format!("cannot read {}", path.display()))?;
    ensure!(bytes.len() as u64 <= MAX_SMALL_FILE_BYTES, "{} is too large to be a preset or a profile", path.display());
    Ok(bytes)
}

/// Makes a folder and its parents. They go again if the command fails without putting anything in them.
pub(crate) fn create_folder(folder: &Path) -> Result<()> {
    let mut made = made();
    made.folders.extend(folder.ancestors().take_while(|folder| !folder.exists()).map(Path::to_owned));
    fs::create_dir_all(folder).with_context(|| format!("cannot make the folder {}", folder.display()))
}

/// The last act of a command that failed or was interrupted. Any thread that would write more waits for ever.
pub(crate) fn abandon_output() {
    let made = made();
    PendingFile::discard_all();
    for folder in &made.folders {
        // Fails, as it should, for a folder that holds finished files.
        let _ = fs::remove_dir(folder);
    }
    std::mem::forget(made);
}

pub(crate) fn cannot_write(path: &Path) -> String {
    format!("cannot write {}", path.display())
}

/// Decides which paths a command may write.
#[derive(Clone)]
pub(crate) struct Guard {
    inputs: HashSet<Identity>,
    existing: Existing,
}

impl Guard {
    pub(crate) fn new<P: AsRef<Path>>(inputs: impl IntoIterator<Item = P>, force: bool) -> Self {
        let inputs = inputs.into_iter().filter_map(|input| identity(behind_dash(input.as_ref()))).collect();
        Self { inputs, existing: if force { Existing::Replace } else { Existing::Keep } }
    }

    /// Adds a file that the command reads.
    pub(crate) fn protect(&mut self, input: &Path) {
        self.inputs.extend(identity(input));
    }

    /// Refuses a standard output that the shell has led into an input.
    pub(crate) fn check_standard_output(&self) -> Result<()> {
        let output = Some(Path::new("/dev/stdout")).filter(|output| output.is_file()).and_then(identity);
        ensure!(output.is_none_or(|output| !self.inputs.contains(&output)), "standard output leads into an input");
        Ok(())
    }

    /// Refuses a path that may not be written. Ask before the work, so that the user need not wait for the answer.
    pub(crate) fn check(&self, output: &Path) -> Result<()> {
        self.check_against(&made(), output)
    }

    /// Writes a small file whole or not at all.
    pub(crate) fn save(&self, output: &Path, bytes: &[u8]) -> Result<()> {
        self.commit_all(vec![PendingFile::holding(output, bytes).with_context(|| cannot_write(output))?])
    }

    /// Gives finished files their names, unless one of the names may not be written.
    pub(crate) fn commit_all(&self, files: Vec<PendingFile>) -> Result<()> {
        let mut made = made();
        files.iter().try_for_each(|file| self.check_against(&made, file.target()))?;
        for file in files {
            let path = file.target().to_owned();
            file.commit(self.existing).with_context(|| cannot_write(&path))?;
            made.files.extend(identity(&path));
        }
        Ok(())
    }

    fn check_against(&self, made: &Made, output: &Path) -> Result<()> {
        let name = output.display();
        if let Some(identity) = identity(output) {
            ensure!(!self.inputs.contains(&identity), "{name} is an input, and inputs are never overwritten");
            ensure!(!made.files.contains(&identity), "{name} would be written twice by this command");
            ensure!(output.is_file(), "{name} is a folder, a pipe or a device, and cannot be replaced by a file");
        }
        let is_free = fs::symlink_metadata(output).is_err();
        ensure!(is_free || self.existing == Existing::Replace, "{name} exists: add --force to replace it");
        Ok(())
    }
}

/// The shell may have led a file into standard input.
fn behind_dash(input: &Path) -> &Path {
    if input == PIPE { Path::new("/dev/stdin") } else { input }
}

fn made() -> MutexGuard<'static, Made> {
    MADE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What every name of one file has in common, through links too.
#[cfg(unix)]
type Identity = (u64, u64);
#[cfg(not(unix))]
type Identity = PathBuf;

#[cfg(unix)]
fn identity(path: &Path) -> Option<Identity> {
    use std::os::unix::fs::MetadataExt;
    fs::metadata(path).ok().map(|file| (file.dev(), file.ino()))
}

#[cfg(not(unix))]
fn identity(path: &Path) -> Option<Identity> {
    fs::canonicalize(path).ok()
}
