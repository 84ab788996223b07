//! The permutation from a plan's order of points back to the tile's. The two differ if the plan has sorted a list.

use super::view::TileView;
use crate::fields::plan::Plan;
use crate::fields::targets::{Evaluation, Points};
use crate::physics::vector::Real3;

/// Lets `fill` write a view that is shaped like the plan's tree, and then moves the values to their places in `view`.
pub fn in_plan_order<T>(
    evaluation: &Evaluation<'_>,
    plan: &Plan<'_>,
    mut view: TileView<'_>,
    fill: impl FnOnce(TileView<'_>) -> T,
) -> T {
    match &plan.points {
        Points::Listed(points) if evaluation.row_axis > 0 || !points.is_sorted_by_key(|point| point.0) => {
            let mut floats = vec![0.0; points.len() * evaluation.width()];
            let outcome = fill(TileView::new(&mut floats, &evaluation.channels, plan.tree.region));
            scatter(evaluation, points, &floats, &mut view);
            outcome
        }
        _ => fill(view),
    }
}

/// Copies `floats`, which hold channel after channel at `points`, to those points' offsets in `view`.
pub fn scatter(evaluation: &Evaluation<'_>, points: &[(u32, Real3)], mut floats: &[f32], view: &mut TileView<'_>) {
    let mut rows = view.rows(evaluation.row_axis);
    for (number, channel) in evaluation.channels.iter().enumerate() {
        for (&(offset, _), values) in points.iter().zip(floats.chunks_exact(channel.width())) {
            let column = rows.select_point(offset);
            match (rows.floats(number, column..column + 1), values) {
                ([re, im], &[a, b]) => (*re, *im) = (a, b),
                (real, _) => real[0] = values[0],
            }
        }
        floats = &floats[points.len() * channel.width()..];
    }
}
