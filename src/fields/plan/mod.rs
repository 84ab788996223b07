//! Step 4, the plan of the treecode for one tile: which points share an anchor, and whether each box of points sums
//! each cluster of sources directly, as a multipole expansion, by Chebyshev interpolation or by directional
//! interpolation.
//!
//! A plan depends on the evaluation, the tile and the backend's fixed [`Costs`], and on nothing that
//! is measured. That is why results do not change with threads, shards or the machine's load.

mod block_sources;
mod blocks;
mod build;
mod costs;
mod directional;
mod ground;
mod lists;
mod near_far;
mod planner;
mod resampling;
mod sources;
mod tree;
mod worst_cases;

pub use block_sources::BlockSources;
pub use build::Plan;
pub use costs::{Costs, Work};
pub use ground::{GroundSources, Images, ground_side_positions, separate_ground_images};
pub use resampling::{Pass, passes, weights};
pub use sources::{Dipoles, Sources};
pub use tree::{DirectionalInterpolant, Operation, PlanNode};
