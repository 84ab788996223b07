//! The target points of a tile, on a Cartesian or spherical grid or in a list, and the boxes and blocks made of them.

use crate::fields::geometry::{Block, Bounds, Samples, WideCells, chebyshev_nodes};
use crate::grid::{Region, Ticks};
use crate::physics::vector::{Real3, scale, sin_cos_degrees};
use std::array::from_fn;

pub enum Points<'a> {
    Cartesian([Ticks<'a>; 3]),
    Spherical([Ticks<'a>; 3]),
    /// Each point's offset in the tile, and its position. A region of a list has the shape (n, 1, 1).
    Listed(Vec<(u32, Real3)>),
}

/// One side of a box of grid points: the longest of the box's grid lines along one axis.
#[derive(Clone, Copy, Debug, Default)]
pub struct BoxSide {
    pub points: usize,
    /// Half the side's length, in m.
    pub half_length: f64,
    /// Half the angle that the side turns through, in radians; 0 if it is straight.
    pub half_angle: f64,
    /// Whether sides 0, 1 and 2 run along x, y and z.
    pub is_aligned: bool,
}

impl Points<'_> {
    /// The last axis with more than one point.
    pub fn row_axis(&self) -> usize {
        match self {
            Self::Cartesian(axes) | Self::Spherical(axes) => axes.iter().rposition(|a| a.points() > 1).unwrap_or(0),
            Self::Listed(_) => 0,
        }
    }

    pub fn is_list(&self) -> bool {
        matches!(self, Self::Listed(_))
    }

    /// A box that holds the points of `region`, and all positions between them.
    pub fn bounds(&self, region: Region) -> Bounds {
        match self {
            Self::Cartesian(axes) => Bounds::of_region(axes, region),
            Self::Spherical(axes) => {
                let [r, theta, phi] = coordinate_limits(axes, region);
                let across = product_limits(r, sine_limits(theta, 0.0));
                let [x, y, z] = [
                    product_limits(across, sine_limits(phi, 90.0)),
                    product_limits(across, sine_limits(phi, 0.0)),
                    product_limits(r, sine_limits(theta, 90.0)),
                ];
                Bounds::between([x[0], y[0], z[0]], [x[1], y[1], z[1]])
            }
            Self::Listed(points) => Bounds::of_points(listed(points, region).iter().map(|point| point.1)),
        }
    }

    /// The sides of `region`. A list has no grid lines, so it takes the sides of its `bounds`.
    pub fn sides(&self, region: Region, bounds: &Bounds) -> [BoxSide; 3] {
        let is_aligned = !matches!(self, Self::Spherical(_));
        let side = |a: usize, half_length, half_angle| BoxSide {
            points: region.shape[a],
            half_length,
            half_angle,
            is_aligned,
        };
        let half = |axes: &[Ticks<'_>; 3], a: usize| {
            let half = 0.5 * axes[a].span(region.start[a], region.start[a] + region.shape[a] - 1);
            // The length is rounded up on an uneven axis, so that its boxes share their node counts.
            if axes[a].is_even() { half } else { f64::from_bits(half.to_bits().next_multiple_of(1 << 47)) }
        };
        match self {
            Self::Cartesian(axes) => from_fn(|a| side(a, half(axes, a), 0.0)),
            Self::Spherical(axes) => {
                let [[_, r], theta, _] = coordinate_limits(axes, region);
                let [low, high] = sine_limits(theta, 0.0);
                let arc = |a, radius: f64| side(a, radius * half(axes, a).to_radians(), half(axes, a).to_radians());
                [side(0, half(axes, 0), 0.0), arc(1, r), arc(2, r * high.max(-low))]
            }
            Self::Listed(_) => from_fn(|a| side(a, bounds.half_widths[a], 0.0)),
        }
    }

    /// A block of `counts` Chebyshev nodes across `region`. Along an axis that has no more points than that, it takes
    /// the grid's own points.
    pub fn block(&self, region: Region, counts: [usize; 3], wide: Option<WideCells>) -> Block {
        let (bounds, row_axis) = (self.bounds(region), self.row_axis());
        match self {
            Self::Cartesian(axes) => Block::new(bounds, wide, (samples(axes, region, counts), row_axis), None),
            Self::Spherical(axes) => {
                let samples = samples(axes, region, counts);
                let [r, theta, phi] = from_fn(|a| {
                    let Samples { middle, offsets, first_index } = &samples[a];
                    let value =
                        |i: usize| first_index.map_or(middle + offsets[i], |first| axes[a].coordinate(first + i));
                    Vec::from_iter((0..offsets.len()).map(value))
                });
                let [theta, phi] = [theta, phi].map(|angles| Vec::from_iter(angles.into_iter().map(sin_cos_degrees)));
                let mut positions = Vec::with_capacity(r.len() * theta.len() * phi.len());
                for (&r, &(across, up)) in r.iter().flat_map(|r| theta.iter().map(move |theta| (r, theta))) {
                    positions.extend(phi.iter().map(|(sin, cos)| scale([across * cos, across * sin, up], r)));
                }
                Block::new(bounds, wide, (samples, row_axis), Some(&positions))
            }
            Self::Listed(points) => {
                let positions = Vec::from_iter(listed(points, region).iter().map(|point| point.1));
                Block::new(bounds, wide, (Default::default(), row_axis), Some(&positions))
            }
        }
    }
}

fn listed(points: &[(u32, Real3)], region: Region) -> &[(u32, Real3)] {
    &points[region.start[0]..][..region.shape[0]]
}

fn samples(axes: &[Ticks<'_>; 3], region: Region, counts: [usize; 3]) -> [Samples; 3] {
    let Bounds { centre, half_widths } = Bounds::of_region(axes, region);
    from_fn(|a| {
        let (first, points, middle) = (region.start[a], region.shape[a], centre[a]);
        if counts[a] >= points {
            let offsets = (first..first + points).map(|i| axes[a].coordinate(i) - middle).collect();
            return Samples { middle, offsets, first_index: Some(first) };
        }
        let offsets = chebyshev_nodes(counts[a]).iter().map(|(_, cos)| -half_widths[a] * cos).collect();
        Samples { middle, offsets, first_index: None }
    })
}

/// The first and the last coordinate along each axis.
fn coordinate_limits(axes: &[Ticks<'_>; 3], region: Region) -> [[f64; 2]; 3] {
    from_fn(|a| [0, region.shape[a] - 1].map(|index| axes[a].coordinate(region.start[a] + index)))
}

/// The least and the greatest sine between two angles in degrees, each with `shift` added.
fn sine_limits([from, to]: [f64; 2], shift: f64) -> [f64; 2] {
    let [first, last] = [from, to].map(|angle| sin_cos_degrees(angle + shift).0);
    let passes = |angle: f64| ((to + shift - angle) / 360.0).floor() >= (from + shift - angle) / 360.0;
    [if passes(270.0) { -1.0 } else { first.min(last) }, if passes(90.0) { 1.0 } else { first.max(last) }]
}

/// The least and the greatest product of numbers from two ranges.
fn product_limits([a, b]: [f64; 2], [c, d]: [f64; 2]) -> [f64; 2] {
    let products = [a * c, a * d, b * c, b * d].into_iter();
    [products.clone().fold(f64::MAX, f64::min), products.fold(f64::MIN, f64::max)]
}
