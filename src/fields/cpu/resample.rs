//! Tensor-product interpolation from Chebyshev nodes, in one pass for each axis. Twin of `shaders/resample.wgsl`.

use super::lanes::{Lanes, MOST_LANES, stage};
use super::strip::VectorPlanes;
use crate::fields::geometry::Block;
use crate::fields::plan::{Pass, passes, weights};
use crate::fields::targets::PLANES;
use fearless_simd::prelude::*;
use std::borrow::Cow;
use std::ops::Range;

/// The sums at a block's points: for each vector that is needed, each point's six floats together.
#[derive(Clone)]
pub struct NodeValues(pub Vec<Vec<[f32; PLANES]>>);

/// An interpolation with all passes done but the last. The early passes are small, and the last is done strip by strip.
pub struct PartialInterpolation<'a> {
    values: Cow<'a, NodeValues>,
    last: WeightedPass,
}

/// A pass and its weights.
type WeightedPass = (Pass, Vec<f32>);

impl<'a> PartialInterpolation<'a> {
    pub fn new<S: Simd>(simd: S, from: &Block, values: &'a NodeValues, to: &Block) -> Self {
        stage!(simd, {
            let (mut passes, mut values) = (passes(from, to, MOST_LANES), Cow::Borrowed(values));
            let last = passes.pop().expect("there is always a pass along the rows");
            for pass in passes {
                let weights = weights(from, to, &pass);
                values = Cow::Owned(values.resampled(simd, &(pass, weights)));
            }
            let weights = weights(from, to, &last);
            Self { values, last: (last, weights) }
        })
    }

    /// Runs the last pass for `rows` of the vector in this `slot` of the values, into `planes`.
    #[inline(always)]
    pub fn last_pass<S: Simd>(&self, simd: S, slot: usize, rows: Range<usize>, planes: &mut VectorPlanes) {
        resample(simd, &self.last, &self.values.0[slot], rows, &mut planes.each_mut().map(|plane| &mut plane.0[..]));
    }
}

/// Interpolates one vector's `rows` into `planes`, row after row from their start.
/// Up to [`MOST_LANES`] floats after the last row are overwritten.
fn resample<S: Simd>(
    simd: S,
    weighted @ (pass, _): &WeightedPass,
    input: &[[f32; PLANES]],
    rows: Range<usize>,
    planes: &mut [&mut [f32]; PLANES],
) {
    stage!(simd, {
        for (done, row) in rows.enumerate() {
            let mut column = 0;
            while column < pass.columns {
                let at = done * pass.columns + column;
                column += match pass.columns - column > S::f32s::LEN {
                    true => columns::<S, 2>(simd, weighted, &input[row..], column, planes, at),
                    false => columns::<S, 1>(simd, weighted, &input[row..], column, planes, at),
                };
            }
        }
    })
}

/// Interpolates as many columns as fill `N` SIMD vectors, and returns that number of columns.
#[inline(always)]
fn columns<S: Simd, const N: usize>(
    simd: S,
    (pass, weights): &WeightedPass,
    input: &[[f32; PLANES]],
    column: usize,
    planes: &mut [&mut [f32]; PLANES],
    at: usize,
) -> usize {
    let lanes = S::f32s::LEN;
    let mut sums = [[S::f32s::splat(simd, 0.0); N]; PLANES];
    for node in 0..pass.nodes {
        let weights = Lanes::load(simd, weights, node * pass.stride + column).0;
        for (sums, &value) in sums.iter_mut().zip(&input[node * pass.rows]) {
            for i in 0..N {
                sums[i] = weights[i].mul_add(value, sums[i]);
            }
        }
    }
    for (plane, sums) in planes.iter_mut().zip(sums) {
        for (floats, sum) in plane[at..at + N * lanes].chunks_exact_mut(lanes).zip(sums) {
            sum.store_slice(floats);
        }
    }
    N * lanes
}

impl NodeValues {
    /// The result of a whole pass.
    #[inline(always)]
    fn resampled<S: Simd>(&self, simd: S, weighted @ (pass, _): &WeightedPass) -> Self {
        let mut scratch = vec![0.0; PLANES * (pass.columns + MOST_LANES)];
        let mut vectors = Vec::with_capacity(self.0.len());
        for input in &self.0 {
            let mut output = vec![[0.0; PLANES]; pass.rows * pass.columns];
            for (row, output) in output.chunks_exact_mut(pass.columns).enumerate() {
                let mut pieces = scratch.chunks_exact_mut(pass.columns + MOST_LANES);
                let mut planes = std::array::from_fn(|_| pieces.next().unwrap_or_default());
                resample(simd, weighted, input, row..row + 1, &mut planes);
                gather(planes.map(|plane| &*plane), output);
            }
            vectors.push(output);
        }
        Self(vectors)
    }
}

/// Interleaves `planes`, so that each point's floats lie together.
#[inline(always)]
pub fn gather(planes: [&[f32]; PLANES], points: &mut [[f32; PLANES]]) {
    let [a, b, c, d, e, f] = planes;
    let count = points.len();
    let (a, b, c, d, e, f) = (&a[..count], &b[..count], &c[..count], &d[..count], &e[..count], &f[..count]);
    for i in 0..count {
        points[i] = [a[i], b[i], c[i], d[i], e[i], f[i]];
    }
}
