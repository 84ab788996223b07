//! An antenna's currents at one frequency.

use super::assembly::Assembly;
use super::loops::Loops;
use crate::error::{Error, Result};
use crate::grid::Grid;
use crate::physics::radiation::{Radiation, diameter, radiated_power};
use crate::physics::vector::Real3;
use crate::physics::{Kind, Model, Terms};

/// No picture can tell apart more point sources than this, so of more it marks an even sample.
const MOST_MARKS: usize = 1 << 18;

/// What a picture draws to show where the sources are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Outline {
    Dipole(Real3),
    Loop(Real3),
    Wire(Real3, Real3),
}

/// An [`Antenna`](crate::Antenna)'s currents at one frequency, from which its fields, radiation and pictures follow.
#[derive(Clone, Debug)]
pub struct Solution {
    pub(crate) model: Model,
    pub(crate) outlines: Vec<Outline>,
    loops: Loops,
    pub(crate) warnings: Vec<String>,
    reference_current: Option<f64>,
    /// The largest dimension in m, with the dipoles' own lengths and the images in the ground.
    size: f64,
}

impl Solution {
    pub(super) fn new(assembly: Assembly, terms: Terms) -> Result<Self> {
        let warnings = assembly.warnings();
        let Assembly { medium, ground, dipoles, loops, wires, reference_current, .. } = assembly;
        let marks = dipoles.iter().step_by(dipoles.len() / MOST_MARKS + 1).map(|dipole| match dipole.kind {
            Kind::Electric => Outline::Dipole(dipole.position),
            Kind::Magnetic => Outline::Loop(dipole.position),
        });
        let ends = wires.iter().map(|wire| wire.ends);
        let outlines = ends.clone().map(|[from, to]| Outline::Wire(from, to)).chain(marks).collect();

        let corners = dipoles.iter().map(|dipole| dipole.position).chain(ends.flatten());
        let images = corners.clone().filter(|_| ground.copies() > 1).map(|[x, y, z]| [x, y, -z]);
        let size = diameter(corners.chain(images)).max(assembly.largest_element);
        let mut model = Model::with_wires(medium, dipoles, wires)?.above(ground)?;
        model.terms = terms;
        Ok(Self { model, outlines, loops, warnings, reference_current, size })
    }

    /// The medium, the ground and the sources.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// What is doubtful, such as a dipole too long for its current to be uniform.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// What is doubtful about its field on `grid`, such as points within a loop's own size.
    pub fn warnings_on(&self, grid: &Grid) -> Vec<String> {
        Vec::from_iter(self.loops.warning(grid, self.model.ground))
    }

    /// Radiated power, radiation resistance, directivity and beam width.
    pub fn radiation(&self) -> Result<Radiation> {
        Radiation::of(&self.model, self.reference_current, self.size)
    }

    /// Scales every current alike, so that `power` in W is radiated.
    pub(super) fn scale_to(&mut self, power: f64) -> Result<()> {
        let factor = (power / radiated_power(&self.model)?).sqrt();
        if !self.model.scale(factor) {
            return Err(Error::input("the sources radiate nothing, so they cannot be scaled to a power")
                .help("check their currents; a horizontal dipole on the ground is cancelled by its image"));
        }
        self.reference_current = self.reference_current.map(|current| current * factor);
        Ok(())
    }
}
