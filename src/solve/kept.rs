//! The factors of a few recent matrices, which the solves of a sweep share when only their right-hand sides differ.

use super::Factorization;
use super::admission::peak_bytes;
use crate::parallel::locked;
use std::any::Any;
use std::sync::{Arc, Mutex};

/// Factors other than the newest are dropped beyond this many bytes in all, or beyond this many matrices.
const MOST_BYTES: f64 = 256e6;
const MOST_MATRICES: usize = 256;

/// Factors by a key that identifies their matrix. Whether a solve finds its factors here changes no result.
#[derive(Default)]
pub struct KeptFactors {
    /// The newest come first.
    entries: Mutex<Vec<Arc<Entry>>>,
}

struct Entry {
    key: Box<dyn Any + Send + Sync>,
    bytes: f64,
    factors: Mutex<Option<Factorization>>,
}

// A caller's `catch_unwind` may hold an antenna, and so these factors, which are stored whole or not at all.
impl std::panic::RefUnwindSafe for KeptFactors {}

impl std::fmt::Debug for KeptFactors {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("KeptFactors").finish_non_exhaustive()
    }
}

impl KeptFactors {
    /// Gives `solve` the place for the factors of the matrix with this `key` and `size`. Solves of one matrix take turns,
    /// so that only the first factors it.
    pub fn with<K: PartialEq + Send + Sync + 'static, T>(
        &self,
        key: K,
        size: usize,
        solve: impl FnOnce(Option<&mut Option<Factorization>>) -> T,
    ) -> T {
        let entry = self.entry(key, peak_bytes(size));
        // A rayon thread must not wait for its turn, since the solve that has the place may be waiting for that thread.
        let mut place = match rayon::current_thread_index() {
            Some(_) => entry.factors.try_lock().ok(),
            None => Some(locked(&entry.factors)),
        };
        solve(place.as_deref_mut())
    }

    fn entry<K: PartialEq + Send + Sync + 'static>(&self, key: K, bytes: f64) -> Arc<Entry> {
        let mut entries = locked(&self.entries);
        if let Some(found) = entries.iter().find(|entry| entry.key.downcast_ref() == Some(&key)) {
            return found.clone();
        }
        let mut total = bytes;
        entries.truncate(MOST_MATRICES - 1);
        entries.retain(|entry| {
            total += entry.bytes;
            total <= MOST_BYTES
        });
        entries.insert(0, Entry { key: Box::new(key), bytes, factors: Mutex::default() }.into());
        entries[0].clone()
    }
}
