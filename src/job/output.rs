//! One frame's outputs in a batch: which shard writes them, and whether they are on disk already.

use super::Shard;
use super::resume_record::ResumeRecord;
use crate::export::{OutputPlan, Workload};
use crate::grid::Tiling;
use crate::message::Result;
use crate::scene::Frame;
use std::ops::Deref;
use std::path::{Path, PathBuf};

/// Where the outputs go, and which of them this process makes. Start from `Settings::default()`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// The output folder. By default, the current folder.
    pub folder: PathBuf,
    /// Divides the frames of a sweep, or the chunks of a single frame's Zarr stores.
    pub shard: Shard,
    /// Skips what is complete and came from the same scene and input files.
    pub resume: bool,
    /// Files that no output may replace, besides the inputs of the scenes that could be read.
    pub protected: Vec<PathBuf>,
}

/// One output of one frame, with what a batch needs to tell whether it is on disk already.
pub struct Output<'a> {
    plan: OutputPlan<'a>,
    folder: &'a Path,
    /// A hash of everything that decides the output's files.
    origin: blake3::Hash,
}

impl<'a> Deref for Output<'a> {
    type Target = OutputPlan<'a>;

    fn deref(&self) -> &OutputPlan<'a> {
        &self.plan
    }
}

/// How much of an output is on disk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum State {
    /// The whole output is there, as this scene gives it.
    Complete,
    /// One of the output's files is not there.
    Missing,
    /// The output came from another scene or other input files, or has been changed since.
    Stale,
    /// A Zarr store that lacks chunks.
    Partial {
        /// How many chunks the store lacks.
        missing: usize,
        /// How many chunks the store should have.
        chunks: usize,
    },
}

/// The part of one frame that falls to this process.
pub struct Share<'a> {
    pub outputs: Vec<Output<'a>>,
    /// The shard that divides a Zarr store's chunks. It is [`Shard::ALL`] where whole frames are divided instead.
    pub chunks: Shard,
    /// The number of the shard that takes the first chunk.
    pub first_shard: usize,
}

/// Checks a frame's outputs, data first, and computes nothing.
/// `sweep` is the hash of all frames, which a picture with a shared colour range depends on.
pub fn outputs<'a>(frame: &'a Frame, sweep: blake3::Hash, folder: &'a Path) -> Result<Vec<Output<'a>>> {
    let output = |plan: OutputPlan<'a>| {
        let mut origin = blake3::Hasher::new();
        origin.update(frame.outputs.fingerprint().as_bytes());
        if plan.content.shares_range() {
            origin.update(sweep.as_bytes());
        }
        Output { plan, folder, origin: origin.finalize() }
    };
    Ok(frame.outputs.plan(&frame.antenna, &frame.medium, folder)?.into_iter().map(output).collect())
}

impl Output<'_> {
    pub fn resume_record(&self) -> ResumeRecord<'_> {
        ResumeRecord::new(self.folder, &self.names, &self.paths, self.origin)
    }

    /// The release that wrote what is on disk.
    pub fn release(&self) -> Option<String> {
        self.store().map_or_else(|| self.resume_record().release(), |store| store.release())
    }

    pub fn state(&self) -> State {
        if !self.paths.iter().all(|path| path.exists()) {
            return State::Missing;
        }
        match self.store() {
            Some(store) if store.is_current() => {
                let chunks = store.tiling().count();
                match (0..chunks).filter(|&tile| !store.has_tile(tile)).count() {
                    0 => State::Complete,
                    missing => State::Partial { missing, chunks },
                }
            }
            None if self.resume_record().holds() => State::Complete,
            _ => State::Stale,
        }
    }
}

impl Share<'_> {
    pub fn divides_chunks(&self) -> bool {
        self.chunks != Shard::ALL
    }

    /// The tiles that this process puts in a Zarr store.
    pub fn tiles(&self, tiling: Tiling) -> impl ExactSizeIterator<Item = usize> + Clone + use<> {
        self.chunks.pieces(self.first_shard, tiling.count())
    }

    /// What the share's progress adds up to, in field evaluations. The solve of `frame` counts at its estimated cost.
    pub fn work(&self, frame: &Frame) -> u64 {
        let solving = if self.outputs.is_empty() { 0 } else { frame.antenna.effort(frame.frequency()) };
        self.workload().total().saturating_add(solving)
    }

    /// The number of points at which the share evaluates the field.
    pub fn points(&self) -> u64 {
        self.workload().points()
    }

    fn workload(&self) -> Workload {
        let mut workload = Workload::default();
        self.outputs.iter().for_each(|output| workload.add(output, |points| self.part(output, points)));
        workload
    }

    /// An estimate of this process's part of an `amount`, of bytes or points, that belongs to the whole of `output`.
    pub fn part(&self, output: &Output<'_>, amount: u64) -> u64 {
        match output.store().map(|store| store.tiling()) {
            Some(tiling) => (amount as u128 * self.tiles(tiling).len() as u128 / tiling.count() as u128) as u64,
            None => amount,
        }
    }
}
