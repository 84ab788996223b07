//! A store that is filled beside an older one, over one run or several, and then takes its place.

use super::Store;
use crate::export::leftovers::discard;
use crate::export::staged::{OLDER, PREFIX, name_hash, rename};
use crate::message::{Error, Result};
use crate::system::folder_of;
use std::path::{Path, PathBuf};

/// The hidden path at which the successor of the store at `path` is filled. It counts among that store's
/// [starts](Store::clear_starts_in), so it goes once the store is current by any route.
pub fn successor_path(path: &Path) -> PathBuf {
    path.with_file_name(format!("{PREFIX}{:016x}-0-next.zarr", name_hash(path)))
}

impl Store<'_> {
    /// The hidden store that will replace this one, at the [`successor_path`].
    pub fn successor(&self) -> Self {
        Self::new(&successor_path(&self.path), self.dataset)
    }

    /// Moves the successor, which must be current, to this store's path, and removes what lay there.
    pub fn promote_successor(&self) -> Result<()> {
        let (successor, path) = (self.successor(), &self.path);
        let (older, failure) = (successor.path.with_extension(OLDER), |error| Error::io("replace", path, &error));
        successor.clear_starts_in(&successor.path);
        if path.exists() {
            super::check_replaceable(path)?;
            discard(&older);
            rename(path, &older).map_err(failure)?;
        }
        self.move_in(&successor.path, &older)?;
        self.clear_starts();
        Ok(())
    }

    /// Clears all that starting this store or its successor left beside it. Call this only once the store is current.
    pub fn clear_starts(&self) {
        [&self.successor(), self].iter().for_each(|store| store.clear_starts_in(folder_of(&self.path)));
    }
}
