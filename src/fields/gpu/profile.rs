//! How a hardware GPU and a software driver are tuned. Both run the same shaders.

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
    /// Tiles under way at once.
    pub slots: usize,
    /// Pairs in the first submission, which the slowest such device does in a tenth of a second.
    pub first_submission: u64,
    pub costs: Costs,
}

/// Estimates for a device that sums 5e10 pairs a second, fed by one core of the host.
pub const CARD: Costs = Costs {
    pair: 0.02,
    ground_pair: 0.4,
    widening: 0.01,
    harmonic: 0.014,
    weight: 0.004,
    kept: 0.0,
    anchor: 12.0,
    block: 4000.0,
    float: 0.4,
    block_radius: 2.0,
    least_nodes: 4096,
    least_points: 3,
    most_pairs: usize::MAX,
    small_block: 4096,
};

pub const HARDWARE: Profile =
    Profile { lanes: 1, wide_stores: false, group: 64, depth: 1, slots: 4, first_submission: 100_000_000, costs: CARD };

/// A GPU that is a part of the processor, or of unknown kind, is taken to be so many times slower than a card.
const SLOWNESS: f64 = 12.0;

pub const INTEGRATED: Profile = Profile {
    costs: Costs {
        pair: SLOWNESS * CARD.pair,
        ground_pair: SLOWNESS * CARD.ground_pair,
        widening: SLOWNESS * CARD.widening,
        harmonic: SLOWNESS * CARD.harmonic,
        weight: SLOWNESS * CARD.weight,
        least_nodes: 512,
        ..CARD
    },
    ..HARDWARE
};

/// Its costs are measured on lavapipe.
pub const SOFTWARE: Profile = Profile {
    lanes: 4,
    wide_stores: true,
    group: 16,
    depth: 32,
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
