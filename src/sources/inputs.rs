//! The input files of one scene, each read and parsed once however many frames and threads ask.

use super::{TableFile, nec, table::Purpose};
use crate::error::Result;
use crate::text::{self, table::Table};
use std::collections::HashMap;
use std::hash::Hash;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// What has been read so far.
#[derive(Debug, Default)]
pub struct Inputs {
    hashes: Mutex<HashMap<PathBuf, blake3::Hash>>,
    pub(super) row_counts: Cache<PathBuf, usize>,
    pub(super) tables: Cache<(TableFile, Purpose), Table>,
    pub(super) nec_files: Cache<PathBuf, nec::File>,
    /// What nec2c made of a deck, by the bits of the frequency.
    pub(super) nec_runs: Cache<(PathBuf, u64), nec::Output>,
}

impl Inputs {
    /// The hash of the contents of a file that has been read.
    pub fn hash(&self, path: &Path) -> Option<blake3::Hash> {
        self.hashes.lock().unwrap_or_else(PoisonError::into_inner).get(path).copied()
    }

    /// What `parse` makes of the text of a file of at most `limit` bytes.
    pub(super) fn parse<T>(&self, path: &Path, limit: u64, parse: impl FnOnce(&str) -> Result<T>) -> Result<T> {
        let bytes = text::read_bytes(path, limit)?;
        let hash = blake3::hash(&bytes);
        self.hashes.lock().unwrap_or_else(PoisonError::into_inner).insert(path.into(), hash);
        parse(&text::decode(&bytes, path)?)
    }
}

type Slot<V> = Arc<OnceLock<Result<Arc<V>>>>;

#[derive(Debug)]
pub(super) struct Cache<K, V>(Mutex<HashMap<K, Slot<V>>>);

impl<K, V> Default for Cache<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Eq + Hash, V> Cache<K, V> {
    /// Other threads that ask for `key` wait for `make`, which therefore must not use the thread pool.
    pub fn get(&self, key: K, make: impl FnOnce() -> Result<V>) -> Result<Arc<V>> {
        let slot = self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_default().clone();
        slot.get_or_init(|| make().map(Arc::new)).clone()
    }
}
