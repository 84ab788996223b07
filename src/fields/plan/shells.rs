//! Which sources a narrow box sums at its nodes: those beyond the shell that saves most.

use super::costs::Load;
use super::planner::{Inherited, Place, Planner};
use super::sources::BeamSource;
use super::{Dipoles, Sources, summands};
use crate::fields::amplitudes::Cluster;
use crate::fields::amplitudes::extended::Piece;
use crate::fields::geometry::Bounds;
use crate::fields::targets::{SHELLS, Shells};
use crate::physics::vector::length;
use std::array::from_fn;
use std::ops::Range;

/// A wire lies in every shell, and the nodes that the inner ones need would burden all the boxes below.
const WIRE_SHELL: usize = 2;
/// A cluster with no more than this part of a box's radius lies in one shell as a whole.
const SMALL_CLUSTER: f64 = 0.25;

/// The sources of a box, divided at a shell.
pub struct Division<'a> {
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
    lumps: usize,
    beams: Vec<BeamSource>,
}

impl<'a> Planner<'a, '_> {
    /// None if taking any of `sources` at this box's nodes would cost more than it saves.
    pub fn divide(
        &self,
        place: &Place,
        shells: &Shells,
        sources: &Sources<'a>,
        inherited: Option<Inherited>,
    ) -> Option<Division<'a>> {
        // Of a wire that passes near, the parts that lie further off may still be taken here.
        let least_radius = 16.0 * length(place.sides.map(|side| side.half_length / (side.points - 1).max(1) as f64));
        let pieces =
            self.problem.wires.divided(&sources.pieces, &place.bounds, shells.gaps[WIRE_SHELL + 1], least_radius);
        let (mut per_shell, mut all) = ([Load::default(); SHELLS], 0);
        self.sort(sources, &pieces, &place.bounds, |squared_gap, load| {
            shells.shell(squared_gap).into_iter().for_each(|shell| per_shell[shell] = per_shell[shell].and(load));
            all += load.pairs;
            false
        });
        let (shell, counts) = self.best_shell(place, shells, (per_shell, all), !pieces.is_empty(), inherited)?;

        let gap = shells.gaps[shell];
        let [near, mut far] = self.sort(sources, &pieces, &place.bounds, |squared_gap, _| squared_gap >= gap * gap);
        // One long piece takes fewer lumps than its parts.
        far.pieces.dedup_by(|next, earlier| earlier.joined(next).map(|both| *earlier = both).is_some());
        let [near, far] = [near, far].map(|Chosen { clusters, dipoles, pieces, lumps, beams }| Sources {
            clusters: clusters.into(),
            dipoles: Dipoles::new(dipoles),
            pieces: pieces.into(),
            lumps,
            beams: beams.into(),
        });
        let exact = from_fn(|a| counts[a] == place.region.shape[a]);
        Some(Division {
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
        mut is_far: impl FnMut(f64, Load) -> bool,
    ) -> [Chosen<'a>; 2] {
        let mut chosen: [Chosen<'a>; 2] = Default::default();
        for cluster in sources.clusters.iter() {
            self.sort_cluster(cluster, bounds, &mut is_far, &mut chosen);
        }
        for run in sources.dipoles.runs() {
            self.sort_dipoles(run.clone(), bounds, &mut is_far, &mut chosen);
        }
        for &(piece, gap, lumps) in pieces {
            let side = &mut chosen[usize::from(is_far(gap * gap, Load::of_dipoles(lumps)))];
            side.pieces.push(piece);
            side.lumps += lumps;
        }
        for beam in sources.beams.iter() {
            let squared_gap = if beam.is_smooth { bounds.squared_gap_to(&beam.bounds) } else { 0.0 };
            chosen[usize::from(is_far(squared_gap, beam.load))].beams.push(*beam);
        }
        chosen
    }

    /// A cluster whose parts all go one way stays whole, since a smaller box may take it as a series.
    fn sort_cluster(
        &self,
        cluster: &'a Cluster,
        bounds: &Bounds,
        is_far: &mut impl FnMut(f64, Load) -> bool,
        chosen: &mut [Chosen<'a>; 2],
    ) {
        let is_small = cluster.bounds.radius() <= SMALL_CLUSTER * bounds.radius();
        if is_small || summands::degree(cluster, bounds, self.costs).is_some() {
            let load = summands::cluster_load(cluster, bounds, self.costs);
            return chosen[usize::from(is_far(bounds.squared_gap_to(&cluster.bounds), load))].clusters.push(cluster);
        }
        let lengths =
            |chosen: &[Chosen<'_>; 2]| chosen.each_ref().map(|side| (side.clusters.len(), side.dipoles.len()));
        let before = lengths(chosen);
        match cluster.children.is_empty() {
            true => self.sort_dipoles(cluster.emitters.clone(), bounds, is_far, chosen),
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
        is_far: &mut impl FnMut(f64, Load) -> bool,
        chosen: &mut [Chosen<'a>; 2],
    ) {
        let mut last_side = None;
        for number in run {
            let position = self.problem.clusters.emitters[number as usize].position;
            let side = usize::from(is_far(bounds.squared_gap(position), Load::of_dipoles(1)));
            match chosen[side].dipoles.last_mut().filter(|_| last_side == Some(side)) {
                Some(last) => last.end += 1,
                None => chosen[side].dipoles.push(number..number + 1),
            }
            last_side = Some(side);
        }
    }

    /// An inner shell takes more sources, but needs more nodes for all of them.
    /// `all` is the pairs of those in the shells and of the rest.
    fn best_shell(
        &self,
        place: &Place,
        shells: &Shells,
        (per_shell, all): ([Load; SHELLS], usize),
        follows_wire: bool,
        inherited: Option<Inherited>,
    ) -> Option<(usize, [usize; 3])> {
        let (region, costs) = (place.region, self.costs);
        let highest = inherited.map_or(Some(SHELLS - 1), |above| shells.shell(above.gap * above.gap))?;
        let counts_at = |shell: usize| {
            let counts = shells.counts[shell.min(highest)]?;
            Some(from_fn(|a| if inherited.is_some_and(|above| above.exact[a]) { region.shape[a] } else { counts[a] }))
        };
        // A source that is left to the halves is summed twice there, at somewhat fewer nodes. Along a wire each
        // half has near pieces again, so it would put the source off as well, and nothing more would ever join.
        let deferred = if follows_wire { 3.0 } else { 1.6 };
        let at_points = |load: Load| (load.pairs * region.points()) as f64 * costs.pair;

        let (mut best, mut best_saving, mut taken, mut avoided) = (None, 0.0, Load::default(), 0.0);
        for shell in
            (if follows_wire { WIRE_SHELL } else { 0 }..SHELLS).rev().filter(|&shell| per_shell[shell].pairs > 0)
        {
            let Some(counts) = counts_at(shell) else { break };
            let (load, nodes) = (per_shell[shell], costs.least_nodes.max(counts.iter().product()));
            taken = taken.and(load);
            avoided += (deferred * costs.of(load, nodes)).min(at_points(load));
            // Waiting for the halves saves this step's overhead only if many more sources could join there.
            let share = if follows_wire { 1.0 } else { taken.pairs as f64 / all as f64 };
            let overhead = self.work(counts, 0, Load::default(), inherited).cost * 1.5 * share.powi(4);
            let otherwise = (avoided + overhead).min(at_points(taken));
            let saving = otherwise - self.work(counts, costs.least_nodes, taken, inherited).cost;
            if saving > best_saving {
                (best, best_saving) = (Some((shell, counts)), saving);
            }
        }
        best
    }
}
