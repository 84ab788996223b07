//! The potentials of charges across a real ground's surface, which the Sommerfeld terms of a wire leave out.
//!
//! On each side, the fill's scalar potential is that of a charge and its quasi-static image. Across the surface it is that
//! of a screened charge. All three have the same 1/R at the surface, so the potential is continuous there, as in Michalski
//! and Zheng's formulation C: IEEE Transactions on Antennas and Propagation 38 (1990).
//!
//! A current that passes through the surface ends on one side and starts on the other, which leaves two opposite point
//! charges. Their singular potentials cancel and are never formed. The smooth difference that remains is added here.

use super::near::{GAUSS_NODE, TubeKernel};
use super::quadrature::{Node, for_each_node, nodes_towards};
use super::{Block, Expansion};
use crate::physics::ground::HalfSpace;
use crate::physics::vector::{Real3, distance, length, subtract};
use num_complex::Complex64;
use std::array::from_fn;
use std::f64::consts::PI;

/// A screened charge has no potential that matters beyond this many nepers.
const NEGLIGIBLE_SCREENING: f64 = 60.0;

/// The end of an element above the surface at which its current passes into the ground.
struct Crossing {
    element: usize,
    position: Real3,
    /// The step in the element's even and odd current there.
    steps: [f64; 2],
    /// For each element, the reactions of its even and its odd current with a step of 1 A there, in Ω.
    reactions: Vec<[Complex64; 2]>,
}

/// Computes the reactions of charges across the surface, in Ω.
pub struct CrossingPotentials<'a> {
    expansion: &'a Expansion<'a>,
    /// jk above the surface and below it, in 1/m.
    propagation: [Complex64; 2],
    /// The screening constant, in 1/m.
    screening: f64,
    /// The reaction of two steps of 1 A on the surface, times their distance, in Ω·m.
    unit: Complex64,
    crossings: Vec<Crossing>,
}

impl<'a> CrossingPotentials<'a> {
    /// None if no element is buried.
    pub fn new(expansion: &'a Expansion<'a>, ground: HalfSpace) -> Option<Self> {
        let (Expansion { mesh, media, .. }, wavenumber) = (expansion, expansion.media[0].wavenumber());
        let mut potentials = Self {
            expansion,
            propagation: [wavenumber, media.get(1)?.wavenumber()].map(|k| Complex64::I * k),
            screening: ground.screening() * wavenumber.re,
            unit: -Complex64::I * ground.entering_share() * media[0].impedance() / (4.0 * PI * wavenumber),
            crossings: Vec::new(),
        };
        let is_buried = |end: &usize| mesh.lines[end / 2].is_buried;
        for node in mesh.elements.nodes.iter().filter(|node| node.ends.iter().any(is_buried)) {
            for end in node.ends.iter().filter(|end| !is_buried(end)) {
                let reactions =
                    (0..mesh.lines.len()).map(|element| potentials.with_step(element, node.position)).collect();
                let steps = [[1.0, -1.0], [-1.0, -1.0]][end % 2];
                potentials.crossings.push(Crossing { element: end / 2, position: node.position, steps, reactions });
            }
        }
        Some(potentials)
    }

    /// The block of two elements on opposite sides that are not near each other.
    pub fn far_block(&self, pair: [usize; 2]) -> Block {
        let ([first, second], mut block) = (pair.map(|element| &self.expansion.mesh.lines[element]), Block::default());
        for (x, y) in
            [(-1.0, -1.0), (-1.0, 1.0), (1.0, -1.0), (1.0, 1.0)].map(|(x, y)| (x * GAUSS_NODE, y * GAUSS_NODE))
        {
            let apart = distance(first.point(x), second.point(y));
            if self.screening * apart < NEGLIGIBLE_SCREENING {
                self.add(pair, [x, y], (-self.screening * apart).exp() / apart, &mut block);
            }
        }
        block
    }

    /// The block of two elements on opposite sides that are near each other. The singular part is that of two tubes, as it
    /// is on each side.
    pub fn near_block(&self, pair: [usize; 2]) -> Block {
        let [first, second] = pair.map(|element| &self.expansion.mesh.lines[element]);
        let (tubes, mut block) = (TubeKernel::new(first, second), Block::default());
        for_each_node(first, second, |(x, outer_weight), inner| {
            for &(y, weight) in inner {
                let apart = subtract(first.point(x), second.point(y));
                let potential = tubes.at(apart) + less_static(self.screening.into(), length(apart)).re;
                self.add(pair, [x, y], potential * outer_weight * weight, &mut block);
            }
        });
        block
    }

    /// Adds the reaction of the charges at these `places` on a `pair` of elements, for a `potential` in 1/m.
    fn add(&self, pair: [usize; 2], places: [f64; 2], potential: f64, block: &mut Block) {
        let [first, second] = from_fn(|side| self.expansion.shape_slopes(pair[side], places[side]));
        for (row, first) in block.iter_mut().zip(first) {
            row.iter_mut().zip(second).for_each(|(sum, second)| *sum += self.unit * (potential * first * second));
        }
    }

    /// Adds the point charges' part to the `blocks` of the element `test` with the first elements.
    pub fn add_point_charges(&self, test: usize, blocks: &mut [Block]) {
        let add = |block: &mut Block, first: [Complex64; 2], second: [Complex64; 2]| {
            *block = from_fn(|i| from_fn(|j| block[i][j] + first[i] * second[j]));
        };
        for crossing in &self.crossings {
            let steps = crossing.steps.map(Complex64::from);
            blocks.get_mut(crossing.element).into_iter().for_each(|block| add(block, crossing.reactions[test], steps));
            if crossing.element != test {
                continue;
            }
            blocks.iter_mut().zip(&crossing.reactions).for_each(|(block, &reactions)| add(block, steps, reactions));
            for other in &self.crossings {
                let apart = distance(crossing.position, other.position);
                let reaction = self.unit * (self.pair_potential(false, apart) - self.pair_potential(true, apart));
                let of_other = other.steps.map(|step| step * reaction);
                blocks.get_mut(other.element).into_iter().for_each(|block| add(block, steps, of_other));
            }
        }
    }

    /// The reactions of an element's even and odd current with the two charges of a crossing at `position`.
    fn with_step(&self, element: usize, position: Real3) -> [Complex64; 2] {
        let (line, mut nodes) = (&self.expansion.mesh.lines[element], Vec::<Node>::new());
        nodes_towards(position, line, 0.1 * line.length().min(self.screening.recip()), &mut nodes);
        nodes.into_iter().fold([Complex64::ZERO; 2], |sums, (x, weight)| {
            let potential = self.pair_potential(line.is_buried, distance(line.point(x), position)) * self.unit * weight;
            let slopes = self.expansion.shape_slopes(element, x);
            from_fn(|part| sums[part] + potential * slopes[part])
        })
    }

    /// The potential in 1/m, on one side, of a charge just above the surface and its opposite just below. The charge on
    /// that side has the fill's kernel, which includes the constant jk.
    fn pair_potential(&self, is_below: bool, apart: f64) -> Complex64 {
        let own = self.propagation[usize::from(is_below)];
        (less_static(own, apart) + own - less_static(self.screening.into(), apart)) * if is_below { -1.0 } else { 1.0 }
    }
}

/// (exp(-γR) - 1) / R for the `propagation` constant γ, in a form that does not cancel at a small distance R.
fn less_static(propagation: Complex64, apart: f64) -> Complex64 {
    let exponent = -propagation * apart;
    match exponent.l1_norm() < 1e-2 {
        true => -propagation * (2..=6).rfold(Complex64::ONE, |tail, order| 1.0 + tail * exponent / f64::from(order)),
        false => (exponent.exp() - 1.0) / apart,
    }
}
