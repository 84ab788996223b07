//! The fields of wires' quadrature nodes and segments, and the detection of points with cancellation. Twin of
//! `shaders/segments.wgsl`; `amplitudes/extended/anchoring.rs` has the formulas.
//!
//! A segment runs from x = -1 to 1, and a point lies at z along it and ρ from its axis. The segment's integrals are
//! taken by four-point Gauss-Legendre quadrature. Near the segment that rule fails for the singular parts 1/R and 1/R³,
//! so they are subtracted and given product-integration weights: the exact integrals of each node's Lagrange
//! polynomial. What is left of the integrands is smooth.

use super::dipoles::{add_crossed, add_multiple, moment, terms};
use super::lanes::{Field, Lanes, Phasor, stage};
use super::rays::{attenuate, trace_rays};
use super::strip::{Strip, field, phasor, set_field};
use crate::fields::amplitudes::extended::AnchoredSegment;
use crate::fields::amplitudes::{A, Anchored, E, H};
use crate::fields::geometry::Block;
use crate::fields::targets::Evaluation;

use fearless_simd::Simd;
use std::f32::consts::{LOG2_E, TAU};

/// The four-point Gauss-Legendre rule has its nodes at plus and minus these two values.
const INNER_NODE: f32 = 0.339_981_04;
const OUTER_NODE: f32 = 0.861_136_3;
const INNER_WEIGHT: f32 = 0.652_145_15;
const OUTER_WEIGHT: f32 = 0.347_854_85;
const NODES: [f32; 4] = [-OUTER_NODE, -INNER_NODE, INNER_NODE, OUTER_NODE];
const WEIGHTS: [f32; 4] = [OUTER_WEIGHT, INNER_WEIGHT, INNER_WEIGHT, OUTER_WEIGHT];
/// From this squared distance to a segment's middle, the Gauss-Legendre rule alone is enough.
const FAR_SQUARED: f32 = 25.0;
/// The least squared distance to a node. Nearer than that, rounding would swamp the smooth part of the integrand, so
/// that part is evaluated at this distance instead.
const NODE_CLEARANCE: f32 = 0.0025;
/// The least ρ². Points nearer to the axis are marked as having cancellation anyway, and this keeps their values
/// finite.
const AXIS_CLEARANCE: f32 = 1e-10;

/// Adds a wire's quadrature node to the sums of a strip.
pub fn add_quadrature_node<S: Simd>(
    simd: S,
    evaluation: &Evaluation<'_>,
    block: &Block,
    quadrature_node: &Anchored,
    strip: &mut Strip,
    count: usize,
) {
    stage!(simd, {
        let Strip { points, rays, .. } = strip;
        trace_rays(simd, (&evaluation.wave, block), quadrature_node, points, rays, count);
        attenuate(simd, (&evaluation.wave, block), rays, count);
        match evaluation.wave.plain {
            true => quadrature_node_fields::<S, true>(simd, evaluation, quadrature_node, strip, count),
            false => quadrature_node_fields::<S, false>(simd, evaluation, quadrature_node, strip, count),
        }
    })
}

#[inline(always)]
fn quadrature_node_fields<S: Simd, const PLAIN: bool>(
    simd: S,
    evaluation: &Evaluation<'_>,
    quadrature_node: &Anchored,
    strip: &mut Strip,
    count: usize,
) {
    let (Strip { rays, sums, .. }, factors, needs) = (strip, evaluation.wave.factors_f32(), evaluation.needs);
    let m = moment(simd, quadrature_node, 1.0);
    let charge = Phasor { re: m[0].im, im: m[1].im };
    for at in (0..count).step_by(Lanes::<S>::LEN) {
        let terms = terms::<S, PLAIN>(
            phasor(simd, &rays.wave, 0, at),
            rays.inverse_distance.get(simd, at),
            quadrature_node.kappa,
            &factors,
        );
        let n = [rays.direction[0].get(simd, at), rays.direction[1].get(simd, at), rays.direction[2].get(simd, at)];
        if needs[E] {
            let e = add_along(terms.two.times(charge), n, field(simd, &sums[E], at));
            set_field(&mut sums[E], at, add_multiple::<S, true>(terms.radiation.negated(), m, e));
        }
        if needs[H] {
            let h = add_crossed::<S, true>(terms.two, m, n, field(simd, &sums[H], at));
            set_field(&mut sums[H], at, h);
        }
        if needs[A] {
            let a = add_multiple::<S, true>(terms.radiation, m, field(simd, &sums[A], at));
            set_field(&mut sums[A], at, a);
        }
    }
}

#[inline(always)]
fn add_along<S: Simd>(size: Phasor<S>, direction: [Lanes<S>; 3], sum: Field<S>) -> Field<S> {
    [
        size.scaled_add(direction[0], sum[0]),
        size.scaled_add(direction[1], sum[1]),
        size.scaled_add(direction[2], sum[2]),
    ]
}

/// Adds a segment to the sums of a strip, and raises the strip's cancellation thresholds. The points' `cells` and
/// `fraction` must be filled.
pub fn add_segment<S: Simd>(
    simd: S,
    evaluation: &Evaluation<'_>,
    segment: &AnchoredSegment,
    strip: &mut Strip,
    count: usize,
) {
    stage!(simd, {
        let (Strip { points, sums, thresholds, .. }, needs) = (strip, evaluation.needs);
        let gamma = evaluation.wave.factors_f32()[0].map(|part| part * segment.kappa);
        let one = Lanes::<S>::splat(simd, 1.0);
        let along = [one.of(segment.direction[0]), one.of(segment.direction[1]), one.of(segment.direction[2])];
        for at in (0..count).step_by(Lanes::<S>::LEN) {
            let mut out = [one; 3];
            for (a, offset) in out.iter_mut().enumerate() {
                let cells = points.cells[a].get(simd, at).integers_minus(segment.cells[a]);
                *offset =
                    (cells + points.fraction[a].get(simd, at)).mul_add(one.of(segment.scale), one.of(segment.rest[a]));
            }
            let z = out[2].mul_add(along[2], out[1].mul_add(along[1], out[0] * along[0]));
            out = [(-z).mul_add(along[0], out[0]), (-z).mul_add(along[1], out[1]), (-z).mul_add(along[2], out[2])];
            let square = out[2].mul_add(out[2], out[1].mul_add(out[1], out[0] * out[0])).max(one.of(AXIS_CLEARANCE));
            let Integrals { potential, around, across, lengthwise } = match z.mul_add(z, square).any_below(FAR_SQUARED)
            {
                true => integrals::<S, true>(segment, gamma, z, square),
                false => integrals::<S, false>(segment, gamma, z, square),
            };

            let potential = potential.times(one.phasor(gamma));
            if needs[E] {
                let axial = Phasor { re: lengthwise.re - potential.re, im: lengthwise.im - potential.im };
                let e = add_along(across, out, add_along(axial, along, field(simd, &sums[E], at)));
                set_field(&mut sums[E], at, e);
            }
            if needs[H] {
                let mut direction = out;
                for (a, direction) in direction.iter_mut().enumerate() {
                    let (b, c) = ((a + 1) % 3, (a + 2) % 3);
                    *direction = along[b].mul_add(out[c], -(along[c] * out[b]));
                }
                let h = add_along(around, direction, field(simd, &sums[H], at));
                set_field(&mut sums[H], at, h);
            }
            if needs[A] {
                let a = add_along(potential, along, field(simd, &sums[A], at));
                set_field(&mut sums[A], at, a);
            }
            for (plane, threshold) in thresholds.iter_mut().zip(segment_thresholds(segment, gamma, z, square)) {
                plane.set(at, plane.get(simd, at).max(threshold));
            }
        }
    })
}

/// The integrals along a segment of I K₁, I K₃, c K₃ and c K₃ (z - x), in that order. I is the current and c the
/// charge. With γ = jk, the kernels are K₁ = exp(-γR) / R and K₃ = (1 + γR) K₁ / R².
struct Integrals<S: Simd> {
    potential: Phasor<S>,
    around: Phasor<S>,
    across: Phasor<S>,
    lengthwise: Phasor<S>,
}

/// A segment's integrals at the points (z, ρ), where `square` is ρ². `NEAR` corrects for the singular parts.
#[inline(always)]
fn integrals<S: Simd, const NEAR: bool>(
    segment: &AnchoredSegment,
    gamma: [f32; 2],
    z: Lanes<S>,
    square: Lanes<S>,
) -> Integrals<S> {
    let (zero, none, [alpha, beta]) = (z.of(0.0), z.phasor([0.0; 2]), gamma);
    let mut sums = Integrals { potential: none, around: none, across: none, lengthwise: none };
    let (exact, from_middle) = (if NEAR { exact_weights(z, square) } else { [[zero; 4]; 3] }, z.mul_add(z, square));
    for node in 0..4 {
        let u = z - z.of(NODES[node]);
        let r_squared = u.mul_add(u, square).max(z.of(NODE_CLEARANCE));
        let w = r_squared.inverse_sqrt();
        let (r, first) = (r_squared * w, w * z.of(WEIGHTS[node]));
        let mut k1 = (r * z.of(beta / TAU)).lagging().scaled(first);
        if alpha != 0.0 {
            k1 = k1.scaled(decay(r, alpha));
        }
        let mut k3 = k1.times(Phasor { re: w + z.of(alpha), im: z.of(beta) }).scaled(w);
        let mut kz = k3.scaled(u);
        if NEAR {
            let third = first * w * w;
            let first = from_middle.if_below(FAR_SQUARED, exact[0][node] - first, zero);
            // The expansion of K₃ in R has a term -γ²/2R, which needs the same correction as K₁.
            let within_k3 = z.phasor([0.5 * (beta * beta - alpha * alpha), -alpha * beta]);
            k1.re = k1.re + first;
            k3.re = k3.re + from_middle.if_below(FAR_SQUARED, exact[1][node] - third, zero);
            kz.re = kz.re + from_middle.if_below(FAR_SQUARED, (-u).mul_add(third, exact[2][node]), zero);
            (k3, kz) = (within_k3.scaled_add(first, k3), within_k3.scaled_add(first * u, kz));
        }
        let current = z.phasor([segment.current[0][node], segment.current[1][node]]);
        let charge = z.phasor([segment.charge[0][node], segment.charge[1][node]]);
        sums = Integrals {
            potential: k1.times_add(current, sums.potential),
            around: k3.times_add(current, sums.around),
            across: k3.times_add(charge, sums.across),
            lengthwise: kz.times_add(charge, sums.lengthwise),
        };
    }
    sums
}

/// exp(-αr).
#[inline(always)]
fn decay<S: Simd>(r: Lanes<S>, alpha: f32) -> Lanes<S> {
    (r * r.of(-alpha * LOG2_E)).max(r.of(-120.0)).exp2()
}

/// The product-integration weights: for each node, the integrals of its Lagrange polynomial times 1/R, 1/R³ and (z -
/// x)/R³. The integrals of the powers of x follow from the first two by parts, in our own arrangement.
#[inline(always)]
fn exact_weights<S: Simd>(z: Lanes<S>, square: Lanes<S>) -> [[Lanes<S>; 4]; 3] {
    let (one, two) = (z.of(1.0), z.of(2.0));
    let (ahead, behind) = (one - z, one + z);
    let squares = [ahead.mul_add(ahead, square), behind.mul_add(behind, square)];
    let inverses = [squares[0].inverse_sqrt(), squares[1].inverse_sqrt()];
    let lengths = [squares[0] * inverses[0], squares[1] * inverses[1]];
    // `detour` is how much longer the path from end to end is through the point, in a form that has no cancellation.
    let (first, second) = (lengths[0] + ahead.abs(), lengths[1] + behind.abs());
    let detour = square * (first + second) / (first * second) + two * (z.abs() - one).max(z.of(0.0));
    let (sum, per_detour) = (detour + two, one / detour);
    let both = one / (sum * (sum + two));
    let (difference, from_middle) = (z.of(-4.0) * z * both * (sum + two), z.mul_add(z, square));

    let p0 = z.of(4.0).mul_add(per_detour, one).ln();
    let p1 = z.mul_add(p0, difference);
    let p2 = (z.of(3.0) * z).mul_add(p1, (-from_middle).mul_add(p0, sum)) * z.of(0.5);
    let p3 = (z.of(5.0) * z).mul_add(p2, (-two * from_middle).mul_add(p1, difference)) * z.of(1.0 / 3.0);
    let (odd, even) = (inverses[0] - inverses[1], inverses[0] + inverses[1]);
    let axial = [odd, even - p0, (-two).mul_add(p1, odd), z.of(-3.0).mul_add(p2, even)];
    let q0 = z.of(4.0) * sum * sum * both * per_detour * inverses[0] * inverses[1];
    let q1 = z.mul_add(q0, -axial[0]);
    let q2 = z.mul_add(q1, -axial[1]);
    [
        lagrange_weights([p0, p1, p2, p3]),
        lagrange_weights([q0, q1, q2, z.mul_add(q2, -axial[2])]),
        lagrange_weights(axial),
    ]
}

/// Converts the integrals of 1, x, x² and x³ to those of the four nodes' Lagrange polynomials.
#[inline(always)]
fn lagrange_weights<S: Simd>([m0, m1, m2, m3]: [Lanes<S>; 4]) -> [Lanes<S>; 4] {
    const SHARE: f32 = 0.5 / (OUTER_NODE * OUTER_NODE - INNER_NODE * INNER_NODE);
    let (inner, outer) = (m0.of(-INNER_NODE * INNER_NODE), m0.of(-OUTER_NODE * OUTER_NODE));
    let even = [inner.mul_add(m0, m2) * m0.of(SHARE), outer.mul_add(m0, m2) * m0.of(-SHARE)];
    let odd = [inner.mul_add(m1, m3) * m0.of(SHARE / OUTER_NODE), outer.mul_add(m1, m3) * m0.of(-SHARE / INNER_NODE)];
    [even[0] - odd[0], even[1] - odd[1], even[1] + odd[1], even[0] + odd[0]]
}

/// The segment's contribution to the cancellation thresholds of E, ηH and jωA. Close to the segment, the larger error
/// is the rounding of the point's position.
#[inline(always)]
fn segment_thresholds<S: Simd>(
    segment: &AnchoredSegment,
    gamma: [f32; 2],
    z: Lanes<S>,
    square: Lanes<S>,
) -> [Lanes<S>; 3] {
    let beyond = (z.abs() - z.of(1.0)).max(z.of(0.0));
    let gap_squared = beyond.mul_add(beyond, square);
    let w = gap_squared.inverse_sqrt();
    let mut size = z.of(4.0) * w.min(z.of(1.0));
    if gamma[0] != 0.0 {
        size = size * decay(gap_squared * w, gamma[0]);
    }
    let two_terms = size * (w + z.of(segment.kappa)) * w.mul_add(z.of(0.2), z.of(1.0));
    let potential = size * z.of(segment.kappa * segment.current_threshold);
    [
        two_terms.mul_add(z.of(segment.charge_threshold), potential),
        two_terms * z.of(segment.current_threshold),
        potential,
    ]
}

/// Appends to `cancelling` the indices of a strip's points with cancellation: those where a sum is below its threshold.
/// The strip's first point has the index `first`.
pub fn find_cancellation<S: Simd>(
    simd: S,
    evaluation: &Evaluation<'_>,
    strip: &Strip,
    first: usize,
    count: usize,
    cancelling: &mut Vec<usize>,
) {
    stage!(simd, {
        for at in (0..count).step_by(Lanes::<S>::LEN) {
            let mut margin = Lanes::<S>::splat(simd, 0.0);
            for vector in evaluation.vectors() {
                let mut largest = margin.of(0.0);
                for plane in &strip.sums[vector] {
                    largest = largest.max(plane.get(simd, at).abs());
                }
                margin = margin.min(largest - strip.thresholds[vector].get(simd, at));
            }
            if margin.any_below(0.0) {
                let mut margins = [0.0; super::lanes::MOST_LANES];
                margin.store(&mut margins, 0);
                cancelling.extend((at..count).zip(margins).filter(|point| point.1 < 0.0).map(|point| first + point.0));
            }
        }
    })
}
