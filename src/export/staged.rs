//! Files and folders that appear whole or not at all.

use crate::error::{Error, Result};
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

const PREFIX: &str = ".hertzian-";
const SUFFIX: &str = ".partial";

/// A hidden file or folder beside its final name. Publishing renames it, and dropping it removes it.
///
/// It holds no open file, so a frame may stage thousands. Nothing is synced: a rename is enough for
/// a killed process, and waiting for the disk would take longer than most runs.
#[derive(Debug)]
pub struct Staged {
    hidden: PathBuf,
    path: PathBuf,
    is_folder: bool,
    published: bool,
}

impl Staged {
    /// Starts the file that will become `path`, and its folder if need be. Close the file before publishing.
    pub fn create(path: &Path) -> Result<(Self, File)> {
        Self::make(path, false, |hidden| File::create_new(hidden))
    }

    /// A whole file at once.
    pub fn with_bytes(path: &Path, bytes: &[u8]) -> Result<Self> {
        let (staged, mut file) = Self::create(path)?;
        file.write_all(bytes).map_err(|error| staged.failure(&error))?;
        Ok(staged)
    }

    /// Starts the folder that will become `path`. Publishing it deletes whatever folder is there.
    pub(super) fn folder(path: &Path) -> Result<Self> {
        Ok(Self::make(path, true, |hidden| fs::create_dir(hidden))?.0)
    }

    fn make<T>(path: &Path, is_folder: bool, make: impl Fn(&Path) -> io::Result<T>) -> Result<(Self, T)> {
        let attempt = || {
            let prefix = format!("{PREFIX}{:016x}-{}-", name_hash(path), std::process::id());
            let mut builder = tempfile::Builder::new();
            builder.prefix(&prefix).suffix(SUFFIX).disable_cleanup(true).make_in(folder_of(path), &make)
        };
        let made = attempt().or_else(|error| match error.kind() {
            io::ErrorKind::NotFound => fs::create_dir_all(folder_of(path)).and_then(|()| attempt()),
            _ => Err(error),
        });
        let (made, hidden) = made.map_err(|error| Error::io("write", path, &error))?.into_parts();
        Ok((Self { hidden: hidden.to_path_buf(), path: path.to_owned(), is_folder, published: false }, made))
    }

    /// The final name.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Where it lies until it is published.
    pub fn hidden(&self) -> &Path {
        &self.hidden
    }

    /// The error to report when a write to this file fails.
    pub fn failure(&self, error: &io::Error) -> Error {
        Error::io("write", &self.path, error)
    }

    /// Gives it its final name, in place of anything older.
    pub fn publish(mut self) -> Result<()> {
        if self.is_folder && self.path.symlink_metadata().is_ok() {
            return self.replace_folder();
        }
        fs::rename(&self.hidden, &self.path).map_err(|error| self.failure(&error))?;
        self.published = true;
        Ok(())
    }

    /// The old folder moves to a hidden name first, so that it is never seen half deleted.
    fn replace_folder(self) -> Result<()> {
        #[cfg(any(target_os = "linux", target_vendor = "apple"))]
        {
            use rustix::fs::{CWD, RenameFlags, renameat_with};
            if renameat_with(CWD, &self.hidden, CWD, &self.path, RenameFlags::EXCHANGE).is_ok() {
                return Ok(());
            }
        }
        let bin = Self::folder(&self.path)?;
        let old = bin.hidden.join("old");
        fs::rename(&self.path, &old).map_err(|error| self.failure(&error))?;
        fs::rename(&self.hidden, &self.path).map_err(|error| {
            let _ = fs::rename(&old, &self.path);
            self.failure(&error)
        })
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

/// What the name of a staged file tells.
pub(super) struct HiddenName {
    pub name_hash: u64,
    pub process: u32,
}

impl HiddenName {
    pub fn parse(name: &OsStr) -> Option<Self> {
        let mut parts = name.to_str()?.strip_prefix(PREFIX)?.strip_suffix(SUFFIX)?.split('-');
        Some(Self { name_hash: u64::from_str_radix(parts.next()?, 16).ok()?, process: parts.next()?.parse().ok()? })
    }
}

/// Stands for the final name, which may itself be as long as the file system allows.
pub(super) fn name_hash(path: &Path) -> u64 {
    let hash = blake3::hash(path.file_name().unwrap_or_default().as_encoded_bytes());
    u64::from_le_bytes(std::array::from_fn(|byte| hash.as_bytes()[byte]))
}

/// Removes a file or a folder, and follows no link.
pub(super) fn remove(path: &Path) -> io::Result<()> {
    fs::remove_file(path).or_else(|_| fs::remove_dir_all(path))
}

/// The folder that holds `path`, which is `.` for a bare name.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
