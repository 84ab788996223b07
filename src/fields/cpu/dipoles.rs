//! The closed-form field of one anchored Hertzian dipole, for the direct sum. Twin of `shaders/dipoles.wgsl`;
//! `amplitudes/scaled_dipole.rs` has the formulas.

use super::lanes::{Field, Lanes, Phasor, stage};
use super::rays::{attenuate, trace_rays};
use super::strip::{Rays, Strip, VectorPlanes, field, phasor, set_field};
use crate::fields::amplitudes::{A, Anchored, E, H};
use crate::fields::geometry::Block;
use crate::fields::targets::Evaluation;

use crate::physics::Kind;
use fearless_simd::Simd;

/// The wave exp(-jkr) times running sums of the dipole's terms: `radiation` alone, `two` with the induction term added,
/// and `three` with the static term as well.
#[derive(Clone, Copy)]
pub struct WaveTerms<S: Simd> {
    pub radiation: Phasor<S>,
    pub two: Phasor<S>,
    pub three: Phasor<S>,
}

/// The terms at `inverse_distance`, which is L/r. A `PLAIN` wave is lossless and has all three terms, so its `factors`
/// are not read.
#[inline(always)]
pub fn terms<S: Simd, const PLAIN: bool>(
    wave: Phasor<S>,
    inverse_distance: Lanes<S>,
    kappa: f32,
    factors: &[[f32; 2]; 3],
) -> WaveTerms<S> {
    let (w, kappa) = (inverse_distance, inverse_distance.of(kappa));
    let square = w * w;
    let sizes = [kappa * kappa * w, kappa * square, square * w];
    if PLAIN {
        let radiation = wave.scaled(sizes[0]).times_j();
        let two = wave.scaled_add(sizes[1], radiation);
        return WaveTerms { radiation, two, three: wave.times_j().scaled_add(-sizes[2], two) };
    }
    let radiation = wave.times(w.phasor(factors[0]).scaled(sizes[0]));
    let two = wave.scaled_add(w.of(factors[1][0]) * sizes[1], radiation);
    WaveTerms { radiation, two, three: wave.times_add(w.phasor(factors[2]).scaled(sizes[2]), two) }
}

#[inline(always)]
pub fn moment<S: Simd>(simd: S, source: &Anchored, sign: f32) -> Field<S> {
    let (any, [a, b, c], [d, e, f]) = (Lanes::<S>::splat(simd, 0.0), source.moment_re, source.moment_im);
    [any.phasor([sign * a, sign * d]), any.phasor([sign * b, sign * e]), any.phasor([sign * c, sign * f])]
}

/// Adds `factor` times `m` to `sum`. A `LINEAR` moment has no imaginary part, which halves the work.
#[inline(always)]
pub fn add_multiple<S: Simd, const LINEAR: bool>(factor: Phasor<S>, m: Field<S>, mut sum: Field<S>) -> Field<S> {
    for a in 0..3 {
        sum[a] = if LINEAR { factor.scaled_add(m[a].re, sum[a]) } else { factor.times_add(m[a], sum[a]) };
    }
    sum
}

/// Adds the field that has all three terms: a current's E, or a loop's ηH.
#[inline(always)]
pub fn add_three_term_field<S: Simd, const LINEAR: bool>(
    terms: WaveTerms<S>,
    m: Field<S>,
    n: [Lanes<S>; 3],
    mut sum: Field<S>,
) -> Field<S> {
    // The part along n is (3 three - 2 radiation) (n·m) n. It is formed with a subtraction, which some CPUs can run in
    // parallel with their multipliers.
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

/// Adds a source to the sums of a strip, in loops short enough to stay in registers.
pub fn add<S: Simd>(
    simd: S,
    evaluation: &Evaluation<'_>,
    block: &Block,
    source: &Anchored,
    kind: Kind,
    strip: &mut Strip,
    count: usize,
) {
    stage!(simd, {
        let Strip { points, rays, sums, .. } = strip;
        trace_rays(simd, (&evaluation.wave, block), source, points, rays, count);
        attenuate(simd, (&evaluation.wave, block), rays, count);

        let [e, h, a] = sums;
        let (primary, crossed, wanted, sign) = match kind {
            Kind::Electric => (e, h, (evaluation.needs[E], evaluation.needs[H]), 1.0),
            Kind::Magnetic => (h, e, (evaluation.needs[H], evaluation.needs[E]), -1.0),
        };
        let kernel = DipoleKernel { simd, factors: evaluation.wave.factors_f32(), source, rays, count };
        macro_rules! specialised {
            ($($plain:literal $linear:literal $primary:literal $crossed:literal),+) => {
                match (evaluation.wave.plain, source.moment_im == [0.0; 3], wanted) {
                    $(($plain, $linear, ($primary, $crossed)) => kernel.fields::<$plain, $linear, $primary, $crossed>(primary, crossed, sign),)+
                    (_, _, (false, false)) => {}
                    _ => kernel.fields::<false, false, true, true>(primary, crossed, sign),
                }
            };
        }
        specialised!(
            true true true true, true true true false, true true false true,
            true false true true, true false true false, true false false true,
            false true true true, false true true false
        );
        if evaluation.needs[A] {
            match kind {
                Kind::Electric => kernel.potential(a),
                Kind::Magnetic => kernel.fields::<false, false, false, true>(primary, a, 1.0),
            }
        }
    })
}

/// One dipole and its rays to the points of a strip.
struct DipoleKernel<'a, S: Simd> {
    simd: S,
    factors: [[f32; 2]; 3],
    source: &'a Anchored,
    rays: &'a Rays,
    count: usize,
}

impl<S: Simd> DipoleKernel<'_, S> {
    /// Adds the field that has three terms to `primary`, and `sign` times the field along m × n to `crossed`.
    #[inline(always)]
    fn fields<const PLAIN: bool, const LINEAR: bool, const PRIMARY: bool, const CROSSED: bool>(
        &self,
        primary: &mut VectorPlanes,
        crossed: &mut VectorPlanes,
        sign: f32,
    ) {
        let Self { simd, rays, source, .. } = *self;
        let (m, signed, kappa) = (moment(simd, source, 1.0), moment(simd, source, sign), source.kappa);
        for at in (0..self.count).step_by(Lanes::<S>::LEN) {
            let terms = terms::<S, PLAIN>(
                phasor(simd, &rays.wave, 0, at),
                rays.inverse_distance.get(simd, at),
                kappa,
                &self.factors,
            );
            let n = [rays.direction[0].get(simd, at), rays.direction[1].get(simd, at), rays.direction[2].get(simd, at)];
            if PRIMARY {
                set_field(primary, at, add_three_term_field::<S, LINEAR>(terms, m, n, field(simd, primary, at)));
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
            let terms = terms::<S, false>(
                phasor(simd, &rays.wave, 0, at),
                rays.inverse_distance.get(simd, at),
                kappa,
                &self.factors,
            );
            set_field(sums, at, add_multiple::<S, false>(terms.radiation, m, field(simd, sums, at)));
        }
    }
}
