//! Antennas to one flat list of dipoles.

mod array;
mod clearance;
mod element;
mod gathered;
mod inputs;
mod nec;
mod quadrature;
mod spec;
mod table;
mod wire;

pub use clearance::Wires;
pub use inputs::Inputs;
pub use nec::nec_frequency;
pub use spec::*;
pub use table::read_points;

use crate::error::{Error, Place, Result};
use crate::physics::radiation::radiated_power;
use crate::physics::vector::Real3;
use crate::physics::{Medium, Model, Terms};
use gathered::{Gathered, within_limit};

/// What a picture draws to show where the sources are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Outline {
    Dipole(Real3),
    Loop(Real3),
    Wire(Real3, Real3),
}

/// The keys of a scene that bear on all of its sources.
#[derive(Clone, Debug)]
pub struct Setting {
    pub medium: Medium,
    /// None leaves it to the NEC files; without those there is no ground.
    pub ground: Option<bool>,
    pub terms: Terms,
    /// The radiated power to scale to, in W, and the place of that key.
    pub power: Option<(f64, Place)>,
}

/// A scene's sources, ready to compute.
#[derive(Clone, Debug)]
pub struct Assembled {
    pub model: Model,
    pub outlines: Vec<Outline>,
    /// In A, if there is exactly one source and that has one current.
    pub reference_current: Option<f64>,
    /// The largest dimension in m, with the dipoles' own lengths and the images in the ground.
    pub size: f64,
    pub wires: Wires,
    pub warnings: Vec<String>,
}

/// Checks `sources` and turns them into dipoles.
pub fn assemble(sources: &[SourceSpec], setting: &Setting, inputs: &Inputs) -> Result<Assembled> {
    let mut expected = 0.0;
    for source in sources {
        expected += census(source, &setting.medium, inputs).map_err(|error| error.at(source.place().clone()))?;
        within_limit(expected).map_err(|error| error.at(source.place().clone()))?;
    }
    let ground = match setting.ground {
        Some(ground) => ground,
        None => nec::common_ground(sources, setting, inputs)?,
    };
    let mut gathered = Gathered::new(setting.medium, ground, expected as usize);
    let mut reference_current = None;
    for source in sources {
        let added = match source {
            SourceSpec::Dipole(spec) => element::add(spec, &mut gathered),
            SourceSpec::Wire(spec) => wire::add(spec, &mut gathered),
            SourceSpec::Array(spec) => array::add(spec, &mut gathered),
            SourceSpec::Table(spec) => table::add(spec, inputs, &mut gathered),
            SourceSpec::Nec(spec) => nec::add(spec, setting, inputs, &mut gathered),
        };
        reference_current = added.map_err(|error| error.at(source.place().clone()))?;
    }
    let mut assembled = gathered.finish()?;
    assembled.model.terms = setting.terms;
    assembled.reference_current = reference_current.filter(|_| sources.len() == 1);
    if let Some((power, place)) = &setting.power {
        assembled.scale_to(*power).map_err(|error| error.at(place.clone()))?;
    }
    Ok(assembled)
}

/// How many dipoles a source will make, as far as that can be told before anything large is allocated.
fn census(source: &SourceSpec, medium: &Medium, inputs: &Inputs) -> Result<f64> {
    Ok(match source {
        SourceSpec::Dipole(_) => 1.0,
        SourceSpec::Wire(spec) => wire::Plan::new(spec, medium)?.count(),
        SourceSpec::Array(spec) => spec.count.iter().map(|&count| count as f64).product(),
        SourceSpec::Table(spec) => table::census(&spec.file.path, inputs)? as f64,
        SourceSpec::Nec(_) => 0.0,
    })
}

impl Assembled {
    /// Scales every current alike, so that `power` in W is radiated.
    fn scale_to(&mut self, power: f64) -> Result<()> {
        if !(power > 0.0 && power.is_finite()) {
            return Err(Error::input(format!("the power must be above 0, but is {power} W"))
                .remedy("give a power such as \"100 W\""));
        }
        if self.model.medium.is_lossy() {
            return Err(Error::input(
                "in a lossy medium the radiated power is undefined, so the currents cannot be scaled to it",
            )
            .remedy("leave `power` out, and give the currents"));
        }
        let factor = (power / radiated_power(&self.model)?).sqrt();
        for dipole in &mut self.model.radiators {
            dipole.moment = dipole.moment.map(|moment| moment * factor);
        }
        if !self.model.radiators.iter().all(|dipole| dipole.moment.iter().all(|moment| moment.is_finite())) {
            return Err(Error::input("the sources radiate nothing, so they cannot be scaled to a power")
                .remedy("check their currents; a horizontal dipole on the ground is cancelled by its image"));
        }
        self.reference_current = self.reference_current.map(|current| current * factor);
        Ok(())
    }
}
