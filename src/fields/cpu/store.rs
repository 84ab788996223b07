//! Writes finished values into a tile, with non-temporal stores where it can. The GPU's read-back uses this too.

use super::lanes::{Lanes, Phasor};
use crate::fields::results::{Rows, TileView};
use fearless_simd::prelude::*;
use std::ops::Range;

const CACHE_LINE: usize = 64;

/// Writes into the rows of a view, and checks for values that are not finite.
pub struct RowWriter<'a, S: Simd> {
    pub rows: Rows<'a>,
    pub check: FiniteCheck<S>,
}

/// A running sum of products of the stored values, which is finite only if they all are. A value over 1e19 may overflow
/// it, and so raise a false alarm.
#[derive(Clone, Copy)]
pub struct FiniteCheck<S: Simd>(S::f32s);

/// Floats of one channel, from the rows of a [`RowWriter`].
pub struct ChannelRow<'a> {
    floats: &'a mut [f32],
    /// Whether non-temporal stores may be used: the floats are whole cache lines, and their number is such that no
    /// store overlaps another.
    #[cfg_attr(not(target_arch = "x86_64"), expect(dead_code))]
    is_non_temporal: bool,
}

impl<'a, S: Simd> RowWriter<'a, S> {
    #[inline(always)]
    pub fn new(simd: S, view: &'a mut TileView<'_>, row_axis: usize) -> Self {
        Self { rows: view.rows(row_axis), check: FiniteCheck(S::f32s::splat(simd, 1.0)) }
    }

    /// Stores `columns` of one channel in the current row. A real channel ignores `im`.
    #[inline(always)]
    pub fn store(&mut self, channel: usize, columns: Range<usize>, re: &[f32], im: &[f32]) {
        let (simd, points, mut check) = (self.check.0.token(), columns.len(), self.check);
        let floats = self.rows.floats(channel, columns);
        let complex = floats.len() > points;
        if points < Lanes::<S>::LEN {
            let mut alarm = 0.0;
            for (index, float) in floats.iter_mut().enumerate() {
                *float = if complex { [re, im][index % 2][index / 2] } else { re[index] };
                alarm = if float.is_finite() { alarm } else { f32::NAN };
            }
            self.check.0 += alarm;
            return;
        }
        let mut row = ChannelRow::new(floats);
        for at in ChannelRow::starts::<S>(points) {
            match complex {
                true => {
                    row.complex(at, Phasor { re: Lanes::load(simd, re, at), im: Lanes::load(simd, im, at) }, &mut check)
                }
                false => row.real(at, Lanes::load(simd, re, at), &mut check),
            }
        }
        self.check = check;
    }

    /// False if some value may not be finite.
    #[inline(always)]
    pub fn finish(self) -> bool {
        self.check.0.reduce_sum().is_finite()
    }
}

impl<S: Simd> Drop for RowWriter<'_, S> {
    #[inline(always)]
    fn drop(&mut self) {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: every x86-64 has this instruction. It orders streamed stores before all later use of the view.
        unsafe {
            std::arch::x86_64::_mm_sfence();
        }
    }
}

impl<'a> ChannelRow<'a> {
    #[inline(always)]
    pub fn new(floats: &'a mut [f32]) -> Self {
        Self {
            is_non_temporal: floats.as_ptr().addr().is_multiple_of(CACHE_LINE) && floats.len().is_multiple_of(64),
            floats,
        }
    }

    /// Where each [`Lanes`] of a row starts. The last overlaps the one before rather than pass the end.
    #[inline(always)]
    pub fn starts<S: Simd>(points: usize) -> impl Iterator<Item = usize> {
        (0..points).step_by(Lanes::<S>::LEN).map(move |at| at.min(points - Lanes::<S>::LEN))
    }

    #[inline(always)]
    pub fn is_wanted(&self) -> bool {
        !self.floats.is_empty()
    }

    #[inline(always)]
    pub fn real<S: Simd>(&mut self, at: usize, value: Lanes<S>, check: &mut FiniteCheck<S>) {
        check.0 = value.0[0].mul_add(value.0[1], check.0);
        self.write::<S, 2>(at, value.0);
    }

    #[inline(always)]
    pub fn complex<S: Simd>(&mut self, at: usize, Phasor { re, im }: Phasor<S>, check: &mut FiniteCheck<S>) {
        check.0 = re.0[0].mul_add(im.0[0], re.0[1].mul_add(im.0[1], check.0));
        let ((a, b), (c, d)) = (re.0[0].interleave(im.0[0]), re.0[1].interleave(im.0[1]));
        self.write::<S, 4>(2 * at, [a, b, c, d]);
    }

    /// Writes whole cache lines with non-temporal stores, which do not read the line first. That is 2.5 times as fast
    /// as plain stores.
    #[inline(always)]
    fn write<S: Simd, const N: usize>(&mut self, at: usize, vectors: [S::f32s; N]) {
        let (lanes, floats) = (S::f32s::LEN, &mut self.floats[at..at + N * S::f32s::LEN]);
        #[cfg(target_arch = "x86_64")]
        if lanes >= 8 && self.is_non_temporal && at.is_multiple_of(lanes) {
            use std::arch::x86_64::{_mm256_loadu_ps, _mm256_stream_ps, _mm512_loadu_ps, _mm512_stream_ps};
            for (floats, vector) in floats.chunks_exact_mut(lanes).zip(vectors) {
                let (target, values) = (floats.as_mut_ptr(), vector.as_slice().as_ptr());
                // SAFETY: vectors of 16 floats exist only with AVX-512, and of 8 only with AVX2. Both pointers are
                // to one vector, and the target is aligned. The writer fences before it gives the view back.
                unsafe {
                    match lanes {
                        16 => _mm512_stream_ps(target, _mm512_loadu_ps(values)),
                        _ => _mm256_stream_ps(target, _mm256_loadu_ps(values)),
                    }
                }
            }
            return;
        }
        for (floats, vector) in floats.chunks_exact_mut(lanes).zip(vectors) {
            vector.store_slice(floats);
        }
    }
}
