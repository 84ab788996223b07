//! Where the bytes of a picture or a table go: to staged files on disk, or to buffers in memory.

use super::staged::Staged;
use crate::message::{Error, Result};
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::slice::{Iter, IterMut};

const BUFFER_BYTES: usize = 1 << 18;

/// Hands out the files of one output, in order.
pub enum Destination<'a> {
    /// The final paths of the files that are still to come, and the files that have been started.
    Disk(Iter<'a, PathBuf>, &'a mut Vec<Staged>),
    /// A buffer for each file that is still to come.
    Memory(IterMut<'a, Vec<u8>>),
}

impl<'a> Destination<'a> {
    /// Starts the next file. The caller must flush it.
    pub fn next_file(&mut self) -> Result<Box<dyn Write + 'a>> {
        const PLANNED: &str = "an output writes no more files than it named";
        match self {
            Self::Disk(paths, started) => {
                let (staged, file) = Staged::create(paths.next().expect(PLANNED))?;
                started.push(staged);
                Ok(Box::new(BufWriter::with_capacity(BUFFER_BYTES, file)))
            }
            Self::Memory(buffers) => Ok(Box::new(buffers.next().expect(PLANNED))),
        }
    }

    /// Starts the next file, fills it with `write` and closes it.
    pub fn whole_file(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let mut file = self.next_file()?;
        write(&mut file).and_then(|()| file.flush()).map_err(|error| self.failure(error))
    }

    /// The error to report when a write to the latest file fails.
    pub fn failure(&self, error: io::Error) -> Error {
        if let Self::Disk(_, started) = self
            && let Some(latest) = started.last()
        {
            return latest.failure(&error);
        }
        error.into()
    }
}
