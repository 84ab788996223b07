//! Divides the lines, tapered wires, arcs and helices of geometry cards into straight segments.
//!
//! Burke and Poggio, *Numerical Electromagnetics Code*, Part III; and for NEC-4's layouts, Cebik, "Antenna Modeling".

use super::card::Card;
use crate::antenna::helix::{Helix, covered};
use crate::antenna::structure::check_limit;
use crate::message::{Error, Result};
use crate::physics::vector::{Real3, distance, point_at, sin_cos_degrees};

/// A helix with fewer segments in a turn is no helix.
const FEWEST_PER_TURN: f64 = 4.0;

/// The ends and the radius of each segment.
pub type WirePath = Vec<([Real3; 2], f64)>;

/// A chain of `count` segments. `point` and `radius` take the number of a segment's start, from 0.
pub fn chain(count: usize, point: impl Fn(f64) -> Real3, radius: impl Fn(f64) -> f64) -> WirePath {
    (0..count).map(|index| index as f64).map(|at| ([point(at), point(at + 1.0)], radius(at))).collect()
}

pub fn segment_count(card: &Card) -> Result<usize> {
    card.count(1).and_then(|count| check_limit(count as f64).map(|()| count))
}

/// The equal segments of a `GW` card.
pub fn line(ends: [Real3; 2], count: usize, radius: f64) -> WirePath {
    chain(count, |at| point_at(ends, at / count as f64), |_| radius)
}

/// The segments of a `GW` card that has no radius, as its `GC` `card` tapers them. NEC-4 may give the length of the
/// first segment, or of the first and the last, in place of the ratio.
pub fn tapered(ends: [Real3; 2], mut count: usize, card: &Card) -> Result<WirePath> {
    let (layout, [given, first_radius, last_radius]) = (card.integer(0)?, card.reals(2)?);
    let length = distance(ends[0], ends[1]);
    let ratio = if let 1 | 2 = layout {
        let [first, last] = card.reals(5)?.map(|part: f64| part / length);
        if !(first > 0.0 && first <= 1.0 && (layout == 1 || (last > 0.0 && last <= 1.0))) {
            return Err(Error::input("this taper's end segments do not fit in its wire")
                .help("give their lengths in the sixth and seventh fields"));
        }
        if layout == 2 {
            let steps = if first == last {
                first.recip() - 1.0
            } else {
                (last / first).ln() / ((1.0 - first) / (1.0 - last)).ln()
            };
            check_limit(steps.round() + 1.0)?;
            count = steps.round() as usize + 1;
        }
        ratio_for(first, count)
    } else if given > 0.0 {
        given
    } else {
        return Err(
            Error::input("this taper's ratio is not above 0").help("give 1 in the third field for equal segments")
        );
    };
    let radius = |at: f64| first_radius * (last_radius / first_radius).powf(at / (count as f64 - 1.0).max(1.0));
    Ok(chain(count, |at| point_at(ends, covered(ratio, at, count)), radius))
}

/// The ratio of lengths at which the first of `count` segments covers this `fraction` of the wire, by bisection.
fn ratio_for(fraction: f64, count: usize) -> f64 {
    let (mut low, mut high) = (1e-6_f64, 1e6_f64);
    for _ in 0..64 {
        let middle = (low * high).sqrt();
        *(if covered(middle, 1.0, count) > fraction { &mut low } else { &mut high }) = middle;
    }
    low
}

/// The segments of a `GA` card: an arc in the plane y = 0, from the x axis towards the z axis.
pub fn arc(card: &Card) -> Result<WirePath> {
    let (count, [size, from, to, radius]) = (segment_count(card)?, card.reals(2)?);
    if (to - from).abs() > 360.001 {
        return Err(Error::input("this arc turns by more than 360°").help("check its two angles"));
    }
    let point = |at: f64| {
        let (sin, cos) = sin_cos_degrees(from + (to - from) * at / count as f64);
        [size * cos, 0.0, size * sin]
    };
    Ok(chain(count, point, |_| radius))
}

/// The order of the fields on a `GH` card. NEC-2 ends the card with the wire's radius. NEC-4 has two wire radii, and then
/// 0 or 1 for the kind of spiral.
#[derive(PartialEq)]
pub enum HelixLayout {
    Nec2,
    Nec4,
    /// The card fits both or neither, and is read as NEC-2's.
    Ambiguous,
}

/// The segments of a `GH` card, a helix or a spiral.
pub fn helix(card: &Card) -> Result<WirePath> {
    let (count, fields) = (segment_count(card)?, card.reals(2)?);
    match helix_layout(card)? {
        HelixLayout::Nec4 => Ok(helix_of_nec4(count, fields)),
        HelixLayout::Nec2 | HelixLayout::Ambiguous => helix_of_nec2(count, fields),
    }
}

/// A card that ends in 1 could be in either layout, so the one that makes a helix that can be solved is taken.
pub fn helix_layout(card: &Card) -> Result<HelixLayout> {
    let (count, fields) = (segment_count(card)?, card.reals::<7>(2)?);
    let [first, height, bottom, second, top_or_wire, _, last] = fields;
    let is_sound = |turns: f64, size: f64, radius: f64| {
        let pitch = height.hypot(bottom - size) / turns.abs();
        count as f64 >= FEWEST_PER_TURN * turns.abs() && radius < size.max(bottom) && 2.0 * radius <= pitch
    };
    let fits_nec2 = is_sound(turns_of_nec2(fields), top_or_wire, 1.0);
    let fits_nec4 = is_sound(first, if second == 0.0 { bottom } else { second }, top_or_wire);
    Ok(if last == 0.0 || (last == 1.0 && !fits_nec2 && (fits_nec4 || top_or_wire <= 1.0)) {
        HelixLayout::Nec4
    } else if last == 1.0 && fits_nec2 == fits_nec4 {
        HelixLayout::Ambiguous
    } else {
        HelixLayout::Nec2
    })
}

/// The turns of a flat spiral are spaced along its radius.
fn turns_of_nec2([spacing, height, x1, _, x2, ..]: [f64; 7]) -> f64 {
    (if height == 0.0 { x2 - x1 } else { height }).abs() / spacing
}

fn helix_of_nec2(count: usize, fields @ [_, height, x1, y1, x2, y2, radius]: [f64; 7]) -> Result<WirePath> {
    let or = |y: f64, x: f64| if y == 0.0 { x } else { y };
    let (first, last) = if x1 == x2 { ([x1, or(y1, x1)], [x1, or(y1, x1)]) } else { ([x1, y1], [x2, or(y2, x2)]) };
    let turns = turns_of_nec2(fields);
    if turns == 0.0 || !turns.is_finite() {
        return Err(
            Error::input("this helix has no turns").help("give their spacing, and a length or two different radii")
        );
    }
    let point = |at: f64| {
        let fraction = at / count as f64;
        let ((sin, cos), size) =
            (sin_cos_degrees(360.0 * turns * fraction), |i: usize| first[i] + (last[i] - first[i]) * fraction);
        let (x, y, z) = (size(0) * cos, size(1) * sin, height.abs() * fraction);
        if height < 0.0 { [y, x, z] } else { [x, y, z] }
    };
    Ok(chain(count, point, |_| radius))
}

fn helix_of_nec4(count: usize, [turns, height, bottom, top, first, last, kind]: [f64; 7]) -> WirePath {
    let (top, last) = (if top == 0.0 { bottom } else { top }, if last == 0.0 { first } else { last });
    let helix = Helix { height, ..Helix::new(bottom, turns, 0.0) }.end_radius(top).logarithmic(kind == 0.0);
    let point = |at: f64| helix.point(at / count as f64);
    chain(count, point, |at| first * (last / first).powf(at / (count as f64 - 1.0).max(1.0)))
}
