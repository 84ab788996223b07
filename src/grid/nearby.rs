//! Range and nearest-point searches in a grid, by recursive bisection as in a k-d tree, so that most points are never
//! visited.

use super::{Grid, Layout, Region};
use crate::physics::vector::{Real3, add, distance, dot, length, scale, subtract};
use std::array::from_fn;
use std::ops::ControlFlow;

/// Up to this many points are tested one by one.
const LEAF_POINTS: usize = 32;

/// A search for the points that lie within some zones. It halves groups of points, and drops the zones that a group's
/// bounding sphere misses.
struct ZoneSearch<'a, Gap, Found> {
    grid: &'a Grid,
    gap: Gap,
    found: Found,
}

impl Grid {
    /// Calls `found` with the index and position of each point of `region` that is within one of `zones`, and with that
    /// zone. `gap` is how far a point is outside a zone.
    pub(crate) fn find_within<Zone: Copy, Stop>(
        &self,
        region: Region,
        zones: &[Zone],
        gap: impl Fn(Zone, Real3) -> f64,
        found: impl FnMut([usize; 3], Real3, Zone) -> ControlFlow<Stop>,
    ) -> Option<Stop> {
        if zones.is_empty() {
            return None;
        }
        ZoneSearch { grid: self, gap, found }.region(region, zones).break_value()
    }

    /// The offset of a point of `region` that is near `target`, and is `allowed`. On a Cartesian grid or in a list it
    /// is the nearest, unless none around that is allowed.
    pub(crate) fn nearest(&self, region: Region, target: Real3, allowed: impl Fn(usize) -> bool) -> Option<usize> {
        let mut around = region;
        while around.points() > LEAF_POINTS && self.ticks().is_some() {
            let halves @ [_, upper] = self.halves(around);
            let beside_the_cut = |back: usize| {
                let is_cut = |a: usize| upper.start[a] != around.start[a];
                from_fn(|a| if is_cut(a) { upper.start[a] - back } else { upper.start[a] + upper.shape[a] / 2 })
            };
            let [first, second] = [1, 0].map(|back| distance(self.position(beside_the_cut(back)), target));
            around = halves[usize::from(second < first)];
        }
        let mut nearest = (None, f64::INFINITY);
        for (index, point) in self.located(around) {
            let way = subtract(point, target);
            if dot(way, way) < nearest.1 && allowed(region.offset(index)) {
                nearest = (Some(region.offset(index)), dot(way, way));
            }
        }
        nearest.0
    }

    /// The index and position of each point of `region`.
    fn located(&self, region: Region) -> impl Iterator<Item = ([usize; 3], Real3)> {
        let along = move |a: usize| region.start[a]..region.start[a] + region.shape[a];
        let indices = along(0).flat_map(move |i| along(1).flat_map(move |j| along(2).map(move |k| [i, j, k])));
        indices.map(|index| (index, self.position(index)))
    }

    /// The middle point of a region of a grid that has axes, and how far the others reach along each axis, in m.
    fn centre_and_reach(&self, region: Region) -> (Real3, Real3) {
        let (Region { start, shape }, ticks) = (region, self.ticks());
        let middle = from_fn(|a| start[a] + shape[a] / 2);
        let centre = self.position(middle);
        let reach = |a: usize| {
            let last = start[a] + shape[a] - 1;
            ticks.map_or(0.0, |ticks| ticks[a].span(start[a], middle[a]).max(ticks[a].span(middle[a], last)))
        };
        let is_angle = |a: usize| a > 0 && matches!(self.layout, Layout::Spherical(_));
        (centre, from_fn(|a| if is_angle(a) { length(centre) * reach(a).to_radians() } else { reach(a) }))
    }

    /// Halves `region` along the axis on which it is longest in space.
    fn halves(&self, region: Region) -> [Region; 2] {
        let reaches = self.centre_and_reach(region).1;
        let axis = (0..3).filter(|&a| region.shape[a] > 1).max_by(|&a, &b| reaches[a].total_cmp(&reaches[b]));
        let axis = axis.unwrap_or(0);
        region.split(axis, region.shape[axis] / 2)
    }
}

impl<Gap, Found> ZoneSearch<'_, Gap, Found> {
    fn region<Zone: Copy, Stop>(&mut self, region: Region, zones: &[Zone]) -> ControlFlow<Stop>
    where
        Gap: Fn(Zone, Real3) -> f64,
        Found: FnMut([usize; 3], Real3, Zone) -> ControlFlow<Stop>,
    {
        let (centre, reaches) = self.grid.centre_and_reach(region);
        let radius = match self.grid.layout {
            Layout::Cartesian(_) => length(reaches),
            Layout::Spherical(_) => reaches.iter().sum(),
            Layout::Listed(_) => return self.list(&mut Vec::from_iter(self.grid.located(region)), zones),
        };
        let near = self.touched(zones, centre, radius);
        match region.points() {
            _ if near.is_empty() => ControlFlow::Continue(()),
            ..=LEAF_POINTS => self.test_each(self.grid.located(region), &near),
            _ => self.grid.halves(region).into_iter().try_for_each(|half| self.region(half, &near)),
        }
    }

    /// Searches listed points. They come in any order, so they are partitioned as they are halved.
    fn list<Zone: Copy, Stop>(&mut self, points: &mut [([usize; 3], Real3)], zones: &[Zone]) -> ControlFlow<Stop>
    where
        Gap: Fn(Zone, Real3) -> f64,
        Found: FnMut([usize; 3], Real3, Zone) -> ControlFlow<Stop>,
    {
        let widen = |(low, high): (Real3, Real3), &(_, point): &(_, Real3)| {
            (from_fn(|a| low[a].min(point[a])), from_fn(|a| high[a].max(point[a])))
        };
        let (low, high) = points.iter().fold((points[0].1, points[0].1), widen);
        let near = self.touched(zones, scale(add(low, high), 0.5), 0.5 * distance(low, high));
        // Sorting a point takes as long as trying it against several zones.
        if points.len() <= LEAF_POINTS || near.len() <= 8 {
            return self.test_each(points.iter().copied(), &near);
        }
        let axis = (0..3).max_by(|&a, &b| (high[a] - low[a]).total_cmp(&(high[b] - low[b]))).unwrap_or(0);
        let half = points.len() / 2;
        points.select_nth_unstable_by(half, |a, b| a.1[axis].total_cmp(&b.1[axis]));
        let (first, second) = points.split_at_mut(half);
        self.list(first, &near)?;
        self.list(second, &near)
    }

    /// The `zones` that a sphere touches.
    fn touched<Zone: Copy>(&self, zones: &[Zone], centre: Real3, radius: f64) -> Vec<Zone>
    where
        Gap: Fn(Zone, Real3) -> f64,
    {
        let radius = radius * (1.0 + 1e-9) + 4.0 * f64::EPSILON * length(centre);
        zones.iter().copied().filter(|&zone| (self.gap)(zone, centre) <= radius).collect()
    }

    fn test_each<Zone: Copy, Stop>(
        &mut self,
        mut points: impl Iterator<Item = ([usize; 3], Real3)>,
        zones: &[Zone],
    ) -> ControlFlow<Stop>
    where
        Gap: Fn(Zone, Real3) -> f64,
        Found: FnMut([usize; 3], Real3, Zone) -> ControlFlow<Stop>,
    {
        points.try_for_each(|(index, point)| {
            let mut within = zones.iter().filter(|&&zone| (self.gap)(zone, point) < 0.0);
            within.try_for_each(|&zone| (self.found)(index, point, zone))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grid::Axis;

    #[test]
    fn the_searches_agree_with_looking_at_every_point() {
        let mut random = fastrand::Rng::with_seed(3);
        let axis = |from, to, points| Axis::new(from, to, points).unwrap();
        let cloud = (0..2000).map(|_| from_fn(|_| 2.0 * random.f64() - 1.0)).collect();
        let crowded = |to: f64| Vec::from_iter((0..14).map(|i| to * (f64::from(i) / 13.0).powi(3)));
        let grids = [
            Grid::cartesian(axis(-1.0, 1.0, 41), Axis::at(0.1).unwrap(), axis(-1.0, 1.0, 30)),
            Grid::points(cloud).unwrap(),
            Grid::cartesian_at(&crowded(1.0), &crowded(0.5), &crowded(1.2)).unwrap(),
            Grid::spherical_at(&crowded(1.0), &crowded(180.0), &crowded(360.0)).unwrap(),
            Grid::spherical(axis(0.0, 1.0, 5), axis(0.0, 180.0, 19), axis(0.0, 360.0, 24)).unwrap(),
        ];
        let mut total = 0;
        for case in 0..150 {
            let grid = &grids[case % 5];
            let whole = Region { start: [0; 3], shape: grid.shape() };
            let ball = |_| (from_fn(|_| 3.0 * random.f64() - 1.5), 0.3 * random.f64());
            let balls: Vec<(Real3, f64)> = (0..1 + case % 40).map(ball).collect();
            let gap = |(centre, radius), point| distance(centre, point) - radius;
            let mut found = Vec::new();
            grid.find_within(whole, &balls, gap, |index, _, _| {
                found.push(index);
                ControlFlow::<()>::Continue(())
            });
            found.sort_unstable();
            found.dedup();
            let within = grid.located(whole).filter(|&(_, point)| balls.iter().any(|&ball| gap(ball, point) < 0.0));
            assert_eq!(found, Vec::from_iter(within.map(|(index, _)| index)), "case {case}");
            total += found.len();

            let away = |offset| distance(grid.position(whole.index(offset)), balls[0].0);
            let least = (0..whole.points()).map(away).fold(f64::MAX, f64::min);
            let nearest = away(grid.nearest(whole, balls[0].0, |_| true).unwrap());
            assert!(nearest <= least + [1e-12, 0.0, 1e-12, 1.0, 0.5][case % 5], "case {case}: {nearest} for {least}");
        }
        assert!(total > 1000, "only {total} points were found");
    }
}
