//! Chooses the points of a tile that are compared with the f64 reference: the plan's worst cases, points beside wires,
//! and random ones, as many as a small share of the tile's time pays for.

use super::singular::Singular;
use crate::fields::Verify;
use crate::fields::plan::{Plan, Work};
use crate::fields::results::Computed;
use crate::fields::targets::Evaluation;
use crate::grid::{Region, Tiling};
use crate::physics::GROUP;
use fastrand::Rng;

/// The fraction of a tile's estimated time that its sample may take.
const TIME_FRACTION: f64 = 0.03;
/// The time that the reference takes for one pair of a source and a point, in nanoseconds.
const REFERENCE_PAIR_COST: f64 = 100.0;
/// The time to compare one channel at one point, in nanoseconds.
const COMPARE_CHANNEL_COST: f64 = 250.0;
/// An extra time that the first tile may spend on its sample, in nanoseconds. It is too short to notice.
const FIRST_TILE_ALLOWANCE: f64 = 100_000.0;
const LARGEST_SAMPLE: usize = 64;
/// A grid with many sources has at least this many of its points compared, some of which may be the same.
const LEAST_SAMPLE_OF_GRID: usize = 160;
const MANY_SOURCES: usize = 256;
/// Fewer than [`LEAST_SAMPLE_OF_GRID`] points are compared where the reference would sum more than this many pairs for
/// each point of the tile. With a million dipoles on a small grid, the check would otherwise take several times the
/// work.
const REFERENCE_PAIRS_PER_POINT: usize = 8192;
/// The reference for wires and a real ground is slow, so their part of [`LEAST_SAMPLE_OF_GRID`] points may take at most
/// this fraction of a tile's time.
const SLOW_TIME_FRACTION: f64 = 0.25;

/// How many points to compare in a tile that took about `cost` nanoseconds.
fn sample_size(evaluation: &Evaluation<'_>, region: Region, cost: f64) -> usize {
    let (model, tiles) = (evaluation.model, Tiling::new(evaluation.grid.shape()).count());
    let dipoles = model.points().len() * model.ground.copies();
    let slow = REFERENCE_PAIR_COST * (model.exact_cost() - dipoles) as f64;
    let of_dipoles = REFERENCE_PAIR_COST / (2 * GROUP) as f64 * dipoles as f64;
    let point_cost = slow + of_dipoles + COMPARE_CHANNEL_COST * evaluation.channels.len() as f64;
    let budget = TIME_FRACTION * cost + if region.start == [0; 3] { FIRST_TILE_ALLOWANCE } else { 0.0 };
    let least = if model.source_count() >= MANY_SOURCES {
        LEAST_SAMPLE_OF_GRID.div_ceil(tiles).next_multiple_of(GROUP)
    } else {
        1
    };
    let affordable = (REFERENCE_PAIRS_PER_POINT * region.points()).div_ceil(dipoles.max(1)).next_multiple_of(GROUP);
    let least = least.min(region.points() / 16).min(affordable).min((SLOW_TIME_FRACTION * cost / slow) as usize);
    ((budget / point_cost) as usize).clamp(1, LARGEST_SAMPLE).max(least)
}

fn seeded(region: Region, salt: u64) -> Rng {
    Rng::with_seed(region.start.iter().fold(salt, |seed, &i| seed << 21 ^ i as u64))
}

/// Adds the plan's worst cases to what was `computed`, as most of the sample. Also returns the plan's work, output
/// included.
pub fn with_worst_cases(
    evaluation: &Evaluation<'_>,
    plan: &Plan<'_>,
    verify: Verify,
    computed: Computed,
) -> (Work, Computed) {
    let work = plan.tree.work.with_output(plan.tile.points() * evaluation.width(), &plan.costs);
    let count = if verify == Verify::Sample { sample_size(evaluation, plan.tile, work.cost) * 3 / 4 } else { 0 };
    let random = &mut seeded(plan.tile, 0xD0B7);
    (work, Computed { worst_cases: (0..count).map(|_| plan.worst_case(evaluation, random)).collect(), ..computed })
}

/// The offsets to compare in a tile that took about `cost` nanoseconds. None is on a source.
pub fn choose(
    evaluation: &Evaluation<'_>,
    verify: Verify,
    (region, cost): (Region, f64),
    worst_cases: &[[usize; 3]],
    singular: &Singular,
) -> Vec<usize> {
    let count = sample_size(evaluation, region, cost);
    let mut offsets: Vec<usize> = match verify {
        Verify::Off => Vec::new(),
        Verify::Sample if count < region.points() => {
            let mut random = seeded(region, 0x4E57);
            let mut offsets = Vec::from_iter(worst_cases.iter().take(count - 1).map(|&index| region.offset(index)));
            offsets.sort_unstable();
            offsets.dedup();
            let anywhere = (offsets.len()..count).map(|_| random.u64(..region.points() as u64) as usize);
            offsets.extend(anywhere);
            let starts = offsets.iter().rev().take(LARGEST_SAMPLE / 8);
            let beside = Vec::from_iter(
                starts.filter_map(|&start| beside_a_wire(evaluation, region, singular, start, &mut random)),
            );
            offsets.extend(beside);
            offsets.extend(random.choice(&singular.beyond_f32).filter(|_| !evaluation.wires.is_empty()));
            offsets
        }
        _ => (0..region.points()).collect(),
    };
    offsets.sort_unstable();
    offsets.dedup();
    offsets.retain(|offset| singular.on_source.binary_search(offset).is_err());
    offsets.retain(|&offset| !evaluation.is_underground || evaluation.grid.position(region.index(offset))[2] < 0.0);
    offsets
}

/// The offset of a point that the kernels computed, as near as the tile allows to the wire that is nearest to the point
/// `start`. None if no wire comes near the tile.
fn beside_a_wire(
    evaluation: &Evaluation<'_>,
    region: Region,
    singular: &Singular,
    start: usize,
    random: &mut Rng,
) -> Option<usize> {
    let (grid, model) = (evaluation.grid, evaluation.model);
    let position = |offset| grid.position(region.index(offset));
    let (on_surface, is_much_nearer) = evaluation.wires.surface_near(position(start), random)?;
    let is_computed = |offset| {
        [&singular.on_source, &singular.beyond_f32].iter().all(|offsets| offsets.binary_search(&offset).is_err())
            && !model.ground.shields(position(offset)[2])
    };
    let found = grid.nearest(region, on_surface, is_computed)?;
    is_much_nearer(position(found)).then_some(found)
}
