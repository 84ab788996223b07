//! Currents that are solved: the method of moments, in NEC-2's formulation.

mod basis;
mod kernel;

mod reflections;

mod dense;
mod fill;
mod lu;

pub mod conductors;
mod equations;
mod helpers;
mod outside;
mod rules;
#[cfg(test)]
mod tests;

pub use helpers::are_idle;
pub use rules::LONGEST;

use super::assembly::{Assembly, Depth};
use super::budget::Budget;
use super::mesh::Mesh;
use crate::antenna::structure::{Structure, check_memory};
use crate::control::Watch;
use crate::fault::Fault;
use crate::message::{Error, Place, Result};
use crate::physics::vector::dot;
use crate::physics::{Ground, Model};
use equations::{Equations, row_effort};
use num_complex::Complex64;

/// A residual above the first gets a warning, and above the second the currents are refused.
const RESIDUALS: [f64; 2] = [1e-5, 1e-2];

/// What one structure is solved among.
#[derive(Clone, Copy, PartialEq)]
pub enum Company {
    /// Nothing else.
    None,
    /// Other sources, which it does not feel.
    Ignored,
    /// The sources that are assembled already, which induce currents in it.
    Felt,
}

/// Solves a structure, and adds its wires and ports. `place` stands for all of it.
pub fn add(
    structure: &Structure,
    company: Company,
    accurate_from: Option<f64>,
    place: &Place,
    assembly: &mut Assembly,
    watch: Watch<'_>,
) -> Result<()> {
    let (medium, ground, count) = (assembly.medium, assembly.ground, structure.wires.rods.len());
    check_memory(count as f64)?;
    let mesh = Mesh::joined(&structure.wires.rods, (ground != Ground::None).then_some(!structure.shuns_ground));
    let helpers = helpers::find(structure, &mesh);
    rules::check(structure, &mesh, &helpers, assembly)?;
    assembly.effort += dense::effort(count, row_effort(count, ground));
    assembly.port_count += structure.drives.len();
    if assembly.depth == Depth::Check {
        return assembly.make_room(helpers.iter().filter(|&&is_helper| !is_helper).count() as f64);
    }

    if Fault::injected() == Some(Fault::LoudSolve) {
        eprintln!("solving currents");
    }
    let structure = &helpers::with_current_sources(structure, &helpers);
    let prescribed = (company == Company::Felt).then(|| assembly.model()).transpose()?;
    let along = outside::voltages(structure, prescribed.as_ref(), &mesh, assembly, watch)?;
    let equations = Equations::new(structure, &mesh, &medium);
    let ports = structure.drives.len();
    let alone = |port| Vec::from_iter((0..ports).map(|other| Complex64::from(f64::from(other == port))));
    let mut values = vec![Vec::from_iter(structure.drives.iter().map(|drive| drive.value))];
    values.extend((0..ports).filter(|_| assembly.depth == Depth::Network).map(alone));
    let sides =
        values.iter().enumerate().flat_map(|(n, values)| equations.side(values, if n == 0 { &along } else { &[] }));
    let (unknowns, residual) = equations.solve(&Vec::from_iter(sides), &medium, ground, watch)?;
    check_residual(residual, place, assembly)?;

    let mut states = unknowns
        .chunks(unknowns.len() / values.len())
        .zip(&values)
        .map(|(unknowns, values)| equations.state(unknowns, values));
    let Some(state) = states.next() else { return Ok(()) };
    let ports = state.ports();
    assembly.ports.extend(&ports);
    assembly.responses.extend(states.map(|state| state.ports()));
    if assembly.depth != Depth::Dipoles {
        return Ok(());
    }

    let (currents, first_wire) = (state.currents(), assembly.wires.len());
    let mut runs = mesh.runs(|first, next| dot(mesh.direction(first), mesh.direction(next)) > 1.0 - 1e-10);
    if helpers::are_idle(&helpers, &currents) {
        runs.retain(|run| !helpers[run.start]);
    }
    mesh.add_runs(&runs, &currents, accurate_from, assembly)?;
    let own = || Model::with_wires(medium, Vec::new(), assembly.wires[first_wire..].to_vec())?.above(ground);
    let from_outside = match prescribed {
        Some(prescribed) => outside::delivered_by(prescribed, &own()?, watch)?,
        None => Some(outside::absorbed(&along, &currents)),
    };
    let delivered = from_outside.map(|power| power + ports.iter().map(|port| port.power()).sum::<f64>());
    let budget = Budget { delivered, lost: state.lost(), place: place.clone() };
    if company == Company::Ignored {
        budget.warning(&own()?, watch).into_iter().for_each(|warning| assembly.pass_on(warning));
    }
    assembly.budget.add(budget, company != Company::Ignored);
    Ok(())
}

fn check_residual(residual: f64, place: &Place, assembly: &mut Assembly) -> Result<()> {
    let causes = "look for segments under a millionth of a wavelength, wires within each other, or extreme loads";
    if residual > RESIDUALS[1] {
        let cause = match residual.is_finite() {
            true => format!("the currents cannot be solved: they miss their equations by {residual:.1e} of the drive"),
            false => "the currents cannot be solved: their equations are singular".into(),
        };
        return Err(Error::input(cause).help(causes));
    }
    if residual > RESIDUALS[0] {
        assembly
            .pass_on(format!("{place}: the currents miss their equations by {residual:.0e} of the drive; {causes}"));
    }
    Ok(())
}
