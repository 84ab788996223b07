//! A strip: the working arrays for a few hundred points of a block, small enough to stay in the first-level cache. They
//! form a structure of arrays, with one [`Plane`] for each float that a point has.

use super::lanes::{Field, Lanes, MOST_LANES, Phasor, stage};
use crate::fields::geometry::{Block, LONGEST_SIDE};
use crate::fields::targets::PLANES;
use bytemuck::{Pod, Zeroable};
use fearless_simd::Simd;
use std::ops::Range;

/// The most points in a strip. A strip holds at least one whole row of any block.
pub const STRIP: usize = LONGEST_SIDE;

/// One float for each point of a strip.
#[repr(C, align(64))]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Plane(pub [f32; STRIP + MOST_LANES]);

/// One vector phasor for each point.
pub type VectorPlanes = [Plane; PLANES];

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Strip {
    pub points: Points,
    pub rays: Rays,
    /// The sums of E, ηH and jωA.
    pub sums: [VectorPlanes; 3],
    /// One vector of a directional interpolant, before it is multiplied by its carrier phase.
    pub interpolant: VectorPlanes,
    /// The cancellation thresholds of `sums`. These are filled only if there are wires.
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
    /// The offset from the anchor in cells, rounded to f32.
    pub offset: [Plane; 3],
    /// The whole cells from the anchor, as the bits of integers.
    pub cells: [Plane; 3],
    pub fraction: [Plane; 3],
    pub position: [Plane; 3],
    /// Half the square of `offset`'s length.
    pub half_square: Plane,
}

/// The rays from one source to each point.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Rays {
    pub direction: [Plane; 3],
    /// L/r, where L is the anchored source's unit of length.
    pub inverse_distance: Plane,
    /// Half of the path difference in cells: the source's distance to the point, minus its distance to the anchor.
    pub half_excess: Plane,
    /// exp(-jkr), without the factor that the anchored moment already includes.
    pub wave: [Plane; 2],
}

/// A block's coordinates, for each axis in the four forms of [`Points`], padded for whole vectors.
pub struct CoordinateTables {
    floats: Vec<f32>,
    starts: [usize; 3],
    counts: [usize; 3],
    listed: bool,
    row_axis: usize,
    row_length: usize,
}

/// The forms of a coordinate, in the order in which [`CoordinateTables`] stores them.
#[derive(Clone, Copy)]
pub enum CoordinateForm {
    Offset,
    Cells,
    Fraction,
    Position,
}

impl Plane {
    /// The lanes from `at` on. Here and in `set`, `at` is masked so that the compiler can see that it is in range.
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

impl CoordinateTables {
    #[inline(always)]
    pub fn new(block: &Block) -> Self {
        let counts = [0, 1, 2].map(|axis| block.offsets(axis).len());
        let starts = [0, 4 * (counts[0] + MOST_LANES), 4 * (counts[0] + counts[1] + 2 * MOST_LANES)];
        let mut floats = vec![0.0; starts[2] + 4 * (counts[2] + MOST_LANES)];
        for axis in 0..3 {
            let stride = counts[axis] + MOST_LANES;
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

    /// One form of the coordinates along `axis`, followed by [`MOST_LANES`] zeros.
    #[inline(always)]
    pub fn table(&self, axis: usize, form: CoordinateForm) -> &[f32] {
        let stride = self.counts[axis] + MOST_LANES;
        &self.floats[self.starts[axis] + form as usize * stride..][..stride]
    }

    /// The points in a row. In a list of points, each point is a row of its own.
    pub fn row_length(&self) -> usize {
        self.row_length
    }

    #[inline(always)]
    pub fn spread_cells<S: Simd>(&self, simd: S, rows: Range<usize>, points: &mut Points) {
        self.spread(simd, CoordinateForm::Cells, rows.clone(), &mut points.cells);
        self.spread(simd, CoordinateForm::Fraction, rows, &mut points.fraction);
    }

    /// Writes one form of the coordinates of `rows` into `planes`.
    pub fn spread<S: Simd>(&self, simd: S, form: CoordinateForm, rows: Range<usize>, planes: &mut [Plane; 3]) {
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
                    // If the rows run along z, successive rows step through y quickly and through x slowly.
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
