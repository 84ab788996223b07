//! Plans for spherical grids, lists and coarse grids: points gathered into blocks wherever they are dense.

use super::{Costs, Sources, Work};
use crate::fields::block::Bounds;
use crate::fields::problem::Problem;
use crate::grid::Region;
use crate::physics::vector::Real3;
use rayon::prelude::*;
use std::ops::Range;

/// A pair in f64 on the host, in the unit of [`Costs`].
const UNANCHORED_PAIR: f64 = 2.5;
/// Gathering one point into a cluster.
const GATHERING: f64 = 60.0;
/// So few points may as well each have a block, which keeps a GPU's probes in its shader.
const FEW_POINTS: usize = 4096;

pub struct Scatter {
    /// Each point's offset in the tile and its position, with those of a cluster together.
    points: Vec<(u32, Real3)>,
    clusters: Vec<Range<usize>>,
    unanchored: Vec<Range<usize>>,
    pub work: Work,
}

impl Scatter {
    pub fn new(problem: &Problem<'_>, region: Region, costs: &Costs) -> Self {
        let (on_cpu, has_wires) = (costs.least_points >= 16, !problem.wires.is_empty());
        if on_cpu && !has_wires && (problem.emitters().len() as f64) * (UNANCHORED_PAIR - costs.pair) < GATHERING {
            return Self::unanchored(problem, region, costs);
        }
        let least = if on_cpu || region.points() > FEW_POINTS { costs.least_points } else { 1 };
        let mut scatter = Self::located(problem, region);
        let (radius, sizes) = (problem.block_radius(costs.block_radius), least..costs.small_block + 1);
        // A block that is small in space has less of the wires near it.
        let mut below = 0;
        if problem.model.ground.is_real() {
            scatter.points.sort_by_key(|(_, position)| position[2] >= 0.0);
            below = scatter.points.partition_point(|(_, position)| position[2] < 0.0);
        }
        for side in [0..below, below..region.points()].into_iter().filter(|side| !side.is_empty()) {
            scatter.gather(side, radius, sizes.clone(), has_wires);
        }
        scatter.with_work(problem, costs)
    }

    /// With every point summed in f64 on the host.
    pub fn unanchored(problem: &Problem<'_>, region: Region, costs: &Costs) -> Self {
        let unanchored = Vec::from_iter(Some(0..region.points()));
        Self { unanchored, ..Self::located(problem, region) }.with_work(problem, costs)
    }

    fn located(problem: &Problem<'_>, region: Region) -> Self {
        let located = |offset| (offset as u32, problem.grid.position(region.index(offset)));
        let points = (0..region.points()).into_par_iter().with_min_len(4096).map(located).collect();
        Self { points, clusters: Vec::new(), unanchored: Vec::new(), work: Work::default() }
    }

    fn with_work(self, problem: &Problem<'_>, costs: &Costs) -> Self {
        let (points, load) = (self.points.len(), Sources::all(problem).rough_load());
        let unanchored: usize = self.unanchored.iter().map(Range::len).sum();
        let anchored = (points - unanchored) as f64 * costs.pair + self.clusters.len() as f64 * costs.anchor;
        let cost = load as f64 * (anchored + unanchored as f64 * UNANCHORED_PAIR);
        Self { work: Work { pairs: (points * load) as u64, cost }, ..self }
    }

    /// The points that are summed in f64 on the host.
    pub fn unanchored_points(&self) -> Vec<(u32, Real3)> {
        self.unanchored.iter().flat_map(|range| &self.points[range.clone()]).copied().collect()
    }

    /// The points of each block.
    pub fn clusters(&self) -> impl Iterator<Item = &[(u32, Real3)]> {
        self.clusters.iter().map(|range| &self.points[range.clone()])
    }

    /// Halves `range` across its widest side until each piece fits in `radius` or is too small to matter.
    /// Unless `always_sort` is set, points that fit already are halved as they come.
    fn gather(&mut self, range: Range<usize>, radius: f64, sizes: Range<usize>, always_sort: bool) {
        if range.len() < sizes.start {
            match self.unanchored.last_mut() {
                Some(last) if last.end == range.start => last.end = range.end,
                _ => self.unanchored.push(range),
            }
            return;
        }
        let points = &mut self.points[range.clone()];
        let bounds = Bounds::of_points(points.iter().map(|&(_, position)| position));
        let compact = bounds.radius() <= radius;
        if compact && range.len() < sizes.end {
            self.clusters.push(range);
            return;
        }
        let half = range.len() / 2;
        if !compact || always_sort {
            let axis = bounds.widest_axis();
            points.select_nth_unstable_by(half, |a, b| a.1[axis].total_cmp(&b.1[axis]).then(a.0.cmp(&b.0)));
        }
        self.gather(range.start..range.start + half, radius, sizes.clone(), always_sort);
        self.gather(range.start + half..range.end, radius, sizes, always_sort);
    }
}
