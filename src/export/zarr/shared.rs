//! A store that is filled under its final name, by several processes or over several runs.

use super::{Store, check_replaceable};
use crate::error::{Error, ErrorKind, Result};
use crate::export::{Leftovers, Staged, folder_of};
use crate::solve::Tile;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

/// Publishes each tile's chunks as they come. They may come in any order, and some may never come.
pub struct Shared<'a> {
    store: Store<'a>,
    lock: PathBuf,
    /// The tiles that this run has published.
    written: Vec<usize>,
}

impl<'a> Shared<'a> {
    /// Touches nothing yet. The processes that share the store take turns at the file `lock`.
    pub fn new(store: Store<'a>, lock: &Path) -> Self {
        Self { store, lock: lock.to_owned(), written: Vec::new() }
    }

    pub fn write(&mut self, tile: &Tile<'_>) -> Result<()> {
        // Not sooner, so that an older store outlives a run that fails at once.
        if self.written.is_empty() {
            self.start(tile)?;
        }
        let store = &self.store;
        let stage = |&quantity| {
            let path = store.path.join(store.key(quantity, tile.number));
            Staged::with_bytes(&path, bytemuck::cast_slice(&store.chunk(tile, quantity)))
        };
        let chunks: Vec<Staged> = store.dataset.quantities.iter().map(stage).collect::<Result<_>>()?;
        // If another scene's store took this one's place before staging, this sees it. If it does so
        // later, the staged chunks leave with the old folder and cannot be published.
        if !store.is_current() {
            let cause = format!("another run has replaced {} with a different scene", store.path.display());
            return Err(
                Error::new(ErrorKind::File, cause).remedy("give all shards the same scene and the same --set flags")
            );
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

    /// Puts a new store in place of a missing or stale one, unless another process has. It holds the
    /// `first` tile already, so that a disk with no room for chunks fails while the old store is whole.
    fn start(&self, first: &Tile<'_>) -> Result<()> {
        let path = &self.store.path;
        let Some(_turn) = take_turn(&self.lock)? else {
            return self.start_without_lock();
        };
        let mut leftovers = Leftovers::default();
        leftovers.add(path);
        leftovers.clear();
        if self.store.is_current() {
            return Ok(());
        }
        check_replaceable(path)?;
        let staged = self.store.stage_empty()?;
        self.store.put(&staged, first)?;
        staged.publish()
    }

    /// A rename cannot replace a folder that holds something, so the first process wins and no harm is done.
    fn start_without_lock(&self) -> Result<()> {
        let path = &self.store.path;
        let empty = self.store.stage_empty()?;
        match fs::rename(empty.hidden(), path) {
            Err(error) if !self.store.is_current() => Err(Error::io("replace", path, &error)
                .remedy("this file system has no locks, so remove the old store before the shards start")),
            _ => Ok(()),
        }
    }
}

/// Waits for the right to replace a store, which lasts until the file is dropped or the process dies.
/// None on a file system without locks.
pub fn take_turn(lock: &Path) -> Result<Option<File>> {
    let open = || File::options().create(true).truncate(false).write(true).open(lock);
    let file = fs::create_dir_all(folder_of(lock)).and_then(|()| open());
    let file = file.map_err(|error| Error::io("write", lock, &error))?;
    Ok(file.lock().is_ok().then_some(file))
}
