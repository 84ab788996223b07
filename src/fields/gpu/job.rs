//! One step for one block, as the schedule holds it until it is uploaded.

use super::layout::Array;
use super::load::Load;
use super::shader::Steps;
use crate::fields::geometry::Block;
use crate::fields::plan::{GroundSources, Pass};
use crate::physics::vector::Real3;
use std::ops::Range;
use std::sync::Arc;

/// One task, or several that divide its sources among them.
pub struct Job<'a> {
    /// Tasks wait for all those of earlier stages.
    pub stage: usize,
    pub tasks: Tasks,
    pub steps: Steps,
    /// None for a step that needs no coordinates.
    pub block: Option<Arc<Block>>,
    pub adds: Adds<'a>,
    pub parent: Option<Resampling>,
    /// Whether an earlier job left sums for it.
    pub resumes: bool,
    /// Its shape, and its place if it resumes or keeps sums.
    pub sums: Array,
    /// In floats from the start of the memory.
    pub results: usize,
}

/// A job's part in the [division](super::division) of its block.
#[derive(Clone, Copy)]
pub struct Tasks {
    pub count: usize,
    pub sources_each: usize,
    /// How many of the block's tasks come before these.
    pub earlier: usize,
    pub partial_sums: usize,
    /// The floats from one partial sum's start to the next.
    pub partial_floats: usize,
}

/// A pass of the interpolation between two blocks. Its weights are found when it is uploaded.
pub struct Resampling {
    pub pass: Pass,
    pub blocks: [Arc<Block>; 2],
    /// The sums that it interpolates.
    pub input: Array,
}

/// The terms of a job's sum.
pub enum Adds<'a> {
    Nothing,
    /// The centre of a beam.
    Carrier(Real3),
    Ground(GroundSources),
    Sources(Load<'a>),
    /// So many partial sums.
    PartialSums(usize),
}

impl Job<'_> {
    /// One with no coordinates and no sources.
    pub fn bare(stage: usize, steps: Steps, sums: Array) -> Self {
        let tasks = Tasks { count: 1, sources_each: usize::MAX, earlier: 0, partial_sums: 1, partial_floats: 0 };
        Self { stage, tasks, steps, block: None, adds: Adds::Nothing, parent: None, resumes: false, sums, results: 0 }
    }

    pub fn at(block: &Arc<Block>, stage: usize, steps: Steps, sums: Array) -> Self {
        let steps = Steps { listed: block.listed.is_some(), wide: block.wide.is_some(), ..steps };
        Self { block: Some(block.clone()), ..Self::bare(stage, steps, sums) }
    }

    pub fn stage_of(&self, task: usize) -> usize {
        self.stage + (self.tasks.earlier + task) / self.tasks.partial_sums
    }

    /// The float at which the partial sum of a `task` starts.
    pub fn sums_of(&self, task: usize) -> usize {
        self.sums.start + (self.tasks.earlier + task) % self.tasks.partial_sums * self.tasks.partial_floats
    }

    /// The numbers of the sources that a `task` adds.
    pub fn sources_of(&self, task: usize) -> Range<usize> {
        let all = match &self.adds {
            Adds::Nothing | Adds::Carrier(_) | Adds::PartialSums(_) => 0,
            Adds::Ground(ground) => ground.len(),
            Adds::Sources(load) => load.sources,
        };
        let first = task * self.tasks.sources_each;
        first..all.min(first + self.tasks.sources_each)
    }
}
