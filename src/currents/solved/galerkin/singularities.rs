//! Finds where the charge on a structure changes fast, and how short the elements must be there.

use super::grading::Singularity;
use super::mesh::Run;
use crate::antenna::structure::GapKind;
use crate::currents::mesh::WireMesh;
use crate::currents::solved::box_tree::{BoxTree, closest_approach};
use crate::currents::solved::incident::Nearby;
use crate::physics::vector::{cross, dot, length, point_at, scale};

/// The size of an element at a free end, as a fraction of its conductor's [`Run::scale`].
const END_SIZE: f64 = 1.0 / 4000.0;
/// [`END_SIZE`] on a run that is fully damped.
const DAMPED_END_SIZE: f64 = 1.0 / 250.0;
/// The size at a free end is also at most this fraction of its run's length.
const END_SHARE: f64 = 1.0 / 30.0;
/// The size at a right-angled bend, as a fraction of the scale.
const BEND_SIZE: f64 = 1.0 / 160.0;
/// The size at the edge of a gap, as a fraction of the gap's width.
const GAP_SIZE: f64 = 0.15;
/// [`GAP_SIZE`] for a load, whose large reactance magnifies any error in the gap's capacitance.
const LOAD_GAP_SIZE: f64 = 0.02;
/// The strength of a junction of three or more wires, or of a crossing of the ground's surface, where a right-angled
/// bend has 1.
const JUNCTION_STRENGTH: f64 = 1.5;
/// A conductor whose bends and junctions add up to more strength than this is graded less at each. It is a grid or a
/// cage, whose wires shield each other.
const GRID_STRENGTH: f64 = 90.0;
/// How fast elements grow away from a singularity: each is about e to this power times as long as the one before.
const GROWTH: f64 = 1.2;
/// [`GROWTH`] near a source with a given current, whose field must also be integrated along each element.
pub const SOURCE_GROWTH: f64 = 0.4;

/// The singularities at free ends, gaps, bends, junctions, steps in the radius and the ground's surface, and where runs
/// pass each other or a `nearby` source.
pub fn find(mesh: &WireMesh, runs: &[Run], nearby: &Nearby) -> Vec<Singularity> {
    let mut meeting = vec![Vec::new(); mesh.nodes.len()];
    for run in runs.iter().filter(|run| !run.is_termination) {
        (0..2).for_each(|side| meeting[run.nodes[side]].push((run, [1.0, -1.0][side])));
    }
    let strengths =
        Vec::from_iter(mesh.nodes.iter().zip(&meeting).map(|(node, runs)| strength(runs, node.is_grounded)));
    let mut totals = vec![0.0; mesh.segments.len()];
    for (runs, strength) in meeting.iter().zip(&strengths) {
        runs.first().into_iter().for_each(|(run, _)| totals[run.component] += strength);
    }
    let bend_size = |run: &Run| BEND_SIZE * run.scale * (totals[run.component] / GRID_STRENGTH).max(1.0).powi(2);

    let mut found = Vec::new();
    for ((node, runs), strength) in mesh.nodes.iter().zip(&meeting).zip(strengths) {
        let Some(&(first, _)) = runs.iter().min_by(|a, b| a.0.scale.total_cmp(&b.0.scale)) else { continue };
        let beside_gaps = runs.iter().filter(|(run, _)| run.gap.is_none() || runs.len() == 1);
        let shortest = beside_gaps.map(|(run, _)| run.length).fold(f64::INFINITY, f64::min);
        let end_size = (END_SIZE * first.scale).min(END_SHARE * shortest);
        // Where a coat ends in the ground, the bare wire leaks as a free end does.
        let is_free = (runs.len() == 1 && !node.is_grounded)
            || runs.iter().any(|(run, _)| run.is_insulated != first.is_insulated);
        let of_gaps = runs.iter().filter_map(|(run, _)| {
            let share = if run.gap? == GapKind::Loaded { LOAD_GAP_SIZE } else { GAP_SIZE };
            Some((share * run.length).max(end_size))
        });
        let damped_size = (first.damping * DAMPED_END_SIZE * first.scale).min(END_SHARE * shortest);
        let size =
            of_gaps.fold(if is_free { end_size.max(damped_size) } else { bend_size(first) / strength }, f64::min);
        found.push(Singularity { position: node.position, size, growth: GROWTH });
    }

    let tree = BoxTree::new(runs.iter().map(|run| run.ends));
    let sources = BoxTree::new(nearby.lines.iter().copied());
    for run in runs.iter().filter(|run| !run.is_termination) {
        if bend_size(run) < run.longest.min(run.length) {
            for other in tree.near(run.ends, run.longest.min(run.length) / GROWTH).into_iter().map(|index| &runs[index])
            {
                if !other.nodes.iter().any(|node| run.nodes.contains(node)) {
                    // Parallel wires do not disturb each other's charge but at their ends.
                    let size = bend_size(run) / length(cross(run.direction, other.direction)).powi(2);
                    let position = point_at(other.ends, closest_approach(other.ends, run.ends).0[0]);
                    found.push(Singularity { position, size, growth: GROWTH });
                }
            }
        }
        for line in sources.near(run.ends, run.longest / SOURCE_GROWTH).into_iter().map(|index| nearby.lines[index]) {
            let position = point_at(line, closest_approach(line, run.ends).0[0]);
            found.push(Singularity { position, size: 0.0, growth: SOURCE_GROWTH });
        }
    }
    found.extend(nearby.points.iter().chain(nearby.lines.as_flattened()).map(|&position| Singularity {
        position,
        size: 0.0,
        growth: SOURCE_GROWTH,
    }));
    found.retain(|singularity| singularity.size.is_finite());
    // Where many wires meet, each end is found once for every other wire. The finest at each place decides.
    let place = |own: &Singularity| (own.position.map(f64::to_bits), own.growth.to_bits());
    found.sort_unstable_by(|a, b| place(a).cmp(&place(b)).then(a.size.total_cmp(&b.size)));
    found.dedup_by_key(|own| place(own));
    found
}

/// How much a node disturbs the charge: 0 on a straight wire, and 1 at a right-angled bend. Each of `runs` comes with
/// the sign that turns its direction away from the node.
fn strength(runs: &[(&Run, f64)], is_grounded: bool) -> f64 {
    match *runs {
        // A wire on the ground makes a bend with its image.
        [(only, _)] if is_grounded => 2.0 * (1.0 - only.direction[2].powi(2)).max(0.0),
        [] | [_] => 0.0,
        [(a, first), (b, second)] if !is_grounded && a.is_buried == b.is_buried => {
            (1.0 + dot(scale(a.direction, first * second), b.direction)).max(0.0) + (a.radius / b.radius).ln().abs()
        }
        _ => JUNCTION_STRENGTH,
    }
}
