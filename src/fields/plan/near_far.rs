//! The split of a narrow box's sources into near and far, for Chebyshev interpolation.
//!
//! Far sources are summed at the box's Chebyshev nodes, and near ones are left to its halves. The sources are sorted
//! into distance ranges, and the split falls at the range that saves most time.

use super::costs::Workload;
use super::planner::{InheritedNodes, Planner, TargetBox};
use super::sources::InterpolantSource;
use super::{Dipoles, Sources, block_sources};
use crate::fields::amplitudes::Cluster;
use crate::fields::amplitudes::extended::Piece;
use crate::fields::geometry::Bounds;
use crate::fields::targets::{DISTANCE_RANGES, DistanceRanges};
use crate::physics::vector::length;
use std::array::from_fn;
use std::ops::Range;

/// With wires, the split falls no nearer than this distance range. A wire can cross every range, and the many nodes
/// that the inner ones need would burden all the smaller boxes.
const NEAREST_WIRE_DISTANCE_RANGE: usize = 2;
/// A cluster whose radius is at most this fraction of a box's is put into one distance range as a whole.
const SMALL_CLUSTER: f64 = 0.25;

/// The sources of a box, split at the inner edge of a distance range.
pub struct NearFarSplit<'a> {
    pub near: Sources<'a>,
    pub far: Sources<'a>,
    pub nodes: InheritedNodes,
}

/// The near or the far sources, while they are being gathered.
#[derive(Default)]
struct GatheredSources<'a> {
    clusters: Vec<&'a Cluster>,
    dipoles: Vec<Range<u32>>,
    pieces: Vec<Piece>,
    quadrature_nodes: usize,
    interpolants: Vec<InterpolantSource>,
}

impl<'a> Planner<'a, '_> {
    /// Splits `sources` into near and far. None if summing any of them at this box's nodes would cost more than it
    /// saves.
    pub fn split_near_far(
        &self,
        target_box: &TargetBox,
        distance_ranges: &DistanceRanges,
        sources: &Sources<'a>,
        inherited: Option<InheritedNodes>,
    ) -> Option<NearFarSplit<'a>> {
        // A wire that passes near is divided, so that its farther parts can still be summed at this box's nodes.
        let least_radius =
            16.0 * length(target_box.sides.map(|side| side.half_length / (side.points - 1).max(1) as f64));
        let pieces = self.evaluation.wires.divided(
            &sources.pieces,
            &target_box.bounds,
            distance_ranges.gaps[NEAREST_WIRE_DISTANCE_RANGE + 1],
            least_radius,
        );
        let (mut load_by_distance, mut all) = ([Workload::default(); DISTANCE_RANGES], 0);
        self.sort(sources, &pieces, &target_box.bounds, |squared_gap, load| {
            distance_ranges
                .index_of(squared_gap)
                .into_iter()
                .for_each(|range_index| load_by_distance[range_index] = load_by_distance[range_index].and(load));
            all += load.pairs;
            false
        });
        let (range_index, counts) = self.best_distance_range(
            target_box,
            distance_ranges,
            (load_by_distance, all),
            !pieces.is_empty(),
            inherited,
        )?;

        let gap = distance_ranges.gaps[range_index];
        let [near, mut far] =
            self.sort(sources, &pieces, &target_box.bounds, |squared_gap, _| squared_gap >= gap * gap);
        // Adjacent pieces are joined again, since one long piece takes fewer quadrature nodes than its parts.
        far.pieces.dedup_by(|next, earlier| earlier.joined(next).map(|both| *earlier = both).is_some());
        let [near, far] =
            [near, far].map(|GatheredSources { clusters, dipoles, pieces, quadrature_nodes, interpolants }| Sources {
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
            nodes: InheritedNodes { counts, exact, gap: inherited.map_or(gap, |above| above.gap.min(gap)) },
        })
    }

    /// Sorts the sources into near and far, in that order. `is_far` is given the squared gap and the workload of each.
    fn sort(
        &self,
        sources: &Sources<'a>,
        pieces: &[(Piece, f64, usize)],
        bounds: &Bounds,
        mut is_far: impl FnMut(f64, Workload) -> bool,
    ) -> [GatheredSources<'a>; 2] {
        let mut near_far: [GatheredSources<'a>; 2] = Default::default();
        for cluster in sources.clusters.iter() {
            self.sort_cluster(cluster, bounds, &mut is_far, &mut near_far);
        }
        for run in sources.dipoles.runs() {
            self.sort_dipoles(run.clone(), bounds, &mut is_far, &mut near_far);
        }
        for &(piece, gap, quadrature_nodes) in pieces {
            let group = &mut near_far[usize::from(is_far(gap * gap, Workload::of_dipoles(quadrature_nodes)))];
            group.pieces.push(piece);
            group.quadrature_nodes += quadrature_nodes;
        }
        for interpolant in sources.interpolants.iter() {
            let squared_gap = if interpolant.is_smooth { bounds.squared_gap_to(&interpolant.bounds) } else { 0.0 };
            near_far[usize::from(is_far(squared_gap, interpolant.load))].interpolants.push(*interpolant);
        }
        near_far
    }

    /// Sorts a cluster's descendants. If they are all near or all far the cluster stays whole, since a smaller box may
    /// sum it as one multipole expansion.
    fn sort_cluster(
        &self,
        cluster: &'a Cluster,
        bounds: &Bounds,
        is_far: &mut impl FnMut(f64, Workload) -> bool,
        near_far: &mut [GatheredSources<'a>; 2],
    ) {
        let is_small = cluster.bounds.radius() <= SMALL_CLUSTER * bounds.radius();
        if is_small || block_sources::degree(cluster, bounds, self.costs).is_some() {
            let load = block_sources::cluster_load(cluster, bounds, self.costs);
            return near_far[usize::from(is_far(bounds.squared_gap_to(&cluster.bounds), load))].clusters.push(cluster);
        }
        let lengths = |near_far: &[GatheredSources<'_>; 2]| {
            near_far.each_ref().map(|group| (group.clusters.len(), group.dipoles.len()))
        };
        let before = lengths(near_far);
        match cluster.children.is_empty() {
            true => self.sort_dipoles(cluster.dipoles.clone(), bounds, is_far, near_far),
            false => cluster.children.iter().for_each(|child| self.sort_cluster(child, bounds, is_far, near_far)),
        }
        let after = lengths(near_far);
        if let Some(group) = (0..2).find(|&group| before[1 - group] == after[1 - group]) {
            near_far[group].clusters.truncate(before[group].0);
            near_far[group].dipoles.truncate(before[group].1);
            near_far[group].clusters.push(cluster);
        }
    }

    fn sort_dipoles(
        &self,
        run: Range<u32>,
        bounds: &Bounds,
        is_far: &mut impl FnMut(f64, Workload) -> bool,
        near_far: &mut [GatheredSources<'a>; 2],
    ) {
        let mut last_group = None;
        for number in run {
            let position = self.evaluation.clusters.dipoles[number as usize].position;
            let group = usize::from(is_far(bounds.squared_gap(position), Workload::of_dipoles(1)));
            match near_far[group].dipoles.last_mut().filter(|_| last_group == Some(group)) {
                Some(last) => last.end += 1,
                None => near_far[group].dipoles.push(number..number + 1),
            }
            last_group = Some(group);
        }
    }

    /// The distance range to split at, and its node counts. An inner range makes more sources far, but needs more nodes
    /// for all of them. `all` is the pairs of all sources, including those nearer than the first range.
    fn best_distance_range(
        &self,
        target_box: &TargetBox,
        distance_ranges: &DistanceRanges,
        (load_by_distance, all): ([Workload; DISTANCE_RANGES], usize),
        follows_wire: bool,
        inherited: Option<InheritedNodes>,
    ) -> Option<(usize, [usize; 3])> {
        let (region, costs) = (target_box.region, self.costs);
        let highest =
            inherited.map_or(Some(DISTANCE_RANGES - 1), |above| distance_ranges.index_of(above.gap * above.gap))?;
        let counts_at = |range_index: usize| {
            let counts = distance_ranges.counts[range_index.min(highest)]?;
            Some(from_fn(|a| if inherited.is_some_and(|above| above.exact[a]) { region.shape[a] } else { counts[a] }))
        };
        // A source that is left to the halves is summed twice there, at somewhat fewer nodes. Deferring costs more
        // along a wire: each half has near pieces again and would defer too, and no further sources would ever become
        // far.
        let deferred = if follows_wire { 3.0 } else { 1.6 };
        let at_points = |load: Workload| (load.pairs * region.points()) as f64 * costs.pair;

        let (mut best, mut best_saving, mut taken, mut avoided) = (None, 0.0, Workload::default(), 0.0);
        for range_index in (if follows_wire { NEAREST_WIRE_DISTANCE_RANGE } else { 0 }..DISTANCE_RANGES)
            .rev()
            .filter(|&range_index| load_by_distance[range_index].pairs > 0)
        {
            let Some(counts) = counts_at(range_index) else { break };
            let (load, nodes) = (load_by_distance[range_index], costs.least_nodes.max(counts.iter().product()));
            taken = taken.and(load);
            avoided += (deferred * costs.of(load, nodes)).min(at_points(load));
            // Deferring to the halves saves this step's overhead only if many more sources could become far there.
            let share = if follows_wire { 1.0 } else { taken.pairs as f64 / all as f64 };
            let overhead = self.work(counts, 0, Workload::default(), inherited).cost * 1.5 * share.powi(4);
            let otherwise = (avoided + overhead).min(at_points(taken));
            let saving = otherwise - self.work(counts, costs.least_nodes, taken, inherited).cost;
            if saving > best_saving {
                (best, best_saving) = (Some((range_index, counts)), saving);
            }
        }
        best
    }
}
