//! Checks a mesh against the thin-wire modelling guidelines.
//!
//! Burke and Poggio, *Numerical Electromagnetics Code*, Part III, section II.

use super::box_tree::nearest;
use crate::antenna::structure::{Segment, Structure, WireName};
use crate::currents::assembly::Assembly;
use crate::currents::mesh::{WireMesh, near_pairs};
use crate::message::{Error, Result, Warning, WarningKind};
use crate::physics::Ground;
use crate::physics::vector::{Real3, add, dot, scale, subtract};
use std::collections::HashSet;

/// A longer segment gets a warning. In wavelengths.
pub const LONGEST_SEGMENT: f64 = 0.2;
/// A larger radius gets a warning. In wavelengths.
const LARGEST_RADIUS: f64 = 1.0 / 30.0;
/// A longer segment is refused over a real ground, where the work grows with its length. In wavelengths.
const LONGEST_OVER_REAL_GROUND: f64 = 2.0;
/// With the thin-wire kernel, a shorter segment gets a warning. In radii.
const SHORTEST_WITH_THIN_KERNEL: f64 = 4.0;
/// With the extended kernel, a shorter segment gets a warning. In radii.
const SHORTEST_WITH_EXTENDED_KERNEL: f64 = 1.0;
/// A larger ratio of the radii at a junction gets a warning.
const LARGEST_RADIUS_RATIO: f64 = 5.0;

/// Adds warnings to an assembly, counting each wire only once for each rule that it breaks.
struct Violations<'a> {
    names: &'a [WireName],
    assembly: &'a mut Assembly,
    seen: HashSet<(&'static str, usize)>,
}

impl Violations<'_> {
    /// Warns that the wire of `segment` breaks a `rule`. `fault` gives the words that follow the wire's name.
    fn warn(&mut self, rule: &'static str, segment: &Segment, fault: impl FnOnce() -> String, remedy: &str) {
        if self.seen.insert((rule, segment.wire)) {
            let WireName { place, label } = &self.names[segment.wire];
            self.assembly.warn_once(rule, || {
                Warning::new(WarningKind::Accuracy, format!("{label} {}", fault())).at(place.clone()).help(remedy)
            });
        }
    }
}

/// Refuses what cannot be solved, and warns of what is solved badly. Remote terminations carry no current that matters,
/// so the rules for single segments skip them.
pub fn check(structure: &Structure, mesh: &WireMesh, terminations: &[bool], assembly: &mut Assembly) -> Result<()> {
    let (names, wavelength, ground) = (&structure.wires.names[..], assembly.effective_wavelength, assembly.ground);
    let refuse = |segment: &Segment, fault: &str, remedy: &str| {
        Err(Error::input(format!("{} {fault}", names[segment.wire].label))
            .help(remedy)
            .at(names[segment.wire].place.clone()))
    };
    let other = |segment: &Segment| {
        let WireName { place, label } = &names[segment.wire];
        place.line.map_or(label.clone(), |line| format!("{label} of line {line}"))
    };
    let mut violations = Violations { names, assembly, seen: HashSet::new() };
    for (segment, _) in mesh.segments.iter().zip(terminations).filter(|(_, is_termination)| !**is_termination) {
        let (length, heights) = (segment.length(), segment.ends.map(|end| end[2]));
        if heights.iter().any(|&z| ground.contains(z)) {
            return refuse(
                segment,
                "reaches below the ground, which fills z < 0",
                "buried wires cannot be solved: raise it, or set ground = \"none\"",
            );
        } else if ground != Ground::None && heights == [0.0; 2] {
            return refuse(segment, "lies in the surface of the ground", "raise it by a few radii, or take it out");
        } else if length == 0.0 {
            return refuse(segment, "has a segment whose two ends are joined", "make it longer, or take it out");
        } else if ground.is_real() && length > LONGEST_OVER_REAL_GROUND * wavelength {
            let fault = format!(
                "has segments {:.1e} wavelengths long, too long to solve over a real ground",
                length / wavelength
            );
            return refuse(segment, &fault, "check the units of its ends and of the frequency, or divide it further");
        }
        if length > LONGEST_SEGMENT * wavelength {
            let fault = "has segments longer than λ/5, on which the currents are unreliable";
            violations.warn("long segments", segment, || fault.into(), "divide them");
        }
        if segment.radius > LARGEST_RADIUS * wavelength {
            let fault = "has a radius above λ/30, so it is no thin wire";
            violations.warn("thick wire", segment, || fault.into(), "model it as a cage of wires");
        }
        let (shortest, remedy) = match structure.has_extended_kernel {
            true => (SHORTEST_WITH_EXTENDED_KERNEL, "use fewer"),
            false => (SHORTEST_WITH_THIN_KERNEL, "use fewer, or add an EK card"),
        };
        if length < shortest * segment.radius {
            let radii = length / segment.radius;
            let fault = || format!("has segments only {radii:.2} radii long, too short for a thin wire");
            violations.warn("short segments", segment, fault, remedy);
        }
        if ground != Ground::None && heights.iter().all(|&z| z < segment.radius) {
            violations.warn("low wire", segment, || "is nearer to the ground than its own radius".into(), "raise it");
        } else if ground != Ground::None && structure.leaves_ground_ends_free && heights.contains(&0.0) {
            let fault = "touches the ground but is not joined to it";
            violations.warn("not grounded", segment, || fault.into(), "end the geometry with GE 1");
        } else if ground.is_real() && heights.contains(&0.0) {
            let fault =
                "ends on a real ground, where the loss at its foot depends on its segment's length, as in NEC-2";
            let remedy = "for an impedance to rely on, join it to radials just above the ground";
            violations.warn("end on real ground", segment, || fault.into(), remedy);
        }
    }

    for node in mesh.nodes.iter().filter(|node| !node.is_grounded) {
        let by_radius = |a: &&Segment, b: &&Segment| a.radius.total_cmp(&b.radius);
        let segments = node.ends.iter().map(|end| &mesh.segments[end / 2]);
        let Some((thin, thick)) = segments.clone().min_by(by_radius).zip(segments.max_by(by_radius)) else { continue };
        if thick.radius > LARGEST_RADIUS_RATIO * (1.0 + 1e-6) * thin.radius {
            let ratio = thick.radius / thin.radius;
            let fault = || format!("is {ratio:.0} times as thick as {}, which it joins", other(thin));
            violations.warn("step in radius", thick, fault, "NEC-2's method errs at such a step in the radius");
        }
    }

    let fed = structure.drives.iter().flat_map(|drive| drive.gap_segments.iter().map(|&(segment, _)| segment));
    let gaps: HashSet<usize> = fed.chain(structure.networks.iter().flat_map(|network| network.segments)).collect();
    for pair in mesh.duplicates() {
        let [duplicate, first] = pair.map(|segment| &mesh.segments[segment]);
        if pair.iter().any(|segment| gaps.contains(segment)) {
            return refuse(
                duplicate,
                &format!("lies on {} at a port, and shorts it", other(first)),
                "take one of the two out",
            );
        }
        let fault = || format!("lies on {}, and the two share one current", other(first));
        violations.warn("duplicate segment", duplicate, fault, "take one out");
    }

    let spheres =
        Vec::from_iter(mesh.segments.iter().map(|segment| (segment.centre(), 0.5 * segment.length() + segment.radius)));
    near_pairs(&spheres, |a, b| {
        let (first, second) = (&mesh.segments[a], &mesh.segments[b]);
        let shared = mesh.end_nodes[a].iter().filter(|node| mesh.end_nodes[b].contains(node)).count();
        if shared == 1 && first.wire != second.wire {
            let is_inside = |segment: &Segment, within: &Segment| {
                gap_to(segment.centre(), within) < within.radius.min(0.499 * segment.length())
            };
            if is_inside(first, second) || is_inside(second, first) {
                let fault =
                    || format!("and {} meet so sharply that a segment's centre is inside the other", other(first));
                violations.warn("sharp junction", second, fault, "make those segments longer");
            }
        } else if shared == 0
            && gap_between(first, second) < first.radius + second.radius
            && !share_a_junction(mesh, a, b)
        {
            let fault = || format!("touches {} where they are not joined", other(first));
            violations.warn("touching wires", second, fault, "move them apart, or let ends of segments meet");
        }
    });
    Ok(())
}

/// Whether a chain of segments that is only a few radii long leads from segment `a` to `b`. If so, they touch because
/// they are near one junction, which is harmless. A search that finds too many nodes assumes so too.
fn share_a_junction(mesh: &WireMesh, a: usize, b: usize) -> bool {
    const MOST_NODES: usize = 64;
    let reach = 4.0 * (mesh.segments[a].radius + mesh.segments[b].radius);
    let mut found = Vec::from(mesh.end_nodes[a].map(|node| (node, 0.0)));
    let mut next = 0;
    while let Some(&(node, path_length)) = found.get(next).filter(|_| next < MOST_NODES) {
        for end in &mesh.nodes[node].ends {
            let (far, path_length) =
                (mesh.end_nodes[end / 2][1 - end % 2], path_length + mesh.segments[end / 2].length());
            if mesh.end_nodes[b].contains(&far) {
                return true;
            }
            if path_length < reach && found.len() < MOST_NODES && found.iter().all(|known| known.0 != far) {
                found.push((far, path_length));
            }
        }
        next += 1;
    }
    found.len() == MOST_NODES
}

/// The distance from `point` to a segment's axis.
fn gap_to(point: Real3, segment: &Segment) -> f64 {
    nearest(point, segment.ends).1
}

/// The least distance between two segments' axes. It is at an end of one, or along their common perpendicular.
fn gap_between(a: &Segment, b: &Segment) -> f64 {
    let [u, v, apart] =
        [subtract(a.ends[1], a.ends[0]), subtract(b.ends[1], b.ends[0]), subtract(b.ends[0], a.ends[0])];
    let share = (dot(apart, u) * dot(v, v) - dot(apart, v) * dot(u, v)) / (dot(u, u) * dot(v, v) - dot(u, v).powi(2));
    let crossing = (0.0..=1.0).contains(&share).then(|| gap_to(add(a.ends[0], scale(u, share)), b));
    let from_ends = a.ends.map(|end| gap_to(end, b)).into_iter().chain(b.ends.map(|end| gap_to(end, a)));
    from_ends.chain(crossing).fold(f64::INFINITY, f64::min)
}
