//! The whole linear system: the fields of the segments, with the loads, the ports and the networks.
//!
//! A segment's row says that the voltages along it sum to 0. After the segments' unknowns come the voltages of the
//! gaps that have a network or a current source. Their rows say what flows into them, or what a source holds them at.

use super::basis::{Basis, Form, value};
use super::dense::System;
use super::fill::Fill;
use crate::antenna::structure::{Drive, DriveKind, Structure};
use crate::control::Watch;
use crate::currents::mesh::Mesh;
use crate::message::Result;
use crate::physics::circuit::PortState;
use crate::physics::{Current, Ground, Medium};
use num_complex::Complex64;
use std::collections::BTreeMap;

/// A row that sums currents is multiplied by this many ohms, to weigh about as much as the others.
const OHMS: f64 = 100.0;

/// A gap whose voltage is an unknown.
#[derive(Default)]
struct Gap {
    unknown: usize,
    /// What flows from it into networks.
    networks: Form,
}

pub struct Equations<'a> {
    structure: &'a Structure,
    basis: Basis<'a>,
    /// The load on each segment, in Ω.
    loads: Vec<Complex64>,
    /// By their first segment.
    gaps: BTreeMap<usize, Gap>,
    /// For each port: its voltage if that is an unknown, and its current.
    ports: Vec<(Option<usize>, Form)>,
    /// What each row has besides the fields.
    terms: Vec<Form>,
    /// The segments that lie on others. They take the same current as those, since no field could tell it.
    twins: Vec<usize>,
}

/// One solution of the equations.
pub struct State<'a> {
    equations: &'a Equations<'a>,
    unknowns: &'a [Complex64],
    /// Those of the ports, in V or A.
    values: &'a [Complex64],
}

fn scaled(form: &Form, by: Complex64) -> impl Iterator<Item = (usize, Complex64)> {
    form.iter().map(move |&(unknown, factor)| (unknown, factor * by))
}

impl<'a> Equations<'a> {
    pub fn new(structure: &'a Structure, mesh: &'a Mesh, medium: &Medium) -> Self {
        let (count, mut basis) = (mesh.rods.len(), Basis::new(mesh, medium.wavenumber()));
        let mut gaps = BTreeMap::<usize, Gap>::new();
        for segment in structure.links.iter().flat_map(|link| link.segments) {
            let unknown = count + gaps.len();
            gaps.entry(segment).or_insert(Gap { unknown, ..Gap::default() });
        }
        for link in structure.links.iter() {
            let ([y11, y12, y22], [a, b]) = (link.network.admittances(medium.frequency()), link.segments);
            let [first, second] = [a, b].map(|segment| gaps[&segment].unknown);
            for (segment, terms) in [(a, [(first, y11), (second, y12)]), (b, [(first, y12), (second, y22)])] {
                gaps.entry(segment).or_default().networks.extend(terms);
            }
        }
        let mut terms = vec![Form::new(); count + gaps.len()];
        let voltages = Vec::from_iter(structure.drives.iter().map(|drive| {
            let segment = drive.taps[0].0;
            let shared = gaps.get(&segment).filter(|_| drive.kind != DriveKind::Bicone).map(|gap| gap.unknown);
            let own = (shared.is_none() && drive.kind != DriveKind::Voltage).then_some(terms.len());
            terms.extend(own.map(|_| Form::new()));
            match (drive.kind, own) {
                (DriveKind::Bicone, Some(unknown)) => basis.add_bicone(segment, unknown, medium),
                (_, Some(unknown)) => {
                    drive.taps.iter().for_each(|&(tap, share)| terms[tap].push((unknown, (-share).into())))
                }
                _ => {}
            }
            shared.or(own)
        }));

        for (&segment, gap) in &gaps {
            terms[segment].push((gap.unknown, -Complex64::ONE));
            terms[gap.unknown] =
                scaled(&[basis.at_centre(segment), gap.networks.clone()].concat(), OHMS.into()).collect();
        }
        let ports = Vec::from_iter(structure.drives.iter().zip(voltages).map(|(drive, voltage)| {
            let current = port_current(drive, &basis, &gaps);
            if let Some(unknown) = voltage {
                let is_current = drive.kind == DriveKind::Current;
                terms[unknown] =
                    if is_current { scaled(&current, OHMS.into()).collect() } else { vec![(unknown, Complex64::ONE)] };
            }
            (voltage, current)
        }));

        let loads = loads(structure, mesh, medium);
        for (segment, &load) in loads.iter().enumerate().filter(|(_, load)| **load != Complex64::ZERO) {
            terms[segment].extend(scaled(&basis.at_centre(segment), load));
        }
        let twins = Vec::from_iter(mesh.twins().map(|[twin, first]| {
            let sign = if mesh.joints[twin] == mesh.joints[first] { -OHMS } else { OHMS };
            terms[twin] = vec![(twin, OHMS.into()), (first, sign.into())];
            twin
        }));
        Self { structure, basis, loads, gaps, ports, terms, twins }
    }

    /// The right side for these `values` of the ports, and the voltages that outside fields put `along` the segments.
    pub fn side(&self, values: &[Complex64], along: &[Complex64]) -> Vec<Complex64> {
        let mut side = along.to_vec();
        side.resize(self.terms.len(), Complex64::ZERO);
        self.twins.iter().for_each(|&twin| side[twin] = Complex64::ZERO);
        for ((drive, (voltage, _)), value) in self.structure.drives.iter().zip(&self.ports).zip(values) {
            match *voltage {
                Some(unknown) => side[unknown] = value * if drive.kind == DriveKind::Current { OHMS } else { 1.0 },
                None => drive.taps.iter().for_each(|&(segment, share)| side[segment] += value * share),
            }
        }
        side
    }

    /// The unknowns for each of `sides`, and the worst residual.
    pub fn solve(
        &self,
        sides: &[Complex64],
        medium: &Medium,
        ground: Ground,
        watch: Watch<'_>,
    ) -> Result<(Vec<Complex64>, f64)> {
        let (size, count) = (self.terms.len(), self.loads.len());
        let fill = Fill::new(&self.basis, medium, ground, self.structure.is_extended)?;
        let rows = |first: usize, rows: &mut [Complex64]| {
            let of_segments = (count.saturating_sub(first) * size).min(rows.len());
            fill.rows(first, size, &mut rows[..of_segments])?;
            for (number, row) in (first..).zip(rows.chunks_mut(size)) {
                if self.twins.binary_search(&number).is_ok() {
                    row.fill(Complex64::ZERO);
                }
                self.terms[number].iter().for_each(|&(unknown, factor)| row[unknown] += factor);
            }
            Ok(())
        };
        System { size, rows: &rows, row_effort: row_effort(count, ground), watch }.solve(sides)
    }

    pub fn state(&'a self, unknowns: &'a [Complex64], values: &'a [Complex64]) -> State<'a> {
        State { equations: self, unknowns, values }
    }
}

/// What one row takes, in points of a map.
pub fn row_effort(segments: usize, ground: Ground) -> u64 {
    (segments * if ground.is_real() { 12 } else { ground.copies() }) as u64
}

fn port_current(drive: &Drive, basis: &Basis<'_>, gaps: &BTreeMap<usize, Gap>) -> Form {
    if drive.kind == DriveKind::Bicone {
        return basis.at_start(drive.taps[0].0);
    }
    let mut current = gaps.get(&drive.taps[0].0).map_or(Form::new(), |gap| gap.networks.clone());
    drive.taps.iter().for_each(|&(segment, share)| current.extend(scaled(&basis.at_centre(segment), share.into())));
    current
}

fn loads(structure: &Structure, mesh: &Mesh, medium: &Medium) -> Vec<Complex64> {
    let mut loads = vec![Complex64::ZERO; mesh.rods.len()];
    for load in structure.loads.iter() {
        // The skin effect takes long, and most segments are as the one before.
        let mut last = (0.0, 0.0, Complex64::ZERO);
        for segment in load.segments.iter().cloned().flatten() {
            let (length, radius) = (mesh.rods[segment].length(), mesh.rods[segment].radius);
            if (length - last.0).abs() > 1e-12 * length || radius != last.1 {
                last = (length, radius, load.impedance.of_segment(length, radius, medium));
            }
            loads[segment] += last.2;
        }
    }
    loads
}

impl State<'_> {
    /// Each segment's length and current.
    pub fn currents(&self) -> Vec<(f64, Current)> {
        self.equations.basis.currents(self.unknowns)
    }

    pub fn ports(&self) -> Vec<PortState> {
        let drives = self.equations.structure.drives.iter().zip(self.values);
        let port = |((drive, &given), (voltage, current)): ((&Drive, &Complex64), &(Option<usize>, Form))| match voltage
        {
            Some(unknown) if drive.kind == DriveKind::Current => PortState::new(self.unknowns[*unknown], given),
            _ => PortState::new(given, value(current, self.unknowns)),
        };
        drives.zip(&self.equations.ports).map(port).collect()
    }

    /// What the loads, the wires and the networks take, in W.
    pub fn lost(&self) -> f64 {
        let Equations { loads, basis, gaps, .. } = self.equations;
        let loaded = loads.iter().enumerate().filter(|(_, load)| load.re != 0.0);
        let in_loads =
            loaded.map(|(segment, load)| load.re * value(&basis.at_centre(segment), self.unknowns).norm_sqr());
        let in_networks =
            gaps.values().map(|gap| (self.unknowns[gap.unknown].conj() * value(&gap.networks, self.unknowns)).re);
        0.5 * in_loads.chain(in_networks).sum::<f64>()
    }
}
