//! Where the points of a tile lie, and the blocks that are made of them.

use crate::fields::geometry::{Block, Bounds, Samples, WideCells, chebyshev_nodes};
use crate::grid::{Region, Ticks};
use crate::physics::vector::{Real3, scale, sin_cos_degrees};
use std::array::from_fn;

pub enum Points<'a> {
    Cartesian([Ticks<'a>; 3]),
    Spherical([Ticks<'a>; 3]),
    /// A region of these has the shape (n, 1, 1). Each has its offset in the tile, and its position.
    Listed(Vec<(u32, Real3)>),
}

/// A box of a grid along one of its axes: the longest of its lines.
#[derive(Clone, Copy, Debug, Default)]
pub struct BoxSide {
    pub points: usize,
    /// In m.
    pub half_length: f64,
    /// In radians; 0 if it is straight.
    pub half_angle: f64,
    /// Whether it runs along x, y or z, as its number says.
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

    /// Around the points of `region`, and all between them.
    pub fn bounds(&self, region: Region) -> Bounds {
        match self {
            Self::Cartesian(axes) => Bounds::of_region(axes, region),
            Self::Spherical(axes) => {
                let [r, theta, phi] = ranges(axes, region);
                let across = product(r, sines(theta, 0.0));
                let [x, y, z] = [
                    product(across, sines(phi, 90.0)),
                    product(across, sines(phi, 0.0)),
                    product(r, sines(theta, 90.0)),
                ];
                Bounds::between([x[0], y[0], z[0]], [x[1], y[1], z[1]])
            }
            Self::Listed(points) => Bounds::of_points(listed(points, region).iter().map(|point| point.1)),
        }
    }

    /// For a list, those of its `bounds`.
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
            // Rounded up, so that the boxes of an uneven axis share their counts of nodes.
            if axes[a].is_even() { half } else { f64::from_bits(half.to_bits().next_multiple_of(1 << 47)) }
        };
        match self {
            Self::Cartesian(axes) => from_fn(|a| side(a, half(axes, a), 0.0)),
            Self::Spherical(axes) => {
                let [[_, r], theta, _] = ranges(axes, region);
                let [low, high] = sines(theta, 0.0);
                let arc = |a, radius: f64| side(a, radius * half(axes, a).to_radians(), half(axes, a).to_radians());
                [side(0, half(axes, 0), 0.0), arc(1, r), arc(2, r * high.max(-low))]
            }
            Self::Listed(_) => from_fn(|a| side(a, bounds.half_widths[a], 0.0)),
        }
    }

    /// Chebyshev nodes across `region`, but the grid's own points along any axis that has no more than `counts`.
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
fn ranges(axes: &[Ticks<'_>; 3], region: Region) -> [[f64; 2]; 3] {
    from_fn(|a| [0, region.shape[a] - 1].map(|index| axes[a].coordinate(region.start[a] + index)))
}

/// The least and the greatest sine between two angles in degrees, each with `shift` added.
fn sines([from, to]: [f64; 2], shift: f64) -> [f64; 2] {
    let [first, last] = [from, to].map(|angle| sin_cos_degrees(angle + shift).0);
    let passes = |angle: f64| ((to + shift - angle) / 360.0).floor() >= (from + shift - angle) / 360.0;
    [if passes(270.0) { -1.0 } else { first.min(last) }, if passes(90.0) { 1.0 } else { first.max(last) }]
}

/// The least and the greatest product of numbers from two ranges.
fn product([a, b]: [f64; 2], [c, d]: [f64; 2]) -> [f64; 2] {
    let products = [a * c, a * d, b * c, b * d].into_iter();
    [products.clone().fold(f64::MAX, f64::min), products.fold(f64::MIN, f64::max)]
}
