//! Where an antenna's power comes from, and where it goes.

use crate::control::Watch;
use crate::message::Place;
use crate::physics::radiation::{Radiation, delivered_power};
use crate::physics::{Ground, Model};

/// A model whose power does not balance to within this part gets a warning.
const IMBALANCE: f64 = 0.05;

/// In W.
#[derive(Clone, Debug, Default)]
pub struct Budget {
    /// By the ports and the given currents. None if it follows only from what is radiated and lost.
    pub delivered: Option<f64>,
    /// In loads, wires and networks.
    pub lost: f64,
    /// Of the wires, for messages.
    pub place: Place,
}

impl Budget {
    /// What `part` delivers is known only if it was solved with all the sources that there are.
    pub fn add(&mut self, part: Self, is_whole: bool) {
        *self = Self { delivered: part.delivered.filter(|_| is_whole), lost: self.lost + part.lost, ..part };
    }

    pub fn scale(&mut self, factor: f64) {
        (self.delivered, self.lost) =
            (self.delivered.map(|power| power * factor * factor), self.lost * factor * factor);
    }

    /// The fields carry so much `away`, if that is known.
    pub fn input(&self, away: Option<f64>) -> Option<f64> {
        self.delivered.or(away.map(|power| power + self.lost))
    }

    /// Adds the figures that follow from the input power.
    pub fn complete(&self, figures: &mut Radiation, ground: Ground) {
        let entering = if ground.is_real() { figures.ground_power } else { Some(0.0) };
        let away = figures.power.zip(entering).map(|(radiated, entering)| radiated + entering);
        figures.input_power = self.input(away);
        let Some((radiated, input)) = figures.power.zip(figures.input_power.filter(|&input| input > 0.0)) else {
            return;
        };
        (figures.efficiency, figures.power_balance) =
            (Some(radiated / input), away.map(|away| (away + self.lost) / input));
        if entering.is_none() {
            figures.ground_power = Some(input - radiated - self.lost);
        }
        figures.gain_dbi = figures.directivity.map(|directivity| 10.0 * (directivity * radiated / input).log10());
    }

    /// If what the fields of `model` carry away and the losses do not add up to what is delivered.
    pub fn warning(&self, model: &Model, watch: Watch<'_>) -> Option<String> {
        let delivered = self.delivered.filter(|_| !model.medium().is_lossy())?;
        let (place, spent) = (&self.place, delivered_power(model, watch).ok()?.ok()? + self.lost);
        let figures = match delivered > 0.0 {
            true => format!("what is radiated and lost is {:.0}% of what goes in", 100.0 * spent / delivered),
            false => "power comes out of the ports".into(),
        };
        ((spent - delivered).abs() > IMBALANCE * delivered.abs()).then(|| {
            format!(
                "{place}: the power does not balance: {figures}, so impedance and gain are off too; \
                 give a port's segment the length and the radius of its neighbours"
            )
        })
    }
}
