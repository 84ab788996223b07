//! Contour lines, by marching squares. See Wikipedia, "Marching squares".

use super::{Polyline, Raster};
use std::collections::{HashMap, HashSet};

/// An edge of a cell: the offset of its first point, and whether it runs down from there or else to the right.
type CellEdge = (usize, bool);

/// The curves on which `raster` has the value `level`, in fractions across and down. A closed curve
/// ends on its first point.
///
/// Cells that touch NaN are passed over, and so are those whose values differ by more than `largest_jump`.
pub fn contours(raster: &Raster, level: f32, largest_jump: f32) -> Vec<Polyline> {
    let pieces = crossings(raster, level, largest_jump);
    let mut next: HashMap<CellEdge, CellEdge> = pieces.iter().copied().collect();
    let ends: HashSet<CellEdge> = pieces.iter().map(|&(_, to)| to).collect();
    let [width, height] = raster.size;
    let point = |(offset, down): CellEdge| {
        let (a, b) = (raster.values[offset], raster.values[offset + if down { width } else { 1 }]);
        let fraction = (level - a) / (b - a);
        let [across, below] = if down { [0.0, fraction] } else { [fraction, 0.0] };
        [
            ((offset % width) as f32 + across) / (width - 1) as f32,
            ((offset / width) as f32 + below) / (height - 1) as f32,
        ]
    };
    // Follow the open curves first, from their true starts. All the pieces that then remain form closed curves.
    let starts = pieces.iter().map(|&(from, _)| from);
    let follow = |start| std::iter::successors(Some(start), |edge| next.remove(edge)).map(point).collect::<Polyline>();
    starts.clone().filter(|edge| !ends.contains(edge)).chain(starts).map(follow).filter(|line| line.len() > 1).collect()
}

/// The contour's pieces, each from one edge of a cell to another. All have the high values on the same side, so that
/// they join end to start.
fn crossings(raster: &Raster, level: f32, largest_jump: f32) -> Vec<(CellEdge, CellEdge)> {
    let [width, height] = raster.size;
    let mut pieces = Vec::new();
    for row in 0..height - 1 {
        for (column, (above, below)) in raster.row(row).windows(2).zip(raster.row(row + 1).windows(2)).enumerate() {
            let corners = [above[0], above[1], below[1], below[0]];
            let high = corners.map(|value| value > level);
            if high == [high[0]; 4] || !(0..4).all(|n| (corners[n] - corners[(n + 1) % 4]).abs() <= largest_jump) {
                continue;
            }
            let offset = row * width + column;
            let edges = [(offset, false), (offset + 1, true), (offset + width, false), (offset, true)];
            // At a saddle, the mean says which pair of corners is joined.
            let search = if corners.iter().sum::<f32>() > 4.0 * level { [3, 2, 1] } else { [1, 2, 3] };
            for entry in (0..4).filter(|&n| !high[n] && high[(n + 1) % 4]) {
                let exit = search.iter().map(|step| (entry + step) % 4).find(|&n| high[n] && !high[(n + 1) % 4]);
                pieces.extend(exit.map(|exit| (edges[entry], edges[exit])));
            }
        }
    }
    pieces
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::render::figure::drawing::distance_between;

    #[test]
    fn the_levels_of_a_cone_are_circles_and_arcs() {
        let radius = |point| distance_between(point, [0.5, 0.5]);
        let values = (0..41 * 31).map(|n| radius([(n % 41) as f32 / 40.0, (n / 41) as f32 / 30.0])).collect();
        let cone = Raster { size: [41, 31], values };
        for (level, count, closed) in [(0.31, 1, true), (0.61, 4, false)] {
            let curves = contours(&cone, level, f32::INFINITY);
            assert_eq!(curves.len(), count);
            assert!(curves.iter().all(|curve| (curve.first() == curve.last()) == closed));
            assert!(curves.iter().flatten().all(|&point| (radius(point) / level - 1.0).abs() < 2e-3));
        }
    }
}
