//! A mesh of straight wire segments, joined at nodes where their ends meet.
//!
//! The two ends of segment n are numbered 2n and 2n + 1.

use super::assembly::Assembly;
use super::segments::{SegmentCurrent, WireGroup};
use crate::antenna::structure::{GapSegments, JOIN_TOLERANCE, SectionMeshing, Segment};
use crate::message::Result;
use crate::physics::Current;
use crate::physics::radiation::diameter;
use crate::physics::vector::{Real3, SKEW, add, distance, dot, scale, subtract};
use std::array::from_fn;
use std::ops::Range;

/// A point where ends of segments meet, or a free end.
#[derive(Clone, Default)]
pub struct Node {
    pub position: Real3,
    /// The numbers of the ends that meet here.
    pub ends: Vec<usize>,
    /// Whether it is joined to the ground or to a surface patch. The current then flows on, and leaves no charge.
    pub is_grounded: bool,
}

pub struct WireMesh {
    /// The segments, with their ends moved onto their nodes, since a gap left by rounding would hold charge.
    pub segments: Vec<Segment>,
    pub nodes: Vec<Node>,
    /// The nodes at each segment's ends.
    pub end_nodes: Vec<[usize; 2]>,
}

/// A disjoint-set forest with path halving. Each set is represented by its smallest member.
pub struct UnionFind(Vec<usize>);

impl UnionFind {
    pub fn new(count: usize) -> Self {
        Self((0..count).collect())
    }

    pub fn find(&mut self, mut member: usize) -> usize {
        while self.0[member] != member {
            self.0[member] = self.0[self.0[member]];
            member = self.0[member];
        }
        member
    }

    pub fn merge(&mut self, a: usize, b: usize) {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a.max(b)] = a.min(b);
    }
}

/// Calls `visit` with each pair of overlapping spheres, the smaller index first. A sphere is a centre and a radius.
///
/// This is sweep and prune along one oblique direction.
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

impl WireMesh {
    /// Joins the ends that meet. The first segments may have tolerances of their own in `sections`. `ground` is None in
    /// free space. Otherwise ends that touch the ground are moved onto it, and it says whether a segment is joined there.
    /// A node from which a wire leads down is never joined to the ground, since its current enters through that wire.
    pub fn joined(
        segments: &[Segment],
        sections: &[SectionMeshing],
        ground: Option<&dyn Fn(&Segment) -> bool>,
    ) -> Self {
        let reaches = Vec::from_iter(segments.iter().enumerate().flat_map(|(index, segment)| {
            let tolerances = sections.get(index).map_or([JOIN_TOLERANCE * segment.length(); 2], |own| own.tolerances);
            segment.ends.into_iter().zip(tolerances)
        }));
        let mut groups = UnionFind::new(reaches.len());
        near_pairs(&reaches, |a, b| {
            let ((here, ours), (there, theirs)) = (reaches[a], reaches[b]);
            // The tolerance is capped, so that a long segment's end does not join both ends of a very short segment.
            let reach = ours.max(theirs).min(100.0 * ours.min(theirs));
            if subtract(here, there).iter().map(|x| x.abs()).sum::<f64>() <= reach {
                groups.merge(a, b);
            }
        });
        Self::new(segments, groups, |node| {
            if let Some(joins) =
                ground.filter(|_| node.ends.iter().any(|&end| reaches[end].0[2].abs() <= reaches[end].1))
            {
                let leads_down = node.ends.iter().any(|end| reaches[end ^ 1].0[2] < -reaches[end ^ 1].1);
                node.position[2] = 0.0;
                node.is_grounded = !leads_down && node.ends.iter().any(|end| joins(&segments[end / 2]));
            }
        })
    }

    /// Makes a node of each set of ends in `groups`, at their mean position. `settle` may then move or ground it.
    pub fn new(segments: &[Segment], mut groups: UnionFind, settle: impl Fn(&mut Node)) -> Self {
        let (mut nodes, mut node_of) = (Vec::<Node>::new(), Vec::new());
        for (end, position) in segments.iter().flat_map(|segment| segment.ends).enumerate() {
            let number = node_of.get(groups.find(end)).copied().unwrap_or(nodes.len());
            nodes.resize(nodes.len().max(number + 1), Node::default());
            let node = &mut nodes[number];
            node.ends.push(end);
            node.position = add(node.position, scale(subtract(position, node.position), 1.0 / node.ends.len() as f64));
            node_of.push(number);
        }
        nodes.iter_mut().for_each(settle);
        let end_nodes: Vec<[usize; 2]> = node_of.as_chunks().0.into();
        let moved = |(segment, end_nodes): (&Segment, &[usize; 2])| Segment {
            ends: end_nodes.map(|node| nodes[node].position),
            ..*segment
        };
        Self { segments: segments.iter().zip(&end_nodes).map(moved).collect(), nodes, end_nodes }
    }

    /// The end that continues the wire from this `end`. None at a free end, a junction or the ground.
    pub fn continuation(&self, end: usize) -> Option<usize> {
        let node = &self.nodes[self.end_nodes[end / 2][end % 2]];
        match node.ends[..] {
            [a, b] if !node.is_grounded => Some(a + b - end),
            _ => None,
        }
    }

    /// A gap across the node at the start of `segment`, and both its segments. None unless a wire continues there.
    pub fn gap_across_start(&self, segment: usize) -> Option<GapSegments> {
        self.continuation(2 * segment).map(|other| vec![(segment, 0.5), (other / 2, [-0.5, 0.5][other % 2])])
    }

    /// Whether a wire passes through z = 0 at this `node`.
    pub fn is_crossing(&self, node: &Node) -> bool {
        let sides = || node.ends.iter().map(|end| self.segments[end / 2].is_below_zero());
        node.position[2] == 0.0 && sides().any(|is_below| is_below) && sides().any(|is_below| !is_below)
    }

    /// The unit vector along a segment.
    pub fn direction(&self, index: usize) -> Real3 {
        let segment = &self.segments[index];
        scale(subtract(segment.ends[1], segment.ends[0]), segment.length().recip())
    }

    /// How many of segment `a`'s two nodes are also segment `b`'s.
    pub fn shared_nodes(&self, a: usize, b: usize) -> usize {
        self.end_nodes[a].iter().filter(|node| self.end_nodes[b].contains(node)).count()
    }

    /// Each segment that joins the same two nodes as an earlier one, paired with that earlier segment.
    pub fn duplicates(&self) -> impl Iterator<Item = [usize; 2]> {
        self.end_nodes.iter().enumerate().filter_map(|(segment, &[start, end])| {
            let others = self.nodes[start].ends.iter().take_while(|&&other| other / 2 < segment);
            others
                .copied()
                .find(|other| self.end_nodes[other / 2][1 - other % 2] == end)
                .map(|first| [segment, first / 2])
        })
    }

    /// The straight runs of segments between bends, junctions, free ends and steps in the radius. `is_straight` is
    /// given a run's first segment and a candidate for its next.
    pub fn runs(&self, is_straight: impl Fn(usize, usize) -> bool) -> Vec<Range<usize>> {
        let mut runs: Vec<Range<usize>> = Vec::new();
        for (index, &[node, _]) in self.end_nodes.iter().enumerate() {
            let continues = |run: &&mut Range<usize>| {
                let is_as_thick = self.segments[run.start].radius == self.segments[index].radius;
                is_as_thick && self.nodes[node].ends == [2 * index - 1, 2 * index] && is_straight(run.start, index)
            };
            match runs.last_mut().filter(continues) {
                Some(run) => run.end += 1,
                None => runs.push(index..index + 1),
            }
        }
        runs
    }

    /// Adds `runs` as wires, and lists all segments. A segment in no run is listed as remote.
    /// `currents` has each segment's length and current.
    pub fn add_runs(
        &self,
        runs: &[Range<usize>],
        currents: &[(f64, Current)],
        accurate_from: Option<f64>,
        assembly: &mut Assembly,
    ) -> Result<()> {
        let ends = |run: &Range<usize>| [self.segments[run.start].ends[0], self.segments[run.end - 1].ends[1]];
        let size = diameter(runs.iter().flat_map(ends));
        let accurate_from = accurate_from.unwrap_or((assembly.effective_wavelength / 20.0).min(size / 10.0));
        let mut add = |run: &Range<usize>| {
            assembly.add_wire(ends(run), self.segments[run.start].radius, accurate_from, &currents[run.clone()])
        };
        runs.iter().try_for_each(&mut add)?;
        let listed = |(&Segment { ends, radius, wire }, (length, current)): (&Segment, &(f64, Current))| {
            SegmentCurrent { ends, radius, current: current.at(0.5 * length)[0], wire, is_remote: true }
        };
        let mut segments = Vec::from_iter(self.segments.iter().zip(currents).map(listed));
        runs.iter().flat_map(Range::clone).for_each(|index| segments[index].is_remote = false);
        assembly.wiring.groups.push(WireGroup::Solved(segments));
        Ok(())
    }

    /// The middle of a gap.
    pub fn gap_centre(&self, gap: &GapSegments) -> Real3 {
        let total: f64 = gap.iter().map(|(_, share)| share.abs()).sum();
        let weighted = gap.iter().map(|&(segment, share)| scale(self.segments[segment].centre(), share.abs() / total));
        weighted.fold([0.0; 3], add)
    }

    /// The connected component of each segment, identified by the component's first segment.
    pub fn components(&self) -> Vec<usize> {
        let mut groups = UnionFind::new(self.segments.len());
        self.nodes.iter().for_each(|node| node.ends.iter().for_each(|end| groups.merge(node.ends[0] / 2, end / 2)));
        (0..self.segments.len()).map(|segment| groups.find(segment)).collect()
    }

    /// Whether each segment belongs to a remote wire: one that is tiny and far from the antenna. Decks have such wires
    /// only to terminate networks.
    pub fn remote(&self) -> Vec<bool> {
        let (components, mut boxes) =
            (self.components(), Vec::from_iter(self.segments.iter().map(|segment| bounds(segment.ends))));
        for (segment, &component) in self.segments.iter().zip(&components) {
            boxes[component] = bounds(boxes[component].into_iter().chain(segment.ends));
        }
        let size = |[low, high]: [Real3; 2]| distance(low, high);
        let largest = components.iter().map(|&component| boxes[component]).max_by(|&a, &b| size(a).total_cmp(&size(b)));
        let largest = largest.unwrap_or_default();
        let gap = |component: usize, [low, high]: [Real3; 2]| distance(boxes[component][0], scale(add(low, high), 0.5));
        let is_small_and_far =
            |component: usize| size(boxes[component]) < (size(largest) / 4.0).min(gap(component, largest) / 100.0);
        let antenna = bounds(
            components
                .iter()
                .filter(|&&component| !is_small_and_far(component))
                .flat_map(|&component| boxes[component]),
        );
        components
            .iter()
            .map(|&component| is_small_and_far(component) && gap(component, antenna) > 3.0 * size(antenna))
            .collect()
    }
}

/// The lowest and the highest corner of the box around `points`.
pub fn bounds(points: impl IntoIterator<Item = Real3>) -> [Real3; 2] {
    points.into_iter().fold([[f64::INFINITY; 3], [f64::NEG_INFINITY; 3]], |[low, high], point| {
        [from_fn(|i| low[i].min(point[i])), from_fn(|i| high[i].max(point[i]))]
    })
}
