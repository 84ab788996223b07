//! Wires in segments, with what drives, loads and links them: all that a solve needs but the frequency.

use crate::limits;
use crate::memory::{self, Bytes};
use crate::message::{Error, Place, Result};
use crate::physics::Dipole;
use crate::physics::circuit::{Impedance, TwoPort};
use crate::physics::vector::{Complex3, Real3, add, distance, scale};
use num_complex::Complex64;
use std::ops::Range;
use std::sync::Arc;

/// A matrix of fewer bytes is not worth asking the system about.
const SURELY_FITS: f64 = 64e6;

/// One segment, before it is joined to any other.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rod {
    pub ends: [Real3; 2],
    pub radius: f64,
    /// An index into [`Wires::names`].
    pub wire: usize,
}

/// What messages call a wire.
#[derive(Clone, Debug, PartialEq)]
pub struct Name {
    pub place: Place,
    /// Such as "wire 3".
    pub words: String,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Wires {
    pub rods: Vec<Rod>,
    pub names: Vec<Name>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DriveKind {
    /// A field along the gap.
    Voltage,
    /// In parallel with the gap and any network there.
    Current,
    /// A voltage at the segment's start, as a jump in the slope of the current: NEC's `EX 5`.
    Bicone,
}

/// A port.
#[derive(Clone, Debug, PartialEq)]
pub struct Drive {
    /// The segments that its gap spans, each with its share of the voltage, negative if it points the other way.
    pub taps: Vec<(usize, f64)>,
    pub kind: DriveKind,
    /// In V or A.
    pub value: Complex64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Loading {
    pub segments: Vec<Range<usize>>,
    pub impedance: Impedance,
}

/// A network between the gaps of two segments.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Link {
    pub segments: [usize; 2],
    pub network: TwoPort,
}

/// A field that falls on the wires, and is no part of the map.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Incident {
    /// It comes from the direction `from`, and has this `field` in V/m at the origin.
    Wave {
        from: Real3,
        field: Complex3,
    },
    Dipole(Dipole),
}

/// The cases of a deck share its large parts.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Structure {
    pub wires: Arc<Wires>,
    pub drives: Arc<Vec<Drive>>,
    pub loads: Arc<Vec<Loading>>,
    pub links: Arc<Vec<Link>>,
    pub incident: Option<Incident>,
    /// Whether the current flows on each wire's surface, and not on its axis: NEC's `EK`.
    pub is_extended: bool,
    /// Whether ends that touch a ground are left free all the same.
    pub shuns_ground: bool,
}

impl Rod {
    pub fn length(&self) -> f64 {
        distance(self.ends[0], self.ends[1])
    }

    pub fn centre(&self) -> Real3 {
        scale(add(self.ends[0], self.ends[1]), 0.5)
    }
}

impl Structure {
    /// Makes `other` a part of this one.
    pub fn append(&mut self, other: &Self) {
        let wires = Arc::make_mut(&mut self.wires);
        let (first, first_wire) = (wires.rods.len(), wires.names.len());
        wires.rods.extend(other.wires.rods.iter().map(|rod| Rod { wire: first_wire + rod.wire, ..*rod }));
        wires.names.extend_from_slice(&other.wires.names);
        Arc::make_mut(&mut self.drives).extend(other.drives.iter().map(|drive| Drive {
            taps: drive.taps.iter().map(|&(segment, share)| (first + segment, share)).collect(),
            ..*drive
        }));
        Arc::make_mut(&mut self.loads).extend(other.loads.iter().map(|load| Loading {
            segments: load.segments.iter().map(|range| first + range.start..first + range.end).collect(),
            ..*load
        }));
        let moved = |link: &Link| Link { segments: link.segments.map(|segment| first + segment), ..*link };
        Arc::make_mut(&mut self.links).extend(other.links.iter().map(moved));
        self.incident = self.incident.or(other.incident);
        self.is_extended |= other.is_extended;
    }
}

/// The bytes of the f64 matrix for so many unknowns.
pub fn matrix_bytes(unknowns: f64) -> f64 {
    size_of::<Complex64>() as f64 * unknowns * unknowns
}

/// Whether this process could take so many more bytes.
pub fn fits(bytes: f64) -> bool {
    bytes < SURELY_FITS || memory::available().is_none_or(|free| bytes <= free as f64)
}

/// Refuses more `segments` than any machine is asked to solve.
pub fn check_limit(segments: f64) -> Result<()> {
    if segments <= limits::SOLVED_SEGMENTS as f64 { Ok(()) } else { Err(too_large(segments)) }
}

/// Refuses more `segments` than this machine can solve now.
pub fn check_memory(segments: f64) -> Result<()> {
    check_limit(segments)?;
    if fits(matrix_bytes(segments)) { Ok(()) } else { Err(too_large(segments)) }
}

pub fn too_large(segments: f64) -> Error {
    let count = if segments < 1e15 { segments.to_string() } else { format!("{segments:.1e}") };
    let room = match memory::available() {
        _ if segments > limits::SOLVED_SEGMENTS as f64 => {
            format!("; the limit is {} segments", limits::SOLVED_SEGMENTS)
        }
        Some(free) if (free as f64) < matrix_bytes(segments) => format!(", and only {} is free", Bytes(free)),
        _ => ", which the system does not grant".into(),
    };
    let needed = Bytes(matrix_bytes(segments) as u64);
    Error::input(format!("solving {count} segments needs {needed} of memory{room}"))
        .help("use fewer segments: half as many need a quarter of the memory")
}
