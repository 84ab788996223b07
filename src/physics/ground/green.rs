//! The dyadic Green's function of a half-space, as Sommerfeld integrals: the reflected field on the source's side of
//! the surface, and the transmitted field on the other.
//!
//! Weyl's identity makes a source a sum of plane waves. Each is split into TE and TM and takes Fresnel's coefficients,
//! and the sum over azimuth leaves Bessel functions: Novotny and Hecht, *Principles of Nano-Optics*, chapter 10, "Dipole
//! emission near planar interfaces". Lengths are in units of 1/k, and fields in units of ηk² / 4π times the moment.
//!
//! A buried source is the mirror image of that problem, with the two media exchanged. The units stay those of the medium
//! above.

use super::HalfSpace;
use super::bessel::bessel;
use super::path::{self, LengthRanges};
use crate::physics::vector::span;
use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};
use num_complex::Complex64;

const J: Complex64 = Complex64::I;
/// How many quadrature nodes are summed in one matrix product.
const BATCH: usize = 256;
/// The entries of a [`Tensor`] whose sign changes when the source and the point are mirrored in the surface.
const ODD_ENTRIES: [usize; 4] = [2, 3, 6, 7];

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
    /// nodes cancel to too many digits. A reflected field lacks that of the perfect image times
    /// [`HalfSpace::image_share`], or times its negative in the ground. A transmitted field lacks that of charges with
    /// [`HalfSpace::screening`].
    Wire,
    /// The place on the surface where a wire's current passes into the ground. The two parts of the wire each leave a point
    /// charge there, whose static fields are left out of both, since they cancel. The rest of their field has a closed
    /// form. The moment is vertical, and is the step in the upper part's current over k.
    Crossing,
}

/// The Green's function for one kind of source on one side of the surface, and points on one side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GreensFunction {
    pub ground: HalfSpace,
    pub source_kind: SourceKind,
    /// Whether the source is in the ground.
    pub is_buried: bool,
    /// Whether the points are in the ground.
    pub is_below: bool,
}

impl GreensFunction {
    /// Whether the surface lies between the source and the points.
    pub fn is_transmitted(self) -> bool {
        self.is_buried != self.is_below
    }

    /// How far the waves travel vertically above the surface and below it, for a point and a source at these distances
    /// from it.
    pub fn air_and_depth(self, point: f64, source: f64) -> [f64; 2] {
        let mut lengths = [0.0; 2];
        lengths[usize::from(self.is_below)] += point;
        lengths[usize::from(self.is_buried)] += source;
        lengths
    }

    /// The integrals for a point that is `across` from the source horizontally. `point` and `source` are the distances of
    /// the two from the surface.
    pub fn at(self, across: f64, point: f64, source: f64) -> Tensor {
        self.on_grid(&[across], &[point], &[source])[0]
    }

    /// [`Self::at`] for every combination of the three lengths, with `acrosses` running fastest and `sources` slowest.
    /// All share one integration path, so the sums over its nodes are a matrix product.
    pub fn on_grid(self, acrosses: &[f64], points: &[f64], sources: &[f64]) -> Vec<Tensor> {
        let heights = Vec::from_iter(sources.iter().flat_map(|source| points.iter().map(move |point| source + point)));
        if self.source_kind == SourceKind::Crossing {
            return heights
                .iter()
                .flat_map(|&height| acrosses.iter().map(move |&at| self.of_crossing(at, height)))
                .collect();
        }
        // A reflected wave depends on the sum of the two distances alone.
        let (points, sources) = if self.is_transmitted() { (points, sources) } else { (&heights[..], &[0.0][..]) };
        let range = |all: &[f64]| span(all.iter().copied()).unwrap_or_default();
        let [least, most] = [0, 1].map(|end| self.air_and_depth(range(points)[end], range(sources)[end]));
        let ranges = LengthRanges { across: range(acrosses), air: [least[0], most[0]], depth: [least[1], most[1]] };
        let (rows, columns) = (heights.len(), 9 * acrosses.len());
        let mut sums = vec![[Complex64::ZERO; 9]; rows * acrosses.len()];
        let mut add = |integrands: &mut Vec<Tensor>, waves: &mut Vec<Complex64>| {
            let count = waves.len() / rows;
            let left = MatRef::from_column_major_slice(integrands.as_flattened(), columns, count);
            let sums = MatMut::from_column_major_slice_mut(sums.as_flattened_mut(), columns, rows);
            matmul(sums, Accum::Add, left, MatRef::from_row_major_slice(waves, count, rows), Complex64::ONE, Par::Seq);
            integrands.clear();
            waves.clear();
        };
        let (mut integrands, mut waves, mut to_points) = (Vec::new(), Vec::new(), Vec::new());
        let integrand_at = self.integrand();
        path::for_each_node(self.ground, ranges, |q, step| {
            let vertical = self.ground.vertical(q);
            let integrand = integrand_at(q, vertical, step);
            integrands.extend(acrosses.iter().map(|&across| integrand.at(across)));
            let wave = |is_below: bool, length: f64| match length == 0.0 {
                true => Complex64::ONE,
                false => (-J * vertical[usize::from(is_below)] * length).exp(),
            };
            to_points.clear();
            to_points.extend(points.iter().map(|&point| wave(self.is_below, point)));
            for to_surface in sources.iter().map(|&source| wave(self.is_buried, source)) {
                waves.extend(to_points.iter().map(|to_point| to_surface * to_point));
            }
            if waves.len() == BATCH * rows {
                add(&mut integrands, &mut waves);
            }
        });
        add(&mut integrands, &mut waves);
        for (sums, &height) in sums.chunks_mut(acrosses.len()).zip(&heights).filter(|_| self.has_charges()) {
            for (sum, &across) in sums.iter_mut().zip(acrosses) {
                sum.iter_mut().zip(self.screened_dipole(across, height)).for_each(|(sum, part)| *sum -= part);
            }
        }
        for sum in sums.iter_mut().filter(|_| self.is_buried) {
            ODD_ENTRIES.into_iter().for_each(|entry| sum[entry] = -sum[entry]);
        }
        sums
    }

    /// A function of a node's q, its vertical wavenumbers and its weight dq.
    fn integrand(self) -> impl Fn(Complex64, [Complex64; 2], Complex64) -> Integrand {
        // A buried source's own problem has the wavenumbers in units of the ground's. `units` lead back to those of the
        // medium above, for the own and the crossed field.
        let (index, beyond) = (self.ground.wavenumber(), self.ground.seen_from(self.is_buried));
        let own_unit = if self.source_kind == SourceKind::Loop { self.ground.permittivity } else { Complex64::ONE };
        let (per_index, units) = (index.inv(), [own_unit, index]);
        move |q, [k1, k2], step| match self.is_buried {
            true => self.waves(beyond, q, [q, k2, k1].map(|k| k * per_index), units.map(|unit| unit * q * step / k2)),
            false => self.waves(beyond, q, [q, k1, k2], [q * step / k1; 2]),
        }
    }

    /// The plane waves of one horizontal `wavenumber`, from a source that lies over the half-space `beyond`. `q`, `k1`
    /// and `k2` are in units of the wavenumber at the source. `weights` multiply the own and the crossed field.
    #[inline]
    fn waves(
        self,
        beyond: HalfSpace,
        wavenumber: Complex64,
        [q, k1, k2]: [Complex64; 3],
        [own, crossed]: [Complex64; 2],
    ) -> Integrand {
        let epsilon = beyond.permittivity;
        let [te, tm] = match (self.is_transmitted(), self.source_kind) {
            (true, _) => [2.0 * k1 / (k1 + k2), 2.0 * epsilon * k1 / (epsilon * k1 + k2)],
            // Fresnel's coefficients, with -Γ taken from the TE one and Γ from the TM one, which removes the static
            // image.
            (false, SourceKind::Wire) => {
                let common = 2.0 * beyond.image_share() / (k1 + k2);
                [common * (k1 * k2 - q * q) / (k1 + k2), -common * epsilon / (epsilon * k1 + k2)]
            }
            (false, _) => beyond.reflection([k1, k2]),
        };
        let (rising, tm_e) = if self.is_transmitted() { (-k2, tm / epsilon) } else { (k1, tm) };
        // The moment across the plane of incidence drives one polarisation, and the rest of it the other.
        let [own_across, crossed_across, own_within, crossed_within] =
            if self.source_kind == SourceKind::Loop { [tm, tm_e, te, te] } else { [te, te, tm_e, tm] };
        let [own_across, own_within] = [own_across, own_within].map(|part| part * own);
        let [crossed_across, crossed_within] = [crossed_across, crossed_within].map(|part| part * crossed);
        Integrand {
            wavenumber,
            inverse: wavenumber.inv(),
            own: [own_within * k1 * rising, own_across],
            crossed: [crossed_across * rising, crossed_within * k1],
            odd: [own_within * k1, -own_within * rising, -crossed_within, crossed_across].map(|part| J * q * part),
            upright: -own_within * q * q,
        }
    }

    /// An estimate of the rounding error in the integrals, relative to the field at this `distance` in free space. It
    /// matters only for waves that pass through the ground, to a total `depth`, and may be far weaker than in free space.
    pub fn noise(self, distance: f64, depth: f64) -> f64 {
        let own = self.ground.wavenumber();
        let size = match (self.is_buried, self.is_below) {
            (false, false) => 0.0,
            (true, true) => own.norm().max(1.0),
            _ => 1.0,
        };
        size * 1e-13 * distance.min(distance.sqrt()) * (own.im * depth).exp() / own.norm_sqr().max(1.0)
    }

    /// Whether a source's step in the current adds the field of a screened charge.
    pub fn has_charges(self) -> bool {
        self.is_transmitted() && self.source_kind == SourceKind::Wire
    }

    /// The field of a [`SourceKind::Crossing`], at a point `height` from the surface and `across` from it.
    fn of_crossing(self, across: f64, height: f64) -> Tensor {
        let (distance, mut tensor) = (across.hypot(height), Tensor::default());
        let (own, upwards) = if self.is_below { (self.ground.wavenumber(), -1.0) } else { (Complex64::ONE, 1.0) };
        // A charge's field times R² is (1 + x) exp(-x), for x = γR. Near the charges, a series leaves out the 1 that
        // cancels.
        let [own, screened] = [J * own, self.ground.screening().into()].map(|constant| constant * distance);
        let excess =
            |x: Complex64| (2..12).rfold(Complex64::ZERO, |sum, n| (sum - f64::from(n - 1)) * -x / f64::from(n)) * -x;
        let field = |x: Complex64| if screened.re < 0.1 { excess(x) } else { (1.0 + x) * (-x).exp() };
        let size = J * self.ground.entering_share() * (field(own) - field(screened)) * upwards / distance.powi(3);
        (tensor[3], tensor[4]) = (size * across, size * height * upwards);
        tensor
    }

    /// The own field of a dipole made of two screened charges, at a point `height` under it and `across` from it.
    pub fn screened_dipole(self, across: f64, height: f64) -> [Complex64; OWN_ENTRIES] {
        let distance = across.hypot(height);
        let (x, sin, cos) = (self.ground.screening() * distance, across / distance, -height / distance);
        let size = -J * self.ground.entering_share() * (-x).exp() / distance.powi(3);
        let (radial, even) = (3.0 + x * (3.0 + x), 1.0 + x);
        [radial * sin * sin - even, -even, radial * sin * cos, radial * sin * cos, radial * cos * cos - even]
            .map(|part| size * part)
    }
}

/// The integrand at one node of the path: the mean over azimuth of the plane waves with one horizontal wavenumber.
struct Integrand {
    wavenumber: Complex64,
    /// 1 over the wavenumber.
    inverse: Complex64,
    /// For a horizontal moment's horizontal field: the factors of cos² and of sin² of the azimuth.
    own: [Complex64; 2],
    crossed: [Complex64; 2],
    /// The factors of J₁.
    odd: [Complex64; 4],
    /// The factor of J₀ in a vertical moment's vertical field.
    upright: Complex64,
}

impl Integrand {
    #[inline]
    fn at(&self, across: f64) -> Tensor {
        let (Self { own, crossed, odd, .. }, [j0, j1]) = (self, bessel(self.wavenumber * across));
        // The means of sin² and of cos², weighted by the wave.
        let sines = if across > 0.0 { j1 * self.inverse / across } else { 0.5.into() };
        let cosines = j0 - sines;
        [
            own[0] * cosines - own[1] * sines,
            own[0] * sines - own[1] * cosines,
            odd[0] * j1,
            odd[1] * j1,
            self.upright * j0,
            odd[2] * j1,
            crossed[0] * cosines - crossed[1] * sines,
            crossed[1] * cosines - crossed[0] * sines,
            odd[3] * j1,
        ]
    }
}
