//! The treecode's traversal of the source tree for one box of targets. A cluster that is far enough is summed as its
//! multipole expansion; any other is opened into its children or its dipoles.

use super::costs::Workload;
use super::{Costs, Dipoles, Sources};
use crate::fault::Fault;
use crate::fields::amplitudes::Cluster;
use crate::fields::amplitudes::extended::Piece;
use crate::fields::geometry::Bounds;
use std::sync::Arc;

/// The sources that one block sums, with each cluster resolved into expansions and dipoles.
#[derive(Clone, Default)]
pub struct BlockSources<'a> {
    pub dipoles: Dipoles,
    /// Each cluster that is summed as a multipole expansion, with the truncation degree.
    pub expansions: Vec<(&'a Cluster, usize)>,
    pub pieces: Arc<[Piece]>,
    /// The numbers of the directional interpolants.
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
        if !expansions.is_empty() && Fault::injected() == Some(Fault::TruncatedExpansion) {
            expansions.iter_mut().for_each(|(_, degree)| *degree -= *degree / 2);
        }
        let interpolants = sources.interpolants.iter().map(|interpolant| interpolant.number).collect();
        Self { dipoles: Dipoles::new(runs), expansions, pieces: sources.pieces.clone(), interpolants }
    }

    pub fn is_empty(&self) -> bool {
        self.dipoles.len() + self.expansions.len() + self.pieces.len() + self.interpolants.len() == 0
    }
}

/// The workload of `sources` on the box. Wires count by a rough estimate of their quadrature nodes.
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

/// The truncation degree of the cluster's own multipole expansion, if that is accurate in the whole box and quicker
/// than its dipoles.
#[inline]
pub fn degree(cluster: &Cluster, bounds: &Bounds, costs: &Costs) -> Option<usize> {
    let degree = cluster.multipole.as_ref()?.degree(bounds.squared_gap(cluster.bounds.centre))?;
    (costs.harmonic.is_finite() && costs.expansion(degree).pairs < cluster.dipoles.len()).then_some(degree)
}

/// Passes `take` the clusters that together make up `cluster`: each with its expansion's degree, or with None if its
/// dipoles are summed directly.
fn open<'a>(cluster: &'a Cluster, bounds: &Bounds, costs: &Costs, take: &mut impl FnMut(&'a Cluster, Option<usize>)) {
    match degree(cluster, bounds, costs) {
        None if cluster.has_expansion_below && costs.harmonic.is_finite() => {
            cluster.children.iter().for_each(|child| open(child, bounds, costs, take));
        }
        degree => take(cluster, degree),
    }
}
