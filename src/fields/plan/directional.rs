//! Which sources a wide box takes as beams.
//!
//! A beam costs its sources at its nodes, and a little at every point. Smaller clusters need fewer nodes, but are more.
//! Smaller boxes can take larger clusters, but need more nodes in all. The sum is least where the two costs are alike.

use super::costs::Workload;
use super::planner::{Planner, TargetBox};
use super::sources::InterpolantSource;
use super::{DirectionalInterpolant, Sources, Work, block_sources};
use crate::fields::amplitudes::Cluster;
use crate::fields::geometry::{Bounds, WideCells};
use crate::fields::targets::directional_counts;

/// The range of the nodes' cost over that at the points, in which a beam is taken.
const BALANCE: (f64, f64) = (0.7, 5.0);
/// A beam must promise to take at most this part of the time of its sources.
const WORTHWHILE: f64 = 0.7;
/// Sources that take no longer than setting up so many blocks would not repay a beam, or the search for one.
pub const LEAST_WORK: f64 = 6.0;
/// A narrow box needs about so many nodes to a wavelength.
const NODES_A_WAVELENGTH: f64 = 6.5;
/// A beam with no more nodes than this along its rows would gain little from a smaller box.
const FEW_NODES: usize = 20;
/// A box with fewer points has too few to spare for a beam's nodes.
pub const SMALLEST_DIRECTIONAL: usize = 256;

/// The beams of one box.
pub struct Directional<'a> {
    pub interpolants: Vec<DirectionalInterpolant<'a>>,
    pub wide: WideCells,
    /// What is left to the box, those beams included.
    pub rest: Sources<'a>,
    pub work: Work,
}

enum Decision {
    /// With its nodes, what it will weigh on each block, and the work at the nodes.
    Take([usize; 3], Workload, Work),
    /// Its parts may do better.
    Open,
    /// Smaller boxes may do better.
    Leave,
}

struct Chooser<'a, 'b> {
    planner: &'b Planner<'a, 'b>,
    target_box: &'b TargetBox,
    /// How many points or nodes will take each beam.
    targets: f64,
    made: Directional<'a>,
    named: Vec<InterpolantSource>,
    left: Vec<&'a Cluster>,
}

impl<'a> Planner<'a, '_> {
    /// None if it takes none. No box above has split any cluster into dipoles, since only narrow ones do.
    pub fn interpolants(&self, target_box: &TargetBox, sources: &Sources<'a>) -> Option<Directional<'a>> {
        let nodes_a_metre = NODES_A_WAVELENGTH / self.evaluation.wave.metres(1.0);
        let targets =
            target_box.sides.map(|side| (2.0 * side.half_length * nodes_a_metre + 8.0).min(side.points as f64));
        let wide = self.evaluation.wide_cells(&target_box.bounds)?;
        let mut chooser = Chooser {
            planner: self,
            target_box,
            targets: targets.iter().product(),
            made: Directional { interpolants: Vec::new(), wide, rest: sources.clone(), work: Work::default() },
            named: sources.interpolants.to_vec(),
            left: Vec::new(),
        };
        sources.clusters.iter().for_each(|cluster| chooser.add_cluster(cluster, sources.clusters.len() <= 2));
        chooser.add_wires(sources);
        let Chooser { made, named, left, .. } = chooser;
        let rest = Sources { clusters: left.into(), interpolants: named.into(), ..made.rest };
        (!made.interpolants.is_empty()).then_some(Directional { rest, ..made })
    }
}

impl<'a> Chooser<'a, '_> {
    fn add_cluster(&mut self, cluster: &'a Cluster, is_alone: bool) {
        let costs = self.planner.costs;
        if cluster.dipoles.len() as f64 * self.targets * costs.pair < LEAST_WORK * costs.block {
            return self.left.push(cluster);
        }
        let load = || block_sources::cluster_load(cluster, &self.target_box.bounds, costs);
        // The parts of a cluster that is one series would each cost nearly as much as it does.
        let is_divisible = !cluster.children.is_empty();
        let is_expansion = block_sources::degree(cluster, &self.target_box.bounds, self.planner.costs).is_some();
        match self.judge(&cluster.bounds, load, is_divisible && !is_expansion, is_alone) {
            Decision::Take(counts, load, work) => {
                let sources = Sources { clusters: [cluster].into(), ..Sources::default() };
                self.take(cluster.bounds, sources, (counts, load, work));
            }
            // A cluster that is small beside the box lies too near for the box, and so do its parts.
            Decision::Open if self.may_part(cluster) => {
                let before = (self.made.interpolants.len(), self.left.len());
                cluster.children.iter().for_each(|part| self.add_cluster(part, false));
                if self.made.interpolants.len() == before.0 {
                    self.left.truncate(before.1);
                    self.left.push(cluster);
                }
            }
            _ => self.left.push(cluster),
        }
    }

    /// Whether any part of `cluster` may lie far enough from the box.
    fn may_part(&self, cluster: &Cluster) -> bool {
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
            self.judge(&around, || Workload::of_dipoles(*quadrature_nodes), false, true)
        {
            self.take(around, Sources::of([].into(), pieces.clone(), evaluation), (counts, load, work));
            (self.made.rest.pieces, self.made.rest.quadrature_nodes) = Default::default();
        }
    }

    fn take(&mut self, bounds: Bounds, sources: Sources<'a>, (counts, load, work): ([usize; 3], Workload, Work)) {
        let is_smooth =
            counts.into_iter().zip(self.target_box.region.shape).all(|(nodes, all)| nodes < all || all == 1);
        self.named.push(InterpolantSource { number: self.named.len(), bounds, load, is_smooth });
        self.made.interpolants.push(DirectionalInterpolant { centre: bounds.centre, counts, sources });
        self.made.work = self.made.work + work;
    }

    /// For sources within `around`. One that `is_alone` has no neighbours to join in a smaller box.
    fn judge(&self, around: &Bounds, load: impl Fn() -> Workload, is_divisible: bool, is_alone: bool) -> Decision {
        let (Planner { evaluation, costs, points, .. }, target_box) = (self.planner, self.target_box);
        let otherwise = if is_divisible { Decision::Open } else { Decision::Leave };
        let Some(counts) = directional_counts(
            &target_box.sides,
            &target_box.bounds,
            around,
            &evaluation.wave,
            WORTHWHILE * self.targets,
        ) else {
            return otherwise;
        };
        let (load, as_interpolant) = (load(), costs.interpolant(counts));
        let work = self.planner.wide_work(counts, costs.least_nodes, load, self.made.wide);
        let blocks = (self.targets / (4 * costs.small_block) as f64).max(1.0);
        let at_targets = |load| blocks * costs.of(load, (self.targets / blocks) as usize);
        let (at_nodes, at_points) = (work.cost, at_targets(as_interpolant));

        let is_last = target_box.bounds.radius() < 2.0 * self.planner.narrow_radius()
            || target_box.region.points() < 2 * SMALLEST_DIRECTIONAL
            || is_alone && counts[points.row_axis()] <= FEW_NODES;
        if at_nodes > BALANCE.1 * at_points && is_divisible {
            Decision::Open
        } else if at_nodes + at_points < WORTHWHILE * at_targets(load) && (is_last || at_nodes > BALANCE.0 * at_points)
        {
            Decision::Take(counts, as_interpolant, work)
        } else {
            Decision::Leave
        }
    }
}
