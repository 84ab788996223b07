//! Adds one anchored dipole to the sums of a strip. Twin of `shaders/dipoles.wgsl`.

use super::lanes::{Lanes, Phasor};
use super::strip::{Points, Rays, Strip, VectorPlanes, phasor, set_phasor};
use crate::physics::Kind;
use crate::solve::emitter::Anchored;
use crate::solve::problem::{A, E, H, Problem};
use fearless_simd::Simd;

/// Needs the points' `offset` and `half_square`, and for a near source their `cells` and `fraction`.
#[inline(always)]
pub fn add<S: Simd>(
    simd: S,
    problem: &Problem<'_>,
    cell: f64,
    source: &Anchored,
    kind: Kind,
    strip: &mut Strip,
    count: usize,
) {
    let Strip { points, rays, sums, .. } = strip;
    if is_near(source) {
        trace::<S, true>(simd, source, points, rays, count);
    } else {
        trace::<S, false>(simd, source, points, rays, count);
    }
    propagate(simd, problem, cell, source, rays, count);

    let [e, h, a] = sums;
    let (own, crossed, wanted) = match kind {
        Kind::Electric => (e, h, (problem.needs[E], problem.needs[H])),
        Kind::Magnetic => (h, e, (problem.needs[H], problem.needs[E])),
    };
    let sign = if kind == Kind::Electric { 1.0 } else { -1.0 };
    let kernel = Kernel { simd, problem, source, rays, count };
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
}

#[inline(always)]
pub fn is_near(source: &Anchored) -> bool {
    source.cells != [0; 3]
}

/// Finds each point's direction and distance.
#[inline(always)]
fn trace<S: Simd, const NEAR: bool>(simd: S, source: &Anchored, points: &Points, rays: &mut Rays, count: usize) {
    let scale = Lanes::splat(simd, source.scale);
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
fn propagate<S: Simd>(simd: S, problem: &Problem<'_>, cell: f64, source: &Anchored, rays: &mut Rays, count: usize) {
    let turns = Lanes::splat(simd, (2.0 * cell * problem.wave.turns_per_metre) as f32);
    for at in (0..count).step_by(Lanes::<S>::LEN) {
        let wave = rays.half_excess.get(simd, at).mul_add(turns, turns.of(source.lag)).lagging();
        set_phasor(&mut rays.wave, 0, at, wave);
    }
    if problem.wave.halvings_per_metre > 0.0 {
        let doublings = turns.of((-2.0 * cell * problem.wave.halvings_per_metre) as f32);
        for at in (0..count).step_by(Lanes::<S>::LEN) {
            let wave = phasor(simd, &rays.wave, 0, at).scaled((rays.half_excess.get(simd, at) * doublings).exp2());
            set_phasor(&mut rays.wave, 0, at, wave);
        }
    }
}

struct Kernel<'a, S: Simd> {
    simd: S,
    problem: &'a Problem<'a>,
    source: &'a Anchored,
    rays: &'a Rays,
    count: usize,
}

impl<S: Simd> Kernel<'_, S> {
    /// Adds to the field that has three terms (a current's E), and `sign` times the other to `crossed`.
    /// A `LINEAR` moment has no imaginary part, which halves the work.
    #[inline(always)]
    fn fields<const PLAIN: bool, const LINEAR: bool, const OWN: bool, const CROSSED: bool>(
        &self,
        own: &mut VectorPlanes,
        crossed: &mut VectorPlanes,
        sign: f32,
    ) {
        let Self { simd, rays, .. } = *self;
        let kappa = Lanes::splat(simd, self.source.kappa);
        let (m, signed) = (self.moment(1.0), self.moment(sign));
        let [first, second, third] = self.problem.wave.factors;
        let factors = [Phasor::splat(simd, first), Phasor::splat(simd, second), Phasor::splat(simd, third)];

        for at in (0..self.count).step_by(Lanes::<S>::LEN) {
            let (w, wave) = (rays.nearness.get(simd, at), phasor(simd, &rays.wave, 0, at));
            let n = [rays.direction[0].get(simd, at), rays.direction[1].get(simd, at), rays.direction[2].get(simd, at)];
            let kappa_w = kappa * w;
            let sizes = [kappa_w * kappa, kappa_w * w, w * w * w];
            let (radiation, two_terms, three_terms);
            if PLAIN {
                radiation = wave.scaled(sizes[0]).times_j();
                two_terms = wave.scaled_add(sizes[1], radiation);
                three_terms = wave.times_j().scaled_add(-sizes[2], two_terms);
            } else {
                radiation = wave.times(factors[0].scaled(sizes[0]));
                two_terms = wave.scaled_add(factors[1].re * sizes[1], radiation);
                three_terms = wave.times_add(factors[2].scaled(sizes[2]), two_terms);
            }

            if OWN {
                // The part along n is 3 (three_terms - ⅔ radiation) (n·m) n.
                let along = radiation.scaled_add(w.of(-2.0 / 3.0), three_terms).scaled(w.of(3.0));
                let along =
                    product::<S, LINEAR>(along, m[2].scaled_add(n[2], m[1].scaled_add(n[1], m[0].scaled(n[0]))));
                for a in 0..3 {
                    let sum = along.scaled_add(n[a], phasor(simd, own, a, at));
                    set_phasor(own, a, at, product_add::<S, LINEAR>(three_terms.negated(), m[a], sum));
                }
            }
            if CROSSED {
                for a in 0..3 {
                    let (b, c) = ((a + 1) % 3, (a + 2) % 3);
                    let cross = signed[c].scaled_add(-n[b], signed[b].scaled(n[c]));
                    let sum = product_add::<S, LINEAR>(two_terms, cross, phasor(simd, crossed, a, at));
                    set_phasor(crossed, a, at, sum);
                }
            }
        }
    }

    /// A current's jωA is its moment times the radiation term.
    #[inline(always)]
    fn potential(&self, sums: &mut VectorPlanes) {
        let Self { simd, rays, .. } = *self;
        let (kappa, m) = (Lanes::splat(simd, self.source.kappa), self.moment(1.0));
        let factor = Phasor::splat(simd, self.problem.wave.factors[0]);
        for at in (0..self.count).step_by(Lanes::<S>::LEN) {
            let radiation =
                phasor(simd, &rays.wave, 0, at).times(factor.scaled(kappa * rays.nearness.get(simd, at) * kappa));
            for (a, m) in m.into_iter().enumerate() {
                let sum = radiation.times_add(m, phasor(simd, sums, a, at));
                set_phasor(sums, a, at, sum);
            }
        }
    }

    #[inline(always)]
    fn moment(&self, sign: f32) -> [Phasor<S>; 3] {
        let zero = Lanes::splat(self.simd, 0.0);
        let mut moment = [Phasor { re: zero, im: zero }; 3];
        for (a, m) in moment.iter_mut().enumerate() {
            *m = Phasor { re: zero.of(sign * self.source.moment_re[a]), im: zero.of(sign * self.source.moment_im[a]) };
        }
        moment
    }
}

#[inline(always)]
fn product<S: Simd, const REAL: bool>(a: Phasor<S>, b: Phasor<S>) -> Phasor<S> {
    if REAL { a.scaled(b.re) } else { a.times(b) }
}

#[inline(always)]
fn product_add<S: Simd, const REAL: bool>(a: Phasor<S>, b: Phasor<S>, sum: Phasor<S>) -> Phasor<S> {
    if REAL { a.scaled_add(b.re, sum) } else { a.times_add(b, sum) }
}
