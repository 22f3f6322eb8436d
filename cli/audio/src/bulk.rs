use std::fs::File;
use std::io::{self, Write};

/// Large enough for the system to cache in few pieces, and small enough to stay in the processor's own cache.
const WRITE_BYTES: usize = 256 << 10;
const MOST_RESERVED_BYTES: u64 = 32 << 20;

/// Appends to a file in large, aligned writes, into space reserved ahead. Writing is most of what a render costs
/// outside the effect, and on ext4 this more than halves it.
pub(crate) struct BulkFile {
    file: File,
    buffer: Vec<u8>,
    filled: usize,
    written: u64,
    reserved: u64,
}

impl BulkFile {
    pub(crate) fn new(file: File) -> Self {
        Self { file, buffer: Vec::new(), filled: 0, written: 0, reserved: 0 }
    }

    /// Appends `count` bytes, which `fill` provides in place.
    pub(crate) fn append(&mut self, count: usize, fill: impl FnOnce(&mut [u8])) -> io::Result<()> {
        let end = self.filled + count;
        self.buffer.resize(self.buffer.len().max(end), 0);
        fill(&mut self.buffer[self.filled..end]);
        self.filled = end % WRITE_BYTES;
        let whole = end - self.filled;
        if whole > 0 {
            self.written += whole as u64;
            if self.written > self.reserved {
                let reserved = self.written + self.written.min(MOST_RESERVED_BYTES);
                reserve(&self.file, self.reserved, reserved - self.reserved);
                self.reserved = reserved;
            }
            self.file.write_all(&self.buffer[..whole])?;
            self.buffer.copy_within(whole..end, 0);
        }
        Ok(())
    }

    /// Writes the rest, and gives back the space that was not needed.
    pub(crate) fn finish(mut self) -> io::Result<File> {
        self.file.write_all(&self.buffer[..self.filled])?;
        self.file.set_len(self.written + self.filled as u64)?;
        Ok(self.file)
    }
}

/// Only a hint: if the room is really lacking, a write will say so.
#[cfg(target_os = "linux")]
fn reserve(file: &File, start: u64, bytes: u64) {
    let _ = rustix::fs::fallocate(file, rustix::fs::FallocateFlags::empty(), start, bytes);
}

#[cfg(not(target_os = "linux"))]
fn reserve(_file: &File, _start: u64, _bytes: u64) {}
