//! Transmission lines and two-port networks between the gaps of conductors.

use crate::physics::vector::Real3;
use derive_setters::Setters;
use num_complex::Complex64;

/// The termination of a transmission line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FarEnd {
    /// A gap in the conductor that passes through this point.
    At(Real3),
    Short,
    Open,
}

/// A transmission line, which does not radiate. Each end lies across a gap in a [`Conductor`](super::Conductor),
/// in parallel with any port there.
#[derive(Clone, Copy, Debug, PartialEq, Setters)]
#[setters(strip_option)]
pub struct Line {
    #[setters(skip)]
    pub(crate) from: Real3,
    #[setters(skip)]
    pub(crate) to: FarEnd,
    #[setters(skip)]
    pub(crate) impedance: f64,
    /// The line's length in m. By default it is the distance between its ends.
    pub(crate) length: Option<f64>,
    /// The speed of the line's waves over that of light. By default it is 1.
    pub(crate) velocity_factor: f64,
    /// The line's loss in dB/m when it is matched. By default it is 0.
    pub(crate) loss: f64,
    /// The frequency in Hz at which the line has that loss, which then grows with the root of the frequency. By default the
    /// loss is the same at every frequency.
    pub(crate) loss_frequency: Option<f64>,
    /// Whether the line's two wires change places between its ends.
    pub(crate) crossed: bool,
    #[setters(skip)]
    pub(crate) gaps: [Option<f64>; 2],
}

impl Line {
    /// A line between two points in m, with this characteristic `impedance` in Ω.
    pub fn new(from: [f64; 3], to: [f64; 3], impedance: f64) -> Self {
        Self::ending(from, FarEnd::At(to), impedance)
    }

    /// A stub of this `length` in m, whose far end is a short circuit.
    pub fn shorted(from: [f64; 3], impedance: f64, length: f64) -> Self {
        Self::ending(from, FarEnd::Short, impedance).length(length)
    }

    /// A stub of this `length` in m, whose far end is open.
    pub fn open(from: [f64; 3], impedance: f64, length: f64) -> Self {
        Self::ending(from, FarEnd::Open, impedance).length(length)
    }

    /// Sets the widths in m of the gaps at the line's two ends. By default each is that of any port there.
    pub fn gap(self, widths: [f64; 2]) -> Self {
        Self { gaps: widths.map(Some), ..self }
    }

    pub(crate) fn ending(from: Real3, to: FarEnd, impedance: f64) -> Self {
        Self {
            from,
            to,
            impedance,
            length: None,
            velocity_factor: 1.0,
            loss: 0.0,
            loss_frequency: None,
            crossed: false,
            gaps: [None; 2],
        }
    }
}

/// A reciprocal network whose admittances are the same at every frequency. It is connected as a [`Line`] is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Network {
    pub(crate) from: Real3,
    pub(crate) to: Option<Real3>,
    /// Y11, Y12 and Y22.
    pub(crate) admittances: [Complex64; 3],
    pub(crate) gaps: [Option<f64>; 2],
}

impl Network {
    /// A two-port between two points in m, with the `admittances` Y11, Y12 and Y22 in S.
    pub fn new(from: [f64; 3], to: [f64; 3], admittances: [Complex64; 3]) -> Self {
        Self { from, to: Some(to), admittances, gaps: [None; 2] }
    }

    /// An admittance in S across one gap.
    pub fn shunt(from: [f64; 3], y11: Complex64) -> Self {
        Self { from, to: None, admittances: [y11, Complex64::ZERO, Complex64::ZERO], gaps: [None; 2] }
    }

    /// Sets the widths in m of the gaps at the network's two ports. By default each is that of any port there.
    pub fn gap(self, widths: [f64; 2]) -> Self {
        Self { gaps: widths.map(Some), ..self }
    }
}
