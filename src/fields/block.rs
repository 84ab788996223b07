//! Points close enough together to share an anchor, given as offsets from it.

use crate::grid::{Axis, Region};
use crate::physics::vector::{Real3, length};
use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::OnceLock;

/// The most points along one axis of a block of grid points.
pub const LONGEST_SIDE: usize = 256;
/// The most Chebyshev nodes along one axis.
pub const MOST_NODES: usize = 48;
/// Offsets are good to 2⁻⁵¹ of a block's radius, which serves points down to this part of it from a source.
pub const FINEST_APPROACH: f64 = 5e-10;

/// A box with its sides along the axes.
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub centre: Real3,
    pub half_widths: Real3,
}

/// A block's coordinates along one axis.
#[derive(Clone, Debug)]
pub struct Samples {
    /// From the anchor, in m.
    pub offsets: Vec<f64>,
    /// The grid index of the first, if they are grid points and not interpolation nodes.
    pub first_index: Option<usize>,
}

#[derive(Clone, Debug)]
pub struct Block {
    pub bounds: Bounds,
    pub anchor: Real3,
    /// No point is further than this from the anchor, in m.
    pub radius: f64,
    /// The unit of offsets in the kernels: a power of two in m, of which the radius is under 2²⁸.
    pub cell: f64,
    pub samples: [Samples; 3],
    /// Whether point i is sample i of each axis. If not, the points are every combination in C order.
    pub listed: bool,
}

/// One coordinate of a point, as the kernels take it.
#[derive(Clone, Copy)]
pub struct Coordinate {
    /// From the anchor, in whole cells.
    pub cells: i32,
    /// What is left over, in cells.
    pub fraction: f32,
    /// From the origin, in m.
    pub position: f32,
}

impl Bounds {
    pub fn of_region(axes: &[Axis; 3], region: Region) -> Self {
        let Region { start, shape } = region;
        Self::between(
            from_fn(|a| axes[a].coordinate(start[a])),
            from_fn(|a| axes[a].coordinate(start[a] + shape[a] - 1)),
        )
    }

    pub fn of_points(points: impl Iterator<Item = Real3>) -> Self {
        let (mut low, mut high) = ([f64::MAX; 3], [f64::MIN; 3]);
        for point in points {
            low = from_fn(|a| low[a].min(point[a]));
            high = from_fn(|a| high[a].max(point[a]));
        }
        Self::between(low, high)
    }

    fn between(low: Real3, high: Real3) -> Self {
        let centre: Real3 = from_fn(|a| 0.5 * (low[a] + high[a]));
        Self { centre, half_widths: from_fn(|a| (high[a] - centre[a]).max(centre[a] - low[a])) }
    }

    pub fn radius(&self) -> f64 {
        length(self.half_widths)
    }

    /// The last of the axes along which the box is widest.
    pub fn widest_axis(&self) -> usize {
        (0..3).fold(0, |widest, a| if self.half_widths[a] >= self.half_widths[widest] { a } else { widest })
    }

    /// The square of the distance from `point` to the box; 0 inside it.
    #[inline]
    pub fn squared_gap(&self, point: Real3) -> f64 {
        let gap = |a: usize| ((point[a] - self.centre[a]).abs() - self.half_widths[a]).max(0.0);
        gap(0) * gap(0) + gap(1) * gap(1) + gap(2) * gap(2)
    }
}

impl Block {
    pub fn of_region(axes: &[Axis; 3], region: Region) -> Self {
        Self::of_nodes(axes, region, region.shape)
    }

    /// Chebyshev nodes across `region`, but the grid's own points along any axis that has no more than `counts`.
    pub fn of_nodes(axes: &[Axis; 3], region: Region, counts: [usize; 3]) -> Self {
        let bounds = Bounds::of_region(axes, region);
        let samples = from_fn(|a| {
            let (first, points) = (region.start[a], region.shape[a]);
            if counts[a] >= points {
                let offsets = (first..first + points).map(|i| axes[a].coordinate(i) - bounds.centre[a]).collect();
                return Samples { offsets, first_index: Some(first) };
            }
            let offsets = chebyshev_nodes(counts[a]).iter().map(|(_, cos)| -bounds.half_widths[a] * cos).collect();
            Samples { offsets, first_index: None }
        });
        Self::new(bounds, samples, false)
    }

    pub fn of_points(points: &[(u32, Real3)]) -> Self {
        let bounds = Bounds::of_points(points.iter().map(|&(_, position)| position));
        let offsets = |a: usize| points.iter().map(|(_, position)| position[a] - bounds.centre[a]).collect();
        Self::new(bounds, from_fn(|a| Samples { offsets: offsets(a), first_index: None }), true)
    }

    fn new(bounds: Bounds, samples: [Samples; 3], listed: bool) -> Self {
        let radius = bounds.radius();
        let cell = power_of_two_below(radius.max(1e-15)) / f64::from(1 << 27);
        Self { bounds, anchor: bounds.centre, radius, cell, samples, listed }
    }

    /// Samples along each axis.
    pub fn counts(&self) -> [usize; 3] {
        self.samples.each_ref().map(|samples| samples.offsets.len())
    }

    pub fn points(&self) -> usize {
        if self.listed { self.counts()[0] } else { self.counts().iter().product() }
    }

    #[inline(always)]
    pub fn coordinates(&self, axis: usize) -> impl Iterator<Item = Coordinate> {
        let (anchor, per_cell) = (self.anchor[axis], 1.0 / self.cell);
        self.samples[axis].offsets.iter().map(move |offset| {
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
