//! Moves finished values into a canvas. The GPU's read-back comes through here too.

use crate::physics::vector::Real3;
use crate::solve::canvas::Canvas;
use fearless_simd::prelude::*;

/// Copies `re`, interleaved with `im` if there is one, over the whole of `row`.
/// Each value times 0 is added to `watch`, which therefore stays 0 while all are finite.
#[inline(always)]
pub fn row<S: Simd>(simd: S, row: &mut [f32], re: &[f32], im: Option<&[f32]>, watch: &mut S::f32s) {
    let lanes = S::f32s::LEN;
    let Some(im) = im else {
        let (mut targets, mut sources) = (row.chunks_exact_mut(lanes), re.chunks_exact(lanes));
        for (target, source) in targets.by_ref().zip(sources.by_ref()) {
            let values = S::f32s::from_slice(simd, source);
            *watch = values.mul_add(0.0, *watch);
            values.store_slice(target);
        }
        for (target, &value) in targets.into_remainder().iter_mut().zip(sources.remainder()) {
            *target = value;
            *watch += value * 0.0;
        }
        return;
    };
    let (mut targets, mut re, mut im) =
        (row.chunks_exact_mut(2 * lanes), re.chunks_exact(lanes), im.chunks_exact(lanes));
    for ((target, re), im) in targets.by_ref().zip(re.by_ref()).zip(im.by_ref()) {
        let (re, im) = (S::f32s::from_slice(simd, re), S::f32s::from_slice(simd, im));
        *watch += re.mul_add(0.0, im * 0.0);
        let (first, second) = re.interleave(im);
        first.store_slice(&mut target[..lanes]);
        second.store_slice(&mut target[lanes..]);
    }
    for ((target, &re), &im) in targets.into_remainder().chunks_exact_mut(2).zip(re.remainder()).zip(im.remainder()) {
        target.copy_from_slice(&[re, im]);
        *watch += re * 0.0 + im * 0.0;
    }
}

/// Copies `planes`, one for each float of each channel, to `points`. Says whether all are finite.
pub fn scatter(canvas: &mut Canvas<'_>, points: &[(u32, Real3)], planes: &[f32], stride: usize) -> bool {
    let mut finite = true;
    for (index, &(offset, _)) in points.iter().enumerate() {
        let mut values = planes[index..].iter().step_by(stride);
        for channel in 0..canvas.channel_count() {
            for (float, &value) in canvas.at(channel, offset as usize).iter_mut().zip(values.by_ref()) {
                *float = value;
                finite &= value.is_finite();
            }
        }
    }
    finite
}
