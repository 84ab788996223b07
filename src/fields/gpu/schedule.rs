//! Turns a plan into jobs, in stages that wait for one another, and gives each its place in memory.

use super::job::{Adds, GROUND_TASK_SOURCES, Job, Load, Resampling, SERIES_SOURCES, TASK_SOURCES};
use super::layout::{Array, MARKER_FLOATS};
use super::shader::Steps;
use crate::fields::block::Block;
use crate::fields::clusters::Cluster;
use crate::fields::ground::{self, GroundSources};
use crate::fields::parts::{Floors, Stage};
use crate::fields::plan::{Beam, Plan, Sources, Step, Summands, Tree, passes};
use crate::fields::problem::{PLANES, Problem};
use crate::physics::vector::Real3;
use std::collections::BTreeSet;
use std::rc::Rc;

pub struct Schedule<'a> {
    /// By rising stage, and then by kernel.
    pub jobs: Vec<Job<'a>>,
    /// The results of each block of grid points, in the plan's order.
    pub results: Vec<Array>,
    /// The floats to read back. The sums follow them.
    pub result_floats: usize,
    pub sum_floats: usize,
    problem: &'a Problem<'a>,
    plan: &'a Plan<'a>,
    lanes: usize,
}

/// Sums at a block's nodes, which are complete before `stage`.
struct Kept {
    block: Rc<Block>,
    sums: Array,
    stage: usize,
    floors: Floors,
}

/// The fields that larger boxes have left at their nodes.
#[derive(Clone, Copy, Default)]
struct Above<'a> {
    parent: Option<&'a Kept>,
    /// By their numbers, each with its centre.
    beams: &'a [(Real3, &'a Kept)],
}

/// All that one block adds.
struct Additions<'a> {
    load: Load<'a>,
    ground: Option<GroundSources>,
}

/// The start and the floats of the memory that each early pass of a block's interpolations writes, one after another.
type Spare = [(usize, usize); 2];

impl<'a> Schedule<'a> {
    pub fn new(problem: &'a Problem<'a>, plan: &'a Plan<'a>, lanes: usize) -> Self {
        let (jobs, results) = Default::default();
        let mut schedule = Self { jobs, results, result_floats: MARKER_FLOATS, sum_floats: 0, problem, plan, lanes };
        schedule.tree(&plan.tree, Above::default());
        schedule.jobs.sort_by_key(|job| (job.stage, job.steps));
        schedule
    }

    pub fn floats(&self) -> usize {
        self.result_floats + self.sum_floats
    }

    /// Those of each kernel that it needs.
    pub fn steps(&self) -> BTreeSet<Steps> {
        self.jobs.iter().map(|job| job.steps).collect()
    }

    /// Each cluster whose series it needs, once.
    pub fn series(&self) -> Vec<&'a Cluster> {
        let of_job = |job: &'_ Job<'a>| match &job.adds {
            Adds::Sources(load) => Vec::from_iter(load.summands.series.iter().map(|series| series.0)),
            _ => Vec::new(),
        };
        let mut clusters = Vec::from_iter(self.jobs.iter().flat_map(of_job));
        clusters.sort_unstable_by_key(|cluster| (cluster.emitters.start, cluster.emitters.end));
        clusters.dedup_by_key(|cluster| cluster.emitters.clone());
        clusters
    }

    fn tree(&mut self, tree: &Tree<'a>, above: Above<'_>) {
        let (points, region) = (&self.plan.points, tree.region);
        match &tree.step {
            Step::Split { halves, .. } => halves.iter().for_each(|half| self.tree(half, above)),
            Step::Beams { beams, wide, inner } => {
                let make = |beam: &Beam<'a>| self.beam(points.block(region, beam.counts, Some(*wide)).into(), beam);
                let made = Vec::from_iter(beams.iter().map(make));
                let all = above.beams.iter().copied().chain(beams.iter().map(|beam| beam.centre).zip(&made));
                self.tree(inner, Above { beams: &Vec::from_iter(all), ..above });
            }
            Step::Interpolate { counts, sources, inner } => {
                let block = Rc::new(points.block(region, *counts, None));
                let nodes = self.keep(block.clone(), self.additions(&block, sources, true, above), above);
                self.tree(inner, Above { parent: Some(&nodes), ..above });
            }
            Step::Finish { sources, wide } => {
                self.finish(points.block(region, region.shape, *wide).into(), sources, above)
            }
            Step::OnHost | Step::Empty => {}
        }
    }

    fn additions(&self, block: &Block, sources: &Sources<'a>, is_nodes: bool, above: Above<'_>) -> Additions<'a> {
        let (problem, stage) = (self.problem, Stage::of(block, is_nodes));
        let (summands, images) =
            ground::divide(problem, Summands::new(sources, &block.bounds, &self.plan.costs), block);
        let of_ground = |(response, images)| GroundSources::new(problem, response, &images, &ground::positions(block));
        let ground = problem.model.response.as_ref().zip(images).map(of_ground).filter(|ground| ground.len() > 0);
        let parts = problem.wires.parts(&summands.pieces, &block.bounds, stage, &problem.wave);
        let inherited = summands.beams.iter().map(|&number| above.beams[number].1).chain(above.parent);
        let load = Load {
            points: SERIES_SOURCES * summands.series.len() + summands.dipoles.len() + parts.lumps,
            stage,
            segments: parts.segments.len(),
            floors: inherited.fold(parts.floors, |all, one| all.and(one.floors)),
            summands,
        };
        Additions { load, ground }
    }

    fn beam(&mut self, block: Rc<Block>, beam: &Beam<'a>) -> Kept {
        let additions = self.additions(&block, &beam.sources, true, Above::default());
        let kept = self.keep(block, additions, Above::default());
        let job =
            Job::at(&kept.block, kept.stage, Steps { resume: true, carrier: true, ..Steps::default() }, kept.sums);
        self.jobs.push(Job { adds: Adds::Carrier(beam.centre), resumes: true, ..job });
        Kept { stage: kept.stage + 1, ..kept }
    }

    /// Leaves the sums of `block` in memory.
    fn keep(&mut self, block: Rc<Block>, Additions { load, ground }: Additions<'a>, above: Above<'_>) -> Kept {
        let (chain, floors) = (load.points.div_ceil(TASK_SOURCES).max(1), load.floors);
        // A chain keeps its total, the total's rounding error, and the latest part.
        let shape = self.shape(&block);
        let sums = Array { start: self.allocate(self.floats_of(shape) * if chain > 1 { 3 } else { 1 }), ..shape };
        let (mut stage, mut resumes, mut spare) = (0, false, Spare::default());
        if let Some(parent) = above.parent {
            let (last_pass, ready) = self.approach(parent, &block, 0, &mut spare);
            self.resample(last_pass, sums, ready);
            (stage, resumes) = (ready + 1, true);
        }
        for &(centre, beam) in load.summands.beams.iter().map(|&number| &above.beams[number]) {
            let (last_pass, ready) = self.approach(beam, &block, stage, &mut spare);
            let job =
                Job::at(&block, ready, Steps { inherit: true, resume: true, carrier: true, ..Steps::default() }, sums);
            self.jobs.push(Job { adds: Adds::Carrier(centre), parent: Some(last_pass), resumes, ..job });
            (stage, resumes) = (ready + 1, true);
        }
        if let Some(ground) = ground {
            let chain = ground.len().div_ceil(GROUND_TASK_SOURCES);
            let job = Job::at(&block, stage, Steps { resume: true, ground: true, ..Steps::default() }, sums);
            self.jobs.push(Job { chain, adds: Adds::Ground(ground), resumes, ..job });
            (stage, resumes) = (stage + chain, true);
        }
        if load.points == 0 && resumes {
            return Kept { block, sums, stage, floors };
        }
        let job = Job::at(&block, stage, Steps { resume: chain == 1, carry: chain > 1, ..load.steps() }, sums);
        self.jobs.push(Job { chain, adds: Adds::Sources(Load { segments: 0, ..load }), resumes, ..job });
        Kept { block, sums, stage: stage + chain, floors }
    }

    /// Writes the channels at the points of `block`.
    fn finish(&mut self, block: Rc<Block>, sources: &Sources<'a>, above: Above<'_>) {
        let results = Array { start: self.result_floats, ..self.shape(&block) };
        self.result_floats += (self.problem.width() * results.plane()).next_multiple_of(MARKER_FLOATS);
        self.results.push(results);

        let Additions { load, ground } = self.additions(&block, sources, false, above);
        let steps = Steps { finish: true, segments: load.segments > 0, ..Steps::default() };
        // Series and segments together might take more rounds than a task may.
        let is_long = load.points > TASK_SOURCES || load.steps().series && steps.segments;
        let job = if is_long || ground.is_some() || !load.summands.beams.is_empty() {
            let Kept { sums, stage, .. } = self.keep(block.clone(), Additions { load: load.clone(), ground }, above);
            let job = Job::at(&block, stage, Steps { resume: true, ..steps }, sums);
            Job { resumes: true, adds: Adds::Sources(Load { points: 0, ..load }), ..job }
        } else {
            let (parent, stage) =
                above.parent.map(|from| self.approach(from, &block, 0, &mut Spare::default())).unzip();
            let Steps { sum, series, .. } = load.steps();
            let steps = Steps { inherit: parent.is_some(), sum: sum || steps.segments, series, ..steps };
            Job { parent, adds: Adds::Sources(load), ..Job::at(&block, stage.unwrap_or(0), steps, results) }
        };
        self.jobs.push(Job { results: results.start, ..job });
    }

    /// Schedules the passes `from` nodes to `block` but the last, from the stage `earliest` on.
    /// Gives that, and its stage.
    fn approach(&mut self, from: &Kept, block: &Rc<Block>, earliest: usize, spare: &mut Spare) -> (Resampling, usize) {
        let resampling = |pass, input| Resampling { pass, blocks: [from.block.clone(), block.clone()], input };
        let mut passes = passes(&from.block, block, self.lanes);
        let last = passes.pop().expect("there is always a pass along the rows");
        let (mut input, mut stage) = (from.sums, from.stage.max(earliest));
        for (pass, (start, floats)) in passes.into_iter().zip(spare) {
            let shape = Array { start: 0, rows: pass.rows, columns: pass.columns, pitch: pass.stride };
            if *floats < self.floats_of(shape) {
                (*start, *floats) = (self.allocate(self.floats_of(shape)), self.floats_of(shape));
            }
            let output = Array { start: *start, ..shape };
            self.resample(resampling(pass, input), output, stage);
            (input, stage) = (output, stage + 1);
        }
        (resampling(last, input), stage)
    }

    fn resample(&mut self, parent: Resampling, output: Array, stage: usize) {
        let steps = Steps { inherit: true, ..Steps::default() };
        self.jobs.push(Job { parent: Some(parent), ..Job::bare(stage, steps, output) });
    }

    fn shape(&self, block: &Block) -> Array {
        let columns = block.row_length().unwrap_or(block.points());
        Array { start: 0, rows: block.points() / columns, columns, pitch: columns.next_multiple_of(self.lanes) }
    }

    /// Of sums with this shape.
    fn floats_of(&self, shape: Array) -> usize {
        self.problem.vectors().count() * PLANES * shape.plane()
    }

    /// Gives their start.
    fn allocate(&mut self, floats: usize) -> usize {
        let start = self.sum_floats;
        self.sum_floats += floats.next_multiple_of(MARKER_FLOATS);
        start
    }
}
