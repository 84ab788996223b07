//! Sommerfeld's integrals: what a real ground reflects of a source's field, and what it lets in.
//!
//! Weyl's identity makes a source a sum of plane waves. Each is split into TE and TM and takes Fresnel's coefficients,
//! and the sum over azimuth leaves Bessel functions: Novotny and Hecht, *Principles of Nano-Optics*, chapter 10, "Dipole
//! emission near planar interfaces". Lengths are in units of 1/k, and fields in units of ηk² / 4π times the moment.

use super::HalfSpace;
use super::bessel::bessel;
use super::path::{self, Reach};
use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};
use num_complex::Complex64;

const J: Complex64 = Complex64::I;
/// Nodes that are summed at once.
const BATCH: usize = 256;

/// A source's *own* field is E for a current and ηH for a loop; its *crossed* field is ηH, or -E. These are the
/// components of the two that each component of the moment gives, in cylindrical axes about the source:
///
/// ```text
/// own:      0 ρ from ρ    1 φ from φ    2 z from ρ    3 ρ from z    4 z from z
/// crossed:  5 φ from z    6 ρ from φ    7 φ from ρ    8 z from φ
/// ```
pub type Tensor = [Complex64; 9];
/// How many of them are the own field's.
pub const OWN: usize = 5;

/// What a point source stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SourceKind {
    Current,
    /// Its moment is jk times the loop's.
    Loop,
    /// A lump. Its static field is left out, since those of a wire's lumps cancel each other too far. Above ground
    /// that is the field of [`HalfSpace::image_share`] of its image; below, that of the [`Green::screening`] charges.
    Wire,
}

/// The field of one kind of source on one side of the surface.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Green {
    pub ground: HalfSpace,
    pub origin: SourceKind,
    pub is_below: bool,
}

impl Green {
    /// For a point that is `across` from the source horizontally, and at `depth` if it is below. `air` is the source's
    /// height, plus the point's if it is above.
    pub fn at(self, across: f64, air: f64, depth: f64) -> Tensor {
        self.on_grid(&[across], &[air], &[depth])[0]
    }

    /// The same for every combination, by `airs`, then `depths`, then `acrosses`. They share one path.
    pub fn on_grid(self, acrosses: &[f64], airs: &[f64], depths: &[f64]) -> Vec<Tensor> {
        let range = |all: &[f64]| all.iter().fold([f64::MAX, 0.0], |[low, high], &x| [low.min(x), high.max(x)]);
        let reach = Reach { across: range(acrosses), air: range(airs), depth: range(depths) };
        let (rows, columns) = (airs.len() * depths.len(), 9 * acrosses.len());
        let mut sums = vec![[Complex64::ZERO; 9]; rows * acrosses.len()];
        let mut add = |rings: &mut Vec<Tensor>, waves: &mut Vec<Complex64>| {
            let count = waves.len() / rows;
            let left = MatRef::from_column_major_slice(rings.as_flattened(), columns, count);
            let sums = MatMut::from_column_major_slice_mut(sums.as_flattened_mut(), columns, rows);
            matmul(sums, Accum::Add, left, MatRef::from_row_major_slice(waves, count, rows), Complex64::ONE, Par::Seq);
            rings.clear();
            waves.clear();
        };
        let (mut rings, mut waves, mut descents) = (Vec::new(), Vec::new(), Vec::new());
        path::for_each_node(self.ground, reach, |q, step| {
            let [k1, k2] = self.ground.vertical(q);
            let ring = self.ring(q, [k1, k2], q * step / k1);
            rings.extend(acrosses.iter().map(|&across| ring(across)));
            let wave = |k: Complex64, length: f64| if length == 0.0 { Complex64::ONE } else { (-J * k * length).exp() };
            descents.clear();
            descents.extend(depths.iter().map(|&depth| wave(k2, depth)));
            for fall in airs.iter().map(|&air| wave(k1, air)) {
                waves.extend(descents.iter().map(|descent| fall * descent));
            }
            if waves.len() == BATCH * rows {
                add(&mut rings, &mut waves);
            }
        });
        add(&mut rings, &mut waves);
        let heights = airs.iter().flat_map(|air| depths.iter().map(move |depth| air + depth));
        for (sums, height) in sums.chunks_mut(acrosses.len()).zip(heights).filter(|_| self.has_charges()) {
            for (sum, &across) in sums.iter_mut().zip(acrosses) {
                sum.iter_mut().zip(self.screened_dipole(across, height)).for_each(|(sum, part)| *sum -= part);
            }
        }
        sums
    }

    /// The `weight`ed mean over azimuth of the waves with one `q`, as a function of the distance across.
    #[inline]
    fn ring(self, q: Complex64, [k1, k2]: [Complex64; 2], weight: Complex64) -> impl Fn(f64) -> Tensor {
        let epsilon = self.ground.permittivity;
        let [te, tm] = match (self.is_below, self.origin) {
            (true, _) => [2.0 * k1 / (k1 + k2), 2.0 * epsilon * k1 / (epsilon * k1 + k2)],
            // Fresnel's coefficients less -Γ and Γ.
            (false, SourceKind::Wire) => {
                let common = 2.0 * self.ground.image_share() / (k1 + k2);
                [common * (k1 * k2 - q * q) / (k1 + k2), -common * epsilon / (epsilon * k1 + k2)]
            }
            (false, _) => self.ground.reflection([k1, k2]),
        };
        let (te, tm) = (te * weight, tm * weight);
        let (rising, tm_e) = if self.is_below { (-k2, tm / epsilon) } else { (k1, tm) };
        // The moment across the plane of incidence drives one polarisation, and the rest of it the other.
        let [own_across, crossed_across, own_within, crossed_within] =
            if self.origin == SourceKind::Loop { [tm, tm_e, te, te] } else { [te, te, tm_e, tm] };
        let (level, turned, tilted) = (own_within * k1 * rising, crossed_within * k1, crossed_across * rising);
        let odd = [own_within * k1, -own_within * rising, -crossed_within, crossed_across].map(|part| J * q * part);
        let (upright, inverse) = (-own_within * q * q, q.inv());
        move |across| {
            let [j0, j1] = bessel(q * across);
            // The means of sin² and of cos², weighted by the wave.
            let sines = if across > 0.0 { j1 * inverse / across } else { 0.5.into() };
            let cosines = j0 - sines;
            [
                level * cosines - own_across * sines,
                level * sines - own_across * cosines,
                odd[0] * j1,
                odd[1] * j1,
                upright * j0,
                odd[2] * j1,
                tilted * cosines - turned * sines,
                turned * cosines - tilted * sines,
                odd[3] * j1,
            ]
        }
    }

    /// About what rounding leaves in the integrals, as a part of the field at this `distance` in free space.
    /// It counts only below ground, where the field may be far less than that.
    pub fn noise(self, distance: f64, depth: f64) -> f64 {
        let own = self.ground.wavenumber();
        f64::from(self.is_below) * 1e-13 * distance.min(distance.sqrt()) * (own.im * depth).exp()
            / own.norm_sqr().max(1.0)
    }

    /// Whether a source's step in the current adds the field of a screened charge.
    pub fn has_charges(self) -> bool {
        self.is_below && self.origin == SourceKind::Wire
    }

    /// κ, where the potential of such a charge is [`HalfSpace::entering_share`] times j exp(-κR) / R.
    /// It dies faster than any true field.
    pub fn screening(self) -> f64 {
        self.ground.wavenumber().norm().max(1.0)
    }

    /// The own field of two such charges that make a dipole, `height` under it.
    pub fn screened_dipole(self, across: f64, height: f64) -> [Complex64; OWN] {
        let distance = across.hypot(height);
        let (x, sin, cos) = (self.screening() * distance, across / distance, -height / distance);
        let size = -J * self.ground.entering_share() * (-x).exp() / distance.powi(3);
        let (radial, even) = (3.0 + x * (3.0 + x), 1.0 + x);
        [radial * sin * sin - even, -even, radial * sin * cos, radial * sin * cos, radial * cos * cos - even]
            .map(|part| size * part)
    }
}
