//! Finds the points where a plan is most likely to be wrong, for verification to sample.
//!
//! The errors of interpolation and of a block's phase are largest at the corners of a box. Those of interpolation and
//! of a multipole expansion are also largest where the sources come nearest.

use super::block_sources::BlockSources;
use super::{Operation, Plan, PlanNode, Sources};
use crate::fields::amplitudes::Cluster;
use crate::fields::targets::{Evaluation, Points};
use crate::grid::Region;
use crate::physics::vector::{Real3, distance};
use fastrand::Rng;
use std::array::from_fn;

impl Plan<'_> {
    /// The grid index of one such point, in a step that is drawn at random in proportion to its work.
    pub fn worst_case(&self, evaluation: &Evaluation<'_>, random: &mut Rng) -> [usize; 3] {
        let (region, sources) = draw(&self.tree, random);
        let source =
            sources.filter(|_| random.bool()).and_then(|sources| self.nearest_source(evaluation, region, sources));
        let number = match (&self.points, source) {
            (Points::Listed(points), _) => {
                let corners = self.points.bounds(region).corners();
                let target = source.unwrap_or(from_fn(|a| corners[random.usize(..2)][a]));
                let gaps = points[region.start[0]..][..region.shape[0]].iter().map(|point| distance(point.1, target));
                gaps.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map(|nearest| nearest.0)
            }
            (_, Some(source)) => evaluation.grid.nearest(region, source, |_| true),
            (_, None) => Some(region.offset(from_fn(|a| region.start[a] + random.usize(..2) * (region.shape[a] - 1)))),
        };
        self.index(region, number.unwrap_or(0))
    }

    /// The centre of the multipole expansion that is nearest to the region relative to its radius. With no expansions,
    /// the nearest of a sample of the dipoles.
    fn nearest_source(&self, evaluation: &Evaluation<'_>, region: Region, sources: &Sources<'_>) -> Option<Real3> {
        let bounds = self.points.bounds(region);
        let BlockSources { dipoles, expansions, .. } = BlockSources::new(sources, &bounds, &self.costs);
        let clearance =
            |cluster: &&Cluster| bounds.squared_gap(cluster.bounds.centre) / cluster.bounds.radius().powi(2);
        let cluster =
            expansions.iter().map(|&(cluster, _)| cluster).min_by(|a, b| clearance(a).total_cmp(&clearance(b)));
        cluster.map(|cluster| cluster.bounds.centre).or_else(|| {
            let positions = dipoles.runs().iter().map(|run| evaluation.clusters.dipoles[run.start as usize].position);
            positions.min_by(|a, b| bounds.squared_gap(*a).total_cmp(&bounds.squared_gap(*b)))
        })
    }
}

/// Draws a step in proportion to its work. Returns its region, and its sources if it may approximate their sum.
fn draw<'a, 'b>(tree: &'b PlanNode<'a>, random: &mut Rng) -> (Region, Option<&'b Sources<'a>>) {
    let mut goes_to = |below: &PlanNode<'_>| random.f64() * tree.work.cost < below.work.cost;
    match &tree.step {
        Operation::Split { halves, .. } => draw(&halves[usize::from(goes_to(&halves[1]))], random),
        Operation::Directional { inner, .. } | Operation::Interpolate { inner, .. } if goes_to(inner) => {
            draw(inner, random)
        }
        Operation::Directional { interpolants, .. } => {
            (tree.region, random.choice(interpolants).map(|interpolant| &interpolant.sources))
        }
        Operation::Interpolate { sources, .. } => (tree.region, Some(sources)),
        Operation::Finish { sources, .. } if sources.clusters.iter().any(|one| one.has_expansion()) => {
            (tree.region, Some(sources))
        }
        _ => (tree.region, None),
    }
}
