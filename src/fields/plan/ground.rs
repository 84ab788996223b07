//! A real ground's share of a block's sum.
//!
//! It rides on the images: a plan sorts those into boxes as over a perfect ground, and a box below the surface is
//! planned as its mirror image. Each then stands for the ground's answer to its own source.

use super::block_sources::BlockSources;
use super::sources::Dipoles;
use crate::fields::amplitudes::extended::Piece;
use crate::fields::geometry::Block;
use crate::fields::targets::Evaluation;
use crate::physics::ground::{PointSource, Response};
use crate::physics::vector::Real3;
use std::sync::Arc;

/// The images among a block's sources, in no particular form yet. `pieces` may hold those of real wires too.
pub struct Images {
    dipoles: Dipoles,
    pieces: Arc<[Piece]>,
}

/// The sources whose field the ground answers at some points.
pub struct GroundSources {
    /// Their numbers in the model.
    dipoles: Vec<u32>,
    quadrature_nodes: Vec<PointSource>,
}

impl Images {
    pub fn all(evaluation: &Evaluation<'_>) -> Self {
        let images = evaluation.clusters.summed().len() as u32..evaluation.clusters.dipoles.len() as u32;
        Self { dipoles: Dipoles::new(Vec::from([images])), pieces: evaluation.wires.whole().collect() }
    }
}

impl GroundSources {
    /// `points` are all on one side of the surface.
    pub fn new(evaluation: &Evaluation<'_>, response: &Response, images: &Images, points: &[Real3]) -> Self {
        let quadrature_nodes = evaluation.wires.sommerfeld_nodes(response, &images.pieces, points);
        Self {
            dipoles: images.dipoles.numbers().map(|image| evaluation.clusters.dipoles[image].number).collect(),
            quadrature_nodes,
        }
    }

    pub fn len(&self) -> usize {
        self.dipoles.len() + self.quadrature_nodes.len()
    }

    pub fn get(&self, index: usize, evaluation: &Evaluation<'_>, response: &Response) -> PointSource {
        match self.dipoles.get(index) {
            Some(&number) => response.source(&evaluation.model.points()[number as usize]),
            None => self.quadrature_nodes[index - self.dipoles.len()],
        }
    }
}

/// Divides a block's `summands` into those for the kernels of a uniform medium, and those of a real ground.
pub fn divide<'a>(
    evaluation: &Evaluation<'_>,
    summands: BlockSources<'a>,
    block: &Block,
) -> (BlockSources<'a>, Option<Images>) {
    if evaluation.model.response.is_none() || summands.is_empty() {
        return (summands, None);
    }
    let [summed, dipoles] = summands.dipoles.split(evaluation.clusters.summed().len());
    let images = Images { dipoles, pieces: summands.pieces.clone() };
    (
        if block.anchor[2] < 0.0 { BlockSources::default() } else { BlockSources { dipoles: summed, ..summands } },
        Some(images),
    )
}

/// A block's points in their order, with none rounded across the surface.
pub fn positions(block: &Block) -> Vec<Real3> {
    let [_, ny, nz] = block.counts();
    let position = |number: usize| {
        let index =
            if block.listed.is_some() { [number; 3] } else { [number / nz / ny, number / nz % ny, number % nz] };
        let [x, y, z] = std::array::from_fn(|a| block.anchor[a] + block.offsets(a)[index[a]]);
        [x, y, if block.anchor[2] < 0.0 { z.min(-f64::MIN_POSITIVE) } else { z.max(0.0) }]
    };
    (0..block.points()).map(position).collect()
}
