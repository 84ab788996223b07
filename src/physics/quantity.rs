//! The quantities that can be asked for: their names, units and definitions.

use super::vector::{Complex3, Real3, cross, length, norm, project, spherical_basis};
use super::{Fields, Medium};
use crate::error::{Error, Result};
use num_complex::Complex64;
use std::f64::consts::FRAC_1_SQRT_2;
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Vector {
    E,
    H,
    A,
    /// The complex Poynting vector, ½ E × H*.
    S,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Component {
    X,
    Y,
    Z,
    R,
    Theta,
    Phi,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Measure {
    Component(Vector, Component),
    /// Of the phasor; for S, of its real part.
    Norm(Vector),
    Rms(Vector),
    /// The long half-axis of the polarisation ellipse.
    Peak(Vector),
    /// Time-averaged, in E or in H.
    Energy(Vector),
    Impedance,
}

/// Something to compute at each point, parsed from its name: `"E_theta".parse()`.
///
/// Complex: `E_`, `H_`, `A_` and `S_` with `x`, `y`, `z`, `r`, `theta` or `phi`.
/// Real: `E`, `H`, `A`, `S`, `E_rms`, `H_rms`, `E_peak`, `H_peak`, `Z`, `w_e` and `w_m`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Quantity(pub(crate) Measure);

impl Quantity {
    /// Every quantity.
    pub fn all() -> impl Iterator<Item = Self> {
        use {Component::*, Vector::*};
        let components =
            [E, H, A, S].into_iter().flat_map(|v| [X, Y, Z, R, Theta, Phi].map(|c| Measure::Component(v, c)));
        components
            .chain([E, H, A, S].map(Measure::Norm))
            .chain([E, H].map(Measure::Rms))
            .chain([E, H].map(Measure::Peak))
            .chain([Measure::Impedance])
            .chain([E, H].map(Measure::Energy))
            .map(Self)
    }

    /// Whether its values are phasors.
    pub fn is_complex(self) -> bool {
        matches!(self.0, Measure::Component(..))
    }

    /// Its SI unit in ASCII, such as `V/m` or `W/m^2`.
    pub fn unit(self) -> &'static str {
        match self.0 {
            Measure::Impedance => "ohm",
            Measure::Energy(_) => "J/m^3",
            Measure::Component(vector, _) | Measure::Norm(vector) | Measure::Rms(vector) | Measure::Peak(vector) => {
                match vector {
                    Vector::E => "V/m",
                    Vector::H => "A/m",
                    Vector::A => "Wb/m",
                    Vector::S => "W/m^2",
                }
            }
        }
    }

    /// The vector that it is made from. `Z` counts as S, which also takes both E and H.
    pub(crate) fn vector(self) -> Vector {
        match self.0 {
            Measure::Component(vector, _) | Measure::Norm(vector) => vector,
            Measure::Rms(vector) | Measure::Peak(vector) | Measure::Energy(vector) => vector,
            Measure::Impedance => Vector::S,
        }
    }

    /// Whether it grows with the square of the currents.
    pub(crate) fn is_power(self) -> bool {
        matches!(self.0, Measure::Energy(_) | Measure::Norm(Vector::S) | Measure::Component(Vector::S, _))
    }

    pub(crate) fn decibels_per_decade(self) -> f64 {
        if self.is_power() { 10.0 } else { 20.0 }
    }

    /// Its value from the fields at `point`. A real quantity has no imaginary part.
    pub(crate) fn value(self, fields: &Fields, point: Real3, medium: &Medium) -> Complex64 {
        let of = |vector| -> Complex3 {
            match vector {
                Vector::E => fields.e,
                Vector::H => fields.h,
                Vector::A => fields.omega_a.map(|x| x / medium.angular_frequency()),
                Vector::S => cross(fields.e, fields.h.map(|x| x.conj() / 2.0)),
            }
        };
        let real = match self.0 {
            Measure::Component(vector, component) => {
                return match component as usize {
                    cartesian @ 0..3 => of(vector)[cartesian],
                    spherical => project(of(vector), spherical_basis(point)[spherical - 3]),
                };
            }
            Measure::Norm(Vector::S) => length(of(Vector::S).map(|x| x.re)),
            Measure::Norm(vector) => norm(of(vector)),
            Measure::Rms(vector) => norm(of(vector)) * FRAC_1_SQRT_2,
            Measure::Peak(vector) => {
                let v = of(vector);
                let square: Complex64 = v.iter().map(|x| x * x).sum();
                ((norm(v).powi(2) + square.norm()) / 2.0).sqrt()
            }
            Measure::Energy(Vector::E) => medium.permittivity() / 4.0 * norm(fields.e).powi(2),
            Measure::Energy(_) => medium.permeability() / 4.0 * norm(fields.h).powi(2),
            // Where H is 0 the ratio is capped, so that only a point on a source is not finite.
            Measure::Impedance if norm(fields.e) == 0.0 => 0.0,
            Measure::Impedance => (norm(fields.e) / norm(fields.h)).clamp(0.0, Self::IMPEDANCE_CAP),
        };
        real.into()
    }

    /// `Z` in Ω where H vanishes and E does not.
    pub(crate) const IMPEDANCE_CAP: f64 = 1e30;
}

impl fmt::Display for Quantity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&match self.0 {
            Measure::Component(vector, component) => {
                format!("{vector:?}_{}", ["x", "y", "z", "r", "theta", "phi"][component as usize])
            }
            Measure::Norm(vector) => format!("{vector:?}"),
            Measure::Rms(vector) => format!("{vector:?}_rms"),
            Measure::Peak(vector) => format!("{vector:?}_peak"),
            Measure::Energy(Vector::E) => "w_e".into(),
            Measure::Energy(_) => "w_m".into(),
            Measure::Impedance => "Z".into(),
        })
    }
}

impl std::str::FromStr for Quantity {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::all().find(|quantity| quantity.to_string() == name).ok_or_else(|| {
            let names: Vec<String> = Self::all().map(|quantity| quantity.to_string()).collect();
            Error::unknown("quantity", name, names.iter().map(String::as_str))
        })
    }
}

/// How much of a complex quantity is kept. A picture needs only one real number a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    /// Complex if the quantity is.
    Whole,
    Magnitude,
    Real,
    Imaginary,
}

/// One array of results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Channel {
    pub quantity: Quantity,
    pub form: Form,
}

impl Channel {
    /// Floats a point: 2 if complex, else 1.
    pub fn width(self) -> usize {
        1 + usize::from(self.form == Form::Whole && self.quantity.is_complex())
    }

    pub fn value(self, fields: &Fields, point: Real3, medium: &Medium) -> Complex64 {
        let value = self.quantity.value(fields, point, medium);
        match self.form {
            Form::Whole => value,
            Form::Magnitude => value.norm().into(),
            Form::Real => value.re.into(),
            Form::Imaginary => value.im.into(),
        }
    }
}

impl From<Quantity> for Channel {
    fn from(quantity: Quantity) -> Self {
        Self { quantity, form: Form::Whole }
    }
}
