//! The kinds of model that NEC-2's method gets wrong. Each is a warning where that method is asked for, and makes `auto`
//! take Galerkin's instead.
//!
//! Most are the modelling guidelines of Burke and Poggio, *Numerical Electromagnetics Code*, Part III, section II. The
//! thresholds come from comparing the two methods on public decks.

use crate::antenna::structure::{DriveKind, Segment, Structure, WireName};
use crate::currents::mesh::near_pairs;
use crate::currents::solved::box_tree::closest_approach;
use crate::currents::solved::cycles::{Cycle, short_cycles};
use crate::currents::solved::incident::Nearby;
use crate::currents::solved::rules::{LONGEST_SEGMENT, Subject, Violation, Violations, rounded};
use crate::message::{Warning, WarningKind};
use crate::physics::Ground;
use crate::physics::vector::{distance, dot, nearest};

/// The largest ratio of the radii in one connected conductor.
const LARGEST_RADIUS_RATIO: f64 = 1.1;
/// The largest ratio of the lengths of segments that meet.
const LARGEST_LENGTH_RATIO: f64 = 5.0;
/// The largest ratio between the length of a port's segment and that of its neighbour.
const LARGEST_RATIO_AT_PORT: f64 = 2.0;
/// The least length of a segment in radii, with the thin-wire kernel and with the extended one.
const SHORTEST_SEGMENT: [f64; 2] = [2.0, 1.0];
/// With the thin-wire kernel, a shorter segment is doubtful, but does not decide the formulation. In radii.
const DOUBTFUL_SEGMENT: f64 = 4.0;
/// A segment of more wavelengths than this suggests a wrong unit. Meshing its deck afresh could take hours.
const MISTAKEN_SEGMENT: f64 = 2.0;
/// Wires are close within this fraction of a segment's length.
const CLOSE: f64 = 0.25;
/// A wire that runs along the ground must be this fraction of its segments' length above it, if it rises elsewhere.
const LOWEST_WIRE: f64 = 0.02;
/// A loop is small if its perimeter is under this many wavelengths.
const SMALL_LOOP: f64 = 0.1;
/// A loop with nothing beside it is small only under this many wavelengths, where rounding swamps its inductance.
const SMALL_LONE_LOOP: f64 = 1e-4;
/// A source with a given current must be this many segment lengths from a wire.
const NEAREST_SOURCE: f64 = 2.0;

/// The rule of [`DOUBTFUL_SEGMENT`].
const RATHER_SHORT: &str = "rather short segments";
/// The remedy that fits every rule.
const USE_GALERKIN: &str = "set formulation = \"galerkin\"";

/// Where a structure is outside the limits of NEC-2's method.
pub struct Limits {
    /// The rules that are broken at any frequency.
    pub violations: Vec<Violation>,
    /// For each loop that may be small: the wavelength in m above which it is, and one of its segments.
    loops: Vec<(f64, usize)>,
}

impl Limits {
    /// `longest_wavelength` is that of the band, in m.
    pub fn new(subject: &Subject<'_>, nearby: &Nearby, longest_wavelength: f64) -> Self {
        let mut violations = subject.no_violations();
        check_radii(subject, &mut violations);
        check_lengths(subject, &mut violations);
        check_ports(subject, &mut violations);
        check_spacings(subject, &mut violations);
        for (index, gap) in nearby.gaps(subject.mesh, |segment| NEAREST_SOURCE * segment.length()) {
            let fault =
                || format!("is {} m from a source with a given current, too near for its segments", rounded(gap));
            violations.add("near source", &subject.mesh.segments[index], fault, &or_galerkin("divide it further"));
        }
        let alone = nearby.is_empty().then(|| subject.segments().count());
        let small_from = |cycle: Cycle| {
            let limit = if Some(cycle.segments.len()) == alone { SMALL_LONE_LOOP } else { SMALL_LOOP };
            (cycle.perimeter / limit, cycle.closing_segment())
        };
        // Two segments that lie on each other are no loop.
        let cycles = short_cycles(subject.mesh, SMALL_LOOP * longest_wavelength).into_iter();
        let loops = cycles.filter(|cycle| cycle.segments.len() > 2).map(small_from).collect();
        Self { violations: violations.found, loops }
    }

    /// The rules that are broken somewhere between the shortest and the longest of these `wavelengths`, in m.
    pub fn at_wavelengths(&self, subject: &Subject<'_>, [shortest, longest]: [f64; 2]) -> Vec<Violation> {
        let mut violations = subject.no_violations();
        for &(_, segment) in self.loops.iter().filter(|(small_from, _)| *small_from < longest) {
            let fault = "closes an electrically small loop, in which NEC-2's method finds a false current";
            violations.add("small loop", &subject.mesh.segments[segment], || fault.into(), USE_GALERKIN);
        }
        for (_, segment) in subject.segments().filter(|(_, segment)| segment.length() > LONGEST_SEGMENT * shortest) {
            let fault = "has segments longer than λ/5, on which the currents are unreliable";
            violations.add("long segments", segment, || fault.into(), &or_galerkin("divide them"));
        }
        violations.found
    }

    /// The note that says why a band of `wavelengths` needs Galerkin's method. None if it does not.
    pub fn note(&self, subject: &Subject<'_>, wavelengths: [f64; 2]) -> Option<Warning> {
        if let Some((_, buried)) = subject.segments().find(|(_, segment)| subject.is_buried(segment)) {
            let WireName { place, label } = &subject.structure.wires.names[buried.wire];
            let cause = format!("{label} lies in the ground, so Galerkin's method solves this model");
            return Some(Warning::new(WarningKind::Note, cause).at(place.clone()));
        } else if subject.segments().any(|(_, segment)| segment.length() > MISTAKEN_SEGMENT * wavelengths[0]) {
            return None;
        }
        let in_band = self.at_wavelengths(subject, wavelengths);
        let Violation { place, cause, .. } =
            self.violations.iter().chain(&in_band).find(|one| one.rule != RATHER_SHORT)?;
        let note = Warning::new(WarningKind::Note, format!("{cause}, so Galerkin's method solves this model"));
        Some(note.at(place.clone()).help("formulation = \"nec2\" gives NEC-2's numbers"))
    }
}

/// What to do if the power does not balance in a structure with these `violations`.
pub fn imbalance_remedy<'a>(structure: &Structure, mut violations: impl Iterator<Item = &'a Violation>) -> String {
    match violations.find(|violation| violation.remedy.ends_with(USE_GALERKIN)) {
        Some(violation) => format!("the likely cause is that {}; {}", violation.cause, violation.remedy),
        None if structure.drives.iter().any(|drive| drive.kind == DriveKind::SlopeDiscontinuity) => {
            or_galerkin("use EX 0 in place of EX 5, whose power NEC-2 only estimates")
        }
        None if structure.drives.is_empty() => or_galerkin("use more segments"),
        None => or_galerkin("keep ports away from bends and junctions"),
    }
}

fn or_galerkin(remedy: &str) -> String {
    format!("{remedy}, or {USE_GALERKIN}")
}

/// The segments that meet at each node above the ground: the least and the greatest by some `size`.
fn extremes<'a>(
    subject: &Subject<'a>,
    size: impl Fn(&Segment) -> f64,
) -> impl Iterator<Item = (usize, [&'a Segment; 2])> {
    let Subject { mesh, terminations, .. } = *subject;
    mesh.nodes.iter().filter(move |node| !node.is_grounded && !terminations[node.ends[0] / 2]).filter_map(move |node| {
        let by_size = |a: &&Segment, b: &&Segment| size(a).total_cmp(&size(b));
        let segments = node.ends.iter().map(|end| &mesh.segments[end / 2]);
        Some((node.ends[0] / 2, [segments.clone().min_by(by_size)?, segments.max_by(by_size)?]))
    })
}

/// Small steps add up along a tapered element, so the whole conductor's range of radii decides.
fn check_radii(subject: &Subject<'_>, violations: &mut Violations<'_>) {
    let components = subject.mesh.components();
    let mut ranges = vec![[f64::INFINITY, 0.0]; components.len()];
    for (segment, &component) in subject.mesh.segments.iter().zip(&components) {
        ranges[component] = [ranges[component][0].min(segment.radius), ranges[component][1].max(segment.radius)];
    }
    for (index, [thin, thick]) in extremes(subject, |segment| segment.radius) {
        let ([least, most], ratio) = (ranges[components[index]], rounded(thick.radius / thin.radius));
        if ratio > 1.001 && most > LARGEST_RADIUS_RATIO * least {
            let other = subject.name_of(thin, thick);
            let fault =
                || format!("is {ratio} times as thick as {other}, and NEC-2's method errs at a step in the radius");
            violations.add("step in radius", thick, fault, USE_GALERKIN);
        }
    }
}

fn check_lengths(subject: &Subject<'_>, violations: &mut Violations<'_>) {
    let has_extended_kernel = subject.structure.has_extended_kernel;
    let remedy = or_galerkin(if has_extended_kernel { "use fewer" } else { "use fewer, add an EK card" });
    for (_, segment) in subject.segments() {
        let radii = segment.length() / segment.radius;
        let fault = || format!("has segments only {radii:.2} radii long, too short for NEC-2's kernel");
        if rounded(radii) < SHORTEST_SEGMENT[usize::from(has_extended_kernel)] {
            violations.add("short segments", segment, fault, &remedy);
        } else if radii < DOUBTFUL_SEGMENT && !has_extended_kernel {
            violations.add(RATHER_SHORT, segment, fault, &remedy);
        }
    }
    for (_, [short, long]) in extremes(subject, Segment::length) {
        let ratio = long.length() / short.length();
        if ratio > LARGEST_LENGTH_RATIO * (1.0 + 1e-6) {
            let other = subject.name_of(short, long);
            let fault = || format!("has segments {ratio:.1} times as long as those of {other}, which it joins");
            violations.add("uneven segments", long, fault, &or_galerkin("make them alike"));
        }
    }
}

fn check_ports(subject: &Subject<'_>, violations: &mut Violations<'_>) {
    let Subject { structure, mesh, terminations, .. } = *subject;
    for index in structure.terminal_segments().filter(|&index| !terminations[index]) {
        let (own, nodes) = (&mesh.segments[index], mesh.end_nodes[index].map(|node| &mesh.nodes[node]));
        let free_ends = nodes.iter().filter(|node| node.ends.len() == 1 && !node.is_grounded).count();
        // A wire of one segment only holds the terminals of a network.
        if free_ends == 1 {
            let fault = "has a port in its last segment, where the current falls too fast for NEC-2's method";
            violations.add("port at an end", own, || fault.into(), &or_galerkin("divide it further"));
        }
        let neighbours = nodes.iter().filter(|node| !node.is_grounded).flat_map(|node| &node.ends);
        let ratios = neighbours.map(|end| mesh.segments[end / 2].length() / own.length());
        let ratio = ratios.map(|ratio| ratio.max(ratio.recip())).fold(1.0, f64::max);
        if ratio > LARGEST_RATIO_AT_PORT * (1.0 + 1e-6) {
            let fault =
                || format!("has a port whose segment differs from the next in length by a factor of {ratio:.1}");
            violations.add(
                "uneven port",
                own,
                fault,
                &or_galerkin("give a port's segment the length of its neighbours"),
            );
        }
    }
}

fn check_spacings(subject: &Subject<'_>, violations: &mut Violations<'_>) {
    let mesh = subject.mesh;
    let reach = |segment: &Segment| (0.5 + 0.5 * CLOSE) * segment.length() + segment.radius;
    let spheres = Vec::from_iter(mesh.segments.iter().map(|segment| (segment.centre(), reach(segment))));
    near_pairs(&spheres, |a, b| {
        let (first, second, shared) = (&mesh.segments[a], &mesh.segments[b], mesh.shared_nodes(a, b));
        if subject.terminations[a] || shared == 2 {
            return;
        }
        let is_inside = |segment: &Segment, within: &Segment| {
            nearest(segment.centre(), within.ends).1 < within.radius.min(0.499 * segment.length())
        };
        if shared == 1 && first.wire != second.wire && (is_inside(first, second) || is_inside(second, first)) {
            let other = subject.name_of(first, second);
            let fault = || format!("and {other} meet so sharply that a segment's centre is inside the other");
            violations.add("sharp junction", second, fault, &or_galerkin("make those segments longer"));
        }
        let ((_, gap), longer) = (closest_approach(first.ends, second.ends), first.length().max(second.length()));
        // A segment's field peaks at its ends, and another's match point must not lie beside one.
        let is_beside_end = |segment: &Segment, other: &Segment| {
            other.ends.iter().any(|&end| distance(end, segment.centre()) < CLOSE * longer.min(1.9 * segment.length()))
        };
        let is_parallel = dot(mesh.direction(a), mesh.direction(b)).abs() > 0.9;
        let is_alongside =
            is_parallel && nearest(first.centre(), second.ends).1 < CLOSE * first.length().min(second.length());
        let is_unequal = first.radius.max(second.radius) > LARGEST_RADIUS_RATIO * first.radius.min(second.radius);
        if shared == 0 && (is_beside_end(first, second) || is_beside_end(second, first) || (is_alongside && is_unequal))
        {
            let fault = || {
                format!(
                    "passes within {} m of {}, too near for its segments",
                    rounded(gap),
                    subject.name_of(first, second)
                )
            };
            violations.add(
                "close wires",
                second,
                fault,
                &or_galerkin("give both the same radius and segments that line up"),
            );
        }
    });

    let height = |segment: &Segment| segment.ends[0][2].max(segment.ends[1][2]);
    let is_low = |segment: &Segment| subject.ground != Ground::None && height(segment) < LOWEST_WIRE * segment.length();
    for (_, [low, _]) in extremes(subject, height).filter(|(_, [low, high])| is_low(low) && !is_low(high)) {
        let fault = || format!("runs {} m above the ground, too low for its segments", rounded(height(low)));
        violations.add("wire along the ground", low, fault, &or_galerkin("make them shorter towards its junction"));
    }
}
