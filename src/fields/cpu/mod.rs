//! The `cpu` backend: carries out a plan with the widest SIMD that this CPU has, on the current rayon pool.
//!
//! It walks the plan's tree, and sums each block in f32 relative to the block's anchor; see [`block_sum`]. Points that
//! f32 cannot serve are summed directly in f64; see [`f64_sum`].

mod block_sum;
mod dipoles;
mod directional;
mod f64_sum;
mod f64_wires;
mod ground;
mod lanes;
mod multipole;
mod quantities;
mod rays;
mod resample;
mod segments;
mod single;
mod store;
mod strip;

pub use store::RowWriter;

use crate::fields::geometry::{Block, WIDEST_NARROW};
use crate::fields::plan::{BlockSources, Costs, DirectionalInterpolant, Images, Operation, Plan, PlanNode, Sources};
use crate::fields::results::{Computed, TileView, in_plan_order, scatter};
use crate::fields::targets::{Evaluation, PLANES};

use crate::grid::Region;
use crate::message::Result;
use crate::physics::vector::Real3;
use block_sum::{Ancestors, BlockOutcome, BlockSum, Destination, NodeField, Scratch};
use fearless_simd::{Level, dispatch};
use rayon::prelude::*;
use resample::NodeValues;
use std::borrow::Cow;
use std::cell::RefCell;
use strip::STRIP;

/// The planner's costs for the CPU, between those of AVX2 and AVX-512. They are the same on every CPU, so that all CPUs
/// make the same plans.
pub const COSTS: Costs = Costs {
    pair: 1.5,
    ground_pair: 20.0,
    widening: 0.3,
    harmonic: 0.36,
    expanding: 1000.0,
    weight: 0.17,
    kept: 6.0,
    anchor: 25.0,
    block: 3000.0,
    float: 0.2,
    block_radius: WIDEST_NARROW,
    least_nodes: 32,
    least_points: 48,
    most_pairs: 1 << 21,
    small_block: 512,
};

/// Work under this many nanoseconds is not worth offering to another thread.
const PARALLEL_COST: f64 = 20_000.0;

thread_local! {
    static SCRATCH: RefCell<Scratch> = RefCell::new(Scratch::new());
}

#[derive(Clone, Copy)]
pub struct Cpu {
    pub level: Level,
}

impl Cpu {
    pub fn new() -> Self {
        Self { level: Level::new() }
    }

    pub fn compute(self, evaluation: &Evaluation<'_>, plan: &Plan<'_>, view: TileView<'_>) -> Result<Computed> {
        in_plan_order(evaluation, plan, view, |view| {
            PlanRunner { cpu: self, evaluation, plan }.tree(&plan.tree, Ancestors::default(), view)
        })
    }

    /// Sums directly in f64 at `points`, each an offset in the view and a position. Returns whether the values are
    /// finite.
    pub fn sum_in_f64(
        self,
        evaluation: &Evaluation<'_>,
        points: &[(u32, Real3)],
        view: &mut TileView<'_>,
    ) -> Result<bool> {
        let group =
            (1_000_000 / (evaluation.clusters.dipoles.len() + 16 * evaluation.wires.len()).max(1)).clamp(8, STRIP);
        let (is_real, mut points) = (evaluation.model.ground.is_real(), Cow::Borrowed(points));
        let is_below = |&(_, position): &(u32, Real3)| is_real && position[2] < 0.0;
        if is_real {
            points.to_mut().sort_by_key(is_below);
        }
        let (above_ground, below_ground) = points.split_at(points.partition_point(|point| !is_below(point)));
        let images = is_real.then(|| Images::all(evaluation));
        let groups = Vec::from_iter(above_ground.chunks(group).chain(below_ground.chunks(group)));
        let compute = |points: &&[(u32, Real3)]| {
            let mut floats = vec![0.0; evaluation.width() * points.len()];
            let mut small =
                TileView::new(&mut floats, &evaluation.channels, Region { start: [0; 3], shape: [points.len(), 1, 1] });
            let is_finite: Result<bool> = SCRATCH.with_borrow_mut(|Scratch { strip, .. }| {
                dispatch!(self.level, simd => {
                    f64_sum::sum(simd, evaluation, points, is_below(&points[0]), strip)?;
                    if let Some(images) = &images {
                        let positions = Vec::from_iter(points.iter().map(|point| point.1));
                        ground::add(self.level, evaluation, images, &positions, strip)?;
                    }
                    let mut writer = store::RowWriter::new(simd, &mut small, 0);
                    quantities::finish_strip(simd, evaluation, strip, 0, points.len(), &mut writer);
                    Ok(writer.finish())
                })
            });
            Ok((is_finite?, floats))
        };
        let results: Vec<_> = groups.par_iter().map(compute).collect::<Result<_>>()?;
        groups.iter().zip(&results).for_each(|(points, (_, floats))| scatter(evaluation, points, floats, view));
        Ok(results.iter().all(|result| result.0))
    }
}

/// A plan that is being carried out.
#[derive(Clone, Copy)]
struct PlanRunner<'a> {
    cpu: Cpu,
    evaluation: &'a Evaluation<'a>,
    plan: &'a Plan<'a>,
}

impl<'a> PlanRunner<'a> {
    fn tree(self, tree: &PlanNode<'a>, ancestors: Ancestors<'_>, mut view: TileView<'_>) -> Result<Computed> {
        let (Self { plan, .. }, region) = (self, tree.region);
        match &tree.step {
            Operation::Split { axis, at, halves } => {
                let [first, second] = view.split(*axis, *at);
                let (first, second) =
                    (|| self.tree(&halves[0], ancestors, first), || self.tree(&halves[1], ancestors, second));
                let (first, second) =
                    if tree.work.cost > PARALLEL_COST { rayon::join(first, second) } else { (first(), second()) };
                Ok(first?.and(second?))
            }
            Operation::Directional { interpolants, wide, inner } => {
                let make = |DirectionalInterpolant { centre, counts, sources }: &DirectionalInterpolant<'a>| {
                    self.nodes(
                        plan.points.block(region, *counts, Some(*wide)),
                        sources,
                        Ancestors::default(),
                        Some(*centre),
                    )
                };
                let made: Vec<_> = interpolants.par_iter().map(make).collect::<Result<_>>()?;
                let all = ancestors
                    .interpolants
                    .iter()
                    .copied()
                    .chain(interpolants.iter().map(|interpolant| interpolant.centre).zip(&made));
                self.tree(inner, Ancestors { interpolants: &Vec::from_iter(all), ..ancestors }, view)
            }
            Operation::Interpolate { counts, sources, inner } => {
                let nodes = self.nodes(plan.points.block(region, *counts, None), sources, ancestors, None)?;
                self.tree(inner, Ancestors { parent: Some(&nodes), ..ancestors }, view)
            }
            Operation::Finish { sources, wide } => {
                let block = plan.points.block(region, region.shape, *wide);
                let outcome = self.block_sum(&block, sources, ancestors, Destination::Tile(&mut view))?;
                let cancelling = outcome.cancelling.iter().map(|&number| plan.index(region, number)).collect();
                Ok(Computed { overflowed: !outcome.is_finite, cancelling, ..Computed::default() })
            }
            Operation::OnHost => Ok(Computed::left_to_host(plan, region)),
            Operation::Empty => {
                view.fill(0.0, plan.points.row_axis());
                Ok(Computed::default())
            }
        }
    }

    /// Sums the field at a block of interpolation nodes. `centre` is given if they are those of a directional
    /// interpolant.
    fn nodes(
        self,
        block: Block,
        sources: &Sources<'a>,
        ancestors: Ancestors<'_>,
        centre: Option<Real3>,
    ) -> Result<NodeField> {
        let mut values = NodeValues(self.evaluation.vectors().map(|_| vec![[0.0; PLANES]; block.points()]).collect());
        let thresholds =
            self.block_sum(&block, sources, ancestors, Destination::AtNodes(&mut values, centre))?.thresholds;
        Ok(NodeField { block, values, thresholds })
    }

    fn block_sum(
        self,
        block: &Block,
        sources: &Sources<'a>,
        ancestors: Ancestors<'_>,
        destination: Destination<'_, '_>,
    ) -> Result<BlockOutcome> {
        let summands = BlockSources::new(sources, &block.bounds, &self.plan.costs);
        let block_sum = BlockSum { evaluation: self.evaluation, block, summands, ancestors };
        SCRATCH.with_borrow_mut(|scratch| dispatch!(self.cpu.level, simd => block_sum.run(simd, scratch, destination)))
    }
}

#[cfg(target_arch = "aarch64")]
#[cfg(test)]
mod tests {
    #[test]
    fn arm_cores_use_neon() {
        assert!(super::Cpu::new().level.as_neon().is_some());
    }
}
