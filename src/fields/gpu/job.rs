//! One step for one block, as the schedule holds it until it is uploaded.

use super::layout::Array;
use super::shader::Steps;
use crate::fields::block::Block;
use crate::fields::ground::GroundSources;
use crate::fields::parts::{Floors, Stage};
use crate::fields::plan::{Pass, Summands};
use crate::physics::vector::Real3;
use std::ops::Range;
use std::rc::Rc;

/// The most sources in a task. Lavapipe ends an invocation's loops after 65,535 rounds in all.
pub const TASK_SOURCES: usize = 4096;
/// The same for a real ground, where each may take 700 rounds.
pub const GROUND_TASK_SOURCES: usize = 64;
/// A series counts as so many sources, since it may take 1,300 rounds.
pub const SERIES_SOURCES: usize = 128;

/// A task for each of `chain` stages from `stage` on, with the next [`TASK_SOURCES`] of its sources in each.
pub struct Job<'a> {
    pub stage: usize,
    pub chain: usize,
    pub steps: Steps,
    /// None for a pass of an interpolation that needs no coordinates.
    pub block: Option<Rc<Block>>,
    pub adds: Adds<'a>,
    pub parent: Option<Resampling>,
    /// Whether an earlier job left sums for it.
    pub resumes: bool,
    /// Its shape, and its place if it resumes or keeps sums.
    pub sums: Array,
    /// In floats from the start of the memory.
    pub results: usize,
}

/// A pass of the interpolation between two blocks. Its weights are found when it is uploaded.
pub struct Resampling {
    pub pass: Pass,
    pub blocks: [Rc<Block>; 2],
    /// The sums that it interpolates.
    pub input: Array,
}

/// The sources of a job.
pub enum Adds<'a> {
    Nothing,
    /// The centre of a beam.
    Carrier(Real3),
    Ground(GroundSources),
    Sources(Load<'a>),
}

/// Its wires are divided again when it is uploaded, which keeps a schedule small.
#[derive(Clone)]
pub struct Load<'a> {
    pub summands: Summands<'a>,
    pub stage: Stage,
    /// How many of its series, dipoles and lumps it adds, in that order, and of its segments: all or none.
    pub points: usize,
    pub segments: usize,
    /// With those that it inherits.
    pub floors: Floors,
}

impl Load<'_> {
    /// The number of its first dipole.
    pub fn first_dipole(&self) -> usize {
        SERIES_SOURCES * self.summands.series.len()
    }

    /// The numbers of the series among the `wanted` sources.
    pub fn series(&self, wanted: &Range<usize>) -> Range<usize> {
        let number = |source: usize| source.div_ceil(SERIES_SOURCES).min(self.summands.series.len());
        number(wanted.start)..number(wanted.end)
    }

    /// Those that add its `points`, to which the caller adds what becomes of the sums.
    pub fn steps(&self) -> Steps {
        let series = self.points > 0 && self.first_dipole() > 0;
        Steps { sum: self.points > self.first_dipole(), series, ..Steps::default() }
    }
}

impl Job<'_> {
    /// One with no coordinates and no sources.
    pub fn bare(stage: usize, steps: Steps, sums: Array) -> Self {
        Self {
            stage,
            chain: 1,
            steps,
            block: None,
            adds: Adds::Nothing,
            parent: None,
            resumes: false,
            sums,
            results: 0,
        }
    }

    pub fn at(block: &Rc<Block>, stage: usize, steps: Steps, sums: Array) -> Self {
        let steps = Steps { listed: block.listed.is_some(), wide: block.wide.is_some(), ..steps };
        Self { block: Some(block.clone()), ..Self::bare(stage, steps, sums) }
    }

    /// The numbers of the sources that the task at `stage` adds.
    pub fn sources_at(&self, stage: usize) -> Range<usize> {
        let (most, all) = match &self.adds {
            Adds::Nothing | Adds::Carrier(_) => return 0..0,
            Adds::Ground(ground) => (GROUND_TASK_SOURCES, ground.len()),
            Adds::Sources(load) => (TASK_SOURCES, load.points),
        };
        let first = (stage - self.stage) * most;
        first..all.min(first + most)
    }
}
