//! Evaluates one cluster's multipole expansion, by recurrences for the spherical Hankel functions q and the associated
//! Legendre functions Q. Twin of `shaders/multipole.wgsl`; `amplitudes/multipole/mod.rs` has the formula.

use super::lanes::{Field, Lanes, Phasor, stage};
use super::rays::{attenuate, trace_rays};
use super::strip::{Rays, Strip, VectorPlanes, field, phasor, set_field};
use crate::fields::amplitudes::Anchored;
use crate::fields::amplitudes::multipole::{Coefficients, HARMONIC_FLOATS, MOST_DEGREE, STEP_FLOATS, harmonics};
use crate::fields::geometry::Block;
use crate::fields::targets::Evaluation;
use fearless_simd::Simd;

/// For each degree l and each order m < l, the two factors of the recurrence for Q from l - 1 to l.
static LEGENDRE_RECURRENCE: [[f32; 2]; harmonics(MOST_DEGREE - 1)] = {
    let (mut steps, mut l, mut m) = ([[0.0; 2]; harmonics(MOST_DEGREE - 1)], 1, 0);
    while l <= MOST_DEGREE {
        steps[l * (l - 1) / 2 + m] = [(2 * l - 1) as f32 / (l + m) as f32, (l - m - 1) as f32 / (l + m) as f32];
        (l, m) = if m + 1 == l { (l + 1, 0) } else { (l, m + 1) };
    }
    steps
};

/// A multipole expansion whose centre is anchored to one block.
#[derive(Clone, Copy)]
pub struct AnchoredExpansion<'a> {
    pub centre: Anchored,
    pub degree: usize,
    pub coefficients: Coefficients<'a>,
}

/// The state of one order's recurrence, carried from degree to degree.
#[derive(Clone, Copy)]
struct OrderState<S: Simd> {
    /// (x + iy)^m.
    power: Phasor<S>,
    /// Q, and in `change` its last increment. Near the pole, a recurrence on the increment keeps digits that z itself
    /// lacks.
    legendre: Lanes<S>,
    change: Lanes<S>,
    /// `power` times Q.
    harmonic: Phasor<S>,
}

/// Adds a multipole expansion to the sums of a strip.
pub fn add<S: Simd>(
    simd: S,
    evaluation: &Evaluation<'_>,
    block: &Block,
    expansion: &AnchoredExpansion<'_>,
    strip: &mut Strip,
    count: usize,
) {
    stage!(simd, {
        let Strip { points, rays, sums, .. } = strip;
        trace_rays(simd, (&evaluation.wave, block), &expansion.centre, points, rays, count);
        attenuate(simd, (&evaluation.wave, block), rays, count);
        let zero = Lanes::splat(simd, 0.0);
        let blank = zero.phasor([0.0; 2]);
        let mut orders = [OrderState { power: blank, legendre: zero, change: zero, harmonic: blank }; MOST_DEGREE + 1];
        for at in (0..count).step_by(Lanes::<S>::LEN) {
            add_lanes(simd, evaluation.needs, expansion, rays, &mut orders, sums, at);
        }
    })
}

#[inline(always)]
fn add_lanes<S: Simd>(
    simd: S,
    needs: [bool; 3],
    expansion: &AnchoredExpansion<'_>,
    rays: &Rays,
    orders: &mut [OrderState<S>; MOST_DEGREE + 1],
    sums: &mut [VectorPlanes; 3],
    at: usize,
) {
    let [first_factor, second_factor, radius] = expansion.centre.moment_re;
    let [x, y, z] = [rays.direction[0].get(simd, at), rays.direction[1].get(simd, at), rays.direction[2].get(simd, at)];
    let (one, inverse_distance, wave) =
        (x.of(1.0), rays.inverse_distance.get(simd, at), phasor(simd, &rays.wave, 0, at));
    // A direction below the equator is reversed, which changes the sign of the odd degrees.
    let sign = z.if_below(0.0, -one, one);
    let (across, from_pole) = (Phasor { re: x * sign, im: y * sign }, y.mul_add(y, x * x) / (one + z.abs()));
    let ratio = inverse_distance * sign * one.of(radius);
    let (mut radial, mut before) = (wave, wave.times_j().scaled(-sign));

    let stride = HARMONIC_FLOATS * expansion.coefficients.vectors;
    let (mut totals, mut rest) = ([[one.phasor([0.0; 2]); 3]; 3], expansion.coefficients.floats);
    for l in 0..=expansion.degree {
        let power = if l == 0 { one.phasor([1.0, 0.0]) } else { orders[l - 1].power.times(across) };
        orders[l] = OrderState { power, legendre: one, change: one.of(0.0), harmonic: power };
        for (order, [of_value, of_change]) in
            orders[..l].iter_mut().zip(&LEGENDRE_RECURRENCE[l * l.saturating_sub(1) / 2..])
        {
            order.change = (order.legendre * from_pole).mul_add(one.of(-of_value), order.change * one.of(*of_change));
            order.legendre = order.legendre + order.change;
            order.harmonic = order.power.scaled(order.legendre);
        }
        let (step, coefficients);
        (step, rest) = rest.split_at(STEP_FLOATS);
        (coefficients, rest) = rest.split_at((l + 1) * stride);
        for (vector, total) in totals.iter_mut().enumerate() {
            if !needs[vector] {
                continue;
            }
            let of_degree = sum_over_orders(&orders[..=l], &coefficients[vector * HARMONIC_FLOATS..], stride);
            for a in 0..3 {
                total[a] = of_degree[a].times_add(radial, total[a]);
            }
        }
        let growth = one.phasor([step[0], step[1]]).scaled(ratio);
        (radial, before) = (radial.times_add(growth, before.scaled(one.of(-step[2]))), radial);
    }

    let size = inverse_distance * one.of(second_factor);
    for vector in 0..3 {
        if needs[vector] {
            let mut sum = field(simd, &sums[vector], at);
            for a in 0..3 {
                sum[a] = totals[vector][a].scaled(one.of(first_factor)).scaled_add(size, sum[a]);
            }
            set_field(&mut sums[vector], at, sum);
        }
    }
}

/// One vector's sum over the orders of one degree.
#[inline(always)]
fn sum_over_orders<S: Simd>(orders: &[OrderState<S>], coefficients: &[f32], stride: usize) -> Field<S> {
    let any = orders[0].legendre;
    let mut sum = [any.phasor([0.0; 2]); 3];
    for (m, OrderState { harmonic, .. }) in orders.iter().enumerate() {
        let floats = &coefficients[m * stride..][..HARMONIC_FLOATS];
        for a in 0..3 {
            sum[a] = any.phasor([floats[2 * a], floats[2 * a + 1]]).scaled_add(harmonic.re, sum[a]);
        }
        for a in 0..3 {
            sum[a] = any.phasor([floats[2 * a + 6], floats[2 * a + 7]]).scaled_add(harmonic.im, sum[a]);
        }
    }
    sum
}
