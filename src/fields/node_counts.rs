//! How many Chebyshev nodes keep an interpolated field within the accuracy contract.

use super::block::MOST_NODES;
use super::emitter::Wave;
use crate::parallel::locked;
use crate::physics::vector::Real3;
use std::collections::HashMap;
use std::f64::consts::LN_2;
use std::sync::Mutex;

/// Distances from a box to its sources are rounded down to the inner edges of this many shells about it.
pub const SHELLS: usize = 14;
/// The error bound allowed to one axis of one level, as a part of the local scale. The bound is
/// some 50 times the true error of the worst dipole, so interpolation adds less than rounding does.
const TOLERANCE: f64 = 5e-5;
/// Lumps lie along a line, whose field is gentler than any one of theirs.
const LUMP_TOLERANCE: f64 = 3e-4;
/// Rounding at a strong node must not swamp a weak point, so the field may decay by at most e³ across a box.
const MOST_DECAY: f64 = 3.0;

/// For one size of box: the nodes along each axis that serve the sources beyond each gap.
#[derive(Clone, Copy)]
pub struct Shells {
    /// Rising, in m.
    pub gaps: [f64; SHELLS],
    /// None where no number of nodes would do.
    pub counts: [Option<[usize; 3]>; SHELLS],
}

/// What a real ground does to the field in a box, in steps that many boxes share.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Detail {
    /// The wavenumber along each axis is the medium's, times 2 to the power of a quarter of this.
    steps: [u16; 3],
    /// The same for the nepers a metre by which the field falls away from the surface, if it does.
    decay: Option<i16>,
    is_below: bool,
}

impl Detail {
    /// In units of the medium's wavenumber.
    pub fn new(wavenumbers: Real3, decay: f64, is_below: bool) -> Self {
        let steps = |ratio: f64| (4.0 * ratio.log2()).ceil();
        Self {
            steps: wavenumbers.map(|ratio| steps(ratio) as u16),
            decay: (decay > 0.0).then(|| steps(decay) as i16),
            is_below,
        }
    }
}

/// The shells worked out so far, by the shape of the box.
pub struct NodeCounts {
    known: Mutex<HashMap<([usize; 3], Detail), Shells>>,
    has_dipoles: bool,
}

impl NodeCounts {
    /// Without dipoles there are only the lumps of wires, whose fields are less steep.
    pub fn new(has_dipoles: bool) -> Self {
        Self { known: Mutex::default(), has_dipoles }
    }

    pub fn shells(&self, shape: [usize; 3], steps: Real3, wave: &Wave, detail: Detail) -> Shells {
        let mut known = locked(&self.known);
        let is_steep = self.has_dipoles || detail.is_below;
        *known.entry((shape, detail)).or_insert_with(|| Shells::new(shape, steps, wave, is_steep, detail))
    }
}

impl Shells {
    fn new(shape: [usize; 3], steps: Real3, wave: &Wave, has_dipoles: bool, detail: Detail) -> Self {
        let half_widths: Real3 = std::array::from_fn(|a| 0.5 * (shape[a] - 1) as f64 * steps[a]);
        let widest = half_widths.into_iter().fold(0.0, f64::max);
        let gaps =
            std::array::from_fn(|shell| 0.75 * widest * 1.25_f64.powf(shell as f64 * (1.0 + 0.04 * shell as f64)));
        let decay = 2.0 * crate::physics::vector::length(half_widths) * wave.halvings_per_metre * LN_2;
        let times = |steps: f64| wave.wavenumber * (0.25 * steps).exp2();
        let fading = 2.0 * half_widths[2] * detail.decay.map_or(0.0, |steps| times(steps.into()));
        let decay = decay + fading;
        let counts = gaps.map(|gap| {
            let along = |a: usize| match shape[a] {
                1 => Some(1),
                points => {
                    match nodes(half_widths[a], gap, wave, times(detail.steps[a].into()), has_dipoles).min(points) {
                        count @ ..=MOST_NODES => Some(count),
                        _ => None,
                    }
                }
            };
            (decay <= MOST_DECAY).then_some([along(0)?, along(1)?, along(2)?])
        });
        Self { gaps, counts }
    }

    /// The shell that a source at this squared distance from the box lies in.
    #[inline]
    pub fn shell(&self, squared_gap: f64) -> Option<usize> {
        self.gaps.iter().filter(|&&gap| gap * gap <= squared_gap).count().checked_sub(1)
    }
}

/// The nodes on an interval for a dipole, or else a lump, at least `gap` from it, whose waves have up to this
/// `wavenumber` along it.
///
/// A function that stays under M inside the Bernstein ellipse ρ is interpolated at n nodes to within
/// 4Mρ^(1-n) / (ρ - 1). This tries ellipses that stop short of the dipole, and takes the best.
/// The bound is Theorem 8.2 of Trefethen, *Approximation Theory and Approximation Practice*, there for nodes of the
/// second kind.
fn nodes(half_width: f64, gap: f64, wave: &Wave, wavenumber: f64, is_dipole: bool) -> usize {
    let farthest = gap.hypot(2.0 * half_width);
    let decay = 2.0 * half_width * wave.halvings_per_metre * LN_2;
    let size_at = |r: f64| {
        let (u, [radiation, induction, statics]) =
            (1.0 / (wave.wavenumber * r), wave.factors.map(|factor| factor.norm()));
        u * (radiation + u * (induction + u * if is_dipole { statics } else { 0.0 }))
    };
    let tolerance = if is_dipole { TOLERANCE } else { LUMP_TOLERANCE };
    let for_height = |height: f64| {
        let half_length = half_width.hypot(height);
        let rho = (half_length + height) / half_width;
        let nearest = (gap * gap - height * height).sqrt().min(gap + half_width - half_length);
        // Off the real axis the wave grows, the terms near their pole, and the direction n is longer than 1.
        // A dipole's field holds n twice, and a lump's once.
        let directions = (gap * gap + height * height) / (nearest * nearest);
        let growth = size_at(nearest) / size_at(farthest) * if is_dipole { directions } else { directions.sqrt() };
        let log_bound = wavenumber * height + decay + (4.0 * growth / (rho - 1.0) / tolerance).ln();
        1.0 + log_bound / rho.ln()
    };
    let fewest = [0.03, 0.06, 0.12, 0.2, 0.33, 0.5, 0.7, 0.85, 0.93].map(|part| for_height(part * gap));
    (fewest.into_iter().fold(f64::MAX, f64::min).ceil() as usize).max(2)
}
