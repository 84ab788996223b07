//! The sources whose Sommerfeld terms a block sums over a real ground.
//!
//! The images stand in for those terms during planning: they are sorted into boxes as over a perfect ground, and a box
//! below the surface is planned as its mirror image. Each image that reaches a block is then replaced by the Sommerfeld
//! terms of its source. A buried source stands in for itself.

use super::block_sources::BlockSources;
use super::sources::Dipoles;
use crate::fields::amplitudes::extended::Piece;
use crate::fields::geometry::Block;
use crate::fields::targets::Evaluation;
use crate::physics::ground::{PointSource, SommerfeldTerms, on_side};
use crate::physics::vector::Real3;
use std::sync::Arc;

/// The images among a block's sources, before they are turned into [`GroundSources`]. `pieces` may also hold pieces of
/// the wires themselves.
pub struct Images {
    dipoles: Dipoles,
    pieces: Arc<[Piece]>,
}

/// The sources whose Sommerfeld terms are summed at some points.
pub struct GroundSources {
    /// The dipoles' indices in the model.
    dipoles: Vec<u32>,
    quadrature_nodes: Vec<PointSource>,
}

impl Images {
    pub fn all(evaluation: &Evaluation<'_>) -> Self {
        let images = evaluation.clusters.radiating().len() as u32..evaluation.clusters.dipoles.len() as u32;
        Self { dipoles: Dipoles::new(Vec::from([images])), pieces: evaluation.wires.whole().collect() }
    }
}

impl GroundSources {
    /// The sources of `images`, for `points` that all lie on one side of the surface.
    pub fn new(evaluation: &Evaluation<'_>, sommerfeld: &SommerfeldTerms, images: &Images, points: &[Real3]) -> Self {
        let quadrature_nodes = evaluation.wires.sommerfeld_nodes(sommerfeld, &images.pieces, points);
        Self {
            dipoles: images.dipoles.numbers().map(|image| evaluation.clusters.dipoles[image].number).collect(),
            quadrature_nodes,
        }
    }

    pub fn len(&self) -> usize {
        self.dipoles.len() + self.quadrature_nodes.len()
    }

    pub fn get(&self, index: usize, evaluation: &Evaluation<'_>, sommerfeld: &SommerfeldTerms) -> PointSource {
        match self.dipoles.get(index) {
            Some(&number) => sommerfeld.source(&evaluation.model.points()[number as usize]),
            None => self.quadrature_nodes[index - self.dipoles.len()],
        }
    }
}

/// Separates a block's `summands` into the sources for the kernels of a uniform medium, and the images in a real
/// ground.
pub fn separate_ground_images<'a>(
    evaluation: &Evaluation<'_>,
    summands: BlockSources<'a>,
    block: &Block,
) -> (BlockSources<'a>, Option<Images>) {
    if evaluation.sommerfeld.is_none() || summands.is_empty() {
        return (summands, None);
    }
    let [summed, dipoles] = summands.dipoles.split(evaluation.clusters.radiating().len());
    let images = Images { dipoles, pieces: summands.pieces.clone() };
    if block.anchor[2] < 0.0 {
        return (BlockSources::default(), Some(images));
    }
    let radiates = |piece: &Piece| evaluation.wires.radiates(piece);
    let pieces = match summands.pieces.iter().all(radiates) {
        true => summands.pieces.clone(),
        false => summands.pieces.iter().copied().filter(radiates).collect(),
    };
    (BlockSources { dipoles: summed, pieces, ..summands }, Some(images))
}

/// The positions of a block's points in their order, clamped so that rounding moves none across the ground's surface.
pub fn ground_side_positions(block: &Block) -> Vec<Real3> {
    let [_, ny, nz] = block.counts();
    let position = |number: usize| {
        let index =
            if block.listed.is_some() { [number; 3] } else { [number / nz / ny, number / nz % ny, number % nz] };
        on_side(std::array::from_fn(|a| block.anchor[a] + block.offsets(a)[index[a]]), block.anchor[2] < 0.0)
    };
    (0..block.points()).map(position).collect()
}
