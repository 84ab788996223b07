//! The lists that each kind of source adds its dipoles or wires to.

use super::budget::Budget;
use super::loops::Loops;
use crate::grid::Axis;
use crate::limits;
use crate::message::{Error, Result};
use crate::physics::circuit::PortState;
use crate::physics::vector::{Real3, distance};
use crate::physics::{Current, Dipole, Filament, Ground, Medium, Model};

/// How far the sources are worked out. Each depth refuses and warns of all that it can.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    /// Nothing is solved, and no dipole is made.
    Check,
    /// As far as what the ports see.
    Ports,
    /// The same, and what they see while each acts alone.
    Network,
    Dipoles,
}

pub struct Assembly {
    pub medium: Medium,
    /// The distance over which a wave turns or decays by 2π, in m. Without loss it is the wavelength.
    pub wave_scale: f64,
    pub ground: Ground,
    pub depth: Depth,
    /// How many dipoles and segments there are, made or not.
    pub count: f64,
    pub dipoles: Vec<Dipole>,
    /// The largest length or diameter of one of those, in m.
    pub largest_element: f64,
    pub loops: Loops,
    pub wires: Vec<Filament>,
    /// Of all wires together, in m.
    wire_length: f64,
    /// In A, if there is exactly one source and that has one current.
    pub reference_current: Option<f64>,
    /// How many ports there are, solved or not.
    pub port_count: usize,
    pub ports: Vec<PortState>,
    /// Whether a port is on a remote wire, so that its current says nothing of the antenna.
    pub is_fed_remotely: bool,
    /// The ports while each acts alone.
    pub responses: Vec<Vec<PortState>>,
    pub budget: Budget,
    /// About the points of a map that take as long as solving its currents.
    pub effort: u64,
    warnings: Vec<Warning>,
}

/// The first of some warnings of one kind.
struct Warning {
    kind: &'static str,
    text: String,
    count: usize,
}

pub fn within_limit(count: f64) -> Result<()> {
    if count <= limits::SOURCES as f64 {
        return Ok(());
    }
    let count = if count < 1e15 { count.to_string() } else { format!("{count:.1e}") };
    Err(Error::input(format!("the scene would have {count} or more sources, but the limit is {}", limits::SOURCES))
        .help("use fewer elements or rows"))
}

/// The `accurate_from` key, or else `default`.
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
    pub fn new(medium: Medium, ground: Ground, depth: Depth, expected: usize) -> Self {
        Self {
            medium,
            wave_scale: std::f64::consts::TAU / medium.wavenumber().norm(),
            ground,
            depth,
            count: 0.0,
            dipoles: Vec::with_capacity(if depth != Depth::Check { expected * ground.copies() } else { 0 }),
            largest_element: 0.0,
            loops: Loops::default(),
            wires: Vec::new(),
            wire_length: 0.0,
            reference_current: None,
            port_count: 0,
            ports: Vec::new(),
            is_fed_remotely: false,
            responses: Vec::new(),
            budget: Budget::default(),
            effort: 0,
            warnings: Vec::new(),
        }
    }

    /// Counts sources before they are added, and fails if they would pass the limit.
    pub fn make_room(&mut self, count: f64) -> Result<()> {
        self.count += count;
        within_limit(self.count)
    }

    /// A loop has a `diameter` if its area is known.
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
        self.make_room(currents.len() as f64)?;
        self.wire_length += length;
        let waves = currents[0].1.wavenumber.norm() / std::f64::consts::TAU;
        let wavelengths = self.wire_length * waves.max(self.wave_scale.recip());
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

    /// The sources so far.
    pub fn model(&self) -> Result<Model> {
        Model::with_wires(self.medium, self.dipoles.clone(), self.wires.clone())?.above(self.ground)
    }

    fn check_position(&self, position: Real3) -> Result<()> {
        if !position.iter().all(|x| x.abs() < Axis::REACH) {
            return Err(Error::input(format!("the source at {position:?} m is not within ±{:e} m", Axis::REACH))
                .help("check its numbers and their units"));
        }
        if self.ground.contains(position[2]) {
            return Err(Error::input(format!(
                "the source reaches z = {:?} m, below the ground, which fills z < 0",
                position[2]
            ))
            .help("raise it to z >= 0, or set ground = \"none\""));
        }
        Ok(())
    }

    /// Of the warnings of one `kind` only the first is spelt out, and the rest are counted.
    pub fn warn(&mut self, kind: &'static str, text: impl FnOnce() -> String) {
        match self.warnings.iter_mut().find(|warning| warning.kind == kind) {
            Some(warning) => warning.count += 1,
            None => self.warnings.push(Warning { kind, text: text(), count: 1 }),
        }
    }

    /// A warning that is always spelt out.
    pub fn pass_on(&mut self, text: String) {
        self.warnings.push(Warning { kind: "", text, count: 1 });
    }

    pub fn warnings(&self) -> Vec<crate::message::Warning> {
        let spelt = |Warning { text, count, .. }: &Warning| {
            if *count > 1 { format!("{text} (and {} more like it)", count - 1) } else { text.clone() }
        };
        self.warnings.iter().map(spelt).map(Into::into).collect()
    }
}
