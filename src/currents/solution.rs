//! An antenna's currents at one frequency.

use super::assembly::Assembly;
use super::budget::Budget;
use super::loops::Loops;
use super::outline::{Outline, outlines};
use crate::control::{Cancel, Watch};
use crate::error::{Error, Result};
use crate::grid::Grid;
use crate::physics::circuit::PortState;
use crate::physics::radiation::{FarField, Radiation, delivered_power, diameter, radiated_power};
use crate::physics::{Model, Terms};

/// An [`Antenna`](crate::Antenna)'s currents at one frequency, from which its fields, radiation and pictures follow.
#[derive(Clone, Debug)]
pub struct Solution {
    pub(crate) model: Model,
    outlines: Vec<Outline>,
    loops: Loops,
    pub(crate) warnings: Vec<String>,
    reference_current: Option<f64>,
    ports: Vec<PortState>,
    budget: Budget,
    /// The largest dimension in m, with the dipoles' own lengths and the images in the ground.
    size: f64,
}

impl Solution {
    pub(super) fn new(assembly: Assembly, terms: Terms, watch: Watch<'_>) -> Result<Self> {
        let mut warnings = assembly.warnings();
        let Assembly { medium, ground, dipoles, loops, wires, reference_current, ports, budget, .. } = assembly;
        let (outlines, ends) = (outlines(&dipoles, &wires), wires.iter().map(|wire| wire.ends));
        let corners = dipoles.iter().map(|dipole| dipole.position).chain(ends.flatten());
        let images = corners.clone().filter(|_| ground.copies() > 1).map(|[x, y, z]| [x, y, -z]);
        let size = diameter(corners.chain(images)).max(assembly.largest_element);
        let mut model = Model::with_wires(medium, dipoles, wires)?.above(ground)?;
        model.terms = terms;
        warnings.extend(budget.warning(&model, watch));
        watch.check()?;
        Ok(Self { model, outlines, loops, warnings, reference_current, ports, budget, size })
    }

    /// The medium, the ground and the sources.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The wires, and then the point sources, or an even sample of at most 262,144 of those.
    pub fn outlines(&self) -> &[Outline] {
        &self.outlines
    }

    /// What is doubtful, such as a dipole too long for its current to be uniform.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// What is doubtful about its field on `grid`, such as points within a loop's own size.
    pub fn warnings_on(&self, grid: &Grid) -> Vec<String> {
        Vec::from_iter(self.loops.warning(grid, self.model.ground))
    }

    /// What each port sees, in the order of the antenna's ports and then of its NEC files' sources.
    pub fn ports(&self) -> &[PortState] {
        &self.ports
    }

    /// Radiated and input power, efficiency, radiation resistance, directivity, gain and beam width.
    pub fn radiation(&self) -> Result<Radiation> {
        self.radiation_with(&Cancel::default())
    }

    /// As [`radiation`](Self::radiation), but it can be stopped.
    pub fn radiation_with(&self, cancel: &Cancel) -> Result<Radiation> {
        let mut figures = Radiation::of(&self.model, self.reference_current, self.size, cancel.watch())?;
        figures.ports.clone_from(&self.ports);
        self.budget.complete(&mut figures, self.model.ground);
        Ok(figures)
    }

    /// For each `[theta, phi]` in degrees, the directivity in the θ and in the φ polarisation, as ratios. Their sum is
    /// the directivity, which is 0 below a ground.
    pub fn directivity(&self, directions: &[[f64; 2]], cancel: &Cancel) -> Result<Vec<[f64; 2]>> {
        if let Some(angles) = directions.iter().find(|angles| !angles.iter().all(|angle| angle.is_finite())) {
            return Err(Error::input(format!("the direction {angles:?} is not finite")).help("give θ and φ in degrees"));
        }
        FarField::new(&self.model, directions.len() as f64, cancel.watch())?.directivity(directions)
    }

    /// Scales every current alike, so that `power` in W is radiated.
    pub(super) fn scale_to(&mut self, power: f64, watch: Watch<'_>) -> Result<()> {
        self.scale((power / radiated_power(&self.model, watch)?).sqrt()).ok_or_else(|| {
            Error::input("the sources radiate nothing, so they cannot be scaled to a power")
                .help("check their currents; a horizontal dipole on the ground is cancelled by its image")
        })
    }

    /// The same, so that `power` goes in.
    pub(super) fn feed(&mut self, power: f64, watch: Watch<'_>) -> Result<()> {
        let is_needed = self.budget.delivered.is_none() && !self.model.medium().is_lossy();
        let unknown =
            |reason| Error::input(format!("the input power is unknown: {reason}")).help("give `power` in its place");
        let away = is_needed.then(|| delivered_power(&self.model, watch)?.map_err(unknown)).transpose()?;
        let Some(input) = self.budget.input(away) else {
            return Err(Error::input("in a lossy medium only a port's input power is defined")
                .help("leave `input_power` out, and give the currents"));
        };
        self.scale((power / input).sqrt()).ok_or_else(|| {
            Error::input("no power goes into the antenna, so it cannot be scaled to one")
                .help("check its sources, and any warnings about its wires without `input_power`")
        })
    }

    fn scale(&mut self, factor: f64) -> Option<()> {
        self.reference_current = self.reference_current.map(|current| current * factor);
        self.ports.iter_mut().for_each(|port| *port = port.scaled(factor));
        self.budget.scale(factor);
        self.model.scale(factor).then_some(())
    }
}
