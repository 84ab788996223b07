//! Clusters as one box of points sees them: a series for each that is far enough, and else its parts or its dipoles.

use super::costs::Workload;
use super::{Costs, Dipoles, Sources};
use crate::fault::Fault;
use crate::fields::amplitudes::Cluster;
use crate::fields::amplitudes::extended::Piece;
use crate::fields::geometry::Bounds;
use std::sync::Arc;

/// What a block sums.
#[derive(Clone, Default)]
pub struct BlockSources<'a> {
    pub dipoles: Dipoles,
    /// Each cluster, and the degree of its series.
    pub expansions: Vec<(&'a Cluster, usize)>,
    pub pieces: Arc<[Piece]>,
    /// Their numbers.
    pub interpolants: Vec<usize>,
}

impl<'a> BlockSources<'a> {
    pub fn new(sources: &Sources<'a>, bounds: &Bounds, costs: &Costs) -> Self {
        let (mut runs, mut expansions) = (sources.dipoles.runs().to_vec(), Vec::new());
        for cluster in sources.clusters.iter() {
            open(cluster, bounds, costs, &mut |cluster, degree| match degree {
                Some(degree) => expansions.push((cluster, degree)),
                None => runs.push(cluster.dipoles.clone()),
            });
        }
        if !expansions.is_empty() && Fault::injected() == Some(Fault::ShortSeries) {
            expansions.iter_mut().for_each(|(_, degree)| *degree -= *degree / 2);
        }
        let interpolants = sources.interpolants.iter().map(|interpolant| interpolant.number).collect();
        Self { dipoles: Dipoles::new(runs), expansions, pieces: sources.pieces.clone(), interpolants }
    }

    pub fn is_empty(&self) -> bool {
        self.dipoles.len() + self.expansions.len() + self.pieces.len() + self.interpolants.len() == 0
    }
}

/// What `sources` weigh on the box, with their wires by a rough count.
pub fn load(sources: &Sources<'_>, bounds: &Bounds, costs: &Costs) -> Workload {
    let clusters = sources.clusters.iter().map(|cluster| cluster_load(cluster, bounds, costs));
    let single = Workload::of_dipoles(sources.dipoles.len() + sources.quadrature_nodes);
    clusters.chain(sources.interpolants.iter().map(|interpolant| interpolant.load)).fold(single, Workload::and)
}

pub fn cluster_load(cluster: &Cluster, bounds: &Bounds, costs: &Costs) -> Workload {
    let mut load = Workload::default();
    open(cluster, bounds, costs, &mut |cluster, degree| {
        load = load.and(degree.map_or(Workload::of_dipoles(cluster.dipoles.len()), |degree| costs.expansion(degree)));
    });
    load
}

/// The degree of the cluster's own series, if that serves the whole box and is quicker than its dipoles.
#[inline]
pub fn degree(cluster: &Cluster, bounds: &Bounds, costs: &Costs) -> Option<usize> {
    let degree = cluster.multipole.as_ref()?.degree(bounds.squared_gap(cluster.bounds.centre))?;
    (costs.harmonic.is_finite() && costs.expansion(degree).pairs < cluster.dipoles.len()).then_some(degree)
}

fn open<'a>(cluster: &'a Cluster, bounds: &Bounds, costs: &Costs, take: &mut impl FnMut(&'a Cluster, Option<usize>)) {
    match degree(cluster, bounds, costs) {
        None if cluster.has_expansion_below && costs.harmonic.is_finite() => {
            cluster.children.iter().for_each(|part| open(part, bounds, costs, take));
        }
        degree => take(cluster, degree),
    }
}
