//! The truncation degree that keeps a multipole expansion within the accuracy contract, from a bound on the terms that
//! are left out.

use super::moments::reduced_bessels;
use crate::fields::amplitudes::wave::Wave;
use crate::parallel::locked;
use num_complex::Complex64;
use std::collections::HashMap;
use std::sync::{Arc, Mutex};

pub const MOST_DEGREE: usize = 48;
/// The bound on an expansion's truncation error, as a fraction of the local scale of its own dipoles.
const TOLERANCE: f64 = 2e-6;
/// Terms beyond this degree are too small to change the bound.
const LAST_TERM: usize = 64;
/// Distances are rounded down to one of this many steps, four for each doubling of their square.
const STEPS: usize = 80;
/// Dropping this many bits of an f64 leaves its exponent and two bits of its mantissa, which number the step.
const STEP_BITS: u32 = 50;

/// The truncation degree at each distance, for clusters up to one given radius.
pub struct Degrees {
    per_square: f64,
    /// The degree at each step of distance, falling. It exceeds [`MOST_DEGREE`] where no degree is accurate enough.
    by_step: [u8; STEPS],
}

/// A cache of [`Degrees`], for radii in steps of a sixteenth of an octave.
#[derive(Default)]
pub struct DegreeCache(Mutex<HashMap<i32, Arc<Degrees>>>);

impl DegreeCache {
    pub(super) fn of(&self, radius: f64, wave: &Wave) -> Arc<Degrees> {
        let step = (16.0 * radius.log2()).ceil();
        let new = || Degrees::new((step / 16.0).exp2(), wave.k).into();
        locked(&self.0).entry(step as i32).or_insert_with(new).clone()
    }
}

impl Degrees {
    fn new(radius: f64, k: Complex64) -> Self {
        let bessels = reduced_bessels([(k * radius).powi(2)], LAST_TERM);
        let bessels = Vec::from_iter(bessels.iter().map(|[re, im]| re[0].hypot(im[0])));
        let (mut by_step, mut farther) = ([0; STEPS], 0);
        for (step, degree) in by_step.iter_mut().enumerate().rev() {
            let radii = f64::from_bits(1_f64.to_bits() + ((step as u64) << STEP_BITS)).sqrt();
            farther = least_degree(k * radius, radii, &bessels).max(farther);
            *degree = farther as u8;
        }
        Self { per_square: radius.powi(-2), by_step }
    }

    #[inline]
    pub fn at(&self, squared_distance: f64) -> usize {
        let step = (squared_distance * self.per_square).to_bits().saturating_sub(1_f64.to_bits()) >> STEP_BITS;
        self.by_step[(step as usize).min(STEPS - 1)].into()
    }

    /// The highest degree up to `limit` that any distance needs. Distances under twice the radius do not count, since a
    /// cluster's children are quicker there.
    pub fn highest_within(&self, limit: usize) -> Option<usize> {
        self.by_step[8..].iter().map(|&degree| usize::from(degree)).find(|&degree| degree <= limit)
    }
}

/// The least degree that meets [`TOLERANCE`] for a dipole `phase` radians from the centre, and a point `radii` times as
/// far from it.
///
/// The term of degree l in exp(-jkR)/R is at most (2l + 1) j_l h_l. The curl that gives H brings in j_(l-1), and the
/// two derivatives that give E about a third of j_(l-2).
fn least_degree(phase: Complex64, radii: f64, bessels: &[f64]) -> usize {
    let (far, size) = (phase * radii, phase.norm());
    // Each entry is h_l / h_0, times (kr)^l / (2l - 1)!!, divided by `radii` to the power l.
    let mut hankels = [Complex64::ONE; LAST_TERM + 1];
    hankels[1] = (1.0 + Complex64::I * far) / radii;
    for l in 1..LAST_TERM {
        hankels[l + 1] = hankels[l] / radii - hankels[l - 1] * phase * phase / (4 * l * l - 1) as f64;
    }
    // The local scale is least for a dipole on the far side.
    let u = 1.0 / (size * (radii + 1.0));
    let allowed = TOLERANCE * phase.im.exp() * radii / (radii + 1.0);
    let mut left_out = 0.0;
    let is_needed = |&l: &usize| {
        let (once, twice) = ((2 * l + 1) as f64 / size, (2 * l - 1) as f64 / size);
        let of_h = once * bessels[l - 1] / (1.0 + u);
        let of_e = 0.35 * once * twice * bessels[l - 2] / (1.0 + u + u * u);
        left_out += hankels[l].norm_sqr().sqrt() * of_h.max(of_e).max(bessels[l]);
        left_out > allowed
    };
    (3..=LAST_TERM).rev().find(is_needed).unwrap_or(2)
}
