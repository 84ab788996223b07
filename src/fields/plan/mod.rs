//! How a tile is computed: which points share an anchor, and how each box of them takes each cluster of sources.
//!
//! A plan depends on the problem, the tile and the backend's fixed [`Costs`], and on nothing that
//! is measured. That is why results do not change with threads, shards or the machine's load.

mod beams;
mod blocks;
mod costs;
mod doubts;
mod ground;
mod lists;
mod planner;
mod resampling;
mod shells;
mod sources;
mod summands;
mod tree;
mod whole;

pub use costs::{Costs, Work};
pub use ground::{GroundSources, Images, divide, positions};
pub use resampling::{Pass, passes, weights};
pub use sources::{Dipoles, Sources};
pub use summands::Summands;
pub use tree::{Beam, Step, Tree};
pub use whole::Plan;
