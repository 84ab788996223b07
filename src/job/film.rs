//! A film of a whole sweep. Each frame writes its part to a hidden folder, and whichever shard finds all the parts
//! there joins them. That needs no lock: shards that join at the same moment publish the same bytes.

use super::resume_record::{RECORDS, ResumeRecord};
use crate::export::{Leftovers, OutputPlan, Staged, film};
use crate::fields::Solver;
use crate::message::Result;
use std::fs;
use std::path::{Path, PathBuf};

/// The films of one output: one file, or one for each of its `{slice}` and `{frame}`.
pub struct Film {
    pub names: Vec<String>,
    paths: Vec<PathBuf>,
    frames: usize,
    /// The folder of the output folder's resume records.
    records: PathBuf,
    /// The folder of the parts, and of their resume records.
    pub parts: PathBuf,
}

impl Film {
    /// `plan` is the output of any one of the `frames`.
    pub fn new(plan: &OutputPlan<'_>, folder: &Path, frames: usize) -> Self {
        let records = folder.join(RECORDS);
        let parts = ResumeRecord::path_in(&records, &plan.names[0]).with_extension("film");
        Self { names: plan.names.clone(), paths: plan.paths.clone(), frames, records, parts }
    }

    /// The names and the paths of the files that the frame at `index` writes, one for each film.
    pub fn part(&self, index: usize) -> (Vec<String>, Vec<PathBuf>) {
        (0..self.names.len())
            .map(|number| part_name(index, number))
            .map(|name| (name.clone(), self.parts.join(name)))
            .unzip()
    }

    /// Whether the films on disk are those of the sweep whose hash is `origin`.
    pub fn is_complete(&self, origin: blake3::Hash) -> bool {
        self.record(origin).holds()
    }

    /// The frames whose parts are not on disk. The last comes first, since it is the likeliest to be missing.
    pub fn missing(&self, origin: blake3::Hash) -> impl Iterator<Item = usize> {
        (0..self.frames).rev().filter(move |&index| {
            let (names, paths) = self.part(index);
            !ResumeRecord::new(&self.parts, &names, &paths, origin).holds()
        })
    }

    /// Joins the parts, which must all be there, and publishes the films.
    pub fn join(&self, origin: blake3::Hash, scene: &str, solver: &Solver) -> Result<()> {
        let publish = || {
            let mut staged = Vec::new();
            for (number, path) in self.paths.iter().enumerate() {
                let parts = (0..self.frames).map(|index| self.parts.join(part_name(index, number)));
                staged.extend(film::join(parts, path, scene, solver)?);
            }
            staged.push(self.record(origin).stage(&staged)?);
            Staged::publish_all(staged)
        };
        // Another shard may have been quicker, and have cleared the parts away.
        publish().or_else(|error| if self.is_complete(origin) { Ok(()) } else { Err(error) })
    }

    /// Removes the parts, and what killed runs left of the films. Call this only once the films are complete.
    pub fn clear_parts(&self, origin: blake3::Hash) {
        // A hidden file is a part that a slower shard is writing, and that shard will clear it.
        let entries = fs::read_dir(&self.parts).into_iter().flatten().flatten();
        let published = entries.filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
        published.for_each(|entry| drop(fs::remove_file(entry.path())));
        let _ = fs::remove_dir(&self.parts);
        let mut leftovers = Leftovers::default();
        self.paths.iter().chain([&self.record(origin).path]).for_each(|path| leftovers.add(path));
        leftovers.clear();
    }

    fn record(&self, origin: blake3::Hash) -> ResumeRecord<'_> {
        ResumeRecord::new(&self.records, &self.names, &self.paths, origin)
    }
}

fn part_name(frame: usize, film: usize) -> String {
    format!("{frame}-{film}.part")
}
