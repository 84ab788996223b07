//! The last step of a plan: blocks of a convenient size, which sum at the grid's points all that is left to them.

use super::costs::Load;
use super::planner::{Inherited, Place, Planner};
use super::{Sources, Step, Tree, Work, summands};
use crate::fields::amplitudes::extended::Stage;
use crate::fields::geometry::{Bounds, LONGEST_SIDE};
use crate::physics::vector::scale;

pub const LARGEST_BLOCK: usize = 16_384;
/// Halving a smaller block would not pay, however much of a wire it kept from one half.
pub const SMALLEST_HALVED: usize = 256;
/// The same for the dipoles that it would take as series.
pub const SMALLEST_COMPACT: usize = 64;
/// A pair in f64 on the host, in the unit of the costs.
const HOST_PAIR: f64 = 3.5;
/// A point's fixed work in a wide block, in pairs. It takes no short cut for a lone source, and its rays need more.
const WIDE_POINT: usize = 6;

impl<'a> Planner<'a, '_> {
    pub fn direct(&self, place: &Place, sources: &Sources<'a>, inherited: Option<Inherited>) -> Tree<'a> {
        let (region, load, costs) = (place.region, self.load(sources, place), self.costs);
        let halved = |axis| self.halve(region, axis, load.pairs / 64, |half| self.direct(half, sources, inherited));
        // Below nodes, the halves of a box that was narrow count as narrow, whatever their bounds.
        let is_wide = place.is_wide && inherited.is_none();
        let wide = if is_wide && self.pays_to_be_wide(place, load) { self.wide_cells(place, sources) } else { None };
        if is_wide && wide.is_none() {
            let is_sparse = region.points() < 2 * costs.least_points - 1;
            return if is_sparse { self.on_host(place) } else { halved(self.longest_axis(place)) };
        }

        let most_points = (costs.most_pairs / load.pairs.max(1)).clamp(costs.small_block, LARGEST_BLOCK);
        if let Some(axis) = (0..3).find(|&a| region.shape[a] > LONGEST_SIDE && !self.points.is_list()) {
            return halved(axis);
        } else if self.pays_to_be_compact(place, sources, load) {
            return halved(self.longest_axis(place));
        } else if region.points() > most_points {
            // A block that is small in space has less of the wires near it, and takes each beam from fewer nodes.
            // Otherwise, splitting the first axis keeps rows long, and repeats no interpolation.
            let first = (0..3).find(|&a| region.shape[a] > 1 && sources.pieces.is_empty() && sources.beams.is_empty());
            return halved(first.unwrap_or(self.longest_axis(place)));
        }

        let (of_wires, segments) = self.problem.wires.load(&sources.pieces, &place.bounds, Stage::Points);
        let load = load.less(sources.lumps).and(Load::of_dipoles(of_wires));
        let work = match wide {
            Some(cells) => self.wide_work(region.shape, 0, load, cells),
            None => self.work(region.shape, 0, load, inherited),
        };
        let may_pay = (region.points() * of_wires) as f64 * costs.pair > 4.0 * costs.block;
        let halves =
            (segments > 0 && may_pay && region.points() > SMALLEST_HALVED).then(|| halved(self.longest_axis(place)));
        let whole = || Tree { region, step: Step::Finish { sources: sources.clone(), wide }, work };
        halves.filter(|halves| halves.work.cost < work.cost).unwrap_or_else(whole)
    }

    pub fn on_host(&self, place: &Place) -> Tree<'a> {
        let wires = &self.problem.wires;
        let lumps: usize = wires.whole().take(64).map(|piece| wires.rough_lumps(&piece)).sum();
        let sources = self.problem.clusters.emitters.len() + lumps * wires.len().div_ceil(64);
        let (pairs, region) = ((place.region.points() * sources) as u64, place.region);
        let cost = pairs as f64 * HOST_PAIR;
        Tree { region, step: Step::OnHost, work: Work { pairs, cost, host: cost, widest_cell: 0.0 } }
    }

    /// Whether the narrow blocks of a wide box would hold too few points for their anchors.
    fn pays_to_be_wide(&self, place: &Place, load: Load) -> bool {
        // A list may not be sorted, and then its halves are no narrower.
        if self.points.is_list() {
            return true;
        }
        let shares = place.sides.map(|side| (0.55 * self.narrow_radius() / side.half_length).min(1.0));
        let narrow_points = place.region.points() as f64 * shares.iter().product::<f64>();
        narrow_points * (load.pairs + WIDE_POINT) as f64 * self.costs.widening
            < self.costs.block + self.costs.of(load, 0)
    }

    /// Whether smaller boxes would take so many more of the dipoles as series that it repays their anchors.
    fn pays_to_be_compact(&self, place: &Place, sources: &Sources<'_>, load: Load) -> bool {
        let points = place.region.points();
        let has_series = sources.clusters.iter().any(|cluster| cluster.has_series());
        if !has_series || !self.costs.harmonic.is_finite() || points <= SMALLEST_COMPACT {
            return false;
        }
        // Of two smaller boxes in opposite corners, the one that is further from them gains most.
        let Bounds { centre, half_widths } = place.bounds;
        let saved = |share: f64| {
            let pairs_at = |side: f64| {
                let centre = std::array::from_fn(|a| centre[a] + side * (1.0 - share) * half_widths[a]);
                summands::load(sources, &Bounds { centre, half_widths: scale(half_widths, share) }, self.costs).pairs
            };
            load.pairs.saturating_sub(pairs_at(-1.0).midpoint(pairs_at(1.0)))
        };
        // A box half as wide takes two or three halvings. Around a small cluster, all such boxes still touch it.
        let (saved, blocks) = Some((saved(0.5), 4.0)).filter(|half| half.0 > 0).unwrap_or_else(|| (saved(0.25), 32.0));
        (points * saved) as f64 * self.costs.pair > blocks * (self.costs.block + self.costs.of(load, 0))
    }
}
