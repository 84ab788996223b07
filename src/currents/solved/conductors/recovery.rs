//! Describes a deck's segments, sources, loads and networks as conductors and their circuits.

use super::even::needs_extended_kernel;
use crate::antenna::structure::{Drive, DriveKind, GapSegments, IncidentField, Segment, SegmentNetwork, Structure};
use crate::antenna::{Conductor, FarEnd, Insulation, Line, Load, Network, PlaneWave, Port, Source};
use crate::currents::mesh::WireMesh;
use crate::currents::solved::box_tree::BoxTree;
use crate::currents::solved::{meshing, remote, subdivision};
use crate::currents::split_source;
use crate::message::{Error, Result};
use crate::physics::circuit::{Impedance, LineLoss, Rlc, Topology, TwoPort};
use crate::physics::vector::{Real3, distance, dot, nearest, point_at};
use crate::physics::{Ground, Medium};
use num_complex::Complex64;
use std::collections::{BTreeSet, HashSet};

/// A structure in the terms of a scene.
#[derive(Default)]
pub struct Recovered {
    pub sources: Vec<Source>,
    /// The structure's kernel, if its conductors would get the other by default.
    pub extended_kernel: Option<bool>,
    /// Each way in which the sources differ from the structure.
    pub changes: BTreeSet<String>,
}

struct Recovery<'a> {
    mesh: &'a WireMesh,
    /// The segments of `mesh`.
    tree: BoxTree,
    medium: &'a Medium,
    /// Whether gaps are given their widths, which only Galerkin's method takes.
    has_widths: bool,
    result: Recovered,
}

/// The conductors that NEC-2's method divides into the segments of `structure` again. For Galerkin's method, each gap
/// keeps the width of its segments. What depends on the frequency in a way that a scene cannot say is taken in `medium`.
pub fn recovered(structure: &Structure, ground: Ground, medium: &Medium, is_nec2: bool) -> Result<Recovered> {
    if matches!(structure.incident, Some(IncidentField::Dipole(_))) {
        return Err(Error::input(
            "the model is excited by a dipole whose own field is left out, which a scene cannot say",
        )
        .help("name the deck in a scene's [[nec]], or give it a source on a wire"));
    }
    let mut structure = structure.clone();
    let (mesh, terminations) = meshing::join(&mut structure, ground)?;
    let structure = remote::with_current_sources(&structure, &terminations);

    let tree = BoxTree::new(mesh.segments.iter().map(|segment| segment.ends));
    let mut recovery = Recovery { mesh: &mesh, tree, medium, has_widths: !is_nec2, result: Recovered::default() };
    if ground != Ground::None && structure.has_loose_ground_end() {
        recovery.note("wires that touch the ground are joined to it, which the deck's GE card does not ask for");
    }
    let drives = recovery.with_whole_sources(&structure.drives);
    // A remote wire that only made a current source has no use any more.
    let components = mesh.components();
    let used: HashSet<usize> = structure.terminal_segments().map(|segment| components[segment]).collect();
    let is_kept = |segment: &usize| !terminations[*segment] || used.contains(&components[*segment]);
    let kept = Vec::from_iter((0..mesh.segments.len()).filter(is_kept));

    let mut loads = vec![Vec::new(); mesh.segments.len()];
    for load in structure.loads.iter() {
        load.segments.iter().cloned().flatten().for_each(|segment| loads[segment].push(load.impedance));
    }
    let fed_nodes = drives.iter().filter_map(|drive| recovery.inner_node(&drive.gap_segments)).collect();
    let mut lumped = Vec::new();
    for run in kept.chunk_by(|&a, &b| is_continued(&mesh, &loads, a, b)) {
        let (conductor, left_over) = recovery.conductor(run, &loads[run[0]], &fed_nodes);
        recovery.result.sources.push(conductor.into());
        let in_gaps = |segment: usize| loads[segment].iter().filter(|impedance| impedance.is_lumped());
        lumped.extend(run.iter().flat_map(|&at| in_gaps(at).chain(&left_over).map(move |&impedance| (at, impedance))));
    }
    drives.iter().for_each(|drive| recovery.add_port(drive));
    lumped.into_iter().for_each(|(segment, impedance)| recovery.add_load(segment, impedance));
    structure.networks.iter().for_each(|network| recovery.add_network(network));

    if let Some(IncidentField::Wave(wave)) = structure.incident {
        recovery.result.sources.extend(PlaneWave::linear_parts(wave).map(Source::from));
    }

    let segments = Vec::from_iter(kept.iter().map(|&segment| mesh.segments[segment]));
    let extended_kernel = Some(structure.has_extended_kernel).filter(|&own| own != needs_extended_kernel(&segments));
    Ok(Recovered { extended_kernel, ..recovery.result })
}

/// Whether segment `b` belongs to the same conductor as `a`, the one before it.
fn is_continued(mesh: &WireMesh, loads: &[Vec<Impedance>], a: usize, b: usize) -> bool {
    let (first, second) = (&mesh.segments[a], &mesh.segments[b]);
    let spread = |segment: usize| loads[segment].iter().filter(|impedance| !impedance.is_lumped());
    (first.wire, first.radius, mesh.end_nodes[a][1]) == (second.wire, second.radius, mesh.end_nodes[b][0])
        && (first.length() / second.length() - 1.0).abs() < 2e-3
        && spread(a).eq(spread(b))
}

impl Recovery<'_> {
    fn note(&mut self, change: &str) {
        self.result.changes.insert(change.into());
    }

    /// The `drives`, with each split voltage source and each slope-discontinuity source as one gap across its node.
    fn with_whole_sources(&mut self, drives: &[Drive]) -> Vec<Drive> {
        let mut whole = Vec::from_iter(drives.iter().cloned().map(Some));
        // Two equal currents are not quite one source across both segments, as two voltages are.
        let pairs = split_source::pairs(drives, self.mesh).into_iter();
        for ([a, b], sign) in pairs.filter(|([a, _], _)| drives[*a].kind == DriveKind::Voltage) {
            self.note("the two halves of a split source become one port, with the sum of their impedances");
            let gap_segments = vec![(drives[a].gap_segments[0].0, 0.5), (drives[b].gap_segments[0].0, 0.5 * sign)];
            let value = drives[a].value + drives[b].value * sign;
            (whole[a], whole[b]) = (Some(Drive { gap_segments, value, ..drives[a] }), None);
        }
        for drive in whole.iter_mut().flatten().filter(|drive| drive.kind == DriveKind::SlopeDiscontinuity) {
            self.note("an EX 5 source becomes an ordinary port at its node, whose impedance differs a little");
            if let Some(gap) = self.mesh.gap_across_start(drive.gap_segments[0].0) {
                drive.gap_segments = gap;
            }
        }
        whole.into_iter().flatten().collect()
    }

    /// The node within a gap of two segments.
    fn inner_node(&self, gap: &GapSegments) -> Option<usize> {
        let [(a, _), (b, _)] = gap[..] else { return None };
        self.mesh.end_nodes[a].into_iter().find(|node| self.mesh.end_nodes[b].contains(node))
    }

    /// A gap's position and width.
    fn gap(&self, gap: &GapSegments) -> (Real3, Option<f64>) {
        let own = &self.mesh.segments[gap[0].0];
        let reach = 1e-6 * own.length();
        let passes = |index: &usize| nearest(own.centre(), self.mesh.segments[*index].ends).1 <= reach;
        // Where another wire crosses the very centre, a point just beside that tells the two apart.
        let is_crossed = self.tree.near([own.centre(); 2], reach).into_iter().filter(passes).count() > 1;
        let centre = if is_crossed { point_at(own.ends, 0.50001) } else { own.centre() };
        let width = gap
            .iter()
            .map(|&(segment, _)| subdivision::gap_width(self.mesh.segments[segment].length(), self.medium.wavelength()))
            .sum();
        (self.inner_node(gap).map_or(centre, |node| self.mesh.nodes[node].position), self.has_widths.then_some(width))
    }

    /// The conductor of a `run` of segments, and the lumped equivalents of those distributed `loads` that it cannot hold.
    fn conductor(
        &mut self,
        run: &[usize],
        loads: &[Impedance],
        fed_nodes: &HashSet<usize>,
    ) -> (Conductor, Vec<Impedance>) {
        let (mesh, first) = (self.mesh, &self.mesh.segments[run[0]]);
        let (mut points, mut straight_from) = (vec![first.ends[0]], run[0]);
        for &segment in &run[1..] {
            let is_bend = dot(mesh.direction(straight_from), mesh.direction(segment)) < 1.0 - 1e-12;
            let node = mesh.end_nodes[segment][0];
            if is_bend || mesh.nodes[node].ends.len() > 2 || fed_nodes.contains(&node) {
                points.push(mesh.segments[segment].ends[0]);
                straight_from = segment;
            }
        }
        points.push(mesh.segments[run[run.len() - 1]].ends[1]);
        let [segments, nec_segments] = [!self.has_widths, self.has_widths].map(|is_used| is_used.then_some(run.len()));
        let mut conductor = Conductor { segments, nec_segments, ..Conductor::through(points, first.radius) };
        let distributed = loads.iter().filter(|impedance| !impedance.is_lumped());
        let left_over = distributed.filter_map(|&impedance| self.spread(impedance, &mut conductor, first)).collect();
        (conductor, left_over)
    }

    /// Gives a distributed `impedance` to a conductor, or else returns its lumped equivalent on one `segment`.
    fn spread(&mut self, impedance: Impedance, conductor: &mut Conductor, segment: &Segment) -> Option<Impedance> {
        let [resistance, inductance] = match impedance {
            Impedance::Metal { conductivity, permeability } if conductor.conductivity.is_none() => {
                conductor.conductivity = Some(conductivity);
                conductor.permeability = Some(permeability).filter(|&value| value != 1.0);
                return None;
            }
            Impedance::Insulation(coat) if coat.radius <= segment.radius => return None,
            Impedance::Insulation(coat) if conductor.insulation.is_none() => {
                if coat.is_4nec2 {
                    self.note(
                        "insulation from an LD 7 card is made thicker, to keep the inductance of 4nec2's formula",
                    );
                }
                let thickness = segment.radius * coat.logarithm(segment.radius).exp_m1();
                conductor.insulation =
                    Some(Insulation::new(thickness, coat.permittivity).conductivity(coat.conductivity));
                return None;
            }
            Impedance::PerMetre(Rlc { values: [resistance, inductance, 0.0], topology: Topology::Series, .. })
                if resistance.min(inductance) >= 0.0 =>
            {
                [resistance, inductance]
            }
            Impedance::PerMetre(rlc) => {
                self.note("a distributed load that is not a series R and L becomes a lumped load on each segment");
                return Some(Impedance::Lumped(Rlc {
                    values: rlc.values.map(|value| value * segment.length()),
                    ..rlc
                }));
            }
            _ => {
                self.note("a second metal or coat on a wire becomes an impedance per metre, at the scene's frequency");
                let per_metre = impedance.of_segment(1.0, segment.radius, self.medium);
                [per_metre.re, per_metre.im / self.medium.angular_frequency()]
            }
        };
        let slots = [&mut conductor.resistance_per_metre, &mut conductor.inductance_per_metre];
        for (slot, value) in slots.into_iter().zip([resistance, inductance]).filter(|(_, value)| *value != 0.0) {
            *slot = Some(slot.unwrap_or(0.0) + value);
        }
        None
    }

    fn add_port(&mut self, drive: &Drive) {
        let (position, gap) = self.gap(&drive.gap_segments);
        // Where two conductors meet, a port drives current towards the last point of the earlier one.
        let earliest = drive.gap_segments.iter().min_by_key(|entry| entry.0);
        let value = drive.value * earliest.map_or(1.0, |entry| entry.1.signum());
        self.result.sources.push(Port { position, value, is_current: drive.kind == DriveKind::Current, gap }.into());
    }

    fn add_load(&mut self, segment: usize, impedance: Impedance) {
        let (position, gap) = self.gap(&vec![(segment, 1.0)]);
        self.result.sources.push(Load { gap, given: Some(impedance), ..Load::at(position) }.into());
    }

    fn add_network(&mut self, network: &SegmentNetwork) {
        let [(from, first), (to, second)] = network.gaps.each_ref().map(|gap| self.gap(gap));
        let gaps = [first, second];
        let line = |to, impedance: f64, length: f64, loss: LineLoss| Line {
            loss: loss.decibels / length,
            loss_frequency: loss.frequency,
            length: Some(length).filter(|&length| !matches!(to, FarEnd::At(to) if length == distance(from, to))),
            crossed: impedance < 0.0,
            gaps,
            ..Line::ending(from, to, impedance.abs())
        };
        let sources: Vec<Source> = match network.two_port {
            TwoPort::Line { impedance, length, loss, shunts: [near, far] } => {
                let shunts = Network { gaps, ..Network::new(from, to, [near, Complex64::ZERO, far]) };
                let shunts = ([near, far] != [Complex64::ZERO; 2]).then(|| shunts.into());
                [line(FarEnd::At(to), impedance, length, loss).into()].into_iter().chain(shunts).collect()
            }
            TwoPort::Stub { impedance, length, loss, is_shorted } => {
                vec![line(if is_shorted { FarEnd::Short } else { FarEnd::Open }, impedance, length, loss).into()]
            }
            TwoPort::Admittances(admittances) => vec![Network { gaps, ..Network::new(from, to, admittances) }.into()],
            TwoPort::Shunt(_) => {
                self.note("a load across a source or a line becomes its admittance at the scene's frequency");
                vec![Network { gaps, ..Network::shunt(from, network.two_port.admittances(self.medium)[0]) }.into()]
            }
        };
        self.result.sources.extend(sources);
    }
}
