//! Comparing a tile with the f64 reference.

use super::Verify;
use super::problem::Problem;
use super::singular::Singular;
use super::view::View;
use crate::error::{Error, ErrorKind, Result};
use crate::grid::Region;
use crate::physics::ground::Integrals;
use crate::physics::vector::{Real3, add, length, norm, scale};
use crate::physics::{Channel, DIPOLE_TOLERANCE, Exact, Measure, Quantity, Vector};
use num_complex::{Complex32, Complex64};
use rayon::prelude::*;

/// Added to every tolerance, since values under this may be 0.
const FLOOR: f64 = 1e-30;
/// The part of a tile's estimated time that its sample may take.
const SHARE: f64 = 0.03;
/// Nanoseconds that the reference takes for a pair, and that the comparison takes for a channel.
const REFERENCE_COST: (f64, f64) = (100.0, 250.0);
/// Nanoseconds that nobody notices, which the first tile may spend besides.
const UNNOTICED: f64 = 100_000.0;
const LARGEST_SAMPLE: usize = 64;

/// One value that was compared.
struct Mismatch {
    error: f64,
    offset: usize,
    channel: Channel,
    got: Complex32,
    want: Complex64,
}

/// The offsets to compare in a tile that took about `cost` nanoseconds. None is on a source.
pub fn choose(problem: &Problem<'_>, verify: Verify, region: Region, cost: f64, singular: &Singular) -> Vec<usize> {
    let budget = SHARE * cost + if region.start == [0; 3] { UNNOTICED } else { 0.0 };
    let point_cost =
        REFERENCE_COST.0 * problem.model.exact_cost() as f64 + REFERENCE_COST.1 * problem.channels.len() as f64;
    let count = ((budget / point_cost) as usize).clamp(1, LARGEST_SAMPLE);
    let mut offsets: Vec<usize> = match verify {
        Verify::Off => Vec::new(),
        Verify::Sample if count < region.points() => {
            let mut random =
                fastrand::Rng::with_seed(region.start.iter().fold(0x4E57, |seed, &i| seed << 21 ^ i as u64));
            // Mistakes gather at edges, so one point in four is pushed onto some.
            let mut index = |on_edges: bool| {
                std::array::from_fn(|a| {
                    let last = region.shape[a] as u64 - 1;
                    let local = if on_edges && random.bool() { last * random.u64(0..=1) } else { random.u64(0..=last) };
                    region.start[a] + local as usize
                })
            };
            let mut offsets = Vec::from_iter((0..count).map(|i| region.offset(index(i % 4 == 1))));
            let starts = &offsets[..count.min(LARGEST_SAMPLE / 8)];
            let beside =
                starts.iter().filter_map(|&start| beside_a_wire(problem, region, singular, start, &mut random));
            let beside = Vec::from_iter(beside);
            offsets.extend(beside);
            offsets.extend(random.choice(&singular.beyond_f32).filter(|_| !problem.wires.is_empty()));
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
/// One time in three that is at an end, where the bends, junctions and feeds are. None if no wire comes near the tile.
fn beside_a_wire(
    problem: &Problem<'_>,
    region: Region,
    singular: &Singular,
    start: usize,
    random: &mut fastrand::Rng,
) -> Option<usize> {
    let (grid, model) = (problem.grid, problem.model);
    let position = |offset| grid.position(region.index(offset));
    let from = position(start);
    let (_, wire) = model.wires().iter().map(|wire| (wire.distance(from), wire)).min_by(|a, b| a.0.total_cmp(&b.0))?;
    let (place, way) = wire.nearest(from);
    let spot = wire.point(if random.u8(..3) == 0 { (place / wire.length).round() * wire.length } else { place });
    let on_surface = add(spot, scale(way, wire.radius / length(way).max(f64::MIN_POSITIVE)));
    let is_computed = |offset| {
        [&singular.on_source, &singular.beyond_f32].iter().all(|offsets| offsets.binary_search(&offset).is_err())
            && !model.ground.shields(position(offset)[2])
    };
    let found = grid.nearest(region, on_surface, is_computed)?;
    (wire.distance(position(found)) < 0.5 * length(way)).then_some(found)
}

/// The worst error at `offsets`. Fails, naming that point, if it breaks the contract.
pub fn compare(problem: &Problem<'_>, view: &mut View<'_>, offsets: &[usize]) -> Result<f64> {
    let (region, channels) = (view.region(), problem.channels);
    let (mut worst, pairs): (Option<Mismatch>, _) = (None, problem.model.exact_cost().max(1));
    let batch = (20_000_000 / pairs).clamp(rayon::current_num_threads().min(8192), 8192);
    let least_per_thread = 1000 / pairs + 1;
    for offsets in offsets.chunks(batch) {
        problem.check_cancelled()?;
        let reference = |&offset: &usize| {
            // Each patch of a ground's table was held to the integrals when it was made.
            Ok((offset, problem.model.reference(problem.grid.position(region.index(offset)), Integrals::Tabulated)?))
        };
        let references: Vec<_> =
            offsets.par_iter().with_min_len(least_per_thread).map(reference).collect::<Result<_>>()?;
        for (offset, exact) in references {
            for (number, &channel) in channels.iter().enumerate() {
                let (got, want) = (view.get(number, offset), exact.channel(channel));
                let error = relative_error(channel, got, want, &exact);
                let error = if error.is_nan() { f64::INFINITY } else { error };
                if worst.as_ref().is_none_or(|worst| error > worst.error) {
                    worst = Some(Mismatch { error, offset, channel, got, want });
                }
            }
        }
    }
    match worst {
        Some(worst) if worst.error > DIPOLE_TOLERANCE => {
            Err(failure(describe(&worst, problem.grid.position(region.index(worst.offset)))))
        }
        _ => Ok(worst.map_or(0.0, |worst| worst.error)),
    }
}

/// The error as a part of the local scale. Where there are wires, it is scaled so that its limit stays the same.
fn relative_error(channel: Channel, got: Complex32, want: Complex64, exact: &Exact) -> f64 {
    let (got, fields) = (Complex64::new(got.re.into(), got.im.into()), &exact.fields);
    let share = match channel.quantity.0 {
        Measure::Impedance if got.re as f32 == want.re as f32 => 0.0,
        // The ratio itself is unbounded near a null of H, so compare E with Z times H.
        Measure::Impedance => {
            let [e, h] = [Vector::E, Vector::H].map(|vector| exact.tolerance(Quantity(Measure::Norm(vector))) + FLOOR);
            (got.re * norm(fields.h) - norm(fields.e)).abs() / (e + got.re.abs() * h)
        }
        _ => (got - want).norm_sqr().sqrt() / (exact.tolerance(channel.quantity) + FLOOR),
    };
    share * DIPOLE_TOLERANCE
}

fn describe(worst: &Mismatch, [x, y, z]: Real3) -> String {
    let Mismatch { error, channel, got, want, .. } = worst;
    let values = match channel.width() {
        1 => format!("{:.6e}, but the reference gives {:.6e}", got.re, want.re),
        _ => format!("{got:.6e}, but the reference gives {want:.6e}"),
    };
    format!(
        "at the worst point, ({x}, {y}, {z}) m, {} is {values}; \
         the error is {error:.1e} of the local scale, and the limit is {DIPOLE_TOLERANCE:e}",
        channel.quantity
    )
}

/// A wrong value, which [`blame`] completes.
pub fn failure(cause: String) -> Error {
    Error::new(ErrorKind::Verification, cause)
}

/// Names the `device` in a failed verification. Other errors pass unchanged.
pub fn blame(error: Error, device: &str) -> Error {
    if error.kind() != ErrorKind::Verification {
        return error;
    }
    failure(format!("verification failed on {device}: {}", error.message()))
        .help("try another `Options::backend` or `Options::adapter`, or `Method::Direct`, and please report this")
}
