//! A plane wave that falls on an antenna.

use crate::message::{Error, Result};
use crate::physics::IncidentWave;
use crate::physics::vector::{angles_of, basis, norm, project, unit_phasor};
use derive_setters::Setters;
use num_complex::Complex64;
use std::array::from_fn;
use std::f64::consts::FRAC_1_SQRT_2;

/// A stronger wave, in V/m, would have a power density beyond the range of f32.
const STRONGEST: f64 = 1e18;

/// A uniform plane wave, as a scene's `[[plane_wave]]` describes it. It induces currents in all conductors and decks,
/// and a ground reflects it.
#[derive(Clone, Copy, Debug, Setters)]
#[setters(into)]
pub struct PlaneWave {
    /// θ and φ of the direction that the wave comes from, in degrees.
    #[setters(skip)]
    pub(crate) from: [f64; 2],
    /// The direction or the hand of E. By default, along θ.
    pub(crate) polarisation: Polarisation,
    /// The norm of the peak phasor E, in V/m, with its phase at the origin. By default, 1.
    pub(crate) amplitude: Complex64,
    /// Advances the phase, in degrees.
    pub(crate) phase: f64,
}

/// The polarisation of a [`PlaneWave`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Polarisation {
    /// E lies along θ: vertical, for a wave from the horizon.
    #[default]
    Theta,
    /// E lies along φ: horizontal.
    Phi,
    /// Right-handed circular, by IEEE's rule: E turns clockwise, seen along the way that the wave travels.
    Rhcp,
    /// Left-handed circular.
    Lhcp,
}

/// Which field is computed under plane waves, as a scene's `field` says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FieldPart {
    /// The field of the currents, and the waves with what the ground reflects and transmits of them.
    Total,
    /// The field of the currents alone.
    Scattered,
}

impl PlaneWave {
    /// A wave of 1 V/m that comes from the direction `theta`, `phi` in degrees.
    pub fn new(theta: f64, phi: f64) -> Self {
        Self { from: [theta, phi], polarisation: Polarisation::Theta, amplitude: Complex64::ONE, phase: 0.0 }
    }

    /// The θ- and the φ-polarised wave whose sum is `wave`, without one that is only rounding.
    pub(crate) fn linear_parts(wave: IncidentWave) -> impl Iterator<Item = Self> {
        let [theta, phi] = angles_of(wave.from);
        let [_, down, round] = basis(theta, phi);
        let parts = [(Polarisation::Theta, down), (Polarisation::Phi, round)];
        let part = move |(polarisation, unit)| Self {
            polarisation,
            amplitude: project(wave.field, unit),
            ..Self::new(theta, phi)
        };
        parts.into_iter().map(part).filter(move |part| part.amplitude.norm() > 1e-12 * norm(wave.field))
    }

    pub(crate) fn incident(&self) -> Result<IncidentWave> {
        let ([theta, phi], size) = (self.from, self.amplitude.norm());
        if ![theta, phi, self.phase].iter().all(|angle| angle.is_finite()) {
            return Err(Error::input("the plane wave's angles must be finite").help("give them in degrees"));
        } else if !(size > 0.0 && size <= STRONGEST) {
            let cause = format!("a plane wave's amplitude must be above 0 and up to {STRONGEST:e} V/m, not {size:e}");
            return Err(Error::input(cause).help("give one such as 1 V/m"));
        }
        let (one, circular) = (Complex64::ONE, Complex64::new(0.0, FRAC_1_SQRT_2));
        // The wave travels along -r, so its hand is the opposite of an outgoing wave's with the same components.
        let [along_theta, along_phi] = match self.polarisation {
            Polarisation::Theta => [one, Complex64::ZERO],
            Polarisation::Phi => [Complex64::ZERO, one],
            Polarisation::Rhcp => [FRAC_1_SQRT_2.into(), circular],
            Polarisation::Lhcp => [FRAC_1_SQRT_2.into(), -circular],
        };
        let [from, down, round] = basis(theta, phi);
        let amplitude = self.amplitude * unit_phasor(self.phase);
        let field = from_fn(|i| amplitude * (along_theta * down[i] + along_phi * round[i]));
        Ok(IncidentWave { from, field })
    }
}
