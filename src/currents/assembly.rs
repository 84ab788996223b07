//! The accumulator that each source adds its dipoles, wires, ports, power and warnings to.

use super::budget::PowerBudget;
use super::illumination::Illumination;
use super::loops::Loops;
use super::segments::Wiring;
use super::solved::Resolution;
use crate::antenna::FieldPart;
use crate::antenna::structure::Structure;
use crate::grid::{Axis, Grid};
use crate::limits;
use crate::message::{Error, Result, Warning};
use crate::physics::circuit::{LoadState, PortState};
use crate::physics::ground::Terrain;
use crate::physics::vector::{Real3, distance};
use crate::physics::{Current, Dipole, Filament, Formulation, IncidentWave, Medium, Model};
use crate::solve::KeptFactors;
use std::collections::hash_map::{Entry, HashMap};
use std::f64::consts::TAU;
use std::sync::Arc;

/// How much of an antenna's solution is computed. Each depth gives every error and warning that it can.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    /// Only the input is checked: nothing is solved, and no dipole is made.
    Check,
    /// The ports, and the dipoles and wires from which fields are computed, while all sources act.
    Currents,
    /// As [`Self::Currents`], and also the ports' voltages and currents while each port acts alone.
    Network,
}

/// The results for the sources that have been processed so far.
pub struct Assembly {
    pub medium: Medium,
    /// [`Medium::effective_wavelength`].
    pub effective_wavelength: f64,
    pub terrain: Terrain,
    pub depth: Depth,
    pub resolution: Resolution,
    /// Why no solved wire may lie below the ground's surface, with the remedy.
    pub burial_fault: Option<(&'static str, &'static str)>,
    /// The method that solves the currents: Galerkin's if it solves any.
    pub formulation: Option<Formulation>,
    /// The antenna's own plane waves, which fall on every structure.
    pub waves: Vec<IncidentWave>,
    /// The field that the antenna asks for under incident fields, if it names one.
    pub field: Option<FieldPart>,
    /// The incident fields of the antenna and of its files. None until all sources have been added, or if there are none.
    pub illumination: Option<Illumination>,
    /// Where solves find and leave their factors, if a sweep shares those.
    pub kept_factors: Option<Arc<KeptFactors>>,
    /// Each structure that is solved by itself.
    pub structures: Vec<Structure>,
    /// How many unknowns have been solved for.
    pub unknowns: usize,
    /// How many dipoles and segments the antenna has, whether or not this depth makes them.
    pub count: f64,
    pub dipoles: Vec<Dipole>,
    /// The largest length of a dipole or diameter of a loop, in m.
    pub largest_element: f64,
    pub loops: Loops,
    pub wires: Vec<Filament>,
    pub wiring: Wiring,
    /// The total length of the wires, in m.
    wire_length: f64,
    /// The current in A that the radiation resistance refers to, if there is just one source and it has one current.
    pub reference_current: Option<f64>,
    /// How many ports the antenna has, whether or not this depth solves them.
    pub port_count: usize,
    pub ports: Vec<PortState>,
    pub loads: Vec<LoadState>,
    /// Whether a port is on a remote wire, so that its current says nothing of the antenna.
    pub is_fed_remotely: bool,
    /// For each port, the states of all ports while it acts alone.
    pub responses: Vec<Vec<PortState>>,
    pub budget: PowerBudget,
    /// The estimated cost of the solve, in field evaluations.
    pub effort: u64,
    warnings: Vec<Warning>,
    /// For each topic of [`Self::warn_once`], the index of its warning.
    first_on_topic: HashMap<&'static str, usize>,
}

/// Refuses a `count` of sources that is above the limit.
pub fn within_limit(count: f64) -> Result<()> {
    if count <= limits::SOURCES as f64 {
        return Ok(());
    }
    let count = if count < 1e15 { count.to_string() } else { format!("{count:.1e}") };
    Err(Error::input(format!("the scene would have {count} or more sources, but the limit is {}", limits::SOURCES))
        .help("use fewer elements or rows"))
}

/// Validates the `accurate_from` key, and gives `default` if it was left out.
pub fn accurate_from(key: Option<f64>, default: f64) -> Result<f64> {
    match key {
        Some(distance) if distance <= 0.0 || distance.is_nan() => {
            Err(Error::input(format!("`accurate_from` must be above 0, but is {distance} m"))
                .help("leave it out: a wire's field is right at any distance"))
        }
        _ => Ok(key.unwrap_or(default)),
    }
}

fn too_large() -> Error {
    Error::input("the source's moment is too large to compute").help("check its current and size, and their units")
}

impl Assembly {
    /// `expected` is the number of point dipoles to reserve room for.
    pub fn new(medium: Medium, terrain: Terrain, depth: Depth, resolution: Resolution, expected: usize) -> Self {
        Self {
            medium,
            effective_wavelength: medium.effective_wavelength(),
            terrain,
            depth,
            resolution,
            burial_fault: terrain.burial_fault(),
            formulation: None,
            waves: Vec::new(),
            field: None,
            illumination: None,
            kept_factors: None,
            structures: Vec::new(),
            unknowns: 0,
            count: 0.0,
            dipoles: Vec::with_capacity(if depth != Depth::Check { expected } else { 0 }),
            largest_element: 0.0,
            loops: Loops::default(),
            wires: Vec::new(),
            wiring: Wiring::default(),
            wire_length: 0.0,
            reference_current: None,
            port_count: 0,
            ports: Vec::new(),
            loads: Vec::new(),
            is_fed_remotely: false,
            responses: Vec::new(),
            budget: PowerBudget::default(),
            effort: 0,
            warnings: Vec::new(),
            first_on_topic: HashMap::new(),
        }
    }

    /// Counts sources before they are added, and fails if they would pass the limit.
    pub fn count_sources(&mut self, count: f64) -> Result<()> {
        self.count += count;
        within_limit(self.count)
    }

    /// Adds a point source. `diameter` is given for a loop whose area is known.
    pub fn add_point(&mut self, dipole: Dipole, diameter: Option<f64>) -> Result<()> {
        self.check_position(dipole.position)?;
        if !dipole.moment.iter().all(|moment| moment.is_finite()) {
            return Err(too_large());
        }
        diameter.into_iter().for_each(|diameter| self.loops.add(dipole.position, diameter));
        self.dipoles.extend((self.depth != Depth::Check).then_some(dipole));
        Ok(())
    }

    /// Adds a straight wire. The arguments are those of [`Filament::new`].
    pub fn add_wire(
        &mut self,
        ends: [Real3; 2],
        radius: f64,
        accurate_from: f64,
        currents: &[(f64, Current)],
    ) -> Result<()> {
        ends.into_iter().try_for_each(|end| self.check_position(end))?;
        let length = distance(ends[0], ends[1]);
        // Rounding can bring the ends together, far from the origin or in a NEC output. No current flows between them.
        if length == 0.0 {
            return Ok(());
        }
        self.count_sources(currents.len() as f64)?;
        self.wire_length += length;
        let waves = currents[0].1.wavenumber.norm().max(self.medium_around(ends).wavenumber().norm()) / TAU;
        let wavelengths = self.wire_length * waves.max(self.effective_wavelength.recip());
        if wavelengths > limits::WIRE_WAVELENGTHS as f64 {
            return Err(Error::input(format!(
                "the wires would be {wavelengths:.1e} or more wavelengths long, but the limit is {}",
                limits::WIRE_WAVELENGTHS
            ))
            .help("check the units of their ends and of the frequency"));
        }
        let wire = Filament::new(ends, radius, accurate_from, currents);
        if !wire.is_finite() {
            return Err(too_large());
        }
        self.wires.push(wire);
        Ok(())
    }

    /// The ground's medium if the straight wire between these `ends` lies wholly in it, or else the medium above.
    pub fn medium_around(&self, [from, to]: [Real3; 2]) -> Medium {
        let is_buried = from[2].max(to[2]) <= 0.0 && from[2] + to[2] < 0.0;
        is_buried.then(|| self.terrain.ground.medium(self.medium.frequency())).flatten().unwrap_or(self.medium)
    }

    /// A model of the sources that have been added so far.
    pub fn model(&self) -> Result<Model> {
        Model::with_wires(self.medium, self.dipoles.clone(), self.wires.clone())?.above(self.terrain)
    }

    fn check_position(&self, position: Real3) -> Result<()> {
        if !position.iter().all(|x| x.abs() < Axis::REACH) {
            return Err(Error::input(format!("the source at {position:?} m is not within ±{:e} m", Axis::REACH))
                .help("check its numbers and their units"));
        }
        if let Some((fault, remedy)) = self.terrain.burial_fault().filter(|_| position[2] < 0.0) {
            let cause = format!("the source reaches z = {:?} m, below the ground, {fault}", position[2]);
            return Err(Error::input(cause).help(remedy));
        }
        Ok(())
    }

    /// Adds a warning that may recur. Only the first on each `topic` is built, and the rest are counted as its repeats.
    pub fn warn_once(&mut self, topic: &'static str, warning: impl FnOnce() -> Warning) {
        match self.first_on_topic.entry(topic) {
            Entry::Occupied(first) => self.warnings[*first.get()].repeats += 1,
            Entry::Vacant(first) => {
                first.insert(self.warnings.len());
                self.warnings.push(warning());
            }
        }
    }

    /// Adds a warning that is always listed.
    pub fn warn(&mut self, warning: Warning) {
        self.warnings.push(warning);
    }

    pub fn warnings(&self) -> Vec<Warning> {
        self.warnings.clone()
    }

    /// A warning if a point of `grid` is too near a loop.
    pub fn warning_on(&self, grid: &Grid) -> Option<Warning> {
        self.loops.proximity_warning(grid, self.terrain.ground)
    }
}
