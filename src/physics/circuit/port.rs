//! A port's voltage, current, impedance and standing-wave ratio.

use num_complex::Complex64;

/// The default reference impedance of a standing-wave ratio, in Ω.
pub const USUAL_REFERENCE: f64 = 50.0;

/// The voltage, the current and the active impedance of one port while all the antenna's sources act.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct PortState {
    /// The impedance in Ω. It is NaN if no current flows or the port is not driven, and then serialises as none.
    #[serde(serialize_with = "if_finite")]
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
    /// For each half of a NEC model's split source, which is two like sources on adjacent segments: the impedance of
    /// both in series, in Ω.
    pub split_impedance: Option<Complex64>,
}

fn if_finite<S: serde::Serializer>(value: &Complex64, serializer: S) -> Result<S::Ok, S::Error> {
    serde::Serialize::serialize(&value.is_finite().then_some(value), serializer)
}

impl PortState {
    pub(crate) fn new(voltage: Complex64, current: Complex64) -> Self {
        let impedance =
            if voltage == Complex64::ZERO { Complex64::new(f64::NAN, f64::NAN) } else { voltage.fdiv(current) };
        Self {
            impedance,
            voltage,
            current,
            swr: standing_wave_ratio(impedance, USUAL_REFERENCE),
            impedance_change: None,
            split_impedance: None,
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
