//! How a tile is computed: which points share an anchor, and how each box of them takes each cluster of sources.
//!
//! A plan depends on the problem, the tile and the backend's fixed [`Costs`], and on nothing that
//! is measured. That is why results do not change with threads, shards or the machine's load.

mod block_sources;
mod blocks;
mod costs;
mod directional;
mod ground;
mod lists;
mod near_far;
mod planner;
mod resampling;
mod sources;
mod tree;
mod whole;
mod worst_cases;

pub use block_sources::BlockSources;
pub use costs::{Costs, Work};
pub use ground::{GroundSources, Images, divide, positions};
pub use resampling::{Pass, passes, weights};
pub use sources::{Dipoles, Sources};
pub use tree::{DirectionalInterpolant, Operation, PlanNode};
pub use whole::Plan;
