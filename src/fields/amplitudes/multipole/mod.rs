//! The multipole expansion of a cluster of dipoles: its field, outside it, as a sum of outgoing spherical waves.
//!
//! With the direction (x, y, z) from the cluster's centre, each Cartesian component of E, ηH and jωA is
//!
//! ```text
//! exp(-jkr) / r  Σ q_l(kr)  Σ Q_lm(z) (a_lm Re (x + iy)^m + b_lm Im (x + iy)^m),   0 ≤ m ≤ l ≤ degree
//! ```
//!
//! q_l is the spherical Hankel function divided by that of degree 0, and scaled by [`Multipole::degree_scale`] to fit
//! f32. Q_lm is the mth derivative of Legendre's polynomial, scaled to 1 at z = 1. The addition theorem behind this is
//! 10.60.1 and 10.60.2 in NIST's *Digital Library of Mathematical Functions*.

mod coefficients;
mod degrees;
mod moments;

pub use degrees::{DegreeCache, MOST_DEGREE};

use crate::fields::amplitudes::scaled_dipole::{Anchored, ScaledDipole};
use crate::fields::amplitudes::wave::{A, Wave};
use crate::fields::geometry::Block;
use crate::message::Result;
use crate::physics::vector::{Real3, dot, subtract};
use degrees::Degrees;
use moments::Moments;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

/// The number of floats before the coefficients of a degree. They hold the complex and the real factor of the
/// recurrence for q.
pub const STEP_FLOATS: usize = 4;
/// The number of floats for one vector, degree and order: six for a_lm, then six for b_lm.
pub const HARMONIC_FLOATS: usize = 12;
/// An expansion has at most this many harmonics for each of its dipoles, which bounds its memory.
const MOST_HARMONICS_PER_DIPOLE: usize = 2;
/// The largest radius of a cluster, in radians. Rounding a direction to f32 shifts the phase of a dipole this far from
/// the centre by 2e-6.
const WIDEST_PHASE: f64 = 20.0;
/// If the wave's amplitude halves more often than this across a cluster's radius, the expansion's terms cancel too far
/// for f32.
const MOST_HALVINGS: f64 = 1.5;
/// The least radius in radians, which keeps the static terms within the range of f32.
const LEAST_PHASE: f64 = 1e-9;
/// Points must be this many times as far from the centre as the farthest dipole.
const CLEARANCE: f64 = 1.6;
/// The number of dipoles whose moments one thread sums at a time.
const CHUNK: usize = 16_384;

/// The multipole expansion of one cluster. Its coefficients are computed when first needed.
pub struct Multipole {
    pub centre: Real3,
    /// A mean of the dipoles' distances from the centre in m, in which the farthest and the strongest count most.
    radius: f64,
    /// The square of the least distance from the centre at which the expansion may be used, in m².
    nearest: f64,
    /// The sum of the dipoles' sizes.
    size: f64,
    degrees: Arc<Degrees>,
    most_degree: usize,
    chunks: Box<[OnceLock<Moments>]>,
    next_chunk: AtomicUsize,
    /// The coefficients of E and H, and those of E, H and A. Keeping E and H together spares a map of one from summing
    /// the moments again after a map of the other.
    coefficients: [OnceLock<Vec<f32>>; 2],
}

/// An expansion's coefficients as the kernels read them. Each degree in turn has [`STEP_FLOATS`], and then
/// [`HARMONIC_FLOATS`] for each order and each vector.
#[derive(Clone, Copy)]
pub struct Coefficients<'a> {
    pub floats: &'a [f32],
    /// How many of E, H and A are held, counting from E.
    pub vectors: usize,
}

impl<'a> Coefficients<'a> {
    /// Passes `take` slices that together have this layout, but end at `degree` and hold only the vectors in `needs`.
    pub fn select(self, degree: usize, needs: [bool; 3], mut take: impl FnMut(&'a [f32])) {
        let mut rest = &self.floats[..floats(degree, self.vectors)];
        if needs[..self.vectors].iter().all(|&is_needed| is_needed) {
            return take(rest);
        }
        for l in 0..=degree {
            let of_degree;
            (of_degree, rest) = rest.split_at(STEP_FLOATS + (l + 1) * self.vectors * HARMONIC_FLOATS);
            take(&of_degree[..STEP_FLOATS]);
            let harmonics = of_degree[STEP_FLOATS..].chunks(HARMONIC_FLOATS).zip(needs[..self.vectors].iter().cycle());
            harmonics.filter(|&(_, &is_needed)| is_needed).for_each(|(floats, _)| take(floats));
        }
    }
}

/// The number of pairs of a degree l and an order m ≥ 0, up to `degree`.
pub const fn harmonics(degree: usize) -> usize {
    (degree + 1) * (degree + 2) / 2
}

/// The number of floats in an expansion of `vectors` vectors up to `degree`.
pub const fn floats(degree: usize, vectors: usize) -> usize {
    (degree + 1) * STEP_FLOATS + harmonics(degree) * vectors * HARMONIC_FLOATS
}

impl Multipole {
    /// Sets up the expansion of `dipoles`, which are all of one kind, without computing its coefficients. None if no
    /// expansion is both accurate and small enough.
    pub fn new(centre: Real3, dipoles: &[ScaledDipole], wave: &Wave, known: &DegreeCache) -> Option<Self> {
        let square = |dipole: &ScaledDipole| {
            let offset = subtract(dipole.position, centre);
            dot(offset, offset)
        };
        let outermost = dipoles.iter().map(square).fold((LEAST_PHASE / wave.wavenumber).powi(2), f64::max);
        let (size, weighted) = dipoles.iter().fold((0.0, 0.0), |(size, weighted), dipole| {
            (size + dipole.size, weighted + dipole.size * (square(dipole) / outermost).powi(MOST_DEGREE as i32 / 2))
        });
        // The error of degree l is a sum of the dipoles' sizes times their distances to the power l. By the inequality
        // of power means, it is no larger than if all dipoles lay at this radius.
        let radius = outermost.sqrt() * (weighted / size).powf(1.0 / MOST_DEGREE as f64).max(0.8);
        let fits = wave.wavenumber * radius <= WIDEST_PHASE && wave.halvings_per_metre * radius <= MOST_HALVINGS;
        if !(fits && size.is_normal()) {
            return None;
        }
        let degrees = known.of(radius, wave);
        let affordable =
            (0..=MOST_DEGREE).rfind(|&degree| harmonics(degree) <= MOST_HARMONICS_PER_DIPOLE * dipoles.len())?;
        let most_degree = degrees.highest_within(affordable)?;
        Some(Self {
            centre,
            radius,
            nearest: CLEARANCE * CLEARANCE * outermost,
            size,
            degrees,
            most_degree,
            chunks: dipoles.chunks(CHUNK).skip(1).map(|_| OnceLock::new()).collect(),
            next_chunk: AtomicUsize::new(0),
            coefficients: Default::default(),
        })
    }

    #[cfg(test)]
    pub fn has_coefficients(&self) -> bool {
        self.coefficients.iter().any(|kept| kept.get().is_some())
    }

    /// The truncation degree that keeps the accuracy contract at this squared distance from the centre and beyond, if
    /// any does.
    #[inline]
    pub fn degree(&self, squared_distance: f64) -> Option<usize> {
        let degree = self.degrees.at(squared_distance);
        (squared_distance >= self.nearest && degree <= self.most_degree).then_some(degree)
    }

    /// The coefficients of at least the vectors in `needs`, which are computed once. Threads that ask at the same time
    /// share the work, and an error from `check` ends it.
    pub fn coefficients(
        &self,
        dipoles: &[ScaledDipole],
        (wave, needs): (&Wave, [bool; 3]),
        check: impl Fn() -> Result<()>,
    ) -> Result<Coefficients<'_>> {
        let of_chunk = |number: usize| Moments::new(self, dipoles.chunks(CHUNK).nth(number).unwrap_or(&[]), wave);
        let shared = |index: usize| self.chunks[index].get_or_init(|| of_chunk(index + 1));
        while self.next_chunk.load(Relaxed) < self.chunks.len() {
            check()?;
            Some(self.next_chunk.fetch_add(1, Relaxed)).filter(|&index| index < self.chunks.len()).map(shared);
        }
        let vectors = if needs[A] { 3 } else { 2 };
        let floats = self.coefficients[usize::from(needs[A])].get_or_init(|| {
            let moments = (0..self.chunks.len()).map(shared).fold(of_chunk(0), Moments::plus);
            coefficients::of_fields(self, &moments, dipoles[0].kind, wave, vectors)
        });
        Ok(Coefficients { floats, vectors })
    }

    /// Anchors the expansion's centre as if it were a dipole. `moment_re` holds two factors of the amplitude, since
    /// their product may not fit f32, and then the cluster's radius in units of L.
    pub fn anchor(&self, wave: &Wave, block: &Block) -> Anchored {
        let (anchored, length, decay) = wave.place(subtract(block.anchor, self.centre), 0.0, block);
        let root = (self.size * wave.wavenumber / self.radius * decay / length).sqrt();
        let root = if root < 1e-30 { 0.0 } else { root as f32 };
        Anchored { moment_re: [root, root, (self.radius / length) as f32], ..anchored }
    }

    /// The factor by which q of this degree is scaled down relative to q of the degree before, to keep it within f32.
    fn degree_scale(&self, degree: usize, wave: &Wave) -> f64 {
        if degree == 0 { 1.0 } else { (wave.wavenumber * self.radius / (2 * degree - 1) as f64).min(1.0) }
    }
}
