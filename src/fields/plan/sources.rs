//! The sources that one block sums.

use crate::fields::emitter::Emitter;
use crate::fields::problem::Problem;
use crate::physics::filament::Piece;
use std::sync::Arc;

#[derive(Clone, Debug, Default)]
pub struct Sources {
    pub dipoles: Dipoles,
    /// Each block divides these further, as it needs.
    pub pieces: Arc<[Piece]>,
    /// About how many lumps they take.
    pub lumps: usize,
}

/// Some of a problem's emitters, in their order.
#[derive(Clone, Debug)]
pub enum Dipoles {
    All(usize),
    Some(Arc<[u32]>),
}

impl Sources {
    pub fn all(problem: &Problem<'_>) -> Self {
        let lumps = problem.wires.whole().map(|piece| problem.wires.rough_lumps(&piece)).sum();
        Self { dipoles: Dipoles::All(problem.emitters().len()), pieces: problem.wires.whole().collect(), lumps }
    }

    /// The images in a real ground, which stand for all the field in it.
    pub fn images(problem: &Problem<'_>) -> Self {
        let numbers = problem.summed_emitters().len() as u32..problem.emitters().len() as u32;
        let pieces: Arc<[Piece]> = problem.wires.whole().skip(problem.model.wires().len()).collect();
        let lumps = pieces.iter().map(|piece| problem.wires.rough_lumps(piece)).sum();
        Self { dipoles: Dipoles::Some(numbers.collect()), pieces, lumps }
    }

    pub fn is_empty(&self) -> bool {
        self.rough_load() == 0
    }

    /// About as how many dipoles they weigh on a block.
    pub fn rough_load(&self) -> usize {
        self.dipoles.len() + self.lumps
    }
}

impl Default for Dipoles {
    fn default() -> Self {
        Self::All(0)
    }
}

impl Dipoles {
    pub fn len(&self) -> usize {
        match self {
            Self::All(count) => *count,
            Self::Some(numbers) => numbers.len(),
        }
    }

    /// How many have a number under `limit`.
    pub fn count_under(&self, limit: usize) -> usize {
        match self {
            Self::All(count) => limit.min(*count),
            Self::Some(numbers) => numbers.partition_point(|&number| (number as usize) < limit),
        }
    }

    /// The number in the problem of the dipole at `index` here.
    #[inline(always)]
    pub fn number(&self, index: usize) -> usize {
        match self {
            Self::All(_) => index,
            Self::Some(numbers) => numbers[index] as usize,
        }
    }

    #[inline(always)]
    pub fn get<'a>(&self, index: usize, emitters: &'a [Emitter]) -> &'a Emitter {
        &emitters[self.number(index)]
    }
}
