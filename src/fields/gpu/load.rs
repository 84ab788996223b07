//! The blocks of a plan, each with the sources that it sums.

use super::division::{BlockLoad, GROUND_SOURCES, SERIES_SOURCES};
use super::shader::Steps;
use crate::fields::amplitudes::extended::{Floors, Stage};
use crate::fields::geometry::{Block, WideCells};
use crate::fields::plan::{self, GroundSources, Plan, Sources, Step, Summands, Tree};
use crate::fields::targets::Problem;
use crate::grid::Region;
use rayon::prelude::*;
use std::ops::Range;
use std::sync::Arc;

pub struct LoadedBlock<'a> {
    pub block: Arc<Block>,
    pub load: Load<'a>,
    pub ground: Option<GroundSources>,
}

/// A block's sources in a uniform medium. Wires are divided again when they are uploaded, which keeps this small.
#[derive(Clone)]
pub struct Load<'a> {
    pub summands: Summands<'a>,
    pub stage: Stage,
    /// How many of its series, dipoles and lumps it adds, in that order, and of its segments: all or none.
    pub sources: usize,
    pub segments: usize,
    pub floors: Floors,
}

/// A block as the plan describes it.
struct Planned<'a, 'b> {
    region: Region,
    /// The interpolation nodes along each axis. None for a block of the grid's own points.
    nodes: Option<[usize; 3]>,
    wide: Option<WideCells>,
    sources: &'b Sources<'a>,
}

/// The plan's blocks in tree order: a box's beams and nodes come before its halves. Runs on the current rayon pool.
pub fn loaded_blocks<'a>(problem: &Problem<'_>, plan: &Plan<'a>) -> Vec<LoadedBlock<'a>> {
    let mut planned = Vec::new();
    gather(&plan.tree, &mut planned);
    let load = |Planned { region, nodes, wide, sources }| {
        let block = plan.points.block(region, nodes.unwrap_or(region.shape), wide);
        let stage = Stage::of(&block, nodes.is_some());
        let (summands, images) = plan::divide(problem, Summands::new(sources, &block.bounds, &plan.costs), &block);
        let of_ground = |(response, images)| GroundSources::new(problem, response, &images, &plan::positions(&block));
        let ground = problem.model.response.as_ref().zip(images).map(of_ground).filter(|ground| ground.len() > 0);
        let parts = problem.wires.parts(&summands.pieces, &block.bounds, stage, &problem.wave);
        let sources = SERIES_SOURCES * summands.series.len() + summands.dipoles.len() + parts.lumps;
        let load = Load { sources, stage, segments: parts.segments.len(), floors: parts.floors, summands };
        LoadedBlock { block: block.into(), load, ground }
    };
    planned.into_par_iter().map(load).collect()
}

fn gather<'a, 'b>(tree: &'b Tree<'a>, blocks: &mut Vec<Planned<'a, 'b>>) {
    let mut add = |nodes, wide, sources| blocks.push(Planned { region: tree.region, nodes, wide, sources });
    match &tree.step {
        Step::Split { halves, .. } => halves.iter().for_each(|half| gather(half, blocks)),
        Step::Beams { beams, wide, inner } => {
            beams.iter().for_each(|beam| add(Some(beam.counts), Some(*wide), &beam.sources));
            gather(inner, blocks);
        }
        Step::Interpolate { counts, sources, inner } => {
            add(Some(*counts), None, sources);
            gather(inner, blocks);
        }
        Step::Finish { sources, wide } => add(None, *wide, sources),
        Step::OnHost | Step::Empty => {}
    }
}

impl LoadedBlock<'_> {
    pub fn size(&self) -> BlockLoad {
        let sources = self.load.sources + GROUND_SOURCES * self.ground.as_ref().map_or(0, GroundSources::len);
        BlockLoad { points: self.block.points(), sources, pieces: self.load.summands.pieces.len() }
    }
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

    /// The steps that add its `sources`. The caller adds what becomes of the sums.
    pub fn steps(&self) -> Steps {
        let series = self.sources > 0 && self.first_dipole() > 0;
        Steps { sum: self.sources > self.first_dipole(), series, ..Steps::default() }
    }
}
