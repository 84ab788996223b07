//! The dipole field of `dipole.rs` at eight points at once, in f64 SIMD, which makes it cheap enough to verify large
//! scenes with.
//!
//! This module shares no code with the f32 kernels, and a test compares it with `Dipole::fields`.

use super::dipole::magnitude;
use super::doubles::{Doubles, Phasor, exp2, lagging};
use super::vector::{Real3, norm};
use super::{Dipole, Fields, Kind, Terms};
use fearless_simd::{Level, dispatch, prelude::*};
use num_complex::Complex64;
use std::array::from_fn;
use std::f64::consts::{LOG2_E, PI, TAU};

/// How many points are computed at once, one in each SIMD lane.
pub const GROUP: usize = 8;
const J: Complex64 = Complex64::I;

/// Sums over the dipoles of one kind, without the factors that those share.
struct Sums<S: Simd> {
    /// The field that has three terms in 1/r, the field that has two, and the moments times the spherical wave.
    vectors: [[Phasor<Doubles<S>>; 3]; 3],
    /// The local scales of the three vectors.
    sizes: [Doubles<S>; 3],
}

/// The sum of the fields of `dipoles` at each of `points`.
pub fn fields(
    dipoles: impl Iterator<Item = Dipole> + Clone,
    points: [Real3; GROUP],
    k: Complex64,
    eta: Complex64,
    terms: Terms,
) -> [Fields; GROUP] {
    let mut fields = [Fields::default(); GROUP];
    for kind in [Kind::Electric, Kind::Magnetic] {
        dispatch!(Level::new(), simd => {
            let Sums { vectors, sizes } = sum(simd, dipoles.clone().filter(|dipole| dipole.kind == kind), points, k, terms.weights());
            for (lane, fields) in fields.iter_mut().enumerate() {
                let vectors = vectors.map(|vector| vector.map(|part| part.lane(lane) * k / (4.0 * PI)));
                let sizes = sizes.map(|size| size[lane] * magnitude(k) / (4.0 * PI));
                *fields += of_kind(kind, vectors, sizes, (k, eta), terms.weights()[0]);
            }
        });
    }
    fields
}

/// Turns one lane of [`Sums`] into the fields of that `kind` of dipole.
fn of_kind(
    kind: Kind,
    vectors: [[Complex64; 3]; 3],
    sizes: [f64; 3],
    (k, eta): (Complex64, Complex64),
    radiation: f64,
) -> Fields {
    let times =
        |vector: usize, factor: Complex64| (vectors[vector].map(|x| x * factor), sizes[vector] * magnitude(factor));
    let [(e, e_scale), (h, h_scale), (omega_a, omega_a_scale)] = match kind {
        Kind::Electric => [times(0, eta), times(1, 1.0.into()), times(2, eta * radiation)],
        Kind::Magnetic => [times(1, -J * k * eta), times(0, J * k), times(1, k * eta)],
    };
    Fields { e, h, omega_a, e_scale, h_scale, omega_a_scale }
}

#[inline(always)]
fn sum<S: Simd>(
    simd: S,
    dipoles: impl Iterator<Item = Dipole>,
    points: [Real3; GROUP],
    k: Complex64,
    [w1, w2, w3]: [f64; 3],
) -> Sums<S> {
    let (zero, per_k, per_size) = (Doubles::splat(simd, 0.0), k.inv(), magnitude(k).recip());
    let mut at = [zero; 3];
    for (a, at) in at.iter_mut().enumerate() {
        *at = Doubles::from_slice(simd, &from_fn::<_, GROUP, _>(|lane| points[lane][a]));
    }
    let (mut vectors, mut sizes) = ([[Phasor(zero, zero); 3]; 3], [zero; 3]);
    let [radiation, induction, statics] = [J * w1, per_k * w2, -J * per_k * per_k * w3];
    for Dipole { position, moment, .. } in dipoles {
        let [x, y, z] = [at[0] - position[0], at[1] - position[1], at[2] - position[2]];
        let r = (x * x + y * y + z * z).sqrt();
        let per_r = r.recip();
        let n = [x * per_r, y * per_r, z * per_r];
        let m = [Phasor::of(simd, moment[0]), Phasor::of(simd, moment[1]), Phasor::of(simd, moment[2])];
        let size = if k.im == 0.0 { per_r } else { per_r * exp2::<S, _, 12>((r * (k.im * LOG2_E)).max(-1000.0)) };
        let wave = lagging::<S, _, 8>(r * (k.re / TAU)).scaled(size);

        let (far, middle) =
            (wave.times(Phasor::of(simd, radiation)), wave.times(Phasor::of(simd, induction).scaled(per_r)));
        let near = wave.times_add(Phasor::of(simd, statics).scaled(per_r * per_r), middle);
        let projection = m[2].scaled_add(n[2], m[1].scaled_add(n[1], m[0].scaled(n[0])));
        let along = near.scaled_add(zero + 3.0, far).times(projection);
        let (against, two_terms) = (Phasor(zero, zero).minus(far).minus(near), far.plus(middle));
        for a in 0..3 {
            let (b, c) = ((a + 1) % 3, (a + 2) % 3);
            vectors[0][a] = against.times_add(m[a], along.scaled_add(n[a], vectors[0][a]));
            vectors[1][a] = two_terms.times_add(m[c].scaled_add(-n[b], m[b].scaled(n[c])), vectors[1][a]);
            vectors[2][a] = wave.times_add(m[a], vectors[2][a]);
        }
        let (size, u) = (size * norm(moment), per_r * per_size);
        let two_size = size * u.mul_add(w2, w1);
        sizes = [sizes[0] + (size * u * u).mul_add(w3, two_size), sizes[1] + two_size, sizes[2] + size];
    }
    Sums { vectors, sizes }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_group_has_the_fields_and_scales_of_its_points() {
        let mut random = fastrand::Rng::with_seed(1);
        for case in 0..64 {
            let mut any = || 2.0 * random.f64() - 1.0;
            let (k, eta) = (Complex64::new(6.0, if case % 2 == 0 { 0.0 } else { -0.7 }), Complex64::new(300.0, 40.0));
            let terms = Terms { radiation: case & 2 > 0, induction: case & 4 > 0, statics: case & 8 > 0 };
            let one =
                |kind| Dipole { position: from_fn(|_| any()), moment: from_fn(|_| Complex64::new(any(), any())), kind };
            let dipoles = [Kind::Electric, Kind::Magnetic, Kind::Electric].map(one);
            let points = from_fn(|_| from_fn(|_| any() * f64::from(1 + case)));
            for (got, point) in fields(dipoles.into_iter(), points, k, eta, terms).into_iter().zip(points) {
                let mut want = Fields::default();
                dipoles.iter().for_each(|dipole| want += dipole.fields(point, k, eta, terms));
                let parts = |f: Fields| [(f.e, f.e_scale), (f.h, f.h_scale), (f.omega_a, f.omega_a_scale)];
                for ((got, got_scale), (want, scale)) in parts(got).into_iter().zip(parts(want)) {
                    let error = norm(from_fn(|a| got[a] - want[a])) + (got_scale - scale).abs();
                    assert!(error <= 1e-11 * scale, "case {case}: {got:?} for {want:?}");
                }
            }
        }
    }
}
