//! Atomic writes: a file or a folder is written under a hidden name and then renamed, so it appears whole or not at
//! all.

use crate::message::{Error, Result};
use crate::system::folder_of;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

/// A hidden name is this prefix, then a hash of the final name, the process's id and some random letters, joined by
/// dashes.
pub(super) const PREFIX: &str = ".hertzian-";
/// The extension of a file or folder that is not published yet.
pub(super) const PARTIAL: &str = "partial";
/// The extension of the backup of an output that is being replaced.
pub(super) const OLDER: &str = "older";
/// A failed rename is tried again after each of these pauses, in ms.
const PAUSES: [u64; 6] = [2, 10, 50, 200, 700, 2000];

/// A hidden file or folder beside its final name. Publishing renames it, and dropping it removes it.
///
/// It holds no open file, so a frame may stage thousands. Nothing is synced: a rename is enough for
/// a killed process, and waiting for the disk would take longer than most runs.
#[derive(Debug)]
pub struct Staged {
    hidden: PathBuf,
    path: PathBuf,
    /// Where the output that this one replaces is kept, until all the files are published.
    older: Option<PathBuf>,
    published: bool,
}

impl Staged {
    /// Starts the file that will become `path`, and its folder if need be. Close the file before publishing.
    pub fn create(path: &Path) -> Result<(Self, File)> {
        Self::make(path, |hidden| File::create_new(hidden))
    }

    /// Stages a whole file at once.
    pub fn with_bytes(path: &Path, bytes: &[u8]) -> Result<Self> {
        let (staged, mut file) = Self::create(path)?;
        file.write_all(bytes).map_err(|error| staged.failure(&error))?;
        Ok(staged)
    }

    /// Starts the folder that will become `path`.
    pub(super) fn folder(path: &Path) -> Result<Self> {
        Ok(Self::make(path, |hidden| fs::create_dir(hidden))?.0)
    }

    fn make<T>(path: &Path, make: impl Fn(&Path) -> io::Result<T>) -> Result<(Self, T)> {
        let attempt = || {
            let prefix = format!("{PREFIX}{:016x}-{}-", name_hash(path), std::process::id());
            let mut builder = tempfile::Builder::new();
            builder.prefix(&prefix).suffix(&format!(".{PARTIAL}")).disable_cleanup(true).make_in(folder_of(path), &make)
        };
        let made = attempt().or_else(|error| match error.kind() {
            io::ErrorKind::NotFound => fs::create_dir_all(folder_of(path)).and_then(|()| attempt()),
            _ => Err(error),
        });
        let (made, hidden) = made.map_err(|error| Error::io("write", path, &error))?.into_parts();
        Ok((Self { hidden: hidden.to_path_buf(), path: path.to_owned(), older: None, published: false }, made))
    }

    /// The final name, which publishing gives.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Where the file or folder lies until it is published.
    pub fn hidden(&self) -> &Path {
        &self.hidden
    }

    /// The error to report when a write to this file fails.
    pub fn failure(&self, error: &io::Error) -> Error {
        Error::io("write", &self.path, error)
    }

    /// Gives a file its final name, in place of any older one.
    pub fn publish(mut self) -> Result<()> {
        self.rename()
    }

    fn rename(&mut self) -> Result<()> {
        rename(&self.hidden, &self.path).map_err(|error| self.failure(&error))?;
        self.published = true;
        Ok(())
    }

    /// Publishes files and folders in place of older ones: all of them, or else none.
    pub fn publish_all(mut all: Vec<Self>) -> Result<()> {
        let outcome = all.iter_mut().try_for_each(|staged| staged.keep_older().and_then(|()| staged.rename()));
        let mut stranded = Vec::new();
        for staged in &all {
            let is_withdrawn = outcome.is_ok() || !staged.published || remove(&staged.path).is_ok();
            let (Some(older), path) = (&staged.older, &staged.path) else { continue };
            let restore = || path.exists() || fs::hard_link(older, path).or_else(|_| rename(older, path)).is_ok();
            match outcome.is_ok() || (is_withdrawn && restore()) {
                true => drop(remove(older)),
                false => stranded.push(format!("{} to {}", older.display(), path.display())),
            }
        }
        outcome.map_err(|error| match stranded.is_empty() {
            true => error,
            false => error.help(format!("to have the older output back, rename {}", stranded.join(", and "))),
        })
    }

    /// Keeps a backup of the output that is about to be replaced. A file gets a hard link, so that its own name is
    /// never missing. A folder cannot be linked, and is moved.
    fn keep_older(&mut self) -> Result<()> {
        // A folder in the place of a file is not ours to move, and the rename will refuse it.
        if self.path.symlink_metadata().is_ok_and(|older| !older.is_dir() || self.hidden.is_dir()) {
            let older = self.hidden.with_extension(OLDER);
            fs::hard_link(&self.path, &older)
                .or_else(|_| rename(&self.path, &older))
                .map_err(|error| self.failure(&error))?;
            self.older = Some(older);
        }
        Ok(())
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        if !self.published {
            // What cannot be removed now is a leftover for the next run to clear.
            let _ = remove(&self.hidden);
        }
    }
}

/// A busy server or a virus scanner may refuse a rename for a moment, so it is tried again unless it never can work.
pub(super) fn rename(from: &Path, to: &Path) -> io::Result<()> {
    for pause in PAUSES {
        match fs::rename(from, to) {
            Err(error) if may_pass(error.kind(), to) => std::thread::sleep(Duration::from_millis(pause)),
            outcome => return outcome,
        }
    }
    fs::rename(from, to)
}

/// Whether a failed rename may work later. Windows denies access both to a file that is open for a moment, and to a
/// folder that is in the way for good, so the kind of failure alone does not tell.
fn may_pass(failure: io::ErrorKind, to: &Path) -> bool {
    use io::ErrorKind::{AlreadyExists, DirectoryNotEmpty, InvalidFilename, InvalidInput, NotADirectory, NotFound};
    !matches!(failure, AlreadyExists | DirectoryNotEmpty | InvalidFilename | InvalidInput | NotADirectory | NotFound)
        && !to.is_dir()
}

/// A hash that stands for the final name within a hidden name, since the final name may already be as long as the file
/// system allows.
pub(super) fn name_hash(path: &Path) -> u64 {
    let hash = blake3::hash(path.file_name().unwrap_or_default().as_encoded_bytes());
    u64::from_le_bytes(std::array::from_fn(|byte| hash.as_bytes()[byte]))
}

/// Removes a file or a folder, and follows no link.
pub(super) fn remove(path: &Path) -> io::Result<()> {
    fs::remove_file(path).or_else(|_| fs::remove_dir_all(path))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rename_is_tried_again_only_if_waiting_may_help() {
        use io::ErrorKind::{InvalidFilename, NotFound, PermissionDenied, ResourceBusy};
        let (file, folder) = (Path::new("Cargo.toml"), Path::new("src"));
        let cases = [
            (PermissionDenied, file),
            (ResourceBusy, file),
            (PermissionDenied, folder),
            (NotFound, file),
            (InvalidFilename, file),
        ];
        assert_eq!(cases.map(|(kind, to)| may_pass(kind, to)), [true, true, false, false, false]);
    }
}
