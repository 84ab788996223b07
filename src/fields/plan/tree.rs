//! The form of a plan: a tree of boxes of targets, in which each source is summed in the largest box that it is far
//! from.

use super::{Sources, Work};
use crate::fields::geometry::WideCells;
use crate::grid::Region;
use crate::physics::vector::Real3;

pub struct PlanNode<'a> {
    pub region: Region,
    pub step: Operation<'a>,
    pub work: Work,
}

/// The step that one node of a plan takes. Each step inherits the field of the nearest `Interpolate` above it.
pub enum Operation<'a> {
    /// Two halves, the second starting `at` points along `axis`.
    Split { axis: usize, at: usize, halves: Box<[PlanNode<'a>; 2]> },
    /// Computes `interpolants`, which the sources of `inner` refer to by number. The numbers continue from those of the
    /// steps above.
    Directional { interpolants: Vec<DirectionalInterpolant<'a>>, wide: WideCells, inner: Box<PlanNode<'a>> },
    /// Adds `sources` at Chebyshev nodes across the region, for `inner` to interpolate from.
    Interpolate { counts: [usize; 3], sources: Sources<'a>, inner: Box<PlanNode<'a>> },
    /// Adds `sources` at the grid's points, which finishes them.
    Finish { sources: Sources<'a>, wide: Option<WideCells> },
    /// No block can hold the points, so they are summed in f64 on the host.
    OnHost,
    /// The field is 0: the region is below a perfect ground, or above the surface for the buried sources' own field.
    Empty,
}

/// The field of `sources` at Chebyshev nodes across a region, divided by the carrier phase: that of a spherical wave
/// from their `centre`. The quotient varies only as the directions from the sources differ, so a few nodes serve for
/// many wavelengths.
pub struct DirectionalInterpolant<'a> {
    pub centre: Real3,
    pub counts: [usize; 3],
    pub sources: Sources<'a>,
}

impl PlanNode<'_> {
    pub(super) fn split(region: Region, axis: usize, halves: [Self; 2]) -> Self {
        let (work, at) = (halves[0].work + halves[1].work, halves[0].region.shape[axis]);
        let on_host = halves.iter().all(|half| matches!(half.step, Operation::OnHost));
        Self {
            region,
            step: if on_host { Operation::OnHost } else { Operation::Split { axis, at, halves: halves.into() } },
            work,
        }
    }
}
