//! A cache of one scene's input files. Each is read and parsed once, however many frames and threads ask for it.

use crate::antenna::{Nec, table};
use crate::limits;
use crate::message::{Error, Place, Result};
use crate::parallel::locked;
use crate::physics::{Dipole, Kind};
use crate::system::System;
use crate::text;
use crate::text::table::{Column, NumberTable, TableRequest, has_too_many_rows, too_many_rows};
use std::borrow::Cow;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

/// From this size on, a table's rows are counted before it is loaded, and it is hashed on a thread of its own.
const LARGE_BYTES: u64 = 1 << 20;

/// The input files that have been parsed so far.
#[derive(Debug, Default)]
pub struct Inputs {
    tables: Mutex<HashMap<TableFile, (Arc<NumberTable>, blake3::Hash)>>,
    nec_files: Mutex<HashMap<PathBuf, Nec>>,
    /// The contents of files that a program gave in memory. The disk is not searched for these.
    in_memory: HashMap<PathBuf, Arc<[u8]>>,
}

/// Dipoles that a program added to a scene. The scene's text has only their hash.
#[derive(Clone, Debug)]
pub struct GivenDipoles {
    pub dipoles: Arc<[Dipole]>,
    pub hash: blake3::Hash,
}

/// The file of a `[[table]]` or of `[points]`, and the keys that say how to read it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TableFile {
    /// The file's path, already joined to the scene's folder.
    pub path: PathBuf,
    /// The kind of dipole in each row, or None for a list of points.
    pub kind: Option<Kind>,
    pub header: Vec<String>,
    /// Pairs of a column's standard name and its name in the file's header.
    pub columns: Vec<(String, String)>,
    pub decimal: Option<char>,
}

/// Reads one frame's files through the [`Inputs`], and records which files the frame uses.
pub struct InputReader<'a> {
    pub inputs: &'a Inputs,
    /// The scene's folder, which file names are relative to.
    pub folder: &'a Path,
    /// The files read so far, each with the hash of its contents.
    pub used: Vec<(PathBuf, blake3::Hash)>,
}

impl Inputs {
    /// A cache that starts with a NEC file that has been parsed already, under the name `path`.
    pub fn with_nec(path: PathBuf, nec: Nec) -> Self {
        Self { nec_files: Mutex::new([(path, nec)].into()), ..Self::default() }
    }

    /// A new cache with one more file in memory. Nothing parsed is carried over, since the new file may replace it.
    pub fn holding(&self, path: PathBuf, bytes: Arc<[u8]>) -> Self {
        Self { in_memory: self.in_memory.clone().into_iter().chain([(path, bytes)]).collect(), ..Self::default() }
    }

    fn bytes(&self, path: &Path, limit: u64) -> Result<Cow<'_, [u8]>> {
        match self.in_memory.get(path) {
            Some(bytes) if bytes.len() as u64 > limit => Err(text::too_large(path, limit)),
            Some(bytes) => Ok(Cow::Borrowed(bytes)),
            None => text::read_bytes(path, limit).map(Cow::Owned),
        }
    }
}

impl InputReader<'_> {
    /// The path of the file that the scene calls `name`.
    pub fn path(&self, name: &str) -> PathBuf {
        System::THIS.input(self.folder, name, |path| self.inputs.in_memory.contains_key(path) || path.exists())
    }

    pub fn table(&mut self, file: &TableFile) -> Result<Arc<NumberTable>> {
        let (table, hash) = cached(&self.inputs.tables, file, || file.read(self.inputs))?;
        self.used.push((file.path.clone(), hash));
        Ok(table)
    }

    pub fn nec(&mut self, path: PathBuf) -> Result<Nec> {
        let read = || Nec::from_bytes(&path, &self.inputs.bytes(&path, limits::NEC_BYTES)?);
        let nec = cached(&self.inputs.nec_files, &path, read)?;
        self.used.push((path, nec.file.hash));
        Ok(nec)
    }
}

fn cached<K: Clone + Eq + std::hash::Hash, V: Clone>(
    cache: &Mutex<HashMap<K, V>>,
    key: &K,
    read: impl FnOnce() -> Result<V>,
) -> Result<V> {
    let mut cache = locked(cache);
    if !cache.contains_key(key) {
        cache.insert(key.clone(), read()?);
    }
    Ok(cache[key].clone())
}

impl TableFile {
    fn read(&self, inputs: &Inputs) -> Result<(Arc<NumberTable>, blake3::Hash)> {
        let Self { path, header, columns: renamed, decimal, .. } = self;
        let (columns, most_rows) = match self.kind {
            Some(kind) => (table::columns(kind), limits::SOURCES),
            None => (Column::COORDINATES.into(), limits::LISTED_POINTS),
        };
        if let Some((ours, _)) = renamed.iter().find(|(ours, _)| columns.iter().all(|column| column.name != ours)) {
            return Err(Error::unknown("key in `columns`", ours, columns.iter().map(|column| column.name)));
        }
        // Counting rows first refuses an oversized table without loading it. Any other fault shows when it is parsed.
        let is_large = path
            .metadata()
            .is_ok_and(|file| file.is_file() && (LARGE_BYTES..=limits::TABLE_BYTES).contains(&file.len()));
        if is_large
            && !inputs.in_memory.contains_key(path)
            && std::fs::File::open(path).and_then(|file| has_too_many_rows(file, most_rows)).unwrap_or(false)
        {
            return Err(too_many_rows(most_rows).at(Place::file(path)));
        }
        let bytes = inputs.bytes(path, limits::TABLE_BYTES)?;
        let request = TableRequest { path, columns: &columns, renamed, header, decimal: *decimal, most_rows };
        let hash = || blake3::hash(&bytes);
        std::thread::scope(|scope| {
            let hashing = is_large.then(|| std::thread::Builder::new().spawn_scoped(scope, hash).ok()).flatten();
            let table = NumberTable::parse(&text::decode(&bytes, path)?, &request)?;
            Ok((table.into(), hashing.and_then(|thread| thread.join().ok()).unwrap_or_else(hash)))
        })
    }
}
