//! Files that appear whole or not at all.

use crate::error::{Error, Result};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use tempfile::TempPath;

const PREFIX: &str = ".hertzian-";
const SUFFIX: &str = ".partial";

/// A hidden file beside its final name. Publishing renames it, and dropping it removes it.
///
/// It holds no open file, so a frame may stage thousands. Nothing is synced: a rename is enough for
/// a killed process, and waiting for the disk would take longer than most runs.
#[derive(Debug)]
pub struct Staged {
    hidden: TempPath,
    path: PathBuf,
}

impl Staged {
    /// Starts the file that will become `path`, and its folder if need be. Close the file before publishing.
    pub fn create(path: &Path) -> Result<(Self, File)> {
        let open = || {
            // Not `tempfile_in`, whose files only their owner may read.
            tempfile::Builder::new()
                .prefix(&hidden_prefix(path))
                .suffix(SUFFIX)
                .make_in(folder_of(path), |hidden| File::create_new(hidden))
        };
        let opened = open().or_else(|error| match error.kind() {
            io::ErrorKind::NotFound => fs::create_dir_all(folder_of(path)).and_then(|()| open()),
            _ => Err(error),
        });
        let (file, hidden) = opened.map_err(|error| Error::io("write", path, &error))?.into_parts();
        Ok((Self { hidden, path: path.to_owned() }, file))
    }

    /// A whole file at once.
    pub fn with_bytes(path: &Path, bytes: &[u8]) -> Result<Self> {
        let (staged, mut file) = Self::create(path)?;
        file.write_all(bytes).map_err(|error| staged.failure(&error))?;
        Ok(staged)
    }

    /// The final name.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The error to report when a write to this file fails.
    pub fn failure(&self, error: &io::Error) -> Error {
        Error::io("write", &self.path, error)
    }

    /// Gives the file its final name, in place of any older file.
    pub fn publish(self) -> Result<()> {
        self.hidden.persist(&self.path).map_err(|failure| Error::io("write", &self.path, &failure.error))
    }
}

/// The folder that holds `path`, which is `.` for a bare name.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A hash stands for the name, which may itself be as long as the file system allows.
fn hidden_prefix(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    format!("{PREFIX}{}-", &blake3::hash(name).to_hex()[..16])
}
