//! Which sources a narrow box sums at its nodes: those beyond the shell that saves most.

use super::costs::Workload;
use super::planner::{Inherited, Planner, TargetBox};
use super::sources::InterpolantSource;
use super::{Dipoles, Sources, block_sources};
use crate::fields::amplitudes::Cluster;
use crate::fields::amplitudes::extended::Piece;
use crate::fields::geometry::Bounds;
use crate::fields::targets::{DISTANCE_RANGES, DistanceRanges};
use crate::physics::vector::length;
use std::array::from_fn;
use std::ops::Range;

/// A wire lies in every shell, and the nodes that the inner ones need would burden all the boxes below.
const NEAREST_WIRE_RANGE: usize = 2;
/// A cluster with no more than this part of a box's radius lies in one shell as a whole.
const SMALL_CLUSTER: f64 = 0.25;

/// The sources of a box, divided at a shell.
pub struct NearFarSplit<'a> {
    pub near: Sources<'a>,
    pub far: Sources<'a>,
    pub nodes: Inherited,
}

/// The near or the far sources, as they are gathered.
#[derive(Default)]
struct Chosen<'a> {
    clusters: Vec<&'a Cluster>,
    dipoles: Vec<Range<u32>>,
    pieces: Vec<Piece>,
    quadrature_nodes: usize,
    interpolants: Vec<InterpolantSource>,
}

impl<'a> Planner<'a, '_> {
    /// None if taking any of `sources` at this box's nodes would cost more than it saves.
    pub fn divide(
        &self,
        target_box: &TargetBox,
        ranges: &DistanceRanges,
        sources: &Sources<'a>,
        inherited: Option<Inherited>,
    ) -> Option<NearFarSplit<'a>> {
        // Of a wire that passes near, the parts that lie further off may still be taken here.
        let least_radius =
            16.0 * length(target_box.sides.map(|side| side.half_length / (side.points - 1).max(1) as f64));
        let pieces = self.evaluation.wires.divided(
            &sources.pieces,
            &target_box.bounds,
            ranges.gaps[NEAREST_WIRE_RANGE + 1],
            least_radius,
        );
        let (mut per_range, mut all) = ([Workload::default(); DISTANCE_RANGES], 0);
        self.sort(sources, &pieces, &target_box.bounds, |squared_gap, load| {
            ranges.range(squared_gap).into_iter().for_each(|range| per_range[range] = per_range[range].and(load));
            all += load.pairs;
            false
        });
        let (range, counts) = self.best_range(target_box, ranges, (per_range, all), !pieces.is_empty(), inherited)?;

        let gap = ranges.gaps[range];
        let [near, mut far] =
            self.sort(sources, &pieces, &target_box.bounds, |squared_gap, _| squared_gap >= gap * gap);
        // One long piece takes fewer lumps than its parts.
        far.pieces.dedup_by(|next, earlier| earlier.joined(next).map(|both| *earlier = both).is_some());
        let [near, far] =
            [near, far].map(|Chosen { clusters, dipoles, pieces, quadrature_nodes, interpolants }| Sources {
                clusters: clusters.into(),
                dipoles: Dipoles::new(dipoles),
                pieces: pieces.into(),
                quadrature_nodes,
                interpolants: interpolants.into(),
            });
        let exact = from_fn(|a| counts[a] == target_box.region.shape[a]);
        Some(NearFarSplit {
            near,
            far,
            nodes: Inherited { counts, exact, gap: inherited.map_or(gap, |above| above.gap.min(gap)) },
        })
    }

    /// The near and the far ones. `is_far` is told the squared gap and the load of each.
    fn sort(
        &self,
        sources: &Sources<'a>,
        pieces: &[(Piece, f64, usize)],
        bounds: &Bounds,
        mut is_far: impl FnMut(f64, Workload) -> bool,
    ) -> [Chosen<'a>; 2] {
        let mut chosen: [Chosen<'a>; 2] = Default::default();
        for cluster in sources.clusters.iter() {
            self.sort_cluster(cluster, bounds, &mut is_far, &mut chosen);
        }
        for run in sources.dipoles.runs() {
            self.sort_dipoles(run.clone(), bounds, &mut is_far, &mut chosen);
        }
        for &(piece, gap, quadrature_nodes) in pieces {
            let side = &mut chosen[usize::from(is_far(gap * gap, Workload::of_dipoles(quadrature_nodes)))];
            side.pieces.push(piece);
            side.quadrature_nodes += quadrature_nodes;
        }
        for interpolant in sources.interpolants.iter() {
            let squared_gap = if interpolant.is_smooth { bounds.squared_gap_to(&interpolant.bounds) } else { 0.0 };
            chosen[usize::from(is_far(squared_gap, interpolant.load))].interpolants.push(*interpolant);
        }
        chosen
    }

    /// A cluster whose parts all go one way stays whole, since a smaller box may take it as a series.
    fn sort_cluster(
        &self,
        cluster: &'a Cluster,
        bounds: &Bounds,
        is_far: &mut impl FnMut(f64, Workload) -> bool,
        chosen: &mut [Chosen<'a>; 2],
    ) {
        let is_small = cluster.bounds.radius() <= SMALL_CLUSTER * bounds.radius();
        if is_small || block_sources::degree(cluster, bounds, self.costs).is_some() {
            let load = block_sources::cluster_load(cluster, bounds, self.costs);
            return chosen[usize::from(is_far(bounds.squared_gap_to(&cluster.bounds), load))].clusters.push(cluster);
        }
        let lengths =
            |chosen: &[Chosen<'_>; 2]| chosen.each_ref().map(|side| (side.clusters.len(), side.dipoles.len()));
        let before = lengths(chosen);
        match cluster.children.is_empty() {
            true => self.sort_dipoles(cluster.dipoles.clone(), bounds, is_far, chosen),
            false => cluster.children.iter().for_each(|part| self.sort_cluster(part, bounds, is_far, chosen)),
        }
        let after = lengths(chosen);
        if let Some(side) = (0..2).find(|&side| before[1 - side] == after[1 - side]) {
            chosen[side].clusters.truncate(before[side].0);
            chosen[side].dipoles.truncate(before[side].1);
            chosen[side].clusters.push(cluster);
        }
    }

    fn sort_dipoles(
        &self,
        run: Range<u32>,
        bounds: &Bounds,
        is_far: &mut impl FnMut(f64, Workload) -> bool,
        chosen: &mut [Chosen<'a>; 2],
    ) {
        let mut last_side = None;
        for number in run {
            let position = self.evaluation.clusters.dipoles[number as usize].position;
            let side = usize::from(is_far(bounds.squared_gap(position), Workload::of_dipoles(1)));
            match chosen[side].dipoles.last_mut().filter(|_| last_side == Some(side)) {
                Some(last) => last.end += 1,
                None => chosen[side].dipoles.push(number..number + 1),
            }
            last_side = Some(side);
        }
    }

    /// An inner shell takes more sources, but needs more nodes for all of them.
    /// `all` is the pairs of those in the shells and of the rest.
    fn best_range(
        &self,
        target_box: &TargetBox,
        ranges: &DistanceRanges,
        (per_range, all): ([Workload; DISTANCE_RANGES], usize),
        follows_wire: bool,
        inherited: Option<Inherited>,
    ) -> Option<(usize, [usize; 3])> {
        let (region, costs) = (target_box.region, self.costs);
        let highest = inherited.map_or(Some(DISTANCE_RANGES - 1), |above| ranges.range(above.gap * above.gap))?;
        let counts_at = |range: usize| {
            let counts = ranges.counts[range.min(highest)]?;
            Some(from_fn(|a| if inherited.is_some_and(|above| above.exact[a]) { region.shape[a] } else { counts[a] }))
        };
        // A source that is left to the halves is summed twice there, at somewhat fewer nodes. Along a wire each
        // half has near pieces again, so it would put the source off as well, and nothing more would ever join.
        let deferred = if follows_wire { 3.0 } else { 1.6 };
        let at_points = |load: Workload| (load.pairs * region.points()) as f64 * costs.pair;

        let (mut best, mut best_saving, mut taken, mut avoided) = (None, 0.0, Workload::default(), 0.0);
        for range in (if follows_wire { NEAREST_WIRE_RANGE } else { 0 }..DISTANCE_RANGES)
            .rev()
            .filter(|&range| per_range[range].pairs > 0)
        {
            let Some(counts) = counts_at(range) else { break };
            let (load, nodes) = (per_range[range], costs.least_nodes.max(counts.iter().product()));
            taken = taken.and(load);
            avoided += (deferred * costs.of(load, nodes)).min(at_points(load));
            // Waiting for the halves saves this step's overhead only if many more sources could join there.
            let share = if follows_wire { 1.0 } else { taken.pairs as f64 / all as f64 };
            let overhead = self.work(counts, 0, Workload::default(), inherited).cost * 1.5 * share.powi(4);
            let otherwise = (avoided + overhead).min(at_points(taken));
            let saving = otherwise - self.work(counts, costs.least_nodes, taken, inherited).cost;
            if saving > best_saving {
                (best, best_saving) = (Some((range, counts)), saving);
            }
        }
        best
    }
}
