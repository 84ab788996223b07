//! A lumped load's current, voltage and power.

use num_complex::Complex64;

/// The current through one lumped load and the voltage across it, while all the antenna's sources act.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LoadState {
    /// The peak current in A, positive towards the last point of the load's wire.
    pub current: Complex64,
    /// The peak voltage in V that drops in that direction: the current times the load's impedance.
    pub voltage: Complex64,
}

impl LoadState {
    /// The mean power that the load dissipates, in W.
    pub fn power(&self) -> f64 {
        0.5 * (self.voltage * self.current.conj()).re
    }

    pub(crate) fn scaled(self, factor: f64) -> Self {
        Self { current: self.current * factor, voltage: self.voltage * factor }
    }
}

impl serde::Serialize for LoadState {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        use serde::ser::SerializeStruct;
        let mut fields = serializer.serialize_struct("LoadState", 3)?;
        fields.serialize_field("current", &self.current)?;
        fields.serialize_field("voltage", &self.voltage)?;
        fields.serialize_field("power", &self.power())?;
        fields.end()
    }
}
