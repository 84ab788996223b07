//! Finds where other wires touch a curve, and where gaps lie on one, so that neither depends on the polygon that stands
//! for it.

use super::path::{Corner, Path};
use super::sections::Section;
use crate::antenna::structure::Structure;
use crate::currents::solved::box_tree::{BoxTree, closest_approach};
use crate::physics::vector::{Real3, distance, nearest, point_at};

/// How many times a contact is projected onto each of its two wires in turn.
const PROJECTIONS: usize = 12;

/// A leg, with the parameters of its ends on its path.
pub struct Side {
    pub leg: Section,
    pub range: [f64; 2],
}

impl Side {
    fn parameter(&self, share: f64) -> f64 {
        self.range[0] + share * (self.range[1] - self.range[0])
    }
}

/// The difference between two parameters of a `path`, which on a ring is the shorter way round.
pub fn separation(path: &Path<'_>, a: f64, b: f64) -> f64 {
    if path.is_ring() { (a - b - (a - b).round()).abs() } else { (a - b).abs() }
}

/// The path and the parameter of each of the `gaps` that lies on one of the `sides`.
pub fn of_gaps(sides: &[Side], gaps: &[Real3]) -> Vec<(usize, f64)> {
    let tree = BoxTree::new(sides.iter().map(|side| side.leg.ends));
    let reach = sides.iter().map(|side| side.leg.capture_distance()).fold(0.0, f64::max);
    let locate = |&gap: &Real3| {
        let near =
            tree.near([gap; 2], reach).into_iter().map(|index| (&sides[index], nearest(gap, sides[index].leg.ends)));
        near.min_by(|(_, (_, a)), (_, (_, b))| a.total_cmp(b))
            .map(|(side, (share, _))| (side.leg.wire, side.parameter(share)))
    };
    gaps.iter().filter_map(locate).collect()
}

/// Adds a corner to those that are `fixed` on each curve, wherever the axis of another wire comes within the metal of
/// either. The corner lies on that other axis, so the two are joined as straight wires are.
pub fn add_corners(paths: &[Path<'_>], sides: &[Side], decks: &[&Structure], fixed: &mut [Vec<Corner>]) {
    let is_curved = |side: &Side| paths[side.leg.wire].conductor.curve.is_some();
    let of_decks = decks.iter().flat_map(|deck| &deck.wires.segments).map(|segment| (segment.ends, segment.radius));
    let lines = Vec::from_iter(sides.iter().map(|side| (side.leg.ends, side.leg.radius)).chain(of_decks));
    let tree = BoxTree::new(lines.iter().map(|line| line.0));
    let widest = lines.iter().map(|line| line.1).fold(0.0, f64::max);
    let deepest = sides.iter().map(|side| side.leg.sagitta).fold(0.0, f64::max);
    for own in sides.iter().filter(|side| is_curved(side) && side.leg.joins_anywhere) {
        let (wire, path) = (own.leg.wire, &paths[own.leg.wire]);
        for index in tree.near(own.leg.ends, widest + own.leg.sagitta + deepest) {
            let ((ends, radius), other) = (lines[index], sides.get(index));
            let (([here, there], gap), reach) = (closest_approach(own.leg.ends, ends), radius.max(own.leg.radius));
            let slack = own.leg.sagitta + other.map_or(0.0, |other| other.leg.sagitta);
            if other.is_some_and(|other| other.leg.wire == wire) || gap > reach + 1.5 * slack {
                continue;
            }
            let curve = other.filter(|other| is_curved(other));
            // The other wire's point that is nearest to a target, with its parameter if that wire is a curve.
            let onto_other = |target: Real3, guess: f64| match curve.map(|other| &paths[other.leg.wire]) {
                Some(path) => path.corner(path.nearest(target, guess)),
                None => Corner { at: guess, point: point_at(ends, nearest(target, ends).0) },
            };
            let (mut at, mut theirs) =
                (own.parameter(here), Corner { at: curve.map_or(0.0, |other| other.parameter(there)), point: ends[0] });
            for _ in 0..PROJECTIONS {
                theirs = onto_other(path.point(at), theirs.at);
                at = path.nearest(theirs.point, at);
            }
            // A wire that ends within the curve's metal is joined at that end.
            let tips = curve.map_or(ends, |other| [0.0, 1.0].map(|end| paths[other.leg.wire].point(end)));
            let tip = tips.into_iter().find(|&tip| distance(tip, theirs.point) <= reach);
            let touches = distance(path.point(at), theirs.point) <= reach;
            if !touches || (tip.is_none() && other.is_some_and(|other| !other.leg.joins_anywhere)) {
                continue;
            }
            let point = tip.unwrap_or(theirs.point);
            if let Some(point) = pin(path, Corner { at: path.nearest(point, at), point }, reach, &mut fixed[wire])
                && let Some(other) = curve.map(|other| other.leg.wire)
            {
                pin(&paths[other], Corner { point, ..theirs }, reach, &mut fixed[other]);
            }
        }
    }
}

/// Adds a `corner` of a curve, and returns its point. Within `reach` in m of an end it becomes that end, and near a corner
/// that is `fixed` already it is left out.
fn pin(path: &Path<'_>, corner: Corner, reach: f64, fixed: &mut Vec<Corner>) -> Option<Real3> {
    let is_near = |at: f64, radii: f64| {
        separation(path, at, corner.at) * path.length < 8.0 * radii * reach
            && distance(path.point(at), corner.point) <= radii * reach
    };
    let at = [0.0, 1.0].into_iter().find(|&end| !path.is_ring() && is_near(end, 1.0)).unwrap_or(corner.at);
    let is_new = fixed.iter().all(|known| !is_near(known.at, 2.0));
    fixed.extend(is_new.then_some(Corner { at, ..corner }));
    is_new.then_some(corner.point)
}
