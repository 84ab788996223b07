//! Incident fields on the wires, from a plane wave or from prescribed sources, and the power that they deliver.

use super::box_tree::{BoxTree, closest_approach};
use crate::antenna::structure::{IncidentField, Segment, Structure, WireName};
use crate::control::Watch;
use crate::currents::assembly::Assembly;
use crate::currents::budget::PowerBudget;
use crate::currents::mesh::{WireMesh, bounds};
use crate::message::{Error, Result};
use crate::parallel::with_threads;
use crate::physics::ground::Integrals;
use crate::physics::radiation::delivered_power;
use crate::physics::vector::{Complex3, Real3, distance, nearest, project};
use crate::physics::{BackgroundField, Dipole, Fields, Ground, IncidentWave, Kind, Model};
use num_complex::Complex64;
use rayon::prelude::*;

/// A source further from a structure than this many times its size does not affect its mesh.
const NEARBY_SIZES: f64 = 2.0;

/// Where the sources with given currents are, whose fields a mesh must resolve.
#[derive(PartialEq)]
pub struct Nearby {
    /// The point sources.
    pub points: Vec<Real3>,
    /// The wires.
    pub lines: Vec<[Real3; 2]>,
}

impl Nearby {
    /// The structure's own incident dipole, and the sources of `prescribed`.
    pub fn new(structure: &Structure, prescribed: Option<&Assembly>) -> Self {
        let own = if let Some(IncidentField::Dipole(dipole)) = &structure.incident { Some(dipole) } else { None };
        let lines = Vec::from_iter(prescribed.iter().flat_map(|assembly| &assembly.wires).map(|wire| wire.ends));
        let dipoles = prescribed.iter().flat_map(|assembly| &assembly.dipoles).chain(own).map(|dipole| dipole.position);
        let [low, high] = bounds(structure.wires.segments.iter().flat_map(|segment| segment.ends));
        let reach = NEARBY_SIZES * distance(low, high);
        let is_near = |point: &Real3| (0..3).all(|i| (low[i] - reach..=high[i] + reach).contains(&point[i]));
        Self { points: dipoles.filter(is_near).collect(), lines }
    }

    /// The point sources alone.
    pub fn without_wires(&self) -> Self {
        Self { points: self.points.clone(), lines: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.points.is_empty() && self.lines.is_empty()
    }

    /// Each segment of `mesh` that has a source within its `reach`, with the distance of that source in m. The
    /// nearest come first.
    pub fn gaps(&self, mesh: &WireMesh, reach: impl Fn(&Segment) -> f64) -> Vec<(usize, f64)> {
        let points = BoxTree::new(self.points.iter().map(|&point| [point; 2]));
        let lines = BoxTree::new(self.lines.iter().copied());
        let gap = |segment: &Segment| {
            let (ends, reach) = (segment.ends, reach(segment));
            let to_points = points.near(ends, reach).into_iter().map(|index| nearest(self.points[index], ends).1);
            let to_lines = lines.near(ends, reach).into_iter().map(|index| closest_approach(self.lines[index], ends).1);
            to_points.chain(to_lines).filter(|&gap| gap < reach).reduce(f64::min)
        };
        let segments = mesh.segments.iter().enumerate().filter(|_| !self.is_empty());
        let mut gaps = Vec::from_iter(segments.filter_map(|(index, segment)| Some((index, gap(segment)?))));
        gaps.sort_by(|a, b| a.1.total_cmp(&b.1));
        gaps
    }
}

/// The field of plane waves, of a structure's own incident dipole, and of prescribed sources.
pub struct Incident<'a> {
    structure: &'a Structure,
    prescribed: Option<&'a Model>,
    dipole: Option<Model>,
    waves: BackgroundField,
    ground: Ground,
}

/// The incident E along a wire, in V/m.
#[derive(Default)]
pub struct Tangential {
    pub total: Complex64,
    /// `total` without the gradient of the sources' scalar potential, where that is defined.
    pub induced: Complex64,
}

impl<'a> Incident<'a> {
    /// None if there is no incident field.
    pub fn new(
        structure: &'a Structure,
        waves: &[IncidentWave],
        prescribed: Option<&'a Model>,
        assembly: &Assembly,
    ) -> Result<Option<Self>> {
        let (medium, ground) = (assembly.medium, assembly.terrain.under_currents());
        let dipole = match structure.incident {
            Some(IncidentField::Dipole(dipole)) => Some(Model::new(medium, vec![dipole])?.above(ground)?),
            _ if prescribed.is_none() && waves.is_empty() => return Ok(None),
            _ => None,
        };
        // The ground that reflects the far field also reflects a wave, so that reception and gain are reciprocal.
        let waves = BackgroundField::new(waves, &medium, assembly.terrain.ground)?;
        Ok(Some(Self { structure, prescribed, dipole, waves, ground }))
    }

    /// Calls `test` for each segment of `mesh`, with its index and a function that gives the field at a point on it.
    pub fn on_each_segment<T: Send>(
        &self,
        mesh: &WireMesh,
        watch: Watch<'_>,
        test: impl Fn(usize, &dyn Fn(Real3) -> Result<Tangential>) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let of_segment = |index: usize| {
            let lies_on_wire = || lies_on(&self.structure.wires.names[mesh.segments[index].wire]);
            watch.step(0)?;
            test(index, &|point| {
                Some(self.at(point, mesh.direction(index))?)
                    .filter(|field| field.total.is_finite())
                    .ok_or_else(lies_on_wire)
            })
        };
        with_threads(|| {
            (0..mesh.segments.len()).into_par_iter().map(of_segment).collect::<Vec<_>>().into_iter().collect()
        })
    }

    fn at(&self, point: Real3, direction: Real3) -> Result<Tangential> {
        let mut field = Tangential::default();
        let mut add = |total: Complex64, induced: Complex64| {
            (field.total, field.induced) = (field.total + total, field.induced + induced);
        };
        for model in self.prescribed.into_iter().chain(&self.dipole) {
            let Fields { e, omega_a, .. } = model.reference(point, Integrals::Tabulated)?.fields;
            let (total, induced) = (project(e, direction), -Complex64::I * project(omega_a, direction));
            add(total, if self.ground.is_real() { total } else { induced });
        }
        let of_waves = project(self.waves.at(point).e, direction);
        add(of_waves, of_waves);
        Ok(field)
    }
}

/// The error for a source on a wire's axis, where its field has no bound.
pub fn lies_on(wire: &WireName) -> Error {
    Error::input(format!("a source with a given current lies on {}", wire.label))
        .help("move it off the wire; a [[port]] drives a conductor from within")
        .at(wire.place.clone())
}

/// The power in W that the wires take from an incident field, whose `voltages` act on these `currents`.
pub fn absorbed(voltages: &[Complex64], currents: &[Complex64]) -> f64 {
    0.5 * voltages.iter().zip(currents).map(|(voltage, current)| (voltage * current.conj()).re).sum::<f64>()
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
