use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use symphonia::core::io::MediaSource;

use super::mp4;

/// Room for large cover art, or for the index of a day-long M4A.
const RATION_BYTES: usize = 48 << 20;

/// A file that gives only so much until its [`Ration`] is renewed. Symphonia loads as much as a size field asks for,
/// so a damaged one could pull the whole of a large file into memory.
pub(super) struct RationedFile {
    file: File,
    uncut_bytes: u64,
    ration: Ration,
}

#[derive(Clone, Default)]
pub(super) struct Ration(Arc<AtomicUsize>);

impl Ration {
    pub(super) fn for_file(mut file: File) -> io::Result<(Self, RationedFile)> {
        let (ration, uncut_bytes) = (Self::default(), mp4::uncut_bytes(&file)?);
        file.rewind()?;
        Ok((ration.clone(), RationedFile { file, uncut_bytes, ration }))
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
        self.ration.0.fetch_add(count, Ordering::Relaxed);
        Ok(count)
    }
}

impl Seek for RationedFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        match to {
            SeekFrom::End(offset) => self.file.seek(SeekFrom::Start(self.uncut_bytes.saturating_add_signed(offset))),
            _ => self.file.seek(to),
        }
    }
}

impl MediaSource for RationedFile {
    fn is_seekable(&self) -> bool {
        true
    }

    fn byte_len(&self) -> Option<u64> {
        Some(self.uncut_bytes)
    }
}
