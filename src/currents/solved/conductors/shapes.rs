//! Validates the shapes of conductors: their points or their curve, their tubes and their copies.

use crate::antenna::structure::check_limit;
use crate::antenna::{Conductor, Helix};
use crate::grid::Axis;
use crate::message::{Error, Result};
use crate::physics::vector::distance;

/// A polygon with fewer sides in a turn is no curve.
const FEWEST_SIDES: f64 = 3.0;
/// The most tubes in one conductor.
const MOST_TUBES: usize = 1000;

/// A cause and its remedy.
type Fault = (&'static str, &'static str);

pub fn check(conductor: &Conductor) -> Result<()> {
    let of_line = conductor.curve.map_or_else(|| of_points(conductor), |curve| of_curve(&curve, conductor));
    match of_taper(conductor).or(of_line) {
        Some((cause, remedy)) => Err(Error::input(cause).help(remedy)),
        None => check_limit(conductor.curve.map_or(0.0, |curve| (FEWEST_SIDES * curve.turns).ceil())),
    }
}

fn is_size(length: f64) -> bool {
    (1e-15..Axis::REACH).contains(&length)
}

fn of_points(Conductor { points, .. }: &Conductor) -> Option<Fault> {
    if points.len() < 2 {
        Some(("a conductor needs two or more points", "give `from` and `to`, or list its `points`"))
    } else if !points.as_flattened().iter().all(|x| x.abs() < Axis::REACH) {
        Some(("a point of this conductor is too far away, or is no number", "check its numbers and their units"))
    } else {
        let has_twins = points.windows(2).any(|pair| distance(pair[0], pair[1]) < 1e-15);
        has_twins.then_some(("two points in a row of this conductor are the same", "take one of them out"))
    }
}

fn of_taper(conductor: &Conductor) -> Option<Fault> {
    let Conductor { radius, end_radius, tubes, symmetric, curve, copies, .. } = conductor;
    if !is_size(*radius) || !end_radius.is_none_or(is_size) {
        Some(("a conductor's radius must be above 0", "give one such as 1 mm"))
    } else if !tubes.as_flattened().iter().copied().all(is_size) {
        Some(("each tube needs a length and a radius above 0", "check their numbers and their units"))
    } else if tubes.len() > MOST_TUBES {
        Some(("a conductor has more than 1000 tubes", "for a smooth taper, give `end_radius`"))
    } else if !tubes.is_empty() && (end_radius.is_some() || curve.is_some()) {
        Some(("`tubes` cannot stand beside `end_radius`, or on a curve", "give one or the other"))
    } else if *symmetric && tubes.is_empty() && end_radius.is_none() {
        Some(("`symmetric` needs a taper to mirror", "give `tubes` or `end_radius`, or leave it out"))
    } else {
        let has_none = copies.iter().any(|copies| copies.count == 0);
        has_none.then_some(("the `count` of copies must be at least 1", "it takes in the original"))
    }
}

fn of_curve(curve: &Helix, conductor: &Conductor) -> Option<Fault> {
    let &Helix { radius, end_radius, turns, height, start, logarithmic, .. } = curve;
    let [thinnest, thickest] =
        [f64::min, f64::max].map(|pick| pick(conductor.radius, conductor.end_radius.unwrap_or(conductor.radius)));
    // Turns are nearest to each other at one of the two ends.
    let apart = |from: f64| distance(curve.point(from), curve.point(from + turns.recip()));
    let sides = conductor.segments.or(conductor.nec_segments);
    if !(turns > 1e-9 && turns.is_finite() && start.abs() < 1e6) {
        Some((
            "this curve has no length, or an angle that is no number",
            "give `turns` above 0, or two different angles",
        ))
    } else if ![radius, end_radius, height].iter().all(|size| (0.0..Axis::REACH).contains(size)) {
        Some(("a radius or the pitch of this curve is negative or too large", "check its numbers and their units"))
    } else if logarithmic && !is_size(radius.min(end_radius)) {
        Some(("a logarithmic spiral cannot reach its axis", "give it a `radius` and an `end_radius` above 0"))
    } else if radius.max(end_radius) <= thickest {
        Some(("this curve is no wider than its wire", "the curve's `radius` is its distance from the axis"))
    } else if turns > 1.0 && !curve.is_ring() && apart(0.0).min(apart(1.0 - turns.recip())) < 2.0 * thinnest {
        Some((
            "the turns of this curve overlap",
            "space them by more than the wire's diameter, with `pitch` or `end_radius`; an arc has at most 360°",
        ))
    } else {
        let is_coarse = sides.is_some_and(|sides| (sides as f64) < FEWEST_SIDES * turns);
        is_coarse.then_some(("this curve has fewer than 3 segments in a turn", "give more, or leave `segments` out"))
    }
}
