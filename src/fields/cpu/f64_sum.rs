//! The direct sum in f64 SIMD, for scattered points that share no anchor. It takes about three times the work of the
//! f32 kernel.

use super::f64_wires::WireQuadrature;
use super::strip::{STRIP, Strip};
use crate::fields::amplitudes::{A, E, H};
use crate::fields::targets::Evaluation;

use crate::message::Result;
use crate::physics::Kind;
use crate::physics::doubles::{Phasor, exp2, lagging};
use crate::physics::vector::Real3;
use fearless_simd::prelude::*;

/// Fills the strip's `sums` and `position` for up to [`STRIP`] points. If the points are inside a real ground
/// (`is_below`), the sums are 0.
#[inline(always)]
pub fn sum<S: Simd>(
    simd: S,
    evaluation: &Evaluation<'_>,
    points: &[(u32, Real3)],
    is_below: bool,
    strip: &mut Strip,
) -> Result<()> {
    debug_assert!(points.len() <= STRIP);
    let (lanes, wires) =
        (S::f64s::LEN, if is_below { WireQuadrature::default() } else { WireQuadrature::new(evaluation, points) });
    for (number, group) in points.chunks(lanes).enumerate() {
        evaluation.check_cancelled()?;
        let mut position = [S::f64s::splat(simd, 0.0); 3];
        for (a, position) in position.iter_mut().enumerate() {
            for lane in 0..lanes {
                position[lane] = group[lane.min(group.len() - 1)].1[a];
            }
            store_as_f32::<S>(*position, &mut strip.points.position[a].0[number * lanes..]);
        }
        let mut sums = match evaluation.needs[A] {
            _ if is_below => [[Phasor::splat(simd, 0.0, 0.0); 3]; 3],
            true => sum_dipoles::<S, true>(simd, evaluation, position),
            false => sum_dipoles::<S, false>(simd, evaluation, position),
        };
        wires.sum::<S>(evaluation, number * lanes, position, &mut sums);
        for vector in evaluation.vectors() {
            for (a, Phasor(re, im)) in sums[vector].into_iter().enumerate() {
                store_as_f32::<S>(re, &mut strip.sums[vector][2 * a].0[number * lanes..]);
                store_as_f32::<S>(im, &mut strip.sums[vector][2 * a + 1].0[number * lanes..]);
            }
        }
    }
    Ok(())
}

#[inline(always)]
fn store_as_f32<S: Simd>(values: S::f64s, floats: &mut [f32]) {
    for (float, &value) in floats[..S::f64s::LEN].iter_mut().zip(values.as_slice()) {
        *float = value as f32;
    }
}

#[inline(always)]
fn sum_dipoles<S: Simd, const POTENTIAL: bool>(
    simd: S,
    evaluation: &Evaluation<'_>,
    position: [S::f64s; 3],
) -> [[Phasor<S::f64s>; 3]; 3] {
    let wave = &evaluation.wave;
    let kappa = wave.wavenumber;
    let [radiation, induction, statics] = [wave.factors[0] * kappa * kappa, wave.factors[1] * kappa, wave.factors[2]];
    let (radiation, statics) =
        (Phasor::splat(simd, radiation.re, radiation.im), Phasor::splat(simd, statics.re, statics.im));
    let zero = Phasor::splat(simd, 0.0, 0.0);
    let mut sums = [[zero; 3]; 3];

    for dipole in evaluation.clusters.radiating() {
        let mut n = position;
        let mut m = [zero; 3];
        for a in 0..3 {
            n[a] -= dipole.position[a];
            m[a] = Phasor::splat(simd, dipole.shape[a].into(), dipole.shape[a + 3].into());
        }
        let r = n[2].mul_add(n[2], n[1].mul_add(n[1], n[0] * n[0])).sqrt();
        let w = r.recip();
        n = [n[0] * w, n[1] * w, n[2] * w];
        let mut size = w * dipole.size;
        if wave.halvings_per_metre > 0.0 {
            size *= exp2::<S, _, 8>((r * -wave.halvings_per_metre).max(-900.0));
        }
        let spherical_wave = lagging::<S, _, 6>(r.mul_add(wave.turns_per_metre, f64::from(dipole.lag))).scaled(size);
        let one_term = spherical_wave.times(radiation);
        let two_terms = spherical_wave.scaled_add(w * induction.re, one_term);
        let three_terms = spherical_wave.times_add(statics.scaled(w * w), two_terms);
        let along = one_term.scaled_add(S::f64s::splat(simd, -2.0), three_terms.scaled(S::f64s::splat(simd, 3.0)));
        let along = along.times(m[2].scaled_add(n[2], m[1].scaled_add(n[1], m[0].scaled(n[0]))));
        let across = Phasor(-three_terms.0, -three_terms.1);

        for a in 0..3 {
            let (b, c) = ((a + 1) % 3, (a + 2) % 3);
            let cross = m[c].scaled_add(-n[b], m[b].scaled(n[c]));
            if dipole.kind == Kind::Electric {
                sums[E][a] = across.times_add(m[a], along.scaled_add(n[a], sums[E][a]));
                sums[H][a] = two_terms.times_add(cross, sums[H][a]);
                if POTENTIAL {
                    sums[A][a] = one_term.times_add(m[a], sums[A][a]);
                }
            } else {
                sums[H][a] = across.times_add(m[a], along.scaled_add(n[a], sums[H][a]));
                sums[E][a] = Phasor(-two_terms.0, -two_terms.1).times_add(cross, sums[E][a]);
                if POTENTIAL {
                    sums[A][a] = two_terms.times_add(cross, sums[A][a]);
                }
            }
        }
    }
    sums
}
