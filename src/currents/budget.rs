//! The power budget: input power, ohmic loss, and the efficiency, gain and power balance that follow from them.

use crate::control::Watch;
use crate::message::{Place, Remedy, Warning, WarningKind};
use crate::physics::Model;
use crate::physics::radiation::{Radiation, delivered_power};

/// A model whose power does not balance to within this fraction gets a warning.
const IMBALANCE: f64 = 0.05;

/// The power that goes into an antenna, and the part of it that is dissipated, in W.
#[derive(Clone, Debug, Default)]
pub struct PowerBudget {
    /// The power that the ports and the prescribed currents deliver. None if it can only be inferred from what is
    /// radiated and lost.
    pub delivered: Option<f64>,
    /// The power dissipated in loads, wires and networks.
    pub lost: f64,
    /// Where the wires were given, for messages.
    pub place: Place,
    /// What to do if the power does not balance.
    pub remedy: Option<Remedy>,
}

impl PowerBudget {
    /// Adds the losses of `part`. Its delivered power replaces the earlier figure if `covers_all_sources` says that it
    /// accounts for every source so far. Otherwise the delivered power becomes unknown.
    pub fn add(&mut self, part: Self, covers_all_sources: bool) {
        *self = Self { delivered: part.delivered.filter(|_| covers_all_sources), lost: self.lost + part.lost, ..part };
    }

    /// Accounts for multiplying every current by `factor`.
    pub fn scale(&mut self, factor: f64) {
        (self.delivered, self.lost) =
            (self.delivered.map(|power| power * factor * factor), self.lost * factor * factor);
    }

    /// The input power: what is delivered if that is known, or else what the fields have `carried_away` plus the
    /// losses.
    pub fn input(&self, carried_away: Option<f64>) -> Option<f64> {
        self.delivered.or(carried_away.map(|power| power + self.lost))
    }

    /// Adds the figures that follow from the input power.
    pub fn complete(&self, figures: &mut Radiation, has_real_ground: bool) {
        let into_ground = if has_real_ground { figures.ground_power } else { Some(0.0) };
        let carried_away = figures.power.zip(into_ground).map(|(radiated, into_ground)| radiated + into_ground);
        figures.input_power = self.input(carried_away);
        let radiated = if figures.ground_share.is_some() { carried_away } else { figures.power };
        let Some((radiated, input)) = radiated.zip(figures.input_power.filter(|&input| input > 0.0)) else {
            return;
        };
        (figures.efficiency, figures.power_balance) =
            (Some(radiated / input), carried_away.map(|carried_away| (carried_away + self.lost) / input));
        if into_ground.is_none() {
            figures.ground_power = Some((input - radiated - self.lost).max(0.0));
        }
        figures.gain_dbi = figures.directivity.map(|directivity| 10.0 * (directivity * radiated / input).log10());
    }

    /// A warning if the power that the fields of `model` carry away, plus the losses, differs from what is delivered.
    pub fn warning(&self, model: &Model, watch: Watch<'_>) -> Option<Warning> {
        let delivered = self.delivered.filter(|_| !model.medium().is_lossy())?;
        let spent = delivered_power(model, watch).ok()?.ok()? + self.lost;
        let figures = match delivered > 0.0 {
            true => format!("what is radiated and lost is {:.0}% of what goes in", 100.0 * spent / delivered),
            false => "power flows back into the sources".into(),
        };
        ((spent - delivered).abs() > IMBALANCE * delivered.abs()).then(|| {
            let cause = format!("the power does not balance: {figures}, so impedance and gain are off too");
            let warning = Warning::new(WarningKind::Accuracy, cause).at(self.place.clone());
            self.remedy.iter().cloned().fold(warning, Warning::help)
        })
    }
}
