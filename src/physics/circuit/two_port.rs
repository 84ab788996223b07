//! The admittances of transmission lines and other networks.

use super::Impedance;
use crate::physics::{Medium, SPEED_OF_LIGHT};
use num_complex::Complex64;

/// Nothing comes back from the end of a line with more nepers than this, and more would overflow.
const MOST_NEPERS: f64 = 50.0;

/// The loss in a transmission line's conductors.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct LineLoss {
    /// The matched loss of the whole line, in dB.
    pub decibels: f64,
    /// If the loss grows with the root of the frequency, the frequency in Hz at which it has its value.
    pub frequency: Option<f64>,
}

/// A linear network between two gaps. One that has only a Y11 lies across a single gap.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TwoPort {
    /// An air line, in Ω and m. Its impedance is negative if its wires cross. `shunts` are the admittances
    /// across its two ends, in S.
    Line { impedance: f64, length: f64, loss: LineLoss, shunts: [Complex64; 2] },
    /// An air line across the first gap, with its far end shorted or open.
    Stub { impedance: f64, length: f64, loss: LineLoss, is_shorted: bool },
    /// A lumped impedance across the first gap.
    Shunt(Impedance),
    /// Y11, Y12 and Y22, in S.
    Admittances([Complex64; 3]),
}

impl LineLoss {
    /// sinh γl and cosh γl of an air line of this `length`, and its characteristic impedance over the nominal one. With
    /// all the loss in the conductors, the shunt admittance stays jωC, so that factor is γ/jβ.
    fn propagation(self, length: f64, medium: &Medium) -> (Complex64, Complex64, Complex64) {
        let skin_effect = self.frequency.map_or(1.0, |own| (medium.frequency() / own).sqrt());
        let nepers = self.decibels * skin_effect * std::f64::consts::LN_10 / 20.0;
        let radians = medium.angular_frequency() / SPEED_OF_LIGHT * length;
        let exponent = Complex64::new(nepers.min(MOST_NEPERS), radians);
        (exponent.sinh(), exponent.cosh(), Complex64::new(1.0, -nepers / radians))
    }
}

impl TwoPort {
    /// Whether this is a line or a stub with loss.
    pub fn is_lossy_line(self) -> bool {
        matches!(self, Self::Line { loss, .. } | Self::Stub { loss, .. } if loss.decibels != 0.0)
    }

    /// Y11, Y12 and Y22, in S. Burke and Poggio, *Numerical Electromagnetics Code*, Part I, "Networks".
    pub fn admittances(self, medium: &Medium) -> [Complex64; 3] {
        let across_first = |y11| [y11, Complex64::ZERO, Complex64::ZERO];
        match self {
            Self::Admittances(admittances) => admittances,
            Self::Line { impedance, length, loss, shunts } => {
                let (sinh, cosh, factor) = loss.propagation(length, medium);
                let own = cosh / (sinh * factor * impedance.abs());
                [own + shunts[0], -(sinh * factor * impedance).inv(), own + shunts[1]]
            }
            Self::Stub { impedance, length, loss, is_shorted } => {
                let (sinh, cosh, factor) = loss.propagation(length, medium);
                across_first(if is_shorted { cosh / sinh } else { sinh / cosh } / (factor * impedance))
            }
            // A picohm keeps the admittance of a short circuit finite.
            Self::Shunt(impedance) => across_first((impedance.in_gap(medium) + 1e-12).inv()),
        }
    }
}
