//! The lumped part of the linear system: loads, ports and two-port networks, by modified nodal analysis.
//!
//! The first unknowns belong to the current's expansion, and their rows say that the voltages along the wires sum to 0.
//! Then come the voltages of the gaps that have a network, a current source or a slope-discontinuity source. A gap's
//! row is Kirchhoff's current law there. Last comes the current of each voltage source in such a gap, whose row fixes
//! the gap's voltage. The terms keep a symmetric matrix symmetric.

use crate::antenna::structure::{Drive, DriveKind, GapSegments, Structure, gap_key};
use crate::currents::mesh::WireMesh;
use crate::physics::Medium;
use crate::physics::circuit::{Impedance, LoadState, PortState};
use num_complex::Complex64;
use std::collections::BTreeMap;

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

    /// The medium around a segment, if that is no vacuum and the basis has [`Self::slopes`].
    fn matter_around(&self, _segment: usize) -> Option<Medium> {
        None
    }

    /// The places that share a load on a segment's charge, each with its fraction. Their current is the slope
    /// dI/ds in A/m.
    fn slopes(&self, _segment: usize) -> Vec<(f64, Terminals)> {
        Vec::new()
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
    segments: GapSegments,
    unknown: usize,
    /// The current that flows from the gap into networks.
    networks: LinearForm,
}

/// How a port's source enters the system.
enum Port {
    /// A voltage source in the wire alone.
    Applied(Terminals),
    /// A voltage source in a gap that has an unknown. `current` is the unknown of what the source delivers.
    Fixing { current: usize },
    /// A current source, into the gap whose unknown is `voltage`.
    Injecting { voltage: usize },
}

/// The current through a lumped load, and the voltage across it.
struct LoadForms {
    current: LinearForm,
    voltage: LinearForm,
}

/// The terms that loads, ports and networks add to the matrix, and the right-hand sides that ports give.
pub struct Circuit {
    /// For each load that has any resistance: that resistance in Ω, and the current through it.
    resistors: Vec<(f64, LinearForm)>,
    /// The gaps that networks are connected to, by their [`key`].
    gaps: BTreeMap<Vec<usize>, Gap>,
    ports: Vec<Port>,
    loads: Vec<LoadForms>,
    /// For each row of the matrix, its terms other than the wires' fields.
    terms: Vec<LinearForm>,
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

impl Circuit {
    pub fn new(structure: &Structure, mesh: &WireMesh, medium: &Medium, basis: &mut impl CurrentExpansion) -> Self {
        let gaps = network_gaps(structure, medium, basis.unknowns());
        let mut circuit = Self {
            terms: vec![LinearForm::new(); basis.unknowns() + gaps.len()],
            gaps,
            resistors: Vec::new(),
            ports: Vec::new(),
            loads: Vec::new(),
            replaced: Vec::new(),
        };
        circuit.add_gaps(&structure.drives, medium, basis);
        let impedances = load_impedances(structure, mesh, medium, basis);
        circuit.add_loads(&impedances, basis);
        circuit.add_coats_in_matter(structure, mesh, basis);
        circuit.loads = circuit.load_forms(structure, &impedances, medium, basis);
        for (row, form) in basis.constraints() {
            circuit.terms[row] = form;
            circuit.replaced.push(row);
        }
        circuit
    }

    /// Adds the networks' gaps and the ports.
    fn add_gaps(&mut self, drives: &[Drive], medium: &Medium, basis: &mut impl CurrentExpansion) {
        let mut unknowns = Vec::new();
        for drive in drives {
            let (segment, is_in_series) = (drive.gap_segments[0].0, drive.kind == DriveKind::SlopeDiscontinuity);
            let shared = self.gaps.get(&gap_key(&drive.gap_segments)).filter(|_| !is_in_series).map(|gap| gap.unknown);
            let own = (shared.is_none() && drive.kind != DriveKind::Voltage).then(|| new_unknown(&mut self.terms));
            if let Some(own) = own.filter(|_| is_in_series) {
                basis.add_slope_discontinuity(segment, own, medium);
            }
            unknowns.push((shared, own));
        }
        // A slope-discontinuity source changes the currents near it, so no form is taken before all are known.
        for gap in self.gaps.values() {
            connect(&mut self.terms, gap.unknown, &across(&gap.segments, basis));
            self.terms[gap.unknown].extend(scaled(&gap.networks, -ROW_SCALE_OHMS));
        }
        let mut source_currents = BTreeMap::new();
        for (drive, (shared, own)) in drives.iter().zip(unknowns) {
            let terminals = match drive.kind {
                DriveKind::SlopeDiscontinuity => basis.at_start(drive.gap_segments[0].0),
                _ => across(&drive.gap_segments, basis),
            };
            own.into_iter().for_each(|own| connect(&mut self.terms, own, &terminals));
            self.ports.push(match shared.or(own) {
                None => Port::Applied(terminals),
                Some(voltage) if drive.kind == DriveKind::Current => Port::Injecting { voltage },
                // Two sources in one gap share an unknown, and the later one's voltage holds.
                Some(voltage) => Port::Fixing {
                    current: *source_currents.entry(voltage).or_insert_with(|| {
                        let current = new_unknown(&mut self.terms);
                        self.terms[voltage].push((current, ROW_SCALE_OHMS.into()));
                        self.terms[current].push((voltage, ROW_SCALE_OHMS.into()));
                        current
                    }),
                },
            });
        }
    }

    fn add_loads(&mut self, impedances: &[[Complex64; 2]], basis: &impl CurrentExpansion) {
        for (segment, &[lumped, distributed]) in impedances.iter().enumerate() {
            let mut add = |load: Complex64, Terminals { voltage, current }| {
                let load = load * reduction(load, segment, basis);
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

    /// A coat lies in series with the wire's leakage, so it loads the charge. An inductance can stand for that only while
    /// the current keeps about the wavenumber of the medium, which in soil or water it does not.
    fn add_coats_in_matter(&mut self, structure: &Structure, mesh: &WireMesh, basis: &impl CurrentExpansion) {
        for load in structure.loads.iter() {
            let Impedance::Insulation(coat) = load.impedance else { continue };
            for index in load.segments.iter().cloned().flatten() {
                let (Some(medium), segment) = (basis.matter_around(index), &mesh.segments[index]) else { continue };
                let [own, displaced] = coat.radial_impedances(segment.radius, &medium).map(|z| z * segment.length());
                for (share, Terminals { voltage, current }) in basis.slopes(index) {
                    let load = (own - displaced) * share;
                    voltage.into_iter().for_each(|(row, slope)| self.terms[row].extend(scaled(&current, load * slope)));
                    self.resistors.extend((own.re != 0.0).then_some((own.re * share, current)));
                }
            }
        }
    }

    /// `impedances` are the totals on each segment.
    fn load_forms(
        &self,
        structure: &Structure,
        impedances: &[[Complex64; 2]],
        medium: &Medium,
        basis: &impl CurrentExpansion,
    ) -> Vec<LoadForms> {
        let in_series = |parts: Vec<(usize, f64, Impedance)>| {
            let (mut current, mut voltage) = (LinearForm::new(), LinearForm::new());
            let whole: f64 = parts.iter().map(|part| part.1.abs()).sum();
            for (segment, share, impedance) in parts {
                let (through, total) = (basis.gap(segment).current, impedances[segment].iter().sum());
                let impedance = impedance.in_gap(medium) * reduction(total, segment, basis);
                current.extend(scaled(&through, share / whole));
                voltage.extend(scaled(&through, impedance * share.signum()));
            }
            LoadForms { current, voltage }
        };
        let mut loads = Vec::from_iter(structure.series_loads().map(in_series));
        for (index, shunt) in structure.networks.iter().filter_map(|network| Some((network.load?, network))) {
            // A gap's unknown is the voltage that rises along the wire.
            let voltage = vec![(self.gaps[&gap_key(&shunt.gaps[0])].unknown, Complex64::from(-ROW_SCALE_OHMS))];
            let current = scaled(&voltage, shunt.two_port.admittances(medium)[0]).collect();
            loads.insert(index, LoadForms { current, voltage });
        }
        loads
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
        for (port, &value) in self.ports.iter().zip(port_values) {
            match *port {
                Port::Applied(ref terminals) => {
                    scaled(&terminals.voltage, value).for_each(|(row, part)| rhs[row] += part)
                }
                Port::Fixing { current } => rhs[current] = value,
                Port::Injecting { voltage } => rhs[voltage] -= value * ROW_SCALE_OHMS,
            }
        }
        rhs
    }

    /// Each port's voltage and current, from the `unknowns` that were solved for these `port_values`.
    pub fn port_states(&self, unknowns: &[Complex64], port_values: &[Complex64]) -> Vec<PortState> {
        let state = |(port, &given): (&Port, &Complex64)| match *port {
            Port::Applied(ref terminals) => PortState::new(given, evaluate(&terminals.current, unknowns)),
            Port::Fixing { current } => PortState::new(given, unknowns[current]),
            Port::Injecting { voltage } => PortState::new(unknowns[voltage] * ROW_SCALE_OHMS, given),
        };
        self.ports.iter().zip(port_values).map(state).collect()
    }

    /// Each lumped load's current and voltage: those of the conductors, and then those of the decks, in the order in which
    /// they were given. A deck's card has a load on each segment that it names.
    pub fn load_states(&self, unknowns: &[Complex64]) -> Vec<LoadState> {
        let state = |load: &LoadForms| LoadState {
            current: evaluate(&load.current, unknowns),
            voltage: evaluate(&load.voltage, unknowns),
        };
        self.loads.iter().map(state).collect()
    }

    /// The power that the loads, the wires' resistance and the networks dissipate, in W.
    pub fn dissipated_power(&self, unknowns: &[Complex64]) -> f64 {
        let in_loads =
            self.resistors.iter().map(|(resistance, current)| resistance * evaluate(current, unknowns).norm_sqr());
        let into_network = |gap: &Gap| (unknowns[gap.unknown].conj() * evaluate(&gap.networks, unknowns)).re;
        0.5 * (in_loads.sum::<f64>() + ROW_SCALE_OHMS * self.gaps.values().map(into_network).sum::<f64>())
    }
}

/// The gaps that networks are connected to. Their unknowns are numbered from `first`.
fn network_gaps(structure: &Structure, medium: &Medium, first: usize) -> BTreeMap<Vec<usize>, Gap> {
    let mut gaps = BTreeMap::new();
    for network in structure.networks.iter() {
        let [a, b] = network.gaps.each_ref().map(|segments| {
            let gap = Gap { segments: segments.clone(), unknown: first + gaps.len(), networks: LinearForm::new() };
            gaps.entry(gap_key(segments)).or_insert(gap).unknown
        });
        let [y11, y12, y22] = network.two_port.admittances(medium).map(|y| y * ROW_SCALE_OHMS);
        for (segments, terms) in network.gaps.iter().zip([[(a, y11), (b, y12)], [(a, y12), (b, y22)]]) {
            gaps.entry(gap_key(segments)).and_modify(|gap| gap.networks.extend(terms));
        }
    }
    gaps
}

/// The factor that keeps the total `load` on a segment within what the basis can resolve.
fn reduction(load: Complex64, segment: usize, basis: &impl CurrentExpansion) -> f64 {
    (basis.largest_load(segment) / load.norm()).min(1.0)
}

fn new_unknown(terms: &mut Vec<LinearForm>) -> usize {
    terms.push(LinearForm::new());
    terms.len() - 1
}

/// Lets the voltage of the gap with this `unknown` drive the wire, and puts the wire's current into the gap's row.
fn connect(terms: &mut [LinearForm], unknown: usize, terminals: &Terminals) {
    scaled(&terminals.voltage, -ROW_SCALE_OHMS).for_each(|(row, factor)| terms[row].push((unknown, factor)));
    terms[unknown].extend(scaled(&terminals.current, -ROW_SCALE_OHMS));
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

/// The total lumped load on each segment, and the total that is spread along it, in Ω. Coats in matter are left out.
fn load_impedances(
    structure: &Structure,
    mesh: &WireMesh,
    medium: &Medium,
    basis: &impl CurrentExpansion,
) -> Vec<[Complex64; 2]> {
    let mut loads = vec![[Complex64::ZERO; 2]; mesh.segments.len()];
    for load in structure.loads.iter() {
        // The skin effect is slow to compute, and most segments have the length and radius of the one before.
        let mut last = (0.0, 0.0, Complex64::ZERO);
        let is_coat = matches!(load.impedance, Impedance::Insulation(_));
        for segment in
            load.segments.iter().cloned().flatten().filter(|&at| !is_coat || basis.matter_around(at).is_none())
        {
            let (length, radius) = (mesh.segments[segment].length(), mesh.segments[segment].radius);
            if (length - last.0).abs() > 1e-12 * length || radius != last.1 {
                last = (length, radius, load.impedance.of_segment(length, radius, medium));
            }
            loads[segment][usize::from(!load.is_in_gaps())] += last.2;
        }
    }
    loads
}
