//! Partitions a block's sources among tasks, so that even a few points keep a whole GPU busy: a parallel reduction.
//!
//! A block has one or more *partial sums*, which are dealt to its tasks round-robin. Tasks with different partial sums
//! run in parallel, and `shaders/reduce.wgsl` then adds the partial sums up. The partition depends only on counts,
//! never on timing, so results are reproducible.

use super::profile::Profile;

/// The most sources in a task. Lavapipe ends an invocation's loops after 65,535 iterations in all.
pub const TASK_SOURCES: usize = 4096;
/// A source's Sommerfeld terms over a real ground count as this many sources, since they may take 700 iterations.
pub const SOURCES_PER_GROUND_SOURCE: usize = 64;
/// A multipole expansion counts as this many sources, since it may take 1,300 iterations.
pub const SOURCES_PER_EXPANSION: usize = 128;
/// A submission is full once it holds about as many bytes as this many anchored sources.
pub const SUBMISSION_SOURCES: usize = 1 << 17;
/// Sources that would fill no more than this many of the smallest tasks are quicker in one task, with no reduction.
const UNDIVIDED_TASKS: usize = 4;
/// Tasks add to a partial sum without compensation for rounding, so only this many may share one.
const MOST_TASKS_PER_PARTIAL_SUM: usize = 32;
const MOST_PARTIAL_SUMS: usize = 1024;

/// The counts that measure one block's work.
#[derive(Clone, Copy)]
pub struct BlockSize {
    pub points: usize,
    /// The sources, with an expansion counted as [`SOURCES_PER_EXPANSION`] and a source over a real ground as
    /// [`SOURCES_PER_GROUND_SOURCE`].
    pub sources: usize,
    /// The pieces of wire. Each task subdivides all of them again, so a task should not have far fewer sources than
    /// this.
    pub pieces: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SourcePartition {
    /// The most sources in one task.
    pub task_sources: usize,
    pub partial_sums: usize,
}

impl SourcePartition {
    /// The partition for a block whose tile has `tile_pairs` source-point pairs in all.
    pub fn new(BlockSize { points, sources, pieces }: BlockSize, tile_pairs: u64, profile: &Profile) -> Self {
        let &Profile { busy_points, least_task_sources, .. } = profile;
        if sources <= UNDIVIDED_TASKS * least_task_sources {
            return Self { task_sources: TASK_SOURCES, partial_sums: 1 };
        }
        let (fewest_tasks, least_sources) =
            (sources.div_ceil(TASK_SOURCES), (4 * pieces).clamp(least_task_sources, TASK_SOURCES));
        // Each block gets a share of the device in proportion to its share of the tile's pairs.
        let parallel_tasks = (busy_points as u64 * sources as u64 / tile_pairs) as usize;
        let partial_sums =
            parallel_tasks.min(sources / least_sources).max(fewest_tasks.div_ceil(MOST_TASKS_PER_PARTIAL_SUM));
        let partial_sums = partial_sums.min(MOST_PARTIAL_SUMS);
        // The tasks of one submission should fill the device too.
        let filling = sources / (SUBMISSION_SOURCES * points / busy_points).max(least_sources);
        let tasks = filling.clamp(partial_sums, MOST_TASKS_PER_PARTIAL_SUM * partial_sums).max(fewest_tasks);
        Self { task_sources: sources.div_ceil(tasks), partial_sums }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const BUSY: usize = 1 << 18;

    /// The partition of one block, in a tile of `blocks` equal blocks.
    fn partition(blocks: usize, points: usize, sources: usize) -> SourcePartition {
        let profile = Profile { busy_points: BUSY, ..crate::fields::gpu::profile::SOFTWARE };
        SourcePartition::new(
            BlockSize { points, sources, pieces: 0 },
            (blocks * points) as u64 * sources as u64,
            &profile,
        )
    }

    #[test]
    fn few_points_fill_the_device_and_many_are_left_whole() {
        let few = partition(1, 1024, 1_000_000);
        assert_eq!(few.partial_sums * 1024, BUSY);
        assert!(few.partial_sums * few.task_sources <= SUBMISSION_SOURCES + BUSY / 1024, "{few:?}");
        assert_eq!(partition(16, 16_384, 4096), SourcePartition { task_sources: 4096, partial_sums: 1 });
        assert_eq!(partition(1, 1, 1000).partial_sums, 1);
    }

    #[test]
    fn no_task_outlasts_a_drivers_loop_and_no_chain_outgrows_f32() {
        for (blocks, points) in [(1, 1), (1, 1024), (16, 16_384), (4096, 64)] {
            for sources in [1, 1025, 4097, 131_073, 1_000_000, 20_000_000] {
                let SourcePartition { task_sources, partial_sums } = partition(blocks, points, sources);
                let chain = sources.div_ceil(task_sources).div_ceil(partial_sums);
                assert!(
                    task_sources <= TASK_SOURCES && chain <= MOST_TASKS_PER_PARTIAL_SUM,
                    "{blocks}, {points}, {sources}"
                );
            }
        }
    }
}
