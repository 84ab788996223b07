//! One frame's outputs in a batch: which shard writes them, and whether they are on disk already.

use super::Shard;
use super::resume_record::{RECORDS, ResumeRecord};
use crate::export::{OutputPlan, Workload};
use crate::grid::Tiling;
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
    pub plan: OutputPlan<'a>,
    /// The folder of its resume record.
    pub records: PathBuf,
    /// A hash of everything that decides the output's files.
    pub origin: blake3::Hash,
    /// The number of the joined output that this is one frame's part of.
    pub joined: Option<usize>,
    /// Whether this is a part of a film that is complete, and so needs its parts no more.
    pub is_joined_already: bool,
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
    /// A film of a whole sweep, of which only some frames have been drawn, or whose frames are yet to be joined.
    Unjoined {
        /// How many of the sweep's frames have not been drawn.
        missing: usize,
        /// How many frames the sweep has.
        frames: usize,
    },
}

impl State {
    /// The state of a current store, which lacks `missing` of its `chunks`.
    pub(super) fn of_store(missing: usize, chunks: usize) -> Self {
        if missing == 0 { Self::Complete } else { Self::Partial { missing, chunks } }
    }
}

/// The part of one frame that falls to this process.
pub struct Share<'a> {
    pub outputs: Vec<Output<'a>>,
    /// The shard that divides a Zarr store's chunks. It is [`Shard::ALL`] where whole frames are divided instead.
    pub chunks: Shard,
    /// The number of the shard that takes the first chunk.
    pub first_shard: usize,
}

impl<'a> Output<'a> {
    /// `sweep` is the hash of all frames, which a picture with a shared colour range depends on.
    pub fn new(plan: OutputPlan<'a>, frame: &Frame, sweep: blake3::Hash, folder: &Path) -> Self {
        let mut origin = blake3::Hasher::new();
        origin.update(frame.outputs.fingerprint().as_bytes());
        if plan.content.shares_range() {
            origin.update(sweep.as_bytes());
        }
        Self { plan, records: folder.join(RECORDS), origin: origin.finalize(), joined: None, is_joined_already: false }
    }

    pub fn resume_record(&self) -> ResumeRecord<'_> {
        ResumeRecord::new(&self.records, &self.names, &self.paths, self.origin)
    }

    /// The release that wrote what is on disk.
    pub fn release(&self) -> Option<String> {
        self.store().map_or_else(|| self.resume_record().release(), |store| store.release())
    }

    /// The most bytes that the output takes on disk. A film's parts stay until the film itself is whole.
    pub fn peak_bytes(&self) -> u64 {
        self.size.kept.saturating_mul(if self.joined.is_some() && self.store().is_none() { 2 } else { 1 })
    }

    pub fn state(&self) -> State {
        if self.is_joined_already {
            return State::Complete;
        }
        if !self.paths.iter().all(|path| path.exists()) {
            return State::Missing;
        }
        match self.store() {
            Some(store) if store.is_current() => State::of_store(store.missing_tiles(), store.tiling().count()),
            None if self.resume_record().holds() => State::Complete,
            _ => State::Stale,
        }
    }
}

impl Share<'_> {
    pub fn divides_chunks(&self) -> bool {
        self.chunks != Shard::ALL
    }

    /// Whether `output` is a store that other shards or other frames fill too, so that it must be filled in place.
    pub fn shares_store(&self, output: &Output<'_>) -> bool {
        output.store().is_some() && (self.divides_chunks() || output.joined.is_some())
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
