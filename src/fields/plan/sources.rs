//! The sources that a box of targets has still to sum, after the larger boxes have taken theirs.

use super::costs::Workload;
use crate::fields::amplitudes::Cluster;
use crate::fields::amplitudes::extended::Piece;
use crate::fields::geometry::Bounds;
use crate::fields::targets::Evaluation;
use std::ops::Range;
use std::sync::Arc;

#[derive(Clone, Default)]
pub struct Sources<'a> {
    /// Each block sums these clusters as multipole expansions, or opens them into their children or dipoles, as it
    /// needs.
    pub clusters: Arc<[&'a Cluster]>,
    pub dipoles: Dipoles,
    /// Pieces of wires, which each block subdivides further as it needs.
    pub pieces: Arc<[Piece]>,
    /// About how many quadrature nodes the pieces need.
    pub quadrature_nodes: usize,
    pub interpolants: Arc<[InterpolantSource]>,
}

/// A [`DirectionalInterpolant`](super::DirectionalInterpolant) of a larger box, which stands for its sources.
#[derive(Clone, Copy)]
pub struct InterpolantSource {
    pub number: usize,
    /// The bounding box of the interpolant's sources.
    pub bounds: Bounds,
    pub load: Workload,
    /// Whether the interpolant is known between the grid's points, as it must be to be evaluated at Chebyshev nodes.
    pub is_smooth: bool,
}

/// A subset of the loaded tree's scaled dipoles, as rising runs of indices.
#[derive(Clone, Debug, Default)]
pub struct Dipoles {
    runs: Arc<[Range<u32>]>,
    len: usize,
}

impl<'a> Sources<'a> {
    pub fn all(evaluation: &'a Evaluation<'_>) -> Self {
        Self::of(evaluation.clusters.roots.iter().collect(), evaluation.wires.whole().collect(), evaluation)
    }

    /// The images in a real ground, whose Sommerfeld terms are the whole field below the surface.
    pub fn images(evaluation: &'a Evaluation<'_>) -> Self {
        let (clusters, wires) =
            (&evaluation.clusters, evaluation.wires.whole().filter(|piece| evaluation.wires.is_image(piece)));
        let images = clusters.roots.iter().filter(|root| root.dipoles.start as usize >= clusters.radiating().len());
        Self::of(images.collect(), wires.collect(), evaluation)
    }

    pub(super) fn of(clusters: Arc<[&'a Cluster]>, pieces: Arc<[Piece]>, evaluation: &Evaluation<'_>) -> Self {
        let quadrature_nodes = pieces.iter().map(|piece| evaluation.wires.rough_node_count(piece)).sum();
        Self { clusters, pieces, quadrature_nodes, ..Self::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.clusters.is_empty() && self.dipoles.len() + self.quadrature_nodes == 0 && self.interpolants.is_empty()
    }
}

impl Dipoles {
    /// The dipoles of `runs`, which may come in any order.
    pub fn new(mut runs: Vec<Range<u32>>) -> Self {
        runs.sort_unstable_by_key(|run| run.start);
        runs.dedup_by(|next, earlier| (earlier.end == next.start).then(|| earlier.end = next.end).is_some());
        Self { len: runs.iter().map(ExactSizeIterator::len).sum(), runs: runs.into() }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn runs(&self) -> &[Range<u32>] {
        &self.runs
    }

    /// The dipoles' indices in the loaded tree.
    #[inline(always)]
    pub fn numbers(&self) -> impl Iterator<Item = usize> {
        self.runs.iter().flat_map(|run| run.start as usize..run.end as usize)
    }

    /// The indices in the loaded tree of the dipoles that are at the places `wanted` in this subset.
    pub fn some(&self, wanted: Range<usize>) -> impl Iterator<Item = usize> {
        let with_place =
            self.runs.iter().scan(0, |place, run| Some((run, std::mem::replace(place, *place + run.len()))));
        with_place.flat_map(move |(run, place)| {
            let number = |wanted: usize| run.start as usize + wanted.saturating_sub(place).min(run.len());
            number(wanted.start)..number(wanted.end)
        })
    }

    /// Splits the subset into the dipoles with an index under `limit`, and the rest.
    pub fn split(&self, limit: usize) -> [Self; 2] {
        [(0, limit as u32), (limit as u32, u32::MAX)].map(|(from, to)| {
            let within = self.runs.iter().map(|run| run.start.max(from)..run.end.min(to));
            Self::new(within.filter(|run| !run.is_empty()).collect())
        })
    }
}
