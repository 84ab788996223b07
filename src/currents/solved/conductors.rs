//! Meshing: divides conductors into segments for one wavelength, with a segment centred on each port and load.

use super::box_tree::{BoxTree, nearest};
use crate::antenna::structure::{Drive, DriveKind, Segment, SegmentLoad, Structure, WireName, Wires, check_memory};
use crate::antenna::{Conductor, Load, Port, Source};
use crate::currents::assembly::Assembly;
use crate::currents::mesh::JOIN_TOLERANCE;
use crate::grid::Axis;
use crate::message::{Error, Locate, Place, Result};
use crate::physics::Ground;
use crate::physics::circuit::{Impedance, Rlc};
use crate::physics::vector::{Real3, add, distance, scale, subtract};
use std::collections::HashSet;
use std::ops::Range;

/// The default number of segments in a wavelength.
const SEGMENTS_PER_WAVELENGTH: f64 = 42.0;
/// By default all the conductors together have at least this many segments.
const FEWEST_SEGMENTS: f64 = 21.0;
/// By default no segment is shorter than this many radii.
const SHORTEST_IN_RADII: f64 = 2.5;
/// If any segment is shorter than this many radii, the extended thin-wire kernel is used.
const EXTENDED_KERNEL_RADII: f64 = 8.0;

/// A straight part of a conductor that is joined to others only at its ends.
struct Section {
    ends: [Real3; 2],
    wire: usize,
    radius: f64,
    /// The target length of its segments, in m.
    step: f64,
    /// Whether the conductor's number of segments was left to the default.
    has_default_segments: bool,
    /// Where its ports and loads are, as fractions of its length.
    gap_positions: Vec<f64>,
    /// The indices of the conductor's segments in the structure, once the conductor is divided.
    segments: Range<usize>,
}

/// The one or two sections that a port or a load is in. Each entry is a section's index, the fraction of the way along
/// it, and whether it points the same way as the first.
type GapLocation = Vec<(usize, f64, bool)>;

impl Section {
    fn length(&self) -> f64 {
        distance(self.ends[0], self.ends[1])
    }

    fn point(&self, share: f64) -> Real3 {
        if share == 1.0 { self.ends[1] } else { add(self.ends[0], scale(subtract(self.ends[1], self.ends[0]), share)) }
    }

    /// A point within this distance in m counts as being at one of its ends, or on its axis.
    fn tolerance(&self) -> f64 {
        0.5 * JOIN_TOLERANCE * self.step.min(self.length())
    }

    /// A port or a load within this distance in m of the axis is in this section.
    fn capture_distance(&self) -> f64 {
        self.radius.max(0.05 * self.step)
    }

    /// Where its segments end, as fractions of its length. They are equal, except that they are stretched to centre one
    /// on each port and load.
    fn cuts(&self) -> Vec<f64> {
        let mut count = (self.length() / self.step).round().max(1.0);
        if self.has_default_segments
            && !self.gap_positions.is_empty()
            && self.length() > 5.0 * EXTENDED_KERNEL_RADII * self.radius
        {
            count = count.max(5.0);
        }
        if count % 2.0 == 0.0 && self.gap_positions.iter().any(|position| (position - 0.5).abs() * count < 0.25) {
            count += 1.0;
        }
        let mut gap_positions =
            Vec::from_iter(self.gap_positions.iter().map(|&position| ((position * count).floor(), position)));
        gap_positions.retain(|&(segment, _)| segment > 0.0 && segment < count - 1.0);
        gap_positions.sort_by(|a, b| a.1.total_cmp(&b.1));
        // If several gaps fall in one segment or in adjacent segments, only the first gets its segment centred on it.
        gap_positions.dedup_by(|next, kept| next.0 <= kept.0 + 1.0);
        let around = |&(segment, position): &(f64, f64)| {
            [(segment, position - 0.5 / count), (segment + 1.0, position + 0.5 / count)]
        };
        let fixed =
            Vec::from_iter([(0.0, 0.0)].into_iter().chain(gap_positions.iter().flat_map(around)).chain([(count, 1.0)]));
        let between = |pair: &[(f64, f64)]| {
            let (from, steps, span) = (pair[0].1, pair[1].0 - pair[0].0, pair[1].1 - pair[0].1);
            (0..steps as usize).map(move |step| from + span * step as f64 / steps)
        };
        fixed.windows(2).flat_map(between).chain([1.0]).collect()
    }
}

/// The structure of all the conductors, ports and loads among `sources`.
pub fn structure(sources: &[(Source, Place)], assembly: &Assembly) -> Result<Structure> {
    let conductors = Vec::from_iter(sources.iter().filter_map(|(source, place)| match source {
        Source::Conductor(conductor) => Some((conductor, place)),
        _ => None,
    }));
    let mut sections = cut_into_sections(&conductors, assembly.effective_wavelength)?;
    let tree = BoxTree::new(sections.iter().map(|section| section.ends));
    let search_radius = sections.iter().map(Section::capture_distance).fold(0.0, f64::max);
    let mut gaps = Vec::new();
    for (source, place) in sources {
        if let Source::Port(Port { position, .. }) | Source::Load(Load { position, .. }) = source {
            let location = locate_gap(*position, &sections, &tree, search_radius, assembly.ground).at(place)?;
            location.iter().for_each(|&(section, share, _)| sections[section].gap_positions.push(share));
            gaps.push((source, place, location));
        }
    }

    let name = |(number, (_, place)): (usize, &(_, &Place))| WireName {
        place: (*place).clone(),
        label: format!("conductor {number}"),
    };
    let mut wires = Wires { segments: Vec::new(), names: conductors.iter().enumerate().map(name).collect() };
    let (mut drives, mut loads, mut driven) = (Vec::new(), Vec::new(), HashSet::new());
    for section in &mut sections {
        let (first, cuts) = (wires.segments.len(), section.cuts());
        let segment = |pair: &[f64]| Segment {
            ends: [section.point(pair[0]), section.point(pair[1])],
            radius: section.radius,
            wire: section.wire,
        };
        wires.segments.extend(cuts.windows(2).map(segment));
        section.segments = first..wires.segments.len();
        loads.extend(conductors[section.wire].0.conductivity.map(|conductivity| SegmentLoad {
            segments: vec![section.segments.clone()],
            impedance: Impedance::Metal { conductivity, permeability: 1.0 },
        }));
    }
    for (source, place, location) in gaps {
        let gap_segments = segments_of_gap(&location, &sections, &wires.segments);
        if let Source::Port(port) = source {
            check_port(port, &gap_segments, &mut driven).at(place)?;
            let kind = if port.is_current { DriveKind::Current } else { DriveKind::Voltage };
            drives.push(Drive { gap_segments, kind, value: port.value });
        } else if let Source::Load(load) = source {
            let rlc = rlc(load).at(place)?;
            let part = |(segment, share): (usize, f64)| SegmentLoad {
                segments: Vec::from_iter(std::iter::once(segment..segment + 1)),
                impedance: Impedance::Lumped(rlc, share.abs()),
            };
            loads.extend(gap_segments.into_iter().map(part));
        }
    }
    let has_extended_kernel =
        wires.segments.iter().any(|segment| segment.length() < EXTENDED_KERNEL_RADII * segment.radius);
    Ok(Structure {
        wires: wires.into(),
        drives: drives.into(),
        loads: loads.into(),
        has_extended_kernel,
        ..Structure::default()
    })
}

/// Validates a conductor, and returns its length.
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

/// Cuts the conductors into sections: at their bends, and wherever an end or a bend of any conductor lies on one.
fn cut_into_sections(conductors: &[(&Conductor, &Place)], wavelength: f64) -> Result<Vec<Section>> {
    let lengths: Vec<f64> =
        conductors.iter().map(|(conductor, place)| check(conductor).at(place)).collect::<Result<_>>()?;
    let default_length = (wavelength / SEGMENTS_PER_WAVELENGTH).min(lengths.iter().sum::<f64>() / FEWEST_SEGMENTS);
    let (mut uncut, mut count) = (Vec::new(), 0.0);
    for (wire, (&(&Conductor { ref points, radius, segments, .. }, _), length)) in
        conductors.iter().zip(lengths).enumerate()
    {
        let step = segments.map_or(default_length.max(SHORTEST_IN_RADII * radius), |segments| length / segments as f64);
        for pair in points.windows(2) {
            let (gap_positions, has_default_segments) = (Vec::new(), segments.is_none());
            uncut.push(Section {
                ends: [pair[0], pair[1]],
                wire,
                radius,
                step,
                has_default_segments,
                gap_positions,
                segments: 0..0,
            });
            count += (distance(pair[0], pair[1]) / step).round().max(1.0);
        }
    }
    conductors.first().map_or(Ok(()), |(_, place)| check_memory(count).at(place))?;

    // Many conductors may share a point, which needs to be tested only once.
    let mut points = Vec::from_iter(conductors.iter().flat_map(|(conductor, _)| &conductor.points).copied());
    points.sort_unstable_by_key(|point| point.map(f64::to_bits));
    points.dedup();
    let (tree, mut sections) = (BoxTree::new(points.iter().map(|&point| [point; 2])), Vec::new());
    for section in &uncut {
        let (reach, length) = (section.tolerance(), section.length());
        let touches = tree.near(section.ends, reach).into_iter().map(|index| nearest(points[index], section.ends));
        let inner = touches.filter(|&(share, gap)| gap <= reach && share.min(1.0 - share) * length > 2.0 * reach);
        let mut cuts = Vec::from_iter([0.0, 1.0].into_iter().chain(inner.map(|(share, _)| share)));
        cuts.sort_by(f64::total_cmp);
        cuts.dedup_by(|next, kept| (*next - *kept) * length <= 2.0 * reach);
        let part = |pair: &[f64]| Section {
            ends: [section.point(pair[0]), section.point(pair[1])],
            gap_positions: Vec::new(),
            segments: 0..0,
            ..*section
        };
        sections.extend(cuts.windows(2).map(part));
    }
    Ok(sections)
}

/// Finds the sections that a port or a load at `position` is in. At a bend its gap spans both sections. It is refused
/// at a free end, and where more than two sections meet.
///
/// `tree` holds the `sections`, and `search_radius` is the largest of their capture distances.
fn locate_gap(
    position: Real3,
    sections: &[Section],
    tree: &BoxTree,
    search_radius: f64,
    ground: Ground,
) -> Result<GapLocation> {
    let nearest_of = |candidates: Vec<usize>| {
        let gaps = candidates.into_iter().map(|number| (number, nearest(position, sections[number].ends)));
        gaps.min_by(|(_, (_, a)), (_, (_, b))| a.total_cmp(b))
    };
    let within = |radius: f64| nearest_of(tree.near([position; 2], radius)).filter(|&(_, (_, gap))| gap <= radius);
    // Most gaps lie right on an axis. A short search finds those quickly, even if one coarse conductor has made
    // `search_radius` large.
    let nearby = within(1e-6 * search_radius).or_else(|| within(search_radius));
    // If no section is nearby, the error still names the nearest of all.
    let Some((number, (share, gap))) = nearby.or_else(|| nearest_of((0..sections.len()).collect())) else {
        return Err(Error::input("a port or a load needs a conductor to be in")
            .help("add one that passes through its position"));
    };
    let section = &sections[number];
    if gap.is_nan() || gap > section.capture_distance() {
        return Err(Error::input(format!("no conductor passes through {position:?} m")).help(format!(
            "the nearest point is {:.6?} m, on conductor {}",
            section.point(share),
            section.wire
        )));
    }
    let corner = section.point(share.round());
    if distance(section.point(share), corner) > section.tolerance() {
        return Ok(vec![(number, share, true)]);
    }
    let ends =
        tree.near([corner; 2], 2.0 * section.tolerance()).into_iter().flat_map(|section| [(section, 0), (section, 1)]);
    let meeting = Vec::from_iter(
        ends.filter(|&(other, side)| distance(sections[other].ends[side], corner) <= 2.0 * section.tolerance()),
    );
    let fault = match (&meeting[..], ground != Ground::None && corner[2].abs() <= section.tolerance()) {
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

/// The segments of a gap, each with the share of the voltage that makes the field in the gap uniform.
fn segments_of_gap(location: &GapLocation, sections: &[Section], segments: &[Segment]) -> Vec<(usize, f64)> {
    let lengths = Vec::from_iter(location.iter().filter_map(|&(section, share, is_aligned)| {
        let (section, own) = (&sections[section], sections[section].segments.clone());
        let gap = |index: &usize| nearest(section.point(share), segments[*index].ends).1;
        // Bisection finds the segment but for rounding, so its neighbours are tried too.
        let found = own.start
            + segments[own.clone()].partition_point(|segment| nearest(segment.ends[1], section.ends).0 < share);
        let candidates = found.saturating_sub(1).max(own.start)..(found + 2).min(own.end);
        let segment = candidates.min_by(|a, b| gap(a).total_cmp(&gap(b)))?;
        Some((segment, if is_aligned { 1.0 } else { -1.0 } * segments[segment].length()))
    }));
    let total: f64 = lengths.iter().map(|entry| entry.1.abs()).sum();
    lengths.into_iter().map(|(segment, length)| (segment, length / total)).collect()
}

/// `driven` holds the segments of the earlier ports, and gains those of this one.
fn check_port(port: &Port, gap_segments: &[(usize, f64)], driven: &mut HashSet<usize>) -> Result<()> {
    if !port.value.is_finite() {
        return Err(Error::input("this port's voltage or current is not finite").help("check its number"));
    }
    let is_taken = gap_segments.iter().any(|entry| driven.contains(&entry.0));
    driven.extend(gap_segments.iter().map(|entry| entry.0));
    match is_taken {
        true => Err(Error::input("this port is in the same segment as an earlier one")
            .help("move them apart, or give the conductor more `segments`")),
        false => Ok(()),
    }
}

/// Validates a load, and returns its circuit.
fn rlc(load: &Load) -> Result<Rlc> {
    let parts = [load.resistance, load.inductance, load.capacitance];
    let [zero_resistance, zero_inductance, zero_capacitance] = parts.map(|part| part == Some(0.0));
    let (cause, remedy) = if parts == [None; 3] {
        ("this load has no parts", "give it a `resistance`, an `inductance` or a `capacitance`")
    } else if parts.iter().flatten().any(|value| !(*value >= 0.0 && value.is_finite())) {
        ("a part of this load is negative or not finite", "check its numbers")
    } else if if load.parallel { zero_resistance || zero_inductance } else { zero_capacitance } {
        ("a part of 0 makes this load a short or an open circuit", "leave that part out, or give its value")
    } else {
        return Ok(Rlc { values: parts.map(Option::unwrap_or_default), is_parallel: load.parallel });
    };
    Err(Error::input(cause).help(remedy))
}
