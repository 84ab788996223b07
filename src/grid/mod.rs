//! Where the field is computed, and how those points divide into tiles.

mod axis;
mod nearby;
mod ticks;
mod tiling;

pub use axis::Axis;
pub use ticks::Ticks;
pub use tiling::{Region, Tiling};

use crate::memory::Scratch;
use crate::message::{Error, Result};
use crate::parallel::with_threads;
use crate::physics::Filament;
use crate::physics::vector::{Real3, direction, distance, length, scale};
use rayon::prelude::*;
use std::array::from_fn;
use std::sync::Arc;
use ticks::Uneven;

/// How a grid's points are arranged.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Layout {
    /// x, y and z in m.
    Cartesian([Axis; 3]),
    /// r in m; θ and φ in degrees.
    Spherical([Axis; 3]),
    /// x, y and z in m, with the shape (n, 1, 1).
    Listed(Arc<Scratch<Real3>>),
}

impl Layout {
    fn axes(&self) -> Option<&[Axis; 3]> {
        match self {
            Self::Cartesian(axes) | Self::Spherical(axes) => Some(axes),
            Self::Listed(_) => None,
        }
    }
}

/// The points at which a field is computed. The last index runs fastest.
#[derive(Clone, Debug, PartialEq)]
pub struct Grid {
    layout: Layout,
    /// The coordinates of each axis that is not evenly spaced. The layout then has only that axis's ends and its count.
    uneven: [Option<Uneven>; 3],
    /// The least distance between neighbouring points, in m. It is 0 for a list or a single point.
    smallest_step: f64,
}

impl Grid {
    /// Every combination of `x`, `y` and `z`, in m.
    pub fn cartesian(x: Axis, y: Axis, z: Axis) -> Self {
        Self::of_axes(Layout::Cartesian([x, y, z]), Default::default())
    }

    /// As [`cartesian`](Self::cartesian), from rising coordinates that need not be evenly spaced.
    pub fn cartesian_at(x: &[f64], y: &[f64], z: &[f64]) -> Result<Self> {
        let (axes, uneven) = axes_at([("x", x), ("y", y), ("z", z)])?;
        Ok(Self::of_axes(Layout::Cartesian(axes), uneven))
    }

    /// Every combination of `r` in m with `theta` and `phi` in degrees, about the origin.
    pub fn spherical(r: Axis, theta: Axis, phi: Axis) -> Result<Self> {
        if r.first() < 0.0 {
            return Err(Error::input(format!("r must not be negative, but starts at {}", r.first()))
                .help("start r at 0 or above"));
        }
        Ok(Self::of_axes(Layout::Spherical([r, theta, phi]), Default::default()))
    }

    /// As [`spherical`](Self::spherical), from rising coordinates that need not be evenly spaced.
    pub fn spherical_at(r: &[f64], theta: &[f64], phi: &[f64]) -> Result<Self> {
        let ([r, theta, phi], uneven) = axes_at([("r", r), ("theta", theta), ("phi", phi)])?;
        Ok(Self::of_axes(Self::spherical(r, theta, phi)?.layout, uneven))
    }

    fn of_axes(layout: Layout, uneven: [Option<Uneven>; 3]) -> Self {
        let grid = Self { layout, uneven, smallest_step: 0.0 };
        let [a, b, c] = grid.ticks().map_or([0.0; 3], |ticks| ticks.map(|ticks| ticks.steps()[0]));
        let steps = match grid.layout {
            Layout::Spherical([r, ..]) => {
                let arc = |angle: f64| smallest([r.first(), a]) * angle.to_radians();
                [a, arc(b), arc(c)]
            }
            _ => [a, b, c],
        };
        Self { smallest_step: smallest(steps), ..grid }
    }

    /// A list of points in m. Its shape is `[points.len(), 1, 1]`.
    pub fn points(points: Vec<[f64; 3]>) -> Result<Self> {
        check_points(&points)?;
        Ok(Self::of_list(Scratch::Small(points)))
    }

    /// As [`points`](Self::points), from a slice that is copied. For millions of points, that is several times as quick
    /// as making a `Vec`.
    pub fn points_from(points: &[[f64; 3]]) -> Result<Self> {
        const AT_ONCE: usize = 1 << 16;
        if points.len() <= AT_ONCE {
            return Self::points(points.into());
        }
        let no_room =
            || Error::input("there is not enough memory for the points").help("split the list, or use a grid");
        let mut list = Scratch::new(points.len()).ok_or_else(no_room)?;
        let parts = list.values().par_chunks_mut(AT_ONCE).zip(points.par_chunks(AT_ONCE));
        let copy = |(copy, points): (&mut [Real3], &[Real3])| {
            copy.copy_from_slice(points);
            check_points(copy)
        };
        with_threads(|| parts.map(copy).collect::<Vec<_>>().into_iter().collect::<Result<()>>())?;
        Ok(Self::of_list(list))
    }

    fn of_list(points: Scratch<Real3>) -> Self {
        Self { layout: Layout::Listed(points.into()), uneven: Default::default(), smallest_step: 0.0 }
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
        let coordinates = |axes: &[Axis; 3]| from_fn(|a| self.along(axes, a).coordinate(index[a]));
        match &self.layout {
            Layout::Cartesian(axes) => coordinates(axes),
            Layout::Spherical(axes) => {
                let [r, theta, phi] = coordinates(axes);
                scale(direction(theta, phi), r)
            }
            Layout::Listed(points) => points[index[0]],
        }
    }

    /// All of the grid's indices.
    pub(crate) fn region(&self) -> Region {
        Region { start: [0; 3], shape: self.shape() }
    }

    /// The number of the point at `index`, in C order.
    pub(crate) fn offset(&self, index: [usize; 3]) -> usize {
        self.region().offset(index)
    }

    /// Whether any point may lie at z < 0.
    pub(crate) fn reaches_below_zero(&self) -> bool {
        match self.layout() {
            Layout::Listed(points) => points.iter().any(|point| point[2] < 0.0),
            Layout::Cartesian(_) => self.position([0; 3])[2] < 0.0,
            Layout::Spherical(_) => true,
        }
    }

    pub(crate) fn layout(&self) -> &Layout {
        &self.layout
    }

    /// x, y and z, or r, θ and φ. None for a list of points, or if an axis is uneven.
    pub fn axes(&self) -> Option<&[Axis; 3]> {
        self.layout.axes().filter(|_| self.uneven.iter().all(Option::is_none))
    }

    /// The coordinates along each axis. None for a list of points.
    pub(crate) fn ticks(&self) -> Option<[Ticks<'_>; 3]> {
        self.layout.axes().map(|axes| from_fn(|a| self.along(axes, a)))
    }

    fn along(&self, axes: &[Axis; 3], a: usize) -> Ticks<'_> {
        Ticks { axis: axes[a], uneven: self.uneven[a].as_ref() }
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

    /// A slice or a resampling: the same kind of grid on other axes. It keeps this grid's distance within which a point
    /// counts as on a source.
    pub(crate) fn with_axes(&self, axes: [Axis; 3]) -> Self {
        let layout = match self.layout {
            Layout::Spherical(_) => Layout::Spherical(axes),
            _ => Layout::Cartesian(axes),
        };
        Self { layout, uneven: Default::default(), smallest_step: self.smallest_step }
    }

    /// A copy of this grid whose [on-source distance](Self::on_source_distance) is at least a millionth of `length` in m.
    pub(crate) fn with_on_source_scale(&self, length: f64) -> Self {
        Self { smallest_step: self.smallest_step.max(length), ..self.clone() }
    }

    /// Sources nearer than this to a point at `reach` from the origin count as lying on it.
    pub(crate) fn on_source_distance(&self, reach: f64) -> f64 {
        (1e-6 * self.smallest_step).max(2.0 * f64::EPSILON * reach).max(f64::MIN_POSITIVE)
    }

    /// The one test, for every backend, of whether a point is on a source.
    pub(crate) fn is_on_source(&self, point: Real3, source: Real3) -> bool {
        distance(point, source) < self.on_source_distance(length(point))
    }

    /// The one test of whether a point is on a wire, whose whole conductor counts as a source.
    pub(crate) fn is_on_wire(&self, point: Real3, wire: &Filament) -> bool {
        wire.contains(point, self.on_source_distance(length(point)))
    }
}

fn check_points(points: &[Real3]) -> Result<()> {
    match points.iter().find(|point| !point.iter().all(|x| x.abs() < Axis::REACH)) {
        Some(point) => Err(Error::input(format!("the point {point:?} is not within ±{:e} m", Axis::REACH))
            .help("check its numbers and their units")),
        None if points.is_empty() => Err(Error::input("the list has no points").help("give at least one")),
        None => Ok(()),
    }
}

fn axes_at(named: [(&str, &[f64]); 3]) -> Result<([Axis; 3], [Option<Uneven>; 3])> {
    let [a, b, c] = named.map(|(name, coordinates)| Uneven::beside_axis(name, coordinates));
    let (a, b, c) = (a?, b?, c?);
    Ok(([a.0, b.0, c.0], [a.1, b.1, c.1]))
}

/// The smallest value above 0, or 0.
fn smallest<const N: usize>(values: [f64; N]) -> f64 {
    values.into_iter().filter(|&value| value > 0.0).reduce(f64::min).unwrap_or(0.0)
}
