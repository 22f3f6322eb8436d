use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use symphonia::core::io::MediaSource;

use crate::metadata::MAX_METADATA_BYTES;

/// With room for the audio that is read along with the tags.
const RATION_BYTES: u64 = MAX_METADATA_BYTES + (2 << 20);

/// A file that gives only so much until its [`Ration`] is renewed. Symphonia loads as much as a size field asks for,
/// so a damaged one could pull the whole of a large file into memory.
pub(super) struct RationedFile {
    file: File,
    bytes: u64,
    ration: Ration,
}

#[derive(Clone, Default)]
pub(super) struct Ration(Arc<AtomicU64>);

impl Ration {
    pub(super) fn for_file(mut file: File, most_bytes: u64) -> io::Result<(Self, RationedFile)> {
        let (ration, bytes) = (Self::default(), file.metadata()?.len().min(most_bytes));
        file.rewind()?;
        Ok((ration.clone(), RationedFile { file, bytes, ration }))
    }

    pub(super) fn renew(&self) {
        self.0.store(0, Ordering::Relaxed);
    }

    pub(super) fn is_spent(&self) -> bool {
        self.0.load(Ordering::Relaxed) > RATION_BYTES
    }
}

impl Read for RationedFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.ration.is_spent() {
            return Err(io::ErrorKind::InvalidData.into());
        }
        let count = self.file.read(buffer)?;
        self.ration.0.fetch_add(count as u64, Ordering::Relaxed);
        Ok(count)
    }
}

impl Seek for RationedFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}

impl MediaSource for RationedFile {
    fn is_seekable(&self) -> bool {
        true
    }

    fn byte_len(&self) -> Option<u64> {
        Some(self.bytes)
    }
}
