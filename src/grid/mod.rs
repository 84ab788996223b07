//! Where the field is computed, and how those points divide into tiles.

mod axis;
mod nearby;
mod tiling;

pub use axis::Axis;
pub use tiling::{Region, Tiling};

use crate::error::{Error, Result};
use crate::limits;
use crate::physics::Filament;
use crate::physics::vector::{Real3, direction, distance, length, scale};
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Layout {
    /// x, y and z in m.
    Cartesian([Axis; 3]),
    /// r in m; θ and φ in degrees.
    Spherical([Axis; 3]),
    /// x, y and z in m, with the shape (n, 1, 1).
    Listed(Arc<Vec<Real3>>),
}

/// The points at which a field is computed. The last index runs fastest.
#[derive(Clone, Debug, PartialEq)]
pub struct Grid {
    layout: Layout,
    /// In m; 0 if there is no step.
    smallest_step: f64,
}

impl Grid {
    /// Every combination of `x`, `y` and `z`, in m.
    pub fn cartesian(x: Axis, y: Axis, z: Axis) -> Self {
        Self { layout: Layout::Cartesian([x, y, z]), smallest_step: smallest([x.step(), y.step(), z.step()]) }
    }

    /// Every combination of `r` in m with `theta` and `phi` in degrees, about the origin.
    pub fn spherical(r: Axis, theta: Axis, phi: Axis) -> Result<Self> {
        if r.first() < 0.0 {
            return Err(Error::input(format!("r must not be negative, but starts at {}", r.first()))
                .help("start r at 0 or above"));
        }
        let arc = |angle: Axis| smallest([r.first(), r.step()]) * angle.step().to_radians();
        Ok(Self {
            layout: Layout::Spherical([r, theta, phi]),
            smallest_step: smallest([r.step(), arc(theta), arc(phi)]),
        })
    }

    /// A list of points in m. Its shape is `[points.len(), 1, 1]`.
    pub fn points(points: Vec<[f64; 3]>) -> Result<Self> {
        if !(1..=limits::LISTED_POINTS).contains(&points.len()) {
            return Err(Error::input(format!(
                "a list takes 1 to {} points, not {}",
                limits::LISTED_POINTS,
                points.len()
            ))
            .help("split the list, or use a grid"));
        }
        if let Some(point) = points.iter().find(|point| !point.iter().all(|x| x.abs() < Axis::REACH)) {
            return Err(Error::input(format!("the point {point:?} is not within ±{:e} m", Axis::REACH))
                .help("check its numbers and their units"));
        }
        Ok(Self { layout: Layout::Listed(Arc::new(points)), smallest_step: 0.0 })
    }

    /// The number of points along each index.
    pub fn shape(&self) -> [usize; 3] {
        match &self.layout {
            Layout::Cartesian(axes) | Layout::Spherical(axes) => axes.map(|axis| axis.points()),
            Layout::Listed(points) => [points.len(), 1, 1],
        }
    }

    /// The x, y and z of the point at `index`, in m.
    ///
    /// # Panics
    /// May panic if `index` lies outside [`shape`](Self::shape).
    pub fn position(&self, index: [usize; 3]) -> [f64; 3] {
        let coordinates = |axes: &[Axis; 3]| std::array::from_fn(|a| axes[a].coordinate(index[a]));
        match &self.layout {
            Layout::Cartesian(axes) => coordinates(axes),
            Layout::Spherical(axes) => {
                let [r, theta, phi] = coordinates(axes);
                scale(direction(theta, phi), r)
            }
            Layout::Listed(points) => points[index[0]],
        }
    }

    pub(crate) fn layout(&self) -> &Layout {
        &self.layout
    }

    /// x, y and z, or r, θ and φ. None for a list of points.
    pub fn axes(&self) -> Option<&[Axis; 3]> {
        match &self.layout {
            Layout::Cartesian(axes) | Layout::Spherical(axes) => Some(axes),
            Layout::Listed(_) => None,
        }
    }

    pub(crate) fn axis_names(&self) -> [&'static str; 3] {
        match self.layout {
            Layout::Spherical(_) => ["r", "theta", "phi"],
            _ => ["x", "y", "z"],
        }
    }

    pub(crate) fn axis_units(&self) -> [&'static str; 3] {
        match self.layout {
            Layout::Spherical(_) => ["m", "degree", "degree"],
            _ => ["m"; 3],
        }
    }

    /// The number of points in all.
    pub fn point_count(&self) -> u64 {
        self.shape().iter().map(|&points| points as u64).product()
    }

    /// A slice or a resampling: the same kind of grid on other axes, with the same points on sources.
    pub(crate) fn with_axes(&self, axes: [Axis; 3]) -> Self {
        let layout = match self.layout {
            Layout::Spherical(_) => Layout::Spherical(axes),
            _ => Layout::Cartesian(axes),
        };
        Self { layout, smallest_step: self.smallest_step }
    }

    /// Sources nearer than this to a point at `reach` from the origin count as lying on it.
    pub(crate) fn on_source_distance(&self, reach: f64) -> f64 {
        (1e-6 * self.smallest_step).max(2.0 * f64::EPSILON * reach).max(f64::MIN_POSITIVE)
    }

    /// The one test, for every backend, of whether a point is on a source.
    pub(crate) fn is_on_source(&self, point: Real3, source: Real3) -> bool {
        distance(point, source) < self.on_source_distance(length(point))
    }

    /// The same for a wire, whose conductor counts as a source throughout.
    pub(crate) fn is_on_wire(&self, point: Real3, wire: &Filament) -> bool {
        wire.contains(point, self.on_source_distance(length(point)))
    }
}

/// The smallest value above 0, or 0.
fn smallest<const N: usize>(values: [f64; N]) -> f64 {
    values.into_iter().filter(|&value| value > 0.0).reduce(f64::min).unwrap_or(0.0)
}
