//! The nodes of Sommerfeld's integrals over the horizontal wavenumber q.
//!
//! The path rises from 0 at 45°, and then runs just above the real axis, and so above every branch point and pole. Where
//! the integrand only oscillates, it adds nothing but through the ends of that stretch. A smooth ramp at each end takes
//! those away, so such stretches, and the endless tail, are left out. No residue or second sheet comes into it.

use super::HalfSpace;
use crate::physics::gauss;
use num_complex::Complex64;
use std::array::from_fn;
use std::sync::LazyLock;

const PANEL_NODES: usize = 16;
/// A panel spans at most this many radians, and has no singular point in the ellipse of this many lengths about it.
const PANEL_PHASE: f64 = 16.0;
const CLEARANCE: f64 = 1.45;
/// In nepers: the path ends where the waves have fallen by the first, and a singular point is ignored beyond the second.
const ENDED: f64 = 38.0;
const HIDDEN: f64 = 50.0;
/// In radians of the oscillation: a ramp's distance from what it guards, and its width.
const MARGIN: f64 = 8.0;
const RAMP: f64 = 80.0;
/// The ramp leaves about exp(-this).
const SHARPNESS: f64 = 34.0;

/// The least and the most of each length, times the wavenumber, that one path must serve.
#[derive(Clone, Copy)]
pub struct Reach {
    pub across: [f64; 2],
    /// How far the waves fall to the surface, and rise again.
    pub air: [f64; 2],
    pub depth: [f64; 2],
}

/// A range of Re q, with the widths of the ramps within its ends.
struct Stretch {
    ends: [f64; 2],
    ramps: [f64; 2],
}

/// Gives `each` node's q and its dq.
pub fn for_each_node(ground: HalfSpace, reach: Reach, mut each: impl FnMut(Complex64, Complex64)) {
    let Reach { across, air, depth } = reach;
    let lift = across[1].max(1e-3 * (air[1] + depth[1])).recip();
    let at = |t: f64| Complex64::new(t, t.min(lift));
    let singular = [Complex64::ONE, ground.wavenumber(), ground.pole()];
    let size = |z: Complex64| z.norm_sqr().sqrt();
    for Stretch { ends: [first, last], ramps } in stretches(ground, reach) {
        let (mut start, mut length) = (first, singular.map(size).into_iter().fold(f64::MAX, f64::min));
        while start < last {
            let (from, [k1, k2]) = (at(start), ground.vertical(at(start)));
            if -k1.im * air[0] + (ground.wavenumber().im - k2.im) * depth[0] > ENDED {
                return;
            }
            let serves = |end: f64| {
                let (to, [next1, next2]) = (at(end), ground.vertical(at(end)));
                let is_clear = |point: Complex64| size(from - point) + size(to - point) >= CLEARANCE * size(to - from);
                size(next1 - k1) * air[1] + size(next2 - k2) * depth[1] + size(to - from) * across[1] <= PANEL_PHASE
                    && singular.iter().all(|&point| is_clear(point) && is_clear(-point))
            };
            length = (6.0 * length).min(0.999 * PANEL_PHASE * lift);
            let end = loop {
                let end = (start + length).min(if start < lift { lift } else { last });
                if serves(end) || length < 1e-14 * start {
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

/// Those that hold the rays which reach the points, and the singular points that are felt there.
fn stretches(ground: HalfSpace, Reach { across: [across, _], air, depth }: Reach) -> Vec<Stretch> {
    if across < 1e-3 * (air[0] + depth[0]) {
        return vec![Stretch { ends: [0.0, f64::MAX], ramps: [0.0; 2] }];
    }
    // A steeper ray covers under half of the way, so there the integrand turns at half of the full rate or more.
    let slope = across / air[1] * if depth[1] > 0.0 { 0.25 } else { 0.5 };
    let (own, detour) = (ground.wavenumber(), across.hypot(depth[1]) - depth[1]);
    let mut cores = vec![[slope.recip().hypot(1.0).recip(), 1.0]];
    if depth[1] == 0.0 {
        cores.extend((-own.im * across < HIDDEN).then_some([own.re; 2]));
    } else {
        // The same holds in the ground, where rays are flat only for q near its own wavenumber.
        let flat = ground.permittivity.re.max(0.0).sqrt() / (4.0 * depth[1] / across).hypot(1.0);
        let least_vertical = (ground.permittivity - ground.permittivity.re.clamp(0.0, 1.0)).norm().sqrt();
        cores.extend((-own.im * detour < HIDDEN).then_some([flat, own.re - 2.0 * own.im]));
        cores.extend(
            (4.0 * depth[1] > across * least_vertical && -own.im * detour >= HIDDEN).then_some([flat.min(1.0), 1.0]),
        );
    }
    cores.extend(ground.plasmon().filter(|pole| -pole.im * detour < HIDDEN).map(|pole| [pole.re; 2]));
    cores.sort_by(|a, b| a[0].total_cmp(&b[0]));

    let radian = |is_slow: bool| (1.0 + f64::from(is_slow || depth[1] > 0.0)) / across;
    let padded = |[low, high]: [f64; 2]| {
        let [before, after] = [low <= 1.0, high < 1.0].map(radian);
        let ends = [low - (MARGIN + RAMP) * before, high + (MARGIN + RAMP) * after];
        // Near 0 a Bessel function does not oscillate yet.
        match ends[0] * across < MARGIN {
            true => Stretch { ends: [0.0, ends[1]], ramps: [0.0, RAMP * after] },
            false => Stretch { ends, ramps: [RAMP * before, RAMP * after] },
        }
    };
    cores.dedup_by(|next, earlier| {
        let overlap = padded(*next).ends[0] < padded(*earlier).ends[1];
        earlier[1] = if overlap { earlier[1].max(next[1]) } else { earlier[1] };
        overlap
    });
    cores.into_iter().map(padded).collect()
}

/// Rises from 0 to 1 as `x` does. Its slope is the kernel of Barnett, Magland and af Klinteberg's FINUFFT, whose
/// spectrum ends about as early as any can.
fn ramp(x: f64) -> f64 {
    const STEPS: usize = 128;
    fn rise(from: f64, to: f64) -> f64 {
        let slope = |x: f64| (SHARPNESS * (2.0 * (x - x * x).sqrt() - 1.0)).exp();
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
