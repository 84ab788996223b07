//! Cuts sections at the edges of their gaps, for Galerkin's method, whose mesh divides them further.

use super::sections::Section;
use super::{Division, Gap};
use crate::antenna::structure::{SectionMeshing, Segment};
use crate::currents::mesh::WireMesh;
use crate::currents::solved::box_tree::point_at;
use crate::message::{Error, Locate, Result};
use crate::physics::Ground;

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

pub fn divide(sections: &[Section], gaps: &[Gap<'_>], ground: Ground) -> Result<Division> {
    let whole = |section: &Section| SectionMeshing {
        tolerances: [2.0 * section.tolerance(); 2],
        step: (!section.has_default_segments).then_some(section.step),
    };
    let segments = sections.iter().map(|&Section { ends, radius, wire, .. }| Segment { ends, radius, wire });
    let meshings = Vec::from_iter(sections.iter().map(whole));
    let mesh = WireMesh::joined(&Vec::from_iter(segments), &meshings, (ground != Ground::None).then_some(true));
    let spans: Vec<_> = gaps.iter().map(|gap| spans_of(gap, &mesh).at(gap.place)).collect::<Result<_>>()?;

    let mut cuts = Vec::from_iter(mesh.segments.iter().map(|segment| vec![0.0, segment.length()]));
    for spans in &spans {
        let tolerance = SAME_EDGE * width(spans);
        for (section, edge) in spans.iter().flat_map(|span| span.range.map(|edge| (span.section, edge))) {
            let (own, after) = (&cuts[section], cuts[section].partition_point(|&cut| cut < edge));
            if own[after.saturating_sub(1)..own.len().min(after + 1)].iter().all(|cut| (cut - edge).abs() > tolerance) {
                cuts[section].insert(after, edge);
            }
        }
    }
    // Sections that lie on each other are cut alike, so that their segments are recognised as duplicates too.
    for [duplicate, first] in mesh.duplicates() {
        let (from, to) = if cuts[first].len() > 2 { (first, duplicate) } else { (duplicate, first) };
        let (is_aligned, length) = (mesh.end_nodes[from] == mesh.end_nodes[to], mesh.segments[from].length());
        cuts[to] =
            if is_aligned { cuts[from].clone() } else { cuts[from].iter().rev().map(|cut| length - cut).collect() };
    }

    let mut division = Division::default();
    for ((segment, meshing), cuts) in mesh.segments.iter().zip(meshings).zip(&cuts) {
        let (first, length) = (division.segments.len(), segment.length());
        for pair in cuts.windows(2) {
            let ends = [pair[0], pair[1]].map(|cut| point_at(segment.ends, if cut > 0.0 { cut / length } else { 0.0 }));
            // An edge joins nothing but its own two sides, however narrow the gap is.
            let tolerance =
                |cut| if cut == 0.0 || cut == length { meshing.tolerances[0] } else { 1e-6 * (pair[1] - pair[0]) };
            division.segments.push(Segment { ends, ..*segment });
            division.sections.push(SectionMeshing { tolerances: [pair[0], pair[1]].map(tolerance), ..meshing });
        }
        division.of_sections.push(first..division.segments.len());
    }
    for spans in &spans {
        let mut parts = Vec::new();
        for Span { section, range: [from, to], sign } in spans {
            let pieces = cuts[*section].windows(2).zip(division.of_sections[*section].clone());
            let inside = pieces.filter(|(pair, _)| (*from..=*to).contains(&pair[0].midpoint(pair[1])));
            parts.extend(inside.map(|(pair, segment)| (segment, sign * (pair[1] - pair[0]))));
        }
        division.add_gap(parts);
    }
    Ok(division)
}

fn width(spans: &[Span]) -> f64 {
    spans.iter().map(|span| span.range[1] - span.range[0]).sum()
}

/// A gap is centred on its position, and follows its wire around bends. At a wire's foot it starts on the ground.
fn spans_of(gap: &Gap<'_>, mesh: &WireMesh) -> Result<Vec<Span>> {
    let (section, share, _) = gap.location[0];
    let (segment, is_at_foot) = (&mesh.segments[section], gap.location.len() == 1 && share == share.round());
    let wanted = gap.width.unwrap_or(DEFAULT_WIDTH * segment.radius);
    let ways: &[bool] = if is_at_foot { &[share == 0.0] } else { &[true, false] };
    let walk = |reach: f64| {
        Vec::from_iter(ways.iter().map(|&way| follow(mesh, section, share * segment.length(), way, reach)))
    };
    let room = walk(wanted / ways.len() as f64).iter().map(|spans| width(spans)).fold(f64::INFINITY, f64::min);
    let widest = room * ways.len() as f64;
    if gap.width.is_some() && widest < (1.0 - SAME_EDGE) * wanted {
        return Err(Error::input(format!(
            "a gap of {wanted} m here would reach past a junction or an end of the conductor"
        ))
        .help(format!("make `gap` at most {widest:.3e} m, or move the position")));
    }
    // The rounding of the coordinates must not close the gap.
    if !(widest > 1e-9 * segment.ends.as_flattened().iter().fold(segment.length(), |most, x| most.max(x.abs()))) {
        return Err(Error::input(format!("a gap of {widest:.1e} m is too narrow to tell its two sides apart"))
            .help("give a wider `gap`, such as the distance between the feed line's wires"));
    }
    let mut spans = Vec::from_iter(walk(room).into_iter().flatten());
    // The two halves within the first section are one span, so that no cut is made between them.
    if let Some(second) = (1..spans.len()).find(|&index| !is_at_foot && spans[index].section == section) {
        spans[0].range[0] = spans.remove(second).range[0];
    }
    Ok(spans)
}

/// Follows a wire from `start`, in m along a `section`, for `reach` or until the wire ends or branches. On a closed loop it
/// goes no further than halfway round.
fn follow(mesh: &WireMesh, section: usize, start: f64, is_forward: bool, reach: f64) -> Vec<Span> {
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
        let node = &mesh.nodes[mesh.end_nodes[index][usize::from(rises)]];
        let (&[a, b], false, true) = (&node.ends[..], node.is_grounded, left > 1e-6 * reach) else { return spans };
        let next = a + b - 2 * index - usize::from(rises);
        if next / 2 == section {
            let perimeter = width(&spans[1..]) + mesh.segments[section].length();
            if reach > 0.5 * perimeter {
                return follow(mesh, section, start, is_forward, 0.5 * perimeter);
            }
        }
        here = (next / 2, if next % 2 == 0 { 0.0 } else { mesh.segments[next / 2].length() }, next % 2 == 0);
    }
}
