//! Axis-aligned bounding boxes, and the distances between them.

use crate::grid::{Region, Ticks};
use crate::physics::vector::{Real3, add, distance, length};
use std::array::from_fn;

#[derive(Clone, Copy, Debug, Default)]
pub struct Bounds {
    pub centre: Real3,
    pub half_widths: Real3,
}

impl Bounds {
    pub fn of_region(axes: &[Ticks<'_>; 3], region: Region) -> Self {
        let Region { start, shape } = region;
        Self::between(
            from_fn(|a| axes[a].coordinate(start[a])),
            from_fn(|a| axes[a].coordinate(start[a] + shape[a] - 1)),
        )
    }

    pub fn of_points(points: impl Iterator<Item = Real3>) -> Self {
        let (mut low, mut high) = ([f64::MAX; 3], [f64::MIN; 3]);
        for point in points {
            low = from_fn(|a| if point[a] < low[a] { point[a] } else { low[a] });
            high = from_fn(|a| if point[a] > high[a] { point[a] } else { high[a] });
        }
        Self::between(low, high)
    }

    pub fn between(low: Real3, high: Real3) -> Self {
        let centre: Real3 = from_fn(|a| 0.5 * (low[a] + high[a]));
        Self { centre, half_widths: from_fn(|a| (high[a] - centre[a]).max(centre[a] - low[a])) }
    }

    /// The lowest and the highest corner.
    pub fn corners(&self) -> [Real3; 2] {
        [-1.0, 1.0].map(|side| from_fn(|a| self.centre[a] + side * self.half_widths[a]))
    }

    pub fn radius(&self) -> f64 {
        length(self.half_widths)
    }

    /// The axis along which the box is widest; the last one in a tie.
    pub fn widest_axis(&self) -> usize {
        widest(self.half_widths)
    }

    /// The square of the distance from `point` to the box; 0 inside it.
    #[inline]
    pub fn squared_gap(&self, point: Real3) -> f64 {
        let gap = |a: usize| ((point[a] - self.centre[a]).abs() - self.half_widths[a]).max(0.0);
        gap(0) * gap(0) + gap(1) * gap(1) + gap(2) * gap(2)
    }

    /// The square of the least distance between this box and `other`; 0 if they overlap.
    #[inline]
    pub fn squared_gap_to(&self, other: &Self) -> f64 {
        Self { half_widths: add(self.half_widths, other.half_widths), ..*self }.squared_gap(other.centre)
    }

    /// An upper bound on the distance from any point of this box to any point of either box.
    pub fn span_with(&self, other: &Self) -> f64 {
        (distance(self.centre, other.centre) + other.radius()).max(self.radius()) + self.radius()
    }
}

/// The axis with the largest of `widths`; the last one in a tie.
pub fn widest(widths: Real3) -> usize {
    (0..3).fold(0, |widest, a| if widths[a] >= widths[widest] { a } else { widest })
}
