//! Recognises pairs of elements that differ only by a shift and a turn about the vertical, and so have the same integrals.
//! Most near pairs of a straight wire, a grid or a fan of radials repeat in this way.

use super::quadrature::Line;
use crate::physics::vector::{Real3, length, subtract};

/// Pairs count as congruent if their coordinates agree to about this fraction of the pair's finest detail. The quadrature
/// of a pair is no more accurate than that.
const TOLERANCE: f64 = 1e-4;

/// A pair of elements in axes of its own, rounded. Congruent pairs have equal keys, unless rounding happens to part them.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct CongruenceKey {
    coordinates: [i64; 9],
    height: i64,
    radii: [u64; 2],
    /// The coordinates are in units of 2 to this power, in m.
    exponent: i32,
    are_buried: [bool; 2],
}

impl CongruenceKey {
    /// The two elements are `gap` apart, in m. Their height is part of the key only if `has_ground`.
    pub fn new(test: &Line, source: &Line, gap: f64, has_ground: bool) -> Self {
        let detail = gap.max(test.radius.min(source.radius)).min(2.0 * length(test.half).min(length(source.half)));
        let exponent = (TOLERANCE * detail).log2().floor();
        let (per_unit, apart) = ((-exponent).exp2(), subtract(source.centre, test.centre));
        // The pair is turned so that the first of its three vectors that is not nearly vertical lies over the x axis.
        let across = |[x, y, _]: Real3| (x * x + y * y).sqrt();
        let leading = [test.half, source.half, apart].into_iter().find(|&vector| across(vector) > 0.1 * length(vector));
        let (cos, sin) = leading.map_or((1.0, 0.0), |vector| (vector[0] / across(vector), vector[1] / across(vector)));
        let [[a, b, c], [d, e, f], [g, h, i]] =
            [test.half, source.half, apart].map(|[x, y, z]| [x * cos + y * sin, y * cos - x * sin, z]);
        let height = if has_ground { test.centre[2] } else { 0.0 };
        Self {
            coordinates: [a, b, c, d, e, f, g, h, i].map(|coordinate| (coordinate * per_unit).round() as i64),
            height: (height * per_unit).round() as i64,
            radii: [test.radius, source.radius].map(f64::to_bits),
            exponent: exponent as i32,
            are_buried: [test.is_buried, source.is_buried],
        }
    }
}
