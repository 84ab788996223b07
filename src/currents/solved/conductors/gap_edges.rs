//! Cuts sections at the edges of their gaps, for Galerkin's method, whose mesh divides them further.

use super::sections::Section;
use super::{Division, Gap};
use crate::antenna::structure::{SectionMeshing, Segment};
use crate::currents::assembly::Assembly;
use crate::currents::mesh::WireMesh;
use crate::currents::solved::rules::rounded;
use crate::message::{Error, Locate, Result, Warning, WarningKind};
use crate::physics::Ground;
use crate::physics::vector::point_at;

/// The default width of a gap, in radii of its conductor.
const DEFAULT_WIDTH: f64 = 4.0;
/// An edge within this fraction of its gap's width from another edge, or from a section's end, is moved there.
const SAME_EDGE: f64 = 1e-3;

/// The part of a gap that lies in one section.
struct Span {
    section: usize,
    /// In m from the section's start, rising.
    range: [f64; 2],
    /// 1 if the section points the way that the port drives, or else -1.
    sign: f64,
}

fn meshing(section: &Section) -> SectionMeshing {
    SectionMeshing {
        tolerances: [2.0 * section.tolerance(); 2],
        step: (!section.has_default_segments).then_some(section.step),
        is_as_in_deck: section.is_as_in_deck,
    }
}

fn joined(sections: &[Section], ground: Ground) -> WireMesh {
    let segments =
        Vec::from_iter(sections.iter().map(|&Section { ends, radius, wire, .. }| Segment { ends, radius, wire }));
    WireMesh::joined(
        &segments,
        &Vec::from_iter(sections.iter().map(meshing)),
        (ground != Ground::None).then_some(&|_| true),
    )
}

/// The sections with their ends moved onto their junctions, and without those that lie wholly within one.
pub fn settled(mut sections: Vec<Section>, ground: Ground) -> Vec<Section> {
    loop {
        let (mesh, count) = (joined(&sections, ground), sections.len());
        sections.iter_mut().zip(&mesh.segments).for_each(|(section, segment)| section.ends = segment.ends);
        sections
            .retain(|section| section.length() > 1e-12 * section.ends[0].iter().fold(0.0, |most, x| x.abs().max(most)));
        if sections.len() == count {
            return sections;
        }
    }
}

/// `sections` have been [`settled`].
pub fn divide(sections: &[Section], gaps: &[Gap<'_>], assembly: &mut Assembly) -> Result<Division> {
    let mesh = joined(sections, assembly.terrain.ground);
    let spans: Vec<_> = gaps.iter().map(|gap| spans_of(gap, &mesh, assembly).at(gap.place)).collect::<Result<_>>()?;

    // Sections that lie on each other are cut alike, so that their segments are recognised as duplicates too.
    let mut originals = Vec::from_iter(0..sections.len());
    mesh.duplicates().for_each(|[duplicate, first]| originals[duplicate] = first);
    let on_original = |section: usize, place: f64| match mesh.end_nodes[section] == mesh.end_nodes[originals[section]] {
        true => place,
        false => mesh.segments[section].length() - place,
    };
    let mut cuts = Vec::from_iter(mesh.segments.iter().map(|segment| vec![0.0, segment.length()]));
    for spans in &spans {
        let tolerance = SAME_EDGE * width(spans);
        for (section, edge) in spans.iter().flat_map(|span| span.range.map(|edge| (span.section, edge))) {
            let (own, edge) = (&mut cuts[originals[section]], on_original(section, edge));
            let after = own.partition_point(|&cut| cut < edge);
            if own[after.saturating_sub(1)..own.len().min(after + 1)].iter().all(|cut| (cut - edge).abs() > tolerance) {
                own.insert(after, edge);
            }
        }
    }
    for section in (0..sections.len()).filter(|&section| originals[section] != section) {
        cuts[section] = cuts[originals[section]].iter().map(|&cut| on_original(section, cut)).collect();
        cuts[section].sort_by(f64::total_cmp);
    }

    let mut division = Division::default();
    for ((segment, meshing), cuts) in mesh.segments.iter().zip(sections.iter().map(meshing)).zip(&cuts) {
        let (first, length) = (division.segments.len(), segment.length());
        for pair in cuts.windows(2) {
            let ends = [pair[0], pair[1]].map(|cut| point_at(segment.ends, if cut > 0.0 { cut / length } else { 0.0 }));
            // An edge joins nothing but its own two sides, however narrow the gap is.
            let tolerance =
                |cut| if cut == 0.0 || cut == length { meshing.tolerances[0] } else { 1e-3 * narrowest_gap(segment) };
            division.segments.push(Segment { ends, ..*segment });
            division.sections.push(SectionMeshing { tolerances: [pair[0], pair[1]].map(tolerance), ..meshing });
        }
        division.of_sections.push(first..division.segments.len());
    }
    for (gap, spans) in gaps.iter().zip(&spans) {
        let mut parts = Vec::new();
        for Span { section, range: [from, to], sign } in spans {
            let pieces = cuts[*section].windows(2).zip(division.of_sections[*section].clone());
            let inside = pieces.filter(|(pair, _)| (*from..=*to).contains(&pair[0].midpoint(pair[1])));
            parts.extend(inside.map(|(pair, segment)| (segment, sign * (pair[1] - pair[0]))));
        }
        if parts.is_empty() {
            return Err(too_narrow(width(spans))).at(gap.place);
        }
        division.add_gap(parts);
    }
    Ok(division)
}

fn width(spans: &[Span]) -> f64 {
    spans.iter().map(|span| span.range[1] - span.range[0]).sum()
}

/// The narrowest gap in a section that the rounding of its coordinates cannot close, in m.
fn narrowest_gap(section: &Segment) -> f64 {
    1e-9 * section.ends.as_flattened().iter().fold(section.length(), |most, x| most.max(x.abs()))
}

fn too_narrow(width: f64) -> Error {
    Error::input(format!("a gap of {width:.1e} m is too narrow to tell its two sides apart"))
        .help("give a wider `gap`, such as the distance between the feed line's wires")
}

/// A gap is centred on its position, and follows its wire around bends. If it would reach past a junction, an end or the
/// ground, it starts there instead.
fn spans_of(gap: &Gap<'_>, mesh: &WireMesh, assembly: &mut Assembly) -> Result<Vec<Span>> {
    let ((section, share, _), segment) = (gap.location[0], &mesh.segments[gap.location[0].0]);
    let (narrowest, has_ground) = (narrowest_gap(segment), assembly.terrain.ground != Ground::None);
    let wanted = gap.width.unwrap_or((DEFAULT_WIDTH * segment.radius).max(100.0 * narrowest));
    let walk =
        |is_forward: bool, reach: f64| follow(mesh, has_ground, (section, share * segment.length()), is_forward, reach);
    let [ahead, behind] = [true, false].map(|way| width(&walk(way, wanted)));
    let forward = ahead.min(wanted - behind.min(0.5 * wanted));
    let backward = behind.min(wanted - forward);
    if gap.width.is_some() && forward + backward < (1.0 - SAME_EDGE) * wanted {
        return Err(Error::input(format!(
            "a gap of {wanted} m does not fit between the junctions or ends on each side"
        ))
        .help(format!("make `gap` at most {} m", rounded(0.99 * (forward + backward)))));
    } else if forward + backward <= narrowest {
        return Err(too_narrow(forward + backward));
    } else if gap.width.is_some() && (SAME_EDGE..0.49).contains(&(forward.min(backward) / wanted)) {
        let moved = rounded(0.5 * (forward - backward).abs());
        let cause = format!("this gap would reach past a junction or an end, so its centre is moved by {moved} m");
        let warning = Warning::new(WarningKind::Input, cause).help("make it narrower, or move its position");
        assembly.warn_once("moved gap", || warning.at(gap.place.clone()));
    }
    let mut spans = Vec::from_iter(walk(true, forward).into_iter().chain(walk(false, backward)));
    // The two halves within the first section are one span, so that no cut is made between them.
    if let Some(second) = (1..spans.len()).find(|&index| spans[index].section == section) {
        spans[0].range[0] = spans.remove(second).range[0];
    }
    Ok(spans)
}

/// Follows a wire from `start`, in m along a `section`, for `reach` or until the wire ends, branches or passes through
/// the ground's surface. On a closed loop it goes no further than halfway round.
fn follow(
    mesh: &WireMesh,
    has_ground: bool,
    (section, start): (usize, f64),
    is_forward: bool,
    reach: f64,
) -> Vec<Span> {
    let (mut spans, mut left, mut here) = (Vec::new(), reach, (section, start, is_forward));
    loop {
        let ((index, at, rises), length) = (here, mesh.segments[here.0].length());
        let end = if rises { length.min(at + left) } else { (at - left).max(0.0) };
        spans.push(Span {
            section: index,
            range: [at.min(end), at.max(end)],
            sign: if rises == is_forward { 1.0 } else { -1.0 },
        });
        left -= (end - at).abs();
        let is_at_surface = has_ground && mesh.is_crossing(&mesh.nodes[mesh.end_nodes[index][usize::from(rises)]]);
        let next = mesh.continuation(2 * index + usize::from(rises));
        let Some(next) = next.filter(|_| left > 1e-6 * reach && !is_at_surface) else {
            return spans;
        };
        if next / 2 == section {
            let perimeter = width(&spans[1..]) + mesh.segments[section].length();
            if reach > 0.5 * perimeter {
                return follow(mesh, has_ground, (section, start), is_forward, 0.5 * perimeter);
            }
        }
        here = (next / 2, if next % 2 == 0 { 0.0 } else { mesh.segments[next / 2].length() }, next % 2 == 0);
    }
}
