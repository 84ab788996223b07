//! Turns a plan into jobs, in stages that wait for one another, and gives each its place in memory.
//!
//! The heavy work comes in few, large dispatches: all sums at nodes start in the first stage, and all blocks are
//! finished in the last. Only the light passes of interpolation follow the plan's tree.

use super::division::{Division, GROUND_SOURCES};
use super::job::{Adds, Job, Resampling, Tasks};
use super::layout::{Array, MARKER_FLOATS};
use super::load::{Load, LoadedBlock, loaded_blocks};
use super::profile::Profile;
use super::shader::Steps;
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
    pub jobs: Vec<Job<'a>>,
    /// Each task's job and its number in that job: by rising stage, and then by kernel.
    pub tasks: Vec<(u32, u32)>,
    /// The results of each block of grid points, in the plan's order.
    pub results: Vec<Array>,
    /// The floats to read back. The sums follow them.
    pub result_floats: usize,
    pub sum_floats: usize,
}

struct Scheduler<'a, 'b> {
    schedule: Schedule<'a>,
    evaluation: &'b Evaluation<'b>,
    profile: &'b Profile,
    /// The blocks that are still to be scheduled.
    blocks: std::vec::IntoIter<LoadedBlock<'a>>,
    tile_pairs: u64,
}

/// Sums at a block's points or nodes, which are complete before `stage`.
struct Kept {
    block: Arc<Block>,
    sums: Array,
    stage: usize,
    thresholds: Thresholds,
}

/// The fields that larger boxes have left at their nodes.
#[derive(Clone, Copy, Default)]
struct Above<'a> {
    parent: Option<&'a Kept>,
    /// By their numbers, each with its centre.
    interpolants: &'a [(Real3, &'a Kept)],
}

/// The start and the floats of the memory that each early pass of a block's interpolations writes, one after another.
type Spare = [(usize, usize); 2];

impl<'a> Schedule<'a> {
    /// Runs on the calling thread's rayon pool.
    pub fn new(evaluation: &Evaluation<'_>, plan: &Plan<'a>, profile: &Profile) -> Self {
        let blocks = loaded_blocks(evaluation, plan);
        let tile_pairs =
            blocks.iter().map(LoadedBlock::size).map(|size| size.points as u64 * size.sources as u64).sum();
        let (jobs, tasks, results) = Default::default();
        let schedule = Self { jobs, tasks, results, result_floats: MARKER_FLOATS, sum_floats: 0 };
        let mut scheduler = Scheduler { schedule, evaluation, profile, blocks: blocks.into_iter(), tile_pairs };
        scheduler.tree(&plan.tree, Above::default());

        let Self { jobs, tasks, .. } = &mut scheduler.schedule;
        for (job, number) in jobs.iter().zip(0..) {
            tasks.extend((0..job.tasks.count as u32).map(|task| (number, task)));
        }
        tasks.sort_by_cached_key(|&(job, task)| (jobs[job as usize].stage_of(task as usize), jobs[job as usize].steps));
        scheduler.schedule
    }

    pub fn floats(&self) -> usize {
        self.result_floats + self.sum_floats
    }

    /// The steps of each kernel that it needs.
    pub fn steps(&self) -> BTreeSet<Steps> {
        self.jobs.iter().map(|job| job.steps).collect()
    }

    /// Each cluster whose series it needs, once.
    pub fn expansions(&self) -> Vec<&'a Cluster> {
        let of_job = |job: &'_ Job<'a>| match &job.adds {
            Adds::Sources(load) => Vec::from_iter(load.summands.expansions.iter().map(|expansions| expansions.0)),
            _ => Vec::new(),
        };
        let mut clusters = Vec::from_iter(self.jobs.iter().flat_map(of_job));
        clusters.sort_unstable_by_key(|cluster| (cluster.dipoles.start, cluster.dipoles.end));
        clusters.dedup_by_key(|cluster| cluster.dipoles.clone());
        clusters
    }
}

impl<'a> Scheduler<'a, '_> {
    fn tree(&mut self, tree: &PlanNode<'_>, above: Above<'_>) {
        match &tree.step {
            Operation::Split { halves, .. } => halves.iter().for_each(|half| self.tree(half, above)),
            Operation::Directional { interpolants, inner, .. } => {
                let made = Vec::from_iter(interpolants.iter().map(|interpolant| self.interpolant(interpolant.centre)));
                let all = above
                    .interpolants
                    .iter()
                    .copied()
                    .chain(interpolants.iter().map(|interpolant| interpolant.centre).zip(&made));
                self.tree(inner, Above { interpolants: &Vec::from_iter(all), ..above });
            }
            Operation::Interpolate { inner, .. } => {
                let loaded = self.next_block(above);
                let nodes = self.keep(loaded, above);
                self.tree(inner, Above { parent: Some(&nodes), ..above });
            }
            Operation::Finish { .. } => self.finish(above),
            Operation::OnHost | Operation::Empty => {}
        }
    }

    /// The next block of the tree, with the floors that it inherits from `above`.
    fn next_block(&mut self, above: Above<'_>) -> LoadedBlock<'a> {
        let mut loaded = self.blocks.next().expect("the blocks were gathered from the same tree");
        let inherited =
            loaded.load.summands.interpolants.iter().map(|&number| above.interpolants[number].1).chain(above.parent);
        loaded.load.thresholds = inherited.fold(loaded.load.thresholds, |all, one| all.and(one.thresholds));
        loaded
    }

    fn interpolant(&mut self, centre: Real3) -> Kept {
        let loaded = self.next_block(Above::default());
        let kept = self.keep(loaded, Above::default());
        let job =
            Job::at(&kept.block, kept.stage, Steps { resume: true, carrier: true, ..Steps::default() }, kept.sums);
        self.schedule.jobs.push(Job { adds: Adds::Carrier(centre), resumes: true, ..job });
        Kept { stage: kept.stage + 1, ..kept }
    }

    /// Leaves a block's sums in memory: of its own sources, of its parent and of its beams.
    fn keep(&mut self, loaded: LoadedBlock<'a>, above: Above<'_>) -> Kept {
        let (block, thresholds, interpolants) =
            (loaded.block.clone(), loaded.load.thresholds, loaded.load.summands.interpolants.clone());
        let (sums, mut stage) = self.sum_sources(loaded, above.parent.is_none() && interpolants.is_empty());
        let mut spare = Spare::default();
        if let Some(parent) = above.parent {
            let (last_pass, ready) = self.approach(parent, &block, 0, &mut spare);
            self.resample(last_pass, sums, ready.max(stage), stage > 0);
            stage = ready.max(stage) + 1;
        }
        for &(centre, interpolant) in interpolants.iter().map(|&number| &above.interpolants[number]) {
            let (last_pass, ready) = self.approach(interpolant, &block, stage, &mut spare);
            let job =
                Job::at(&block, ready, Steps { inherit: true, resume: true, carrier: true, ..Steps::default() }, sums);
            let (adds, parent) = (Adds::Carrier(centre), Some(last_pass));
            self.schedule.jobs.push(Job { adds, parent, resumes: stage > 0, ..job });
            stage = ready + 1;
        }
        Kept { block, sums, stage, thresholds }
    }

    /// Schedules the sum of a block's own sources from the first stage on. Gives the sums, and the stage after theirs.
    /// With no sources that is 0 and nothing is written, unless the block `needs_zeros`.
    fn sum_sources(&mut self, loaded: LoadedBlock<'a>, needs_zeros: bool) -> (Array, usize) {
        let Division { task_sources, partial_sums } = self.division(&loaded);
        let LoadedBlock { block, load, ground } = loaded;
        let ground_each = task_sources.div_ceil(GROUND_SOURCES);
        let of_ground = ground.as_ref().map_or(0, |ground| ground.len().div_ceil(ground_each));
        let of_medium = load.sources.div_ceil(task_sources).max(usize::from(needs_zeros && of_ground == 0));
        let (shape, partial_sums) = (self.shape(&block), partial_sums.min(of_ground + of_medium).max(1));
        let partial_floats = self.floats_of(shape);
        let sums = Array { start: self.allocate(partial_sums * partial_floats), ..shape };

        let mut add = |steps, adds, count, sources_each, earlier| {
            let tasks = Tasks { count, sources_each, earlier, partial_sums, partial_floats };
            self.schedule.jobs.push(Job { tasks, adds, ..Job::at(&block, 0, Steps { resume: true, ..steps }, sums) });
        };
        if let Some(ground) = ground {
            add(Steps { ground: true, ..Steps::default() }, Adds::Ground(ground), of_ground, ground_each, 0);
        }
        if of_medium > 0 {
            add(load.steps(), Adds::Sources(Load { segments: 0, ..load }), of_medium, task_sources, of_ground);
        }
        let stage = (of_ground + of_medium).div_ceil(partial_sums);
        if partial_sums == 1 {
            return (sums, stage);
        }
        let all_planes = Array { rows: partial_floats / sums.pitch, ..sums };
        let job = Job::bare(stage, Steps { reduce: true, ..Steps::default() }, all_planes);
        self.schedule.jobs.push(Job { adds: Adds::PartialSums(partial_sums), ..job });
        (sums, stage + 1)
    }

    fn division(&self, loaded: &LoadedBlock<'_>) -> Division {
        Division::new(loaded.size(), self.tile_pairs, self.profile.busy_points)
    }

    /// Writes the channels at the points of the next block.
    fn finish(&mut self, above: Above<'_>) {
        let loaded = self.next_block(above);
        let (block, load) = (loaded.block.clone(), loaded.load.clone());
        let results = Array { start: self.schedule.result_floats, ..self.shape(&block) };
        self.schedule.result_floats += (self.evaluation.width() * results.plane()).next_multiple_of(MARKER_FLOATS);
        self.schedule.results.push(results);

        let steps = Steps { finish: true, segments: load.segments > 0, ..Steps::default() };
        // Series and segments together might take more rounds than a task may.
        let is_long = load.sources > self.division(&loaded).task_sources || load.steps().expansions && steps.segments;
        let job = if is_long || loaded.ground.is_some() || !load.summands.interpolants.is_empty() {
            let job = Job::at(&block, LAST_STAGE, Steps { resume: true, ..steps }, self.keep(loaded, above).sums);
            Job { resumes: true, adds: Adds::Sources(Load { sources: 0, ..load }), ..job }
        } else {
            let parent = above.parent.map(|from| self.approach(from, &block, 0, &mut Spare::default()).0);
            let Steps { sum, expansions, .. } = load.steps();
            let steps = Steps { inherit: parent.is_some(), sum: sum || steps.segments, expansions, ..steps };
            Job { parent, adds: Adds::Sources(load), ..Job::at(&block, LAST_STAGE, steps, results) }
        };
        self.schedule.jobs.push(Job { results: results.start, ..job });
    }

    /// Schedules the passes `from` nodes to `block` but the last, from the stage `earliest` on.
    /// Gives the last pass, and its stage.
    fn approach(&mut self, from: &Kept, block: &Arc<Block>, earliest: usize, spare: &mut Spare) -> (Resampling, usize) {
        let resampling = |pass, input| Resampling { pass, blocks: [from.block.clone(), block.clone()], input };
        let mut passes = passes(&from.block, block, self.profile.lanes);
        let last = passes.pop().expect("there is always a pass along the rows");
        let (mut input, mut stage) = (from.sums, from.stage.max(earliest));
        for (pass, (start, floats)) in passes.into_iter().zip(spare) {
            let shape = Array { start: 0, rows: pass.rows, columns: pass.columns, pitch: pass.stride };
            if *floats < self.floats_of(shape) {
                (*start, *floats) = (self.allocate(self.floats_of(shape)), self.floats_of(shape));
            }
            let output = Array { start: *start, ..shape };
            self.resample(resampling(pass, input), output, stage, false);
            (input, stage) = (output, stage + 1);
        }
        (resampling(last, input), stage)
    }

    fn resample(&mut self, parent: Resampling, output: Array, stage: usize, resumes: bool) {
        let steps = Steps { inherit: true, resume: true, ..Steps::default() };
        self.schedule.jobs.push(Job { parent: Some(parent), resumes, ..Job::bare(stage, steps, output) });
    }

    fn shape(&self, block: &Block) -> Array {
        let columns = block.row_length().unwrap_or(block.points());
        Array { start: 0, rows: block.points() / columns, columns, pitch: columns.next_multiple_of(self.profile.lanes) }
    }

    /// Of sums with this shape.
    fn floats_of(&self, shape: Array) -> usize {
        self.evaluation.vectors().count() * PLANES * shape.plane()
    }

    /// Gives their start.
    fn allocate(&mut self, floats: usize) -> usize {
        let start = self.schedule.sum_floats;
        self.schedule.sum_floats += floats.next_multiple_of(MARKER_FLOATS);
        start
    }
}
