//! Scenes to files and reports: frames, shards and resuming.

mod resume_record;
mod shard;
mod slurm;

mod frames;
mod output;

mod ranges;
mod space;

mod batch;
mod produce;
mod scene;

pub use batch::{Batch, Finding, Planned};
pub use output::{Settings, State};
pub use scene::Scene;
pub use shard::Shard;
