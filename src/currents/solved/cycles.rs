//! Finds the short closed circuits of a mesh.

use crate::currents::mesh::WireMesh;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

/// A closed circuit, which may pass through a ground.
pub struct Cycle {
    /// Each segment, with 1 if the circuit runs along it or -1 if against it. The last has the highest index.
    pub segments: Vec<(usize, f64)>,
    /// In m, without any part in the ground.
    pub perimeter: f64,
}

impl Cycle {
    pub fn closing_segment(&self) -> usize {
        self.segments[self.segments.len() - 1].0
    }
}

/// For each segment in turn, the shortest circuit that it closes with earlier ones, if that is no longer than
/// `perimeter`. The circuits are independent, and every circuit that is so short is a sum of them.
pub fn short_cycles(mesh: &WireMesh, perimeter: f64) -> Vec<Cycle> {
    // The ground is one more vertex, which stands for every node on it.
    let ground = mesh.nodes.len();
    let vertex = |end: usize| Some(mesh.end_nodes[end / 2][end % 2]).filter(|&node| !mesh.nodes[node].is_grounded);
    let vertex = |end: usize| vertex(end).unwrap_or(ground);
    let (mut ends_at, mut cycles) = (vec![Vec::<usize>::new(); ground + 1], Vec::new());
    for segment in 0..mesh.segments.len() {
        let ([goal, start], own) = ([0, 1].map(|side| vertex(2 * segment + side)), mesh.segments[segment].length());
        let may_close = start == goal || !(ends_at[start].is_empty() || ends_at[goal].is_empty());
        // Dijkstra's search. Lengths are queued by their bits, which have the same order for positive numbers.
        let mut queue = BinaryHeap::from_iter(may_close.then_some(Reverse((own.to_bits(), start, None))));
        let mut arrivals = HashMap::<usize, Option<usize>>::new();
        while let Some(Reverse((bits, here, by))) = queue.pop().filter(|next| f64::from_bits(next.0.0) <= perimeter) {
            if arrivals.contains_key(&here) {
                continue;
            }
            arrivals.insert(here, by);
            if here == goal {
                let path = std::iter::successors(by, |&end| arrivals[&vertex(end)]);
                let segments = path.map(|end| (end / 2, [1.0, -1.0][end % 2])).chain([(segment, 1.0)]).collect();
                cycles.push(Cycle { segments, perimeter: f64::from_bits(bits) });
                break;
            }
            for &end in &ends_at[here] {
                let length = f64::from_bits(bits) + mesh.segments[end / 2].length();
                queue.push(Reverse((length.to_bits(), vertex(end ^ 1), Some(end))));
            }
        }
        ends_at[goal].push(2 * segment);
        ends_at[start].push(2 * segment + 1);
    }
    cycles
}
