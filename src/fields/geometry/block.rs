//! Blocks: sets of target points or Chebyshev nodes, given as offsets from a shared reference point, the *anchor*.
//!
//! The distance and phase from each source to the anchor are found once, in f64. The kernels then add only the small
//! offsets, in f32. A *narrow* block is electrically small, so an f32 phase serves all of it. A *wide* block is
//! electrically large, and its phases are reduced with integers.

use super::bounds::Bounds;
use crate::physics::vector::Real3;
use std::f64::consts::PI;
use std::sync::OnceLock;

/// The most points along one axis of a block of grid points.
pub const LONGEST_SIDE: usize = 256;
/// The most Chebyshev nodes along one axis.
pub const MOST_NODES: usize = 48;
/// The largest radius that any backend allows a narrow block, in wavelengths.
pub const WIDEST_NARROW: f64 = 2.5;
/// The least distance from a source at which a narrow block can place a point, as a fraction of the block's radius.
/// Offsets are accurate to 2⁻⁵¹ of that radius.
pub const FINEST_APPROACH: f64 = 5e-10;
/// The least distance from a source at which a wide block can place a point, in cells.
pub const FINEST_WIDE_APPROACH: f64 = 0.25;

/// Where a block's points lie along one axis of its grid.
#[derive(Clone, Debug, Default)]
pub struct Samples {
    /// The coordinate that `offsets` are measured from, in the axis's unit: m or degrees.
    pub middle: f64,
    pub offsets: Vec<f64>,
    /// The grid index of the first sample if the samples are grid points, and None if they are Chebyshev nodes.
    pub first_index: Option<usize>,
}

/// The unit of length of a wide block, whose phases do not fit f32. A wavelength is a whole number of cells, so the
/// kernels can take whole turns of phase out of a distance with integer arithmetic.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WideCells {
    /// The length of a cell, in m.
    pub cell: f64,
    /// The number of cells in a wavelength: a power of two.
    pub per_turn: i32,
}

/// Points that share one f64 distance and phase to each source, taken at `anchor`.
#[derive(Clone, Debug)]
pub struct Block {
    pub bounds: Bounds,
    pub anchor: Real3,
    /// No point is further than this from the anchor, in m.
    pub radius: f64,
    /// The unit of offsets in the kernels, in m. In a narrow block it is a power of two, and the radius is under 2²⁸
    /// cells.
    pub cell: f64,
    pub wide: Option<WideCells>,
    /// The block's points are every combination of these samples, in C order. A block of a list has no samples.
    pub samples: [Samples; 3],
    /// The x, y and z offsets of every point from the anchor, in m. Set only if the samples do not run along x, y and
    /// z.
    pub listed: Option<[Vec<f64>; 3]>,
    /// The last axis with more than one sample in the whole grid.
    pub row_axis: usize,
}

/// One coordinate of a point, as the kernels take it.
#[derive(Clone, Copy)]
pub struct Coordinate {
    /// The offset from the anchor, in whole cells.
    pub cells: i32,
    /// The remainder of that offset, in cells.
    pub fraction: f32,
    /// The coordinate from the origin, in m.
    pub position: f32,
}

impl WideCells {
    /// The finest cells for which f32 can still count exactly those in `span` metres. None if such cells are too coarse
    /// for the phase.
    pub fn new(span: f64, turns_per_metre: f64) -> Option<Self> {
        const MOST_CELLS: f64 = 16_000_000.0;
        let per_turn = power_of_two_below(MOST_CELLS / (span * turns_per_metre).max(1.0));
        (per_turn >= 8.0).then(|| Self { cell: 1.0 / (per_turn * turns_per_metre), per_turn: per_turn as i32 })
    }
}

impl Block {
    pub fn new(
        bounds: Bounds,
        wide: Option<WideCells>,
        (samples, row_axis): ([Samples; 3], usize),
        positions: Option<&[Real3]>,
    ) -> Self {
        let (anchor, radius) = (bounds.centre, bounds.radius());
        let cell = wide.map_or(power_of_two_below(radius.max(1e-15)) / f64::from(1 << 27), |wide| wide.cell);
        let listed = positions.map(|all| [0, 1, 2].map(|a| all.iter().map(|point| point[a] - anchor[a]).collect()));
        Self { bounds, anchor, radius, cell, wide, samples, listed, row_axis }
    }

    /// The number of samples along each axis.
    pub fn counts(&self) -> [usize; 3] {
        self.samples.each_ref().map(|samples| samples.offsets.len())
    }

    /// The number of points in a row. None for a list, whose points form no rows.
    pub fn row_length(&self) -> Option<usize> {
        Some(self.counts()[self.row_axis]).filter(|&length| length > 0)
    }

    pub fn points(&self) -> usize {
        self.listed.as_ref().map_or(self.counts().iter().product(), |[x, ..]| x.len())
    }

    /// The offsets from the anchor along x, y or z, in m: one for each point if they are listed, else one for each
    /// sample.
    #[inline(always)]
    pub fn offsets(&self, axis: usize) -> &[f64] {
        self.listed.as_ref().map_or(&self.samples[axis].offsets, |listed| &listed[axis])
    }

    #[inline(always)]
    pub fn coordinates(&self, axis: usize) -> impl Iterator<Item = Coordinate> {
        let (anchor, per_cell) = (self.anchor[axis], 1.0 / self.cell);
        self.offsets(axis).iter().map(move |offset| {
            let cells = nearest_integer(offset * per_cell);
            Coordinate {
                cells: cells as i32,
                fraction: (offset * per_cell - cells) as f32,
                position: (anchor + offset) as f32,
            }
        })
    }
}

/// The sine and cosine of the angle of each of `count` Chebyshev nodes. The cosine is the node.
pub fn chebyshev_nodes(count: usize) -> &'static [(f64, f64)] {
    static NODES: [OnceLock<Vec<(f64, f64)>>; MOST_NODES + 1] = [const { OnceLock::new() }; MOST_NODES + 1];
    let angles = (0..count).map(|index| PI * (index as f64 + 0.5) / count as f64);
    NODES[count].get_or_init(|| angles.map(|angle| (angle.sin(), angle.cos())).collect())
}

/// The largest power of two that is not above a positive, normal `value`.
#[inline(always)]
pub fn power_of_two_below(value: f64) -> f64 {
    f64::from_bits(value.to_bits() & f64::INFINITY.to_bits())
}

/// Rounds a value under 2⁵¹ without the library call that baseline x86-64 makes for `round`.
#[inline(always)]
pub fn nearest_integer(value: f64) -> f64 {
    const SHIFT: f64 = (3_u64 << 51) as f64;
    value + SHIFT - SHIFT
}
