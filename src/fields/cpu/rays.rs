//! The direction, distance and wave exp(-jkr) from an anchored source to each point of a strip. Twin of
//! `shaders/rays.wgsl`.
//!
//! The phase comes from the path difference r - R, where R is the distance to the block's anchor. That keeps it
//! accurate in f32 however far the source is.

use super::lanes::Lanes;
use super::strip::{Points, Rays, phasor, set_phasor};
use crate::fields::amplitudes::{Anchored, Wave};
use crate::fields::geometry::Block;
use fearless_simd::Simd;

/// Whether [`trace_rays`] needs the points' `cells` and `fraction`, besides their `offset` and `half_square`.
#[inline(always)]
pub fn needs_cells(source: &Anchored, block: &Block) -> bool {
    block.wide.is_some() || source.is_near()
}

/// Fills `rays` from `source`. The wave has its phase only, and [`attenuate`] adds its decay.
#[inline(always)]
pub fn trace_rays<S: Simd>(
    simd: S,
    (wave, block): (&Wave, &Block),
    source: &Anchored,
    points: &Points,
    rays: &mut Rays,
    count: usize,
) {
    let lag = Lanes::splat(simd, source.lag);
    if let Some(wide) = block.wide {
        trace_wide(simd, source, wide.per_turn, points, rays, count);
        for at in (0..count).step_by(Lanes::<S>::LEN) {
            let turns = rays.wave[0].get(simd, at) + lag;
            set_phasor(&mut rays.wave, 0, at, turns.lagging());
        }
        return;
    }
    match source.is_near() {
        true => trace::<S, true>(simd, source, points, rays, count),
        false => trace::<S, false>(simd, source, points, rays, count),
    }
    let turns = lag.of(wave.over_two_cells(block.cell).0);
    for at in (0..count).step_by(Lanes::<S>::LEN) {
        set_phasor(&mut rays.wave, 0, at, rays.half_excess.get(simd, at).mul_add(turns, lag).lagging());
    }
}

/// Multiplies the wave by its decay in a lossy medium, relative to the decay at the anchor.
#[inline(always)]
pub fn attenuate<S: Simd>(simd: S, (wave, block): (&Wave, &Block), rays: &mut Rays, count: usize) {
    let doublings = wave.over_two_cells(block.cell).1;
    for at in (0..if doublings == 0.0 { 0 } else { count }).step_by(Lanes::<S>::LEN) {
        let decay = (rays.half_excess.get(simd, at) * Lanes::splat(simd, doublings)).exp2();
        let wave = phasor(simd, &rays.wave, 0, at).scaled(decay);
        set_phasor(&mut rays.wave, 0, at, wave);
    }
}

/// Finds each point's direction and distance in a narrow block.
#[inline(always)]
fn trace<S: Simd, const NEAR: bool>(simd: S, source: &Anchored, points: &Points, rays: &mut Rays, count: usize) {
    let scale = Lanes::<S>::splat(simd, source.scale);
    for at in (0..count).step_by(Lanes::<S>::LEN) {
        let mut ray = [scale; 3];
        // r - R = (r² - R²) / (r + R), whose numerator is formed here without cancellation.
        let mut numerator = -scale * points.half_square.get(simd, at);
        for (a, ray) in ray.iter_mut().enumerate() {
            let offset = points.offset[a].get(simd, at);
            let from_cells = match NEAR {
                true => {
                    points.cells[a].get(simd, at).integers_minus(source.cells[a]) + points.fraction[a].get(simd, at)
                }
                false => offset,
            };
            *ray = from_cells.mul_add(scale, scale.of(source.rest[a]));
            numerator = offset.mul_add(*ray, numerator);
        }
        let [x, y, z] = ray;
        let square = z.mul_add(z, y.mul_add(y, x * x));
        let inverse_distance = square.inverse_sqrt();
        rays.half_excess.set(at, numerator / square.mul_add(inverse_distance, scale.of(source.reach)));
        rays.inverse_distance.set(at, inverse_distance);
        for (direction, ray) in rays.direction.iter_mut().zip(ray) {
            direction.set(at, ray * inverse_distance);
        }
    }
}

/// Finds each point's direction and distance in a wide block. Leaves the phase, in turns, in `rays.wave[0]`.
///
/// Let h be the whole cells between source and point along each axis, and R any integer near r. Then Σh² - R² is small,
/// so wrapping integer arithmetic gets it exactly, and it gives r - R without cancellation. Only the low bits of R
/// affect the phase, since the others count whole turns.
#[inline(always)]
fn trace_wide<S: Simd>(simd: S, source: &Anchored, per_turn: i32, points: &Points, rays: &mut Rays, count: usize) {
    let zero = Lanes::<S>::splat(simd, 0.0);
    for at in (0..count).step_by(Lanes::<S>::LEN) {
        let (mut ray, mut squares, mut numerator) = ([zero; 3], zero, zero);
        for (a, ray) in ray.iter_mut().enumerate() {
            let cells = points.cells[a].get(simd, at);
            let whole = cells.integers_minus(source.cells[a]);
            let fraction = points.fraction[a].get(simd, at) + zero.of(source.rest[a]);
            *ray = whole + fraction;
            squares = cells.add_square_of_difference(source.cells[a], squares);
            numerator = fraction.mul_add(whole + *ray, numerator);
        }
        let [x, y, z] = ray;
        let square = z.mul_add(z, y.mul_add(y, x * x));
        let inverse = square.inverse_sqrt();
        let [whole, residual, within_turn] = (square * inverse).whole_cells(squares, per_turn);
        let excess = (residual + numerator) / square.mul_add(inverse, whole);
        rays.wave[0].set(at, (within_turn + excess) * zero.of(1.0 / per_turn as f32));
        rays.half_excess.set(at, (whole - zero.of(source.reach) + excess) * zero.of(0.5));
        rays.inverse_distance.set(at, inverse * zero.of(source.scale));
        for (direction, ray) in rays.direction.iter_mut().zip(ray) {
            direction.set(at, ray * inverse);
        }
    }
}
