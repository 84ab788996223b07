//! Takes a beam's carrier out at its nodes, and puts it back where the beam is summed.

use super::lanes::{Lanes, stage};
use super::rays::aim;
use super::resample::Approach;
use super::strip::{Strip, field, phasor, set_field};
use crate::fields::amplitudes::Anchored;
use crate::fields::geometry::Block;
use crate::fields::targets::Evaluation;
use fearless_simd::Simd;
use std::ops::Range;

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
        aim(simd, (&evaluation.wave, block), centre, points, rays, count);
        for vector in evaluation.vectors() {
            for at in (0..count).step_by(Lanes::<S>::LEN) {
                let (back, [x, y, z]) = (phasor(simd, &rays.wave, 0, at).conjugate(), field(simd, &sums[vector], at));
                set_field(&mut sums[vector], at, [x.times(back), y.times(back), z.times(back)]);
            }
        }
    })
}

/// Adds a beam to the sums of a strip that holds `rows` of the block.
pub fn add<S: Simd>(
    simd: S,
    evaluation: &Evaluation<'_>,
    block: &Block,
    (centre, approach): &(Anchored, Approach<'_>),
    strip: &mut Strip,
    rows: Range<usize>,
) {
    stage!(simd, {
        let (Strip { points, rays, sums, interpolant, .. }, count) =
            (strip, rows.len() * block.counts()[block.row_axis]);
        aim(simd, (&evaluation.wave, block), centre, points, rays, count);
        for (slot, vector) in evaluation.vectors().enumerate() {
            approach.arrive(simd, slot, rows.clone(), interpolant);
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
