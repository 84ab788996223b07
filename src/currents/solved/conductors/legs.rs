//! Turns the paths of conductors into straight legs of one radius. A curve becomes a polygon whose corners lie on it, and
//! a cone becomes a row of tubes.

use super::contacts::{self, Side};
use super::even;
use super::path::{Corner, Path};
use super::sections::Section;
use crate::antenna::structure::Structure;
use crate::physics::vector::{Real3, distance, nearest};
use std::f64::consts::TAU;

/// By default a curve has this many sides in a turn. The polygon's area is then 0.5% short, and its length 0.13%.
const SIDES_IN_TURN: f64 = 36.0;
/// So few sides cost next to nothing in Galerkin's method, so a short curve has up to twice as many in a turn.
const CHEAP_SIDES: f64 = 144.0;
/// In NEC-2's method, the sides of a thick wire's curve are made longer down to this many in a turn.
const FEWEST_IN_TURN: f64 = 8.0;
/// In Galerkin's method a side is at most this many wavelengths long, as an element is.
const LONGEST_SIDE: f64 = 1.0 / 16.0;
/// In Galerkin's method a cone has this many tubes, and as many more for each factor of e between its radii.
const TUBES_IN_CONE: f64 = 12.0;

/// The wavelength, the method and the refinement, which set the number of sides of a curve or a cone.
#[derive(Clone, Copy)]
pub struct Fineness {
    /// In m.
    pub wavelength: f64,
    pub is_nec2: bool,
    /// How many times Galerkin's mesh is refined. Curves and cones are refined with it, so that their error shows.
    pub refinements: u32,
}

impl Fineness {
    /// The factor by which refinement multiplies the sides of a `path`.
    fn refinement(self, path: &Path<'_>) -> f64 {
        let is_fixed = self.is_nec2 || (path.conductor.segments.is_none() && path.conductor.nec_segments.is_some());
        if is_fixed { 1.0 } else { f64::from(1 << self.refinements) }
    }

    /// The number of sides of a curve or a cone, among conductors of this `total` length. None for any other path.
    pub fn sides(self, path: &Path<'_>, total: f64) -> Option<f64> {
        let conductor = path.conductor;
        let end_radius = conductor.end_radius.filter(|&end| end != conductor.radius);
        if conductor.curve.is_none() && end_radius.is_none() {
            return None;
        }
        let (turns, thickest) =
            (conductor.curve.map_or(0.0, |curve| curve.turns), conductor.radius.max(end_radius.unwrap_or(0.0)));
        // The sides of a spiral are longest where it is widest.
        let widest = conductor.curve.map_or(0.0, |curve| curve.radius.max(curve.end_radius));
        let length = path.length.max(TAU * widest * turns);
        let default = if self.is_nec2 {
            let of_shape = (SIDES_IN_TURN * turns).min(path.length / (even::SHORTEST_IN_RADII * thickest)).floor();
            (length / even::default_step(thickest, total, self.wavelength))
                .round()
                .max(of_shape)
                .max(FEWEST_IN_TURN * turns)
        } else {
            let halves = if conductor.symmetric { 2.0 } else { 1.0 };
            let of_cone =
                end_radius.map_or(0.0, |end| (TUBES_IN_CONE * (1.0 + (end / conductor.radius).ln().abs())).ceil());
            let of_curve = CHEAP_SIDES.clamp(SIDES_IN_TURN * turns, 2.0 * SIDES_IN_TURN * turns);
            of_curve.max(halves * of_cone).max(length / (LONGEST_SIDE * self.wavelength))
        };
        let given = conductor.segments.or(conductor.nec_segments).map(|count| count as f64);
        Some(given.unwrap_or((default - 1e-9).ceil().max(1.0)) * self.refinement(path))
    }
}

/// The legs of the `paths`. A polygon gets a corner wherever another conductor or one of the `decks` touches its curve.
/// In NEC-2's method a side is also centred on each of the `gaps`.
pub fn legs(paths: &[Path<'_>], fineness: Fineness, gaps: &[Real3], decks: &[&Structure]) -> Vec<Section> {
    let total = paths.iter().map(|path| path.length).sum();
    let counts = Vec::from_iter(paths.iter().map(|path| fineness.sides(path, total)));
    let divide = |fixed: Vec<Vec<Corner>>| {
        let of_path = |(wire, fixed): (usize, Vec<Corner>)| {
            let (path, count) = (&paths[wire], counts[wire]);
            let corners = count.map_or_else(|| fixed.clone(), |count| polygon(path, fixed.clone(), count));
            let side = |pair: &[Corner]| Side {
                range: [pair[0].at, pair[1].at],
                leg: leg(path, wire, [pair[0], pair[1]], count.is_some(), total, fineness),
            };
            Vec::from_iter(corners.windows(2).map(side))
        };
        Vec::from_iter(fixed.into_iter().enumerate().flat_map(of_path))
    };
    let mut fixed = Vec::from_iter(paths.iter().map(Path::listed_corners));
    let mut sides = divide(fixed.clone());
    if counts.iter().any(Option::is_some) {
        contacts::add_corners(paths, &sides, decks, &mut fixed);
        for (wire, at) in contacts::of_gaps(&sides, if fineness.is_nec2 { gaps } else { &[] }) {
            counts[wire].into_iter().for_each(|count| centre_side(&paths[wire], at, count, &mut fixed[wire]));
        }
        sides = divide(fixed);
    }
    sides.into_iter().map(|side| side.leg).collect()
}

/// Adds the corners of a side that is centred `at` a parameter, unless that would crowd those that are `fixed` already.
fn centre_side(path: &Path<'_>, at: f64, count: f64, fixed: &mut Vec<Corner>) {
    let taken = fixed.iter().map(|corner| corner.at).chain([0.0, 1.0].into_iter().filter(|_| !path.is_ring()));
    if taken.map(|other| contacts::separation(path, at, other)).all(|apart| apart * count > 0.99) {
        fixed.extend([-0.5, 0.5].map(|half| path.corner((at + half / count).rem_euclid(1.0))));
    }
}

/// The corners of about `count` even sides, which take in those that are `fixed`.
fn polygon(path: &Path<'_>, mut fixed: Vec<Corner>, count: f64) -> Vec<Corner> {
    let ends = if path.is_ring() { &[0.0][..usize::from(fixed.is_empty())] } else { &[0.0, 1.0] };
    for &end in ends {
        fixed.extend(fixed.iter().all(|corner| corner.at != end).then(|| path.corner(end)));
    }
    fixed.sort_by(|a, b| a.at.total_cmp(&b.at));
    fixed.extend(path.is_ring().then(|| Corner { at: fixed[0].at + 1.0, ..fixed[0] }));
    let between = |pair: &[Corner]| {
        let (first, span) = (pair[0], pair[1].at - pair[0].at);
        let sides = (span * count).round().max(1.0);
        std::iter::once(first)
            .chain((1..sides as usize).map(move |side| path.corner(first.at + span * side as f64 / sides)))
    };
    fixed.windows(2).flat_map(between).chain(fixed.last().copied()).collect()
}

/// The leg between two `corners`. If it `is_side` of a curve or a cone, it stands for one segment.
fn leg(path: &Path<'_>, wire: usize, corners: [Corner; 2], is_side: bool, total: f64, fineness: Fineness) -> Section {
    let (conductor, ends, middle) =
        (path.conductor, corners.map(|corner| corner.point), corners[0].at.midpoint(corners[1].at));
    let (radius, given) =
        (path.radius(if middle > 1.0 { middle - 1.0 } else { middle }), conductor.segments.or(conductor.nec_segments));
    let has_default_segments = given.is_none() && !(is_side && fineness.is_nec2);
    let step = match given {
        _ if has_default_segments => even::default_step(radius, total, fineness.wavelength),
        Some(count) if !is_side => path.length / count as f64,
        _ => distance(ends[0], ends[1]) * fineness.refinement(path),
    };
    Section {
        ends,
        wire,
        radius,
        step,
        sagitta: conductor.curve.map_or(0.0, |_| nearest(path.point(middle), ends).1),
        has_default_segments,
        is_as_in_deck: conductor.segments.is_none() && conductor.nec_segments.is_some(),
        joins_anywhere: !conductor.joins_only_at_points,
    }
}
