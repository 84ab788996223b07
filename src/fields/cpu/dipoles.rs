//! The field of one anchored dipole. Twin of `shaders/dipoles.wgsl`; `emitter.rs` has the formulas.

use super::lanes::{Field, Lanes, Phasor, stage};
use super::strip::{Points, Rays, Strip, VectorPlanes, field, phasor, set_field, set_phasor};
use crate::fields::conversion::{A, E, H};
use crate::fields::emitter::{Anchored, Wave};
use crate::fields::problem::Problem;
use crate::physics::Kind;
use fearless_simd::Simd;

/// The wave times one, two and three of the terms.
#[derive(Clone, Copy)]
pub struct Terms<S: Simd> {
    pub radiation: Phasor<S>,
    pub two: Phasor<S>,
    pub three: Phasor<S>,
}

/// `nearness` is L/r. The wave's `factors` are not needed if it is `PLAIN`.
#[inline(always)]
pub fn terms<S: Simd, const PLAIN: bool>(
    wave: Phasor<S>,
    nearness: Lanes<S>,
    kappa: f32,
    factors: &[[f32; 2]; 3],
) -> Terms<S> {
    let (w, kappa) = (nearness, nearness.of(kappa));
    let square = w * w;
    let sizes = [kappa * kappa * w, kappa * square, square * w];
    if PLAIN {
        let radiation = wave.scaled(sizes[0]).times_j();
        let two = wave.scaled_add(sizes[1], radiation);
        return Terms { radiation, two, three: wave.times_j().scaled_add(-sizes[2], two) };
    }
    let radiation = wave.times(w.phasor(factors[0]).scaled(sizes[0]));
    let two = wave.scaled_add(w.of(factors[1][0]) * sizes[1], radiation);
    Terms { radiation, two, three: wave.times_add(w.phasor(factors[2]).scaled(sizes[2]), two) }
}

#[inline(always)]
pub fn moment<S: Simd>(simd: S, source: &Anchored, sign: f32) -> Field<S> {
    let (any, [a, b, c], [d, e, f]) = (Lanes::<S>::splat(simd, 0.0), source.moment_re, source.moment_im);
    [any.phasor([sign * a, sign * d]), any.phasor([sign * b, sign * e]), any.phasor([sign * c, sign * f])]
}

/// A `LINEAR` moment has no imaginary part, which halves the work, here and below.
#[inline(always)]
pub fn add_multiple<S: Simd, const LINEAR: bool>(factor: Phasor<S>, m: Field<S>, mut sum: Field<S>) -> Field<S> {
    for a in 0..3 {
        sum[a] = if LINEAR { factor.scaled_add(m[a].re, sum[a]) } else { factor.times_add(m[a], sum[a]) };
    }
    sum
}

/// Adds the field that has three terms: a current's E, or a loop's ηH.
#[inline(always)]
pub fn add_own<S: Simd, const LINEAR: bool>(
    terms: Terms<S>,
    m: Field<S>,
    n: [Lanes<S>; 3],
    mut sum: Field<S>,
) -> Field<S> {
    // The part along n is (3 three - 2 radiation) (n·m) n. Some CPUs subtract beside their multipliers.
    let near = Phasor { re: terms.three.re - terms.radiation.re, im: terms.three.im - terms.radiation.im };
    let factor = near.scaled_add(n[0].of(2.0), terms.three);
    let projection = m[2].scaled_add(n[2], m[1].scaled_add(n[1], m[0].scaled(n[0])));
    let along = if LINEAR { factor.scaled(projection.re) } else { factor.times(projection) };
    for a in 0..3 {
        sum[a] = along.scaled_add(n[a], sum[a]);
    }
    add_multiple::<S, LINEAR>(terms.three.negated(), m, sum)
}

/// Adds `factor` times m × n.
#[inline(always)]
pub fn add_crossed<S: Simd, const LINEAR: bool>(
    factor: Phasor<S>,
    m: Field<S>,
    n: [Lanes<S>; 3],
    sum: Field<S>,
) -> Field<S> {
    let mut cross = m;
    for (a, cross) in cross.iter_mut().enumerate() {
        let (b, c) = ((a + 1) % 3, (a + 2) % 3);
        *cross = m[c].scaled_add(-n[b], m[b].scaled(n[c]));
    }
    add_multiple::<S, LINEAR>(factor, cross, sum)
}

#[inline(always)]
pub fn is_near(source: &Anchored) -> bool {
    source.cells != [0; 3]
}

/// Adds a source to the sums of a strip, in loops short enough to stay in registers.
/// Needs the points' `offset` and `half_square`, and for a near source their `cells` and `fraction`.
pub fn add<S: Simd>(
    simd: S,
    problem: &Problem<'_>,
    cell: f64,
    source: &Anchored,
    kind: Kind,
    strip: &mut Strip,
    count: usize,
) {
    stage!(simd, {
        let Strip { points, rays, sums, .. } = strip;
        if is_near(source) {
            trace::<S, true>(simd, source, points, rays, count);
        } else {
            trace::<S, false>(simd, source, points, rays, count);
        }
        propagate(simd, &problem.wave, cell, source, rays, count);

        let [e, h, a] = sums;
        let (own, crossed, wanted, sign) = match kind {
            Kind::Electric => (e, h, (problem.needs[E], problem.needs[H]), 1.0),
            Kind::Magnetic => (h, e, (problem.needs[H], problem.needs[E]), -1.0),
        };
        let kernel = Kernel { simd, factors: problem.wave.narrow_factors(), source, rays, count };
        macro_rules! specialised {
            ($($plain:literal $linear:literal $own:literal $crossed:literal),+) => {
                match (problem.wave.plain, source.moment_im == [0.0; 3], wanted) {
                    $(($plain, $linear, ($own, $crossed)) => kernel.fields::<$plain, $linear, $own, $crossed>(own, crossed, sign),)+
                    (_, _, (false, false)) => {}
                    _ => kernel.fields::<false, false, true, true>(own, crossed, sign),
                }
            };
        }
        specialised!(
            true true true true, true true true false, true true false true,
            true false true true, true false true false, true false false true,
            false true true true, false true true false
        );
        if problem.needs[A] {
            match kind {
                Kind::Electric => kernel.potential(a),
                Kind::Magnetic => kernel.fields::<false, false, false, true>(own, a, 1.0),
            }
        }
    })
}

/// Finds each point's direction and distance.
#[inline(always)]
pub fn trace<S: Simd, const NEAR: bool>(simd: S, source: &Anchored, points: &Points, rays: &mut Rays, count: usize) {
    let scale = Lanes::<S>::splat(simd, source.scale);
    for at in (0..count).step_by(Lanes::<S>::LEN) {
        let mut ray = [scale; 3];
        // r - R = (r² - R²) / (r + R), whose numerator is formed here without cancellation.
        let mut numerator = -scale * points.half_square.get(simd, at);
        for (a, ray) in ray.iter_mut().enumerate() {
            let offset = points.offset[a].get(simd, at);
            let from_cells = match NEAR {
                true => {
                    points.cells[a].get(simd, at).integers_minus(source.cells[a]) + points.fraction[a].get(simd, at)
                }
                false => offset,
            };
            *ray = from_cells.mul_add(scale, scale.of(source.rest[a]));
            numerator = offset.mul_add(*ray, numerator);
        }
        let [x, y, z] = ray;
        let square = z.mul_add(z, y.mul_add(y, x * x));
        let nearness = square.inverse_sqrt();
        rays.half_excess.set(at, numerator / square.mul_add(nearness, scale.of(source.reach)));
        rays.nearness.set(at, nearness);
        for (direction, ray) in rays.direction.iter_mut().zip(ray) {
            direction.set(at, ray * nearness);
        }
    }
}

/// Finds the phase, and the decay from the anchor.
#[inline(always)]
pub fn propagate<S: Simd>(simd: S, wave: &Wave, cell: f64, source: &Anchored, rays: &mut Rays, count: usize) {
    let (turns, doublings) = wave.over_two_cells(cell);
    let turns = Lanes::splat(simd, turns);
    for at in (0..count).step_by(Lanes::<S>::LEN) {
        let wave = rays.half_excess.get(simd, at).mul_add(turns, turns.of(source.lag)).lagging();
        set_phasor(&mut rays.wave, 0, at, wave);
    }
    if doublings != 0.0 {
        for at in (0..count).step_by(Lanes::<S>::LEN) {
            let decay = (rays.half_excess.get(simd, at) * turns.of(doublings)).exp2();
            let wave = phasor(simd, &rays.wave, 0, at).scaled(decay);
            set_phasor(&mut rays.wave, 0, at, wave);
        }
    }
}

struct Kernel<'a, S: Simd> {
    simd: S,
    factors: [[f32; 2]; 3],
    source: &'a Anchored,
    rays: &'a Rays,
    count: usize,
}

impl<S: Simd> Kernel<'_, S> {
    /// Adds to the field that has three terms, and `sign` times the other to `crossed`.
    #[inline(always)]
    fn fields<const PLAIN: bool, const LINEAR: bool, const OWN: bool, const CROSSED: bool>(
        &self,
        own: &mut VectorPlanes,
        crossed: &mut VectorPlanes,
        sign: f32,
    ) {
        let Self { simd, rays, source, .. } = *self;
        let (m, signed, kappa) = (moment(simd, source, 1.0), moment(simd, source, sign), source.kappa);
        for at in (0..self.count).step_by(Lanes::<S>::LEN) {
            let terms =
                terms::<S, PLAIN>(phasor(simd, &rays.wave, 0, at), rays.nearness.get(simd, at), kappa, &self.factors);
            let n = [rays.direction[0].get(simd, at), rays.direction[1].get(simd, at), rays.direction[2].get(simd, at)];
            if OWN {
                set_field(own, at, add_own::<S, LINEAR>(terms, m, n, field(simd, own, at)));
            }
            if CROSSED {
                set_field(crossed, at, add_crossed::<S, LINEAR>(terms.two, signed, n, field(simd, crossed, at)));
            }
        }
    }

    /// A current's jωA is its moment times the radiation term.
    #[inline(always)]
    fn potential(&self, sums: &mut VectorPlanes) {
        let Self { simd, rays, source, .. } = *self;
        let (m, kappa) = (moment(simd, source, 1.0), source.kappa);
        for at in (0..self.count).step_by(Lanes::<S>::LEN) {
            let terms =
                terms::<S, false>(phasor(simd, &rays.wave, 0, at), rays.nearness.get(simd, at), kappa, &self.factors);
            set_field(sums, at, add_multiple::<S, false>(terms.radiation, m, field(simd, sums, at)));
        }
    }
}
