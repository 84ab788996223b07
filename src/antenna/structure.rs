//! A wire structure: segments with their sources, loads and networks. With a frequency, it is the whole input of a
//! solve.

use crate::grid::Axis;
use crate::limits;
use crate::memory::Bytes;
use crate::message::{Error, Place, Result};
use crate::physics::circuit::{Impedance, TwoPort};
use crate::physics::vector::{Real3, add, distance, length, scale};
use crate::physics::{Dipole, IncidentWave};
use crate::solve::{available_to_one_solve, fits_alone, least_bytes};
use num_complex::Complex64;
use std::ops::Range;
use std::sync::Arc;

/// Ends are joined if they are within this fraction of a segment's length, as in NEC-2.
pub const JOIN_TOLERANCE: f64 = 1e-3;

/// One segment, before it is joined to any other.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Segment {
    pub ends: [Real3; 2],
    pub radius: f64,
    /// An index into [`Wires::names`].
    pub wire: usize,
}

/// What messages call a wire.
#[derive(Clone, Debug, PartialEq)]
pub struct WireName {
    pub place: Place,
    /// Such as "wire 3".
    pub label: String,
}

/// How Galerkin's method joins and divides a segment that is a whole straight part of a conductor.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SectionMeshing {
    /// Each end is joined to others within this distance, in m.
    pub tolerances: [f64; 2],
    /// The conductor's length over its number of `segments`, in m, if it was given one.
    pub step: Option<f64>,
    /// Whether the number of segments only says how NEC-2 would divide the conductor, as a deck's does.
    pub is_as_in_deck: bool,
}

/// The segments of a structure, and the names of the wires that they belong to.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Wires {
    pub segments: Vec<Segment>,
    pub names: Vec<WireName>,
    /// An entry for each of the first segments, if those are conductors that Galerkin's method is to divide.
    pub sections: Vec<SectionMeshing>,
}

/// How a port's source is modelled.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DriveKind {
    /// A voltage source, as a uniform applied field along the gap.
    Voltage,
    /// A current source, in parallel with the gap and with any network there.
    Current,
    /// A voltage source at the segment's start, as a jump in the slope of the current: NEC's `EX 5`.
    SlopeDiscontinuity,
}

/// The segments that a gap spans, each with its share of the voltage. A share is negative if its segment points the other
/// way.
pub type GapSegments = Vec<(usize, f64)>;

/// The indices of a gap's segments. Two gaps with the same indices are one gap.
pub fn gap_key(gap: &GapSegments) -> Vec<usize> {
    gap.iter().map(|&(segment, _)| segment).collect()
}

/// The source at a port.
#[derive(Clone, Debug, PartialEq)]
pub struct Drive {
    pub gap_segments: GapSegments,
    pub kind: DriveKind,
    /// In V or A.
    pub value: Complex64,
}

/// An impedance in series with each of some segments.
#[derive(Clone, Debug, PartialEq)]
pub struct SegmentLoad {
    pub segments: Vec<Range<usize>>,
    pub impedance: Impedance,
    /// None if each segment has a whole load, as in a deck.
    pub part: Option<LoadPart>,
}

/// One segment's part of a conductor's lumped load, whose gap may span several segments.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LoadPart {
    /// The load's index among those of the conductors.
    pub load: usize,
    /// The segment's share of the gap, as in [`GapSegments`].
    pub share: f64,
}

/// The kind of circuit in a gap.
#[derive(Clone, Copy, PartialEq)]
pub enum GapKind {
    /// A source or a network.
    Terminals,
    /// A lumped load, perhaps with either of those.
    Loaded,
}

/// A two-port network or a transmission line between two gaps. A stub or a shunt has its one gap twice.
#[derive(Clone, Debug, PartialEq)]
pub struct SegmentNetwork {
    pub gaps: [GapSegments; 2],
    pub two_port: TwoPort,
    /// If the network is a load across its gap: its index among the structure's [lumped loads](Structure::load_count).
    pub load: Option<usize>,
}

/// A field that is incident on the wires. It induces currents, but is not itself a part of the computed field.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum IncidentField {
    Wave(IncidentWave),
    /// The field of a point dipole nearby.
    Dipole(Dipole),
}

/// Wires with what drives, loads and connects them. The large parts are reference-counted, since the cases of a deck
/// share them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Structure {
    pub wires: Arc<Wires>,
    pub drives: Arc<Vec<Drive>>,
    pub loads: Arc<Vec<SegmentLoad>>,
    pub networks: Arc<Vec<SegmentNetwork>>,
    pub incident: Option<IncidentField>,
    /// The drives that give way to a receiver, each by its index and with the receiver's impedance in Ω.
    pub receivers: Vec<(usize, Complex64)>,
    /// Whether the extended thin-wire kernel is used, with the current on each wire's surface and not on its axis:
    /// NEC's `EK`.
    pub has_extended_kernel: bool,
    /// The wires whose ends are left free where they touch a ground, and are not joined to it.
    pub ungrounded_wires: Vec<Range<usize>>,
    /// The wires of each deck that has been [appended](Self::append).
    pub deck_wires: Vec<Range<usize>>,
}

impl Segment {
    pub fn length(&self) -> f64 {
        distance(self.ends[0], self.ends[1])
    }

    pub fn centre(&self) -> Real3 {
        scale(add(self.ends[0], self.ends[1]), 0.5)
    }

    /// Whether the segment's centre lies at z < 0.
    pub fn is_below_zero(&self) -> bool {
        self.ends[0][2] + self.ends[1][2] < 0.0
    }

    /// Whether an end lies at z = 0, within NEC-2's tolerance.
    pub fn touches_ground(&self) -> bool {
        self.ends.iter().any(|end| end[2].abs() <= JOIN_TOLERANCE * self.length())
    }

    /// The cause and the remedy if the segment cannot be solved.
    pub fn fault(&self) -> Option<(&'static str, &'static str)> {
        if !self.ends.as_flattened().iter().all(|x| x.abs() < Axis::REACH) {
            Some(("lies too far away to compute", "check its numbers and their scale"))
        } else if self.length() <= 1e-12 * length(self.ends[0]).max(1e-3) {
            Some(("has a segment of no length", "check that its two ends differ"))
        } else {
            let is_sound = (1e-15..Axis::REACH).contains(&self.radius);
            (!is_sound).then_some(("has a radius that is not above 0, or is out of all proportion", "check its radius"))
        }
    }
}

impl SegmentLoad {
    /// A load on each of some `segments`.
    pub fn along(segments: Vec<Range<usize>>, impedance: Impedance) -> Self {
        Self { segments, impedance, part: None }
    }

    /// A load on one segment.
    pub fn on(segment: usize, impedance: Impedance) -> Self {
        Self::along(Vec::from_iter(std::iter::once(segment..segment + 1)), impedance)
    }

    /// Whether the load stands in gaps. Lumped loads on three or more segments in a row stand for a distributed one.
    pub fn is_in_gaps(&self) -> bool {
        self.impedance.is_lumped() && self.segments.iter().any(|range| range.len() < 3)
    }
}

impl SegmentNetwork {
    /// A network whose gaps are one segment each.
    pub fn between(segments: [usize; 2], two_port: TwoPort) -> Self {
        Self { gaps: segments.map(|segment| vec![(segment, 1.0)]), two_port, load: None }
    }

    /// The segments of both gaps.
    pub fn segments(&self) -> impl Iterator<Item = usize> {
        self.gaps.iter().flatten().map(|&(segment, _)| segment)
    }

    /// This network after each segment has been `renumbered`.
    pub fn renumbered(&self, renumbered: impl Fn(usize) -> usize) -> Self {
        let moved = |gap: &GapSegments| gap.iter().map(|&(segment, share)| (renumbered(segment), share)).collect();
        Self { gaps: self.gaps.each_ref().map(moved), ..*self }
    }
}

impl Structure {
    /// Whether an end of `segment` that touches a ground is joined to it.
    pub fn joins_ground(&self, segment: &Segment) -> bool {
        self.ungrounded_wires.iter().all(|wires| !wires.contains(&segment.wire))
    }

    /// The segments that end at z = 0, where no wire leads on below.
    pub fn standing_segments(&self) -> impl Iterator<Item = &Segment> {
        let touching = self.wires.segments.iter().filter(|segment| segment.touches_ground());
        let (below, above): (Vec<&Segment>, Vec<&Segment>) = touching.partition(|segment| segment.is_below_zero());
        let meet = |a: &Segment, b: &Segment| {
            a.ends.iter().any(|&own| b.ends.iter().any(|&end| distance(own, end) <= JOIN_TOLERANCE * a.length()))
        };
        above.into_iter().filter(move |segment| !below.iter().any(|other| meet(segment, other)))
    }

    /// Whether a wire stands on z = 0, and would not be joined to a ground.
    pub fn has_loose_ground_end(&self) -> bool {
        self.standing_segments().any(|segment| !self.joins_ground(segment))
    }

    /// For each segment, the kind of gap that it lies in, if any.
    pub fn gap_kinds(&self) -> Vec<Option<GapKind>> {
        let mut kinds = vec![None; self.wires.segments.len()];
        self.terminal_segments().for_each(|segment| kinds[segment] = Some(GapKind::Terminals));
        for load in self.loads.iter().filter(|load| load.is_in_gaps()) {
            load.segments.iter().for_each(|range| kinds[range.clone()].fill(Some(GapKind::Loaded)));
        }
        kinds
    }

    /// The segments that have a source or a network.
    pub fn terminal_segments(&self) -> impl Iterator<Item = usize> {
        let fed = self.drives.iter().flat_map(|drive| drive.gap_segments.iter().map(|&(segment, _)| segment));
        fed.chain(self.networks.iter().flat_map(SegmentNetwork::segments))
    }

    /// The lumped loads that are in series with the wires, in the order in which they were given. Each has the segment, the
    /// share of the gap and the impedance of each of its parts.
    pub fn series_loads(&self) -> impl Iterator<Item = Vec<(usize, f64, Impedance)>> {
        let is_one_load = |a: &SegmentLoad, b: &SegmentLoad| a.part.zip(b.part).is_some_and(|(a, b)| a.load == b.load);
        self.loads.chunk_by(is_one_load).filter(|group| group[0].impedance.is_lumped()).flat_map(|group| {
            let parts = group.iter().flat_map(|load| {
                let share = load.part.map_or(1.0, |part| part.share);
                load.segments.iter().cloned().flatten().map(move |segment| (segment, share, load.impedance))
            });
            match group[0].part {
                Some(_) => vec![parts.collect()],
                None => parts.map(|part| vec![part]).collect(),
            }
        })
    }

    /// How many lumped loads there are, in series or across a gap.
    pub fn load_count(&self) -> usize {
        self.series_loads().count() + self.networks.iter().filter(|network| network.load.is_some()).count()
    }

    /// Whether any source that has not given way to a receiver is other than 0.
    pub fn is_driven(&self) -> bool {
        let is_receiver = |index: usize| self.receivers.iter().any(|receiver| receiver.0 == index);
        self.drives.iter().enumerate().any(|(index, drive)| drive.value != Complex64::ZERO && !is_receiver(index))
    }

    /// The structure with each receiver as a load across its gap, where a line there meets it too. The port stays, open.
    pub fn with_receivers(mut self) -> Self {
        for (index, ohms) in std::mem::take(&mut self.receivers) {
            let (load, drive) = (Some(self.load_count()), &mut Arc::make_mut(&mut self.drives)[index]);
            (drive.kind, drive.value) = (DriveKind::Current, Complex64::ZERO);
            let (gaps, two_port) =
                ([(); 2].map(|()| drive.gap_segments.clone()), TwoPort::Shunt(Impedance::Fixed(ohms)));
            Arc::make_mut(&mut self.networks).push(SegmentNetwork { gaps, two_port, load });
        }
        self
    }

    /// Makes `other`, which is a deck's, a part of this one.
    pub fn append(&mut self, other: &Self) {
        let first_load = other.networks.iter().any(|network| network.load.is_some()).then(|| self.load_count());
        let wires = Arc::make_mut(&mut self.wires);
        let (first, first_wire) = (wires.segments.len(), wires.names.len());
        wires
            .segments
            .extend(other.wires.segments.iter().map(|segment| Segment { wire: first_wire + segment.wire, ..*segment }));
        wires.names.extend_from_slice(&other.wires.names);
        Arc::make_mut(&mut self.drives).extend(other.drives.iter().map(|drive| Drive {
            gap_segments: drive.gap_segments.iter().map(|&(segment, share)| (first + segment, share)).collect(),
            ..*drive
        }));
        Arc::make_mut(&mut self.loads).extend(other.loads.iter().map(|load| SegmentLoad {
            segments: load.segments.iter().map(|range| first + range.start..first + range.end).collect(),
            ..*load
        }));
        let networks = other.networks.iter().map(|network| SegmentNetwork {
            load: network.load.zip(first_load).map(|(load, first)| first + load),
            ..network.renumbered(|segment| first + segment)
        });
        Arc::make_mut(&mut self.networks).extend(networks);
        let renumbered = |wires: &Range<usize>| first_wire + wires.start..first_wire + wires.end;
        self.ungrounded_wires.extend(other.ungrounded_wires.iter().map(renumbered));
        self.deck_wires.push(renumbered(&(0..other.wires.names.len())));
        self.incident = self.incident.or(other.incident);
        self.has_extended_kernel |= other.has_extended_kernel;
    }
}

/// Refuses more `segments` than the limit, which is the same on every machine.
pub fn check_limit(segments: f64) -> Result<()> {
    if segments <= limits::SOLVED_SEGMENTS as f64 { Ok(()) } else { Err(too_large(segments)) }
}

/// Refuses more `segments` than fit in this machine's memory. What the process's other solves hold counts as free,
/// since a solve waits for that.
pub fn check_memory(segments: f64) -> Result<()> {
    check_limit(segments)?;
    if fits_alone(segments) { Ok(()) } else { Err(too_large(segments)) }
}

/// The error for a solve of too many `segments`, with the memory that it would need.
pub fn too_large(segments: f64) -> Error {
    let count = if segments < 1e15 { segments.to_string() } else { format!("{segments:.1e}") };
    let room = match available_to_one_solve() {
        _ if segments > limits::SOLVED_SEGMENTS as f64 => {
            format!("; the limit is {} segments", limits::SOLVED_SEGMENTS)
        }
        Some(free) if (free as f64) < least_bytes(segments) => format!(", and only {} is free", Bytes(free)),
        _ => ", which the system does not grant".into(),
    };
    let needed = Bytes(least_bytes(segments) as u64);
    Error::input(format!("solving {count} segments needs {needed} of memory{room}"))
        .help("use fewer segments: half as many need a quarter of the memory")
}
