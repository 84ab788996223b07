//! Chooses a structure's formulation and mesh for a band of frequencies, and keeps them for its other frequencies.

use super::galerkin::{self, NearPairs};
use super::incident::Nearby;
use super::rules::{self, Violation};
use super::{nec2, remote, subdivision};
use crate::antenna::structure::{Structure, Wires, check_memory};
use crate::control::Watch;
use crate::currents::mesh::WireMesh;
use crate::message::{Error, Result, Warning};
use crate::parallel::locked;
use crate::physics::vector::span;
use crate::physics::{Formulation, Ground, Medium};
use num_complex::Complex64;
use std::sync::{Arc, Mutex, OnceLock};

/// The process keeps this many recent meshes, so that the frequencies of a band and the frames of a sweep share one.
const RECENT_MESHES: usize = 4;
/// A mesh of more segments or elements than this is not kept. Making it takes little time beside solving it.
const MOST_KEPT_SEGMENTS: usize = 4000;
/// Near pairs that take more bytes than this are not kept with their mesh.
const MOST_KEPT_BYTES: usize = 50 << 20;

/// What a mesh must resolve.
#[derive(Clone, Copy, PartialEq)]
pub struct Resolution {
    pub formulation: Formulation,
    /// The kernel of NEC-2's method, in place of each structure's own choice.
    pub extended_kernel: Option<bool>,
    /// The band's shortest and longest effective wavelength, in m.
    pub wavelengths: [f64; 2],
    /// A real ground's refractive index at the top of the band, with its loss.
    pub ground_index: Option<Complex64>,
    /// How many times the default mesh is refined.
    pub refinements: u32,
}

/// The band that an antenna is solved for, and how finely.
#[derive(Clone, Copy)]
pub struct Meshing {
    /// The lowest and the highest frequency, in Hz.
    pub band: [f64; 2],
    /// How many times the default mesh is refined.
    pub refinements: u32,
}

/// Everything that decides a mesh.
#[derive(PartialEq)]
pub struct MeshInput {
    pub structure: Structure,
    pub nearby: Nearby,
    pub ground: Ground,
    /// Why no wire may lie below the ground's surface, with the remedy.
    pub burial_fault: Option<(&'static str, &'static str)>,
    pub resolution: Resolution,
}

/// All of a solve's preparation that does not depend on the frequency.
pub struct Meshed {
    input: MeshInput,
    /// The structure that is solved, which may have had segments cut.
    pub structure: Structure,
    /// The segments of `structure`, joined.
    pub joined: WireMesh,
    /// Whether each segment of `joined` belongs to a remote termination.
    pub terminations: Vec<bool>,
    pub method: Method,
    /// The rules that the geometry breaks at any frequency.
    pub violations: Vec<Violation>,
    /// Why `auto` took Galerkin's method for a deck.
    pub note: Option<Warning>,
    near_pairs: OnceLock<Arc<NearPairs>>,
}

pub enum Method {
    Nec2(nec2::Limits),
    Galerkin(Box<galerkin::Mesh>),
}

impl Resolution {
    /// How many times shorter the waves are in a real ground, or 1 if they are not shorter.
    pub fn shortening_in_ground(&self) -> Option<f64> {
        self.ground_index.map(|index| index.norm().max(1.0))
    }
}

impl Meshing {
    /// For the band that holds `frequencies`.
    pub fn new(frequencies: &[f64], refinements: u32) -> Self {
        Self { band: span(frequencies.iter().copied()).unwrap_or_default(), refinements }
    }
}

impl PartialEq for Meshed {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other) || self.input == other.input
    }
}

impl Meshed {
    /// A recent mesh for the same `input`, or else a new one.
    pub fn shared(input: MeshInput) -> Result<Arc<Self>> {
        static RECENT: Mutex<Vec<Arc<Meshed>>> = Mutex::new(Vec::new());
        let recent = locked(&RECENT).clone();
        if let Some(found) = recent.into_iter().find(|meshed| meshed.input == input) {
            return Ok(found);
        }
        let meshed = Arc::new(Self::new(input)?);
        let elements = if let Method::Galerkin(mesh) = &meshed.method { mesh.lines.len() } else { 0 };
        if elements.max(meshed.joined.segments.len()).max(meshed.input.nearby.points.len()) <= MOST_KEPT_SEGMENTS {
            let mut recent = locked(&RECENT);
            recent.truncate(RECENT_MESHES - 1);
            recent.insert(0, meshed.clone());
        }
        Ok(meshed)
    }

    fn new(input: MeshInput) -> Result<Self> {
        let (nearby, ground, resolution) = (&input.nearby, input.ground, &input.resolution);
        let Resolution { formulation, wavelengths, refinements, .. } = *resolution;
        let mut structure = match formulation {
            Formulation::Nec2 if refinements > 0 => subdivision::refined(&input.structure, refinements)?,
            _ => input.structure.clone(),
        };
        structure.has_extended_kernel = resolution.extended_kernel.unwrap_or(structure.has_extended_kernel);
        let (mut joined, mut terminations) = join(&mut structure, ground)?;
        let subject = rules::Subject { structure: &structure, mesh: &joined, terminations: &terminations, ground };
        let mut violations = rules::of_ground(&subject, input.burial_fault)?;
        violations.extend(rules::of_geometry(&subject, nearby, wavelengths[0])?);

        let is_free_choice =
            formulation == Formulation::Auto && structure.wires.sections.is_empty() && refinements == 0;
        let may_be_nec2 = formulation == Formulation::Nec2 || is_free_choice;
        let limits = may_be_nec2.then(|| nec2::Limits::new(&subject, nearby, wavelengths[1]));
        let note = limits.as_ref().filter(|_| is_free_choice).and_then(|limits| limits.note(&subject, wavelengths));
        let method = if let Some(limits) = limits.filter(|_| note.is_none()) {
            violations.extend_from_slice(&limits.violations);
            Method::Nec2(limits)
        } else {
            if let Some(narrowed) = subdivision::with_narrow_gaps(&structure, wavelengths[0])? {
                structure = narrowed;
                (joined, terminations) = join(&mut structure, ground)?;
            }
            // If the mesh is too large, the note tells how to get NEC-2's smaller one.
            let mesh = galerkin::Mesh::new(&structure, &joined, &terminations, nearby, resolution);
            Method::Galerkin(mesh.map_err(|error| note.iter().map(Warning::to_string).fold(error, Error::note))?.into())
        };
        Ok(Self { input, structure, joined, terminations, method, violations, note, near_pairs: OnceLock::new() })
    }

    /// The near pairs of this structure's Galerkin `mesh`. They are integrated for the first solve, and not for a check.
    pub fn near_pairs(&self, mesh: &galerkin::Mesh, watch: Watch<'_>) -> Result<Arc<NearPairs>> {
        if let Some(kept) = self.near_pairs.get() {
            return Ok(kept.clone());
        }
        // No thread waits for another's result, since one that waits for rayon may itself take up a solve of this mesh.
        let near = Arc::new(NearPairs::new(&mesh.lines, self.input.ground != Ground::None, watch)?);
        if near.bytes() <= MOST_KEPT_BYTES {
            self.near_pairs.get_or_init(|| near.clone());
        }
        Ok(near)
    }

    /// The rules that are broken at the frequency of one `medium`, beside [`Self::violations`].
    pub fn violations_at(&self, medium: &Medium) -> Result<Vec<Violation>> {
        let below = self.input.ground.medium(medium.frequency()).unwrap_or(*medium);
        let wavelengths @ [wavelength, _] = [medium, &below].map(Medium::effective_wavelength);
        let (structure, ground, terminations) = (&self.structure, self.input.ground, &self.terminations);
        let subject = rules::Subject { structure, mesh: &self.joined, terminations, ground };
        match &self.method {
            Method::Nec2(limits) => {
                let mut violations = rules::of_sizes(&subject, wavelengths)?;
                violations.extend(limits.at_wavelengths(&subject, [wavelength; 2]));
                Ok(violations)
            }
            Method::Galerkin(mesh) => {
                let elements = rules::Subject { mesh: &mesh.elements, terminations: &mesh.terminations, ..subject };
                let mut violations = rules::of_sizes(&elements, wavelengths)?;
                violations.extend(rules::of_given_segments(&subject, wavelengths));
                Ok(violations)
            }
        }
    }
}

/// The structure's segments joined, and whether each belongs to a remote termination. Segments that pass through a real
/// ground's surface are first cut there.
pub fn join(structure: &mut Structure, ground: Ground) -> Result<(WireMesh, Vec<bool>)> {
    check_memory(structure.wires.segments.len() as f64)?;
    let (Wires { segments, sections, .. }, joins) = (&*structure.wires, |segment: &_| structure.joins_ground(segment));
    let joined = WireMesh::joined(segments, sections, (ground != Ground::None).then_some(&joins));
    let terminations = remote::terminations(structure, &joined);
    match ground.is_real().then(|| subdivision::cut_at_surface(structure, &terminations)).flatten() {
        None => Ok((joined, terminations)),
        Some(cut) => {
            *structure = cut;
            join(structure, ground)
        }
    }
}
