//! A real ground's share of a block's sum.
//!
//! It rides on the images: a plan sorts those into boxes as over a perfect ground, and a box below the surface is
//! planned as its mirror image. Each then stands for the ground's answer to its own source.

use super::sources::Dipoles;
use super::summands::Summands;
use crate::fields::amplitudes::extended::Piece;
use crate::fields::geometry::Block;
use crate::fields::targets::Problem;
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
    lumps: Vec<PointSource>,
}

impl Images {
    pub fn all(problem: &Problem<'_>) -> Self {
        let images = problem.clusters.summed().len() as u32..problem.clusters.emitters.len() as u32;
        Self { dipoles: Dipoles::new(Vec::from([images])), pieces: problem.wires.whole().collect() }
    }
}

impl GroundSources {
    /// `points` are all on one side of the surface.
    pub fn new(problem: &Problem<'_>, response: &Response, images: &Images, points: &[Real3]) -> Self {
        let lumps = problem.wires.sommerfeld_nodes(response, &images.pieces, points);
        Self { dipoles: images.dipoles.numbers().map(|image| problem.clusters.emitters[image].number).collect(), lumps }
    }

    pub fn len(&self) -> usize {
        self.dipoles.len() + self.lumps.len()
    }

    pub fn get(&self, index: usize, problem: &Problem<'_>, response: &Response) -> PointSource {
        match self.dipoles.get(index) {
            Some(&number) => response.source(&problem.model.points()[number as usize]),
            None => self.lumps[index - self.dipoles.len()],
        }
    }
}

/// Divides a block's `summands` into those for the kernels of a uniform medium, and those of a real ground.
pub fn divide<'a>(problem: &Problem<'_>, summands: Summands<'a>, block: &Block) -> (Summands<'a>, Option<Images>) {
    if problem.model.response.is_none() || summands.is_empty() {
        return (summands, None);
    }
    let [summed, dipoles] = summands.dipoles.split(problem.clusters.summed().len());
    let images = Images { dipoles, pieces: summands.pieces.clone() };
    (if block.anchor[2] < 0.0 { Summands::default() } else { Summands { dipoles: summed, ..summands } }, Some(images))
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
