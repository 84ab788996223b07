//! The lumped part of the linear system: loads, ports and two-port networks, by modified nodal analysis.
//!
//! The first unknowns belong to the segments, and a segment's row says that the voltages along it sum to 0. Then come
//! the voltages of the gaps that have a network, a current source or a slope-discontinuity source. A gap's row is
//! Kirchhoff's current law there, or else fixes the voltage of its source.

use crate::antenna::structure::{Drive, DriveKind, Structure};
use crate::currents::mesh::WireMesh;
use crate::physics::Medium;
use crate::physics::circuit::PortState;
use num_complex::Complex64;
use std::collections::BTreeMap;

/// A linear combination of the unknowns: each term is an unknown's index and its coefficient.
pub type LinearForm = Vec<(usize, Complex64)>;

/// What the circuit needs to know of the basis functions in which a formulation expands the current.
pub trait CurrentExpansion {
    /// The current at a segment's centre.
    fn at_centre(&self, segment: usize) -> LinearForm;

    /// The current at a segment's start.
    fn at_start(&self, segment: usize) -> LinearForm;

    /// Adds a slope-discontinuity source at the start of `segment`, whose voltage is `unknown`.
    fn add_slope_discontinuity(&mut self, segment: usize, unknown: usize, medium: &Medium);
}

/// A row that sums currents is multiplied by this many ohms, to make it about as large as the rows of voltages.
const ROW_SCALE_OHMS: f64 = 100.0;

/// A gap whose voltage is an unknown.
#[derive(Default)]
struct Gap {
    unknown: usize,
    /// The current that flows from the gap into networks.
    networks: LinearForm,
}

/// The terms that loads, ports and networks add to the matrix, and the right-hand sides that ports give.
pub struct Circuit<'a> {
    drives: &'a [Drive],
    /// For each load that has any resistance: that resistance in Ω, and the current through it.
    resistors: Vec<(f64, LinearForm)>,
    /// The gaps that networks are connected to, by their segment.
    gaps: BTreeMap<usize, Gap>,
    /// For each port: the index of its voltage if that is an unknown, and its current.
    ports: Vec<(Option<usize>, LinearForm)>,
    /// For each row of the matrix, its terms other than the segments' fields.
    terms: Vec<LinearForm>,
    /// The segments that lie on earlier ones, in rising order. No field can tell how two such segments divide their
    /// current, so the row of each is replaced by one that makes the two currents equal.
    duplicates: Vec<usize>,
}

fn evaluate(form: &LinearForm, unknowns: &[Complex64]) -> Complex64 {
    form.iter().map(|&(unknown, factor)| factor * unknowns[unknown]).sum()
}

fn scaled(form: &LinearForm, by: Complex64) -> impl Iterator<Item = (usize, Complex64)> {
    form.iter().map(move |&(unknown, factor)| (unknown, factor * by))
}

impl<'a> Circuit<'a> {
    pub fn new(structure: &'a Structure, mesh: &WireMesh, medium: &Medium, basis: &mut impl CurrentExpansion) -> Self {
        let count = mesh.segments.len();
        let mut gaps = BTreeMap::<usize, Gap>::new();
        for segment in structure.networks.iter().flat_map(|network| network.segments) {
            let unknown = count + gaps.len();
            gaps.entry(segment).or_insert(Gap { unknown, ..Gap::default() });
        }
        for network in structure.networks.iter() {
            let ([y11, y12, y22], [a, b]) = (network.two_port.admittances(medium.frequency()), network.segments);
            let [first, second] = [a, b].map(|segment| gaps[&segment].unknown);
            for (segment, terms) in [(a, [(first, y11), (second, y12)]), (b, [(first, y12), (second, y22)])] {
                gaps.entry(segment).or_default().networks.extend(terms);
            }
        }
        let mut terms = vec![LinearForm::new(); count + gaps.len()];
        let voltages = Vec::from_iter(structure.drives.iter().map(|drive| {
            let segment = drive.gap_segments[0].0;
            let shared =
                gaps.get(&segment).filter(|_| drive.kind != DriveKind::SlopeDiscontinuity).map(|gap| gap.unknown);
            let own = (shared.is_none() && drive.kind != DriveKind::Voltage).then_some(terms.len());
            terms.extend(own.map(|_| LinearForm::new()));
            match (drive.kind, own) {
                (DriveKind::SlopeDiscontinuity, Some(unknown)) => {
                    basis.add_slope_discontinuity(segment, unknown, medium)
                }
                (_, Some(unknown)) => drive
                    .gap_segments
                    .iter()
                    .for_each(|&(spanned, share)| terms[spanned].push((unknown, (-share).into()))),
                _ => {}
            }
            shared.or(own)
        }));

        for (&segment, gap) in &gaps {
            terms[segment].push((gap.unknown, -Complex64::ONE));
            terms[gap.unknown] =
                scaled(&[basis.at_centre(segment), gap.networks.clone()].concat(), ROW_SCALE_OHMS.into()).collect();
        }
        let ports = Vec::from_iter(structure.drives.iter().zip(voltages).map(|(drive, voltage)| {
            let current = port_current(drive, basis, &gaps);
            if let Some(unknown) = voltage {
                let is_current = drive.kind == DriveKind::Current;
                terms[unknown] = if is_current {
                    scaled(&current, ROW_SCALE_OHMS.into()).collect()
                } else {
                    vec![(unknown, Complex64::ONE)]
                };
            }
            (voltage, current)
        }));

        let (loads, mut resistors) = (load_impedances(structure, mesh, medium), Vec::new());
        for (segment, &load) in loads.iter().enumerate().filter(|(_, load)| **load != Complex64::ZERO) {
            let current = basis.at_centre(segment);
            terms[segment].extend(scaled(&current, load));
            resistors.extend((load.re != 0.0).then_some((load.re, current)));
        }
        let duplicates = Vec::from_iter(mesh.duplicates().map(|[duplicate, first]| {
            let sign =
                if mesh.end_nodes[duplicate] == mesh.end_nodes[first] { -ROW_SCALE_OHMS } else { ROW_SCALE_OHMS };
            terms[duplicate] = vec![(duplicate, ROW_SCALE_OHMS.into()), (first, sign.into())];
            duplicate
        }));
        Self { drives: &structure.drives, resistors, gaps, ports, terms, duplicates }
    }

    /// The number of unknowns, and of rows.
    pub fn size(&self) -> usize {
        self.terms.len()
    }

    /// Completes row `number` of the matrix, which holds the segments' fields so far.
    pub fn add_to_row(&self, number: usize, row: &mut [Complex64]) {
        if self.duplicates.binary_search(&number).is_ok() {
            row.fill(Complex64::ZERO);
        }
        self.terms[number].iter().for_each(|&(unknown, factor)| row[unknown] += factor);
    }

    /// The right-hand side for `port_values` in V or A, and for the voltages that `incident` fields put along the
    /// segments. `incident` may be empty.
    pub fn rhs(&self, port_values: &[Complex64], incident: &[Complex64]) -> Vec<Complex64> {
        let mut rhs = incident.to_vec();
        rhs.resize(self.size(), Complex64::ZERO);
        self.duplicates.iter().for_each(|&duplicate| rhs[duplicate] = Complex64::ZERO);
        for ((drive, (voltage, _)), value) in self.drives.iter().zip(&self.ports).zip(port_values) {
            match *voltage {
                Some(unknown) => {
                    rhs[unknown] = value * if drive.kind == DriveKind::Current { ROW_SCALE_OHMS } else { 1.0 }
                }
                None => drive.gap_segments.iter().for_each(|&(segment, share)| rhs[segment] += value * share),
            }
        }
        rhs
    }

    /// Each port's voltage and current, from the `unknowns` that were solved for these `port_values`.
    pub fn port_states(&self, unknowns: &[Complex64], port_values: &[Complex64]) -> Vec<PortState> {
        let ports = self.drives.iter().zip(port_values).zip(&self.ports);
        let states = ports.map(|((drive, &given), (voltage, current))| match *voltage {
            Some(unknown) if drive.kind == DriveKind::Current => PortState::new(unknowns[unknown], given),
            _ => PortState::new(given, evaluate(current, unknowns)),
        });
        states.collect()
    }

    /// The power that the loads, the wires' resistance and the networks dissipate, in W.
    pub fn dissipated_power(&self, unknowns: &[Complex64]) -> f64 {
        let in_loads =
            self.resistors.iter().map(|(resistance, current)| resistance * evaluate(current, unknowns).norm_sqr());
        let in_networks =
            self.gaps.values().map(|gap| (unknowns[gap.unknown].conj() * evaluate(&gap.networks, unknowns)).re);
        0.5 * in_loads.chain(in_networks).sum::<f64>()
    }
}

/// The current that a port's source delivers: into its wire, and into any networks in parallel with it.
fn port_current(drive: &Drive, basis: &impl CurrentExpansion, gaps: &BTreeMap<usize, Gap>) -> LinearForm {
    if drive.kind == DriveKind::SlopeDiscontinuity {
        return basis.at_start(drive.gap_segments[0].0);
    }
    let mut current = gaps.get(&drive.gap_segments[0].0).map_or(LinearForm::new(), |gap| gap.networks.clone());
    drive
        .gap_segments
        .iter()
        .for_each(|&(segment, share)| current.extend(scaled(&basis.at_centre(segment), share.into())));
    current
}

/// The total load on each segment, in Ω.
fn load_impedances(structure: &Structure, mesh: &WireMesh, medium: &Medium) -> Vec<Complex64> {
    let mut loads = vec![Complex64::ZERO; mesh.segments.len()];
    for load in structure.loads.iter() {
        // The skin effect is slow to compute, and most segments have the length and radius of the one before.
        let mut last = (0.0, 0.0, Complex64::ZERO);
        for segment in load.segments.iter().cloned().flatten() {
            let (length, radius) = (mesh.segments[segment].length(), mesh.segments[segment].radius);
            if (length - last.0).abs() > 1e-12 * length || radius != last.1 {
                last = (length, radius, load.impedance.of_segment(length, radius, medium));
            }
            loads[segment] += last.2;
        }
    }
    loads
}
