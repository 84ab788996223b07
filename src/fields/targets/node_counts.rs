//! The numbers of nodes that keep Chebyshev interpolation and directional interpolation within the accuracy contract,
//! from the error bound for functions that are analytic in a Bernstein ellipse.

use super::points::BoxSide;
use crate::fields::amplitudes::Wave;
use crate::fields::geometry::{Bounds, MOST_NODES};
use crate::parallel::locked;
use crate::physics::vector::{Real3, add, dot, length, subtract};
use std::array::from_fn;
use std::collections::HashMap;
use std::f64::consts::LN_2;
use std::sync::Mutex;

/// The sources of a box are sorted into this many distance ranges, and each counts as lying at its range's inner edge.
pub const DISTANCE_RANGES: usize = 14;
/// The error bound allowed to one axis of one level, as a fraction of the local scale. The bound is some 50 times the
/// true error of the worst dipole, so interpolation adds less error than rounding does.
const TOLERANCE: f64 = 5e-5;
/// The error bound for a wire's quadrature nodes. It is looser because they lie along a line, whose field is smoother
/// than that of any one node.
const QUADRATURE_TOLERANCE: f64 = 3e-4;
/// The most that the field may decay across a box, in nepers, so that rounding at a node where it is strong does not
/// swamp a point where it is weak.
const MOST_DECAY: f64 = 3.0;

/// The distance ranges around a box of one size, and the Chebyshev nodes that the sources in and beyond each range
/// need.
#[derive(Clone, Copy)]
pub struct DistanceRanges {
    /// The inner edge of each range: its distance from the box in m, rising.
    pub gaps: [f64; DISTANCE_RANGES],
    /// The number of nodes along each axis, for each range. None where no number is accurate enough.
    pub counts: [Option<[usize; 3]>; DISTANCE_RANGES],
}

/// How fast a real ground makes the field vary in a box, rounded up to steps so that many boxes share their node
/// counts.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct GroundVariation {
    /// The wavenumber along each axis, in quarter octaves above the medium's.
    steps: [u16; 3],
    /// The rate at which the field decays away from the surface, if it does, in nepers a metre on the same scale of
    /// steps.
    decay: Option<i16>,
    is_below: bool,
}

impl GroundVariation {
    /// `wavenumbers` and `decay` are in units of the medium's wavenumber.
    pub fn new(wavenumbers: Real3, decay: f64, is_below: bool) -> Self {
        let steps = |ratio: f64| (4.0 * ratio.log2()).ceil();
        Self {
            steps: wavenumbers.map(|ratio| steps(ratio) as u16),
            decay: (decay > 0.0).then(|| steps(decay) as i16),
            is_below,
        }
    }
}

type SidesKey = [[u64; 3]; 3];

/// A cache of [`DistanceRanges`], keyed by the box's sides and the ground's effect.
pub struct NodeCounts {
    known: Mutex<HashMap<(SidesKey, GroundVariation), DistanceRanges>>,
    has_dipoles: bool,
}

impl NodeCounts {
    /// Without dipoles the only sources are the quadrature nodes of wires, whose fields are less steep.
    pub fn new(has_dipoles: bool) -> Self {
        Self { known: Mutex::default(), has_dipoles }
    }

    pub fn distance_ranges(&self, mut sides: [BoxSide; 3], wave: &Wave, ground: GroundVariation) -> DistanceRanges {
        // Arcs come in every length, so their lengths are rounded up to let boxes share an entry.
        for side in sides.iter_mut().filter(|side| side.half_angle > 0.0) {
            side.half_length = f64::from_bits(side.half_length.to_bits().next_multiple_of(1 << 48));
        }
        let key = sides.map(|side| [side.points as u64, side.half_length.to_bits(), side.half_angle.to_bits()]);
        let is_steep = self.has_dipoles || ground.is_below;
        *locked(&self.known).entry((key, ground)).or_insert_with(|| DistanceRanges::new(sides, wave, is_steep, ground))
    }
}

/// The number of nodes along each side of a box, for a directional interpolant of the sources within `around`. None if
/// no number is accurate enough, or if the total would clearly exceed `limit`.
///
/// Once the carrier phase is divided out, the remaining phase changes along a line at a rate set by the difference
/// between the direction n from a source and the direction from the sources' centre. Moving a source by h along axis b
/// turns n by h (δ_ab - n_a n_b) / r along axis a.
pub fn directional_counts(
    sides: &[BoxSide; 3],
    bounds: &Bounds,
    around: &Bounds,
    wave: &Wave,
    limit: f64,
) -> Option<[usize; 3]> {
    let gap = bounds.squared_gap_to(around).sqrt();
    if gap < 0.5 * bounds.radius() || 2.0 * bounds.radius() * wave.halvings_per_metre * LN_2 > MOST_DECAY {
        return None;
    }
    let (apart, spread) = (subtract(bounds.centre, around.centre), add(bounds.half_widths, around.half_widths));
    let [least, most] = [-1.0, 1.0].map(|side| from_fn(|a| (apart[a].abs() + side * spread[a]).max(0.0).powi(2)));
    let others = |squares: Real3, a: usize| squares[(a + 1) % 3] + squares[(a + 2) % 3];
    let cosine = |a: usize| (most[a] / (most[a] + others(least, a))).sqrt();
    let turning = |a: usize, b: usize| match a == b {
        true => others(most, a) / (others(most, a) + least[a]),
        false => (cosine(a) * cosine(b)).min(0.5),
    };
    let shifts: Real3 = from_fn(|a| {
        if sides[a].is_aligned { dot(around.half_widths, from_fn(|b| turning(a, b))) } else { around.radius() }
    });
    // Off the real axis the points come nearer, and so the directions differ more.
    let wavenumber = |a: usize, distance: f64| wave.wavenumber * (shifts[a] / distance).min(2.0);
    // A side needs a node for each radian of its half length, and a few more. This estimate comes first because the
    // full bound is slow to find.
    let fewest: Real3 = from_fn(|a| (wavenumber(a, gap) * sides[a].half_length + 5.0).min(sides[a].points as f64));
    if fewest.iter().product::<f64>() > limit || fewest.iter().any(|&count| count > MOST_NODES as f64) {
        return None;
    }
    let along = |a: usize| nodes_on_side(sides[a], gap, wave, |nearest| wavenumber(a, nearest), true);
    Some([along(0)?, along(1)?, along(2)?])
}

impl DistanceRanges {
    fn new(sides: [BoxSide; 3], wave: &Wave, is_steep: bool, ground: GroundVariation) -> Self {
        let half_widths = sides.map(|side| side.half_length);
        let widest = half_widths.into_iter().fold(0.0, f64::max);
        let gaps = from_fn(|index| 0.75 * widest * 1.25_f64.powf(index as f64 * (1.0 + 0.04 * index as f64)));
        let decay = 2.0 * length(half_widths) * wave.halvings_per_metre * LN_2;
        let times = |steps: f64| wave.wavenumber * (0.25 * steps).exp2();
        let fading = 2.0 * half_widths[2] * ground.decay.map_or(0.0, |steps| times(steps.into()));
        let decay = decay + fading;
        let counts = gaps.map(|gap| {
            let along = |a: usize| nodes_on_side(sides[a], gap, wave, |_| times(ground.steps[a].into()), is_steep);
            (decay <= MOST_DECAY && gap > 0.0).then_some([along(0)?, along(1)?, along(2)?])
        });
        Self { gaps, counts }
    }

    /// The index of the distance range that holds a source at this squared distance from the box. None if it is nearer
    /// than all.
    #[inline]
    pub fn index_of(&self, squared_gap: f64) -> Option<usize> {
        self.gaps.iter().filter(|&&gap| gap * gap <= squared_gap).count().checked_sub(1)
    }
}

/// The number of Chebyshev nodes on a side, for a dipole or else a quadrature node at least `gap` from it; or the
/// side's number of points, if that is smaller. None if the number exceeds [`MOST_NODES`]. `wavenumber` gives the
/// largest wavenumber along the side, at a given distance from the source.
///
/// A function that stays under M inside the Bernstein ellipse ρ is interpolated at n nodes to within
/// 4Mρ^(1-n) / (ρ - 1). This tries ellipses that stop short of the dipole, and takes the best.
/// The bound is Theorem 8.2 of Trefethen, *Approximation Theory and Approximation Practice*, there for nodes of the
/// second kind.
fn nodes_on_side(
    side: BoxSide,
    gap: f64,
    wave: &Wave,
    wavenumber: impl Fn(f64) -> f64,
    is_dipole: bool,
) -> Option<usize> {
    let (half_width, curvature) = (side.half_length, side.half_angle / side.half_length);
    if side.points == 1 || half_width == 0.0 {
        return Some(side.points.min(2));
    }
    let [radiation, induction, statics] = wave.factors.map(|factor| factor.norm_sqr().sqrt());
    let farthest = gap.hypot(2.0 * half_width);
    let decay = 2.0 * half_width * wave.halvings_per_metre * LN_2;
    let size_at = |r: f64| {
        let u = 1.0 / (wave.wavenumber * r);
        u * (radiation + u * (induction + u * if is_dipole { statics } else { 0.0 }))
    };
    let tolerance = if is_dipole { TOLERANCE } else { QUADRATURE_TOLERANCE };
    let for_height = |height: f64| {
        // An imaginary angle moves a point of an arc exponentially far.
        let minor = if curvature > 0.0 { (height * curvature).ln_1p() / curvature } else { height };
        let half_length = (half_width * half_width + minor * minor).sqrt();
        let rho = (half_length + minor) / half_width;
        let nearest = (gap * gap - height * height).sqrt().min(gap + half_width - half_length);
        // Off the real axis the wave grows, the terms come nearer to their pole, and the direction n is longer than 1.
        // A dipole's field holds n twice, and a quadrature node's field once.
        let directions = (gap * gap + height * height) / (nearest * nearest);
        let growth = size_at(nearest) / size_at(farthest) * if is_dipole { directions } else { directions.sqrt() };
        let log_bound = wavenumber(nearest) * height + decay + (4.0 * growth / (rho - 1.0) / tolerance).ln();
        1.0 + log_bound / rho.ln()
    };
    let fewest = [0.03, 0.06, 0.12, 0.2, 0.33, 0.5, 0.7, 0.85, 0.93].map(|part| for_height(part * gap));
    let fewest = fewest.into_iter().fold(f64::MAX, f64::min).ceil() as usize;
    Some(fewest.clamp(2, side.points)).filter(|&count| count <= MOST_NODES)
}
