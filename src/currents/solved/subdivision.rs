//! Cuts a structure's segments into shorter ones, keeping its ports, networks and loads where they were.

use super::rules::LONGEST_SEGMENT;
use crate::antenna::structure::{
    Drive, DriveKind, JOIN_TOLERANCE, Segment, SegmentLoad, Structure, Wires, check_memory,
};
use crate::message::Result;
use crate::physics::vector::{Real3, point_at};
use std::ops::Range;

/// The width in wavelengths to which an overlong gap is narrowed.
const NARROWED_GAP: f64 = 1.0 / 40.0;

/// A finer mesh for NEC-2's method: each segment is cut into 3 for one refinement, 5 for two, and so on.
pub fn refined(structure: &Structure, refinements: u32) -> Result<Structure> {
    subdivided(structure, |_, _| f64::from(refinements))
}

/// How many parts a segment of this `length` has on each side of its narrowed gap.
fn beside_gap(length: f64, wavelength: f64) -> f64 {
    if length > LONGEST_SEGMENT * wavelength { (0.5 * length / (NARROWED_GAP * wavelength)).floor() } else { 0.0 }
}

/// The width in Galerkin's method of the gap on a deck's segment of this `length`.
pub fn gap_width(length: f64, wavelength: f64) -> f64 {
    length / (2.0 * beside_gap(length, wavelength) + 1.0)
}

/// The structure with narrower gaps where a deck's are too long for this `wavelength` in m. None if it has no such gap.
///
/// A deck may leave a whole wire as one segment, for its program to divide. Its port is then meant for the middle.
pub fn with_narrow_gaps(structure: &Structure, wavelength: f64) -> Result<Option<Structure>> {
    let (gaps, first_of_decks) = (structure.gap_kinds(), structure.wires.sections.len());
    let on_each_side = |index: usize, segment: &Segment| {
        if index >= first_of_decks && gaps[index].is_some() { beside_gap(segment.length(), wavelength) } else { 0.0 }
    };
    let has_any =
        structure.wires.segments.iter().enumerate().any(|(index, segment)| on_each_side(index, segment) > 0.0);
    has_any.then(|| subdivided(structure, on_each_side)).transpose()
}

/// The point at z = 0 on the line between two `ends`, if those lie on the two sides of it by more than `tolerance`.
pub fn surface_crossing(ends: [Real3; 2], tolerance: f64) -> Option<Real3> {
    let [first, last] = ends.map(|end| end[2]);
    let [x, y, _] = point_at(ends, first / (first - last));
    (first.min(last) < -tolerance && first.max(last) > tolerance).then_some([x, y, 0.0])
}

/// The structure with a node wherever a deck's segment passes through z = 0. None if no segment does, but for the remote
/// `terminations`. The part above the surface takes the segment's port, its networks and its lumped loads.
pub fn cut_at_surface(structure: &Structure, terminations: &[bool]) -> Option<Structure> {
    let old = &structure.wires.segments;
    let crossing = |index: usize| {
        let is_of_deck = index >= structure.wires.sections.len() && !terminations[index];
        surface_crossing(old[index].ends, JOIN_TOLERANCE * old[index].length()).filter(|_| is_of_deck)
    };
    let parts = |(index, &Segment { ends: [from, to], .. }): (usize, &Segment)| match crossing(index) {
        Some(point) => (vec![from, point, to], usize::from(from[2] < 0.0)),
        None => (vec![from, to], 0),
    };
    (0..old.len()).find_map(crossing).map(|_| cut(structure, old.iter().enumerate().map(parts)))
}

/// Cuts each segment into equal parts: a middle one, which takes its port, its networks and its lumped loads, and as many
/// on each side as `on_each_side` gives for its index.
fn subdivided(structure: &Structure, on_each_side: impl Fn(usize, &Segment) -> f64) -> Result<Structure> {
    let old = structure.wires.segments.iter();
    let counts = old.clone().enumerate().map(|(index, segment)| 2.0 * on_each_side(index, segment) + 1.0);
    check_memory(counts.clone().sum())?;
    let parts = |(segment, count): (&Segment, f64)| {
        ((0..=count as usize).map(|part| point_at(segment.ends, part as f64 / count)).collect(), count as usize / 2)
    };
    Ok(cut(structure, old.zip(counts).map(parts)))
}

/// `parts` has for each segment the points from its start to its end at which it is cut, and which of the parts takes its
/// port, its networks and its lumped loads.
fn cut(structure: &Structure, parts: impl Iterator<Item = (Vec<Real3>, usize)>) -> Structure {
    let Wires { segments: old, names, sections } = &*structure.wires;
    let (mut segments, mut starts, mut gaps) = (Vec::new(), vec![0], Vec::new());
    for (segment, (points, gap)) in old.iter().zip(parts) {
        gaps.push(segments.len() + gap);
        segments.extend(points.windows(2).map(|pair| Segment { ends: [pair[0], pair[1]], ..*segment }));
        starts.push(segments.len());
    }
    let gap = |segment: usize| gaps[segment];
    let drive = |drive: &Drive| {
        let place = |segment| if drive.kind == DriveKind::SlopeDiscontinuity { starts[segment] } else { gap(segment) };
        Drive { gap_segments: drive.gap_segments.iter().map(|&(at, share)| (place(at), share)).collect(), ..*drive }
    };
    let load = |load: &SegmentLoad| {
        let moved = |old: &Range<usize>| match starts[old.start]..starts[old.end] {
            new if new.len() == old.len() || !load.impedance.is_lumped() => Vec::from([new]),
            _ => old.clone().map(|segment| gap(segment)..gap(segment) + 1).collect(),
        };
        SegmentLoad { segments: load.segments.iter().flat_map(moved).collect(), ..*load }
    };
    Structure {
        drives: Vec::from_iter(structure.drives.iter().map(drive)).into(),
        loads: Vec::from_iter(structure.loads.iter().map(load)).into(),
        networks: Vec::from_iter(structure.networks.iter().map(|network| network.renumbered(gap))).into(),
        wires: Wires { segments, names: names.clone(), sections: sections.clone() }.into(),
        ..structure.clone()
    }
}
