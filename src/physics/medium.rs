//! A uniform medium at one frequency: its wavenumber and wave impedance, and the constants of vacuum.

use crate::message::{Error, Result};
use num_complex::Complex64;
use std::f64::consts::TAU;

/// The speed of light in vacuum, in m/s.
pub const SPEED_OF_LIGHT: f64 = 299_792_458.0;
/// The permeability of vacuum in H/m: CODATA 2022, as Wikipedia quotes it in "Vacuum permeability".
pub const MU_0: f64 = 1.256_637_061_27e-6;
/// The permittivity of vacuum in F/m.
pub const EPSILON_0: f64 = 1.0 / (MU_0 * SPEED_OF_LIGHT * SPEED_OF_LIGHT);

/// A uniform, isotropic medium at one frequency.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Medium {
    frequency: f64,
    relative_permittivity: f64,
    relative_permeability: f64,
    conductivity: f64,
}

impl Medium {
    /// Vacuum at `frequency` in Hz.
    pub fn vacuum(frequency: f64) -> Result<Self> {
        Self::new(frequency, 1.0, 1.0, 0.0)
    }

    /// A medium at `frequency` in Hz, with relative `permittivity` and `permeability`, and
    /// `conductivity` in S/m. The first three must be positive and the last must not be negative.
    pub fn new(frequency: f64, permittivity: f64, permeability: f64, conductivity: f64) -> Result<Self> {
        for (name, value) in [("frequency", frequency), ("permittivity", permittivity), ("permeability", permeability)]
        {
            if !(value > 0.0 && value.is_finite()) {
                return Err(Error::input(format!("the {name} must be positive and finite, but is {value}"))
                    .help(format!("give a {name} above 0")));
            }
        }
        if !(conductivity >= 0.0 && conductivity.is_finite()) {
            return Err(Error::input(format!(
                "the conductivity must be finite and not negative, but is {conductivity}"
            ))
            .help("give 0 for a lossless medium; one with gain cannot be computed"));
        }
        let medium =
            Self { frequency, relative_permittivity: permittivity, relative_permeability: permeability, conductivity };
        let plausible = |value: Complex64| (1e-20..1e20).contains(&value.norm());
        if !plausible(medium.wavenumber()) || !plausible(medium.impedance()) {
            return Err(Error::input(format!(
                "at {frequency:e} Hz the medium's wavenumber or impedance is outside 1e-20 to 1e20 in SI units"
            ))
            .help("check the units of the frequency and the medium"));
        }
        Ok(medium)
    }

    /// The frequency in Hz.
    pub fn frequency(&self) -> f64 {
        self.frequency
    }

    /// The wavenumber k in rad/m. Its imaginary part is never positive.
    /// k² = ω²με - jωμσ: EM GeoSci, "Analytic Solution" for the harmonic electric dipole.
    pub fn wavenumber(&self) -> Complex64 {
        let omega = self.angular_frequency();
        let permittivity = Complex64::new(self.permittivity(), -self.conductivity / omega);
        omega * (self.permeability() * permittivity).sqrt()
    }

    /// The wave impedance η in Ω. It is ωμ / k: EM GeoSci, "Wave Impedance and Phase".
    pub fn impedance(&self) -> Complex64 {
        self.angular_frequency() * self.permeability() / self.wavenumber()
    }

    /// The wavelength in this medium, in m.
    pub fn wavelength(&self) -> f64 {
        TAU / self.wavenumber().re
    }

    /// 2π / |k| in m: the distance over which a wave turns or decays by 2π. Without loss it is the wavelength.
    pub(crate) fn effective_wavelength(&self) -> f64 {
        TAU / self.wavenumber().norm()
    }

    pub(crate) fn angular_frequency(&self) -> f64 {
        TAU * self.frequency
    }

    /// The permittivity in F/m, without the conductivity's part.
    pub(crate) fn permittivity(&self) -> f64 {
        EPSILON_0 * self.relative_permittivity
    }

    /// The permeability in H/m.
    pub(crate) fn permeability(&self) -> f64 {
        MU_0 * self.relative_permeability
    }

    pub(crate) fn is_vacuum(&self) -> bool {
        self.relative_permittivity == 1.0 && !self.is_magnetic() && !self.is_lossy()
    }

    pub(crate) fn is_magnetic(&self) -> bool {
        self.relative_permeability != 1.0
    }

    pub(crate) fn is_lossy(&self) -> bool {
        self.conductivity > 0.0
    }
}
