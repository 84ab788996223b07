//! Currents on thin wires, by the method of moments.
//!
//! `nec2` has NEC-2's formulation: its basis functions, its kernel and its matrix. The other modules hold what another
//! formulation would share. They divide conductors into segments, check the thin-wire rules, and supply incident
//! fields, loads, ports and networks.

mod box_tree;
mod circuit;
pub mod conductors;
mod incident;
mod remote;
mod rules;

pub mod nec2;

pub use remote::are_negligible;
pub use rules::LONGEST_SEGMENT;

use super::assembly::{Assembly, Depth};
use super::budget::PowerBudget;
use super::mesh::WireMesh;
use crate::antenna::structure::{Structure, check_memory};
use crate::control::Watch;
use crate::fault::Fault;
use crate::message::{Error, Place, Result, Warning, WarningKind};
use crate::physics::vector::dot;
use crate::physics::{Ground, Model};
use crate::solve::Solved;
use num_complex::Complex64;

/// A larger relative residual gets a warning.
const DOUBTFUL_RESIDUAL: f64 = 1e-5;
/// With a larger relative residual the currents are refused.
const REFUSED_RESIDUAL: f64 = 1e-2;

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

/// Solves a structure, and adds its wires, ports and power. Messages about the whole structure point at `place`.
pub fn add(
    structure: &Structure,
    coupling: Coupling,
    accurate_from: Option<f64>,
    place: &Place,
    assembly: &mut Assembly,
    watch: Watch<'_>,
) -> Result<()> {
    let (medium, ground, count) = (assembly.medium, assembly.ground, structure.wires.segments.len());
    check_memory(count as f64)?;
    let mesh = WireMesh::joined(
        &structure.wires.segments,
        (ground != Ground::None).then_some(!structure.leaves_ground_ends_free),
    );
    let terminations = remote::terminations(structure, &mesh);
    rules::check(structure, &mesh, &terminations, assembly)?;
    assembly.effort += nec2::cost(count, ground);
    assembly.port_count += structure.drives.len();
    if assembly.depth == Depth::Check {
        return assembly.count_sources(terminations.iter().filter(|&&is_termination| !is_termination).count() as f64);
    }

    if Fault::injected() == Some(Fault::LoudSolve) {
        eprintln!("solving currents");
    }
    let structure = &remote::with_current_sources(structure, &terminations);
    let prescribed = (coupling == Coupling::Mutual).then(|| assembly.model()).transpose()?;
    let incident_voltages = incident::voltages(structure, prescribed.as_ref(), &mesh, assembly, watch)?;
    let system = nec2::System::new(structure, &mesh, &medium, ground);

    // The first excitation has all sources acting. For a scattering matrix, each port then acts alone.
    let ports = structure.drives.len();
    let alone = |port| Vec::from_iter((0..ports).map(|other| Complex64::from(f64::from(other == port))));
    let mut excitations = vec![Vec::from_iter(structure.drives.iter().map(|drive| drive.value))];
    excitations.extend((0..ports).filter(|_| assembly.depth == Depth::Network).map(alone));
    let rhs = excitations.iter().enumerate().flat_map(|(number, port_values)| {
        system.circuit.rhs(port_values, if number == 0 { &incident_voltages } else { &[] })
    });
    let Solved { solutions, residual } = system.solve(&Vec::from_iter(rhs), watch)?;
    check_residual(residual, place, assembly)?;

    let size = system.circuit.size();
    let mut port_states =
        solutions.chunks(size).zip(&excitations).map(|(unknowns, values)| system.circuit.port_states(unknowns, values));
    let (ports, unknowns) = (port_states.next().unwrap_or_default(), &solutions[..size]);
    assembly.ports.extend(&ports);
    assembly.responses.extend(port_states);
    if assembly.depth != Depth::Dipoles {
        return Ok(());
    }

    let (currents, first_wire) = (system.currents(unknowns), assembly.wires.len());
    let mut runs = mesh.runs(|first, next| dot(mesh.direction(first), mesh.direction(next)) > 1.0 - 1e-10);
    if remote::are_negligible(&terminations, &currents) {
        runs.retain(|run| !terminations[run.start]);
    }
    mesh.add_runs(&runs, &currents, accurate_from, assembly)?;
    let own = || Model::with_wires(medium, Vec::new(), assembly.wires[first_wire..].to_vec())?.above(ground);
    let from_outside = match prescribed {
        Some(prescribed) => incident::delivered_by(prescribed, &assembly.budget, &own()?, watch)?,
        None => Some(incident::absorbed(&incident_voltages, &currents)),
    };
    let delivered = from_outside.map(|power| power + ports.iter().map(|port| port.power()).sum::<f64>());
    let budget = PowerBudget { delivered, lost: system.circuit.dissipated_power(unknowns), place: place.clone() };
    if coupling == Coupling::Ignored {
        budget.warning(&own()?, watch).into_iter().for_each(|warning| assembly.warn(warning));
    }
    assembly.budget.add(budget, coupling != Coupling::Ignored);
    Ok(())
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
