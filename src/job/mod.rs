//! Running scenes: checking a batch as a whole, dividing its frames among shards, and resuming.
//!
//! The files themselves are made by [`crate::export`].

mod resume_record;
mod shard;
mod slurm;

mod film;
mod joined;
mod output;

mod frames;

mod ranges;
mod space;

mod batch;
mod produce;
mod scene;

pub use batch::{Batch, Finding, Planned};
pub use output::{Settings, State};
pub use scene::Scene;
pub use shard::Shard;
