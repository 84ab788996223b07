//! Chooses a structure's formulation and mesh for a band of frequencies, and keeps them while the band is solved.

use super::galerkin::{self, NearPairs};
use super::incident::Nearby;
use super::rules::{self, Violation};
use super::{nec2, remote};
use crate::antenna::structure::{Structure, check_memory};
use crate::control::Watch;
use crate::currents::assembly::{Assembly, Depth};
use crate::currents::mesh::WireMesh;
use crate::message::{Result, Warning};
use crate::parallel::locked;
use crate::physics::{Formulation, Ground};
use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

/// How many meshed structures are kept. An antenna has one for each deck, or a new one at each frequency if NEC-2's
/// method divides its conductors.
const KEPT_STRUCTURES: usize = 4;

/// What a mesh must resolve.
#[derive(Clone, Copy, PartialEq)]
pub struct Resolution {
    pub formulation: Formulation,
    /// The band's shortest and longest effective wavelength, in m.
    pub wavelengths: [f64; 2],
    /// The size of a real ground's refractive index at the top of the band.
    pub ground_index: Option<f64>,
    /// How many times the default mesh is refined.
    pub refinements: u32,
}

/// The band that an antenna is solved for, with the structures that have been meshed for it so far.
pub struct Meshing {
    /// The lowest and the highest frequency, in Hz.
    pub band: [f64; 2],
    pub refinements: u32,
    kept: Mutex<VecDeque<Arc<Meshed>>>,
}

/// All of a solve's preparation that does not depend on the frequency.
pub struct Meshed {
    key: (Structure, Ground, Resolution),
    /// The structure's own segments, joined.
    pub joined: WireMesh,
    /// Whether each of those segments belongs to a remote termination.
    pub terminations: Vec<bool>,
    pub method: Method,
    /// The rules that the geometry breaks at any frequency.
    pub violations: Vec<Violation>,
    /// Why `auto` took Galerkin's method for a deck.
    pub note: Option<Warning>,
}

pub enum Method {
    Nec2(nec2::Limits),
    /// The near pairs are integrated only for a solve, and not for a check.
    Galerkin(Box<galerkin::Mesh>, Option<NearPairs>),
}

impl Meshing {
    /// For the band that holds `frequencies`, with the default mesh refined this many times.
    pub fn new(frequencies: &[f64], refinements: u32) -> Self {
        let band = frequencies.iter().fold([f64::INFINITY, 0.0], |[low, high], &one| [low.min(one), high.max(one)]);
        Self { band, refinements, kept: Mutex::default() }
    }

    /// The meshed `structure`, made now or at an earlier frequency. `nearby` is called only if it is made now.
    pub fn meshed(
        &self,
        structure: &Structure,
        nearby: impl FnOnce() -> Nearby,
        assembly: &Assembly,
        watch: Watch<'_>,
    ) -> Result<Arc<Meshed>> {
        let key = (structure.clone(), assembly.ground, assembly.resolution);
        if let Some(found) = locked(&self.kept).iter().find(|meshed| meshed.key == key) {
            return Ok(found.clone());
        }
        // The lock is not held meanwhile, since a thread that waits for rayon may take up a task that wants it.
        let meshed = Arc::new(Meshed::new(key, &nearby(), assembly.depth, watch)?);
        let mut kept = locked(&self.kept);
        kept.truncate(KEPT_STRUCTURES - 1);
        kept.push_front(meshed.clone());
        Ok(meshed)
    }
}

impl Meshed {
    fn new(key: (Structure, Ground, Resolution), nearby: &Nearby, depth: Depth, watch: Watch<'_>) -> Result<Self> {
        let (structure, ground, resolution) = (&key.0, key.1, &key.2);
        check_memory(structure.wires.segments.len() as f64)?;
        let joins_ground = (ground != Ground::None).then_some(!structure.leaves_ground_ends_free);
        let joined = WireMesh::joined(&structure.wires.segments, &structure.wires.sections, joins_ground);
        let terminations = remote::terminations(structure, &joined);
        let subject = rules::Subject { structure, mesh: &joined, terminations: &terminations, ground };
        let mut violations = rules::of_geometry(&subject, nearby)?;

        let is_auto = resolution.formulation == Formulation::Auto;
        let may_be_nec2 = resolution.formulation == Formulation::Nec2
            || (is_auto && structure.wires.sections.is_empty() && resolution.refinements == 0);
        let limits = may_be_nec2.then(|| nec2::Limits::new(&subject, nearby, resolution.wavelengths[1]));
        let note = limits.as_ref().filter(|_| is_auto).and_then(|limits| limits.note(&subject, resolution.wavelengths));
        let method = match limits.filter(|_| note.is_none()) {
            Some(limits) => {
                violations.extend_from_slice(&limits.violations);
                Method::Nec2(limits)
            }
            None => {
                let mesh = galerkin::Mesh::new(structure, &joined, &terminations, nearby, resolution)?;
                let near = (depth != Depth::Check).then(|| NearPairs::new(&mesh.lines, ground != Ground::None, watch));
                Method::Galerkin(mesh.into(), near.transpose()?)
            }
        };
        Ok(Self { key, joined, terminations, method, violations, note })
    }

    /// The rules that are broken at one `wavelength` in m, beside [`Self::violations`].
    pub fn violations_at(&self, wavelength: f64) -> Result<Vec<Violation>> {
        let (structure, ground, terminations) = (&self.key.0, self.key.1, &self.terminations);
        let subject = rules::Subject { structure, mesh: &self.joined, terminations, ground };
        match &self.method {
            Method::Nec2(limits) => {
                let mut violations = rules::of_sizes(&subject, wavelength)?;
                violations.extend(limits.at_wavelengths(&subject, [wavelength; 2]));
                Ok(violations)
            }
            Method::Galerkin(mesh, _) => {
                let subject = rules::Subject { mesh: &mesh.elements, terminations: &mesh.terminations, ..subject };
                let mut violations = rules::of_sizes(&subject, wavelength)?;
                violations.extend(rules::long_segments(
                    &subject,
                    wavelength,
                    "give it more `segments`, or leave that key out",
                ));
                Ok(violations)
            }
        }
    }
}
