use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::NamedTempFile;

/// The temporary name of every file that is pending in this process.
static PENDING: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// What to do about a file that already has the name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Existing {
    /// Leave it, and fail.
    Keep,
    /// Put the new file in its place.
    Replace,
}

/// A file under a hidden name beside its target. It is deleted unless it is committed.
#[derive(Debug)]
pub struct PendingFile {
    temporary: NamedTempFile,
    target: PathBuf,
    /// Last, so that the file stays listed until it is gone.
    _listing: Listing,
}

/// An entry in [`PENDING`].
#[derive(Debug)]
struct Listing(PathBuf);

impl PendingFile {
    /// Starts an empty file that is to become `target`.
    pub fn create(target: &Path) -> io::Result<Self> {
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // Opened by us, or the result would have a temporary file's private permissions.
        let open = |path: &Path| OpenOptions::new().write(true).create_new(true).open(path);
        let mut pending = pending();
        let temporary = tempfile::Builder::new().prefix(".basilar-").suffix(".part").make_in(folder, open)?;
        pending.push(temporary.path().to_owned());
        Ok(Self { _listing: Listing(temporary.path().to_owned()), temporary, target: target.to_owned() })
    }

    /// A file that holds `bytes` and is to become `target`.
    pub fn holding(target: &Path, bytes: &[u8]) -> io::Result<Self> {
        let pending = Self::create(target)?;
        pending.file().write_all(bytes)?;
        Ok(pending)
    }

    /// The open file.
    pub fn file(&self) -> &File {
        self.temporary.as_file()
    }

    /// The name that it is to have.
    pub fn target(&self) -> &Path {
        &self.target
    }

    /// Gives the file its name, in one step.
    pub fn commit(self, existing: Existing) -> io::Result<()> {
        if existing == Existing::Keep {
            return match self.temporary.persist_noclobber(&self.target) {
                Err(failure) if failure.error.kind() != io::ErrorKind::AlreadyExists => {
                    claim_and_rename(failure.file, &self.target)
                }
                result => result.map(drop).map_err(|failure| failure.error),
            };
        }
        if let Ok(old) = fs::metadata(&self.target) {
            // A power cut must not cost both the old file and the new one.
            self.file().sync_data()?;
            // Not every file system has permissions to carry over.
            let _ = self.file().set_permissions(old.permissions());
        }
        self.temporary.persist(&self.target).map(drop).map_err(|failure| failure.error)
    }

    /// For a process that is about to die: deletes every pending file, and makes any thread wait that starts another.
    pub fn discard_all() {
        let pending = pending();
        for path in pending.iter() {
            // It may just have been committed.
            let _ = fs::remove_file(path);
        }
        std::mem::forget(pending);
    }
}

impl Drop for Listing {
    fn drop(&mut self) {
        pending().retain(|path| *path != self.0);
    }
}

/// For volumes that cannot rename only if the name is free, such as exFAT and network shares on macOS. An empty file
/// holds the name for a moment instead.
fn claim_and_rename(temporary: NamedTempFile, target: &Path) -> io::Result<()> {
    File::create_new(target)?;
    temporary.persist(target).map(drop).map_err(|failure| {
        let _ = fs::remove_file(target);
        failure.error
    })
}

fn pending() -> MutexGuard<'static, Vec<PathBuf>> {
    PENDING.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn with_no_exclusive_rename_a_file_still_takes_only_a_free_name() {
        let folder = tempfile::tempdir().unwrap();
        let target = folder.path().join("out.wav");
        let commit = |bytes| claim_and_rename(PendingFile::holding(&target, bytes).unwrap().temporary, &target);
        commit(b"first").unwrap();
        assert_eq!(commit(b"second").unwrap_err().kind(), io::ErrorKind::AlreadyExists);
        assert_eq!(fs::read(&target).unwrap(), b"first");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }
}
