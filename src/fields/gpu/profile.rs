//! How a hardware GPU and a software driver are tuned. Both run the same shaders.

use super::speed::Speed;
use crate::fields::plan::Costs;

#[derive(Clone, Copy, Debug)]
pub struct Profile {
    /// Neighbouring points to an invocation.
    pub lanes: usize,
    /// Whether it stores two floats as one 64-bit integer. Only if the device has those.
    pub wide_stores: bool,
    /// Invocations to a workgroup.
    pub group: usize,
    /// The most rows to an invocation.
    pub depth: usize,
    /// A dispatch of so many points keeps the whole device busy.
    pub busy_points: usize,
    /// Tiles under way at once.
    pub slots: usize,
    /// Pairs in the first submission, which the slowest such device does in a tenth of a second.
    pub first_submission: u64,
    pub costs: Costs,
}

/// The pairs a second that one resident invocation gets through: a lane at 2 GHz, shared among 16 invocations.
const INVOCATION_PAIRS_PER_SECOND: f64 = 1.25e6;

impl Profile {
    /// The device's costs follow from its kernels' instructions, and the host's are those of one core.
    pub const fn hardware(speed: Speed) -> Self {
        let pair = 1e9 / speed.pairs_per_second;
        let costs = Costs {
            pair,
            ground_pair: 20.0 * pair,
            widening: 0.5 * pair,
            harmonic: 0.7 * pair,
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
        Self { lanes: 1, wide_stores: false, group: 64, depth: 1, busy_points, slots: 4, first_submission, costs }
    }
}

/// Its costs are measured on lavapipe.
pub const SOFTWARE: Profile = Profile {
    lanes: 4,
    wide_stores: true,
    group: 16,
    depth: 32,
    busy_points: 256,
    slots: 2,
    first_submission: 10_000_000,
    costs: Costs {
        pair: 8.0,
        ground_pair: 1500.0,
        widening: 2.5,
        harmonic: 16.0,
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
