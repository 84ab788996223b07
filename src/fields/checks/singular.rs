//! Finds the points of a tile that lie on a source, and those that f32 cannot serve.

use crate::fields::geometry::{Bounds, FINEST_APPROACH, FINEST_WIDE_APPROACH, LONGEST_SIDE, WIDEST_NARROW};
use crate::fields::targets::Evaluation;
use crate::grid::{Layout, Region, Ticks};
use crate::physics::vector::{Real3, distance, length};
use rayon::prelude::*;
use std::array::from_fn;

/// The points of a tile that need special treatment, as rising offsets.
#[derive(Default)]
pub struct Singular {
    pub on_source: Vec<usize>,
    /// Points that are not on a source but must be summed in f64: they have cancellation, or are so near a dipole that
    /// f32 offsets cannot place them.
    pub beyond_f32: Vec<usize>,
}

impl Singular {
    /// `cancelling` holds the grid indices of the points with cancellation. `widest_cell` is the largest cell of any
    /// wide block, in m.
    pub fn find(evaluation: &Evaluation<'_>, region: Region, cancelling: &[[usize; 3]], widest_cell: f64) -> Self {
        let (grid, dipoles) = (evaluation.grid, evaluation.model.points());
        let mut near_distance = FINEST_APPROACH * evaluation.wave.metres(WIDEST_NARROW);
        let in_wide_blocks = FINEST_WIDE_APPROACH * widest_cell;
        let candidates = match (grid.layout(), grid.ticks()) {
            _ if dipoles.is_empty() => Vec::new(),
            (Layout::Cartesian(_), Some(axes)) => {
                let largest_block = 0.5 * LONGEST_SIDE as f64 * length(axes.map(|axis| axis.steps()[1]));
                near_distance = near_distance.min(FINEST_APPROACH * largest_block).max(in_wide_blocks);
                near_grid(evaluation, &axes, region, near_distance)
            }
            (layout, _) => {
                let extent = match layout {
                    Layout::Listed(points) => {
                        Bounds::of_points(points[region.start[0]..][..region.shape[0]].iter().copied()).radius()
                    }
                    _ => 2.0 * length(grid.position(region.index(region.points() - 1))),
                };
                near_distance = near_distance.min(FINEST_APPROACH * extent).max(in_wide_blocks);
                near_points(evaluation, region, near_distance)
            }
        };

        let mut singular = Self::default();
        evaluation.wires.find_inside(grid, region, |index, [_, _, z]| {
            singular.on_source.extend((!evaluation.model.ground.shields(z)).then(|| region.offset(index)));
        });
        let has_field = |index: &&[usize; 3]| !evaluation.model.ground.shields(grid.position(**index)[2]);
        singular.beyond_f32.extend(cancelling.iter().filter(has_field).map(|&index| region.offset(index)));
        for (offset, source) in candidates {
            let point = grid.position(region.index(offset));
            if grid.is_on_source(point, source) {
                singular.on_source.push(offset);
            } else if distance(point, source) < near_distance && !evaluation.model.ground.shields(point[2]) {
                singular.beyond_f32.push(offset);
            }
        }
        for offsets in [&mut singular.on_source, &mut singular.beyond_f32] {
            offsets.sort_unstable();
            offsets.dedup();
        }
        singular.beyond_f32.retain(|offset| singular.on_source.binary_search(offset).is_err());
        singular
    }
}

/// Pairs of a point's offset and the position of a dipole that may lie on that point, or within `radius` of it.
fn near_grid(evaluation: &Evaluation<'_>, axes: &[Ticks<'_>; 3], region: Region, radius: f64) -> Vec<(usize, Real3)> {
    let bounds = Bounds::of_region(axes, region);
    let radius = 2.0 * radius.max(evaluation.grid.on_source_distance(length(bounds.centre) + bounds.radius()));
    let mut pairs = Vec::new();
    for source in evaluation.model.points().iter().map(|dipole| dipole.position) {
        if bounds.squared_gap(source) > radius * radius {
            continue;
        }
        let nearest =
            |a: usize, value| axes[a].nearest(value).clamp(region.start[a], region.start[a] + region.shape[a] - 1);
        let start: [usize; 3] = from_fn(|a| nearest(a, source[a] - radius));
        let around = Region { start, shape: from_fn(|a| nearest(a, source[a] + radius) + 1 - start[a]) };
        let indices = (0..around.points()).map(|offset| around.index(offset));
        let near = indices.filter(|&index| distance(evaluation.grid.position(index), source) <= radius);
        pairs.extend(near.map(|index| (region.offset(index), source)));
    }
    pairs
}

/// As [`near_grid`], for points in any arrangement.
fn near_points(evaluation: &Evaluation<'_>, region: Region, radius: f64) -> Vec<(usize, Real3)> {
    let dipoles = evaluation.model.points();
    let index = evaluation.model.source_index();
    let extent = &evaluation.extent;
    let reach = 2.0 * radius.max(evaluation.grid.on_source_distance(2.0 * (length(extent.centre) + extent.radius())));
    let nearest_source = |offset| {
        let point = Some(evaluation.grid.position(region.index(offset)))
            .filter(|&at| extent.squared_gap(at) <= reach * reach)?;
        let near = index.around(dipoles, point, radius.max(evaluation.grid.on_source_distance(length(point))));
        Some((offset, near.min_by(|a, b| distance(point, *a).total_cmp(&distance(point, *b)))?))
    };
    (0..region.points()).into_par_iter().with_min_len(4096).filter_map(nearest_source).collect()
}
