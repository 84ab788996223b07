//! Divides a structure into the elements of Galerkin's method.
//!
//! The structure's segments only say where its wires, gaps and loads are. Straight runs of them are divided afresh, by a
//! size function that holds for a whole band.

use super::basis::Basis;
use super::grading::{Singularity, Spacing};
use super::quadrature::Line;
use super::singularities::{self, SOURCE_GROWTH};
use crate::antenna::structure::{GapKind, Segment, Structure, check_memory};
use crate::currents::mesh::{UnionFind, WireMesh};
use crate::currents::solved::box_tree::BoxTree;
use crate::currents::solved::incident::Nearby;
use crate::currents::solved::meshing::Resolution;
use crate::message::Result;
use crate::physics::circuit::Impedance;
use crate::physics::vector::{Real3, add, distance, dot, nearest, point_at, scale, subtract};
use std::ops::Range;

/// By default an element is at most this fraction of its conductor's [`Run::scale`].
const LONGEST_ELEMENT: f64 = 1.0 / 16.0;
/// [`LONGEST_ELEMENT`] on a run that is fully damped.
const LONGEST_DAMPED: f64 = 1.0 / 6.0;
/// The most [`Run::damping`] of an insulated run.
const DAMPING_THROUGH_COAT: f64 = 0.36;
/// A ground's damping is complete if its waves decay by this many nepers in a radian.
const FULL_DAMPING: f64 = 0.3;
/// A deck's longer segments make longer elements, up to this many wavelengths. The number leaves whole the sides of a
/// grid that was made to the usual λ/10.
const LONGEST_IN_DECK: f64 = 0.105;
/// So few elements cost next to nothing, so a mesh of fewer is refined to the geometric mean of its count and this one.
const CHEAP_ELEMENTS: f64 = 200.0;
/// Grading makes no element shorter than this many radii.
const SHORTEST_IN_RADII: f64 = 0.05;
/// Along a real ground, waves are shorter than in the air. The mesh allows for up to this ratio.
const MOST_SLOWING: f64 = 3.0;
/// A circuit of up to this many of the band's longest wavelengths gets a loop function.
const LOOP_PERIMETER: f64 = 0.25;

/// Straight segments in a row, with no gap's edge between them.
pub struct Run {
    segments: Range<usize>,
    pub nodes: [usize; 2],
    pub ends: [Real3; 2],
    pub direction: Real3,
    pub length: f64,
    pub radius: f64,
    /// The connected conductor that the run belongs to, by its first segment.
    pub component: usize,
    /// The length over which the current on that conductor varies: the wavelength around the run, or twice the
    /// conductor's size if that is less.
    pub scale: f64,
    /// The longest element allowed, in m.
    pub longest: f64,
    /// The run's share of the segments that its wire was given, or 0 if it was given no number.
    given: f64,
    /// Whether the run is part of a conductor with a number of `segments`, whose mesh is refined only by grading.
    is_counted: bool,
    wire: usize,
    pub gap: Option<GapKind>,
    pub is_termination: bool,
    /// Whether the run lies in a real ground.
    pub is_buried: bool,
    /// Whether the run is buried and has a coat.
    pub is_insulated: bool,
    /// From 0 to 1: how far the ground's loss damps a current on the run. A damped current has no sharp resonance that an
    /// error could shift, and needs fewer elements.
    pub damping: f64,
}

/// The part of a segment that lies on one element.
pub struct Overlap {
    pub element: usize,
    /// Where the part starts and ends, in the element's x.
    pub span: [f64; 2],
    /// The part's fraction of the segment's length.
    pub share: f64,
}

pub struct Mesh {
    pub elements: WireMesh,
    pub lines: Vec<Line>,
    pub basis: Basis,
    /// For each of the structure's segments, its parts. A segment that lies on an earlier one has none.
    pub overlaps: Vec<Vec<Overlap>>,
    /// Whether each element belongs to a remote termination.
    pub terminations: Vec<bool>,
}

impl Mesh {
    /// `joined` holds the structure's segments, and `terminations` says which of them are remote.
    pub fn new(
        structure: &Structure,
        joined: &WireMesh,
        terminations: &[bool],
        nearby: &Nearby,
        resolution: &Resolution,
    ) -> Result<Self> {
        let runs = runs(structure, joined, terminations, resolution);
        check_memory(runs.iter().map(|run| (run.length / run.longest).round()).sum())?;
        let spacings = spacings(&runs, &singularities::find(joined, &runs, nearby), resolution);
        // A wire that was given more segments than its grading needs has all its elements shortened alike.
        let mut counts = vec![[0.0; 2]; structure.wires.names.len()];
        for (run, spacing) in runs.iter().zip(&spacings) {
            counts[run.wire] = [counts[run.wire][0] + run.given, counts[run.wire][1] + spacing.elements()];
        }
        let total: f64 = spacings.iter().map(Spacing::elements).sum();
        let of_small_model = (CHEAP_ELEMENTS / total).sqrt().max(1.0);
        let fineness = |run: &Run| {
            let [given, graded] = counts[run.wire];
            (given / graded).max(if run.is_counted { 1.0 } else { of_small_model })
                * f64::from(1 << resolution.refinements)
        };
        check_memory(
            runs.iter().zip(&spacings).map(|(run, spacing)| fineness(run) * spacing.elements()).sum::<f64>().round(),
        )?;

        let (mut segments, mut overlaps) = (Vec::new(), Vec::from_iter(joined.segments.iter().map(|_| Vec::new())));
        let (mut run_elements, mut element_runs) = (Vec::new(), Vec::new());
        for (run, spacing) in runs.iter().zip(&spacings) {
            let (cuts, first, template) =
                (spacing.cuts(fineness(run)), segments.len(), joined.segments[run.segments.start]);
            let element =
                |pair: &[f64]| Segment { ends: [0, 1].map(|side| point_at(run.ends, pair[side])), ..template };
            segments.extend(cuts.windows(2).map(element));
            element_runs.resize(segments.len(), run);
            run_elements.push(first..segments.len());
            for segment in run.segments.clone() {
                let span = joined.segments[segment].ends.map(|end| distance(run.ends[0], end) / run.length);
                overlaps[segment] = overlaps_of(span, &cuts, first);
            }
        }

        let elements = join(&segments, &runs, &run_elements, joined);
        let line = |(segment, run): (&Segment, &&Run)| Line {
            centre: segment.centre(),
            half: scale(subtract(segment.ends[1], segment.ends[0]), 0.5),
            radius: segment.radius,
            is_buried: run.is_buried,
        };
        let basis = Basis::new(&elements, LOOP_PERIMETER * resolution.wavelengths[1]);
        check_memory(basis.count() as f64)?;
        let lines = elements.segments.iter().zip(&element_runs).map(line).collect();
        Ok(Self {
            elements,
            lines,
            basis,
            overlaps,
            terminations: element_runs.iter().map(|run| run.is_termination).collect(),
        })
    }
}

fn spacings(runs: &[Run], singularities: &[Singularity], resolution: &Resolution) -> Vec<Spacing> {
    let tree = BoxTree::new(singularities.iter().map(|singularity| [singularity.position; 2]));
    let spacing = |run: &Run| {
        let near = tree.near(run.ends, run.longest / SOURCE_GROWTH).into_iter().map(|index| singularities[index]);
        let near =
            Vec::from_iter(near.filter(|one| one.size + one.growth * nearest(one.position, run.ends).1 < run.longest));
        Spacing::new(run.ends, |point| size(run, &near, resolution, point))
    };
    runs.iter().map(spacing).collect()
}

/// The length that an element of `run` should have at `point`.
fn size(run: &Run, singularities: &[Singularity], resolution: &Resolution, point: Real3) -> f64 {
    let mut longest = run.longest;
    if let Some(index) =
        resolution.shortening_in_ground().filter(|_| !run.is_counted && !run.is_termination && !run.is_buried)
    {
        let wavelength = resolution.wavelengths[0];
        let nearness = (-2.0 * std::f64::consts::TAU * index * point[2].abs() / wavelength).exp();
        longest = longest.min(LONGEST_IN_DECK * wavelength / (1.0 + (index.min(MOST_SLOWING) - 1.0) * nearness));
    }
    let graded = singularities.iter().map(|singularity| singularity.size_at(point)).fold(longest, f64::min);
    // An element must also stay long beside the rounding of its coordinates.
    let rounding = 1e-9 * point.iter().fold(run.length, |most, x| most.max(x.abs()));
    graded.max(SHORTEST_IN_RADII * run.radius).min(longest).max(rounding)
}

fn runs(structure: &Structure, joined: &WireMesh, terminations: &[bool], resolution: &Resolution) -> Vec<Run> {
    let is_buried = |index: usize| {
        resolution.shortening_in_ground().is_some() && !terminations[index] && joined.segments[index].is_below_zero()
    };
    let mut has_coat = vec![false; joined.segments.len()];
    for load in structure.loads.iter().filter(|load| matches!(load.impedance, Impedance::Insulation(_))) {
        load.segments.iter().for_each(|range| has_coat[range.clone()].fill(true));
    }
    let is_insulated = |index: usize| is_buried(index) && has_coat[index];
    let (gaps, components) = (structure.gap_kinds(), joined.components());
    let (sizes, mut is_duplicate) = (sizes(joined, &components), vec![false; joined.segments.len()]);
    joined.duplicates().for_each(|[duplicate, _]| is_duplicate[duplicate] = true);
    let ranges = joined.runs(|first, next| {
        let (a, b) = (&joined.segments[first], &joined.segments[next]);
        // A conductor's sections stay apart, or a run would split as one of them grew.
        let is_alike =
            next >= structure.wires.sections.len() && a.wire == b.wire && (a.length() / b.length() - 1.0).abs() < 1e-2;
        is_alike
            && (is_buried(first), is_insulated(first)) == (is_buried(next), is_insulated(next))
            && gaps[first].is_none()
            && gaps[next].is_none()
            && dot(joined.direction(first), joined.direction(next)) > 1.0 - 1e-10
    });
    let run = |segments: Range<usize>| {
        let (first, last) = (segments.start, segments.end - 1);
        let ends = [joined.segments[first].ends[0], joined.segments[last].ends[1]];
        let wavelength =
            resolution.wavelengths[0] / resolution.shortening_in_ground().filter(|_| is_buried(first)).unwrap_or(1.0);
        let (length, scale) = (distance(ends[0], ends[1]), wavelength.min(2.0 * sizes[components[first]]));
        let section = structure.wires.sections.get(first);
        let step = section.map_or(Some(length / segments.len() as f64), |section| section.step);
        let is_as_in_deck = section.is_none_or(|section| section.is_as_in_deck);
        let most_damping = if is_insulated(first) { DAMPING_THROUGH_COAT } else { 1.0 };
        let around = resolution.ground_index.filter(|_| is_buried(first));
        let damping = around.map_or(0.0, |index| (-index.im / index.norm() / FULL_DAMPING).min(most_damping));
        let usual = scale * (LONGEST_ELEMENT + damping * (LONGEST_DAMPED - LONGEST_ELEMENT));
        let longest = match step {
            _ if terminations[first] => length,
            Some(step) if is_as_in_deck => step.min(LONGEST_IN_DECK * wavelength).max(usual),
            _ => step.unwrap_or(0.0).max(usual),
        };
        // A gap always has nodes within it. A first one would make its capacitance jump, however near an edge it began.
        let longest = if gaps[first].is_some() { longest.min(length / 2.5) } else { longest };
        Run {
            nodes: [joined.end_nodes[first][0], joined.end_nodes[last][1]],
            ends,
            direction: joined.direction(first),
            length,
            radius: joined.segments[first].radius,
            component: components[first],
            scale,
            longest,
            given: step.map_or(0.0, |step| length / step),
            wire: joined.segments[first].wire,
            is_counted: step.is_some() && !is_as_in_deck,
            gap: gaps[first],
            is_termination: terminations[first],
            is_buried: is_buried(first),
            is_insulated: is_insulated(first),
            damping,
            segments,
        }
    };
    ranges.into_iter().filter(|range| !is_duplicate[range.start]).map(run).collect()
}

/// At the index of each component, its size: the length of the straight wire with the same radius of gyration.
fn sizes(joined: &WireMesh, components: &[usize]) -> Vec<f64> {
    let mut sums = vec![(0.0, [0.0; 3], 0.0); components.len()];
    for (segment, &component) in joined.segments.iter().zip(components) {
        let (offset, length) = (subtract(segment.centre(), joined.segments[component].centre()), segment.length());
        let (total, first, second) = &mut sums[component];
        (*total, *first) = (*total + length, add(*first, scale(offset, length)));
        *second += length * (dot(offset, offset) + length * length / 12.0);
    }
    sums.into_iter()
        .map(|(total, first, second)| (12.0 * (second - dot(first, first) / total) / total).sqrt())
        .collect()
}

/// The parts of a segment that covers this `span` of a run. The run's elements are numbered from `first`.
fn overlaps_of([from, to]: [f64; 2], cuts: &[f64], first: usize) -> Vec<Overlap> {
    let start = cuts.partition_point(|&cut| cut <= from).saturating_sub(1);
    let elements = cuts.windows(2).enumerate().skip(start).take_while(|(_, pair)| pair[0] < to);
    let overlap = |(number, pair): (usize, &[f64])| {
        let part = [from.max(pair[0]), to.min(pair[1])];
        let span = part.map(|fraction| 2.0 * (fraction - pair[0]) / (pair[1] - pair[0]) - 1.0);
        Overlap { element: first + number, span, share: (part[1] - part[0]) / (to - from) }
    };
    elements.map(overlap).collect()
}

/// Joins the elements within each run, and the runs at the nodes of the structure.
fn join(elements: &[Segment], runs: &[Run], run_elements: &[Range<usize>], joined: &WireMesh) -> WireMesh {
    let (mut groups, mut is_grounded) = (UnionFind::new(2 * elements.len()), vec![false; 2 * elements.len()]);
    let mut first_ends = vec![None; joined.nodes.len()];
    for (run, own) in runs.iter().zip(run_elements) {
        own.clone().skip(1).for_each(|element| groups.merge(2 * element - 1, 2 * element));
        for (node, end) in run.nodes.into_iter().zip([2 * own.start, 2 * own.end - 1]) {
            groups.merge(*first_ends[node].get_or_insert(end), end);
            is_grounded[end] = joined.nodes[node].is_grounded;
        }
    }
    WireMesh::new(elements, groups, |node| node.is_grounded = is_grounded[node.ends[0]])
}
