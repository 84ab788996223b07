//! How a tile is computed: which points share an anchor, and which sources are interpolated.
//!
//! A plan depends on the problem, the tile and the backend's fixed [`Costs`], and on nothing that
//! is measured. That is why results do not change with threads, shards or the machine's load.

mod clusters;
mod order;
mod resampling;
mod tree;

pub use clusters::Scatter;
pub use order::NodeCounts;
pub use resampling::{Pass, passes};
pub use tree::{Step, Tree};

use super::Method;
use super::emitter::Emitter;
use super::problem::Problem;
use crate::grid::{Axis, Layout, Region};
use std::sync::Arc;

/// What a backend's steps take, in nanoseconds of one core or of a whole GPU. Only the ratios matter.
#[derive(Clone, Copy, Debug)]
pub struct Costs {
    /// One source at one point.
    pub pair: f64,
    /// One node's share of one interpolated point.
    pub weight: f64,
    /// Keeping one value from one pass of an interpolation to the next.
    pub kept: f64,
    /// Sorting and anchoring one source for one block.
    pub anchor: f64,
    /// Setting up a block.
    pub block: f64,
    /// One float of output, on its way to the caller.
    pub float: f64,
    /// The largest radius of a block, in wavelengths. Its phase is f32, and loses about 1e-6 rad in each.
    pub block_radius: f64,
    /// A block of nodes takes as long as if it had at least this many.
    pub least_nodes: usize,
    /// Points too sparse to fill blocks of this many are summed in f64 on the host.
    pub least_points: usize,
    /// A block of grid points is split if it has more pairs than this, down to `small_block` points.
    pub most_pairs: usize,
    pub small_block: usize,
}

/// Some of a problem's emitters, in their order.
#[derive(Clone, Debug)]
pub enum Sources {
    All(usize),
    Some(Arc<[u32]>),
}

pub enum Plan {
    /// For a Cartesian grid with a few points or more to a wavelength.
    Tree([Axis; 3], Tree),
    /// For any other points.
    Scatter(Scatter),
}

impl Sources {
    pub fn len(&self) -> usize {
        match self {
            Self::All(count) => *count,
            Self::Some(numbers) => numbers.len(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number in the problem of the source at `index` here.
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

impl Plan {
    /// Runs on the calling thread's rayon pool.
    pub fn new(problem: &Problem<'_>, region: Region, method: Method, costs: &Costs) -> Self {
        match problem.grid.layout() {
            Layout::Cartesian(axes) if tree::fills_blocks(problem, axes, costs) => {
                Self::Tree(*axes, tree::plan(problem, axes, region, method, costs))
            }
            _ => Self::Scatter(Scatter::new(problem, region, costs)),
        }
    }

    pub fn work(&self) -> Work {
        match self {
            Self::Tree(_, tree) => tree.work,
            Self::Scatter(scatter) => scatter.work,
        }
    }
}

/// What a plan, or a part of one, will take.
#[derive(Clone, Copy, Debug, Default)]
pub struct Work {
    pub pairs: u64,
    /// In the unit of [`Costs`].
    pub cost: f64,
}

impl Work {
    /// With the cost of delivering `floats` of output.
    pub fn with_output(self, floats: usize, costs: &Costs) -> Self {
        Self { cost: self.cost + floats as f64 * costs.float, ..self }
    }
}

impl std::ops::Add for Work {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { pairs: self.pairs + other.pairs, cost: self.cost + other.cost }
    }
}
