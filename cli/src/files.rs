//! The rules for touching files: an input is never overwritten, and any other file only with `--force`.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use basilar_audio::{Existing, PendingFile, Reader};

/// Far more than any preset or noise profile holds.
const MAX_SMALL_FILE_BYTES: u64 = 16 << 20;

/// Opens an audio file. An error names it.
pub(crate) fn open_audio(path: &Path) -> Result<Reader> {
    Reader::open(path).with_context(|| format!("cannot read {}", path.display()))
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

/// Decides which paths a command may write.
#[derive(Clone)]
pub(crate) struct Guard {
    inputs: Vec<PathBuf>,
    existing: Existing,
}

impl Guard {
    pub(crate) fn new(inputs: impl IntoIterator<Item = impl AsRef<Path>>, force: bool) -> Self {
        let inputs = inputs.into_iter().map(|input| input.as_ref().to_owned()).collect();
        Self { inputs, existing: if force { Existing::Replace } else { Existing::Keep } }
    }

    /// Adds a file that the command reads.
    pub(crate) fn protect(&mut self, input: &Path) {
        self.inputs.push(input.to_owned());
    }

    /// Refuses a path that may not be written. Ask before the work, so that the user need not wait for the answer.
    pub(crate) fn check(&self, output: &Path) -> Result<()> {
        if fs::symlink_metadata(output).is_err() {
            return Ok(());
        }
        let real = fs::canonicalize(output).ok();
        if real.is_some() && self.inputs.iter().any(|input| fs::canonicalize(input).ok() == real) {
            bail!("{} is an input, and inputs are never overwritten", output.display());
        }
        ensure!(self.existing == Existing::Replace, "{} exists: add --force to replace it", output.display());
        Ok(())
    }

    /// Writes a small file whole or not at all.
    pub(crate) fn save(&self, output: &Path, bytes: &[u8]) -> Result<()> {
        self.check(output)?;
        self.commit(PendingFile::holding(output, bytes).with_context(|| cannot_write(output))?, output)
    }

    pub(crate) fn commit(&self, pending: PendingFile, output: &Path) -> Result<()> {
        pending.commit(self.existing).with_context(|| cannot_write(output))
    }
}

pub(crate) fn cannot_write(path: &Path) -> String {
    format!("cannot write {}", path.display())
}
