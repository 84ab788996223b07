//! Sorts a list of points as a k-d tree, so that each half of a run of them lies close together.

use super::blocks::SMALLEST_COMPACT;
use super::planner::middle_of_row;
use crate::fields::geometry::Bounds;
use crate::physics::vector::Real3;

/// Halves `points` recursively where the planner will, each time across their widest side. Runs of up to
/// [`SMALLEST_COMPACT`] points are halved only while they are wider than `radius` and longer than `least`.
pub fn sort(points: &mut [(u32, Real3)], radius: f64, least: usize) {
    let bounds = Bounds::of_points(points.iter().map(|point| point.1));
    if points.len() <= if bounds.radius() <= radius { SMALLEST_COMPACT } else { least } {
        return;
    }
    let (axis, middle) = (bounds.widest_axis(), middle_of_row(points.len()));
    points.select_nth_unstable_by(middle, |a, b| a.1[axis].total_cmp(&b.1[axis]));
    let (first, second) = points.split_at_mut(middle);
    if middle >= 4096 {
        rayon::join(|| sort(first, radius, least), || sort(second, radius, least));
    } else {
        [first, second].into_iter().for_each(|half| sort(half, radius, least));
    }
}
