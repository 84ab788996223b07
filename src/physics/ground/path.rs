//! Quadrature for the Sommerfeld integrals over the horizontal wavenumber q: adaptive Gauss-Legendre panels on a
//! deformed path, with a smooth window.
//!
//! The path rises from 0 at 45°, and then runs just above the real axis, and so above every branch point and pole. An
//! interval in which the integrand only oscillates contributes only through its ends. A window that falls smoothly to 0
//! removes those contributions, so such intervals and the infinite tail are left out. No residue or second Riemann
//! sheet is needed.

use super::HalfSpace;
use crate::physics::gauss;
use num_complex::Complex64;
use std::array::from_fn;
use std::sync::LazyLock;

const PANEL_NODES: usize = 16;
/// The most phase across one panel, in radians.
const PANEL_PHASE: f64 = 16.0;
/// The distances from a panel's ends to any singular point must add up to this many times the panel's length. That
/// keeps the point outside a Bernstein ellipse.
const CLEARANCE: f64 = 1.45;
/// The path ends where the waves have decayed by this many nepers.
const END_DECAY: f64 = 38.0;
/// A singular point is ignored if its wave decays by more than this many nepers on the way to the points.
const IGNORED_DECAY: f64 = 50.0;
/// The distance between a ramp of the window and the range that must be integrated, in radians of the oscillation.
const RAMP_MARGIN: f64 = 8.0;
/// The width of a ramp, in radians of the oscillation.
const RAMP_WIDTH: f64 = 80.0;
/// A ramp leaves an error of about exp(-this).
const RAMP_SHARPNESS: f64 = 34.0;

/// The least and the most of each length, times the wavenumber, that one path must serve.
#[derive(Clone, Copy)]
pub struct LengthRanges {
    pub across: [f64; 2],
    /// How far the waves fall to the surface, and rise again.
    pub air: [f64; 2],
    pub depth: [f64; 2],
}

/// An interval of Re q that is integrated, with the widths of the window's ramps inside its two ends.
struct Interval {
    ends: [f64; 2],
    ramps: [f64; 2],
}

/// Calls `each` with every node's q and its weight dq.
pub fn for_each_node(ground: HalfSpace, ranges: LengthRanges, mut each: impl FnMut(Complex64, Complex64)) {
    let LengthRanges { across, air, depth } = ranges;
    let lift = across[1].max(1e-3 * (air[1] + depth[1])).recip();
    let at = |t: f64| Complex64::new(t, t.min(lift));
    let singular = [Complex64::ONE, ground.wavenumber(), ground.pole()];
    let size = |z: Complex64| z.norm_sqr().sqrt();
    for Interval { ends: [first, last], ramps } in intervals(ground, ranges) {
        let (mut start, mut length) = (first, singular.map(size).into_iter().fold(f64::MAX, f64::min));
        while start < last {
            let (from, [k1, k2]) = (at(start), ground.vertical(at(start)));
            if -k1.im * air[0] + (ground.wavenumber().im - k2.im) * depth[0] > END_DECAY {
                return;
            }
            let is_resolved = |end: f64| {
                let (to, [next1, next2]) = (at(end), ground.vertical(at(end)));
                let is_clear = |point: Complex64| size(from - point) + size(to - point) >= CLEARANCE * size(to - from);
                size(next1 - k1) * air[1] + size(next2 - k2) * depth[1] + size(to - from) * across[1] <= PANEL_PHASE
                    && singular.iter().all(|&point| is_clear(point) && is_clear(-point))
            };
            length = (6.0 * length).min(0.999 * PANEL_PHASE * lift);
            let end = loop {
                let end = (start + length).min(if start < lift { lift } else { last });
                if is_resolved(end) || length < 1e-14 * start {
                    break end;
                }
                length *= 0.7;
            };
            let (middle, half) = (0.5 * (from + at(end)), 0.5 * (at(end) - from));
            for &(x, weight) in gauss::rule(PANEL_NODES) {
                let q = middle + half * x;
                each(q, half * (weight * ramp((q.re - first) / ramps[0]) * ramp((last - q.re) / ramps[1])));
            }
            start = end;
        }
    }
}

/// The intervals to integrate: around the stationary-phase points of the rays that reach the field points, and around
/// the singular points whose waves reach them.
fn intervals(ground: HalfSpace, LengthRanges { across: [across, _], air, depth }: LengthRanges) -> Vec<Interval> {
    if across < 1e-3 * (air[0] + depth[0]) {
        return vec![Interval { ends: [0.0, f64::MAX], ramps: [0.0; 2] }];
    }
    // A ray that is steeper than this slope covers under half of the horizontal distance, so for its q the integrand
    // oscillates at half of the full rate or more.
    let slope = across / air[1] * if depth[1] > 0.0 { 0.25 } else { 0.5 };
    let (own, detour) = (ground.wavenumber(), across.hypot(depth[1]) - depth[1]);
    let mut cores = vec![[slope.recip().hypot(1.0).recip(), 1.0]];
    if depth[1] == 0.0 {
        cores.extend((-own.im * across < IGNORED_DECAY).then_some([own.re; 2]));
    } else {
        // Steep rays can be left out in the ground too, where a ray is shallow only for q near the ground's wavenumber.
        let flat = ground.permittivity.re.max(0.0).sqrt() / (4.0 * depth[1] / across).hypot(1.0);
        let least_vertical = (ground.permittivity - ground.permittivity.re.clamp(0.0, 1.0)).norm().sqrt();
        cores.extend((-own.im * detour < IGNORED_DECAY).then_some([flat, own.re - 2.0 * own.im]));
        cores.extend(
            (4.0 * depth[1] > across * least_vertical && -own.im * detour >= IGNORED_DECAY)
                .then_some([flat.min(1.0), 1.0]),
        );
    }
    cores.extend(ground.plasmon().filter(|pole| -pole.im * detour < IGNORED_DECAY).map(|pole| [pole.re; 2]));
    cores.sort_by(|a, b| a[0].total_cmp(&b[0]));

    let radian = |is_slow: bool| (1.0 + f64::from(is_slow || depth[1] > 0.0)) / across;
    let padded = |[low, high]: [f64; 2]| {
        let [before, after] = [low <= 1.0, high < 1.0].map(radian);
        let ends = [low - (RAMP_MARGIN + RAMP_WIDTH) * before, high + (RAMP_MARGIN + RAMP_WIDTH) * after];
        // Near 0 a Bessel function does not oscillate yet.
        match ends[0] * across < RAMP_MARGIN {
            true => Interval { ends: [0.0, ends[1]], ramps: [0.0, RAMP_WIDTH * after] },
            false => Interval { ends, ramps: [RAMP_WIDTH * before, RAMP_WIDTH * after] },
        }
    };
    cores.dedup_by(|next, earlier| {
        let overlap = padded(*next).ends[0] < padded(*earlier).ends[1];
        earlier[1] = if overlap { earlier[1].max(next[1]) } else { earlier[1] };
        overlap
    });
    cores.into_iter().map(padded).collect()
}

/// The window's edge, which rises from 0 to 1 as `x` does. Its slope is the kernel of Barnett, Magland and af
/// Klinteberg's FINUFFT, whose spectrum is about as narrow as any can be.
fn ramp(x: f64) -> f64 {
    const STEPS: usize = 128;
    fn rise(from: f64, to: f64) -> f64 {
        let slope = |x: f64| (RAMP_SHARPNESS * (2.0 * (x - x * x).sqrt() - 1.0)).exp();
        gauss::rule(4).iter().map(|(x, weight)| weight * slope(from + 0.5 * (1.0 + x) * (to - from))).sum::<f64>()
            * (to - from)
    }
    static HEIGHTS: LazyLock<[f64; STEPS + 1]> = LazyLock::new(|| {
        let mut sum = 0.0;
        from_fn(|step| {
            sum += rise(step.saturating_sub(1) as f64 / STEPS as f64, step as f64 / STEPS as f64);
            sum
        })
    });
    if x >= 1.0 {
        return 1.0;
    }
    let step = (x * STEPS as f64 + 0.5) as usize;
    (HEIGHTS[step] + rise(step as f64 / STEPS as f64, x.max(0.0))) / HEIGHTS[STEPS]
}
