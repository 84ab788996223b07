//! The blocks of a plan, each with the sources that it sums.

use super::division::{BlockLoad, GROUND_SOURCES, SOURCES_PER_EXPANSION};
use super::shader::Steps;
use crate::fields::amplitudes::extended::{Stage, Thresholds};
use crate::fields::geometry::{Block, WideCells};
use crate::fields::plan::{self, BlockSources, GroundSources, Operation, Plan, PlanNode, Sources};
use crate::fields::targets::Evaluation;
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
    pub summands: BlockSources<'a>,
    pub stage: Stage,
    /// How many of its series, dipoles and lumps it adds, in that order, and of its segments: all or none.
    pub sources: usize,
    pub segments: usize,
    pub thresholds: Thresholds,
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
pub fn loaded_blocks<'a>(evaluation: &Evaluation<'_>, plan: &Plan<'a>) -> Vec<LoadedBlock<'a>> {
    let mut planned = Vec::new();
    gather(&plan.tree, &mut planned);
    let load = |Planned { region, nodes, wide, sources }| {
        let block = plan.points.block(region, nodes.unwrap_or(region.shape), wide);
        let stage = Stage::of(&block, nodes.is_some());
        let (summands, images) =
            plan::divide(evaluation, BlockSources::new(sources, &block.bounds, &plan.costs), &block);
        let of_ground =
            |(response, images)| GroundSources::new(evaluation, response, &images, &plan::positions(&block));
        let ground = evaluation.model.response.as_ref().zip(images).map(of_ground).filter(|ground| ground.len() > 0);
        let parts = evaluation.wires.parts(&summands.pieces, &block.bounds, stage, &evaluation.wave);
        let sources =
            SOURCES_PER_EXPANSION * summands.expansions.len() + summands.dipoles.len() + parts.quadrature_nodes;
        let load = Load { sources, stage, segments: parts.segments.len(), thresholds: parts.thresholds, summands };
        LoadedBlock { block: block.into(), load, ground }
    };
    planned.into_par_iter().map(load).collect()
}

fn gather<'a, 'b>(tree: &'b PlanNode<'a>, blocks: &mut Vec<Planned<'a, 'b>>) {
    let mut add = |nodes, wide, sources| blocks.push(Planned { region: tree.region, nodes, wide, sources });
    match &tree.step {
        Operation::Split { halves, .. } => halves.iter().for_each(|half| gather(half, blocks)),
        Operation::Directional { interpolants, wide, inner } => {
            interpolants
                .iter()
                .for_each(|interpolant| add(Some(interpolant.counts), Some(*wide), &interpolant.sources));
            gather(inner, blocks);
        }
        Operation::Interpolate { counts, sources, inner } => {
            add(Some(*counts), None, sources);
            gather(inner, blocks);
        }
        Operation::Finish { sources, wide } => add(None, *wide, sources),
        Operation::OnHost | Operation::Empty => {}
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
        SOURCES_PER_EXPANSION * self.summands.expansions.len()
    }

    /// The numbers of the series among the `wanted` sources.
    pub fn expansions(&self, wanted: &Range<usize>) -> Range<usize> {
        let number = |source: usize| source.div_ceil(SOURCES_PER_EXPANSION).min(self.summands.expansions.len());
        number(wanted.start)..number(wanted.end)
    }

    /// The steps that add its `sources`. The caller adds what becomes of the sums.
    pub fn steps(&self) -> Steps {
        let expansions = self.sources > 0 && self.first_dipole() > 0;
        Steps { sum: self.sources > self.first_dipole(), expansions, ..Steps::default() }
    }
}
