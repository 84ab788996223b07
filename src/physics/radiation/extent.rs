//! The size and orientation of a set of sources, as an oriented bounding box.

use crate::physics::vector::{Real3, add, cross, distance, dot, length, scale, subtract};
use std::array::from_fn;

const COORDINATE_AXES: [Real3; 3] = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];

/// An oriented bounding box of some dipoles. Its lengths are multiplied by the wavenumber.
#[derive(Clone, Debug)]
pub struct Extent {
    /// The centre in m.
    centre: Real3,
    wavenumber: f64,
    /// Unit vectors, along the longest side first.
    pub axes: [Real3; 3],
    pub half_sides: Real3,
    /// The radius of the sphere about the centre that holds the dipoles.
    pub radius: f64,
    /// The radius of the cylinder about the first axis that holds the dipoles.
    pub cylinder_radius: f64,
}

impl Extent {
    pub fn of(positions: impl Iterator<Item = Real3> + Clone, wavenumber: f64) -> Self {
        let upright = Self::along(COORDINATE_AXES, positions.clone(), wavenumber);
        let tilted = natural_axes(positions.clone()).map(|axes| Self::along(axes, positions, wavenumber));
        let volume = |extent: &Self| extent.half_sides.iter().map(|side| side + 1.0).product::<f64>();
        tilted.filter(|tilted| volume(tilted) < 0.9 * volume(&upright)).unwrap_or(upright)
    }

    fn along(axes: [Real3; 3], positions: impl Iterator<Item = Real3> + Clone, wavenumber: f64) -> Self {
        let origin = positions.clone().next().unwrap_or([0.0; 3]);
        let mut spans = axes.map(|axis| {
            let places = positions.clone().map(|position| dot(subtract(position, origin), axis));
            let (low, high) = places.fold((0.0_f64, 0.0_f64), |(low, high), x| (low.min(x), high.max(x)));
            (axis, (low + high) / 2.0, (high - low) / 2.0)
        });
        spans.sort_by(|a, b| b.2.total_cmp(&a.2));
        let mut extent = Self {
            centre: spans.iter().fold(origin, |centre, &(axis, middle, _)| add(centre, scale(axis, middle))),
            wavenumber,
            axes: spans.map(|span| span.0),
            half_sides: spans.map(|span| span.2 * wavenumber),
            radius: 0.0,
            cylinder_radius: 0.0,
        };
        for position in positions {
            let local = extent.locate(position);
            extent.radius = extent.radius.max(length(local));
            extent.cylinder_radius = extent.cylinder_radius.max(length([0.0, local[1], local[2]]));
        }
        extent
    }

    /// The phases from the origin to the centre, along x, y and z.
    pub fn centre_phases(&self) -> Real3 {
        scale(self.centre, self.wavenumber)
    }

    /// A position as phases along the axes, from the centre.
    pub fn locate(&self, position: Real3) -> Real3 {
        self.axes.map(|axis| dot(subtract(position, self.centre), axis) * self.wavenumber)
    }
}

/// The unit vector at a polar angle from the first of `axes` and an azimuth about it, in radians.
pub fn direction_about(axes: &[Real3; 3], polar: f64, azimuth: f64) -> Real3 {
    let ((sin_polar, cos_polar), (sin, cos)) = (polar.sin_cos(), azimuth.sin_cos());
    from_fn(|i| cos_polar * axes[0][i] + sin_polar * (cos * axes[1][i] + sin * axes[2][i]))
}

/// Axes in which dipoles on any line or plane have no thickness. None if they are all in one place.
fn natural_axes(positions: impl Iterator<Item = Real3> + Clone) -> Option<[Real3; 3]> {
    let origin = positions.clone().next()?;
    let offsets = || positions.clone().map(|position| subtract(position, origin));
    let unit = |v: Real3| (length(v) > 0.0).then(|| scale(v, length(v).recip()));
    let longest = |a: Real3, b: Real3| if dot(b, b) > dot(a, a) { b } else { a };
    let first = unit(offsets().reduce(longest)?)?;
    let normal = offsets().map(|offset| cross(first, offset)).reduce(longest)?;
    let any_normal = COORDINATE_AXES.map(|axis| cross(first, axis)).into_iter().reduce(longest)?;
    let second = unit(cross(normal, first)).or(unit(any_normal))?;
    Some([first, second, cross(first, second)])
}

/// The greatest distance between two points. For more than 256 points it is an estimate, which may be too short.
pub fn diameter(points: impl Iterator<Item = Real3> + Clone) -> f64 {
    let farthest = |from: Real3| {
        let ranged = points.clone().map(|point| (distance(from, point), point));
        ranged.fold((0.0, from), |best, next| if next.0 > best.0 { next } else { best })
    };
    if points.clone().nth(256).is_none() {
        return points.clone().map(|point| farthest(point).0).fold(0.0, f64::max);
    }
    points.clone().next().map_or(0.0, |first| farthest(farthest(first).1).0)
}
