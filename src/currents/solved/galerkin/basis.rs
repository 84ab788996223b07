//! The basis functions: one for each way through a node, and loops in the place of some.
//!
//! On an element that runs from x = -1 to 1, every function is `even × (1 + b (1 - x²)) + odd × x`. The bubble
//! b = (kΔ)² / 8 turns a triangle into a piecewise sinusoid to second order, so that waves travel along a coarse mesh at
//! their true speed.
//!
//! Around an electrically small loop, the charges of such functions cancel to (kΔ)² of their size, and rounding would
//! swamp the loop's inductance. So one function of each small loop is replaced by the loop itself, which has no odd part.
//! This is the loop-tree basis.

use crate::currents::mesh::WireMesh;
use crate::currents::solved::cycles::short_cycles;

/// A basis function's part on one element, or an element's part in one function.
#[derive(Clone, Copy)]
pub struct Term {
    /// The element, or the function.
    pub index: usize,
    pub even: f64,
    pub odd: f64,
}

pub struct Basis {
    /// The terms of all functions. The functions are in the order of their last elements.
    pub terms: Vec<Term>,
    /// Where each function's terms start, and where the last one's end.
    starts: Vec<usize>,
    /// For each element, the functions that flow on it.
    pub on_element: Vec<Vec<Term>>,
}

impl Basis {
    /// Loops of up to `perimeter` in m get functions of their own.
    pub fn new(mesh: &WireMesh, perimeter: f64) -> Self {
        let (mut terms, mut starts) = (Vec::new(), vec![0]);
        let mut cycles = short_cycles(mesh, perimeter).into_iter().peekable();
        // A current of 1 A that leaves a node through this end, and falls to 0 along the element.
        let leaving =
            |end: usize, sign: f64| Term { index: end / 2, even: sign * [0.5, -0.5][end % 2], odd: -0.5 * sign };
        for end in 0..2 * mesh.segments.len() {
            let node = &mesh.nodes[mesh.end_nodes[end / 2][end % 2]];
            if let Some(cycle) = cycles.next_if(|cycle| 2 * cycle.closing_segment() + 1 == end) {
                terms.extend(cycle.segments.iter().map(|&(index, even)| Term { index, even, odd: 0.0 }));
            } else if node.is_grounded {
                terms.push(leaving(end, 1.0));
            } else if node.ends[0] != end {
                terms.extend([leaving(node.ends[0], -1.0), leaving(end, 1.0)]);
            } else {
                continue;
            }
            starts.push(terms.len());
        }
        let mut on_element = vec![Vec::new(); mesh.segments.len()];
        for (function, span) in starts.windows(2).enumerate() {
            terms[span[0]..span[1]]
                .iter()
                .for_each(|term| on_element[term.index].push(Term { index: function, ..*term }));
        }
        Self { terms, starts, on_element }
    }

    /// The number of functions.
    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    /// A function's terms. The last is on its element of the highest index.
    #[inline(always)]
    pub fn function(&self, index: usize) -> &[Term] {
        &self.terms[self.starts[index]..self.starts[index + 1]]
    }

    /// Whether a function is a loop.
    pub fn is_loop(&self, index: usize) -> bool {
        self.function(index)[0].odd == 0.0
    }
}
