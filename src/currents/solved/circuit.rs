//! The lumped part of the linear system: loads, ports and two-port networks, by modified nodal analysis.
//!
//! The first unknowns belong to the current's expansion, and their rows say that the voltages along the wires sum to 0.
//! Then come the voltages of the gaps that have a network, a current source or a slope-discontinuity source. A gap's row
//! is Kirchhoff's current law there, or else fixes the voltage of its source. The terms keep a symmetric matrix symmetric.

use crate::antenna::structure::{Drive, DriveKind, Structure};
use crate::currents::mesh::WireMesh;
use crate::physics::Medium;
use crate::physics::circuit::PortState;
use num_complex::Complex64;
use std::collections::{BTreeMap, BTreeSet};

/// A gap's unknown is its voltage over this many ohms, and its row is multiplied by as many. That makes all rows and
/// columns about equally large.
pub const ROW_SCALE_OHMS: f64 = 100.0;

/// A linear combination of the unknowns: each term is an unknown's index and its coefficient.
pub type LinearForm = Vec<(usize, Complex64)>;

/// A place in a wire where a circuit can be connected.
#[derive(Clone, Default)]
pub struct Terminals {
    /// The rows that a voltage there drives, and how strongly.
    pub voltage: LinearForm,
    /// The current that flows through.
    pub current: LinearForm,
}

impl Terminals {
    /// Terminals whose voltage is tested with the same weights that give their current.
    pub fn reciprocal(form: LinearForm) -> Self {
        Self { voltage: form.clone(), current: form }
    }
}

/// What the circuit needs to know of the basis functions in which a formulation expands the current.
pub trait CurrentExpansion {
    /// The number of basis functions.
    fn unknowns(&self) -> usize;

    /// A gap across a whole segment.
    fn gap(&self, segment: usize) -> Terminals;

    /// The places that share an impedance which is spread along a segment, each with its fraction.
    fn distributed(&self, segment: usize) -> Vec<(f64, Terminals)> {
        vec![(1.0, self.gap(segment))]
    }

    /// The impedance in Ω to which a larger load on this segment is reduced.
    fn largest_load(&self, _segment: usize) -> f64 {
        f64::INFINITY
    }

    /// Adds what a slope-discontinuity source at the start of `segment` needs in the basis. Its gap has this `unknown`.
    fn add_slope_discontinuity(&mut self, _segment: usize, _unknown: usize, _medium: &Medium) {}

    /// The place of such a source.
    fn at_start(&self, segment: usize) -> Terminals;

    /// Rows that are replaced by a condition that some form is 0, in rising order.
    fn constraints(&self) -> Vec<(usize, LinearForm)> {
        Vec::new()
    }
}

/// A gap that networks are connected to.
struct Gap {
    unknown: usize,
    /// The current that flows from the gap into networks.
    networks: LinearForm,
}

struct Port {
    /// The gap's unknown, unless the source is a plain voltage in the wire.
    unknown: Option<usize>,
    /// The current is what the source delivers: into its wire, and into any networks in parallel with it.
    terminals: Terminals,
}

/// The terms that loads, ports and networks add to the matrix, and the right-hand sides that ports give.
pub struct Circuit<'a> {
    drives: &'a [Drive],
    /// For each load that has any resistance: that resistance in Ω, and the current through it.
    resistors: Vec<(f64, LinearForm)>,
    /// The gaps that networks are connected to, by their segment.
    gaps: BTreeMap<usize, Gap>,
    ports: Vec<Port>,
    /// For each row of the matrix, its terms other than the wires' fields.
    terms: Vec<LinearForm>,
    /// The terms in the columns of voltages that sources fix, each as its row, its column and its coefficient. They
    /// belong on the right-hand side, since the rows of those voltages have no terms to mirror them.
    known_terms: Vec<(usize, usize, Complex64)>,
    /// The rows that constraints have replaced, in rising order.
    replaced: Vec<usize>,
}

fn evaluate(form: &LinearForm, unknowns: &[Complex64]) -> Complex64 {
    form.iter().map(|&(unknown, factor)| factor * unknowns[unknown]).sum()
}

fn scaled(form: &LinearForm, by: impl Into<Complex64>) -> impl Iterator<Item = (usize, Complex64)> {
    let by = by.into();
    form.iter().map(move |&(unknown, factor)| (unknown, factor * by))
}

impl<'a> Circuit<'a> {
    pub fn new(structure: &'a Structure, mesh: &WireMesh, medium: &Medium, basis: &mut impl CurrentExpansion) -> Self {
        let gaps = network_gaps(structure, medium, basis.unknowns());
        let mut circuit = Self {
            drives: &structure.drives,
            terms: vec![LinearForm::new(); basis.unknowns() + gaps.len()],
            gaps,
            resistors: Vec::new(),
            ports: Vec::new(),
            known_terms: Vec::new(),
            replaced: Vec::new(),
        };
        let fixed = circuit.add_gaps(medium, basis);
        circuit.add_loads(structure, mesh, medium, basis);
        for (row, form) in basis.constraints() {
            circuit.terms[row] = form;
            circuit.replaced.push(row);
        }
        for (row, terms) in circuit.terms.iter_mut().enumerate().filter(|_| !fixed.is_empty()) {
            let known = terms.extract_if(.., |term| term.0 != row && fixed.contains(&term.0));
            circuit.known_terms.extend(known.map(|(column, factor)| (row, column, factor)));
        }
        circuit
    }

    /// Adds the ports and the networks' gaps. Returns the unknowns that voltage sources fix.
    fn add_gaps(&mut self, medium: &Medium, basis: &mut impl CurrentExpansion) -> BTreeSet<usize> {
        let mut unknowns = Vec::new();
        for drive in self.drives {
            let (segment, is_in_series) = (drive.gap_segments[0].0, drive.kind == DriveKind::SlopeDiscontinuity);
            let shared = self.gaps.get(&segment).filter(|_| !is_in_series).map(|gap| gap.unknown);
            let own = (shared.is_none() && drive.kind != DriveKind::Voltage).then_some(self.terms.len());
            self.terms.extend(own.map(|_| LinearForm::new()));
            own.filter(|_| is_in_series)
                .into_iter()
                .for_each(|own| basis.add_slope_discontinuity(segment, own, medium));
            unknowns.push((shared, own));
        }
        // A slope-discontinuity source changes the currents near it, so no form is taken before all are known.
        for (&segment, gap) in &self.gaps {
            let Terminals { voltage, current } = basis.gap(segment);
            voltage.iter().for_each(|&(row, share)| self.terms[row].push((gap.unknown, -ROW_SCALE_OHMS * share)));
            self.terms[gap.unknown] = scaled(&[current, gap.networks.clone()].concat(), -ROW_SCALE_OHMS).collect();
        }
        let mut fixed = BTreeSet::new();
        for (drive, (shared, own)) in self.drives.iter().zip(unknowns) {
            let mut terminals = match drive.kind {
                DriveKind::SlopeDiscontinuity => basis.at_start(drive.gap_segments[0].0),
                _ => across(&drive.gap_segments, basis),
            };
            if let Some(own) = own {
                terminals.voltage.iter().for_each(|&(row, share)| self.terms[row].push((own, -ROW_SCALE_OHMS * share)));
            }
            terminals.current.extend(shared.into_iter().flat_map(|_| &self.gaps[&drive.gap_segments[0].0].networks));
            match shared.or(own) {
                Some(unknown) if drive.kind == DriveKind::Current => {
                    self.terms[unknown] = scaled(&terminals.current, -ROW_SCALE_OHMS).collect();
                    fixed.remove(&unknown);
                }
                Some(unknown) => {
                    self.terms[unknown] = vec![(unknown, ROW_SCALE_OHMS.into())];
                    fixed.insert(unknown);
                }
                None => {}
            }
            self.ports.push(Port { unknown: shared.or(own), terminals });
        }
        fixed
    }

    fn add_loads(&mut self, structure: &Structure, mesh: &WireMesh, medium: &Medium, basis: &impl CurrentExpansion) {
        for (segment, [lumped, distributed]) in load_impedances(structure, mesh, medium).into_iter().enumerate() {
            let mut add = |load: Complex64, Terminals { voltage, current }| {
                let load = load * (basis.largest_load(segment) / load.norm()).min(1.0);
                voltage.into_iter().for_each(|(row, share)| self.terms[row].extend(scaled(&current, load * share)));
                self.resistors.extend((load.re != 0.0).then_some((load.re, current)));
            };
            if lumped != Complex64::ZERO {
                add(lumped, basis.gap(segment));
            }
            if distributed != Complex64::ZERO {
                basis
                    .distributed(segment)
                    .into_iter()
                    .for_each(|(share, terminals)| add(distributed * share, terminals));
            }
        }
    }

    /// The number of unknowns, and of rows.
    pub fn size(&self) -> usize {
        self.terms.len()
    }

    /// Completes row `number` of the matrix, which holds the wires' fields so far. Terms beyond its end are left out.
    pub fn add_to_row(&self, number: usize, row: &mut [Complex64]) {
        if self.replaced.binary_search(&number).is_ok() {
            row.fill(Complex64::ZERO);
        }
        for &(unknown, factor) in &self.terms[number] {
            row.get_mut(unknown).into_iter().for_each(|entry| *entry += factor);
        }
    }

    /// The right-hand side for `port_values` in V or A, and for the voltages that `incident` fields put on the wires.
    /// `incident` may be empty.
    pub fn rhs(&self, port_values: &[Complex64], incident: &[Complex64]) -> Vec<Complex64> {
        let mut rhs = incident.to_vec();
        rhs.resize(self.size(), Complex64::ZERO);
        self.replaced.iter().for_each(|&row| rhs[row] = Complex64::ZERO);
        for ((drive, port), value) in self.drives.iter().zip(&self.ports).zip(port_values) {
            match port.unknown {
                Some(row) => rhs[row] = value * if drive.kind == DriveKind::Current { -ROW_SCALE_OHMS } else { 1.0 },
                None => port.terminals.voltage.iter().for_each(|&(row, share)| rhs[row] += value * share),
            }
        }
        for &(row, column, factor) in &self.known_terms {
            let known = rhs[column] / ROW_SCALE_OHMS;
            rhs[row] -= factor * known;
        }
        rhs
    }

    /// Each port's voltage and current, from the `unknowns` that were solved for these `port_values`.
    pub fn port_states(&self, unknowns: &[Complex64], port_values: &[Complex64]) -> Vec<PortState> {
        let ports = self.drives.iter().zip(port_values).zip(&self.ports);
        let states = ports.map(|((drive, &given), port)| match port.unknown {
            Some(own) if drive.kind == DriveKind::Current => PortState::new(unknowns[own] * ROW_SCALE_OHMS, given),
            _ => PortState::new(given, evaluate(&port.terminals.current, unknowns)),
        });
        states.collect()
    }

    /// The power that the loads, the wires' resistance and the networks dissipate, in W.
    pub fn dissipated_power(&self, unknowns: &[Complex64]) -> f64 {
        let in_loads =
            self.resistors.iter().map(|(resistance, current)| resistance * evaluate(current, unknowns).norm_sqr());
        let into_network = |gap: &Gap| (unknowns[gap.unknown].conj() * evaluate(&gap.networks, unknowns)).re;
        0.5 * (in_loads.sum::<f64>() + ROW_SCALE_OHMS * self.gaps.values().map(into_network).sum::<f64>())
    }
}

/// The gaps that networks are connected to, by their segment. Their unknowns are numbered from `first`.
fn network_gaps(structure: &Structure, medium: &Medium, first: usize) -> BTreeMap<usize, Gap> {
    let mut gaps = BTreeMap::new();
    for network in structure.networks.iter() {
        let [a, b] = network.segments.map(|segment| {
            let unknown = first + gaps.len();
            gaps.entry(segment).or_insert(Gap { unknown, networks: LinearForm::new() }).unknown
        });
        let [y11, y12, y22] = network.two_port.admittances(medium.frequency()).map(|y| y * ROW_SCALE_OHMS);
        for (segment, terms) in network.segments.into_iter().zip([[(a, y11), (b, y12)], [(a, y12), (b, y22)]]) {
            gaps.entry(segment).and_modify(|gap| gap.networks.extend(terms));
        }
    }
    gaps
}

/// One gap across several segments, each with its share of the voltage.
fn across(segments: &[(usize, f64)], basis: &impl CurrentExpansion) -> Terminals {
    let mut whole = Terminals::default();
    for &(segment, share) in segments {
        let Terminals { voltage, current } = basis.gap(segment);
        whole.voltage.extend(scaled(&voltage, share));
        whole.current.extend(scaled(&current, share));
    }
    whole
}

/// The total lumped load on each segment, and the total that is spread along it, in Ω.
fn load_impedances(structure: &Structure, mesh: &WireMesh, medium: &Medium) -> Vec<[Complex64; 2]> {
    let mut loads = vec![[Complex64::ZERO; 2]; mesh.segments.len()];
    for load in structure.loads.iter() {
        // The skin effect is slow to compute, and most segments have the length and radius of the one before.
        let mut last = (0.0, 0.0, Complex64::ZERO);
        for segment in load.segments.iter().cloned().flatten() {
            let (length, radius) = (mesh.segments[segment].length(), mesh.segments[segment].radius);
            if (length - last.0).abs() > 1e-12 * length || radius != last.1 {
                last = (length, radius, load.impedance.of_segment(length, radius, medium));
            }
            loads[segment][usize::from(!load.impedance.is_lumped())] += last.2;
        }
    }
    loads
}
