//! Resume records: where each finished output came from, and a digest of its files.

use crate::export::Staged;
use crate::message::{Error, Result};
use serde_json::{Value, json};
use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

/// The hidden folder, within the output folder, that holds our records.
pub const RECORDS: &str = ".hertzian";
const FORMAT_VERSION: u32 = 1;
/// A file up to this size is hashed whole. Hashing a large one would take as long as computing it.
const WHOLE_BYTES: u64 = 1 << 20;
const SAMPLES: u64 = 32;
const SAMPLE_BYTES: u64 = 4096;

/// The resume record of one output. It holds no time and no absolute path, so folders may be moved and compared.
pub struct ResumeRecord<'a> {
    pub path: PathBuf,
    names: &'a [String],
    files: &'a [PathBuf],
    origin: blake3::Hash,
}

impl<'a> ResumeRecord<'a> {
    /// The record lies in the folder `records`. `origin` is a hash of everything that decides the files.
    pub fn new(records: &Path, names: &'a [String], files: &'a [PathBuf], origin: blake3::Hash) -> Self {
        Self { path: Self::path_in(records, &names[0]), names, files, origin }
    }

    /// The path of the record of the output whose main file is called `name`.
    pub fn path_in(records: &Path, name: &str) -> PathBuf {
        records.join(format!("{}.json", &blake3::hash(name.as_bytes()).to_hex()[..32]))
    }

    /// Where a picture's part in a shared colour range is recorded.
    pub fn range_path(&self) -> PathBuf {
        self.path.with_extension("range")
    }

    /// Whether the files on disk are those that this origin gave, in any release with the same format.
    pub fn holds(&self) -> bool {
        let compare = || {
            let stored = self.stored()?;
            let found = self.record(self.files.iter().map(PathBuf::as_path)).ok()?;
            Some(["format", "origin", "files"].iter().all(|key| stored[key] == found[key]))
        };
        compare().unwrap_or(false)
    }

    /// The release that wrote the record on disk.
    pub fn release(&self) -> Option<String> {
        self.stored()?["version"].as_str().map(str::to_owned)
    }

    fn stored(&self) -> Option<Value> {
        serde_json::from_slice(&fs::read(&self.path).ok()?).ok()
    }

    /// Stages the record of `files`, which are about to be published.
    pub fn stage(&self, files: &[Staged]) -> Result<Staged> {
        let hidden: HashMap<_, _> = files.iter().map(|file| (file.path(), file.hidden())).collect();
        let record = self.record(self.files.iter().filter_map(|path| hidden.get(path.as_path()).copied()));
        let record = record.map_err(|error| Error::io("write", &self.files[0], &error))?;
        Staged::with_bytes(&self.path, format!("{record}\n").as_bytes())
    }

    fn record<'p>(&self, files: impl Iterator<Item = &'p Path>) -> io::Result<Value> {
        let describe = |(name, path): (&String, &Path)| {
            digest(path).map(|(bytes, hash)| json!({"name": name, "bytes": bytes, "digest": hash.to_hex().as_str()}))
        };
        Ok(json!({
            "format": FORMAT_VERSION,
            "version": env!("CARGO_PKG_VERSION"),
            "origin": self.origin.to_hex().as_str(),
            "files": self.names.iter().zip(files).map(describe).collect::<io::Result<Vec<_>>>()?,
        }))
    }
}

/// A file's length, and a hash of all of it or of evenly spaced samples that include both ends.
fn digest(path: &Path) -> io::Result<(u64, blake3::Hash)> {
    let mut file = File::open(path)?;
    let length = file.metadata()?.len();
    let mut bytes = Vec::with_capacity(length.min(WHOLE_BYTES) as usize);
    if length <= WHOLE_BYTES {
        file.read_to_end(&mut bytes)?;
    } else {
        for sample in 0..SAMPLES {
            file.seek(SeekFrom::Start((length - SAMPLE_BYTES) * sample / (SAMPLES - 1)))?;
            (&mut file).take(SAMPLE_BYTES).read_to_end(&mut bytes)?;
        }
    }
    Ok((length, blake3::hash(&bytes)))
}
