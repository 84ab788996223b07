//! Fields that fall on the wires from outside, and the power that they deliver.

use crate::antenna::structure::{Incident, Structure};
use crate::control::Watch;
use crate::currents::assembly::Assembly;
use crate::currents::mesh::Mesh;
use crate::message::{Error, Result};
use crate::parallel::with_threads;
use crate::physics::ground::Integrals;
use crate::physics::radiation::delivered_power;
use crate::physics::vector::{Complex3, dot, project};
use crate::physics::{Current, Dipole, Fields, Ground, Kind, Model};
use num_complex::Complex64;
use rayon::prelude::*;

/// The voltage along each segment, from the structure's own incident field and from `prescribed` sources.
pub fn voltages(
    structure: &Structure,
    prescribed: Option<&Model>,
    mesh: &Mesh,
    assembly: &Assembly,
    watch: Watch<'_>,
) -> Result<Vec<Complex64>> {
    if structure.incident.is_none() && prescribed.is_none() {
        return Ok(Vec::new());
    }
    let (medium, ground, half_space) =
        (assembly.medium, assembly.ground, assembly.ground.half_space(&assembly.medium)?);
    let lamp = match structure.incident {
        Some(Incident::Dipole(dipole)) => Some(Model::new(medium, vec![dipole])?.above(ground)?),
        _ => None,
    };
    let voltage = |segment: usize| {
        watch.step(0)?;
        let (rod, direction) = (mesh.rods[segment], mesh.direction(segment));
        let mut field = Complex64::ZERO;
        for model in prescribed.into_iter().chain(&lamp) {
            field += project(model.reference(rod.centre(), Integrals::Tabulated)?.fields.e, direction);
        }
        if let Some(Incident::Wave { from: from @ [u, v, w], field: incident @ [x, y, z] }) = structure.incident {
            let phase = |from| (Complex64::I * medium.wavenumber() * dot(from, rod.centre())).exp();
            field += project(incident, direction) * phase(from);
            if ground != Ground::None {
                let reflected = half_space.map_or([-x, -y, z], |real| real.reflected([-x, -y, z], [-u, -v, w]));
                field += project(reflected, direction) * phase([u, v, -w]);
            }
        }
        let name = &structure.wires.names[rod.wire];
        let on_it = || {
            Error::input(format!("a source with a given current lies on {}", name.words))
                .help("move it off the wire; a [[port]] drives a conductor from within")
                .at(name.place.clone())
        };
        Some(field * rod.length()).filter(|voltage| voltage.is_finite()).ok_or_else(on_it)
    };
    with_threads(|| (0..mesh.rods.len()).into_par_iter().map(voltage).collect::<Vec<_>>().into_iter().collect())
}

/// What the wires take from a field that puts these `voltages` along them, in W.
pub fn absorbed(voltages: &[Complex64], currents: &[(f64, Current)]) -> f64 {
    let power =
        |(voltage, (length, current)): (&Complex64, &(f64, Current))| (voltage * current.at(0.5 * length)[0].conj()).re;
    0.5 * voltages.iter().zip(currents).map(power).sum::<f64>()
}

/// What `prescribed` sources deliver, in W: what they would alone, and their work against the field of `solved` wires.
/// In a lossy medium a point source takes unbounded power.
pub fn delivered_by(mut prescribed: Model, solved: &Model, watch: Watch<'_>) -> Result<Option<f64>> {
    let medium = *solved.medium();
    let Some(alone) = (!medium.is_lossy()).then(|| delivered_power(&prescribed, watch).ok()?.ok()).flatten() else {
        return watch.check().map(|()| None);
    };
    for wire in &mut prescribed.filaments {
        let ends = solved.wires().iter().flat_map(|other| other.ends);
        let gaps = ends
            .map(|end| wire.distance(end))
            .chain(solved.wires().iter().flat_map(|other| wire.ends.map(|end| other.distance(end))));
        wire.accurate_from = gaps.fold(medium.wavelength() / 50.0, f64::min).max(wire.length / 1e3);
    }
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
