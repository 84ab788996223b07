//! Turns a plan into jobs, in stages that wait for one another, and gives each its place in memory.

use super::layout::{Array, MARKER_FLOATS};
use super::shader::Steps;
use crate::fields::block::Block;
use crate::fields::ground::{self, GroundSources};
use crate::fields::parts::{Floors, Stage};
use crate::fields::plan::{Pass, Plan, Sources, Step, Tree, passes};
use crate::fields::problem::{PLANES, Problem};
use crate::grid::Axis;
use std::ops::Range;
use std::rc::Rc;

/// The most sources in a task. Lavapipe ends an invocation's loops after 65,535 rounds in all.
pub const TASK_SOURCES: usize = 4096;
/// The same for a real ground, where each may take 700 rounds.
const GROUND_TASK_SOURCES: usize = 64;

/// A task for each of `chain` stages from `stage` on, with the next [`TASK_SOURCES`] of its dipoles and lumps in each.
pub struct Job {
    pub stage: usize,
    pub chain: usize,
    pub steps: Steps,
    /// None for a pass of an interpolation that needs no coordinates.
    pub block: Option<Rc<Block>>,
    pub load: Load,
    /// A pass, and the sums that it interpolates.
    pub parent: Option<(Pass, Array)>,
    /// Whether an earlier job left sums for it.
    pub resumes: bool,
    /// Its shape, and its place if it resumes or keeps sums.
    pub sums: Array,
    /// In floats from the start of the memory.
    pub results: usize,
}

/// What a job adds. Its wires are divided again when it is uploaded, which keeps a schedule small.
#[derive(Clone)]
pub struct Load {
    pub sources: Sources,
    /// What a real ground adds. A job of its own does that first.
    pub ground: Option<Rc<GroundSources>>,
    pub stage: Stage,
    /// How many of its dipoles and lumps it adds, and of its segments: all or none.
    pub points: usize,
    pub segments: usize,
    /// With those that it inherits.
    pub floors: Floors,
}

pub struct Schedule {
    /// By rising stage, and then by kernel.
    pub jobs: Vec<Job>,
    /// The results of each block of grid points or cluster, in the plan's order.
    pub results: Vec<Array>,
    /// The floats to read back. The sums follow them.
    pub result_floats: usize,
    pub sum_floats: usize,
    lanes: usize,
}

/// Sums at a block's nodes, which are complete before `stage`.
struct Parent {
    block: Rc<Block>,
    sums: Array,
    stage: usize,
    floors: Floors,
}

impl Load {
    fn new(problem: &Problem<'_>, block: &Block, sources: &Sources, stage: Stage, parent: Option<&Parent>) -> Self {
        let response = problem.model.response.as_ref().filter(|_| !sources.is_empty());
        let ground = response.map(|response| GroundSources::new(problem, response, sources, &ground::positions(block)));
        let sources = ground::without_ground(problem, sources, block);
        let parts = problem.wires.parts(&sources.pieces, &block.bounds, stage, &problem.wave);
        Self {
            points: sources.dipoles.len() + parts.lumps,
            sources,
            ground: ground.filter(|ground| ground.len() > 0).map(Rc::new),
            stage,
            segments: parts.segments.len(),
            floors: parent.map_or(parts.floors, |parent| parent.floors.and(parts.floors)),
        }
    }
}

impl Job {
    /// The numbers, among its dipoles and then its lumps, of those that the task at `stage` adds.
    pub fn sources_at(&self, stage: usize) -> Range<usize> {
        let (most, all) = match &self.load.ground {
            Some(ground) if self.steps.ground => (GROUND_TASK_SOURCES, ground.len()),
            _ => (TASK_SOURCES, self.load.points),
        };
        let first = (stage - self.stage) * most;
        first..all.min(first + most)
    }
}

impl Schedule {
    pub fn new(problem: &Problem<'_>, plan: &Plan, lanes: usize) -> Self {
        let mut schedule =
            Self { jobs: Vec::new(), results: Vec::new(), result_floats: MARKER_FLOATS, sum_floats: 0, lanes };
        match plan {
            Plan::Tree(axes, tree) => schedule.tree(problem, axes, tree, None),
            Plan::Scatter(scatter) => {
                let sources = Sources::all(problem);
                for points in scatter.clusters() {
                    schedule.finish(problem, Block::of_points(points), &sources, None);
                }
            }
        }
        schedule.jobs.sort_by_key(|job| (job.stage, job.steps));
        schedule
    }

    pub fn floats(&self) -> usize {
        self.result_floats + self.sum_floats
    }

    fn tree(&mut self, problem: &Problem<'_>, axes: &[Axis; 3], tree: &Tree, parent: Option<&Parent>) {
        match &tree.step {
            Step::Split { halves, .. } => halves.iter().for_each(|half| self.tree(problem, axes, half, parent)),
            Step::Interpolate { counts, sources, inner } => {
                let block = Rc::new(Block::of_nodes(axes, tree.region, *counts));
                let load = Load::new(problem, &block, sources, Stage::Nodes, parent);
                let nodes = self.keep(problem, block, load, parent);
                self.tree(problem, axes, inner, Some(&nodes));
            }
            Step::Finish { sources } => self.finish(problem, Block::of_region(axes, tree.region), sources, parent),
            Step::Empty => {}
        }
    }

    /// Leaves the sums of `block` in memory.
    fn keep(&mut self, problem: &Problem<'_>, block: Rc<Block>, load: Load, parent: Option<&Parent>) -> Parent {
        let (chain, floors) = (load.points.div_ceil(TASK_SOURCES).max(1), load.floors);
        // A chain keeps its total, the total's rounding error, and the latest part.
        let sums = self.allocate(problem, self.shape(problem, &block), if chain > 1 { 3 } else { 1 });
        let mut stage = 0;
        if let Some(parent) = parent {
            let (last_pass, ready) = self.approach(problem, parent, &block);
            self.resample(last_pass, sums, ready);
            stage = ready + 1;
        }
        let mut resumes = parent.is_some();
        if let Some(ground) = &load.ground {
            let chain = ground.len().div_ceil(GROUND_TASK_SOURCES);
            let steps = Steps { resume: true, ground: true, listed: block.listed, ..Steps::default() };
            let load = Load { segments: 0, ..load.clone() };
            self.jobs.push(Job { chain, block: Some(block.clone()), load, resumes, ..Job::bare(stage, steps, sums) });
            (stage, resumes) = (stage + chain, true);
        }
        if load.points == 0 && resumes {
            return Parent { block, sums, stage, floors };
        }
        let steps = Steps {
            resume: chain == 1,
            sum: load.points > 0,
            carry: chain > 1,
            listed: block.listed,
            ..Steps::default()
        };
        let job = Job { chain, block: Some(block.clone()), load, ..Job::bare(stage, steps, sums) };
        self.jobs.push(Job { resumes, ..job });
        Parent { block, sums, stage: stage + chain, floors }
    }

    /// Writes the channels at the points of `block`.
    fn finish(&mut self, problem: &Problem<'_>, block: Block, sources: &Sources, parent: Option<&Parent>) {
        let results = Array { start: self.result_floats, ..self.shape(problem, &block) };
        self.result_floats += (problem.width() * results.plane()).next_multiple_of(MARKER_FLOATS);
        self.results.push(results);

        let load = Load::new(problem, &block, sources, Stage::Points, parent);
        let steps = Steps { finish: true, segments: load.segments > 0, listed: block.listed, ..Steps::default() };
        let block = Rc::new(block);
        let job = if load.points > TASK_SOURCES || load.ground.is_some() {
            let Parent { sums, stage, .. } =
                self.keep(problem, block.clone(), Load { segments: 0, ..load.clone() }, parent);
            Job {
                resumes: true,
                load: Load { points: 0, ..load },
                ..Job::bare(stage, Steps { resume: true, ..steps }, sums)
            }
        } else {
            let (parent, stage) = parent.map(|parent| self.approach(problem, parent, &block)).unzip();
            let steps = Steps { inherit: parent.is_some(), sum: load.points + load.segments > 0, ..steps };
            Job { parent, load, ..Job::bare(stage.unwrap_or(0), steps, results) }
        };
        self.jobs.push(Job { block: Some(block), results: results.start, ..job });
    }

    /// Schedules the passes from `parent` to `block` but the last. Gives that with its input, and its stage.
    fn approach(&mut self, problem: &Problem<'_>, parent: &Parent, block: &Block) -> ((Pass, Array), usize) {
        let mut passes = passes(&parent.block, block, problem.row_axis, self.lanes);
        let last = passes.pop().expect("there is always a pass along the rows");
        let (mut input, mut stage) = (parent.sums, parent.stage);
        for pass in passes {
            let shape = Array { start: 0, rows: pass.rows, columns: pass.columns, pitch: pass.stride };
            let output = self.allocate(problem, shape, 1);
            self.resample((pass, input), output, stage);
            (input, stage) = (output, stage + 1);
        }
        ((last, input), stage)
    }

    fn resample(&mut self, parent: (Pass, Array), output: Array, stage: usize) {
        let steps = Steps { inherit: true, ..Steps::default() };
        self.jobs.push(Job { parent: Some(parent), ..Job::bare(stage, steps, output) });
    }

    fn shape(&self, problem: &Problem<'_>, block: &Block) -> Array {
        let columns = if block.listed { block.points() } else { block.counts()[problem.row_axis] };
        Array { start: 0, rows: block.points() / columns, columns, pitch: columns.next_multiple_of(self.lanes) }
    }

    fn allocate(&mut self, problem: &Problem<'_>, shape: Array, copies: usize) -> Array {
        let start = self.sum_floats;
        self.sum_floats +=
            (copies * problem.vectors().count() * PLANES * shape.plane()).next_multiple_of(MARKER_FLOATS);
        Array { start, ..shape }
    }
}

impl Job {
    fn bare(stage: usize, steps: Steps, sums: Array) -> Self {
        Self {
            stage,
            chain: 1,
            steps,
            block: None,
            load: Load {
                sources: Sources::default(),
                ground: None,
                stage: Stage::Points,
                points: 0,
                segments: 0,
                floors: Floors::default(),
            },
            parent: None,
            resumes: false,
            sums,
            results: 0,
        }
    }
}
