//! Turns conductors, ports and loads into a structure of segments.

mod crossings;
mod sections;

mod even;
mod gap_edges;

use super::box_tree::BoxTree;
use crate::antenna::structure::{
    Drive, DriveKind, SectionMeshing, Segment, SegmentLoad, Structure, WireName, Wires, check_memory,
};
use crate::antenna::{Conductor, Load, Port, Source};
use crate::currents::assembly::Assembly;
use crate::grid::Axis;
use crate::message::{Error, Locate, Place, Result, Warning, WarningKind};
use crate::physics::circuit::{Impedance, Rlc};
use crate::physics::vector::distance;
use crate::physics::{Formulation, Ground};
use sections::{GapLocation, Section, cut_into_sections, locate_gap};
use std::collections::HashSet;
use std::ops::Range;

/// A port or a load, in its sections.
struct Gap<'a> {
    source: &'a Source,
    place: &'a Place,
    location: GapLocation,
    /// The width that was asked for, in m.
    width: Option<f64>,
}

/// The segments that sections have been divided into.
#[derive(Default)]
struct Division {
    segments: Vec<Segment>,
    /// [`Wires::sections`].
    sections: Vec<SectionMeshing>,
    /// Each section's segments.
    of_sections: Vec<Range<usize>>,
    /// Each gap's segments, as in [`Drive::gap_segments`].
    of_gaps: Vec<Vec<(usize, f64)>>,
}

impl Division {
    /// Adds a gap with a uniform field. Each of its segments comes with its length, negative if it points the other way.
    fn add_gap(&mut self, lengths: Vec<(usize, f64)>) {
        let total: f64 = lengths.iter().map(|entry| entry.1.abs()).sum();
        self.of_gaps.push(lengths.into_iter().map(|(segment, length)| (segment, length / total)).collect());
    }
}

/// The structure of all the conductors, ports and loads among `sources`. The `decks` are to be solved with it.
pub fn structure(sources: &[(Source, Place)], decks: &[&Structure], assembly: &mut Assembly) -> Result<Structure> {
    let conductors = Vec::from_iter(sources.iter().filter_map(|(source, place)| match source {
        Source::Conductor(conductor) => Some((conductor, place)),
        _ => None,
    }));
    let is_nec2 = assembly.resolution.formulation == Formulation::Nec2;
    let wavelength = if is_nec2 { assembly.effective_wavelength } else { assembly.resolution.wavelengths[0] };
    let sections = sections(&conductors, decks, wavelength, is_nec2, assembly.ground)?;
    let tree = BoxTree::new(sections.iter().map(|section| section.ends));
    let search_radius = sections.iter().map(Section::capture_distance).fold(0.0, f64::max);
    let mut gaps = Vec::new();
    for (source, place) in sources {
        if let &(Source::Port(Port { position, gap: width, .. }) | Source::Load(Load { position, gap: width, .. })) =
            source
        {
            if width.is_some_and(|width| !(width > 0.0 && width.is_finite())) {
                return Err(Error::input("a gap's width must be above 0 and finite").help("give one such as 1 cm"))
                    .at(place);
            } else if width.is_some() && is_nec2 {
                let cause = "`gap` is left out, since in NEC-2's method a gap is as wide as its segment";
                let warning =
                    Warning::new(WarningKind::Input, cause).help("to keep it, set formulation = \"galerkin\"");
                assembly.warn_once("gap", || warning.at(place.clone()));
            }
            let location = locate_gap(position, &sections, &tree, search_radius, assembly.ground).at(place)?;
            gaps.push(Gap { source, place, location, width });
        }
    }
    let mut division =
        if is_nec2 { even::divide(&sections, &gaps) } else { gap_edges::divide(&sections, &gaps, assembly)? };

    let metal = |(section, segments): (&Section, &Range<usize>)| {
        let conductivity = conductors[section.wire].0.conductivity?;
        Some(SegmentLoad {
            segments: vec![segments.clone()],
            impedance: Impedance::Metal { conductivity, permeability: 1.0 },
        })
    };
    let mut loads = Vec::from_iter(sections.iter().zip(&division.of_sections).filter_map(metal));
    let (mut drives, mut driven) = (Vec::new(), HashSet::new());
    for (Gap { source, place, .. }, gap_segments) in gaps.into_iter().zip(std::mem::take(&mut division.of_gaps)) {
        if let Source::Port(port) = source {
            check_port(port, &gap_segments, &mut driven, is_nec2).at(place)?;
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
    let name = |(number, (_, place)): (usize, &(_, &Place))| WireName {
        place: (*place).clone(),
        label: format!("conductor {number}"),
    };
    let (Division { segments, sections, .. }, names) = (division, conductors.iter().enumerate().map(name).collect());
    Ok(Structure {
        has_extended_kernel: segments
            .iter()
            .any(|segment| segment.length() < even::EXTENDED_KERNEL_RADII * segment.radius),
        wires: Wires { segments, names, sections }.into(),
        drives: drives.into(),
        loads: loads.into(),
        ..Structure::default()
    })
}

/// The conductors' sections. For Galerkin's method they also end at crossings and at the nodes of `decks`, where NEC-2's
/// method makes a junction only if its segments happen to end there.
fn sections(
    conductors: &[(&Conductor, &Place)],
    decks: &[&Structure],
    wavelength: f64,
    is_nec2: bool,
    ground: Ground,
) -> Result<Vec<Section>> {
    let lengths: Vec<f64> =
        conductors.iter().map(|(conductor, place)| check(conductor).at(place)).collect::<Result<_>>()?;
    let (mut legs, total) = (Vec::new(), lengths.iter().sum());
    for (wire, (&(&Conductor { ref points, radius, segments, .. }, _), length)) in
        conductors.iter().zip(lengths).enumerate()
    {
        let step = segments.map_or(even::default_step(radius, total, wavelength), |count| length / count as f64);
        let has_default_segments = segments.is_none();
        legs.extend(points.windows(2).map(|pair| Section {
            ends: [pair[0], pair[1]],
            wire,
            radius,
            step,
            has_default_segments,
        }));
    }
    let least_segments = |leg: &Section| match is_nec2 || !leg.has_default_segments {
        true => (leg.length() / leg.step).round().max(1.0),
        false => 1.0,
    };
    conductors.first().map_or(Ok(()), |(_, place)| check_memory(legs.iter().map(least_segments).sum()).at(place))?;

    let mut points = Vec::from_iter(legs.iter().flat_map(|leg| leg.ends));
    if is_nec2 {
        return Ok(cut_into_sections(&legs, points));
    }
    let links = crossings::links(&legs);
    points.extend(links.iter().flat_map(|link| link.ends));
    points.extend(decks.iter().flat_map(|deck| &deck.wires.segments).flat_map(|segment| segment.ends));
    Ok(gap_edges::settled([cut_into_sections(&legs, points), links].concat(), ground))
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

/// `driven` holds the segments of the earlier ports, and gains those of this one.
fn check_port(port: &Port, gap_segments: &[(usize, f64)], driven: &mut HashSet<usize>, is_nec2: bool) -> Result<()> {
    let is_taken = gap_segments.iter().any(|entry| driven.contains(&entry.0));
    driven.extend(gap_segments.iter().map(|entry| entry.0));
    let (cause, remedy) = match is_taken {
        _ if !port.value.is_finite() => ("this port's voltage or current is not finite", "check its number"),
        true if is_nec2 => (
            "this port is in the same segment as an earlier one",
            "move them apart, or give the conductor more `segments`",
        ),
        true => ("this port's gap overlaps that of an earlier one", "move them apart, or give each a narrower `gap`"),
        false => return Ok(()),
    };
    Err(Error::input(cause).help(remedy))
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
