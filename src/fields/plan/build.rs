//! Builds the plan of a tile, by recursive bisection of its points. Each box takes whichever of directional
//! interpolation, Chebyshev interpolation and the direct sum the cost model expects to be quickest.

use super::blocks::{LARGEST_BLOCK, SMALLEST_HALVED};
use super::costs::Workload;
use super::directional::{BoxInterpolants, LEAST_BLOCKS_OF_WORK, SMALLEST_DIRECTIONAL};
use super::near_far::NearFarSplit;
use super::planner::{InheritedNodes, Planner, TargetBox};
use super::{Costs, Operation, PlanNode, Sources, Work, lists};
use crate::fields::Method;
use crate::fields::amplitudes::Cluster;
use crate::fields::amplitudes::extended::SampleKind;
use crate::fields::geometry::Bounds;
use crate::fields::targets::{BoxSide, DISTANCE_RANGES, DistanceRanges, Evaluation, Points};
use crate::grid::{Layout, Region};
use crate::physics::Terms;
use crate::physics::ground::Integrals;
use crate::physics::vector::Real3;
use rayon::prelude::*;

/// A box with fewer points than this would save too little by Chebyshev interpolation.
const SMALLEST_INTERPOLATED: usize = 96;
/// The cost model is rough, so interpolation is used only if its estimated time is under this fraction of the direct
/// sum's.
const MOST_COST_FRACTION: f64 = 0.8;
/// On a grid with longer steps than this, in wavelengths, only directional interpolation needs fewer nodes than there
/// are points.
const COARSE_STEP: f64 = 0.25;
/// Summing fewer dipoles than this is quicker than a directional interpolant, or than the search for one.
const FEWEST_IN_INTERPOLANT: usize = 16;
/// The time to sort one point of a list, in nanoseconds.
const SORT_POINT_COST: f64 = 100.0;
/// On a grid with no more points than this, each point may have a block of its own, so that a GPU computes a few
/// scattered points in its shader.
const FEW_POINTS: u64 = 4096;

/// How one tile is computed.
pub struct Plan<'a> {
    pub tile: Region,
    pub points: Points<'a>,
    pub tree: PlanNode<'a>,
    /// The backend's costs, adjusted for this evaluation.
    pub costs: Costs,
}

impl<'a> Plan<'a> {
    /// Runs on the calling thread's rayon pool.
    pub fn new(evaluation: &'a Evaluation<'a>, tile: Region, method: Method, costs: &Costs) -> Self {
        let (model, count) = (evaluation.model, evaluation.grid.point_count());
        let mut costs = if model.ground.is_real() { costs.over_real_ground() } else { *costs };
        if method == Method::Direct || count as f64 * costs.pair < costs.expanding {
            costs.harmonic = f64::INFINITY;
        }
        if count <= FEW_POINTS && costs.least_points < 16 {
            costs.least_points = 1;
        }
        let whole_list = Region { start: [0; 3], shape: [tile.points(), 1, 1] };
        // No box may straddle the surface of a real ground.
        let (mut points, region) = match (evaluation.grid.layout(), evaluation.grid.ticks()) {
            (Layout::Cartesian(_), Some(axes)) => (Points::Cartesian(axes), tile),
            (Layout::Spherical(_), Some(axes)) if !model.ground.is_real() && !evaluation.is_underground => {
                (Points::Spherical(axes), tile)
            }
            _ => {
                let located = |offset| (offset as u32, evaluation.grid.position(tile.index(offset)));
                (
                    Points::Listed((0..tile.points()).into_par_iter().with_min_len(4096).map(located).collect()),
                    whole_list,
                )
            }
        };
        // A model with only some of the terms sums a wire as dipoles, whose fields cancel beside it too far for f32.
        let on_host = !evaluation.wires.is_empty() && model.terms != Terms::ALL;
        let is_below = |z: f64| model.ground.contains(z) || (evaluation.is_underground && z < 0.0);
        let (axis, buried) = match &mut points {
            Points::Cartesian(axes) => {
                let heights = (tile.start[2]..).take(tile.shape[2]).map(|z| axes[2].coordinate(z));
                (2, heights.take_while(|&z| is_below(z)).count())
            }
            Points::Spherical(_) => (0, 0),
            Points::Listed(points) => {
                points.sort_by_key(|point| !is_below(point.1[2]));
                let buried = points.partition_point(|point| is_below(point.1[2]));
                sort_list(evaluation, points.split_at_mut(buried).into(), &mut costs);
                (0, buried)
            }
        };

        let planner = Planner { evaluation, points: &points, costs: &costs, method };
        let side = |region, is_below: bool| {
            let target_box = planner.target_box(region);
            // The sources radiate directly on the side whose medium the evaluation has.
            match (is_below == evaluation.is_underground, model.ground.is_real()) {
                (false, false) => PlanNode { region, step: Operation::Empty, work: Work::default() },
                _ if on_host || evaluation.integrals()[usize::from(is_below)] == Integrals::Direct => {
                    planner.on_host(&target_box)
                }
                (true, _) => planner.tree(&target_box, &Sources::all(evaluation), None),
                (false, true) => planner.tree(&target_box, &Sources::images(evaluation), None),
            }
        };
        let tree = match region.split(axis, buried) {
            _ if buried == 0 => side(region, false),
            _ if buried == region.shape[axis] => side(region, true),
            [lower, upper] => PlanNode::split(region, axis, [side(lower, true), side(upper, false)]),
        };
        Self { tile, points, tree, costs }
    }

    /// The grid index of the point with this `number` in one of the tree's regions.
    pub fn index(&self, region: Region, number: usize) -> [usize; 3] {
        match &self.points {
            Points::Listed(points) => self.tile.index(points[region.start[0] + number].0 as usize),
            _ => region.index(number),
        }
    }
}

/// Sorts a list's points below and above the ground's surface, its two `sides`, if blocks need that or multipole
/// expansions repay it. Turns expansions off in `costs` if they would not repay the sorting.
fn sort_list(evaluation: &Evaluation<'_>, sides: [&mut [(u32, Real3)]; 2], costs: &mut Costs) {
    let bounds = Bounds::of_points(sides.iter().flat_map(|side| side.iter().map(|point| point.1)));
    let radius = evaluation.block_radius(costs.block_radius);
    let any_block_serves =
        evaluation.wires.is_empty() && (bounds.radius() <= radius || evaluation.wide_cells(&bounds).is_some());
    let has_expansion = evaluation.clusters.roots.iter().any(Cluster::has_expansion);
    if !has_expansion || evaluation.clusters.dipoles.len() as f64 * costs.pair < 3.0 * SORT_POINT_COST {
        costs.harmonic = f64::INFINITY;
    }
    if costs.harmonic.is_finite() || !any_block_serves {
        let radius = if any_block_serves { f64::INFINITY } else { radius };
        sides.into_iter().for_each(|side| lists::sort(side, radius, costs.least_points));
    }
}

impl<'a> Planner<'a, '_> {
    /// Plans a box and all the smaller boxes in it.
    fn tree(&self, target_box: &TargetBox, sources: &Sources<'a>, inherited: Option<InheritedNodes>) -> PlanNode<'a> {
        let (points, load, is_wide) =
            (target_box.region.points(), self.load(sources, target_box), target_box.is_wide && inherited.is_none());
        // The last pass of an interpolation weighs a dozen nodes or more at each point.
        let has_few_sources = sources.is_empty()
            || inherited.is_none() && (load.pairs as f64) * self.costs.pair < 12.0 * self.costs.weight;
        let smallest = if is_wide {
            SMALLEST_DIRECTIONAL
        } else if sources.pieces.is_empty() {
            SMALLEST_INTERPOLATED
        } else {
            SMALLEST_HALVED + 1
        };
        let is_cancelled = self.evaluation.check_cancelled().is_err();
        if self.method == Method::Direct
            || self.points.is_list()
            || has_few_sources
            || points < smallest
            || is_cancelled
        {
            return self.direct(target_box, sources, inherited);
        } else if is_wide {
            return self.with_interpolants(target_box, sources, load);
        }
        let ground_variation = self.evaluation.ground_variation(&self.points.bounds(target_box.region));
        let distance_ranges =
            self.evaluation.node_counts.distance_ranges(target_box.sides, &self.evaluation.wave, ground_variation);
        if points <= LARGEST_BLOCK
            && self.interpolation_cannot_pay(target_box.region, &distance_ranges, load, inherited)
        {
            return self.direct(target_box, sources, inherited);
        }
        match self.split_near_far(target_box, &distance_ranges, sources, inherited) {
            Some(split) => {
                self.or_direct(self.interpolated(target_box, split, inherited), target_box, sources, load, inherited)
            }
            None => self.descend(target_box, sources, load, inherited),
        }
    }

    /// Plans a wide box, with directional interpolants for the sources where they pay.
    fn with_interpolants(&self, target_box: &TargetBox, sources: &Sources<'a>, load: Workload) -> PlanNode<'a> {
        let step = |side: &BoxSide| 2.0 * side.half_length / (side.points - 1) as f64;
        let least_step = target_box.sides.iter().filter(|side| side.points > 1).map(step).fold(f64::MAX, f64::min);
        let is_coarse = least_step > self.evaluation.wave.metres(COARSE_STEP);
        let may_take_more = |sources: &Sources<'_>, load: Workload| {
            let of_interpolants: usize = sources.interpolants.iter().map(|interpolant| interpolant.load.pairs).sum();
            let (pairs, points) = (load.pairs - of_interpolants, target_box.region.points());
            let is_worth_it = (pairs * points) as f64 * self.costs.pair > 2.0 * LEAST_BLOCKS_OF_WORK * self.costs.block;
            is_worth_it && pairs >= FEWEST_IN_INTERPOLANT && !self.evaluation.model.ground.is_real()
        };
        let plan_rest = |sources: &Sources<'a>, load| match is_coarse && !may_take_more(sources, load) {
            true => self.direct(target_box, sources, None),
            false => self.descend(target_box, sources, load, None),
        };
        let interpolants = may_take_more(sources, load).then(|| self.interpolants(target_box, sources)).flatten();
        let Some(BoxInterpolants { interpolants, wide, rest, work }) = interpolants else {
            return plan_rest(sources, load);
        };
        let inner = Box::new(plan_rest(&rest, self.load(&rest, target_box)));
        let attempt = PlanNode {
            region: target_box.region,
            work: work + inner.work,
            step: Operation::Directional { interpolants, wide, inner },
        };
        self.or_direct(attempt, target_box, sources, load, None)
    }

    /// Plans a narrow box that sums its far sources at its Chebyshev nodes.
    fn interpolated(
        &self,
        target_box: &TargetBox,
        split: NearFarSplit<'a>,
        inherited: Option<InheritedNodes>,
    ) -> PlanNode<'a> {
        let NearFarSplit { near, far, nodes } = split;
        let inner = if near.is_empty() {
            self.direct(target_box, &near, Some(nodes))
        } else {
            self.descend(target_box, &near, self.load(&near, target_box), Some(nodes))
        };
        let of_wires = self.evaluation.wires.load(&far.pieces, &target_box.bounds, SampleKind::Nodes).0;
        let load = self.load(&far, target_box).less(far.quadrature_nodes).and(Workload::of_dipoles(of_wires));
        let work = self.work(nodes.counts, self.costs.least_nodes, load, inherited) + inner.work;
        PlanNode {
            region: target_box.region,
            step: Operation::Interpolate { counts: nodes.counts, sources: far, inner: inner.into() },
            work,
        }
    }

    /// Whether interpolation would not pay even if all sources were far. This spares the long search through the
    /// smaller boxes.
    fn interpolation_cannot_pay(
        &self,
        region: Region,
        distance_ranges: &DistanceRanges,
        load: Workload,
        inherited: Option<InheritedNodes>,
    ) -> bool {
        distance_ranges.counts[DISTANCE_RANGES - 1].is_some_and(|counts| {
            let nodes = Some(InheritedNodes { counts, exact: [false; 3], gap: 0.0 });
            let least = self.work(counts, self.costs.least_nodes, load, inherited)
                + self.work(region.shape, 0, Workload::default(), nodes);
            least.cost > MOST_COST_FRACTION * self.work(region.shape, 0, load, inherited).cost
        })
    }

    /// Leaves `sources` to the two halves, from which more of them are far.
    fn descend(
        &self,
        target_box: &TargetBox,
        sources: &Sources<'a>,
        load: Workload,
        inherited: Option<InheritedNodes>,
    ) -> PlanNode<'a> {
        let axis = self.longest_axis(target_box);
        let halves = self.halve(target_box.region, axis, load.pairs, |half| self.tree(half, sources, inherited));
        self.or_direct(halves, target_box, sources, load, inherited)
    }

    /// Returns `attempt` if it is clearly cheaper than the direct sum, and else the direct sum.
    fn or_direct(
        &self,
        attempt: PlanNode<'a>,
        target_box: &TargetBox,
        sources: &Sources<'a>,
        load: Workload,
        inherited: Option<InheritedNodes>,
    ) -> PlanNode<'a> {
        let pairs = (target_box.region.points() * load.pairs) as f64;
        if attempt.work.cost < MOST_COST_FRACTION * pairs * self.costs.pair {
            return attempt;
        }
        let direct = self.direct(target_box, sources, inherited);
        if attempt.work.cost < MOST_COST_FRACTION * direct.work.cost { attempt } else { direct }
    }
}
