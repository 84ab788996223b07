//! Points that lie on a source, or so nearly that f32 offsets cannot place them.

use super::block::{Bounds, FINEST_APPROACH, LONGEST_SIDE};
use super::problem::Problem;
use crate::grid::{Axis, Layout, Region};
use crate::physics::Dipole;
use crate::physics::vector::{Real3, distance, dot, length, subtract};
use rayon::prelude::*;
use std::array::from_fn;

/// No lattice that people build lines up with this direction.
const SKEW: Real3 = [0.502_718_3, 0.641_926_1, 0.578_965_4];

/// Offsets of points in a tile, rising.
#[derive(Default)]
pub struct Contacts {
    pub on_source: Vec<usize>,
    /// Not on a source, but to be summed in f64.
    pub grazing: Vec<usize>,
}

/// The dipoles' numbers, in the order of their distance along [`SKEW`] from the first.
pub struct SourceIndex(Vec<(f64, u32)>);

impl SourceIndex {
    fn new(dipoles: &[Dipole]) -> Self {
        let mut sorted: Vec<_> =
            dipoles.iter().zip(0..).map(|(dipole, i)| (Self::along(dipoles, dipole.position), i)).collect();
        sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        Self(sorted)
    }

    fn along(dipoles: &[Dipole], point: Real3) -> f64 {
        dot(subtract(point, dipoles[0].position), SKEW)
    }

    /// Every source within `radius` of `point`, and a few others.
    fn around<'a>(&'a self, dipoles: &'a [Dipole], point: Real3, radius: f64) -> impl Iterator<Item = Real3> + 'a {
        let along = Self::along(dipoles, point);
        let radius = 1.01 * radius + 8.0 * f64::EPSILON * distance(point, dipoles[0].position);
        let first = self.0.partition_point(|entry| entry.0 < along - radius);
        let near = self.0[first..].iter().take_while(move |entry| entry.0 <= along + radius);
        near.map(|entry| dipoles[entry.1 as usize].position)
    }
}

impl Contacts {
    pub fn find(problem: &Problem<'_>, region: Region) -> Self {
        let (grid, dipoles) = (problem.grid, problem.model.dipoles());
        let mut grazing_distance = FINEST_APPROACH * problem.wave.metres(super::cpu::COSTS.block_radius);
        let candidates = match grid.layout() {
            _ if dipoles.is_empty() => Vec::new(),
            Layout::Cartesian(axes) => {
                let largest_block = 0.5 * LONGEST_SIDE as f64 * length(axes.map(|axis| axis.step()));
                grazing_distance = grazing_distance.min(FINEST_APPROACH * largest_block);
                near_lattice(problem, axes, region, grazing_distance)
            }
            layout => {
                let extent = match layout {
                    Layout::Listed(points) => {
                        Bounds::of_points(points[region.start[0]..][..region.shape[0]].iter().copied()).radius()
                    }
                    _ => 2.0 * length(grid.position(region.index(region.points() - 1))),
                };
                grazing_distance = grazing_distance.min(FINEST_APPROACH * extent);
                near_points(problem, region, grazing_distance)
            }
        };

        let mut contacts = Self::default();
        for (offset, source) in candidates {
            let point = grid.position(region.index(offset));
            if grid.is_on_source(point, source) {
                contacts.on_source.push(offset);
            } else if distance(point, source) < grazing_distance && !problem.model.is_buried(point) {
                contacts.grazing.push(offset);
            }
        }
        for offsets in [&mut contacts.on_source, &mut contacts.grazing] {
            offsets.sort_unstable();
            offsets.dedup();
        }
        contacts.grazing.retain(|offset| contacts.on_source.binary_search(offset).is_err());
        contacts
    }
}

/// Pairs of a point's offset and a source that may be in contact with it, or within `radius` of it.
fn near_lattice(problem: &Problem<'_>, axes: &[Axis; 3], region: Region, radius: f64) -> Vec<(usize, Real3)> {
    let bounds = Bounds::of_region(axes, region);
    let radius = 2.0 * radius.max(problem.grid.contact_distance(length(bounds.centre) + bounds.radius()));
    let mut pairs = Vec::new();
    for source in problem.model.dipoles().iter().map(|dipole| dipole.position) {
        if bounds.squared_gap(source) > radius * radius {
            continue;
        }
        let nearest =
            |a: usize, value| axes[a].nearest(value).clamp(region.start[a], region.start[a] + region.shape[a] - 1);
        let start: [usize; 3] = from_fn(|a| nearest(a, source[a] - radius));
        let around = Region { start, shape: from_fn(|a| nearest(a, source[a] + radius) + 1 - start[a]) };
        let indices = (0..around.points()).map(|offset| around.index(offset));
        let near = indices.filter(|&index| distance(problem.grid.position(index), source) <= radius);
        pairs.extend(near.map(|index| (region.offset(index), source)));
    }
    pairs
}

/// As [`near_lattice`], for points in any arrangement.
fn near_points(problem: &Problem<'_>, region: Region, radius: f64) -> Vec<(usize, Real3)> {
    let dipoles = problem.model.dipoles();
    let index = problem.source_index.get_or_init(|| SourceIndex::new(dipoles));
    let nearest_source = |offset| {
        let point = problem.grid.position(region.index(offset));
        let near = index.around(dipoles, point, radius.max(problem.grid.contact_distance(length(point))));
        Some((offset, near.min_by(|a, b| distance(point, *a).total_cmp(&distance(point, *b)))?))
    };
    (0..region.points()).into_par_iter().with_min_len(4096).filter_map(nearest_source).collect()
}
