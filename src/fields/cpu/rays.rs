//! From an anchored source to each point of a strip: direction, distance and wave. Twin of `shaders/rays.wgsl`.

use super::lanes::Lanes;
use super::strip::{Points, Rays, phasor, set_phasor};
use crate::fields::amplitudes::{Anchored, Wave};
use crate::fields::geometry::Block;
use fearless_simd::Simd;

/// Whether [`aim`] needs the points' `cells` and `fraction`, besides their `offset` and `half_square`.
#[inline(always)]
pub fn needs_cells(source: &Anchored, block: &Block) -> bool {
    block.wide.is_some() || source.is_near()
}

/// Fills `rays`, with a wave that does not decay yet.
#[inline(always)]
pub fn aim<S: Simd>(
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

/// Gives the wave its decay from the anchor.
#[inline(always)]
pub fn fade<S: Simd>(simd: S, (wave, block): (&Wave, &Block), rays: &mut Rays, count: usize) {
    let doublings = wave.over_two_cells(block.cell).1;
    for at in (0..if doublings == 0.0 { 0 } else { count }).step_by(Lanes::<S>::LEN) {
        let decay = (rays.half_excess.get(simd, at) * Lanes::splat(simd, doublings)).exp2();
        let wave = phasor(simd, &rays.wave, 0, at).scaled(decay);
        set_phasor(&mut rays.wave, 0, at, wave);
    }
}

/// Finds each point's direction and distance.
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
        let nearness = square.inverse_sqrt();
        rays.half_excess.set(at, numerator / square.mul_add(nearness, scale.of(source.reach)));
        rays.nearness.set(at, nearness);
        for (direction, ray) in rays.direction.iter_mut().zip(ray) {
            direction.set(at, ray * nearness);
        }
    }
}

/// The same in a wide block. It leaves the phase in turns where the wave's real part belongs.
///
/// With the whole cells h between source and point, and any whole R near r, Σh² - R² is small. So it comes out right
/// from integers that wrap, and gives r - R without cancellation. Of R, only the last bits are a part of a turn.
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
        rays.nearness.set(at, inverse * zero.of(source.scale));
        for (direction, ray) in rays.direction.iter_mut().zip(ray) {
            direction.set(at, ray * inverse);
        }
    }
}
