//! Which points of a tile are compared with the reference.

use super::singular::Singular;
use crate::fields::Verify;
use crate::fields::plan::{Plan, Work};
use crate::fields::results::Computed;
use crate::fields::targets::Evaluation;
use crate::grid::{Region, Tiling};
use crate::physics::GROUP;
use fastrand::Rng;

/// The part of a tile's estimated time that its sample may take.
const SHARE: f64 = 0.03;
/// Nanoseconds that the reference takes for a pair, and that the comparison takes for a channel.
const REFERENCE_COST: (f64, f64) = (100.0, 250.0);
/// Nanoseconds that nobody notices, which the first tile may spend besides.
const UNNOTICED: f64 = 100_000.0;
const LARGEST_SAMPLE: usize = 64;
/// A grid with many sources has at least this many of its points compared, some of which may be the same.
const LEAST_IN_ALL: usize = 160;
const MANY_SOURCES: usize = 256;
/// Fewer than [`LEAST_IN_ALL`] points are compared where the reference would sum more than this many pairs for each
/// point of the tile. With a million dipoles on a small grid, the check would otherwise take several times the work.
const REFERENCE_PAIRS_A_POINT: usize = 8192;
/// The part of a tile's time that wires and a real ground may take of those, whose reference is slow.
const SLOW_SHARE: f64 = 0.25;

/// How many points to compare in a tile that took about `cost` nanoseconds.
fn size(evaluation: &Evaluation<'_>, region: Region, cost: f64) -> usize {
    let (model, tiles) = (evaluation.model, Tiling::new(evaluation.grid.shape()).count());
    let dipoles = model.points().len() * model.ground.copies();
    let slow = REFERENCE_COST.0 * (model.exact_cost() - dipoles) as f64;
    let of_dipoles = REFERENCE_COST.0 / (2 * GROUP) as f64 * dipoles as f64;
    let point_cost = slow + of_dipoles + REFERENCE_COST.1 * evaluation.channels.len() as f64;
    let budget = SHARE * cost + if region.start == [0; 3] { UNNOTICED } else { 0.0 };
    let least =
        if model.source_count() >= MANY_SOURCES { LEAST_IN_ALL.div_ceil(tiles).next_multiple_of(GROUP) } else { 1 };
    let affordable = (REFERENCE_PAIRS_A_POINT * region.points()).div_ceil(dipoles.max(1)).next_multiple_of(GROUP);
    let least = least.min(region.points() / 16).min(affordable).min((SLOW_SHARE * cost / slow) as usize);
    ((budget / point_cost) as usize).clamp(1, LARGEST_SAMPLE).max(least)
}

fn seeded(region: Region, salt: u64) -> Rng {
    Rng::with_seed(region.start.iter().fold(salt, |seed, &i| seed << 21 ^ i as u64))
}

/// The work of a plan that has been carried out, and what was `computed`, with its share of the sample.
pub fn with_worst_cases(
    evaluation: &Evaluation<'_>,
    plan: &Plan<'_>,
    verify: Verify,
    computed: Computed,
) -> (Work, Computed) {
    let work = plan.tree.work.with_output(plan.tile.points() * evaluation.width(), &plan.costs);
    let count = if verify == Verify::Sample { size(evaluation, plan.tile, work.cost) * 3 / 4 } else { 0 };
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
    let count = size(evaluation, region, cost);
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
    offsets
}

/// A point that the kernels computed, as near as the tile has one to the wire that is nearest to the point `start`.
/// None if no wire comes near the tile.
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
