//! Directional interpolation: removes the carrier phase exp(-jkr) from the field at an interpolant's nodes, so that
//! what remains varies slowly, and restores the phase at the points where the interpolant is evaluated.

use super::lanes::{Lanes, stage};
use super::rays::trace_rays;
use super::resample::PartialInterpolation;
use super::strip::{Strip, field, phasor, set_field};
use crate::fields::amplitudes::Anchored;
use crate::fields::geometry::Block;
use crate::fields::targets::Evaluation;
use fearless_simd::Simd;
use std::ops::Range;

/// Divides the sums of a strip by the carrier phase from `centre`.
pub fn remove_carrier<S: Simd>(
    simd: S,
    evaluation: &Evaluation<'_>,
    block: &Block,
    centre: &Anchored,
    strip: &mut Strip,
    count: usize,
) {
    stage!(simd, {
        let Strip { points, rays, sums, .. } = strip;
        trace_rays(simd, (&evaluation.wave, block), centre, points, rays, count);
        for vector in evaluation.vectors() {
            for at in (0..count).step_by(Lanes::<S>::LEN) {
                let (back, [x, y, z]) = (phasor(simd, &rays.wave, 0, at).conjugate(), field(simd, &sums[vector], at));
                set_field(&mut sums[vector], at, [x.times(back), y.times(back), z.times(back)]);
            }
        }
    })
}

/// Adds a directional interpolant to the sums of a strip that holds `rows` of the block.
pub fn add<S: Simd>(
    simd: S,
    evaluation: &Evaluation<'_>,
    block: &Block,
    (centre, interpolation): &(Anchored, PartialInterpolation<'_>),
    strip: &mut Strip,
    rows: Range<usize>,
) {
    stage!(simd, {
        let (Strip { points, rays, sums, interpolant, .. }, count) =
            (strip, rows.len() * block.counts()[block.row_axis]);
        trace_rays(simd, (&evaluation.wave, block), centre, points, rays, count);
        for (slot, vector) in evaluation.vectors().enumerate() {
            interpolation.last_pass(simd, slot, rows.clone(), interpolant);
            for at in (0..count).step_by(Lanes::<S>::LEN) {
                let (carrier, slow) = (phasor(simd, &rays.wave, 0, at), field(simd, interpolant, at));
                let mut sum = field(simd, &sums[vector], at);
                for a in 0..3 {
                    sum[a] = slow[a].times_add(carrier, sum[a]);
                }
                set_field(&mut sums[vector], at, sum);
            }
        }
    })
}
