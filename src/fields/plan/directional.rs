//! The choice of the sources that a wide box sums by directional interpolation.
//!
//! A directional interpolant costs a sum of its sources at its nodes, and a little at every point. Smaller clusters
//! need fewer nodes each, but there are more of them. Smaller boxes can take larger clusters, but need more nodes in
//! all. The total is least where the cost at the nodes and the cost at the points are alike.

use super::costs::Workload;
use super::planner::{Planner, TargetBox};
use super::sources::InterpolantSource;
use super::{DirectionalInterpolant, Sources, Work, block_sources};
use crate::fields::amplitudes::Cluster;
use crate::fields::geometry::{Bounds, WideCells};
use crate::fields::targets::directional_counts;

/// An interpolant whose nodes cost less than this multiple of its cost at the points is left to smaller boxes.
const LEAST_NODE_COST_RATIO: f64 = 0.7;
/// A cluster whose interpolant's nodes cost more than this multiple of its cost at the points is opened.
const MOST_NODE_COST_RATIO: f64 = 5.0;
/// An interpolant is used only if its estimated time is under this fraction of the time of summing its sources.
const MOST_COST_FRACTION: f64 = 0.7;
/// Sources that take no longer than setting up this many blocks would not repay an interpolant, or the search for one.
pub const LEAST_BLOCKS_OF_WORK: f64 = 6.0;
/// A narrow box needs about this many Chebyshev nodes for each wavelength.
const NODES_PER_WAVELENGTH: f64 = 6.5;
/// An interpolant with no more nodes than this along its rows would gain little from a smaller box.
const FEW_NODES: usize = 20;
/// A box with fewer points than this would save too little by directional interpolation.
pub const SMALLEST_DIRECTIONAL: usize = 256;

/// The directional interpolants of one box.
pub struct BoxInterpolants<'a> {
    pub interpolants: Vec<DirectionalInterpolant<'a>>,
    pub wide: WideCells,
    /// The sources that are left to the box, with the interpolants in place of the sources that they stand for.
    pub rest: Sources<'a>,
    pub work: Work,
}

/// What to do with a cluster, or with the wires.
enum Decision {
    /// Make an interpolant. Holds its node counts, its workload on each block, and the work at its nodes.
    Take([usize; 3], Workload, Work),
    /// Try the cluster's children, which may do better.
    Open,
    /// Leave the sources to smaller boxes, which may do better.
    Leave,
}

/// Goes through the sources of one box, and gathers the directional interpolants that pay.
struct InterpolantSelector<'a, 'b> {
    planner: &'b Planner<'a, 'b>,
    target_box: &'b TargetBox,
    /// About how many points or nodes each interpolant will be evaluated at.
    targets: f64,
    selected: BoxInterpolants<'a>,
    /// The interpolants of this box and of the larger ones, as sources for the smaller boxes.
    as_sources: Vec<InterpolantSource>,
    /// The clusters that no interpolant has taken.
    remaining_clusters: Vec<&'a Cluster>,
}

impl<'a> Planner<'a, '_> {
    /// Chooses the box's directional interpolants; None if none pays. `sources` holds no loose dipoles, since only
    /// narrow boxes split clusters into those.
    pub fn interpolants(&self, target_box: &TargetBox, sources: &Sources<'a>) -> Option<BoxInterpolants<'a>> {
        let nodes_per_metre = NODES_PER_WAVELENGTH / self.evaluation.wave.metres(1.0);
        let targets =
            target_box.sides.map(|side| (2.0 * side.half_length * nodes_per_metre + 8.0).min(side.points as f64));
        let wide = self.evaluation.wide_cells(&target_box.bounds)?;
        let mut selector = InterpolantSelector {
            planner: self,
            target_box,
            targets: targets.iter().product(),
            selected: BoxInterpolants { interpolants: Vec::new(), wide, rest: sources.clone(), work: Work::default() },
            as_sources: sources.interpolants.to_vec(),
            remaining_clusters: Vec::new(),
        };
        sources.clusters.iter().for_each(|cluster| selector.add_cluster(cluster, sources.clusters.len() <= 2));
        selector.add_wires(sources);
        let InterpolantSelector { selected, as_sources, remaining_clusters, .. } = selector;
        let rest = Sources { clusters: remaining_clusters.into(), interpolants: as_sources.into(), ..selected.rest };
        (!selected.interpolants.is_empty()).then_some(BoxInterpolants { rest, ..selected })
    }
}

impl<'a> InterpolantSelector<'a, '_> {
    fn add_cluster(&mut self, cluster: &'a Cluster, is_alone: bool) {
        let costs = self.planner.costs;
        if cluster.dipoles.len() as f64 * self.targets * costs.pair < LEAST_BLOCKS_OF_WORK * costs.block {
            return self.remaining_clusters.push(cluster);
        }
        let load = || block_sources::cluster_load(cluster, &self.target_box.bounds, costs);
        // A cluster that is summed as one multipole expansion is not opened: each child would cost nearly as much.
        let is_divisible = !cluster.children.is_empty();
        let is_expansion = block_sources::degree(cluster, &self.target_box.bounds, self.planner.costs).is_some();
        match self.decide(&cluster.bounds, load, is_divisible && !is_expansion, is_alone) {
            Decision::Take(counts, load, work) => {
                let sources = Sources { clusters: [cluster].into(), ..Sources::default() };
                self.take(cluster.bounds, sources, (counts, load, work));
            }
            // A cluster that is small beside the box is not opened if it lies too near, since its children do too.
            Decision::Open if self.may_have_far_child(cluster) => {
                let before = (self.selected.interpolants.len(), self.remaining_clusters.len());
                cluster.children.iter().for_each(|child| self.add_cluster(child, false));
                if self.selected.interpolants.len() == before.0 {
                    self.remaining_clusters.truncate(before.1);
                    self.remaining_clusters.push(cluster);
                }
            }
            _ => self.remaining_clusters.push(cluster),
        }
    }

    /// Whether any child of `cluster` may lie far enough from the box for an interpolant.
    fn may_have_far_child(&self, cluster: &Cluster) -> bool {
        let farthest = self.target_box.bounds.squared_gap(cluster.bounds.centre).sqrt() + cluster.bounds.radius();
        farthest > 0.5 * self.target_box.bounds.radius()
    }

    fn add_wires(&mut self, sources: &Sources<'a>) {
        let (evaluation, Sources { pieces, quadrature_nodes, .. }) = (self.planner.evaluation, sources);
        if pieces.is_empty() || self.planner.wide_cells(self.target_box, sources).is_none() {
            return;
        }
        let around = evaluation.wires.bounds(pieces);
        if let Decision::Take(counts, load, work) =
            self.decide(&around, || Workload::of_dipoles(*quadrature_nodes), false, true)
        {
            self.take(around, Sources::of([].into(), pieces.clone(), evaluation), (counts, load, work));
            (self.selected.rest.pieces, self.selected.rest.quadrature_nodes) = Default::default();
        }
    }

    fn take(&mut self, bounds: Bounds, sources: Sources<'a>, (counts, load, work): ([usize; 3], Workload, Work)) {
        let is_smooth =
            counts.into_iter().zip(self.target_box.region.shape).all(|(nodes, all)| nodes < all || all == 1);
        self.as_sources.push(InterpolantSource { number: self.as_sources.len(), bounds, load, is_smooth });
        self.selected.interpolants.push(DirectionalInterpolant { centre: bounds.centre, counts, sources });
        self.selected.work = self.selected.work + work;
    }

    /// Decides on the sources within `around`. `is_alone` says that they have no neighbours to share an interpolant
    /// with in a smaller box.
    fn decide(&self, around: &Bounds, load: impl Fn() -> Workload, is_divisible: bool, is_alone: bool) -> Decision {
        let (Planner { evaluation, costs, points, .. }, target_box) = (self.planner, self.target_box);
        let otherwise = if is_divisible { Decision::Open } else { Decision::Leave };
        let Some(counts) = directional_counts(
            &target_box.sides,
            &target_box.bounds,
            around,
            &evaluation.wave,
            MOST_COST_FRACTION * self.targets,
        ) else {
            return otherwise;
        };
        let (load, as_interpolant) = (load(), costs.interpolant(counts));
        let work = self.planner.wide_work(counts, costs.least_nodes, load, self.selected.wide);
        let blocks = (self.targets / (4 * costs.small_block) as f64).max(1.0);
        let at_targets = |load| blocks * costs.of(load, (self.targets / blocks) as usize);
        let (at_nodes, at_points) = (work.cost, at_targets(as_interpolant));

        let is_smallest_box = target_box.bounds.radius() < 2.0 * self.planner.narrow_radius()
            || target_box.region.points() < 2 * SMALLEST_DIRECTIONAL
            || is_alone && counts[points.row_axis()] <= FEW_NODES;
        if at_nodes > MOST_NODE_COST_RATIO * at_points && is_divisible {
            Decision::Open
        } else if at_nodes + at_points < MOST_COST_FRACTION * at_targets(load)
            && (is_smallest_box || at_nodes > LEAST_NODE_COST_RATIO * at_points)
        {
            Decision::Take(counts, as_interpolant, work)
        } else {
            Decision::Leave
        }
    }
}
