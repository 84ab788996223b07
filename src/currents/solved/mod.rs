//! Currents on thin wires, by the method of moments.
//!
//! `galerkin` and `nec2` are the two formulations, each with its basis functions and its matrix. The other modules hold
//! what they share. Those turn conductors into segments, choose the formulation, check the thin-wire rules, and supply
//! incident fields, loads, ports and networks.

mod box_tree;
mod circuit;
pub mod conductors;
mod cycles;
mod incident;
mod meshing;
mod remote;
mod rules;
mod subdivision;
mod system;

mod galerkin;
pub mod nec2;

pub use box_tree::{BoxTree, closest_approach};
pub use meshing::{Meshing, Resolution};
pub use remote::are_negligible;
pub use rules::LONGEST_SEGMENT;

use super::assembly::{Assembly, Depth};
use super::budget::PowerBudget;
use super::mesh::WireMesh;
use super::segments::Wiring;
use super::split_source;
use crate::antenna::structure::{IncidentField, Segment, Structure};
use crate::control::Watch;
use crate::message::{Error, Feature, Place, Remedy, Result, Warning, WarningKind};
use crate::physics::vector::dot;
use crate::physics::{Formulation, Ground, IncidentWave, Model};
use crate::solve::Solved;
use incident::{Incident, Nearby};
use meshing::{MeshInput, Meshed, Method};
use num_complex::Complex64;
use std::sync::Arc;
use system::System;

/// A larger relative residual gets a warning.
const DOUBTFUL_RESIDUAL: f64 = 1e-5;
/// With a larger relative residual the currents are refused.
const REFUSED_RESIDUAL: f64 = 1e-2;
/// Within this many radii of a real ground, a tube and the filament that stands for it lose different powers.
const LOW_IN_RADII: f64 = 4.0;

/// How a structure is coupled to the antenna's other sources.
#[derive(Clone, Copy, PartialEq)]
pub enum Coupling {
    /// There are no other sources.
    Alone,
    /// The other sources' fields are added to its own, but induce no current in it.
    Ignored,
    /// The sources in the assembly induce currents in it, and do work against its field. Their own currents stay fixed.
    Mutual,
}

/// A structure to be solved.
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub structure: &'a Structure,
    pub coupling: Coupling,
    pub accurate_from: Option<f64>,
    /// Where messages about the whole structure point.
    pub place: &'a Place,
}

/// Solves a structure, and adds its wires, ports and power.
pub fn add(problem: Problem<'_>, assembly: &mut Assembly, watch: Watch<'_>) -> Result<()> {
    let (medium, terrain, resolution) = (assembly.medium, assembly.terrain, assembly.resolution);
    // A radial screen is perfect at its centre. Only NEC-2's method follows it further out.
    let ground = if terrain.screens_currents() { Ground::Perfect } else { terrain.under_currents() };
    let nearby = Nearby::new(problem.structure, Some(&*assembly).filter(|_| problem.coupling == Coupling::Mutual));
    // A deck's wave is taken out of its structure, so that all directions share one mesh and one matrix.
    let (mut structure, mut waves) = (problem.structure.clone(), assembly.waves.clone());
    if let Some(IncidentField::Wave(wave)) = structure.incident {
        waves.push(wave);
        structure.incident = None;
    }
    let meshed =
        Meshed::shared(MeshInput { structure, nearby, ground, burial_fault: assembly.burial_fault, resolution })?;
    let structure = &meshed.structure;
    let at_frequency = meshed.violations_at(&medium)?;
    meshed.note.iter().for_each(|note| assembly.warn(note.clone()));
    meshed.violations.iter().chain(&at_frequency).for_each(|violation| violation.warn(assembly));

    let (formulation, terminations, cost) = match &meshed.method {
        Method::Nec2(_) => (Formulation::Nec2, &meshed.terminations, nec2::cost(meshed.joined.segments.len(), ground)),
        Method::Galerkin(mesh) => {
            (Formulation::Galerkin, &mesh.terminations, galerkin::cost(mesh.basis.count(), ground))
        }
    };
    assembly.effort += cost;
    assembly.structures.push(Structure { incident: problem.structure.incident, ..structure.clone() });
    assembly.port_count += structure.drives.len();
    assembly.formulation =
        assembly.formulation.filter(|&earlier| earlier == Formulation::Galerkin).or(Some(formulation));
    if assembly.depth == Depth::Check {
        return assembly.count_sources(terminations.iter().filter(|&&is_termination| !is_termination).count() as f64);
    }

    let structure = &remote::with_current_sources(structure, &meshed.terminations).with_receivers();
    let problem = Problem { structure, ..problem };
    if let Method::Galerkin(mesh) = &meshed.method {
        let near = meshed.near_pairs(mesh, watch)?;
        let system = galerkin::Galerkin::new(structure, &meshed.joined, (mesh, &near), &medium, ground);
        let is_low = |segment: &Segment| segment.centre()[2].abs() < LOW_IN_RADII * segment.radius;
        let remedy = match ground.is_real() && meshed.joined.segments.iter().any(is_low) {
            true => Remedy::from(
                "move the wires that lie within a few radii of the ground's surface, where their loss is uncertain",
            ),
            false => Remedy::from("look for wires within each other, and try finer meshes with ") + Feature::Converge,
        };
        return solve(problem, &waves, &system, (&meshed, terminations), remedy, assembly, watch);
    }
    let system = nec2::Nec2::new(structure, &meshed.joined, &medium, terrain)?;
    let remedy = nec2::imbalance_remedy(structure, meshed.violations.iter().chain(&at_frequency));
    solve(problem, &waves, &system, (&meshed, terminations), remedy.into(), assembly, watch)
}

/// `waves` fall on the structure, `terminations` says which of the system's segments are remote, and `remedy` what
/// to do if the power does not balance.
fn solve(
    Problem { structure, coupling, accurate_from, place }: Problem<'_>,
    waves: &[IncidentWave],
    system: &impl System,
    (meshed, terminations): (&Arc<Meshed>, &[bool]),
    remedy: Remedy,
    assembly: &mut Assembly,
    watch: Watch<'_>,
) -> Result<()> {
    let (medium, terrain, circuit, mesh) = (assembly.medium, assembly.terrain, system.circuit(), system.mesh());
    let ground = terrain.under_currents();
    let prescribed = (coupling == Coupling::Mutual).then(|| assembly.model()?.above(ground)).transpose()?;
    let incident = Incident::new(structure, waves, prescribed.as_ref(), assembly)?;
    let incident_voltages = incident.map_or(Ok(Vec::new()), |incident| system.incident_voltages(&incident, watch))?;

    // The first excitation has all sources acting. For a scattering matrix, each port then acts alone.
    let ports = structure.drives.len();
    let alone = |port| Vec::from_iter((0..ports).map(|other| Complex64::from(f64::from(other == port))));
    let mut excitations = vec![Vec::from_iter(structure.drives.iter().map(|drive| drive.value))];
    excitations.extend((0..ports).filter(|_| assembly.depth == Depth::Network).map(alone));
    let rhs = excitations
        .iter()
        .enumerate()
        .flat_map(|(number, port_values)| circuit.rhs(port_values, if number == 0 { &incident_voltages } else { &[] }));
    let (rhs, size) = (Vec::from_iter(rhs), circuit.size());
    let Solved { solutions, residual } = match &assembly.kept_factors {
        Some(all) => all.with((meshed.clone(), medium, terrain), size, |kept| system.solve(&rhs, kept, watch)),
        None => system.solve(&rhs, None, watch),
    }?;
    check_residual(residual, place, assembly)?;

    let mut port_states =
        solutions.chunks(size).zip(&excitations).map(|(unknowns, values)| circuit.port_states(unknowns, values));
    let (mut ports, unknowns) = (port_states.next().unwrap_or_default(), &solutions[..size]);
    split_source::add_sums(&structure.drives, &meshed.joined, &mut ports);
    assembly.ports.extend(&ports);
    assembly.responses.extend(port_states);
    assembly.loads.extend(circuit.load_states(unknowns));
    assembly.unknowns += size;
    mark_circuits(structure, &meshed.joined, &mut assembly.wiring);

    let (currents, first_wire) = (system.currents(unknowns), assembly.wires.len());
    let mut runs = mesh.runs(|first, next| dot(mesh.direction(first), mesh.direction(next)) > 1.0 - 1e-10);
    if remote::are_negligible(terminations, &currents) {
        runs.retain(|run| !terminations[run.start]);
    }
    mesh.add_runs(&runs, &currents, accurate_from, assembly)?;
    let own = || Model::with_wires(medium, Vec::new(), assembly.wires[first_wire..].to_vec());
    let from_outside = match prescribed {
        // A wave also does work on the prescribed currents, which is not worked out.
        Some(_) if !waves.is_empty() => None,
        Some(prescribed) => incident::delivered_by(prescribed, &assembly.budget, &own()?.above(ground)?, watch)?,
        None if incident_voltages.is_empty() => Some(0.0),
        None => Some(incident::absorbed(&incident_voltages, &system.tested_currents(unknowns))),
    };
    let delivered = from_outside.map(|power| power + ports.iter().map(|port| port.power()).sum::<f64>());
    let budget =
        PowerBudget { delivered, lost: circuit.dissipated_power(unknowns), place: place.clone(), remedy: Some(remedy) };
    if coupling == Coupling::Ignored {
        budget.warning(&own()?.above(terrain)?, watch).into_iter().for_each(|warning| assembly.warn(warning));
    }
    assembly.budget.add(budget, coupling != Coupling::Ignored);
    Ok(())
}

/// Records where the ports, the lumped loads and the networks of `structure` are, among its `joined` segments.
fn mark_circuits(structure: &Structure, joined: &WireMesh, wiring: &mut Wiring) {
    wiring.ports.extend(structure.drives.iter().map(|drive| joined.gap_centre(&drive.gap_segments)));
    let in_series =
        structure.series_loads().map(|parts| parts.iter().map(|&(segment, share, _)| (segment, share)).collect());
    wiring.loads.extend(in_series.map(|gap| joined.gap_centre(&gap)));
    for network in structure.networks.iter() {
        let ends = network.gaps.each_ref().map(|gap| joined.gap_centre(gap));
        match network.load {
            Some(_) => wiring.loads.push(ends[0]),
            None => wiring.networks.push(ends),
        }
    }
}

fn check_residual(residual: f64, place: &Place, assembly: &mut Assembly) -> Result<()> {
    let remedy = "look for segments under a millionth of a wavelength, wires within each other, or extreme loads";
    if residual > REFUSED_RESIDUAL {
        let cause = match residual.is_finite() {
            true => format!("the currents cannot be solved: they miss their equations by {residual:.1e} of the drive"),
            false => "the currents cannot be solved: their equations are singular".into(),
        };
        return Err(Error::input(cause).help(remedy));
    }
    if residual > DOUBTFUL_RESIDUAL {
        let cause = format!("the currents miss their equations by {residual:.0e} of the drive");
        assembly.warn(Warning::new(WarningKind::Accuracy, cause).at(place.clone()).help(remedy));
    }
    Ok(())
}
