//! Reads the sources, loads and transmission lines of an `.ez` file.

use super::records::{File, Record, damaged};
use crate::antenna::structure::{
    Drive, DriveKind, GapSegments, JOIN_TOLERANCE, SegmentLoad, SegmentNetwork, Structure, Wires,
};
use crate::message::{Error, Result};
use crate::physics::SPEED_OF_LIGHT;
use crate::physics::circuit::{Impedance, LAPLACE_TERMS, LineLoss, Rlc, Topology, TwoPort};
use crate::physics::vector::{distance, unit_phasor};
use num_complex::Complex64;
use std::collections::HashSet;
use std::f64::consts::SQRT_2;
use std::ops::Range;

/// The codes that a file has in place of a wire's number at the far end of a stub.
const SHORTED: i16 = -1;
const OPEN: i16 = -2;

/// The wires, with the range of each one's segments.
#[derive(Clone, Copy)]
struct Positions<'a> {
    wires: &'a Wires,
    ranges: &'a [Range<usize>],
}

/// The structure of `wires` with the file's circuits. A line's length in degrees is taken at the `frequency` in Hz.
/// `losses` are those of a metre of each of the first lines.
pub fn read(
    file: &File<'_>,
    wires: Wires,
    ranges: &[Range<usize>],
    frequency: f64,
    losses: &[LineLoss],
) -> Result<Structure> {
    let (header, positions) = (file.header, Positions { wires: &wires, ranges });
    let (mut drives, mut networks, mut loads) = (Vec::new(), Vec::new(), Vec::new());
    let mut fed = HashSet::new();
    for (number, record) in file.records(header.short(50), "sources")? {
        let drive = source(record, positions, &format!("source {number}"))?;
        if !drive.gap_segments.iter().all(|&(segment, _)| fed.insert(segment)) {
            return Err(Error::input(format!("source {number} is on the same segment as an earlier one"))
                .help("give their wire more segments, or move them apart"));
        }
        drives.push(drive);
    }
    if drives.is_empty() {
        return Err(Error::input("this EZNEC model has no source").help("add one in EZNEC"));
    }
    for (number, record) in file.records(header.short(120), "transmission lines")? {
        let loss = losses.get(number - 1).copied().unwrap_or_default();
        networks.push(line(record, positions, frequency, loss, &format!("transmission line {number}"))?);
    }
    fed.extend(networks.iter().flat_map(SegmentNetwork::segments));
    for (number, record) in file.records(header.short(52), "loads")? {
        let (segment, impedance) = (positions.segment(record, 63, &format!("load {number}"))?, load(header, record)?);
        if record.letter(149) == b'P' && fed.contains(&segment) {
            let shunt = SegmentNetwork::between([segment; 2], TwoPort::Shunt(impedance));
            networks.push(SegmentNetwork { load: Some(number - 1), ..shunt });
        } else {
            loads.push(SegmentLoad::on(segment, impedance));
        }
    }
    let linked: HashSet<usize> = networks.iter().flat_map(SegmentNetwork::segments).collect();
    let drives = Vec::from_iter(drives.into_iter().flat_map(|drive| in_halves_if_linked(drive, &linked)));
    let (drives, loads, networks) = (drives.into(), loads.into(), networks.into());
    Ok(Structure { wires: wires.into(), drives, loads, networks, ..Structure::default() })
}

impl Positions<'_> {
    /// The segments of the wire whose number is at the offset `at`, and the fraction of the way along it that follows.
    fn place(self, record: Record<'_>, at: usize, thing: &str) -> Result<(Range<usize>, f64)> {
        let (number, percent) = (record.short(at), record.real(at + 2)?);
        let range = self.ranges.get(number.wrapping_sub(1)).filter(|_| (0.0..=100.0).contains(&percent));
        let fault = || {
            Error::input(format!("{thing} is {percent}% along wire {number}, but the model has no such place"))
                .help(format!("in EZNEC, put it on one of the {} wires", self.ranges.len()))
        };
        Ok((range.ok_or_else(fault)?.clone(), percent / 100.0))
    }

    /// The segment whose centre is nearest to a place. Of two that are equally near, EZNEC takes the first.
    fn segment(self, record: Record<'_>, at: usize, thing: &str) -> Result<usize> {
        let (range, fraction) = self.place(record, at, thing)?;
        Ok(range.start + ((fraction * range.len() as f64 - 1e-5) as usize).min(range.len() - 1))
    }

    /// The gap of a split source: the segments on both sides of the node that is nearest to its place.
    fn split_gap(self, record: Record<'_>, at: usize, thing: &str) -> Result<GapSegments> {
        let (range, fraction) = self.place(record, at, thing)?;
        let after = range.start + (fraction * range.len() as f64).round() as usize;
        if after > range.start && after < range.end {
            return Ok(vec![(after - 1, 0.5), (after, 0.5)]);
        }
        let (own, side) = if after == range.start { (after, 0) } else { (after - 1, 1) };
        let segments = &self.wires.segments;
        let ends = self.ranges.iter().flat_map(|range| [(range.start, 0), (range.end - 1, 1)]);
        let meets = |&(other, end): &(usize, usize)| {
            other != own
                && distance(segments[other].ends[end], segments[own].ends[side])
                    <= JOIN_TOLERANCE * segments[own].length()
        };
        match Vec::from_iter(ends.filter(meets))[..] {
            [] => Ok(vec![(own, 1.0)]),
            [(other, end)] => Ok(vec![(own, 0.5), (other, if end == side { -0.5 } else { 0.5 })]),
            _ => Err(Error::input(format!("{thing} is split at a junction of more than two wires"))
                .help("in EZNEC, make it an ordinary source on the wire that it is meant for")),
        }
    }
}

fn source(record: Record<'_>, positions: Positions<'_>, thing: &str) -> Result<Drive> {
    let (kind, is_split) = match record.letter(62) {
        letter @ (b'V' | b'W') => (DriveKind::Voltage, letter == b'W'),
        letter @ (b'I' | b'J') => (DriveKind::Current, letter == b'J'),
        _ => return Err(damaged(&format!("{thing} is of no known kind"))),
    };
    let gap_segments = match is_split {
        true => positions.split_gap(record, 48, thing)?,
        false => vec![(positions.segment(record, 48, thing)?, 1.0)],
    };
    // EZNEC's amplitudes are RMS values.
    let [amplitude, phase] = record.reals(54)?;
    Ok(Drive { gap_segments, kind, value: SQRT_2 * amplitude * unit_phasor(phase) })
}

/// A line or a shunt on one segment of a split source lies across that half alone, so the halves are then two ports.
fn in_halves_if_linked(drive: Drive, linked: &HashSet<usize>) -> Vec<Drive> {
    if !drive.gap_segments.iter().any(|(segment, _)| linked.contains(segment)) {
        return vec![drive];
    }
    let half = |&(segment, share): &(usize, f64)| {
        let value = drive.value * if drive.kind == DriveKind::Voltage { share } else { share.signum() };
        Drive { gap_segments: vec![(segment, 1.0)], value, ..drive }
    };
    drive.gap_segments.iter().map(half).collect()
}

/// All loads of a model are of the one kind that its `header` names. A record may hold stale numbers for the others.
fn load(header: Record<'_>, record: Record<'_>) -> Result<Impedance> {
    match (header.letter(117), header.letter(80)) {
        (b'R', _) => {
            let topology = match record.letter(150) {
                b'S' => Topology::Series,
                b'P' => Topology::Parallel,
                b'T' => Topology::Trap,
                _ => return Err(damaged("an RLC load in it is of no known kind")),
            };
            let skin_frequency = Some(1e6 * record.real(163)?).filter(|&frequency| frequency > 0.0);
            Ok(Impedance::Lumped(Rlc { skin_frequency, ..Rlc::ideal(record.reals(151)?, topology) }))
        }
        (b'L', _) | (b' ' | 0, b'S') => {
            let padded = |terms: [f64; 6]| -> [f64; LAPLACE_TERMS] {
                std::array::from_fn(|power| terms.get(power).copied().unwrap_or(0.0))
            };
            let polynomials = [record.reals(77)?, record.reals(101)?].map(padded);
            match polynomials.map(|terms| terms == [0.0; LAPLACE_TERMS]) {
                [true, _] => Ok(Impedance::Fixed(Complex64::ZERO)),
                [_, true] => Err(Error::input("a Laplace load's denominator is 0").help("give it one in EZNEC")),
                _ => Ok(Impedance::Laplace(polynomials)),
            }
        }
        _ => record.reals(69).map(|[re, im]| Impedance::Fixed(Complex64::new(re, im))),
    }
}

fn line(
    record: Record<'_>,
    positions: Positions<'_>,
    frequency: f64,
    per_metre: LineLoss,
    thing: &str,
) -> Result<SegmentNetwork> {
    let (ends, [impedance, length, velocity_factor]) = ([125, 131], record.reals(137)?);
    let stub_end = ends.into_iter().find(|&at| [SHORTED, OPEN].contains(&record.signed_short(at)));
    let on_wires = ends.map(|at| if stub_end == Some(at) { ends[0] + ends[1] - at } else { at });
    let segments = [positions.segment(record, on_wires[0], thing)?, positions.segment(record, on_wires[1], thing)?];
    let [from, to] = segments.map(|segment| positions.wires.segments[segment].centre());
    // A negative length is electrical, in degrees, and none stands for the distance between the ends.
    let length = match length {
        ..0.0 => -length / 360.0 * SPEED_OF_LIGHT / frequency,
        0.0 => distance(from, to) / velocity_factor,
        _ => length / velocity_factor,
    };
    if impedance == 0.0 || !(length > 0.0 && length.is_finite()) {
        return Err(Error::input(format!("{thing} has no impedance, no length or no velocity factor"))
            .help("give them in EZNEC"));
    }
    let loss = LineLoss { decibels: per_metre.decibels * length * velocity_factor.abs(), ..per_metre };
    let two_port = match stub_end.map(|at| record.signed_short(at) == SHORTED) {
        Some(is_shorted) => TwoPort::Stub { impedance: impedance.abs(), length, loss, is_shorted },
        None => TwoPort::Line { impedance, length, loss, shunts: [Complex64::ZERO; 2] },
    };
    Ok(SegmentNetwork::between(segments, two_port))
}
