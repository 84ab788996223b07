//! How a block's sources are divided among tasks, so that even a few points keep a whole GPU busy.
//!
//! A block has one or more *partial sums*, which its tasks take in turn. Tasks with different partial sums run side by
//! side, and `shaders/reduce.wgsl` then adds those up. The division rests on counts alone, so results never vary.

/// The most sources in a task. Lavapipe ends an invocation's loops after 65,535 rounds in all.
pub const TASK_SOURCES: usize = 4096;
/// A real ground's answer to a source counts as so many sources, since it may take 700 rounds.
pub const GROUND_SOURCES: usize = 64;
/// A multipole expansion counts as so many sources, since it may take 1,300 rounds.
pub const SOURCES_PER_EXPANSION: usize = 128;
/// A submission ends once it holds about as many bytes as so many anchored sources take.
pub const SUBMISSION_SOURCES: usize = 1 << 16;
/// Up to so many sources, one task ends sooner than several and their reduction would.
const UNDIVIDED_SOURCES: usize = 1024;
const LEAST_TASK_SOURCES: usize = 256;
/// Tasks add to a partial sum without compensation, so only this many may share one.
const LONGEST_CHAIN: usize = 32;
const MOST_PARTIAL_SUMS: usize = 1024;

/// The work of one block.
#[derive(Clone, Copy)]
pub struct BlockLoad {
    pub points: usize,
    /// The sources, with an expansion counted as [`SOURCES_PER_EXPANSION`] and a ground's source as [`GROUND_SOURCES`].
    pub sources: usize,
    /// Pieces of wire. Each task divides all of them anew, so no task should be far smaller.
    pub pieces: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Division {
    /// The most sources in one task.
    pub task_sources: usize,
    pub partial_sums: usize,
}

impl Division {
    /// For a block of a tile that has `tile_pairs` in all, on a device that takes `busy_points` at once.
    pub fn new(BlockLoad { points, sources, pieces }: BlockLoad, tile_pairs: u64, busy_points: usize) -> Self {
        if sources <= UNDIVIDED_SOURCES {
            return Self { task_sources: TASK_SOURCES, partial_sums: 1 };
        }
        let (fewest_tasks, least_sources) =
            (sources.div_ceil(TASK_SOURCES), (4 * pieces).clamp(LEAST_TASK_SOURCES, TASK_SOURCES));
        // Each block gets the part of the device that its pairs are of the tile's.
        let side_by_side = (busy_points as u64 * sources as u64 / tile_pairs) as usize;
        let partial_sums = side_by_side.min(sources / least_sources).max(fewest_tasks.div_ceil(LONGEST_CHAIN));
        let partial_sums = partial_sums.min(MOST_PARTIAL_SUMS);
        // The tasks of one submission should fill the device too.
        let filling = sources / (SUBMISSION_SOURCES * points / busy_points).max(least_sources);
        let tasks = filling.clamp(partial_sums, LONGEST_CHAIN * partial_sums).max(fewest_tasks);
        Self { task_sources: sources.div_ceil(tasks), partial_sums }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const BUSY: usize = 1 << 18;

    /// The division of one block, in a tile of so many equal `blocks`.
    fn division(blocks: usize, points: usize, sources: usize) -> Division {
        Division::new(BlockLoad { points, sources, pieces: 0 }, (blocks * points) as u64 * sources as u64, BUSY)
    }

    #[test]
    fn few_points_fill_the_device_and_many_are_left_whole() {
        let few = division(1, 1024, 1_000_000);
        assert_eq!(few.partial_sums * 1024, BUSY);
        assert!(few.partial_sums * few.task_sources <= SUBMISSION_SOURCES + BUSY / 1024, "{few:?}");
        assert_eq!(division(16, 16_384, 4096), Division { task_sources: 4096, partial_sums: 1 });
        assert_eq!(division(1, 1, 1000).partial_sums, 1);
    }

    #[test]
    fn no_task_outlasts_a_drivers_loop_and_no_chain_outgrows_f32() {
        for (blocks, points) in [(1, 1), (1, 1024), (16, 16_384), (4096, 64)] {
            for sources in [1, 1025, 4097, 131_073, 1_000_000, 20_000_000] {
                let Division { task_sources, partial_sums } = division(blocks, points, sources);
                let chain = sources.div_ceil(task_sources).div_ceil(partial_sums);
                assert!(task_sources <= TASK_SOURCES && chain <= LONGEST_CHAIN, "{blocks}, {points}, {sources}");
            }
        }
    }
}
