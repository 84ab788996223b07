//! Divides sections evenly for NEC-2's method, with a segment centred on each port and load.

use super::sections::{GapLocation, Section};
use super::{Division, Gap};
use crate::antenna::structure::Segment;
use crate::physics::vector::nearest;

/// The default number of segments in a wavelength.
const SEGMENTS_PER_WAVELENGTH: f64 = 42.0;
/// By default all the conductors together have at least this many segments.
const FEWEST_SEGMENTS: f64 = 21.0;
/// By default no segment is shorter than this many radii.
pub const SHORTEST_IN_RADII: f64 = 2.5;
/// If any segment is shorter than this many radii, the extended thin-wire kernel is used.
const EXTENDED_KERNEL_RADII: f64 = 8.0;

pub fn needs_extended_kernel(segments: &[Segment]) -> bool {
    segments.iter().any(|segment| segment.length() < EXTENDED_KERNEL_RADII * segment.radius)
}

/// The default length of a segment on a conductor of this `radius`, where all conductors together have this `length`.
pub fn default_step(radius: f64, length: f64, wavelength: f64) -> f64 {
    (wavelength / SEGMENTS_PER_WAVELENGTH).min(length / FEWEST_SEGMENTS).max(SHORTEST_IN_RADII * radius)
}

pub fn divide(sections: &[Section], gaps: &[Gap<'_>]) -> Division {
    let (mut division, mut gap_positions) = (Division::default(), vec![Vec::new(); sections.len()]);
    gaps.iter().flat_map(|gap| &gap.location).for_each(|&(section, share, _)| gap_positions[section].push(share));
    for (section, gap_positions) in sections.iter().zip(&gap_positions) {
        let (first, Section { radius, wire, .. }) = (division.segments.len(), *section);
        let segment = |pair: &[f64]| Segment { ends: [section.point(pair[0]), section.point(pair[1])], radius, wire };
        division.segments.extend(cuts(section, gap_positions).windows(2).map(segment));
        division.of_sections.push(first..division.segments.len());
    }
    gaps.iter().for_each(|gap| division.add_gap(segments_of_gap(&gap.location, sections, &division)));
    division
}

/// Where a section's segments end, as fractions of its length. They are equal, except that they are stretched to
/// centre one on each of the `gap_positions`.
fn cuts(section: &Section, gap_positions: &[f64]) -> Vec<f64> {
    let mut count = (section.length() / section.step).round().max(1.0);
    if section.has_default_segments
        && !gap_positions.is_empty()
        && section.length() > 5.0 * EXTENDED_KERNEL_RADII * section.radius
    {
        count = count.max(5.0);
    }
    if count % 2.0 == 0.0 && gap_positions.iter().any(|position| (position - 0.5).abs() * count < 0.25) {
        count += 1.0;
    }
    let mut gap_positions =
        Vec::from_iter(gap_positions.iter().map(|&position| ((position * count).floor(), position)));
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

/// The segments of a gap, each with its length, which is negative if the segment points the other way.
fn segments_of_gap(location: &GapLocation, sections: &[Section], division: &Division) -> Vec<(usize, f64)> {
    let segments = &division.segments;
    Vec::from_iter(location.iter().filter_map(|&(section, share, is_aligned)| {
        let (section, own) = (&sections[section], division.of_sections[section].clone());
        let gap = |index: &usize| nearest(section.point(share), segments[*index].ends).1;
        // Bisection finds the segment but for rounding, so its neighbours are tried too.
        let found = own.start
            + segments[own.clone()].partition_point(|segment| nearest(segment.ends[1], section.ends).0 < share);
        let candidates = found.saturating_sub(1).max(own.start)..(found + 2).min(own.end);
        let segment = candidates.min_by(|a, b| gap(a).total_cmp(&gap(b)))?;
        Some((segment, if is_aligned { 1.0 } else { -1.0 } * segments[segment].length()))
    }))
}
