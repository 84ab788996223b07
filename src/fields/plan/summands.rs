//! Clusters as one box of points sees them: a series for each that is far enough, and else its parts or its dipoles.

use super::costs::Load;
use super::{Costs, Dipoles, Sources};
use crate::fault::Fault;
use crate::fields::amplitudes::Cluster;
use crate::fields::amplitudes::extended::Piece;
use crate::fields::geometry::Bounds;
use std::sync::Arc;

/// What a block sums.
#[derive(Clone, Default)]
pub struct Summands<'a> {
    pub dipoles: Dipoles,
    /// Each cluster, and the degree of its series.
    pub series: Vec<(&'a Cluster, usize)>,
    pub pieces: Arc<[Piece]>,
    /// Their numbers.
    pub beams: Vec<usize>,
}

impl<'a> Summands<'a> {
    pub fn new(sources: &Sources<'a>, bounds: &Bounds, costs: &Costs) -> Self {
        let (mut runs, mut series) = (sources.dipoles.runs().to_vec(), Vec::new());
        for cluster in sources.clusters.iter() {
            open(cluster, bounds, costs, &mut |cluster, degree| match degree {
                Some(degree) => series.push((cluster, degree)),
                None => runs.push(cluster.emitters.clone()),
            });
        }
        if !series.is_empty() && Fault::injected() == Some(Fault::ShortSeries) {
            series.iter_mut().for_each(|(_, degree)| *degree -= *degree / 2);
        }
        let beams = sources.beams.iter().map(|beam| beam.number).collect();
        Self { dipoles: Dipoles::new(runs), series, pieces: sources.pieces.clone(), beams }
    }

    pub fn is_empty(&self) -> bool {
        self.dipoles.len() + self.series.len() + self.pieces.len() + self.beams.len() == 0
    }
}

/// What `sources` weigh on the box, with their wires by a rough count.
pub fn load(sources: &Sources<'_>, bounds: &Bounds, costs: &Costs) -> Load {
    let clusters = sources.clusters.iter().map(|cluster| cluster_load(cluster, bounds, costs));
    let single = Load::of_dipoles(sources.dipoles.len() + sources.lumps);
    clusters.chain(sources.beams.iter().map(|beam| beam.load)).fold(single, Load::and)
}

pub fn cluster_load(cluster: &Cluster, bounds: &Bounds, costs: &Costs) -> Load {
    let mut load = Load::default();
    open(cluster, bounds, costs, &mut |cluster, degree| {
        load = load.and(degree.map_or(Load::of_dipoles(cluster.emitters.len()), |degree| costs.series(degree)));
    });
    load
}

/// The degree of the cluster's own series, if that serves the whole box and is quicker than its dipoles.
#[inline]
pub fn degree(cluster: &Cluster, bounds: &Bounds, costs: &Costs) -> Option<usize> {
    let degree = cluster.multipole.as_ref()?.degree(bounds.squared_gap(cluster.bounds.centre))?;
    (costs.harmonic.is_finite() && costs.series(degree).pairs < cluster.emitters.len()).then_some(degree)
}

fn open<'a>(cluster: &'a Cluster, bounds: &Bounds, costs: &Costs, take: &mut impl FnMut(&'a Cluster, Option<usize>)) {
    match degree(cluster, bounds, costs) {
        None if cluster.has_series_below && costs.harmonic.is_finite() => {
            cluster.children.iter().for_each(|part| open(part, bounds, costs, take));
        }
        degree => take(cluster, degree),
    }
}
