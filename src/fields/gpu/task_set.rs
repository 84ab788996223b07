//! Task sets: one operation on one block, as the schedule holds it until it is uploaded.

use super::block_work::MediumSources;
use super::layout::PlaneArray;
use super::shader::Steps;
use crate::fields::geometry::Block;
use crate::fields::plan::{GroundSources, Pass};
use crate::physics::vector::Real3;
use std::ops::Range;
use std::sync::Arc;

/// One task, or several tasks that divide the same sources among them.
pub struct TaskSet<'a> {
    /// The stage of the first task. A task waits for all tasks of earlier stages.
    pub stage: usize,
    pub tasks: TaskLayout,
    pub steps: Steps,
    /// The block of points. None for an operation that needs no coordinates.
    pub block: Option<Arc<Block>>,
    pub addends: Addends<'a>,
    pub parent: Option<InterpolationPass>,
    /// Whether an earlier task set left sums for this one to add to.
    pub resumes: bool,
    /// The shape of the sums. Their start matters only if the tasks read or write stored sums.
    pub sums: PlaneArray,
    /// Where the results start, in floats from the start of the memory.
    pub results: usize,
}

/// A task set's part in the [partition](super::partition) of its block's sources.
#[derive(Clone, Copy)]
pub struct TaskLayout {
    pub count: usize,
    pub sources_each: usize,
    /// How many of the block's tasks come before these.
    pub earlier: usize,
    pub partial_sums: usize,
    /// The floats from one partial sum's start to the next.
    pub partial_floats: usize,
}

/// One pass, along one axis, of the interpolation between two blocks. Its weights are computed when it is uploaded.
pub struct InterpolationPass {
    pub pass: Pass,
    pub blocks: [Arc<Block>; 2],
    /// The sums that it interpolates.
    pub input: PlaneArray,
}

/// What a task set adds to its sums.
pub enum Addends<'a> {
    Nothing,
    /// The centre of a directional interpolant, from which its carrier phase is measured.
    Carrier(Real3),
    Ground(GroundSources),
    Sources(MediumSources<'a>),
    /// This many partial sums, which the task reduces to one.
    PartialSums(usize),
}

impl TaskSet<'_> {
    /// A single task with no coordinates and no sources.
    pub fn bare(stage: usize, steps: Steps, sums: PlaneArray) -> Self {
        let tasks = TaskLayout { count: 1, sources_each: usize::MAX, earlier: 0, partial_sums: 1, partial_floats: 0 };
        Self {
            stage,
            tasks,
            steps,
            block: None,
            addends: Addends::Nothing,
            parent: None,
            resumes: false,
            sums,
            results: 0,
        }
    }

    /// A single task at the points of `block`, with no sources yet.
    pub fn at(block: &Arc<Block>, stage: usize, steps: Steps, sums: PlaneArray) -> Self {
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
        let all = match &self.addends {
            Addends::Nothing | Addends::Carrier(_) | Addends::PartialSums(_) => 0,
            Addends::Ground(ground) => ground.len(),
            Addends::Sources(medium_sources) => medium_sources.sources,
        };
        let first = task * self.tasks.sources_each;
        first..all.min(first + self.tasks.sources_each)
    }
}
