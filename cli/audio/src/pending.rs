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
            return self.temporary.persist_noclobber(&self.target).map(drop).map_err(|failure| failure.error);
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

fn pending() -> MutexGuard<'static, Vec<PathBuf>> {
    PENDING.lock().unwrap_or_else(PoisonError::into_inner)
}
