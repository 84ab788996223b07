//! The dyadic Green's function of a half-space, as Sommerfeld integrals: the reflected field above the surface, and the
//! transmitted field below it.
//!
//! Weyl's identity makes a source a sum of plane waves. Each is split into TE and TM and takes Fresnel's coefficients,
//! and the sum over azimuth leaves Bessel functions: Novotny and Hecht, *Principles of Nano-Optics*, chapter 10, "Dipole
//! emission near planar interfaces". Lengths are in units of 1/k, and fields in units of ηk² / 4π times the moment.

use super::HalfSpace;
use super::bessel::bessel;
use super::path::{self, LengthRanges};
use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};
use num_complex::Complex64;

const J: Complex64 = Complex64::I;
/// How many quadrature nodes are summed in one matrix product.
const BATCH: usize = 256;

/// The nine entries of the Green's dyadics that are not zero, in cylindrical axes about the source.
///
/// A source's *own* field is E for a current and ηH for a loop. Its *crossed* field is ηH for a current and -E for a
/// loop. Each entry is the component of a field that one component of the moment gives:
///
/// ```text
/// own:      0 ρ from ρ    1 φ from φ    2 z from ρ    3 ρ from z    4 z from z
/// crossed:  5 φ from z    6 ρ from φ    7 φ from ρ    8 z from φ
/// ```
pub type Tensor = [Complex64; 9];
/// How many entries of a [`Tensor`] belong to the own field. They come first.
pub const OWN_ENTRIES: usize = 5;

/// What a point source stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SourceKind {
    /// An electric dipole.
    Current,
    /// A magnetic dipole, whose moment is held multiplied by jk.
    Loop,
    /// A quadrature node of a wire. Its static field is left out of the integrals, since the static fields of a wire's
    /// nodes cancel to too many digits. Above ground, what is left out is the field of the perfect image times
    /// [`HalfSpace::image_share`]. Below ground it is the field of charges with [`GreensFunction::screening`].
    Wire,
}

/// The Green's function for one kind of source, and points on one side of the surface.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GreensFunction {
    pub ground: HalfSpace,
    pub source_kind: SourceKind,
    pub is_below: bool,
}

impl GreensFunction {
    /// The integrals for a point that is `across` from the source horizontally, and at `depth` if it is below the
    /// surface. `air` is the source's height, plus the point's if that is above the surface.
    pub fn at(self, across: f64, air: f64, depth: f64) -> Tensor {
        self.on_grid(&[across], &[air], &[depth])[0]
    }

    /// [`Self::at`] for every combination of the three lengths, with `acrosses` running fastest and `airs` slowest. All
    /// share one integration path, so the sums over its nodes are a matrix product.
    pub fn on_grid(self, acrosses: &[f64], airs: &[f64], depths: &[f64]) -> Vec<Tensor> {
        let range = |all: &[f64]| all.iter().fold([f64::MAX, 0.0], |[low, high], &x| [low.min(x), high.max(x)]);
        let ranges = LengthRanges { across: range(acrosses), air: range(airs), depth: range(depths) };
        let (rows, columns) = (airs.len() * depths.len(), 9 * acrosses.len());
        let mut sums = vec![[Complex64::ZERO; 9]; rows * acrosses.len()];
        let mut add = |integrands: &mut Vec<Tensor>, waves: &mut Vec<Complex64>| {
            let count = waves.len() / rows;
            let left = MatRef::from_column_major_slice(integrands.as_flattened(), columns, count);
            let sums = MatMut::from_column_major_slice_mut(sums.as_flattened_mut(), columns, rows);
            matmul(sums, Accum::Add, left, MatRef::from_row_major_slice(waves, count, rows), Complex64::ONE, Par::Seq);
            integrands.clear();
            waves.clear();
        };
        let (mut integrands, mut waves, mut descents) = (Vec::new(), Vec::new(), Vec::new());
        path::for_each_node(self.ground, ranges, |q, step| {
            let [k1, k2] = self.ground.vertical(q);
            let integrand = self.integrand(q, [k1, k2], q * step / k1);
            integrands.extend(acrosses.iter().map(|&across| integrand(across)));
            let wave = |k: Complex64, length: f64| if length == 0.0 { Complex64::ONE } else { (-J * k * length).exp() };
            descents.clear();
            descents.extend(depths.iter().map(|&depth| wave(k2, depth)));
            for fall in airs.iter().map(|&air| wave(k1, air)) {
                waves.extend(descents.iter().map(|descent| fall * descent));
            }
            if waves.len() == BATCH * rows {
                add(&mut integrands, &mut waves);
            }
        });
        add(&mut integrands, &mut waves);
        let heights = airs.iter().flat_map(|air| depths.iter().map(move |depth| air + depth));
        for (sums, height) in sums.chunks_mut(acrosses.len()).zip(heights).filter(|_| self.has_charges()) {
            for (sum, &across) in sums.iter_mut().zip(acrosses) {
                sum.iter_mut().zip(self.screened_dipole(across, height)).for_each(|(sum, part)| *sum -= part);
            }
        }
        sums
    }

    /// The integrand at one `q`, times `weight`, as a function of the horizontal distance. It is the mean over azimuth
    /// of the plane waves with that horizontal wavenumber.
    #[inline]
    fn integrand(self, q: Complex64, [k1, k2]: [Complex64; 2], weight: Complex64) -> impl Fn(f64) -> Tensor {
        let epsilon = self.ground.permittivity;
        let [te, tm] = match (self.is_below, self.source_kind) {
            (true, _) => [2.0 * k1 / (k1 + k2), 2.0 * epsilon * k1 / (epsilon * k1 + k2)],
            // Fresnel's coefficients, with -Γ taken from the TE one and Γ from the TM one, which removes the static
            // image.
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
            if self.source_kind == SourceKind::Loop { [tm, tm_e, te, te] } else { [te, te, tm_e, tm] };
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

    /// An estimate of the rounding error in the integrals, relative to the field at this `distance` in free space. It
    /// is 0 above ground, and matters only below, where the field may be far weaker than in free space.
    pub fn noise(self, distance: f64, depth: f64) -> f64 {
        let own = self.ground.wavenumber();
        f64::from(self.is_below) * 1e-13 * distance.min(distance.sqrt()) * (own.im * depth).exp()
            / own.norm_sqr().max(1.0)
    }

    /// Whether a source's step in the current adds the field of a screened charge.
    pub fn has_charges(self) -> bool {
        self.is_below && self.source_kind == SourceKind::Wire
    }

    /// The screening constant κ, where the potential of a screened charge is [`HalfSpace::entering_share`] times j
    /// exp(-κR) / R. With this κ it decays faster than any true field.
    pub fn screening(self) -> f64 {
        self.ground.wavenumber().norm().max(1.0)
    }

    /// The own field of a dipole made of two screened charges, at a point `height` under it and `across` from it.
    pub fn screened_dipole(self, across: f64, height: f64) -> [Complex64; OWN_ENTRIES] {
        let distance = across.hypot(height);
        let (x, sin, cos) = (self.screening() * distance, across / distance, -height / distance);
        let size = -J * self.ground.entering_share() * (-x).exp() / distance.powi(3);
        let (radial, even) = (3.0 + x * (3.0 + x), 1.0 + x);
        [radial * sin * sin - even, -even, radial * sin * cos, radial * sin * cos, radial * cos * cos - even]
            .map(|part| size * part)
    }
}
