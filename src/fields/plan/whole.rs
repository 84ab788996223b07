//! The plan of a whole tile, from its root down.

use super::blocks::{LARGEST_BLOCK, SMALLEST_HALVED};
use super::costs::Workload;
use super::directional::{Directional, LEAST_WORK, SMALLEST_DIRECTIONAL};
use super::near_far::NearFarSplit;
use super::planner::{Inherited, Planner, TargetBox};
use super::{Costs, Operation, PlanNode, Sources, Work, lists};
use crate::fields::Method;
use crate::fields::amplitudes::Cluster;
use crate::fields::amplitudes::extended::Stage;
use crate::fields::geometry::Bounds;
use crate::fields::targets::{BoxSide, DISTANCE_RANGES, DistanceRanges, Evaluation, Points};
use crate::grid::{Layout, Region};
use crate::physics::Terms;
use crate::physics::vector::Real3;
use rayon::prelude::*;

/// Boxes with fewer points have too few to spare for nodes.
const SMALLEST_INTERPOLATED: usize = 96;
/// The cost model is rough, so interpolation must promise to take at most this part of the direct sum's time.
const WORTHWHILE: f64 = 0.8;
/// On a grid with longer steps than this, in wavelengths, only beams have fewer nodes than it has points.
const COARSE_STEP: f64 = 0.25;
/// Fewer dipoles are quicker than a beam, or than the search for one.
const FEWEST_IN_INTERPOLANT: usize = 16;
/// Sorting one point of a list, in nanoseconds.
const SORTING: f64 = 100.0;
/// Finding one dipole's share of the series of all its clusters, in nanoseconds.
const EXPANDING: f64 = 1000.0;
/// So few points may as well each have a block, which keeps a GPU's probes in its shader.
const FEW_POINTS: u64 = 4096;

pub struct Plan<'a> {
    pub tile: Region,
    pub points: Points<'a>,
    pub tree: PlanNode<'a>,
    /// As they are for this problem.
    pub costs: Costs,
}

impl<'a> Plan<'a> {
    /// Runs on the calling thread's rayon pool.
    pub fn new(evaluation: &'a Evaluation<'a>, tile: Region, method: Method, costs: &Costs) -> Self {
        let (model, count) = (evaluation.model, evaluation.grid.point_count());
        let mut costs = if model.ground.is_real() { costs.over_real_ground() } else { *costs };
        if method == Method::Direct || count as f64 * costs.pair < EXPANDING {
            costs.harmonic = f64::INFINITY;
        }
        if count <= FEW_POINTS && costs.least_points < 16 {
            costs.least_points = 1;
        }
        let whole_list = Region { start: [0; 3], shape: [tile.points(), 1, 1] };
        // No box may straddle the surface of a real ground.
        let (mut points, region) = match (evaluation.grid.layout(), evaluation.grid.ticks()) {
            (Layout::Cartesian(_), Some(axes)) => (Points::Cartesian(axes), tile),
            (Layout::Spherical(_), Some(axes)) if !model.ground.is_real() => (Points::Spherical(axes), tile),
            _ => {
                let located = |offset| (offset as u32, evaluation.grid.position(tile.index(offset)));
                (
                    Points::Listed((0..tile.points()).into_par_iter().with_min_len(4096).map(located).collect()),
                    whole_list,
                )
            }
        };
        // Some of the terms are defined only for dipoles, and beside a wire those cancel beyond f32.
        let on_host = !evaluation.wires.is_empty() && model.terms != Terms::ALL;
        let (axis, buried) = match &mut points {
            Points::Cartesian(axes) => {
                let heights = (tile.start[2]..).take(tile.shape[2]).map(|z| axes[2].coordinate(z));
                (2, heights.take_while(|&z| model.ground.contains(z)).count())
            }
            Points::Spherical(_) => (0, 0),
            Points::Listed(points) => {
                points.sort_by_key(|point| !model.ground.contains(point.1[2]));
                let buried = points.partition_point(|point| model.ground.contains(point.1[2]));
                arrange(evaluation, points.split_at_mut(buried).into(), &mut costs);
                (0, buried)
            }
        };

        let planner = Planner { evaluation, points: &points, costs: &costs, method };
        let above = |region| match on_host {
            true => planner.on_host(&planner.target_box(region)),
            false => planner.tree(&planner.target_box(region), &Sources::all(evaluation), None),
        };
        let below = |region| match model.ground.is_real() {
            true => planner.tree(&planner.target_box(region), &Sources::images(evaluation), None),
            false => PlanNode { region, step: Operation::Empty, work: Work::default() },
        };
        let tree = match region.split(axis, buried) {
            _ if buried == 0 => above(region),
            _ if buried == region.shape[axis] => below(region),
            [lower, upper] => PlanNode::split(region, axis, [below(lower), above(upper)]),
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

/// Sorts the two `sides` of a list, if blocks need that or series repay it.
fn arrange(evaluation: &Evaluation<'_>, sides: [&mut [(u32, Real3)]; 2], costs: &mut Costs) {
    let bounds = Bounds::of_points(sides.iter().flat_map(|side| side.iter().map(|point| point.1)));
    let radius = evaluation.block_radius(costs.block_radius);
    let any_block_serves =
        evaluation.wires.is_empty() && (bounds.radius() <= radius || evaluation.wide_cells(&bounds).is_some());
    let has_expansion = evaluation.clusters.roots.iter().any(Cluster::has_expansion);
    if !has_expansion || evaluation.clusters.dipoles.len() as f64 * costs.pair < 3.0 * SORTING {
        costs.harmonic = f64::INFINITY;
    }
    if costs.harmonic.is_finite() || !any_block_serves {
        let radius = if any_block_serves { f64::INFINITY } else { radius };
        sides.into_iter().for_each(|side| lists::sort(side, radius, costs.least_points));
    }
}

impl<'a> Planner<'a, '_> {
    fn tree(&self, target_box: &TargetBox, sources: &Sources<'a>, inherited: Option<Inherited>) -> PlanNode<'a> {
        let (points, load, is_wide) =
            (target_box.region.points(), self.load(sources, target_box), target_box.is_wide && inherited.is_none());
        // The last pass of an interpolation weighs a dozen nodes or more at each point.
        let few = sources.is_empty()
            || inherited.is_none() && (load.pairs as f64) * self.costs.pair < 12.0 * self.costs.weight;
        let smallest = if is_wide {
            SMALLEST_DIRECTIONAL
        } else if sources.pieces.is_empty() {
            SMALLEST_INTERPOLATED
        } else {
            SMALLEST_HALVED + 1
        };
        let hurried = self.evaluation.check_cancelled().is_err();
        if self.method == Method::Direct || self.points.is_list() || few || points < smallest || hurried {
            return self.direct(target_box, sources, inherited);
        } else if is_wide {
            return self.with_interpolants(target_box, sources, load);
        }
        let detail = self.evaluation.detail(&self.points.bounds(target_box.region));
        let ranges = self.evaluation.node_counts.ranges(target_box.sides, &self.evaluation.wave, detail);
        if points <= LARGEST_BLOCK && self.is_hopeless(target_box.region, &ranges, load, inherited) {
            return self.direct(target_box, sources, inherited);
        }
        match self.divide(target_box, &ranges, sources, inherited) {
            Some(division) => {
                self.or_direct(self.interpolated(target_box, division, inherited), target_box, sources, load, inherited)
            }
            None => self.descend(target_box, sources, load, inherited),
        }
    }

    /// For a wide box.
    fn with_interpolants(&self, target_box: &TargetBox, sources: &Sources<'a>, load: Workload) -> PlanNode<'a> {
        let step = |side: &BoxSide| 2.0 * side.half_length / (side.points - 1) as f64;
        let least_step = target_box.sides.iter().filter(|side| side.points > 1).map(step).fold(f64::MAX, f64::min);
        let is_coarse = least_step > self.evaluation.wave.metres(COARSE_STEP);
        let may_take_more = |sources: &Sources<'_>, load: Workload| {
            let of_interpolants: usize = sources.interpolants.iter().map(|interpolant| interpolant.load.pairs).sum();
            let (pairs, points) = (load.pairs - of_interpolants, target_box.region.points());
            let is_worth_it = (pairs * points) as f64 * self.costs.pair > 2.0 * LEAST_WORK * self.costs.block;
            is_worth_it && pairs >= FEWEST_IN_INTERPOLANT && !self.evaluation.model.ground.is_real()
        };
        let onwards = |sources: &Sources<'a>, load| match is_coarse && !may_take_more(sources, load) {
            true => self.direct(target_box, sources, None),
            false => self.descend(target_box, sources, load, None),
        };
        let interpolants = may_take_more(sources, load).then(|| self.interpolants(target_box, sources)).flatten();
        let Some(Directional { interpolants, wide, rest, work }) = interpolants else { return onwards(sources, load) };
        let inner = Box::new(onwards(&rest, self.load(&rest, target_box)));
        let attempt = PlanNode {
            region: target_box.region,
            work: work + inner.work,
            step: Operation::Directional { interpolants, wide, inner },
        };
        self.or_direct(attempt, target_box, sources, load, None)
    }

    /// Takes the far sources at this box's nodes.
    fn interpolated(
        &self,
        target_box: &TargetBox,
        division: NearFarSplit<'a>,
        inherited: Option<Inherited>,
    ) -> PlanNode<'a> {
        let NearFarSplit { near, far, nodes } = division;
        let inner = if near.is_empty() {
            self.direct(target_box, &near, Some(nodes))
        } else {
            self.descend(target_box, &near, self.load(&near, target_box), Some(nodes))
        };
        let of_wires = self.evaluation.wires.load(&far.pieces, &target_box.bounds, Stage::Nodes).0;
        let load = self.load(&far, target_box).less(far.quadrature_nodes).and(Workload::of_dipoles(of_wires));
        let work = self.work(nodes.counts, self.costs.least_nodes, load, inherited) + inner.work;
        PlanNode {
            region: target_box.region,
            step: Operation::Interpolate { counts: nodes.counts, sources: far, inner: inner.into() },
            work,
        }
    }

    /// Whether interpolating would not pay even if all sources were far. Trying each smaller box would take long.
    fn is_hopeless(
        &self,
        region: Region,
        ranges: &DistanceRanges,
        load: Workload,
        inherited: Option<Inherited>,
    ) -> bool {
        ranges.counts[DISTANCE_RANGES - 1].is_some_and(|counts| {
            let nodes = Some(Inherited { counts, exact: [false; 3], gap: 0.0 });
            let least = self.work(counts, self.costs.least_nodes, load, inherited)
                + self.work(region.shape, 0, Workload::default(), nodes);
            least.cost > WORTHWHILE * self.work(region.shape, 0, load, inherited).cost
        })
    }

    /// Leaves `sources` to the two halves, from which more of them are far.
    fn descend(
        &self,
        target_box: &TargetBox,
        sources: &Sources<'a>,
        load: Workload,
        inherited: Option<Inherited>,
    ) -> PlanNode<'a> {
        let axis = self.longest_axis(target_box);
        let halves = self.halve(target_box.region, axis, load.pairs, |half| self.tree(half, sources, inherited));
        self.or_direct(halves, target_box, sources, load, inherited)
    }

    fn or_direct(
        &self,
        attempt: PlanNode<'a>,
        target_box: &TargetBox,
        sources: &Sources<'a>,
        load: Workload,
        inherited: Option<Inherited>,
    ) -> PlanNode<'a> {
        let pairs = (target_box.region.points() * load.pairs) as f64;
        if attempt.work.cost < WORTHWHILE * pairs * self.costs.pair {
            return attempt;
        }
        let direct = self.direct(target_box, sources, inherited);
        if attempt.work.cost < WORTHWHILE * direct.work.cost { attempt } else { direct }
    }
}
