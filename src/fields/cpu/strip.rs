//! The working set for a few hundred points of a block, small enough to stay in the first-level cache.

use super::lanes::{Field, Lanes, Phasor, WIDEST, stage};
use crate::fields::geometry::{Block, LONGEST_SIDE};
use crate::fields::targets::PLANES;
use bytemuck::{Pod, Zeroable};
use fearless_simd::Simd;
use std::ops::Range;

/// The most points in a strip. It holds at least one whole row of any block.
pub const STRIP: usize = LONGEST_SIDE;

/// One float for each point of a strip.
#[repr(C, align(64))]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Plane(pub [f32; STRIP + WIDEST]);

/// One vector phasor for each point.
pub type VectorPlanes = [Plane; PLANES];

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Strip {
    pub points: Points,
    pub rays: Rays,
    /// Of E, ηH and jωA.
    pub sums: [VectorPlanes; 3],
    /// One vector of a beam, before it gets its carrier.
    pub interpolant: VectorPlanes,
    /// Under these sizes the sums are weak. Kept only if there are wires.
    pub thresholds: [Plane; 3],
    /// The sine and cosine of θ, and then of φ.
    pub angles: [Plane; 4],
    /// One channel's real and imaginary parts.
    pub values: [Plane; 2],
}

/// Where the points are: for each axis, the parts of a [`Coordinate`](crate::fields::geometry::Coordinate).
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Points {
    /// From the anchor in cells, rounded to f32.
    pub offset: [Plane; 3],
    /// The bits of integers.
    pub cells: [Plane; 3],
    pub fraction: [Plane; 3],
    pub position: [Plane; 3],
    /// Half the square of `offset`'s length.
    pub half_square: Plane,
}

/// From one source to each point.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Rays {
    pub direction: [Plane; 3],
    /// L/r.
    pub nearness: Plane,
    /// Half of how much further the point is than the anchor, in cells.
    pub half_excess: Plane,
    /// exp(-jkr), less what the anchored moment holds of it.
    pub wave: [Plane; 2],
}

/// A block's coordinates, for each axis in the four forms of [`Points`], padded for whole vectors.
pub struct Tables {
    floats: Vec<f32>,
    starts: [usize; 3],
    counts: [usize; 3],
    listed: bool,
    row_axis: usize,
    row_length: usize,
}

/// The forms of a coordinate, in the order of [`Tables`].
#[derive(Clone, Copy)]
pub enum Form {
    Offset,
    Cells,
    Fraction,
    Position,
}

impl Plane {
    /// `at` is masked, here and below, so that the compiler sees it is in range.
    #[inline(always)]
    pub fn get<S: Simd>(&self, simd: S, at: usize) -> Lanes<S> {
        Lanes::load(simd, &self.0, at % STRIP)
    }

    #[inline(always)]
    pub fn set<S: Simd>(&mut self, at: usize, value: Lanes<S>) {
        value.store(&mut self.0, at % STRIP);
    }
}

/// Complex number `index` of `planes`, which alternate between real and imaginary parts.
#[inline(always)]
pub fn phasor<S: Simd>(simd: S, planes: &[Plane], index: usize, at: usize) -> Phasor<S> {
    Phasor { re: planes[2 * index].get(simd, at), im: planes[2 * index + 1].get(simd, at) }
}

#[inline(always)]
pub fn set_phasor<S: Simd>(planes: &mut [Plane], index: usize, at: usize, value: Phasor<S>) {
    planes[2 * index].set(at, value.re);
    planes[2 * index + 1].set(at, value.im);
}

#[inline(always)]
pub fn field<S: Simd>(simd: S, planes: &VectorPlanes, at: usize) -> Field<S> {
    [phasor(simd, planes, 0, at), phasor(simd, planes, 1, at), phasor(simd, planes, 2, at)]
}

#[inline(always)]
pub fn set_field<S: Simd>(planes: &mut VectorPlanes, at: usize, [x, y, z]: Field<S>) {
    set_phasor(planes, 0, at, x);
    set_phasor(planes, 1, at, y);
    set_phasor(planes, 2, at, z);
}

impl Tables {
    #[inline(always)]
    pub fn new(block: &Block) -> Self {
        let counts = [0, 1, 2].map(|axis| block.offsets(axis).len());
        let starts = [0, 4 * (counts[0] + WIDEST), 4 * (counts[0] + counts[1] + 2 * WIDEST)];
        let mut floats = vec![0.0; starts[2] + 4 * (counts[2] + WIDEST)];
        for axis in 0..3 {
            let stride = counts[axis] + WIDEST;
            let (offsets, rest) = floats[starts[axis]..].split_at_mut(stride);
            let (cells, rest) = rest.split_at_mut(stride);
            let (fractions, positions) = rest.split_at_mut(stride);
            for (i, coordinate) in block.coordinates(axis).enumerate() {
                offsets[i] = (f64::from(coordinate.cells) + f64::from(coordinate.fraction)) as f32;
                cells[i] = f32::from_bits(coordinate.cells as u32);
                fractions[i] = coordinate.fraction;
                positions[i] = coordinate.position;
            }
        }
        let (row_axis, row_length) = (block.row_axis, block.row_length().unwrap_or(1));
        Self { floats, starts, counts, listed: block.listed.is_some(), row_axis, row_length }
    }

    /// One form of the coordinates along `axis`, followed by [`WIDEST`] zeros.
    #[inline(always)]
    pub fn table(&self, axis: usize, form: Form) -> &[f32] {
        let stride = self.counts[axis] + WIDEST;
        &self.floats[self.starts[axis] + form as usize * stride..][..stride]
    }

    /// Points in a row. Each point of a list is a row.
    pub fn row_length(&self) -> usize {
        self.row_length
    }

    #[inline(always)]
    pub fn spread_cells<S: Simd>(&self, simd: S, rows: Range<usize>, points: &mut Points) {
        self.spread(simd, Form::Cells, rows.clone(), &mut points.cells);
        self.spread(simd, Form::Fraction, rows, &mut points.fraction);
    }

    /// Writes one form of the coordinates of `rows` into `planes`.
    pub fn spread<S: Simd>(&self, simd: S, form: Form, rows: Range<usize>, planes: &mut [Plane; 3]) {
        stage!(simd, {
            let length = self.row_length();
            for (axis, plane) in planes.iter_mut().enumerate() {
                let table = self.table(axis, form);
                if self.listed {
                    plane.0[..rows.len() * length].copy_from_slice(&table[rows.start * length..rows.end * length]);
                } else if axis == self.row_axis {
                    for row in 0..rows.len() {
                        for column in (0..length).step_by(Lanes::<S>::LEN) {
                            plane.set(row * length + column, Lanes::load(simd, table, column));
                        }
                    }
                } else {
                    // Rows count through x slowly and y quickly, if both come before the row's axis.
                    let rows_a_sample = if axis == 0 && self.row_axis == 2 { self.counts[1] } else { 1 };
                    let (mut sample, mut within) =
                        (rows.start / rows_a_sample % self.counts[axis], rows.start % rows_a_sample);
                    for row in 0..rows.len() {
                        for column in (0..length).step_by(Lanes::<S>::LEN) {
                            plane.set(row * length + column, Lanes::splat(simd, table[sample]));
                        }
                        within += 1;
                        if within == rows_a_sample {
                            within = 0;
                            sample = if sample + 1 == self.counts[axis] { 0 } else { sample + 1 };
                        }
                    }
                }
            }
        })
    }
}
