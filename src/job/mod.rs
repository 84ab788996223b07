//! Scenes to files and a report: frames, shards and resuming.

mod batch;
mod frame;
mod names;
mod pictures;
mod pipeline;
mod produce;
mod series;
mod shard;
#[cfg(feature = "cli")]
pub mod slurm;
mod space;
mod stamp;

pub use batch::{Batch, Finding, Planned, Settings};
pub use frame::State;
pub use produce::Outcome;
pub use series::Series;
pub use shard::Shard;
pub use space::in_units;

use crate::error::Result;
use crate::scene::Scene;
use crate::solve::{Report, Solver};
use std::path::{Path, PathBuf};

/// What [`Scene::write`] made.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Written {
    /// The data files, and then the pictures.
    pub files: Vec<PathBuf>,
    /// What was computed for them, and how well it agreed with the reference.
    pub report: Report,
}

impl Scene {
    /// Computes the scene's pictures, patterns and data and writes them under `folder`, as `hertzian run` does.
    ///
    /// The files appear only once all of them are whole and verified. A failure leaves older files as they were.
    pub fn write(&self, solver: &Solver, folder: impl AsRef<Path>) -> Result<Written> {
        let settings = Settings { folder: folder.as_ref().to_owned(), ..Settings::default() };
        let mut refusals = Vec::new();
        let mut batch = Batch::plan(vec![Series::of_one(self.clone())], &[], settings, &mut refusals)?;
        batch.prepare_disk(&mut refusals);
        refusals.into_iter().try_for_each(Err)?;

        let mut written = Ok(Written { files: Vec::new(), report: Report::default() });
        batch.run(solver, &|_| (), &mut |_, _, outcome| {
            written = outcome.map(|Outcome { files, report, .. }| Written { files, report });
        })?;
        written
    }
}
