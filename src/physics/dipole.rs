//! The closed-form field of a Hertzian dipole, electric or magnetic, in f64.
//!
//! This is the reference that the fast paths are checked against, so they share none of its code.

use super::vector::{Complex3, Real3, cross, length, norm, project, scale, subtract};
use num_complex::Complex64;
use std::array::from_fn;
use std::f64::consts::PI;

const J: Complex64 = Complex64::I;

/// Whether a dipole is electric or magnetic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// A short current, with its moment in A·m.
    Electric,
    /// A small loop, with its moment in A·m².
    Magnetic,
}

/// A point source: a short current or a small loop.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dipole {
    pub(crate) position: Real3,
    pub(crate) moment: Complex3,
    pub(crate) kind: Kind,
}

/// Which of the 1/r, 1/r² and 1/r³ parts of the field are summed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Terms {
    /// The part that falls as 1/r.
    pub radiation: bool,
    /// The part that falls as 1/r².
    pub induction: bool,
    /// The part that falls as 1/r³.
    pub statics: bool,
}

impl Terms {
    /// The whole field.
    pub const ALL: Self = Self { radiation: true, induction: true, statics: true };

    /// 1 for each part that is summed and 0 for the others, by rising power of 1/r.
    pub(crate) fn weights(self) -> [f64; 3] {
        [self.radiation, self.induction, self.statics].map(f64::from)
    }
}

/// The field at a point, with the local scales that errors are measured against.
#[derive(Clone, Copy, Debug, Default)]
pub struct Fields {
    /// E in V/m.
    pub e: Complex3,
    /// H in A/m.
    pub h: Complex3,
    /// The vector potential times ω, in V/m.
    pub omega_a: Complex3,
    /// The local scale of E: the size that it would have if nothing cancelled.
    pub e_scale: f64,
    /// The local scale of H.
    pub h_scale: f64,
    /// The local scale of ωA.
    pub omega_a_scale: f64,
}

impl Fields {
    /// The field at a point on a source.
    pub const NAN: Self = {
        let (scale, vector) = (f64::NAN, [Complex64::new(f64::NAN, f64::NAN); 3]);
        Self { e: vector, h: vector, omega_a: vector, e_scale: scale, h_scale: scale, omega_a_scale: scale }
    };
}

impl std::ops::AddAssign for Fields {
    fn add_assign(&mut self, other: Self) {
        for i in 0..3 {
            self.e[i] += other.e[i];
            self.h[i] += other.h[i];
            self.omega_a[i] += other.omega_a[i];
        }
        self.e_scale += other.e_scale;
        self.h_scale += other.h_scale;
        self.omega_a_scale += other.omega_a_scale;
    }
}

impl Dipole {
    /// A short current at `position` in m, with `moment` (current times length) in A·m.
    pub fn electric(position: [f64; 3], moment: [Complex64; 3]) -> Self {
        Self { position, moment, kind: Kind::Electric }
    }

    /// A small loop at `position` in m, with `moment` (current times area) in A·m².
    pub fn magnetic(position: [f64; 3], moment: [Complex64; 3]) -> Self {
        Self { position, moment, kind: Kind::Magnetic }
    }

    /// The position in m.
    pub fn position(&self) -> [f64; 3] {
        self.position
    }

    /// The moment in A·m, or in A·m² for a loop.
    pub fn moment(&self) -> [Complex64; 3] {
        self.moment
    }

    /// The unit vector along a linearly polarised moment. None if the moment rotates, or is zero.
    pub(crate) fn straight_direction(&self) -> Option<Real3> {
        let largest = self.moment.into_iter().max_by(|a, b| a.norm().total_cmp(&b.norm()))?;
        let along = self.moment.map(|part| (part / largest).re);
        let direction = scale(along, length(along).recip());
        (norm(cross(self.moment, direction)) <= 1e-6 * norm(self.moment)).then_some(direction)
    }

    /// The field at `point` for wavenumber `k` and impedance `eta`. NaN at the dipole itself.
    /// EM GeoSci, "Analytic Solution" for the harmonic electric and magnetic dipoles. Its A is ours over μ, and a
    /// loop's E is its -∇×F.
    pub(crate) fn fields(&self, point: Real3, k: Complex64, eta: Complex64, terms: Terms) -> Fields {
        let offset = subtract(point, self.position);
        let r = length(offset);
        let n = offset.map(|x| x / r);
        let u = (k * r).inv();
        let wave = k * k / (4.0 * PI) * u * (-J * k * r).exp();

        let [w1, w2, w3] = terms.weights();
        let (radiation, induction, statics) = (J * w1, u * w2, -J * u * u * w3);
        let along = wave * (radiation + 3.0 * (induction + statics)) * project(self.moment, n);
        let across = wave * (radiation + induction + statics);
        let three_terms: Complex3 = from_fn(|i| along * n[i] - across * self.moment[i]);
        let two_terms = cross(self.moment, n).map(|x| x * wave * (radiation + induction));

        let size = magnitude(wave) * norm(self.moment);
        let u_size = magnitude(u);
        let two_size = size * (w1 + w2 * u_size);
        let three_size = two_size + size * w3 * u_size * u_size;

        match self.kind {
            Kind::Electric => Fields {
                e: three_terms.map(|x| x * eta),
                h: two_terms,
                omega_a: self.moment.map(|x| x * eta * wave * w1),
                e_scale: magnitude(eta) * three_size,
                h_scale: two_size,
                omega_a_scale: magnitude(eta) * size * w1,
            },
            Kind::Magnetic => {
                let e = two_terms.map(|x| -J * k * eta * x);
                let e_scale = magnitude(k * eta) * two_size;
                Fields {
                    e,
                    h: three_terms.map(|x| J * k * x),
                    // A loop carries no charge, so E = -jωA.
                    omega_a: e.map(|x| J * x),
                    e_scale,
                    h_scale: magnitude(k) * three_size,
                    omega_a_scale: e_scale,
                }
            }
        }
    }
}

/// |z|. This is quicker than `norm`, whose guard against overflow these values do not need.
pub fn magnitude(z: Complex64) -> f64 {
    z.norm_sqr().sqrt()
}
