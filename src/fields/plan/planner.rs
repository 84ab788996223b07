//! The planner's shared parts: boxes of targets, how they are halved, and what a block costs.

use super::costs::Workload;
use super::{Costs, PlanNode, Sources, Work, block_sources};
use crate::fields::Method;
use crate::fields::geometry::{Bounds, WideCells, widest};
use crate::fields::targets::{BoxSide, Evaluation, Points};
use crate::grid::Region;

pub struct Planner<'a, 'b> {
    pub evaluation: &'a Evaluation<'a>,
    pub points: &'b Points<'a>,
    pub costs: &'b Costs,
    pub method: Method,
}

/// A region of the target points, with the geometry that planning needs repeatedly.
pub struct TargetBox {
    pub region: Region,
    /// The bounding box. In a real ground it is mirrored to above the surface, so that its distances from the images
    /// are right.
    pub bounds: Bounds,
    pub sides: [BoxSide; 3],
    /// Whether the box is too large for one f32 phase to serve all of it.
    pub is_wide: bool,
}

/// The Chebyshev nodes of a larger box, from which a box interpolates the field of its far sources.
#[derive(Clone, Copy)]
pub struct InheritedNodes {
    pub counts: [usize; 3],
    /// The axes along which the nodes are the grid's own points.
    pub exact: [bool; 3],
    /// A lower bound on the distance from the box to any source that is summed at those nodes, in m.
    pub gap: f64,
}

/// Where a row of so many points is halved: at a whole number of SIMD vectors, so that no lanes are wasted.
pub fn middle_of_row(points: usize) -> usize {
    (points / 2).next_multiple_of((points.next_power_of_two() / 2).min(32))
}

impl<'a> Planner<'a, '_> {
    pub fn target_box(&self, region: Region) -> TargetBox {
        let mut bounds = self.points.bounds(region);
        let sides = self.points.sides(region, &bounds);
        if self.evaluation.model.ground.is_real() {
            bounds.centre[2] = self.evaluation.model.ground.fold(bounds.centre[2]);
        }
        TargetBox { region, bounds, sides, is_wide: region.points() > 1 && bounds.radius() > self.narrow_radius() }
    }

    /// The largest radius of a narrow block, in m.
    pub fn narrow_radius(&self) -> f64 {
        self.evaluation.block_radius(self.costs.block_radius)
    }

    /// The cells of a wide block over the box, or None if a wide block there cannot sum `sources`.
    pub fn wide_cells(&self, target_box: &TargetBox, sources: &Sources<'_>) -> Option<WideCells> {
        // A wire nearer than the box's radius needs the segment kernel, or makes the field vary too much for one
        // cancellation threshold.
        let cells = self.evaluation.wide_cells(&target_box.bounds)?;
        (self.evaluation.wires.gap(&sources.pieces, &target_box.bounds) >= target_box.bounds.radius()).then_some(cells)
    }

    pub fn load(&self, sources: &Sources<'_>, target_box: &TargetBox) -> Workload {
        block_sources::load(sources, &target_box.bounds, self.costs)
    }

    /// The axis whose halving gives the most compact halves. A wide box favours long rows, since they are quicker.
    pub fn longest_axis(&self, target_box: &TargetBox) -> usize {
        let length = |a: usize| match target_box.sides[a] {
            BoxSide { points: 1, .. } => -1.0,
            side => side.half_length * if target_box.is_wide && a == self.points.row_axis() { 0.6 } else { 1.0 },
        };
        widest([0, 1, 2].map(length))
    }

    /// Plans the two halves along `axis`, in parallel if their sources amount to enough `pairs`.
    pub fn halve(
        &self,
        region: Region,
        axis: usize,
        pairs: usize,
        plan: impl Fn(&TargetBox) -> PlanNode<'a> + Sync,
    ) -> PlanNode<'a> {
        let points = region.shape[axis];
        let at = if axis == self.points.row_axis() { middle_of_row(points) } else { points / 2 };
        let ([first, second], plan) = (region.split(axis, at), |half| plan(&self.target_box(half)));
        let parallel = self.method == Method::Auto && pairs >= 256 && region.points() >= 4096;
        let halves =
            if parallel { rayon::join(|| plan(first), || plan(second)).into() } else { [plan(first), plan(second)] };
        PlanNode::split(region, axis, halves)
    }

    /// The work of one narrow block with `counts` samples along its axes.
    pub fn work(
        &self,
        counts: [usize; 3],
        least_points: usize,
        load: Workload,
        inherited: Option<InheritedNodes>,
    ) -> Work {
        let (costs, points) = (self.costs, counts.iter().product::<usize>());
        let resampling = inherited.map_or(0.0, |nodes| costs.resampling(nodes.counts, counts));
        let cost = costs.block + costs.of(load, points.max(least_points)) + resampling;
        let host = costs.block + load.anchors as f64 * costs.anchor;
        Work { pairs: (points * load.pairs) as u64, cost, host, widest_cell: 0.0 }
    }

    /// The work of one wide block with `counts` samples along its axes.
    pub fn wide_work(&self, counts: [usize; 3], least_points: usize, load: Workload, cells: WideCells) -> Work {
        let work = self.work(counts, least_points, load, None);
        Work { cost: work.cost + work.pairs as f64 * self.costs.widening, widest_cell: cells.cell, ..work }
    }
}
