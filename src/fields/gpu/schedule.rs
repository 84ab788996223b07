//! Turns a plan into task sets, orders them in stages that each wait for the one before, and allocates their memory.
//!
//! The heavy work comes in few, large dispatches: all sums at nodes start in the first stage, and all blocks are
//! finished in the last. Only the light passes of interpolation follow the plan's tree.

use super::block_work::{BlockWork, MediumSources, work_of_blocks};
use super::layout::{MARKER_FLOATS, PlaneArray};
use super::partition::{SOURCES_PER_GROUND_SOURCE, SourcePartition};
use super::profile::Profile;
use super::shader::Steps;
use super::task_set::{Addends, InterpolationPass, TaskLayout, TaskSet};
use crate::fields::amplitudes::Cluster;
use crate::fields::amplitudes::extended::Thresholds;
use crate::fields::geometry::Block;
use crate::fields::plan::{Operation, Plan, PlanNode, passes};
use crate::fields::targets::{Evaluation, PLANES};

use crate::physics::vector::Real3;
use std::collections::BTreeSet;
use std::sync::Arc;

const LAST_STAGE: usize = usize::MAX;

pub struct Schedule<'a> {
    pub task_sets: Vec<TaskSet<'a>>,
    /// Each task, as the index of its task set and its number in that set. Sorted by stage, and then by kernel.
    pub tasks: Vec<(u32, u32)>,
    /// The results of each block of grid points, in the plan's order.
    pub results: Vec<PlaneArray>,
    /// The floats to read back. The sums follow them.
    pub result_floats: usize,
    pub sum_floats: usize,
}

struct Scheduler<'a, 'b> {
    schedule: Schedule<'a>,
    evaluation: &'b Evaluation<'b>,
    profile: &'b Profile,
    /// The blocks that are still to be scheduled.
    blocks: std::vec::IntoIter<BlockWork<'a>>,
    tile_pairs: u64,
}

/// Sums at a block's points or nodes, which are complete before `stage`.
struct StoredSums {
    block: Arc<Block>,
    sums: PlaneArray,
    stage: usize,
    thresholds: Thresholds,
}

/// The sums at the interpolation nodes of a block's ancestors in the plan's tree.
#[derive(Clone, Copy, Default)]
struct Ancestors<'a> {
    parent: Option<&'a StoredSums>,
    /// The directional interpolants, indexed by their numbers, each with its centre.
    interpolants: &'a [(Real3, &'a StoredSums)],
}

/// Scratch memory, as a start and a length in floats, for each of the first two passes of an interpolation. A block's
/// successive interpolations reuse it.
type Scratch = [(usize, usize); 2];

impl<'a> Schedule<'a> {
    /// Runs on the calling thread's rayon pool.
    pub fn new(evaluation: &Evaluation<'_>, plan: &Plan<'a>, profile: &Profile) -> Self {
        let blocks = work_of_blocks(evaluation, plan);
        let tile_pairs = blocks.iter().map(BlockWork::size).map(|size| size.points as u64 * size.sources as u64).sum();
        let (task_sets, tasks, results) = Default::default();
        let schedule = Self { task_sets, tasks, results, result_floats: MARKER_FLOATS, sum_floats: 0 };
        let mut scheduler = Scheduler { schedule, evaluation, profile, blocks: blocks.into_iter(), tile_pairs };
        scheduler.tree(&plan.tree, Ancestors::default());

        let Self { task_sets, tasks, .. } = &mut scheduler.schedule;
        for (task_set, number) in task_sets.iter().zip(0..) {
            tasks.extend((0..task_set.tasks.count as u32).map(|task| (number, task)));
        }
        tasks.sort_by_cached_key(|&(task_set, task)| {
            (task_sets[task_set as usize].stage_of(task as usize), task_sets[task_set as usize].steps)
        });
        scheduler.schedule
    }

    pub fn floats(&self) -> usize {
        self.result_floats + self.sum_floats
    }

    /// The steps of each kernel that the schedule needs.
    pub fn steps(&self) -> BTreeSet<Steps> {
        self.task_sets.iter().map(|task_set| task_set.steps).collect()
    }

    /// The clusters whose multipole expansions the schedule needs, without duplicates.
    pub fn expansions(&self) -> Vec<&'a Cluster> {
        let of_task_set = |task_set: &'_ TaskSet<'a>| match &task_set.addends {
            Addends::Sources(medium_sources) => {
                Vec::from_iter(medium_sources.summands.expansions.iter().map(|&(cluster, _)| cluster))
            }
            _ => Vec::new(),
        };
        let mut clusters = Vec::from_iter(self.task_sets.iter().flat_map(of_task_set));
        clusters.sort_unstable_by_key(|cluster| (cluster.dipoles.start, cluster.dipoles.end));
        clusters.dedup_by_key(|cluster| cluster.dipoles.clone());
        clusters
    }
}

impl<'a> Scheduler<'a, '_> {
    fn tree(&mut self, tree: &PlanNode<'_>, ancestors: Ancestors<'_>) {
        match &tree.step {
            Operation::Split { halves, .. } => halves.iter().for_each(|half| self.tree(half, ancestors)),
            Operation::Directional { interpolants, inner, .. } => {
                let made = Vec::from_iter(interpolants.iter().map(|interpolant| self.interpolant(interpolant.centre)));
                let all = ancestors
                    .interpolants
                    .iter()
                    .copied()
                    .chain(interpolants.iter().map(|interpolant| interpolant.centre).zip(&made));
                self.tree(inner, Ancestors { interpolants: &Vec::from_iter(all), ..ancestors });
            }
            Operation::Interpolate { inner, .. } => {
                let work = self.next_block(ancestors);
                let nodes = self.store_sums(work, ancestors);
                self.tree(inner, Ancestors { parent: Some(&nodes), ..ancestors });
            }
            Operation::Finish { .. } => self.finish(ancestors),
            Operation::OnHost | Operation::Empty => {}
        }
    }

    /// The next block of the tree, with the cancellation thresholds that it inherits from its `ancestors`.
    fn next_block(&mut self, ancestors: Ancestors<'_>) -> BlockWork<'a> {
        let mut work = self.blocks.next().expect("the blocks were gathered from the same tree");
        let inherited = work
            .medium_sources
            .summands
            .interpolants
            .iter()
            .map(|&number| ancestors.interpolants[number].1)
            .chain(ancestors.parent);
        work.medium_sources.thresholds =
            inherited.fold(work.medium_sources.thresholds, |all, one| all.and(one.thresholds));
        work
    }

    /// Schedules the sums at a directional interpolant's nodes, and the removal of their carrier phase.
    fn interpolant(&mut self, centre: Real3) -> StoredSums {
        let work = self.next_block(Ancestors::default());
        let stored = self.store_sums(work, Ancestors::default());
        let task_set = TaskSet::at(
            &stored.block,
            stored.stage,
            Steps { resume: true, carrier: true, ..Steps::default() },
            stored.sums,
        );
        self.schedule.task_sets.push(TaskSet { addends: Addends::Carrier(centre), resumes: true, ..task_set });
        StoredSums { stage: stored.stage + 1, ..stored }
    }

    /// Schedules a block's sums and leaves them in memory. They add up the block's own sources, the interpolation from
    /// its parent, and its directional interpolants.
    fn store_sums(&mut self, work: BlockWork<'a>, ancestors: Ancestors<'_>) -> StoredSums {
        let (block, thresholds, interpolants) =
            (work.block.clone(), work.medium_sources.thresholds, work.medium_sources.summands.interpolants.clone());
        let (sums, mut stage) = self.sum_sources(work, ancestors.parent.is_none() && interpolants.is_empty());
        let mut scratch = Scratch::default();
        if let Some(parent) = ancestors.parent {
            let (last_pass, ready) = self.early_passes(parent, &block, 0, &mut scratch);
            self.resample(last_pass, sums, ready.max(stage), stage > 0);
            stage = ready.max(stage) + 1;
        }
        for &(centre, interpolant) in interpolants.iter().map(|&number| &ancestors.interpolants[number]) {
            let (last_pass, ready) = self.early_passes(interpolant, &block, stage, &mut scratch);
            let task_set = TaskSet::at(
                &block,
                ready,
                Steps { inherit: true, resume: true, carrier: true, ..Steps::default() },
                sums,
            );
            let (addends, parent) = (Addends::Carrier(centre), Some(last_pass));
            self.schedule.task_sets.push(TaskSet { addends, parent, resumes: stage > 0, ..task_set });
            stage = ready + 1;
        }
        StoredSums { block, sums, stage, thresholds }
    }

    /// Schedules the sum of a block's own sources, from the first stage on. Returns the sums, and the first stage at
    /// which they are complete. With no sources that stage is 0 and nothing is written, unless the block `needs_zeros`.
    fn sum_sources(&mut self, work: BlockWork<'a>, needs_zeros: bool) -> (PlaneArray, usize) {
        let SourcePartition { task_sources, partial_sums } = self.partition(&work);
        let BlockWork { block, medium_sources, ground } = work;
        let ground_each = task_sources.div_ceil(SOURCES_PER_GROUND_SOURCE);
        let of_ground = ground.as_ref().map_or(0, |ground| ground.len().div_ceil(ground_each));
        let of_medium = medium_sources.sources.div_ceil(task_sources).max(usize::from(needs_zeros && of_ground == 0));
        let (shape, partial_sums) = (self.shape(&block), partial_sums.min(of_ground + of_medium).max(1));
        let partial_floats = self.floats_of(shape);
        let sums = PlaneArray { start: self.allocate(partial_sums * partial_floats), ..shape };

        let mut add = |steps, addends, count, sources_each, earlier| {
            let tasks = TaskLayout { count, sources_each, earlier, partial_sums, partial_floats };
            self.schedule.task_sets.push(TaskSet {
                tasks,
                addends,
                ..TaskSet::at(&block, 0, Steps { resume: true, ..steps }, sums)
            });
        };
        if let Some(ground) = ground {
            add(Steps { ground: true, ..Steps::default() }, Addends::Ground(ground), of_ground, ground_each, 0);
        }
        if of_medium > 0 {
            add(
                medium_sources.steps(),
                Addends::Sources(MediumSources { segments: 0, ..medium_sources }),
                of_medium,
                task_sources,
                of_ground,
            );
        }
        let stage = (of_ground + of_medium).div_ceil(partial_sums);
        if partial_sums == 1 {
            return (sums, stage);
        }
        let all_planes = PlaneArray { rows: partial_floats / sums.pitch, ..sums };
        let task_set = TaskSet::bare(stage, Steps { reduce: true, ..Steps::default() }, all_planes);
        self.schedule.task_sets.push(TaskSet { addends: Addends::PartialSums(partial_sums), ..task_set });
        (sums, stage + 1)
    }

    fn partition(&self, work: &BlockWork<'_>) -> SourcePartition {
        SourcePartition::new(work.size(), self.tile_pairs, self.profile)
    }

    /// Writes the channels at the points of the next block.
    fn finish(&mut self, ancestors: Ancestors<'_>) {
        let work = self.next_block(ancestors);
        let (block, medium_sources) = (work.block.clone(), work.medium_sources.clone());
        let results = PlaneArray { start: self.schedule.result_floats, ..self.shape(&block) };
        self.schedule.result_floats += (self.evaluation.width() * results.plane()).next_multiple_of(MARKER_FLOATS);
        self.schedule.results.push(results);

        let steps = Steps { finish: true, segments: medium_sources.segments > 0, ..Steps::default() };
        // Multipole expansions and segments together might take more loop iterations than one task may.
        let is_long = medium_sources.sources > self.partition(&work).task_sources
            || medium_sources.steps().expansions && steps.segments;
        let task_set = if is_long || work.ground.is_some() || !medium_sources.summands.interpolants.is_empty() {
            let task_set =
                TaskSet::at(&block, LAST_STAGE, Steps { resume: true, ..steps }, self.store_sums(work, ancestors).sums);
            TaskSet {
                resumes: true,
                addends: Addends::Sources(MediumSources { sources: 0, ..medium_sources }),
                ..task_set
            }
        } else {
            let parent = ancestors.parent.map(|from| self.early_passes(from, &block, 0, &mut Scratch::default()).0);
            let Steps { sum, expansions, .. } = medium_sources.steps();
            let steps = Steps { inherit: parent.is_some(), sum: sum || steps.segments, expansions, ..steps };
            TaskSet {
                parent,
                addends: Addends::Sources(medium_sources),
                ..TaskSet::at(&block, LAST_STAGE, steps, results)
            }
        };
        self.schedule.task_sets.push(TaskSet { results: results.start, ..task_set });
    }

    /// Schedules all but the last pass of the interpolation `from` nodes to `block`, from the stage `earliest` on.
    /// Returns the last pass, which the caller merges with other steps, and the stage at which it can run.
    fn early_passes(
        &mut self,
        from: &StoredSums,
        block: &Arc<Block>,
        earliest: usize,
        scratch: &mut Scratch,
    ) -> (InterpolationPass, usize) {
        let resampling = |pass, input| InterpolationPass { pass, blocks: [from.block.clone(), block.clone()], input };
        let mut passes = passes(&from.block, block, self.profile.lanes);
        let last = passes.pop().expect("there is always a pass along the rows");
        let (mut input, mut stage) = (from.sums, from.stage.max(earliest));
        for (pass, (start, floats)) in passes.into_iter().zip(scratch) {
            let shape = PlaneArray { start: 0, rows: pass.rows, columns: pass.columns, pitch: pass.stride };
            if *floats < self.floats_of(shape) {
                (*start, *floats) = (self.allocate(self.floats_of(shape)), self.floats_of(shape));
            }
            let output = PlaneArray { start: *start, ..shape };
            self.resample(resampling(pass, input), output, stage, false);
            (input, stage) = (output, stage + 1);
        }
        (resampling(last, input), stage)
    }

    fn resample(&mut self, parent: InterpolationPass, output: PlaneArray, stage: usize, resumes: bool) {
        let steps = Steps { inherit: true, resume: true, ..Steps::default() };
        self.schedule.task_sets.push(TaskSet { parent: Some(parent), resumes, ..TaskSet::bare(stage, steps, output) });
    }

    fn shape(&self, block: &Block) -> PlaneArray {
        let columns = block.row_length().unwrap_or(block.points());
        PlaneArray {
            start: 0,
            rows: block.points() / columns,
            columns,
            pitch: columns.next_multiple_of(self.profile.lanes),
        }
    }

    /// The floats that the sums of all needed vectors take, at points with this `shape`.
    fn floats_of(&self, shape: PlaneArray) -> usize {
        self.evaluation.vectors().count() * PLANES * shape.plane()
    }

    /// Reserves `floats` among the sums, and returns their start.
    fn allocate(&mut self, floats: usize) -> usize {
        let start = self.schedule.sum_floats;
        self.schedule.sum_floats += floats.next_multiple_of(MARKER_FLOATS);
        start
    }
}
