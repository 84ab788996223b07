//! Segments joined at their ends. The ends of segment n are numbered 2n and 2n + 1.

use super::assembly::Assembly;
use crate::antenna::structure::Rod;
use crate::message::Result;
use crate::physics::Current;
use crate::physics::radiation::diameter;
use crate::physics::vector::{Real3, SKEW, add, distance, dot, scale, subtract};
use std::array::from_fn;
use std::ops::Range;

/// Ends meet within this part of a segment's length, as in NEC-2.
pub const MEETING: f64 = 1e-3;
const EULER_GAMMA: f64 = 0.577_215_664_9;

/// Where ends of segments meet.
#[derive(Clone, Default)]
pub struct Node {
    pub position: Real3,
    pub ends: Vec<usize>,
    /// On the ground or on a patch the current flows on, and there is no charge.
    pub is_sink: bool,
}

pub struct Mesh {
    /// With their ends on their nodes, since a gap left by rounding would hold charge.
    pub rods: Vec<Rod>,
    pub nodes: Vec<Node>,
    /// The nodes at each segment's ends.
    pub joints: Vec<[usize; 2]>,
}

/// Things in groups that can be merged. Each group goes by its first member.
pub struct Groups(Vec<usize>);

impl Groups {
    pub fn new(count: usize) -> Self {
        Self((0..count).collect())
    }

    pub fn first(&mut self, mut member: usize) -> usize {
        while self.0[member] != member {
            self.0[member] = self.0[self.0[member]];
            member = self.0[member];
        }
        member
    }

    pub fn merge(&mut self, a: usize, b: usize) {
        let (a, b) = (self.first(a), self.first(b));
        self.0[a.max(b)] = a.min(b);
    }
}

/// Gives `visit` each pair of spheres that may overlap, and few others. Each is a centre and a radius.
pub fn near_pairs(spheres: &[(Real3, f64)], mut visit: impl FnMut(usize, usize)) {
    let start = |index: usize| dot(spheres[index].0, SKEW) - spheres[index].1;
    let mut order = Vec::from_iter((0..spheres.len()).map(|index| (start(index), index)));
    order.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (rank, &(low, a)) in order.iter().enumerate() {
        let (centre, radius) = spheres[a];
        for &(_, b) in order[rank + 1..].iter().take_while(|other| other.0 <= low + 2.0 * radius) {
            let apart = subtract(centre, spheres[b].0);
            if dot(apart, apart) <= (radius + spheres[b].1).powi(2) {
                visit(a.min(b), a.max(b));
            }
        }
    }
}

/// At a junction each wire's charge is this times one that they share, for its radius times the wavenumber.
/// Wu and King's condition: Burke and Poggio, *Numerical Electromagnetics Code*, Part I, "Current expansion".
pub fn charge_share(radius_phase: f64) -> f64 {
    ((2.0 / radius_phase.min(1.0)).ln() - EULER_GAMMA).recip()
}

/// At a free end, this times the slope dI/d(ks) flows onto the wire's cap. It is J1(ka) / J0(ka), from the same place.
pub fn cap(radius_phase: f64) -> f64 {
    let x = radius_phase.min(1.0);
    x / 2.0 * (8.0 - x * x) / (8.0 - 2.0 * x * x)
}

impl Mesh {
    /// Joins the ends that meet. `ground` says whether there is one, and whether the ends on it are joined to it.
    pub fn joined(rods: &[Rod], ground: Option<bool>) -> Self {
        let reaches = Vec::from_iter(rods.iter().flat_map(|rod| rod.ends.map(|end| (end, MEETING * rod.length()))));
        let mut groups = Groups::new(reaches.len());
        near_pairs(&reaches, |a, b| {
            let ((here, ours), (there, theirs)) = (reaches[a], reaches[b]);
            // A long segment must not swallow a very short one.
            let reach = ours.max(theirs).min(100.0 * ours.min(theirs));
            if subtract(here, there).iter().map(|x| x.abs()).sum::<f64>() <= reach {
                groups.merge(a, b);
            }
        });
        Self::new(rods, groups, |node| {
            if let Some(joins) =
                ground.filter(|_| node.ends.iter().any(|&end| reaches[end].0[2].abs() <= reaches[end].1))
            {
                (node.position[2], node.is_sink) = (0.0, joins);
            }
        })
    }

    /// Each of the `groups` of ends becomes a node at their mean, which `settle` may then move or make a sink.
    pub fn new(rods: &[Rod], mut groups: Groups, settle: impl Fn(&mut Node)) -> Self {
        let (mut nodes, mut node_of) = (Vec::<Node>::new(), Vec::new());
        for (end, position) in rods.iter().flat_map(|rod| rod.ends).enumerate() {
            let number = node_of.get(groups.first(end)).copied().unwrap_or(nodes.len());
            nodes.resize(nodes.len().max(number + 1), Node::default());
            let node = &mut nodes[number];
            node.ends.push(end);
            node.position = add(node.position, scale(subtract(position, node.position), 1.0 / node.ends.len() as f64));
            node_of.push(number);
        }
        nodes.iter_mut().for_each(settle);
        let joints: Vec<[usize; 2]> = node_of.as_chunks().0.into();
        let moved = |(rod, joints): (&Rod, &[usize; 2])| Rod { ends: joints.map(|node| nodes[node].position), ..*rod };
        Self { rods: rods.iter().zip(&joints).map(moved).collect(), nodes, joints }
    }

    pub fn direction(&self, segment: usize) -> Real3 {
        let rod = &self.rods[segment];
        scale(subtract(rod.ends[1], rod.ends[0]), rod.length().recip())
    }

    /// Each segment that joins the same two nodes as an earlier one, with that one.
    pub fn twins(&self) -> impl Iterator<Item = [usize; 2]> {
        self.joints.iter().enumerate().filter_map(|(segment, &[start, end])| {
            let others = self.nodes[start].ends.iter().take_while(|&&other| other / 2 < segment);
            others.copied().find(|other| self.joints[other / 2][1 - other % 2] == end).map(|first| [segment, first / 2])
        })
    }

    /// The straight runs of segments between bends, junctions, free ends and steps in the radius.
    pub fn runs(&self, is_straight: impl Fn(usize, usize) -> bool) -> Vec<Range<usize>> {
        let mut runs: Vec<Range<usize>> = Vec::new();
        for (index, &[node, _]) in self.joints.iter().enumerate() {
            let goes_on = |run: &&mut Range<usize>| {
                let is_as_thick = self.rods[run.start].radius == self.rods[index].radius;
                is_as_thick && self.nodes[node].ends == [2 * index - 1, 2 * index] && is_straight(run.start, index)
            };
            match runs.last_mut().filter(goes_on) {
                Some(run) => run.end += 1,
                None => runs.push(index..index + 1),
            }
        }
        runs
    }

    /// Adds `runs` as wires. `currents` has each segment's length and current.
    pub fn add_runs(
        &self,
        runs: &[Range<usize>],
        currents: &[(f64, Current)],
        accurate_from: Option<f64>,
        assembly: &mut Assembly,
    ) -> Result<()> {
        let ends = |run: &Range<usize>| [self.rods[run.start].ends[0], self.rods[run.end - 1].ends[1]];
        let size = diameter(runs.iter().flat_map(ends));
        let accurate_from = accurate_from.unwrap_or((assembly.wave_scale / 20.0).min(size / 10.0));
        let mut add = |run: &Range<usize>| {
            assembly.add_wire(ends(run), self.rods[run.start].radius, accurate_from, &currents[run.clone()])
        };
        runs.iter().try_for_each(&mut add)
    }

    /// For each segment, the first of those that it is joined to through any others.
    pub fn pieces(&self) -> Vec<usize> {
        let mut groups = Groups::new(self.rods.len());
        self.nodes.iter().for_each(|node| node.ends.iter().for_each(|end| groups.merge(node.ends[0] / 2, end / 2)));
        (0..self.rods.len()).map(|segment| groups.first(segment)).collect()
    }

    /// Whether each segment is of a speck of wire far from the antenna. Decks hold those only for networks to end on.
    pub fn remote(&self) -> Vec<bool> {
        let (pieces, mut boxes) = (self.pieces(), Vec::from_iter(self.rods.iter().map(|rod| bounds(rod.ends))));
        for (rod, &piece) in self.rods.iter().zip(&pieces) {
            boxes[piece] = bounds(boxes[piece].into_iter().chain(rod.ends));
        }
        let size = |[low, high]: [Real3; 2]| distance(low, high);
        let largest = pieces.iter().map(|&piece| boxes[piece]).max_by(|&a, &b| size(a).total_cmp(&size(b)));
        let largest = largest.unwrap_or_default();
        let gap = |piece: usize, [low, high]: [Real3; 2]| distance(boxes[piece][0], scale(add(low, high), 0.5));
        let is_speck = |piece: usize| size(boxes[piece]) < (size(largest) / 4.0).min(gap(piece, largest) / 100.0);
        let antenna = bounds(pieces.iter().filter(|&&piece| !is_speck(piece)).flat_map(|&piece| boxes[piece]));
        pieces.iter().map(|&piece| is_speck(piece) && gap(piece, antenna) > 3.0 * size(antenna)).collect()
    }
}

/// The lowest and the highest corner of the box around `points`.
pub fn bounds(points: impl IntoIterator<Item = Real3>) -> [Real3; 2] {
    points.into_iter().fold([[f64::INFINITY; 3], [f64::NEG_INFINITY; 3]], |[low, high], point| {
        [from_fn(|i| low[i].min(point[i])), from_fn(|i| high[i].max(point[i]))]
    })
}
