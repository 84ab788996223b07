//! How a tile is computed: which points share an anchor, and which sources are interpolated.
//!
//! A plan depends on the problem, the tile and the backend's fixed [`Costs`], and on nothing that
//! is measured. That is why results do not change with threads, shards or the machine's load.

mod clusters;
mod costs;
mod resampling;
mod sources;
mod tree;

pub use clusters::Scatter;
pub use costs::{Costs, Work};
pub use resampling::{Pass, passes};
pub use sources::{Dipoles, Sources};
pub use tree::{Step, Tree};

use super::Method;
use super::problem::Problem;
use crate::grid::{Axis, Layout, Region};
use crate::physics::Terms;

pub enum Plan {
    /// For a Cartesian grid with a few points or more to a wavelength.
    Tree([Axis; 3], Tree),
    /// For any other points.
    Scatter(Scatter),
}

impl Plan {
    /// Runs on the calling thread's rayon pool.
    pub fn new(problem: &Problem<'_>, region: Region, method: Method, costs: &Costs) -> Self {
        let costs = &if problem.model.ground.is_real() { costs.over_real_ground() } else { *costs };
        match problem.grid.layout() {
            // Some of the terms are defined only for dipoles, and beside a wire those cancel beyond f32.
            _ if !problem.wires.is_empty() && problem.model.terms != Terms::ALL => {
                Self::Scatter(Scatter::unanchored(problem, region, costs))
            }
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
