//! Incident fields on the wires, from a plane wave or from prescribed sources, and the power that they deliver.

use crate::antenna::structure::{IncidentField, Structure};
use crate::control::Watch;
use crate::currents::assembly::Assembly;
use crate::currents::budget::PowerBudget;
use crate::currents::mesh::WireMesh;
use crate::message::{Error, Result};
use crate::parallel::with_threads;
use crate::physics::ground::Integrals;
use crate::physics::radiation::delivered_power;
use crate::physics::vector::{Complex3, dot, project};
use crate::physics::{Current, Dipole, Fields, Ground, Kind, Model};
use num_complex::Complex64;
use rayon::prelude::*;

/// The incident voltage along each segment: its length times the tangential E at its centre. The field is the
/// structure's own incident field plus that of `prescribed` sources. Empty if there is neither.
pub fn voltages(
    structure: &Structure,
    prescribed: Option<&Model>,
    mesh: &WireMesh,
    assembly: &Assembly,
    watch: Watch<'_>,
) -> Result<Vec<Complex64>> {
    if structure.incident.is_none() && prescribed.is_none() {
        return Ok(Vec::new());
    }
    let (medium, ground, half_space) =
        (assembly.medium, assembly.ground, assembly.ground.half_space(&assembly.medium)?);
    let incident_dipole = match structure.incident {
        Some(IncidentField::Dipole(dipole)) => Some(Model::new(medium, vec![dipole])?.above(ground)?),
        _ => None,
    };
    let voltage = |index: usize| {
        watch.step(0)?;
        let (segment, direction) = (mesh.segments[index], mesh.direction(index));
        let mut field = Complex64::ZERO;
        for model in prescribed.into_iter().chain(&incident_dipole) {
            field += project(model.reference(segment.centre(), Integrals::Tabulated)?.fields.e, direction);
        }
        if let Some(IncidentField::Wave { from: from @ [u, v, w], field: incident @ [x, y, z] }) = structure.incident {
            let phase = |from| (Complex64::I * medium.wavenumber() * dot(from, segment.centre())).exp();
            field += project(incident, direction) * phase(from);
            if ground != Ground::None {
                let reflected = half_space.map_or([-x, -y, z], |real| real.reflected([-x, -y, z], [-u, -v, w]));
                field += project(reflected, direction) * phase([u, v, -w]);
            }
        }
        let name = &structure.wires.names[segment.wire];
        let lies_on_wire = || {
            Error::input(format!("a source with a given current lies on {}", name.label))
                .help("move it off the wire; a [[port]] drives a conductor from within")
                .at(name.place.clone())
        };
        Some(field * segment.length()).filter(|voltage| voltage.is_finite()).ok_or_else(lies_on_wire)
    };
    with_threads(|| (0..mesh.segments.len()).into_par_iter().map(voltage).collect::<Vec<_>>().into_iter().collect())
}

/// The power in W that the wires take from an incident field that puts these `voltages` along them.
pub fn absorbed(voltages: &[Complex64], currents: &[(f64, Current)]) -> f64 {
    let power =
        |(voltage, (length, current)): (&Complex64, &(f64, Current))| (voltage * current.at(0.5 * length)[0].conj()).re;
    0.5 * voltages.iter().zip(currents).map(power).sum::<f64>()
}

/// The power that `prescribed` sources deliver, in W: what they would deliver alone, plus their work against the field
/// of the `solved` wires. None if that is unknown, as in a lossy medium, where a point source takes unbounded power.
///
/// `budget` is that of the prescribed sources. Those from a NEC output have losses, which their ports supply too.
pub fn delivered_by(
    mut prescribed: Model,
    budget: &PowerBudget,
    solved: &Model,
    watch: Watch<'_>,
) -> Result<Option<f64>> {
    let medium = *solved.medium();
    let is_inferred = budget.delivered.is_none() && !medium.is_lossy();
    let carried_away = is_inferred.then(|| delivered_power(&prescribed, watch).ok()?.ok()).flatten();
    let Some(alone) = budget.input(carried_away) else {
        return watch.check().map(|()| None);
    };
    // The work is summed over point dipoles, which must stand for each prescribed wire as near as the solved ones come.
    prescribed.set_accurate_from(|wire| {
        let ends = solved.wires().iter().flat_map(|other| other.ends);
        let gaps = ends
            .map(|end| wire.distance(end))
            .chain(solved.wires().iter().flat_map(|other| wire.ends.map(|end| other.distance(end))));
        gaps.fold(medium.wavelength() / 50.0, f64::min).max(wire.length / 1e3)
    });
    let work = |dipole: &Dipole| {
        let Fields { e, h, .. } = solved.reference(dipole.position, Integrals::Tabulated)?.fields;
        let against = |field: Complex3| (0..3).map(|i| dipole.moment[i] * field[i].conj()).sum::<Complex64>();
        let power = match dipole.kind {
            Kind::Electric => against(e).re,
            Kind::Magnetic => -medium.angular_frequency() * medium.permeability() * against(h).im,
        };
        watch.step(0).map(|()| -0.5 * power)
    };
    let works: Vec<f64> = with_threads(|| prescribed.dipoles().par_iter().map(work).collect())?;
    Ok(Some(alone + works.iter().sum::<f64>()).filter(|power| power.is_finite()))
}
