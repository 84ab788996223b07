//! Turns conductors and their circuits into a structure of segments, and a deck's segments back into conductors.

mod path;
mod shapes;

mod contacts;
mod crossings;
mod legs;
mod sections;

mod even;
mod gap_edges;

mod parts;
mod recovery;

pub use recovery::{Recovered, recovered};

use super::box_tree::BoxTree;
use super::rules::rounded;
use crate::antenna::structure::{GapSegments, SectionMeshing, Segment, Structure, WireName, Wires, check_memory};
use crate::antenna::{Conductor, Source};
use crate::currents::assembly::Assembly;
use crate::message::{Error, Locate, Place, Result, Warning, WarningKind};
use crate::physics::vector::Real3;
use crate::physics::{Formulation, Ground};
use legs::{Fineness, legs};
use path::Path;
use sections::{GapLocation, Section, cut_at_surface, cut_into_sections, locate_gap};
use std::ops::Range;

/// A port, a load or an end of a line, in its sections.
struct Gap<'a> {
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
    of_gaps: Vec<GapSegments>,
}

impl Division {
    /// Adds a gap with a uniform field. Each of its segments comes with its length, negative if it points the other way.
    fn add_gap(&mut self, lengths: Vec<(usize, f64)>) {
        let total: f64 = lengths.iter().map(|entry| entry.1.abs()).sum();
        self.of_gaps.push(lengths.into_iter().map(|(segment, length)| (segment, length / total)).collect());
    }
}

/// The structure of conductors and their circuits, which are the `sources`. The `decks` are to be solved with it.
pub fn structure(sources: &[&(Source, Place)], decks: &[&Structure], assembly: &mut Assembly) -> Result<Structure> {
    let conductors = Vec::from_iter(sources.iter().filter_map(|(source, place)| match source {
        Source::Conductor(conductor) => Some((conductor, place)),
        _ => None,
    }));
    let is_nec2 = assembly.resolution.formulation == Formulation::Nec2;
    let wavelength = if is_nec2 { assembly.effective_wavelength } else { assembly.resolution.wavelengths[0] };
    let fineness = Fineness { wavelength, is_nec2, refinements: assembly.resolution.refinements };
    let ((paths, names), wanted) = (paths(&conductors, fineness)?, parts::gaps(sources));
    let legs = legs(&paths, fineness, &Vec::from_iter(wanted.iter().map(|gap| gap.0)), decks);
    let first = conductors.first().map_or_else(Place::default, |(_, place)| (*place).clone());
    let mut sections = sections(&legs, decks, is_nec2, assembly.terrain.ground).at(&first)?;
    for buried in sections.iter_mut().filter(|own| is_nec2 && own.has_default_segments && own.point(0.5)[2] < 0.0) {
        buried.step = (buried.step / assembly.resolution.shortening_in_ground().unwrap_or(1.0))
            .max(even::SHORTEST_IN_RADII * buried.radius);
    }
    let tree = BoxTree::new(sections.iter().map(|section| section.ends));
    let search_radius = sections.iter().map(Section::capture_distance).fold(0.0, f64::max);
    let mut gaps = Vec::new();
    for (position, width, place) in wanted {
        if width.is_some_and(|width| !(width > 0.0 && width.is_finite())) {
            return Err(Error::input("a gap's width must be above 0 and finite").help("give one such as 1 cm"))
                .at(place);
        } else if width.is_some() && is_nec2 {
            let cause = "`gap` is left out, since in NEC-2's method a gap is as wide as its segment";
            let warning = Warning::new(WarningKind::Input, cause).help("to keep it, set formulation = \"galerkin\"");
            assembly.warn_once("gap", || warning.at(place.clone()));
        }
        let location =
            locate_gap(position, (&sections, &names), &tree, search_radius, assembly.terrain.ground).at(place)?;
        gaps.push(Gap { place, location, width });
    }
    let Division { segments, sections: meshing, of_sections, of_gaps } =
        if is_nec2 { even::divide(&sections, &gaps) } else { gap_edges::divide(&sections, &gaps, assembly)? };

    let of_wires = sections.iter().zip(of_sections);
    let mut loads =
        Vec::from_iter(of_wires.flat_map(|(own, range)| parts::along(paths[own.wire].conductor, own.radius, range)));
    let circuits = parts::Circuits::new(sources, of_gaps, is_nec2)?;
    loads.extend(circuits.loads);
    Ok(Structure {
        has_extended_kernel: even::needs_extended_kernel(&segments),
        wires: Wires { segments, names, sections: meshing }.into(),
        drives: circuits.drives.into(),
        loads: loads.into(),
        networks: circuits.networks.into(),
        ..Structure::default()
    })
}

/// The path and the name of each of the `conductors` and of each of their copies.
fn paths<'a>(conductors: &[(&'a Conductor, &Place)], fineness: Fineness) -> Result<(Vec<Path<'a>>, Vec<WireName>)> {
    let (mut paths, mut names, mut least_legs) = (Vec::new(), Vec::new(), 0.0);
    for (number, &(conductor, place)) in conductors.iter().enumerate() {
        parts::check(conductor).at(place)?;
        let path = Path::new(conductor);
        path.check_tubes().at(place)?;
        let listed = (conductor.points.len() + conductor.tubes.len()).saturating_sub(1) as f64;
        least_legs += conductor.copy_count() * fineness.sides(&path, f64::INFINITY).unwrap_or(0.0).max(listed);
        // Listed points are in memory already, and are counted with their segments later.
        if conductor.curve.is_some() || conductor.end_radius.is_some() || !conductor.copies.is_empty() {
            check_memory(least_legs).at(place)?;
        }
        let label = conductor.label.clone().unwrap_or_else(|| format!("conductor {number}"));
        for (copy, path) in path.with_copies().at(place)?.into_iter().enumerate() {
            let label = if copy == 0 { label.clone() } else { format!("copy {copy} of {label}") };
            names.push(WireName { place: place.clone(), label });
            paths.push(path);
        }
    }
    Ok((paths, names))
}

/// The straight parts of a `conductor` and of its copies, as they are divided for this `wavelength` in m.
pub fn straight_parts(conductor: &Conductor, place: &Place, wavelength: f64) -> Result<Vec<[Real3; 2]>> {
    let fineness = Fineness { wavelength, is_nec2: false, refinements: 0 };
    let (paths, _) = paths(&[(conductor, place)], fineness)?;
    Ok(legs(&paths, fineness, &[], &[]).iter().map(|leg| leg.ends).collect())
}

/// Keeps `joins_only_at_points` on just those conductors among `sources` on which it makes a difference.
pub fn relax_joins(sources: &mut [Source], wavelength: f64) {
    let mut conductors = Vec::from_iter(sources.iter_mut().filter_map(|source| match source {
        Source::Conductor(conductor) => Some(conductor),
        _ => None,
    }));
    conductors.iter_mut().for_each(|conductor| conductor.joins_only_at_points = false);
    let paths = Vec::from_iter(conductors.iter().map(|conductor| Path::new(conductor)));
    let legs = legs(&paths, Fineness { wavelength, is_nec2: false, refinements: 0 }, &[], &[]);
    let sections = cut_into_sections(&legs, legs.iter().flat_map(|leg| leg.ends).collect());
    for own in sections.chunk_by(|a, b| a.wire == b.wire) {
        let conductor = &mut conductors[own[0].wire];
        conductor.joins_only_at_points = own.len() >= conductor.points.len();
    }
    crossings::links(&legs).iter().for_each(|link| conductors[link.wire].joins_only_at_points = true);
}

/// The sections of the conductors' `legs`, which end at a real ground's surface. For Galerkin's method they also end at
/// crossings and at the nodes of `decks`, where NEC-2's method makes a junction only if its segments happen to end there.
fn sections(legs: &[Section], decks: &[&Structure], is_nec2: bool, ground: Ground) -> Result<Vec<Section>> {
    let least_segments = |leg: &Section| match is_nec2 || !leg.has_default_segments {
        true => (leg.length() / leg.step).round().max(1.0),
        false => 1.0,
    };
    check_memory(legs.iter().map(least_segments).sum())?;

    let mut points = Vec::from_iter(legs.iter().flat_map(|leg| leg.ends));
    let at_surface = |sections: Vec<Section>| match ground.is_real() {
        true => sections.into_iter().flat_map(cut_at_surface).collect(),
        false => sections,
    };
    if is_nec2 {
        return Ok(at_surface(cut_into_sections(legs, points)));
    }
    let mut links = crossings::links(legs);
    points.extend(links.iter().flat_map(|link| link.ends));
    // Many wires through one point have a link for each pair, none of which has anything to bridge.
    links.retain(|link| link.length() > 1e-9 * link.radius);
    points.extend(decks.iter().flat_map(|deck| &deck.wires.segments).flat_map(|segment| segment.ends));
    Ok(gap_edges::settled(at_surface([cut_into_sections(legs, points), links].concat()), ground))
}
