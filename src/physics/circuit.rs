//! The impedances of loads, metals, insulation and transmission lines, and what a port sees.

use super::Medium;
use super::medium::{EPSILON_0, MU_0, SPEED_OF_LIGHT};
use num_complex::Complex64;
use std::f64::consts::TAU;

const J: Complex64 = Complex64::I;
/// The default reference impedance of a standing-wave ratio, in Ω.
pub const USUAL_REFERENCE: f64 = 50.0;

/// What one port sees while all the antenna's sources act.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct PortState {
    /// The impedance in Ω.
    pub impedance: Complex64,
    /// The peak voltage, in V.
    pub voltage: Complex64,
    /// The peak current, in A, with what flows into any line or network there.
    pub current: Complex64,
    /// The standing-wave ratio on a line of 50 Ω. It is infinite if the port delivers no power.
    pub swr: f64,
    /// After [`Solution::converged_on`](crate::Solution::converged_on): the size of the last refinement's change in the
    /// impedance, in Ω.
    pub impedance_change: Option<f64>,
}

impl PortState {
    pub(crate) fn new(voltage: Complex64, current: Complex64) -> Self {
        let impedance = voltage.fdiv(current);
        Self {
            impedance,
            voltage,
            current,
            swr: standing_wave_ratio(impedance, USUAL_REFERENCE),
            impedance_change: None,
        }
    }

    /// The standing-wave ratio on a line of `reference` in Ω.
    pub fn swr_on(&self, reference: f64) -> f64 {
        standing_wave_ratio(self.impedance, reference)
    }

    /// The mean power that the port delivers, in W.
    pub(crate) fn power(&self) -> f64 {
        0.5 * (self.voltage * self.current.conj()).re
    }

    pub(crate) fn scaled(self, factor: f64) -> Self {
        Self { voltage: self.voltage * factor, current: self.current * factor, ..self }
    }
}

/// (1 + |Γ|) / (1 - |Γ|), in a form that does not cancel where nearly all is reflected.
pub fn standing_wave_ratio(impedance: Complex64, reference: f64) -> f64 {
    let sum = (impedance + reference).norm() + (impedance - reference).norm();
    if impedance.re > 0.0 { (sum * sum / (4.0 * impedance.re * reference)).max(1.0) } else { f64::INFINITY }
}

/// A series or parallel RLC circuit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rlc {
    /// The resistance in Ω, the inductance in H and the capacitance in F. A value of 0 means that the part is absent.
    pub values: [f64; 3],
    pub is_parallel: bool,
}

/// What lies in series with the current of a segment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Impedance {
    /// A lumped circuit, and the fraction of its impedance that lies on this segment.
    Lumped(Rlc, f64),
    /// A distributed circuit, each of whose values is multiplied by the segment's length in m.
    PerMetre(Rlc),
    /// The same impedance at every frequency, in Ω.
    Fixed(Complex64),
    /// The internal impedance of the wire's metal, from its conductivity in S/m and its relative permeability.
    Metal { conductivity: f64, permeability: f64 },
    /// A coat out to `radius`, with a relative permittivity, and a conductivity in S/m.
    Insulation { permittivity: f64, conductivity: f64, radius: f64 },
}

impl Rlc {
    fn impedance(self, omega: f64) -> Complex64 {
        let [resistance, inductance, capacitance] = self.values;
        let inverse = |x: f64| if x == 0.0 { 0.0 } else { x.recip() };
        match self.is_parallel {
            false => Complex64::new(resistance, omega * inductance - inverse(omega * capacitance)),
            // A lossless trap is an open circuit at resonance. A conductance of 1e-30 S keeps its impedance finite.
            true => {
                Complex64::new(inverse(resistance) + 1e-30, omega * capacitance - inverse(omega * inductance)).inv()
            }
        }
    }
}

impl Impedance {
    /// Whether the impedance stands in a gap, and is not spread along the wire.
    pub fn is_lumped(self) -> bool {
        matches!(self, Self::Lumped(..) | Self::Fixed(_))
    }

    /// The impedance in Ω, on a segment of this `length` and `radius`. Insulation is the thin-coat inductance of
    /// Popović and Nešić, IEE Proceedings H 131 (1984).
    pub fn of_segment(self, length: f64, radius: f64, medium: &Medium) -> Complex64 {
        let omega = medium.angular_frequency();
        match self {
            Self::Lumped(rlc, share) => rlc.impedance(omega) * share,
            Self::PerMetre(rlc) => Rlc { values: rlc.values.map(|value| value * length), ..rlc }.impedance(omega),
            Self::Fixed(impedance) => impedance,
            Self::Metal { conductivity, permeability } => {
                let inside = (-J * omega * MU_0 * permeability * conductivity).sqrt();
                inside * bessel_ratio(inside * radius) * length / (TAU * radius * conductivity)
            }
            Self::Insulation { permittivity, conductivity, radius: outer } => {
                let coat = Complex64::new(EPSILON_0 * permittivity, -conductivity / omega);
                let outside = medium.wavenumber() / (medium.impedance() * omega);
                J * omega * medium.permeability() / TAU
                    * (1.0 - outside / coat)
                    * (outer / radius).max(1.0).ln()
                    * length
            }
        }
    }
}

/// J0(z) / J1(z) below the real axis, as the skin effect in a round wire needs it: Ramo, Whinnery and Van Duzer,
/// *Fields and Waves in Communication Electronics*, section 4.5. NIST DLMF 10.10.1, and 10.17.5 for large z.
fn bessel_ratio(z: Complex64) -> Complex64 {
    let inverse = z.inv();
    match z.norm() {
        100.0.. => J + inverse * (0.5 - inverse * (0.375 * J + 0.375 * inverse)),
        size => (1..size as u32 + 30)
            .rev()
            .fold(Complex64::ONE, |tail, order| 2.0 * f64::from(order) * inverse - tail.inv()),
    }
}

/// A linear network between two gaps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TwoPort {
    /// A lossless air line, in Ω and m. Its impedance is negative if its wires cross. `shunts` are the admittances
    /// across its two ends, in S.
    Line { impedance: f64, length: f64, shunts: [Complex64; 2] },
    /// Y11, Y12 and Y22, in S.
    Admittances([Complex64; 3]),
}

impl TwoPort {
    /// Y11, Y12 and Y22, in S. Burke and Poggio, *Numerical Electromagnetics Code*, Part I, "Networks".
    pub fn admittances(self, frequency: f64) -> [Complex64; 3] {
        match self {
            Self::Admittances(admittances) => admittances,
            Self::Line { impedance, length, shunts } => {
                let (sin, cos) = (TAU * frequency / SPEED_OF_LIGHT * length).sin_cos();
                let own = -J * cos / (sin * impedance.abs());
                [own + shunts[0], J / (sin * impedance), own + shunts[1]]
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wire_has_its_direct_current_resistance_and_then_its_skin_effect() {
        let copper = Impedance::Metal { conductivity: 5.8e7, permeability: 1.0 };
        let at = |frequency| copper.of_segment(1.0, 1e-3, &Medium::vacuum(frequency).unwrap());
        let direct = 2.0 / (TAU * 1e-6 * 5.8e7);
        assert!((at(1.0) / Complex64::new(direct, MU_0 / 4.0) - 1.0).norm() < 1e-6);
        let depth = (2.0 / (TAU * 1e9 * MU_0 * 5.8e7)).sqrt();
        assert!((at(1e9) / (direct * Complex64::new(0.5e-3 / depth + 0.25, 0.5e-3 / depth)) - 1.0).norm() < 1e-5);
        let [below, above] =
            [100.0 - 1e-9, 100.0 + 1e-9].map(|size| bessel_ratio(Complex64::from_polar(size, -TAU / 8.0)));
        assert!((below / above - 1.0).norm() < 1e-7);
    }
}
