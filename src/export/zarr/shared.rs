//! A Zarr store that is filled under its final name, by several processes or over several runs.
//!
//! File locks may hold within one node only, so the protocol is lock-free. It relies on two facts about a rename: it
//! cannot replace a folder that holds something, and it fails once a folder on either of its paths has gone.

use super::Store;
use crate::export::Staged;
use crate::export::leftovers::discard;
use crate::export::staged::{PARTIAL, PREFIX, name_hash, rename};
use crate::fields::{Solver, Tile};
use crate::message::{Error, ErrorKind, Result};
use crate::parallel::locked;
use std::fs;
use std::path::Path;

/// How often a process tries to start the store. A try is spoilt only by another process's progress, so a few are
/// enough.
const TRIES: usize = 4;

/// Publishes each tile's chunks as they come. They may come in any order, and some may never come.
pub struct SharedStore<'a> {
    store: Store<'a>,
    /// The tiles that this run has published.
    written: Vec<usize>,
    solver: &'a Solver,
}

impl<'a> SharedStore<'a> {
    /// Touches nothing on disk until the first tile comes.
    pub fn new(store: Store<'a>, solver: &'a Solver) -> Self {
        Self { store, written: Vec::new(), solver }
    }

    pub fn write(&mut self, tile: &Tile<'_>) -> Result<()> {
        // The store is started only with the first tile, so that an older store survives a run that fails at once.
        if self.written.is_empty() {
            self.start(tile)?;
        }
        let store = &self.store;
        let stage = |&quantity| {
            let path = store.path.join(store.key(quantity, tile.number));
            Staged::with_bytes(&path, &store.chunk(tile, quantity, self.solver))
        };
        let chunks: Vec<Staged> = store.dataset.quantities.iter().map(stage).collect::<Result<_>>()?;
        // If another scene's store took this one's place before the chunks were staged, this check sees it. If that
        // happens later, the staged chunks leave with the old folder and cannot be published.
        if !store.is_current() {
            let cause = format!("another run has replaced {} with a different scene", store.path.display());
            return Err(Error::new(ErrorKind::File, cause).help("give all shards the same scene and overrides"));
        }
        self.written.push(tile.number);
        chunks.into_iter().try_for_each(Staged::publish)
    }

    /// Takes back what this run published, because whatever computed it has proved faulty.
    pub fn withdraw(&self) {
        let store = &self.store;
        for &tile in self.written.iter().filter(|_| store.is_current()) {
            for &quantity in store.dataset.quantities {
                let _ = fs::remove_file(store.path.join(store.key(quantity, tile)));
            }
        }
    }

    fn start(&self, first: &Tile<'_>) -> Result<()> {
        let _turn = self.store.dataset.sweep.map(|(layout, _)| locked(&layout.starting));
        let mut outcome = Ok(());
        for _ in (0..TRIES).take_while(|_| !self.store.is_current()) {
            outcome = self.install(first);
        }
        if !self.store.is_current() {
            // If no try failed, another scene's store has taken the place, which `write` will report.
            return outcome;
        }
        self.store.clear_starts_in(&self.store.path);
        Ok(())
    }

    /// Puts a new store in place of a missing or stale one, unless another process does.
    ///
    /// Each process renames a candidate store to one agreed name, and the first to do so wins. A candidate holds an
    /// empty folder, its slot, whose name no other candidate has. Any process may then move the stale store into the
    /// winner's slot, and move the winner into place. A process that comes late finds no slot at that path, so it
    /// cannot move the new store away by mistake.
    fn install(&self, first: &Tile<'_>) -> Result<()> {
        let (store, path) = (&self.store, &self.store.path);
        let failure = |error| Error::io("replace", path, &error);
        let scene = &store.dataset.fingerprint.to_hex()[..16];
        let candidate = path.with_file_name(format!("{PREFIX}{:016x}-0-{scene}.{PARTIAL}", name_hash(path)));
        if !candidate.exists() {
            // The candidate holds the first tile, so that a disk with no room for chunks fails while the old store is
            // still whole.
            let staged = store.stage_empty()?;
            store.put(&staged, first, self.solver)?;
            fs::create_dir(staged.hidden().join(staged.hidden().file_name().unwrap_or_default())).map_err(failure)?;
            store.check_staged(&staged)?;
            rename(staged.hidden(), &candidate)
                .or_else(|error| if candidate.exists() { Ok(()) } else { Err(failure(error)) })?;
        }
        let mut names = fs::read_dir(&candidate).map_err(failure)?.flatten();
        let slot = names.find(|entry| entry.file_name().to_string_lossy().starts_with(PREFIX));
        let stale = slot.ok_or_else(|| failure(std::io::ErrorKind::NotFound.into()))?.path().join("stale");
        // Look for a stale store only after finding the slot. While the slot is at that path, the store seen here
        // cannot have been replaced.
        if store.is_stale() {
            super::check_replaceable(path)?;
            rename(path, &stale).map_err(failure)?;
        }
        store.move_in(&candidate, &stale)
    }
}

impl Store<'_> {
    /// Renames the folder `new` to this store's path. If that fails, any store that was moved to `older` is put back.
    pub(super) fn move_in(&self, new: &Path, older: &Path) -> Result<()> {
        rename(new, &self.path).map_err(|error| {
            let error = Error::io("replace", &self.path, &error);
            match older.exists() && rename(older, &self.path).is_err() {
                true => error.help(format!("to have the older store back, rename {} to it", older.display())),
                false => error,
            }
        })
    }

    /// Clears what starting the store left in `folder`: other candidates if that is the folder that holds the store, or
    /// the slot if it is the store itself. Call this only once the store is current.
    pub fn clear_starts_in(&self, folder: &Path) {
        let start = format!("{PREFIX}{:016x}-", name_hash(&self.path));
        let is_start = |entry: &fs::DirEntry| entry.file_name().to_string_lossy().starts_with(&start);
        fs::read_dir(folder).into_iter().flatten().flatten().filter(is_start).for_each(|entry| discard(&entry.path()));
    }
}
