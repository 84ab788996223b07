//! Conductors, ports and loads to a structure: segments for one wavelength, with one centred on each port and load.

use super::rules::nearest;
use crate::antenna::structure::{Drive, DriveKind, Loading, Name, Rod, Structure, Wires, check_memory};
use crate::antenna::{Conductor, Load, Port, Source};
use crate::currents::assembly::Assembly;
use crate::currents::mesh::MEETING;
use crate::grid::Axis;
use crate::message::{Error, Locate, Place, Result};
use crate::physics::Ground;
use crate::physics::circuit::{Impedance, Rlc};
use crate::physics::vector::{Real3, add, distance, scale, subtract};
use std::ops::Range;

/// By default a wavelength has this many segments, and all the conductors together at least the second number.
const DENSITY: [f64; 2] = [42.0, 21.0];
/// By default no segment is shorter than this many radii, and under the second number the kernel is the extended one.
const SLENDERNESS: [f64; 2] = [2.5, 8.0];

/// A straight part of a conductor that nothing joins but at its ends.
struct Leg {
    ends: [Real3; 2],
    wire: usize,
    radius: f64,
    /// About the length of its segments.
    step: f64,
    /// Whether the conductor leaves its segments to us.
    is_free: bool,
    /// Where its ports and loads are, from 0 to 1.
    marks: Vec<f64>,
    segments: Range<usize>,
}

/// The legs that a port or a load is in: each with how far along it, and whether it runs with the first.
type Seat = Vec<(usize, f64, bool)>;

impl Leg {
    fn length(&self) -> f64 {
        distance(self.ends[0], self.ends[1])
    }

    fn point(&self, share: f64) -> Real3 {
        if share == 1.0 { self.ends[1] } else { add(self.ends[0], scale(subtract(self.ends[1], self.ends[0]), share)) }
    }

    /// Within this, in m, a point is at one of its ends or on its axis.
    fn reach(&self) -> f64 {
        0.5 * MEETING * self.step.min(self.length())
    }

    /// Where its segments end, from 0 to 1. They are equal, but for being stretched to centre one on each mark.
    fn cuts(&self) -> Vec<f64> {
        let mut count = (self.length() / self.step).round().max(1.0);
        if self.is_free && !self.marks.is_empty() && self.length() > 5.0 * SLENDERNESS[1] * self.radius {
            count = count.max(5.0);
        }
        if count % 2.0 == 0.0 && self.marks.iter().any(|mark| (mark - 0.5).abs() * count < 0.25) {
            count += 1.0;
        }
        let mut marks = Vec::from_iter(self.marks.iter().map(|&mark| ((mark * count).floor(), mark)));
        marks.retain(|&(segment, _)| segment > 0.0 && segment < count - 1.0);
        marks.sort_by(|a, b| a.1.total_cmp(&b.1));
        // Of marks in one segment or in two that touch, the first decides.
        marks.dedup_by(|next, kept| next.0 <= kept.0 + 1.0);
        let around =
            |&(segment, mark): &(f64, f64)| [(segment, mark - 0.5 / count), (segment + 1.0, mark + 0.5 / count)];
        let fixed = Vec::from_iter([(0.0, 0.0)].into_iter().chain(marks.iter().flat_map(around)).chain([(count, 1.0)]));
        let between = |pair: &[(f64, f64)]| {
            let (from, steps, span) = (pair[0].1, pair[1].0 - pair[0].0, pair[1].1 - pair[0].1);
            (0..steps as usize).map(move |step| from + span * step as f64 / steps)
        };
        fixed.windows(2).flat_map(between).chain([1.0]).collect()
    }
}

pub fn structure(sources: &[(Source, Place)], assembly: &Assembly) -> Result<Structure> {
    let conductors = Vec::from_iter(sources.iter().filter_map(|(source, place)| match source {
        Source::Conductor(conductor) => Some((conductor, place)),
        _ => None,
    }));
    let mut legs = legs(&conductors, assembly.wave_scale)?;
    let mut seats = Vec::new();
    for (source, place) in sources {
        if let Source::Port(Port { position, .. }) | Source::Load(Load { position, .. }) = source {
            let seat = seat(*position, &legs, assembly.ground).at(place)?;
            seat.iter().for_each(|&(leg, share, _)| legs[leg].marks.push(share));
            seats.push((source, place, seat));
        }
    }

    let name = |(number, (_, place)): (usize, &(_, &Place))| Name {
        place: (*place).clone(),
        words: format!("conductor {number}"),
    };
    let mut wires = Wires { rods: Vec::new(), names: conductors.iter().enumerate().map(name).collect() };
    let (mut drives, mut loads) = (Vec::<Drive>::new(), Vec::new());
    for leg in &mut legs {
        let (first, cuts) = (wires.rods.len(), leg.cuts());
        let rod =
            |pair: &[f64]| Rod { ends: [leg.point(pair[0]), leg.point(pair[1])], radius: leg.radius, wire: leg.wire };
        wires.rods.extend(cuts.windows(2).map(rod));
        leg.segments = first..wires.rods.len();
        loads.extend(conductors[leg.wire].0.conductivity.map(|conductivity| Loading {
            segments: vec![leg.segments.clone()],
            impedance: Impedance::Metal { conductivity, permeability: 1.0 },
        }));
    }
    for (source, place, seat) in seats {
        let taps = taps(&seat, &legs, &wires.rods);
        if let Source::Port(port) = source {
            check_port(port, &taps, &drives).at(place)?;
            let kind = if port.is_current { DriveKind::Current } else { DriveKind::Voltage };
            drives.push(Drive { taps, kind, value: port.value });
        } else if let Source::Load(load) = source {
            let rlc = rlc(load).at(place)?;
            let part = |(segment, share): (usize, f64)| Loading {
                segments: Vec::from_iter(std::iter::once(segment..segment + 1)),
                impedance: Impedance::Lumped(rlc, share.abs()),
            };
            loads.extend(taps.into_iter().map(part));
        }
    }
    let is_extended = wires.rods.iter().any(|rod| rod.length() < SLENDERNESS[1] * rod.radius);
    Ok(Structure {
        wires: wires.into(),
        drives: drives.into(),
        loads: loads.into(),
        is_extended,
        ..Structure::default()
    })
}

fn check(conductor: &Conductor) -> Result<f64> {
    let Conductor { points, radius, segments, conductivity } = conductor;
    let lengths = points.windows(2).map(|pair| distance(pair[0], pair[1]));
    let (cause, remedy) = if points.len() < 2 {
        ("a conductor needs two or more points", "give `from` and `to`, or list its `points`")
    } else if !points.as_flattened().iter().all(|x| x.abs() < Axis::REACH) {
        ("a point of this conductor is too far away, or is no number", "check its numbers and their units")
    } else if lengths.clone().any(|length| length < 1e-15) {
        ("two points in a row of this conductor are the same", "take one of them out")
    } else if !(1e-15..Axis::REACH).contains(radius) {
        ("a conductor's radius must be above 0", "give one such as 1 mm")
    } else if *segments == Some(0) {
        ("a conductor needs at least one segment", "leave `segments` out, and the wavelength decides")
    } else if conductivity.is_some_and(|value| !(value > 0.0 && value.is_finite())) {
        (
            "a conductor's conductivity must be above 0 and finite",
            "leave it out for a perfect one; copper has 5.8e7 S/m",
        )
    } else {
        return Ok(lengths.sum());
    };
    Err(Error::input(cause).help(remedy))
}

/// The conductors, cut at their bends and wherever a point of any of them lies on one.
fn legs(conductors: &[(&Conductor, &Place)], wavelength: f64) -> Result<Vec<Leg>> {
    let lengths: Vec<f64> =
        conductors.iter().map(|(conductor, place)| check(conductor).at(place)).collect::<Result<_>>()?;
    let usual = (wavelength / DENSITY[0]).min(lengths.iter().sum::<f64>() / DENSITY[1]);
    let (mut whole, mut count) = (Vec::new(), 0.0);
    for (wire, (&(&Conductor { ref points, radius, segments, .. }, _), length)) in
        conductors.iter().zip(lengths).enumerate()
    {
        let step = segments.map_or(usual.max(SLENDERNESS[0] * radius), |segments| length / segments as f64);
        for pair in points.windows(2) {
            let (marks, is_free) = (Vec::new(), segments.is_none());
            whole.push(Leg { ends: [pair[0], pair[1]], wire, radius, step, is_free, marks, segments: 0..0 });
            count += (distance(pair[0], pair[1]) / step).round().max(1.0);
        }
    }
    conductors.first().map_or(Ok(()), |(_, place)| check_memory(count).at(place))?;

    let mut legs = Vec::new();
    for leg in &whole {
        let (reach, length) = (leg.reach(), leg.length());
        let touches =
            conductors.iter().flat_map(|(conductor, _)| &conductor.points).map(|&point| nearest(point, leg.ends));
        let inner = touches.filter(|&(share, gap)| gap <= reach && share.min(1.0 - share) * length > 2.0 * reach);
        let mut cuts = Vec::from_iter([0.0, 1.0].into_iter().chain(inner.map(|(share, _)| share)));
        cuts.sort_by(f64::total_cmp);
        cuts.dedup_by(|next, kept| (*next - *kept) * length <= 2.0 * reach);
        let part = |pair: &[f64]| Leg {
            ends: [leg.point(pair[0]), leg.point(pair[1])],
            marks: Vec::new(),
            segments: 0..0,
            ..*leg
        };
        legs.extend(cuts.windows(2).map(part));
    }
    Ok(legs)
}

/// At a bend the gap spans both legs. It has no one meaning at a free end, or where more than two meet.
fn seat(position: Real3, legs: &[Leg], ground: Ground) -> Result<Seat> {
    let gaps = legs.iter().map(|leg| nearest(position, leg.ends)).enumerate();
    let Some((number, (share, gap))) = gaps.min_by(|a, b| a.1.1.total_cmp(&b.1.1)) else {
        return Err(Error::input("a port or a load needs a conductor to be in")
            .help("add one that passes through its position"));
    };
    let leg = &legs[number];
    if gap.is_nan() || gap > leg.radius.max(0.05 * leg.step) {
        return Err(Error::input(format!("no conductor passes through {position:?} m")).help(format!(
            "the nearest point is {:.6?} m, on conductor {}",
            leg.point(share),
            leg.wire
        )));
    }
    let corner = leg.point(share.round());
    if distance(leg.point(share), corner) > leg.reach() {
        return Ok(vec![(number, share, true)]);
    }
    let ends = (0..legs.len()).flat_map(|leg| [(leg, 0), (leg, 1)]);
    let meeting =
        Vec::from_iter(ends.filter(|&(other, side)| distance(legs[other].ends[side], corner) <= 2.0 * leg.reach()));
    let fault = match (&meeting[..], ground != Ground::None && corner[2].abs() <= leg.reach()) {
        (&[(only, side)], true) => return Ok(vec![(only, side as f64, true)]),
        (&[(a, first), (b, second)], false) => {
            return Ok(vec![(a, first as f64, true), (b, second as f64, first != second)]);
        }
        ([_], false) => "is a free end, where no current flows",
        _ => "is a junction, so it could be in any of the wires there",
    };
    Err(Error::input(format!("{position:?} m {fault}"))
        .help("move it a little way into the conductor that it is meant for"))
}

/// The segments of a gap, with shares that make its field uniform.
fn taps(seat: &Seat, legs: &[Leg], rods: &[Rod]) -> Vec<(usize, f64)> {
    let segments = Vec::from_iter(seat.iter().filter_map(|&(leg, share, runs_with)| {
        let gap = |segment: &usize| nearest(legs[leg].point(share), rods[*segment].ends).1;
        let segment = legs[leg].segments.clone().min_by(|a, b| gap(a).total_cmp(&gap(b)))?;
        Some((segment, if runs_with { 1.0 } else { -1.0 } * rods[segment].length()))
    }));
    let total: f64 = segments.iter().map(|tap| tap.1.abs()).sum();
    segments.into_iter().map(|(segment, length)| (segment, length / total)).collect()
}

fn check_port(port: &Port, taps: &[(usize, f64)], earlier: &[Drive]) -> Result<()> {
    if !port.value.is_finite() {
        return Err(Error::input("this port's voltage or current is not finite").help("check its number"));
    }
    match earlier.iter().any(|drive| drive.taps.iter().any(|theirs| taps.iter().any(|ours| ours.0 == theirs.0))) {
        true => Err(Error::input("this port is in the same segment as an earlier one")
            .help("move them apart, or give the conductor more `segments`")),
        false => Ok(()),
    }
}

fn rlc(load: &Load) -> Result<Rlc> {
    let parts = [load.resistance, load.inductance, load.capacitance];
    let [resistance, inductance, capacitance] = parts.map(|part| part == Some(0.0));
    let (cause, remedy) = if parts == [None; 3] {
        ("this load has no parts", "give it a `resistance`, an `inductance` or a `capacitance`")
    } else if parts.iter().flatten().any(|value| !(*value >= 0.0 && value.is_finite())) {
        ("a part of this load is negative or not finite", "check its numbers")
    } else if if load.parallel { resistance || inductance } else { capacitance } {
        ("a part of 0 makes this load a short or an open circuit", "leave that part out, or give its value")
    } else {
        return Ok(Rlc { values: parts.map(Option::unwrap_or_default), is_parallel: load.parallel });
    };
    Err(Error::input(cause).help(remedy))
}
