//! Joins conductors that cross, by giving each a point there.

use crate::currents::solved::box_tree::{BoxTree, closest_approach, point_at};
use crate::physics::vector::{Real3, distance};

/// A conductor's ends and bends, and its radius.
type Polyline = (Vec<Real3>, f64);

/// Adds a point to both conductors wherever the axis of one passes through the metal of another. The point lies midway
/// between the two axes. A crossing at an end or a bend is left to the rule for those.
pub fn add_points(conductors: &mut [Polyline]) {
    let legs = Vec::from_iter(conductors.iter().enumerate().flat_map(|(conductor, (points, radius))| {
        points.windows(2).enumerate().map(move |(leg, ends)| ((conductor, leg), [ends[0], ends[1]], *radius))
    }));
    let (tree, mut crossings) = (BoxTree::new(legs.iter().map(|leg| leg.1)), Vec::new());
    for (index, &(name, ends, radius)) in legs.iter().enumerate() {
        // Each pair is found from its thicker leg.
        for other in tree.near(ends, radius).into_iter().filter(|&other| (legs[other].2, other) < (radius, index)) {
            let (other_name, other_ends, _) = legs[other];
            let ([here, there], gap) = closest_approach(ends, other_ends);
            let points = [point_at(ends, here), point_at(other_ends, there)];
            let is_inner = |ends: [Real3; 2], point| {
                ends.iter().all(|&end| distance(end, point) > gap.max(1e-6 * distance(ends[0], ends[1])))
            };
            if gap <= radius && is_inner(ends, points[0]) && is_inner(other_ends, points[1]) {
                crossings.extend(
                    [(name, here), (other_name, there)].map(|(name, at)| (name, at, point_at(points, 0.5), radius)),
                );
            }
        }
    }
    // The last are inserted first, so that the earlier legs keep their numbers.
    crossings.sort_by(|a, b| b.0.cmp(&a.0).then(b.1.total_cmp(&a.1)));
    crossings.dedup_by(|next, kept| next.0 == kept.0 && distance(next.2, kept.2) < 1e-3 * kept.3);
    crossings.into_iter().for_each(|((conductor, leg), _, point, _)| conductors[conductor].0.insert(leg + 1, point));
}
