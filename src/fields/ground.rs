//! A real ground's share of a block's sum.
//!
//! It rides on the images: a plan sorts those into boxes as over a perfect ground, and a box below the surface is
//! planned as its mirror image. Each then stands for the ground's answer to its own source.

use super::block::Block;
use super::plan::{Dipoles, Sources};
use super::problem::Problem;
use crate::physics::filament::{Goal, Piece};
use crate::physics::ground::{PointSource, Response};
use crate::physics::vector::Real3;

/// The bound on the error of lumps, as a part of their piece's local scale.
const TOLERANCE: f64 = 3e-6;

/// The sources whose field the ground answers at some points.
pub struct GroundSources {
    /// The images among them start at `first`.
    dipoles: Dipoles,
    first: usize,
    lumps: Vec<PointSource>,
}

impl GroundSources {
    /// `points` are all on one side of the surface.
    pub fn new(problem: &Problem<'_>, response: &Response, sources: &Sources, points: &[Real3]) -> Self {
        let (wires, mut lumps) = (problem.model.wires(), Vec::new());
        let mut images = sources.pieces.iter().filter(|piece| piece.filament as usize >= wires.len()).peekable();
        if images.peek().is_some() {
            let goal = Goal::new(response.wavenumber, TOLERANCE);
            let wire_of = |image: &Piece| &wires[image.filament as usize - wires.len()];
            images.for_each(|image| response.add_lumps(wire_of(image), *image, points, &goal, &mut lumps));
        }
        Self {
            dipoles: sources.dipoles.clone(),
            first: sources.dipoles.count_under(problem.summed_emitters().len()),
            lumps,
        }
    }

    pub fn len(&self) -> usize {
        self.dipoles.len() - self.first + self.lumps.len()
    }

    pub fn get(&self, index: usize, problem: &Problem<'_>, response: &Response) -> PointSource {
        match (self.first + index).checked_sub(self.dipoles.len()) {
            Some(lump) => self.lumps[lump],
            None => {
                let number = self.dipoles.number(self.first + index) - problem.summed_emitters().len();
                response.source(&problem.model.points()[number])
            }
        }
    }
}

/// Those of a block's `sources` that the kernels for a uniform medium sum.
pub fn without_ground(problem: &Problem<'_>, sources: &Sources, block: &Block) -> Sources {
    if problem.model.response.is_none() {
        return sources.clone();
    } else if block.anchor[2] < 0.0 {
        return Sources::default();
    }
    let count = sources.dipoles.count_under(problem.summed_emitters().len());
    Sources {
        dipoles: Dipoles::Some((0..count).map(|index| sources.dipoles.number(index) as u32).collect()),
        ..sources.clone()
    }
}

/// A block's points in their order, with none rounded across the surface.
pub fn positions(block: &Block) -> Vec<Real3> {
    let [_, ny, nz] = block.counts();
    let position = |number: usize| {
        let index = if block.listed { [number; 3] } else { [number / nz / ny, number / nz % ny, number % nz] };
        let [x, y, z] = std::array::from_fn(|a| block.anchor[a] + block.samples[a].offsets[index[a]]);
        [x, y, if block.anchor[2] < 0.0 { z.min(-f64::MIN_POSITIVE) } else { z.max(0.0) }]
    };
    (0..block.points()).map(position).collect()
}
