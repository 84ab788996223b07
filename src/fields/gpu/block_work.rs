//! The blocks of a plan, each with the sources that it sums.

use super::partition::{BlockSize, SOURCES_PER_EXPANSION, SOURCES_PER_GROUND_SOURCE};
use super::shader::Steps;
use crate::fields::amplitudes::extended::{SampleKind, Thresholds};
use crate::fields::geometry::{Block, WideCells};
use crate::fields::plan::{self, BlockSources, GroundSources, Operation, Plan, PlanNode, Sources};
use crate::fields::targets::Evaluation;
use crate::grid::Region;
use rayon::prelude::*;
use std::ops::Range;
use std::sync::Arc;

pub struct BlockWork<'a> {
    pub block: Arc<Block>,
    pub medium_sources: MediumSources<'a>,
    pub ground: Option<GroundSources>,
}

/// The sources that a block sums in a uniform medium. To keep this small, wires are subdivided again at upload.
#[derive(Clone)]
pub struct MediumSources<'a> {
    pub summands: BlockSources<'a>,
    pub stage: SampleKind,
    /// How many sources to add, counted over multipole expansions, dipoles and quadrature nodes in that order.
    pub sources: usize,
    /// How many segments to add: all of the block's, or none.
    pub segments: usize,
    pub thresholds: Thresholds,
}

/// A block as the plan describes it.
struct PlannedBlock<'a, 'b> {
    region: Region,
    /// The interpolation nodes along each axis. None for a block of the grid's own points.
    nodes: Option<[usize; 3]>,
    wide: Option<WideCells>,
    sources: &'b Sources<'a>,
}

/// The plan's blocks in pre-order: a box's directional interpolants and interpolation nodes come before its halves.
/// Runs on the current rayon pool.
pub fn work_of_blocks<'a>(evaluation: &Evaluation<'_>, plan: &Plan<'a>) -> Vec<BlockWork<'a>> {
    let mut planned = Vec::new();
    gather(&plan.tree, &mut planned);
    let with_sources = |PlannedBlock { region, nodes, wide, sources }| {
        let block = plan.points.block(region, nodes.unwrap_or(region.shape), wide);
        let stage = SampleKind::of(&block, nodes.is_some());
        let (summands, images) =
            plan::separate_ground_images(evaluation, BlockSources::new(sources, &block.bounds, &plan.costs), &block);
        let of_ground = |(sommerfeld, images)| {
            GroundSources::new(evaluation, sommerfeld, &images, &plan::ground_side_positions(&block))
        };
        let ground = evaluation.sommerfeld.as_ref().zip(images).map(of_ground).filter(|ground| ground.len() > 0);
        let parts = evaluation.wires.subdivide(&summands.pieces, &block.bounds, stage, &evaluation.wave);
        let sources =
            SOURCES_PER_EXPANSION * summands.expansions.len() + summands.dipoles.len() + parts.quadrature_nodes;
        let medium_sources =
            MediumSources { sources, stage, segments: parts.segments.len(), thresholds: parts.thresholds, summands };
        BlockWork { block: block.into(), medium_sources, ground }
    };
    planned.into_par_iter().map(with_sources).collect()
}

fn gather<'a, 'b>(tree: &'b PlanNode<'a>, blocks: &mut Vec<PlannedBlock<'a, 'b>>) {
    let mut add = |nodes, wide, sources| blocks.push(PlannedBlock { region: tree.region, nodes, wide, sources });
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

impl BlockWork<'_> {
    pub fn size(&self) -> BlockSize {
        let sources = self.medium_sources.sources
            + SOURCES_PER_GROUND_SOURCE * self.ground.as_ref().map_or(0, GroundSources::len);
        BlockSize { points: self.block.points(), sources, pieces: self.medium_sources.summands.pieces.len() }
    }
}

impl MediumSources<'_> {
    /// The source number of the first dipole. The multipole expansions take the numbers before it.
    pub fn first_dipole(&self) -> usize {
        SOURCES_PER_EXPANSION * self.summands.expansions.len()
    }

    /// The indices of the multipole expansions among the `wanted` source numbers.
    pub fn expansions(&self, wanted: &Range<usize>) -> Range<usize> {
        let number = |source: usize| source.div_ceil(SOURCES_PER_EXPANSION).min(self.summands.expansions.len());
        number(wanted.start)..number(wanted.end)
    }

    /// The kernel steps that add these sources. The caller adds the steps that store or finish the sums.
    pub fn steps(&self) -> Steps {
        let expansions = self.sources > 0 && self.first_dipole() > 0;
        Steps { sum: self.sources > self.first_dipole(), expansions, ..Steps::default() }
    }
}
