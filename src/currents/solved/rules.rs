//! Checks a mesh against the rules of the thin-wire model, which hold for either formulation.

use super::box_tree::closest_approach;
use super::incident::{Nearby, lies_on};
use crate::antenna::structure::{Segment, Structure, WireName};
use crate::currents::assembly::Assembly;
use crate::currents::mesh::{WireMesh, near_pairs};
use crate::message::{Error, Place, Result, Warning, WarningKind};
use crate::physics::Ground;
use crate::physics::vector::{cross, dot, length, scale};
use crate::text::number::significant;
use std::collections::HashSet;

/// A longer segment gets a warning. In wavelengths.
pub const LONGEST_SEGMENT: f64 = 0.2;
/// A larger radius gets a warning. In wavelengths.
const LARGEST_RADIUS: f64 = 1.0 / 30.0;
/// Wires that meet at a sharp angle get a warning if they lie within each other for longer. In wavelengths.
const LONGEST_OVERLAP: f64 = 0.05;
/// A longer segment is refused over a real ground, where the work grows with its length. In wavelengths.
const LONGEST_OVER_REAL_GROUND: f64 = 2.0;

/// What the rules are applied to.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub structure: &'a Structure,
    pub mesh: &'a WireMesh,
    /// Whether each of the mesh's segments belongs to a remote termination.
    pub terminations: &'a [bool],
    pub ground: Ground,
}

/// A rule that a wire breaks.
#[derive(Clone)]
pub struct Violation {
    pub rule: &'static str,
    pub place: Place,
    /// The wire's name, and what is wrong with it.
    pub cause: String,
    pub remedy: String,
}

/// A list of violations, which counts each wire only once for each rule.
pub struct Violations<'a> {
    names: &'a [WireName],
    pub found: Vec<Violation>,
    seen: HashSet<(&'static str, usize)>,
}

impl Violation {
    pub fn warn(&self, assembly: &mut Assembly) {
        let warning = || Warning::new(WarningKind::Accuracy, &self.cause).at(self.place.clone()).help(&self.remedy);
        assembly.warn_once(self.rule, warning);
    }
}

impl Violations<'_> {
    /// Records that the wire of `segment` breaks a `rule`. `fault` gives the words that follow the wire's name.
    pub fn add(&mut self, rule: &'static str, segment: &Segment, fault: impl FnOnce() -> String, remedy: &str) {
        if self.seen.insert((rule, segment.wire)) {
            let WireName { place, label } = &self.names[segment.wire];
            let (place, cause) = (place.clone(), format!("{label} {}", fault()));
            self.found.push(Violation { rule, place, cause, remedy: remedy.into() });
        }
    }
}

impl<'a> Subject<'a> {
    pub fn no_violations(&self) -> Violations<'a> {
        Violations { names: &self.structure.wires.names, found: Vec::new(), seen: HashSet::new() }
    }

    /// The segments with their indices, without the remote terminations, which carry no current that matters.
    pub fn segments(&self) -> impl Iterator<Item = (usize, &'a Segment)> + Clone + use<'a> {
        let terminations = self.terminations;
        self.mesh.segments.iter().enumerate().filter(move |(index, _)| !terminations[*index])
    }

    /// Whether one of [`Self::segments`] lies in the ground.
    pub fn is_buried(&self, segment: &Segment) -> bool {
        self.ground != Ground::None && segment.is_below_zero()
    }

    /// How a message about `own` names the wire of `other`.
    pub fn name_of(&self, other: &Segment, own: &Segment) -> String {
        let WireName { place, label } = &self.structure.wires.names[other.wire];
        match place.line {
            _ if other.wire == own.wire => "another part of itself".into(),
            Some(line) => format!("{label} of line {line}"),
            None => label.clone(),
        }
    }

    fn refusal(&self, segment: &Segment, fault: &str, remedy: &str) -> Error {
        let WireName { place, label } = &self.structure.wires.names[segment.wire];
        Error::input(format!("{label} {fault}")).help(remedy).at(place.clone())
    }
}

/// A figure for a message, to three significant digits.
pub fn rounded(value: f64) -> f64 {
    significant(value, 3)
}

/// Refuses wires that cannot be solved in or on the ground, and lists what is doubtful about the others. `burial_fault`
/// says why no wire may lie below the surface, with the remedy.
pub fn of_ground(subject: &Subject<'_>, burial_fault: Option<(&str, &str)>) -> Result<Vec<Violation>> {
    let (Subject { structure, mesh, ground, .. }, mut violations) = (*subject, subject.no_violations());
    for (index, segment) in subject.segments().filter(|(_, segment)| ground != Ground::None && segment.length() > 0.0) {
        let heights = segment.ends.map(|end| end[2]);
        if let Some((fault, remedy)) = burial_fault.filter(|_| heights.iter().any(|&z| z < 0.0)) {
            return Err(subject.refusal(segment, &format!("reaches below the ground, {fault}"), remedy));
        } else if heights == [0.0; 2] {
            let remedy = match burial_fault {
                None => "raise it or bury it by a few radii",
                Some(_) => "raise it by a few radii, or take it out",
            };
            return Err(subject.refusal(segment, "lies in the surface of the ground", remedy));
        }
        let is_foot = |&node: &usize| mesh.nodes[node].position[2] == 0.0 && !mesh.is_crossing(&mesh.nodes[node]);
        let stands = !segment.is_below_zero() && mesh.end_nodes[index].iter().any(is_foot);
        if heights.iter().all(|&z| z.abs() < segment.radius) && mesh.direction(index)[2].abs() < 0.5 {
            let (fault, remedy) = match segment.is_below_zero() {
                true => ("is nearer to the ground's surface than its own radius", "bury it deeper"),
                false => ("is nearer to the ground than its own radius", "raise it"),
            };
            violations.add("low wire", segment, || fault.into(), remedy);
        } else if stands && !structure.joins_ground(segment) {
            let fault = "touches the ground but is not joined to it";
            violations.add("not grounded", segment, || fault.into(), "end the geometry with GE 1");
        } else if stands && ground.is_real() {
            let fault = "ends on a real ground, where the loss at its foot depends on a contact that is not modelled";
            let remedy = "give it a ground rod, by continuing it a metre or two below z = 0, or join it to radials; \
                          ground_model = \"mininec\" leaves the loss out";
            violations.add("end on real ground", segment, || fault.into(), remedy);
        }
    }
    Ok(violations.found)
}

/// Refuses a geometry that cannot be solved, and lists what is doubtful in one that can. `wavelength` is the
/// band's shortest, in m.
pub fn of_geometry(subject: &Subject<'_>, nearby: &Nearby, wavelength: f64) -> Result<Vec<Violation>> {
    let (Subject { structure, mesh, .. }, mut violations) = (*subject, subject.no_violations());
    if let Some((_, segment)) = subject.segments().find(|(_, segment)| segment.length() == 0.0) {
        let remedy = "make it longer, or take it out";
        return Err(subject.refusal(segment, "has a segment whose two ends are joined", remedy));
    }

    let gaps: HashSet<usize> = structure.terminal_segments().collect();
    for pair in mesh.duplicates() {
        let [duplicate, first] = pair.map(|segment| &mesh.segments[segment]);
        let other = subject.name_of(first, duplicate);
        if pair.iter().any(|segment| gaps.contains(segment)) {
            let fault = format!("lies on {other} at a port, and shorts it");
            return Err(subject.refusal(duplicate, &fault, "take one of the two out"));
        }
        let fault = || format!("lies on {other}, and the two share one current");
        violations.add("duplicate segment", duplicate, fault, "take one out");
    }

    let spheres =
        Vec::from_iter(mesh.segments.iter().map(|segment| (segment.centre(), 0.5 * segment.length() + segment.radius)));
    near_pairs(&spheres, |a, b| {
        let (first, second) = (&mesh.segments[a], &mesh.segments[b]);
        if mesh.shared_nodes(a, b) == 0
            && closest_approach(first.ends, second.ends).1 < first.radius + second.radius
            && !share_a_junction(mesh, a, b)
        {
            let fault = || format!("touches {} where they are not joined", subject.name_of(first, second));
            violations.add("touching wires", second, fault, "move them apart, or let one end on the other");
        } else if mesh.shared_nodes(a, b) == 1 && overlap(mesh, a, b) > LONGEST_OVERLAP * wavelength {
            let (other, length) = (subject.name_of(first, second), rounded(overlap(mesh, a, b)));
            let fault = || format!("runs inside {other} for {length} m or more from their junction");
            violations.add("overlapping wires", second, fault, "widen the angle between them, or make them thinner");
        }
    });

    if let Some(&(index, _)) = nearby.without_wires().gaps(mesh, |segment| 1e-6 * segment.radius).first() {
        return Err(lies_on(&structure.wires.names[mesh.segments[index].wire]));
    }
    for (index, gap) in nearby.gaps(mesh, |segment| segment.radius) {
        let segment = &mesh.segments[index];
        let fault = || format!("has a source with a given current inside it, {} m from its axis", rounded(gap));
        violations.add(
            "source in wire",
            segment,
            fault,
            "move that off the wire; a [[port]] drives a conductor from within",
        );
    }
    Ok(violations.found)
}

/// The rules that compare a wire with its wavelength. `by_side` has that above and in the ground, in m.
pub fn of_sizes(subject: &Subject<'_>, by_side: [f64; 2]) -> Result<Vec<Violation>> {
    let mut violations = subject.no_violations();
    for (_, segment) in subject.segments() {
        let wavelength = by_side[usize::from(subject.is_buried(segment))];
        let wavelengths = segment.length() / wavelength;
        if subject.ground.is_real() && wavelengths > LONGEST_OVER_REAL_GROUND {
            let fault =
                format!("has segments {wavelengths:.1e} wavelengths long, too long to solve over a real ground");
            let remedy = "check the units of its ends and of the frequency, or divide it further";
            return Err(subject.refusal(segment, &fault, remedy));
        }
        if segment.radius > LARGEST_RADIUS * wavelength {
            let fault = || format!("has a radius above λ/30{}, so it is no thin wire", in_ground(subject, segment));
            violations.add("thick wire", segment, fault, "model it as a cage of wires");
        }
    }
    Ok(violations.found)
}

/// The conductors whose number of `segments` is too low under Galerkin's method. `by_side` is as for [`of_sizes`].
pub fn of_given_segments(subject: &Subject<'_>, by_side: [f64; 2]) -> Vec<Violation> {
    let mut violations = subject.no_violations();
    for (segment, section) in subject.mesh.segments.iter().zip(&subject.structure.wires.sections) {
        let wavelength = by_side[usize::from(subject.is_buried(segment))];
        if !section.is_as_in_deck
            && section.step.is_some_and(|step| step.min(segment.length()) > LONGEST_SEGMENT * wavelength)
        {
            let medium = in_ground(subject, segment);
            let fault =
                || format!("has segments longer than λ/5{medium} before grading, on which the currents are unreliable");
            violations.add("long segments", segment, fault, "give it more `segments`, or leave that key out");
        }
    }
    violations.found
}

/// The words that say whose wavelength a message about `segment` means.
fn in_ground(subject: &Subject<'_>, segment: &Segment) -> &'static str {
    if subject.is_buried(segment) { " in the ground" } else { "" }
}

/// How far from their common node the surfaces of segments `a` and `b` part, in m. It is 0 unless their angle is acute.
fn overlap(mesh: &WireMesh, a: usize, b: usize) -> f64 {
    let outwards = |own: usize, other: usize| {
        scale(mesh.direction(own), if mesh.end_nodes[other].contains(&mesh.end_nodes[own][0]) { 1.0 } else { -1.0 })
    };
    let ([first, second], (u, v)) = ([a, b].map(|index| &mesh.segments[index]), (outwards(a, b), outwards(b, a)));
    let parting = (first.radius + second.radius) * dot(u, v) / length(cross(u, v));
    parting.clamp(0.0, first.length().min(second.length()))
}

/// Whether a chain of segments that is only a few radii long leads from segment `a` to `b`. If so, they touch because
/// they are near one junction, which is harmless. A search that finds too many nodes assumes so too.
fn share_a_junction(mesh: &WireMesh, a: usize, b: usize) -> bool {
    const MOST_NODES: usize = 64;
    let reach = 4.0 * (mesh.segments[a].radius + mesh.segments[b].radius);
    let mut found = Vec::from(mesh.end_nodes[a].map(|node| (node, 0.0)));
    let mut next = 0;
    while let Some(&(node, path_length)) = found.get(next).filter(|_| found.len() < MOST_NODES) {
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
