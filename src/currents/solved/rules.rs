//! The rules that thin wires must keep: Burke and Poggio, *Numerical Electromagnetics Code*, Part III, section II.

use crate::antenna::structure::{Name, Rod, Structure};
use crate::currents::assembly::Assembly;
use crate::currents::mesh::{Mesh, near_pairs};
use crate::message::{Error, Result};
use crate::physics::Ground;
use crate::physics::vector::{Real3, add, distance, dot, scale, subtract};
use std::collections::HashSet;

/// In wavelengths: the longest segment, and the largest radius.
pub const LONGEST: f64 = 0.2;
const THICKEST: f64 = 1.0 / 30.0;
/// In wavelengths: a segment that is refused over a real ground, where the work grows with its length.
const HOPELESS: f64 = 2.0;
/// The shortest segment in radii, with the thin kernel and with the extended one.
const STUBBIEST: [f64; 2] = [4.0, 1.0];
/// The largest ratio of radii at a junction.
const STEEPEST: f64 = 5.0;

/// Each wire gets one warning of a kind.
struct Findings<'a> {
    names: &'a [Name],
    assembly: &'a mut Assembly,
    seen: HashSet<(&'static str, usize)>,
}

impl Findings<'_> {
    fn warn(&mut self, kind: &'static str, rod: &Rod, text: impl FnOnce() -> String) {
        if self.seen.insert((kind, rod.wire)) {
            let Name { place, words } = &self.names[rod.wire];
            self.assembly.warn(kind, || format!("{place}: {words} {}", text()));
        }
    }
}

/// Refuses what cannot be solved, and warns of what is solved badly. `helpers` carry no current that matters.
pub fn check(structure: &Structure, mesh: &Mesh, helpers: &[bool], assembly: &mut Assembly) -> Result<()> {
    let (names, wave, ground) = (&structure.wires.names[..], assembly.wave_scale, assembly.ground);
    let refuse = |rod: &Rod, fault: &str, remedy: &str| {
        Err(Error::input(format!("{} {fault}", names[rod.wire].words)).help(remedy).at(names[rod.wire].place.clone()))
    };
    let other = |rod: &Rod| {
        let Name { place, words } = &names[rod.wire];
        place.line.map_or(words.clone(), |line| format!("{words} of line {line}"))
    };
    let mut findings = Findings { names, assembly, seen: HashSet::new() };
    for (rod, _) in mesh.rods.iter().zip(helpers).filter(|(_, is_helper)| !**is_helper) {
        let (length, heights) = (rod.length(), rod.ends.map(|end| end[2]));
        if heights.iter().any(|&z| ground.contains(z)) {
            return refuse(
                rod,
                "reaches below the ground, which fills z < 0",
                "buried wires cannot be solved: raise it, or set ground = \"none\"",
            );
        } else if ground != Ground::None && heights == [0.0; 2] {
            return refuse(rod, "lies in the surface of the ground", "raise it by a few radii, or take it out");
        } else if length == 0.0 {
            return refuse(rod, "has a segment whose two ends are joined", "make it longer, or take it out");
        } else if ground.is_real() && length > HOPELESS * wave {
            let fault =
                format!("has segments {:.1e} wavelengths long, too long to solve over a real ground", length / wave);
            return refuse(rod, &fault, "check the units of its ends and of the frequency, or divide it further");
        }
        if length > LONGEST * wave {
            findings.warn("long", rod, || {
                "has segments longer than λ/5, on which the currents are unreliable; divide them".into()
            });
        }
        if rod.radius > THICKEST * wave {
            findings.warn("thick", rod, || {
                "has a radius above λ/30, so it is no thin wire; model it as a cage of wires".into()
            });
        }
        if length < STUBBIEST[usize::from(structure.is_extended)] * rod.radius {
            let remedy = if structure.is_extended { "" } else { ", or add an EK card" };
            let radii = length / rod.radius;
            findings.warn("stubby", rod, || {
                format!("has segments only {radii:.2} radii long, too short for a thin wire; use fewer{remedy}")
            });
        }
        if ground != Ground::None && heights.iter().all(|&z| z < rod.radius) {
            findings.warn("low", rod, || "is nearer to the ground than its own radius; raise it".into());
        } else if ground != Ground::None && structure.shuns_ground && heights.contains(&0.0) {
            findings.warn("unearthed", rod, || {
                "touches the ground but is not joined to it; end the geometry with GE 1".into()
            });
        } else if ground.is_real() && heights.contains(&0.0) {
            findings.warn("foot", rod, || {
                "ends on a real ground, where the loss at its foot depends on its segment's length, as in NEC-2; \
                 for an impedance to rely on, join it to radials just above the ground"
                    .into()
            });
        }
    }

    for node in mesh.nodes.iter().filter(|node| !node.is_sink) {
        let by_radius = |a: &&Rod, b: &&Rod| a.radius.total_cmp(&b.radius);
        let rods = node.ends.iter().map(|end| &mesh.rods[end / 2]);
        let Some((thin, thick)) = rods.clone().min_by(by_radius).zip(rods.max_by(by_radius)) else { continue };
        if thick.radius > STEEPEST * (1.0 + 1e-6) * thin.radius {
            let ratio = thick.radius / thin.radius;
            findings.warn("step", thick, || {
                format!(
                    "is {ratio:.0} times as thick as {}, which it joins; \
                     NEC-2's method errs at such a step in the radius",
                    other(thin)
                )
            });
        }
    }

    let fed = structure.drives.iter().flat_map(|drive| drive.taps.iter().map(|tap| tap.0));
    let gaps: HashSet<usize> = fed.chain(structure.links.iter().flat_map(|link| link.segments)).collect();
    for pair in mesh.twins() {
        let [twin, first] = pair.map(|segment| &mesh.rods[segment]);
        if pair.iter().any(|segment| gaps.contains(segment)) {
            return refuse(
                twin,
                &format!("lies on {} at a port, and shorts it", other(first)),
                "take one of the two out",
            );
        }
        findings
            .warn("twin", twin, || format!("lies on {}, and the two share one current; take one out", other(first)));
    }

    let spheres = Vec::from_iter(mesh.rods.iter().map(|rod| (rod.centre(), 0.5 * rod.length() + rod.radius)));
    near_pairs(&spheres, |a, b| {
        let (first, second) = (&mesh.rods[a], &mesh.rods[b]);
        let shared = mesh.joints[a].iter().filter(|node| mesh.joints[b].contains(node)).count();
        if shared == 1 && first.wire != second.wire {
            let is_inside =
                |rod: &Rod, within: &Rod| gap_to(rod.centre(), within) < within.radius.min(0.499 * rod.length());
            if is_inside(first, second) || is_inside(second, first) {
                findings.warn("inside", second, || {
                    format!(
                        "and {} meet so sharply that a segment's centre is inside the other; \
                         make those segments longer",
                        other(first)
                    )
                });
            }
        } else if shared == 0 && gap_between(first, second) < first.radius + second.radius && !are_linked(mesh, a, b) {
            findings.warn("touch", second, || {
                format!(
                    "touches {} where they are not joined; move them apart, or let ends of segments meet",
                    other(first)
                )
            });
        }
    });
    Ok(())
}

/// Whether a chain of segments no longer than a few radii leads from `a` to `b`. They then touch at a junction.
fn are_linked(mesh: &Mesh, a: usize, b: usize) -> bool {
    const MOST_NODES: usize = 64;
    let reach = 4.0 * (mesh.rods[a].radius + mesh.rods[b].radius);
    let mut found = Vec::from(mesh.joints[a].map(|node| (node, 0.0)));
    let mut next = 0;
    while let Some(&(node, way)) = found.get(next).filter(|_| next < MOST_NODES) {
        for end in &mesh.nodes[node].ends {
            let (far, way) = (mesh.joints[end / 2][1 - end % 2], way + mesh.rods[end / 2].length());
            if mesh.joints[b].contains(&far) {
                return true;
            }
            if way < reach && found.len() < MOST_NODES && found.iter().all(|known| known.0 != far) {
                found.push((far, way));
            }
        }
        next += 1;
    }
    found.len() == MOST_NODES
}

/// How far along `ends` the place nearest to `point` is, from 0 to 1, and how far from it.
pub fn nearest(point: Real3, [from, to]: [Real3; 2]) -> (f64, f64) {
    let way = subtract(to, from);
    let share = (dot(subtract(point, from), way) / dot(way, way)).clamp(0.0, 1.0);
    (share, distance(point, add(from, scale(way, share))))
}

fn gap_to(point: Real3, rod: &Rod) -> f64 {
    nearest(point, rod.ends).1
}

/// The least distance is from an end of one, or else where both axes are at right angles to it.
fn gap_between(a: &Rod, b: &Rod) -> f64 {
    let [u, v, apart] =
        [subtract(a.ends[1], a.ends[0]), subtract(b.ends[1], b.ends[0]), subtract(b.ends[0], a.ends[0])];
    let share = (dot(apart, u) * dot(v, v) - dot(apart, v) * dot(u, v)) / (dot(u, u) * dot(v, v) - dot(u, v).powi(2));
    let crossing = (0.0..=1.0).contains(&share).then(|| gap_to(add(a.ends[0], scale(u, share)), b));
    let from_ends = a.ends.map(|end| gap_to(end, b)).into_iter().chain(b.ends.map(|end| gap_to(end, a)));
    from_ends.chain(crossing).fold(f64::INFINITY, f64::min)
}
