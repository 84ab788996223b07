//! The result of exciting an antenna at one frequency, and its scaling to a radiated or an input power.

use super::assembly::Assembly;
use super::budget::PowerBudget;
use super::illumination::Illumination;
use super::loops::Loops;
use super::outline::{Outline, outlines};
use super::segments::{SegmentCurrent, Wiring};
use crate::antenna::FieldPart;
use crate::control::Watch;
use crate::fields::PreparedModel;
use crate::grid::Grid;
use crate::message::{Error, Result, Warning, WarningKind, Warnings};
use crate::physics::circuit::{LoadState, PortState};
use crate::physics::radiation::{Radiation, delivered_power, diameter, radiated_power};
use crate::physics::{BackgroundField, Formulation, Model, Terms};

/// An antenna's currents at one frequency: the contents of a [`Solution`](crate::Solution).
#[derive(Clone, Debug)]
pub struct Currents {
    pub model: PreparedModel<'static>,
    pub outlines: Vec<Outline>,
    loops: Loops,
    pub warnings: Warnings,
    reference_current: Option<f64>,
    pub ports: Vec<PortState>,
    pub loads: Vec<LoadState>,
    pub wiring: Wiring,
    pub illumination: Option<Illumination>,
    /// The power that the currents have been scaled to.
    pub set_power: Option<SetPower>,
    pub(super) budget: PowerBudget,
    /// The largest dimension in m, with the dipoles' own lengths and the images in the ground.
    size: f64,
    pub formulation: Option<Formulation>,
    pub unknowns: usize,
}

/// A power in W that an antenna asks for.
#[derive(Clone, Copy, Debug)]
pub enum SetPower {
    Input(f64),
    Radiated(f64),
}

impl Currents {
    pub(super) fn new(assembly: Assembly, terms: Terms, watch: Watch<'_>) -> Result<Self> {
        let mut warnings = Warnings::default();
        warnings.extend(assembly.warnings());
        let (formulation, unknowns) = (assembly.formulation, assembly.unknowns);
        let Assembly { medium, terrain, dipoles, loops, wires, reference_current, ports, budget, .. } = assembly;
        let Assembly { loads, wiring, illumination, .. } = assembly;
        let (outlines, ends) = (outlines(&dipoles, &wires), wires.iter().map(|wire| wire.ends));
        let corners = dipoles.iter().map(|dipole| dipole.position).chain(ends.flatten());
        let images = corners.clone().filter(|_| terrain.ground.copies() > 1).map(|[x, y, z]| [x, y, -z]);
        let size = diameter(corners.chain(images)).max(assembly.largest_element);
        let mut model = Model::with_wires(medium, dipoles, wires)?.above(terrain)?;
        model.terms = terms;
        warnings.extend(budget.warning(&model, watch));
        if let Some(Illumination { waves, shown: FieldPart::Total, .. }) = &illumination {
            model.background = BackgroundField::new(waves, &medium, terrain.ground)?;
        }
        watch.check()?;
        Ok(Self {
            model: PreparedModel::new(model),
            outlines,
            loops,
            warnings,
            reference_current,
            ports,
            loads,
            wiring,
            illumination,
            set_power: None,
            budget,
            size,
            formulation,
            unknowns,
        })
    }

    /// Warnings about the field on `grid`, such as points within a loop's own size.
    pub fn warnings_on(&self, grid: &Grid) -> Vec<Warning> {
        Vec::from_iter(self.loops.proximity_warning(grid, self.model.ground))
    }

    pub fn segments(&self) -> Vec<SegmentCurrent> {
        self.wiring.segments(self.model.medium().effective_wavelength())
    }

    pub fn radiation(&self, watch: Watch<'_>) -> Result<Radiation> {
        let mut figures = Radiation::of(&self.model, self.reference_current, self.size, watch)?;
        (figures.ports, figures.loads) = (self.ports.clone(), self.loads.clone());
        (figures.formulation, figures.unknowns) = (self.formulation, self.unknowns);
        let notes = self.warnings.iter().filter(|warning| warning.kind() == WarningKind::Note);
        figures.notes.extend(notes.map(Warning::to_string));
        self.budget.complete(&mut figures, self.model.has_real_ground());
        if let Some(illumination) = &self.illumination {
            (figures.gain_dbi, figures.efficiency) = (None, None);
            figures.received_power = Some(self.loads.iter().map(LoadState::power).sum::<f64>() + 0.0);
            match illumination.sole_wave() {
                Ok(wave) if figures.power.is_some() => figures.rcs_dbsm = Some(self.backscatter_dbsm(wave, watch)?),
                Ok(_) => {}
                Err(reason) => figures.notes.push(reason.into()),
            }
        }
        Ok(figures)
    }

    /// Scales every current alike, so that `power` in W is radiated.
    pub(super) fn scale_to_radiated_power(&mut self, power: f64, watch: Watch<'_>) -> Result<()> {
        self.set_power = Some(SetPower::Radiated(power));
        self.scale((power / radiated_power(&self.model, watch)?).sqrt()).ok_or_else(|| {
            Error::input("the sources radiate nothing, so they cannot be scaled to a power")
                .help("check their currents; a horizontal dipole on the ground is cancelled by its image")
        })
    }

    /// Scales every current alike, so that the input power is `power` in W.
    pub(super) fn scale_to_input_power(&mut self, power: f64, watch: Watch<'_>) -> Result<()> {
        let is_needed = self.budget.delivered.is_none() && !self.model.medium().is_lossy();
        let unknown =
            |reason| Error::input(format!("the input power is unknown: {reason}")).help("give `power` in its place");
        let away = is_needed.then(|| delivered_power(&self.model, watch)?.map_err(unknown)).transpose()?;
        let Some(input) = self.budget.input(away) else {
            return Err(Error::input("in a lossy medium only a port's input power is defined")
                .help("leave `input_power` out, and give the currents"));
        };
        self.set_power = Some(SetPower::Input(power));
        self.scale((power / input).sqrt()).ok_or_else(|| {
            Error::input("no power goes into the antenna, so it cannot be scaled to one")
                .help("check its sources, and any warnings about its wires without `input_power`")
        })
    }

    /// Multiplies every current by `factor`. None if that does not give usable currents.
    fn scale(&mut self, factor: f64) -> Option<()> {
        self.reference_current = self.reference_current.map(|current| current * factor);
        self.ports.iter_mut().for_each(|port| *port = port.scaled(factor));
        self.loads.iter_mut().for_each(|load| *load = load.scaled(factor));
        self.wiring.scale(factor);
        for wave in self.illumination.iter_mut().flat_map(|illumination| &mut illumination.waves) {
            wave.field = wave.field.map(|part| part * factor);
        }
        self.budget.scale(factor);
        self.model.scale(factor).then_some(())
    }
}
