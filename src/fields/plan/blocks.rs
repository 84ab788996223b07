//! The leaves of a plan: blocks of a convenient size, which sum their remaining sources directly at the grid's points.

use super::costs::Workload;
use super::planner::{InheritedNodes, Planner, TargetBox};
use super::{Operation, PlanNode, Sources, Work, block_sources};
use crate::fields::amplitudes::extended::SampleKind;
use crate::fields::geometry::{Bounds, LONGEST_SIDE};
use crate::physics::vector::scale;

/// The most points in a block.
pub const LARGEST_BLOCK: usize = 16_384;
/// A block with no more points than this is not halved to keep a wire's segments out of one half, which would not pay.
pub const SMALLEST_HALVED: usize = 256;
/// A block with no more points than this is not halved to sum more of its dipoles as multipole expansions.
pub const SMALLEST_COMPACT: usize = 64;
/// A block whose sum would take longer than this, in nanoseconds, repays a closer search for a quicker way.
const COSTLY_BLOCK: f64 = 1e7;
/// The cost of one pair of a source and a point in f64 on the host, in the unit of [`Costs`](super::Costs).
const HOST_PAIR_COST: f64 = 3.5;
/// The fixed work of a point in a wide block, in pairs. A wide block has no short cut for a lone source, and its
/// distances and phases take more work.
const WIDE_POINT_PAIRS: usize = 6;

impl<'a> Planner<'a, '_> {
    /// Plans the sum of `sources` at the box's own points, halving the box until each part makes a good block.
    pub fn direct(
        &self,
        target_box: &TargetBox,
        sources: &Sources<'a>,
        inherited: Option<InheritedNodes>,
    ) -> PlanNode<'a> {
        let (region, load, costs) = (target_box.region, self.load(sources, target_box), self.costs);
        let halved = |axis| self.halve(region, axis, load.pairs / 64, |half| self.direct(half, sources, inherited));
        // A box that inherits an interpolated field is part of a narrow box, so it counts as narrow whatever its
        // bounds.
        let is_wide = target_box.is_wide && inherited.is_none();
        let is_sparse = region.points() < 2 * costs.least_points - 1;
        // The host sums every dipole by itself, so with many of them any block beats the host.
        let avoids_host = || is_sparse && self.on_host(target_box).work.cost > COSTLY_BLOCK;
        let prefers_wide = is_wide && (self.pays_to_be_wide(target_box, load) || avoids_host());
        let wide = if prefers_wide { self.wide_cells(target_box, sources) } else { None };
        if is_wide && wide.is_none() {
            return if is_sparse { self.on_host(target_box) } else { halved(self.longest_axis(target_box)) };
        }

        let most_points = (costs.most_pairs / load.pairs.max(1)).clamp(costs.small_block, LARGEST_BLOCK);
        if let Some(axis) = (0..3).find(|&a| region.shape[a] > LONGEST_SIDE && !self.points.is_list()) {
            return halved(axis);
        } else if self.pays_to_be_compact(target_box, sources, load) {
            return halved(self.longest_axis(target_box));
        } else if region.points() > most_points {
            // A block that is compact in space has fewer wires near it, and reads each directional interpolant from
            // fewer nodes. With neither kind of source, splitting the first axis keeps rows long and repeats no
            // interpolation.
            let first =
                (0..3).find(|&a| region.shape[a] > 1 && sources.pieces.is_empty() && sources.interpolants.is_empty());
            return halved(first.unwrap_or(self.longest_axis(target_box)));
        }

        let (of_wires, segments) = self.evaluation.wires.load(&sources.pieces, &target_box.bounds, SampleKind::Points);
        let load = load.less(sources.quadrature_nodes).and(Workload::of_dipoles(of_wires));
        let work = match wide {
            Some(cells) => self.wide_work(region.shape, 0, load, cells),
            None => self.work(region.shape, 0, load, inherited),
        };
        let may_pay = (region.points() * of_wires) as f64 * costs.pair > 4.0 * costs.block;
        let halves = (segments > 0 && may_pay && region.points() > SMALLEST_HALVED)
            .then(|| halved(self.longest_axis(target_box)));
        let whole = || PlanNode { region, step: Operation::Finish { sources: sources.clone(), wide }, work };
        halves.filter(|halves| halves.work.cost < work.cost).unwrap_or_else(whole)
    }

    /// Plans the direct sum of all sources in f64 on the host.
    pub fn on_host(&self, target_box: &TargetBox) -> PlanNode<'a> {
        let wires = &self.evaluation.wires;
        let quadrature_nodes: usize = wires.whole().take(64).map(|piece| wires.rough_node_count(&piece)).sum();
        let sources = self.evaluation.clusters.dipoles.len() + quadrature_nodes * wires.len().div_ceil(64);
        let (pairs, region) = ((target_box.region.points() * sources) as u64, target_box.region);
        let cost = pairs as f64 * HOST_PAIR_COST;
        PlanNode { region, step: Operation::OnHost, work: Work { pairs, cost, host: cost, widest_cell: 0.0 } }
    }

    /// Whether one wide block beats narrow ones, which would hold too few points to repay anchoring the sources to
    /// each.
    fn pays_to_be_wide(&self, target_box: &TargetBox, load: Workload) -> bool {
        // A list may not be sorted, and then its halves are no narrower.
        if self.points.is_list() {
            return true;
        }
        let shares = target_box.sides.map(|side| (0.55 * self.narrow_radius() / side.half_length).min(1.0));
        let narrow_points = target_box.region.points() as f64 * shares.iter().product::<f64>();
        narrow_points * (load.pairs + WIDE_POINT_PAIRS) as f64 * self.costs.widening
            < self.costs.block + self.costs.of(load, 0)
    }

    /// Whether smaller boxes would sum so many more of the dipoles as multipole expansions that it repays their
    /// anchoring.
    fn pays_to_be_compact(&self, target_box: &TargetBox, sources: &Sources<'_>, load: Workload) -> bool {
        let points = target_box.region.points();
        let has_expansion = sources.clusters.iter().any(|cluster| cluster.has_expansion());
        if !has_expansion || !self.costs.harmonic.is_finite() || points <= SMALLEST_COMPACT {
            return false;
        }
        // Try two smaller boxes in opposite corners, since the one that is further from the dipoles gains most.
        let Bounds { centre, half_widths } = target_box.bounds;
        let corner_loads = |share: f64| {
            [-1.0, 1.0].map(|side: f64| {
                let centre = std::array::from_fn(|a| centre[a] + side * (1.0 - share) * half_widths[a]);
                block_sources::load(sources, &Bounds { centre, half_widths: scale(half_widths, share) }, self.costs)
            })
        };
        let saved = |share: f64| {
            let [one, other] = corner_loads(share);
            load.pairs.saturating_sub(one.pairs.midpoint(other.pairs))
        };
        // A box half as wide takes two or three halvings. Around a small cluster all such boxes still touch it, so
        // boxes a quarter as wide are tried next.
        let (saved, blocks) = Some((saved(0.5), 4.0)).filter(|half| half.0 > 0).unwrap_or_else(|| (saved(0.25), 32.0));
        if (points * saved) as f64 * self.costs.pair > blocks * (self.costs.block + self.costs.of(load, 0)) {
            return true;
        }
        // Charging each smaller box with anchoring all of the whole box's sources can hide a large gain at few points.
        // A costly block is therefore also compared with the smallest blocks, each at its own workload.
        let sum_cost = |load: Workload| (points * load.pairs) as f64 * self.costs.pair;
        sum_cost(load) > COSTLY_BLOCK && {
            let blocks = points.div_ceil(SMALLEST_COMPACT).next_power_of_two() as f64;
            let dimensions = half_widths.iter().filter(|&&width| width > 0.0).count().max(1);
            let cost = |load| sum_cost(load) + blocks * (self.costs.block + self.costs.of(load, 0));
            let [one, other] = corner_loads(blocks.powf(-1.0 / dimensions as f64)).map(cost);
            one.min(other) < 0.5 * sum_cost(load)
        }
    }
}
