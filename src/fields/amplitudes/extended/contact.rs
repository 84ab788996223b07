//! Where a grid meets extended sources: the points inside them, and the points next to their surface.

use super::sources::ExtendedSources;
use crate::grid::{Grid, Region};
use crate::physics::Filament;
use crate::physics::vector::{Real3, add, length, scale};
use fastrand::Rng;
use std::ops::ControlFlow;

impl ExtendedSources<'_> {
    /// Passes `found` the grid index and the position of each point of `region` that is on a filament or inside a
    /// conductor. A point may be passed more than once.
    pub fn find_inside(&self, grid: &Grid, region: Region, mut found: impl FnMut([usize; 3], Real3)) {
        let reach = |wire: &Filament| {
            let tolerance = grid.on_source_distance(2.0 * (length(wire.ends[0]) + wire.length));
            wire.radius.max(wire.resolution()).max(tolerance)
        };
        let zones = Vec::from_iter(self.wires.iter().map(|wire| (wire, reach(wire))));
        let test = |index, point: Real3, (wire, _): (&Filament, f64)| {
            if grid.is_on_wire(point, wire) {
                found(index, point);
            }
            ControlFlow::<()>::Continue(())
        };
        grid.find_within(region, &zones, |(wire, reach), point| wire.distance(point) - reach, test);
    }

    /// A point on the surface of the source that is nearest to `from`, and a test of whether another point is less than
    /// half as far from that source as `from` is. One time in three the point is at an end, where the bends, junctions
    /// and feeds are.
    pub fn surface_near(&self, from: Real3, random: &mut Rng) -> Option<(Real3, impl Fn(Real3) -> bool)> {
        let (_, wire) = self.wires.iter().map(|wire| (wire.distance(from), wire)).min_by(|a, b| a.0.total_cmp(&b.0))?;
        let (along, outward) = wire.nearest(from);
        let on_axis = wire.point(if random.u8(..3) == 0 { (along / wire.length).round() * wire.length } else { along });
        let on_surface = add(on_axis, scale(outward, wire.radius / length(outward).max(f64::MIN_POSITIVE)));
        Some((on_surface, move |point| wire.distance(point) < 0.5 * length(outward)))
    }
}
