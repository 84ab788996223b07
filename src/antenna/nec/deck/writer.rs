//! Writes a structure as a deck of plain NEC-2 cards.

use crate::antenna::nec::uniform_step;
use crate::antenna::structure::{DriveKind, Segment, SegmentLoad, SegmentNetwork, Structure};
use crate::message::{Error, Result};
use crate::physics::circuit::{Impedance, Rlc, Topology, TwoPort};
use crate::physics::ground::{GroundModel, Terrain};
use crate::physics::vector::{distance, length, subtract};
use crate::physics::{EPSILON_0, Ground, Medium};
use crate::text::number::significant;
use num_complex::Complex64;
use std::collections::BTreeSet;

/// The admittance in S that stands for a short circuit.
const SHORT_CIRCUIT: f64 = 1e10;

/// The cards of a deck without its comments, and each way in which they differ from what they were written from.
pub struct Cards {
    pub text: String,
    pub changes: BTreeSet<String>,
}

struct Writer<'a> {
    structure: &'a Structure,
    terrain: Terrain,
    /// The tag of each segment, and its number among those with that tag.
    names: Vec<[usize; 2]>,
    /// The tag of the first remote wire.
    first_remote: usize,
    changes: BTreeSet<String>,
}

/// A deck that solves `structure` at each of the `frequencies` in Hz, which rise and are at least one.
pub fn write(structure: &Structure, terrain: Terrain, frequencies: &[f64]) -> Result<Cards> {
    let mut writer = Writer { structure, terrain, names: Vec::new(), first_remote: 0, changes: BTreeSet::new() };
    let mut text = writer.wires();
    let (mut remote_wires, mut states) = (0, Vec::new());
    for &frequency in frequencies {
        remote_wires = 0;
        states.push(writer.state(&Medium::vacuum(frequency)?, &mut remote_wires)?);
    }
    text += &writer.remote_wires(remote_wires, frequencies[frequencies.len() - 1]);
    let is_loose = |segment: &Segment| !structure.joins_ground(segment);
    let flag = match terrain.ground {
        Ground::None => 0,
        _ if structure.wires.segments.iter().all(is_loose) => -1,
        // NEC-4 takes wires through the surface only with this flag.
        _ if structure.wires.segments.iter().any(|own| own.is_below_zero() && own.touches_ground())
            && structure.standing_segments().next().is_none() =>
        {
            -1
        }
        _ => 1,
    };
    if flag == 1 && structure.has_loose_ground_end() {
        writer.note("a deck's wires that touch the ground without being joined to it are joined, as the others are");
    }
    text += &format!("GE {flag}\n{}", if structure.has_extended_kernel { "EK\n" } else { "" });

    let is_constant = states.iter().all(|state| *state == states[0]);
    let (mode, rings) = (pattern_mode(terrain), if terrain.ground == Ground::None { 37 } else { 19 });
    let (group, step) = match uniform_step(frequencies, 1e-6) {
        Some(step) if is_constant => (frequencies.len(), step),
        _ => (1, 0.0),
    };
    for (index, (frequencies, state)) in frequencies.chunks(group).zip(&states).enumerate() {
        text += if index == 0 || !is_constant { state } else { "" };
        text += &card("FR", &[0, group, 0, 0], &[frequencies[0] / 1e6, step / 1e6]);
        text += &card("RP", &[mode, rings, 73, 1000], &[0.0, 0.0, 5.0, 5.0]);
    }
    Ok(Cards { text: text + "EN\n", changes: writer.changes })
}

/// A number in nine significant digits, which keeps a card within the 132 columns that programs read.
fn real(value: f64) -> String {
    match significant(value, 9) + 0.0 {
        rounded if rounded == 0.0 || (1e-3..1e7).contains(&rounded.abs()) => rounded.to_string(),
        rounded => format!("{rounded:E}"),
    }
}

fn card(name: &str, integers: &[usize], reals: &[f64]) -> String {
    let fields = integers.iter().map(usize::to_string).chain(reals.iter().map(|&value| real(value)));
    format!("{name} {}\n", Vec::from_iter(fields).join(" "))
}

/// The first field of an `RP` card that takes all of `terrain` into the pattern.
fn pattern_mode(terrain: Terrain) -> usize {
    match (terrain.screen.is_some(), terrain.second_medium.map(|second| second.is_circular)) {
        (false, None) => 3 * usize::from(terrain.model == GroundModel::Mininec),
        (true, None) => 4,
        (has_screen, Some(is_circular)) => 2 + 3 * usize::from(has_screen) + usize::from(is_circular),
    }
}

impl Writer<'_> {
    fn note(&mut self, change: &str) {
        self.changes.insert(change.into());
    }

    /// A `GW` card for each straight row of equal segments.
    fn wires(&mut self) -> String {
        let step = |segment: &Segment| subtract(segment.ends[1], segment.ends[0]);
        let continues = |a: &Segment, b: &Segment| {
            (a.wire, a.radius, a.ends[1]) == (b.wire, b.radius, b.ends[0])
                && distance(step(a), step(b)) <= 1e-7 * a.length()
        };
        let (mut text, mut tag) = (String::new(), 1);
        for row in self.structure.wires.segments.chunk_by(continues) {
            let numbers = [&row[0].ends[0][..], &row[row.len() - 1].ends[1], &[row[0].radius]].concat();
            text += &card("GW", &[tag, row.len()], &numbers);
            self.names.extend((1..=row.len()).map(|number| [tag, number]));
            tag += 1;
        }
        self.first_remote = tag;
        text
    }

    /// Wires that are too small and too far away to couple at any frequency up to `highest`, in Hz. NEC-2 needs them to
    /// end a stub and to make a current source.
    fn remote_wires(&self, count: usize, highest: f64) -> String {
        let reach =
            self.structure.wires.segments.iter().flat_map(|segment| segment.ends).map(length).fold(0.0, f64::max);
        let shortest = self.structure.wires.segments.iter().map(Segment::length).fold(3e8 / highest, f64::min);
        let decade = |size: f64| 10_f64.powf(size.log10().ceil());
        let (size, height) = (decade(shortest) / 1000.0, decade(20.0 * reach));
        let wire = |index: usize| {
            let y = 100.0 * size * index as f64;
            card("GW", &[self.first_remote + index, 1], &[0.0, y, height, size, y, height, size / 100.0])
        };
        (0..count).map(wire).collect()
    }

    /// The cards of the ground, the loads, the networks and the sources in one `medium`. `remote_wires` counts those that
    /// they use.
    fn state(&mut self, medium: &Medium, remote_wires: &mut usize) -> Result<String> {
        let (structure, mut text, first_remote) = (self.structure, self.ground(medium)?, self.first_remote);
        let mut remote = || [first_remote + std::mem::replace(remote_wires, *remote_wires + 1), 1];
        structure.loads.iter().for_each(|load| text += &self.load(load, medium));
        for network in structure.networks.iter() {
            text += &self.network(network, medium, &mut remote)?;
        }
        let mut sources = String::new();
        for drive in structure.drives.iter() {
            if drive.gap_segments.len() > 1 {
                self.note("a port at a node becomes a split source: its impedance is the sum of the two halves'");
            }
            // Two equal currents are not quite one source across both segments, as two voltages are.
            let as_voltage = drive.gap_segments.len() > 1 && structure.drives.len() == 1;
            if drive.kind == DriveKind::Current && as_voltage {
                self.note("the current source becomes a voltage source, with as many volts as it had amperes");
            }
            for &(segment, share) in &drive.gap_segments {
                let (mut place, mut value) = (self.names[segment], drive.value * share);
                if drive.kind == DriveKind::Current && !as_voltage {
                    self.note(
                        "a current source becomes a voltage on a remote wire and a network, so NEC-2 \
                         prints the reciprocal of its impedance",
                    );
                    (place, value) = (remote(), Complex64::I * drive.value * share.signum());
                    text += &card("NT", &[place, self.names[segment]].concat(), &[0.0, 0.0, 0.0, 1.0, 0.0, 0.0]);
                }
                if value.norm() < 1e-19 {
                    self.note("a port of 0 V or 0 A gets 1e-19 of that unit, since NEC-2 reads 0 as 1");
                    value = 1e-19.into();
                }
                let kind = if drive.kind == DriveKind::SlopeDiscontinuity { 5 } else { 0 };
                sources += &card("EX", &[kind, place[0], place[1], 0], &[value.re, value.im]);
            }
        }
        Ok(text + &sources)
    }

    fn ground(&mut self, medium: &Medium) -> Result<String> {
        let Terrain { ground, model, screen, second_medium } = self.terrain;
        let constants = |ground: Ground| match ground {
            Ground::Real { permittivity, conductivity } => {
                [permittivity.re, conductivity - permittivity.im * EPSILON_0 * medium.angular_frequency()]
            }
            _ => [1.0, SHORT_CIRCUIT],
        };
        let (soil, is_mininec) = (constants(ground), model == GroundModel::Mininec);
        let first = match (ground, screen, second_medium) {
            (Ground::None, ..) => return Ok(String::new()),
            (Ground::Perfect, ..) => card("GN", &[1], &[]),
            (_, None, None) if is_mininec => {
                card("GN", &[1], &[]) + &card("GD", &[0; 4], &[soil[0], soil[1], 0.0, 0.0])
            }
            _ => {
                if is_mininec {
                    self.note(
                        "MININEC's ground with a screen or a second medium becomes GN 3, which 4nec2 \
                         reads and NEC-2 does not",
                    );
                }
                let kind = if is_mininec { 3 } else { 2 * usize::from(screen.is_none()) };
                let sizes = screen.map_or(Vec::new(), |screen| vec![screen.length, screen.radius]);
                card("GN", &[kind, screen.map_or(0, |screen| screen.radials), 0, 0], &[&soil[..], &sizes].concat())
            }
        };
        let second = second_medium
            .map(|second| card("GD", &[0; 4], &[constants(second.ground), [second.distance, second.depth]].concat()));
        Ok(first + &second.unwrap_or_default())
    }

    fn load(&mut self, load: &SegmentLoad, medium: &Medium) -> String {
        let (omega, mut text) = (medium.angular_frequency(), String::new());
        let segments = Vec::from_iter(load.segments.iter().cloned().flatten());
        let rows = Vec::from_iter(segments.chunk_by(|&a, &b| b == a + 1 && self.names[a][0] == self.names[b][0]));
        for row in rows {
            let is_parallel = |rlc: Rlc| usize::from(rlc.topology != Topology::Series);
            let (kind, values) = match load.impedance {
                Impedance::Lumped(rlc) => {
                    if rlc.ideal_at(omega) != rlc {
                        self.note(
                            "a load's Q or skin effect becomes a resistance, which holds at the deck's \
                             frequencies only",
                        );
                    }
                    (is_parallel(rlc), rlc.ideal_at(omega).values)
                }
                Impedance::PerMetre(rlc) => (2 + is_parallel(rlc), rlc.values),
                Impedance::Fixed(impedance) => (4, [impedance.re, impedance.im, 0.0]),
                Impedance::Laplace(_) => {
                    self.note("a Laplace load becomes an impedance, which holds at the deck's frequencies only");
                    let impedance = load.impedance.in_gap(medium);
                    (4, [impedance.re, impedance.im, 0.0])
                }
                Impedance::Metal { conductivity, permeability: 1.0 } => (5, [conductivity, 0.0, 0.0]),
                Impedance::Metal { .. } | Impedance::Insulation(_) => {
                    self.note("insulation and magnetic metal become a resistance and an inductance per metre");
                    let per_metre =
                        load.impedance.of_segment(1.0, self.structure.wires.segments[row[0]].radius, medium);
                    // A lossless coat's resistance is only rounding.
                    let resistance = if per_metre.re.abs() < 1e-12 * per_metre.im.abs() { 0.0 } else { per_metre.re };
                    (2, [resistance, per_metre.im / omega, 0.0])
                }
            };
            let ([tag, first], [_, last]) = (self.names[row[0]], self.names[row[row.len() - 1]]);
            text += &card("LD", &[kind, tag, first, last], &values);
        }
        text
    }

    fn network(
        &mut self,
        network: &SegmentNetwork,
        medium: &Medium,
        remote: &mut impl FnMut() -> [usize; 2],
    ) -> Result<String> {
        if let Some(gap) = network.gaps.iter().find(|gap| gap.len() > 1) {
            let name = &self.structure.wires.names[self.structure.wires.segments[gap[0].0].wire];
            return Err(Error::input(format!(
                "a line or a network ends at a bend or a joint of {}, which a deck cannot say",
                name.label
            ))
            .help("give it a short straight conductor to end in")
            .at(name.place.clone()));
        }
        let [near, far] = network.gaps.each_ref().map(|gap| self.names[gap[0].0]);
        let parts = |values: &[Complex64]| Vec::from_iter(values.iter().flat_map(|value| [value.re, value.im]));
        let is_lossy = network.two_port.is_lossy_line();
        if is_lossy {
            self.note("a line with loss becomes an NT card, which holds at the deck's frequencies only");
        }
        Ok(match network.two_port {
            TwoPort::Line { impedance, length, shunts, .. } if !is_lossy => {
                card("TL", &[near, far].concat(), &[&[impedance, length], &parts(&shunts)[..]].concat())
            }
            TwoPort::Stub { impedance, length, is_shorted, .. } if !is_lossy => {
                let end = if is_shorted { SHORT_CIRCUIT } else { 0.0 };
                card("TL", &[near, remote()].concat(), &[impedance, length, 0.0, 0.0, end, 0.0])
            }
            _ => {
                let [y11, y12, y22] = network.two_port.admittances(medium);
                // NEC-2 needs two different segments, so a network across one gap gets a shorted remote wire.
                let (far, admittances) = match near == far {
                    true => (remote(), [y11 + 2.0 * y12 + y22, Complex64::ZERO, Complex64::ONE]),
                    false => (far, [y11, y12, y22]),
                };
                card("NT", &[near, far].concat(), &parts(&admittances))
            }
        })
    }
}
