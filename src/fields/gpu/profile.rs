//! How a hardware GPU and a software driver are tuned. Both run the same shaders.

use super::speed::{LARGE_CARD, Speed};
use crate::fields::plan::Costs;

#[derive(Clone, Copy, Debug)]
pub struct Profile {
    /// The neighbouring points that one invocation computes, as SIMD lanes.
    pub lanes: usize,
    /// Whether the shaders store two floats as one 64-bit integer. The device must have such integers.
    pub wide_stores: bool,
    /// The invocations in a workgroup.
    pub group: usize,
    /// The most rows that one invocation computes.
    pub depth: usize,
    /// A dispatch of this many points keeps the whole device busy.
    pub busy_points: usize,
    /// The fewest sources in a task, where a block's sources are divided among several.
    pub least_task_sources: usize,
    /// How many tiles are in progress at once.
    pub slots: usize,
    /// The source-point pairs in the first submission: what the slowest device of this class does in a tenth of a
    /// second.
    pub first_submission: u64,
    pub costs: Costs,
}

/// The pairs a second that one invocation gets through in a busy device: a lane at 2 GHz, shared among 16 resident
/// invocations and as many that wait. Tasks differ in length, so without those that wait the device would run half empty.
const INVOCATION_PAIRS_PER_SECOND: f64 = 6.25e5;
/// The cores that a GPU's host is taken to have for the multipole expansions. Plans may not depend on the real number.
const HOST_CORES: f64 = 4.0;

impl Profile {
    /// The profile of a hardware GPU. The device's costs are estimated from its kernels' instruction counts, and the
    /// host's costs for a block are those of one core.
    pub const fn hardware(speed: Speed) -> Self {
        let pair = 1e9 / speed.pairs_per_second;
        let costs = Costs {
            pair,
            ground_pair: 20.0 * pair,
            widening: 0.5 * pair,
            harmonic: 0.7 * pair,
            expanding: 1000.0 / HOST_CORES,
            weight: 0.2 * pair,
            kept: 0.0,
            anchor: 12.0,
            block: 4000.0,
            float: 4e9 / speed.bytes_per_second,
            block_radius: 2.0,
            least_nodes: 64,
            least_points: 3,
            most_pairs: usize::MAX,
            small_block: 4096,
        };
        let busy_points = ((speed.pairs_per_second / INVOCATION_PAIRS_PER_SECOND) as usize).next_power_of_two();
        let first_submission = 100_000_000;
        // A large card finishes a tile sooner than the host prepares, stores and verifies four.
        let slots = if speed.pairs_per_second >= LARGE_CARD.pairs_per_second { 8 } else { 4 };
        Self {
            lanes: 1,
            wide_stores: false,
            group: 64,
            depth: 1,
            busy_points,
            least_task_sources: 128,
            slots,
            first_submission,
            costs,
        }
    }
}

/// The profile of a software driver, with costs measured on lavapipe.
pub const SOFTWARE: Profile = Profile {
    lanes: 4,
    wide_stores: true,
    group: 16,
    depth: 32,
    busy_points: 256,
    least_task_sources: 256,
    slots: 2,
    first_submission: 10_000_000,
    costs: Costs {
        pair: 8.0,
        ground_pair: 1500.0,
        widening: 2.5,
        harmonic: 16.0,
        expanding: 1000.0,
        weight: 5.0,
        kept: 0.0,
        anchor: 25.0,
        block: 6000.0,
        float: 1.2,
        block_radius: 2.0,
        least_nodes: 32,
        least_points: 3,
        most_pairs: usize::MAX,
        small_block: 1024,
    },
};
