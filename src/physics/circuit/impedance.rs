//! The impedances of loads, metals and insulation.

use crate::physics::Medium;
use crate::physics::medium::{EPSILON_0, MU_0};
use num_complex::Complex64;
use std::f64::consts::TAU;

const J: Complex64 = Complex64::I;
/// The most coefficients in each polynomial of an [`Impedance::Laplace`].
pub const LAPLACE_TERMS: usize = 9;

/// How a resistor, a coil and a capacitor are connected.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Topology {
    Series,
    Parallel,
    /// The resistor in series with the coil, and the capacitor across both.
    Trap,
}

/// An RLC circuit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rlc {
    /// The resistance in Ω, the inductance in H and the capacitance in F. A value of 0 means that the part is absent.
    pub values: [f64; 3],
    pub topology: Topology,
    /// The Q of the coil at every frequency, or that of the capacitor if there is no coil.
    pub q: Option<f64>,
    /// If the resistance grows with the root of the frequency, the frequency in Hz at which it has its value.
    pub skin_frequency: Option<f64>,
}

/// A dielectric coat on a wire.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Coat {
    /// Relative to vacuum.
    pub permittivity: f64,
    /// In S/m.
    pub conductivity: f64,
    /// The outer radius in m.
    pub radius: f64,
    /// Whether the inductance has the empirical factor of 4nec2's `LD 7`.
    pub is_4nec2: bool,
}

/// A load's impedance, in series with the current of a segment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Impedance {
    /// A lumped circuit.
    Lumped(Rlc),
    /// A distributed circuit, each of whose values is multiplied by the segment's length in m.
    PerMetre(Rlc),
    /// An impedance in Ω that does not vary with frequency.
    Fixed(Complex64),
    /// A lumped ratio of two polynomials in s = jω, each with its coefficients from s⁰ upwards.
    Laplace([[f64; LAPLACE_TERMS]; 2]),
    /// The internal impedance of the wire's metal, from its conductivity in S/m and its relative permeability.
    Metal {
        conductivity: f64,
        permeability: f64,
    },
    Insulation(Coat),
}

fn inverse_or_zero(x: f64) -> f64 {
    if x == 0.0 { 0.0 } else { x.recip() }
}

impl Rlc {
    /// A circuit of ideal parts.
    pub fn ideal(values: [f64; 3], topology: Topology) -> Self {
        Self { values, topology, q: None, skin_frequency: None }
    }

    /// The circuit with `factor` times the impedance.
    pub fn scaled(self, factor: f64) -> Self {
        let [resistance, inductance, capacitance] = self.values;
        Self { values: [resistance * factor, inductance * factor, capacitance / factor], ..self }
    }

    /// The series or parallel circuit of ideal parts that has the same impedance at `omega` in rad/s.
    pub fn ideal_at(self, omega: f64) -> Self {
        let [resistance, inductance, capacitance] = self.values;
        let resistance = resistance * self.skin_frequency.map_or(1.0, |own| (omega / (TAU * own)).sqrt());
        let dissipation = self.q.map_or(0.0, f64::recip);
        let (of_coil, of_capacitor) =
            (dissipation * omega * inductance, if inductance == 0.0 { dissipation } else { 0.0 });
        let (across, in_series) = match self.topology {
            Topology::Series => {
                let total = resistance + of_coil + of_capacitor * inverse_or_zero(omega * capacitance);
                return Self::ideal([total, inductance, capacitance], Topology::Series);
            }
            Topology::Parallel if self.q.is_none() => {
                return Self::ideal([resistance, inductance, capacitance], Topology::Parallel);
            }
            Topology::Parallel => (resistance, of_coil),
            Topology::Trap => (0.0, resistance + of_coil),
        };
        let coil = Complex64::new(in_series, omega * inductance);
        let coil = if coil == Complex64::ZERO { coil } else { coil.inv() };
        let conductance = inverse_or_zero(across) + coil.re + of_capacitor * omega * capacitance;
        Self::ideal([inverse_or_zero(conductance), inverse_or_zero(-omega * coil.im), capacitance], Topology::Parallel)
    }

    fn impedance(self, omega: f64) -> Complex64 {
        let Self { values: [resistance, inductance, capacitance], topology, .. } = self.ideal_at(omega);
        if topology == Topology::Series {
            return Complex64::new(resistance, omega * inductance - inverse_or_zero(omega * capacitance));
        }
        // A lossless trap is an open circuit at resonance. A conductance of 1e-30 S keeps its impedance finite.
        let susceptance = omega * capacitance - inverse_or_zero(omega * inductance);
        Complex64::new(inverse_or_zero(resistance) + 1e-30, susceptance).inv()
    }
}

impl Coat {
    /// ln(b/a) on a wire of this `radius`, with 4nec2's factor (ε b/a)^(1/12) if that applies.
    pub fn logarithm(self, radius: f64) -> f64 {
        let ratio = (self.radius / radius).max(1.0);
        ratio.ln() * if self.is_4nec2 { (self.permittivity * ratio).powf(1.0 / 12.0) } else { 1.0 }
    }

    /// The impedance in Ω·m that the leakage from a wire of this `radius` meets in the coat, and that it would meet in the
    /// same thickness of the `medium` around. Richmond and Newman, "Dielectric coated wire antennas", Radio Science 11
    /// (1976), load the charge with their difference.
    pub fn radial_impedances(self, radius: f64, medium: &Medium) -> [Complex64; 2] {
        let inside = Complex64::new(self.conductivity, medium.angular_frequency() * EPSILON_0 * self.permittivity);
        let outside = J * medium.wavenumber() / medium.impedance();
        [inside, outside].map(|admittivity| (self.radius / radius).max(1.0).ln() / TAU / admittivity)
    }
}

impl Impedance {
    /// Whether the impedance stands in a gap, and is not spread along the wire.
    pub fn is_lumped(self) -> bool {
        matches!(self, Self::Lumped(_) | Self::Fixed(_) | Self::Laplace(_))
    }

    /// The part of a lumped impedance that lies on this `share` of its gap.
    pub fn share(self, share: f64) -> Self {
        match self {
            Self::Lumped(rlc) => Self::Lumped(rlc.scaled(share)),
            Self::Fixed(impedance) => Self::Fixed(impedance * share),
            Self::Laplace([above, below]) => Self::Laplace([above.map(|term| term * share), below]),
            distributed => distributed,
        }
    }

    /// The impedance in Ω, on a segment of this `length` and `radius`. Insulation is the thin-coat inductance of
    /// Popović and Nešić, IEE Proceedings H 131 (1984).
    pub fn of_segment(self, length: f64, radius: f64, medium: &Medium) -> Complex64 {
        let omega = medium.angular_frequency();
        match self {
            Self::Lumped(rlc) => rlc.impedance(omega),
            Self::PerMetre(rlc) => Rlc { values: rlc.values.map(|value| value * length), ..rlc }.impedance(omega),
            Self::Fixed(impedance) => impedance,
            Self::Laplace(polynomials) => {
                let at_s = |terms: [f64; _]| terms.iter().rfold(Complex64::ZERO, |sum, term| sum * J * omega + term);
                at_s(polynomials[0]).fdiv(at_s(polynomials[1]))
            }
            Self::Metal { conductivity, permeability } => {
                let inside = (-J * omega * MU_0 * permeability * conductivity).sqrt();
                inside * bessel_ratio(inside * radius) * length / (TAU * radius * conductivity)
            }
            Self::Insulation(coat) => {
                let inside = Complex64::new(EPSILON_0 * coat.permittivity, -coat.conductivity / omega);
                let outside = medium.wavenumber() / (medium.impedance() * omega);
                J * omega * medium.permeability() / TAU * (1.0 - outside / inside) * coat.logarithm(radius) * length
            }
        }
    }

    /// A lumped impedance in Ω.
    pub fn in_gap(self, medium: &Medium) -> Complex64 {
        self.of_segment(1.0, 1.0, medium)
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
