//! A real ground's part in the impedance matrix: the Sommerfeld terms that remain after the quasi-static image is taken
//! out, or across the surface the screened charges. They are only as singular as 1/R, so their field is tested as it is,
//! with no potentials.

use super::crossing::CrossingPotentials;
use super::near::{GAUSS_NODE, NearPair};
use super::quadrature::{Line, Node, for_each_node};
use super::{Block, Expansion, seen_from};
use crate::control::Watch;
use crate::currents::solved::remote::raised;
use crate::message::Result;
use crate::parallel::with_threads;
use crate::physics::ground::{HalfSpace, PointSource, SommerfeldTerms, SourceKind, on_side};
use crate::physics::vector::{Complex3, Real3, project};
use fearless_simd::Level;
use num_complex::Complex64;
use rayon::prelude::*;

const TWO_POINT_RULE: [Node; 2] = [(-GAUSS_NODE, 1.0), (GAUSS_NODE, 1.0)];

/// Computes the Sommerfeld terms between the elements of a mesh, in Ω.
pub struct GroundInteraction<'a> {
    expansion: &'a Expansion<'a>,
    terms: SommerfeldTerms,
    crossing: Option<CrossingPotentials<'a>>,
    /// The elements above the surface and those below it, in rising order, with the nodes of their two-point rules.
    sides: [(Vec<usize>, Vec<Real3>); 2],
    /// For each near pair, its block if it is a pair with an image or one across the surface.
    near_blocks: Vec<Option<Block>>,
}

/// The point at `x` on an element, on the element's own side of the surface.
fn position(line: &Line, x: f64) -> Real3 {
    if line.is_buried { on_side(line.point(x), true) } else { raised(line.point(x)) }
}

impl<'a> GroundInteraction<'a> {
    pub fn new(expansion: &'a Expansion<'a>, ground: HalfSpace, watch: Watch<'_>) -> Result<Self> {
        let lines = &expansion.mesh.lines;
        let heights = lines.iter().flat_map(|line| line.ends().map(|end| on_side(end, line.is_buried)[2]));
        let sides = [false, true].map(|is_buried| {
            let elements = Vec::from_iter((0..lines.len()).filter(|&index| lines[index].is_buried == is_buried));
            let nodes = elements.iter().flat_map(|&index| TWO_POINT_RULE.map(|(x, _)| position(&lines[index], x)));
            (elements.clone(), nodes.collect())
        });
        let (terms, crossing) =
            (SommerfeldTerms::new(ground, &expansion.media[0], heights), CrossingPotentials::new(expansion, ground));
        let far = Self { expansion, terms, crossing, sides, near_blocks: Vec::new() };
        let near_block = |pair: &NearPair| watch.check().and_then(|()| far.near_block(pair));
        let near_blocks = with_threads(|| expansion.near.pairs.par_iter().map(near_block).collect())?;
        Ok(Self { near_blocks, ..far })
    }

    /// The blocks of the element `test` with the first `sources` elements.
    pub fn blocks(&self, test: usize, sources: usize) -> Result<Vec<Block>> {
        let (mut blocks, is_buried) = (vec![Block::default(); sources], self.expansion.mesh.lines[test].is_buried);
        for ((elements, nodes), is_below) in self.sides.iter().zip([false, true]) {
            let elements = &elements[..elements.partition_point(|&element| element < sources)];
            if let Some(crossing) = self.crossing.as_ref().filter(|_| is_below != is_buried) {
                elements.iter().for_each(|&source| blocks[source] = crossing.far_block([test, source]));
            }
            for outer in TWO_POINT_RULE {
                let fields = self.fields(test, outer.0, &nodes[..2 * elements.len()])?;
                for (&source, fields) in elements.iter().zip(fields.chunks(2)) {
                    self.add([test, source], outer, &TWO_POINT_RULE, fields, &mut blocks[source]);
                }
            }
        }
        for &(index, side) in &self.expansion.near.of_element[test] {
            let source = self.expansion.near.pairs[index].elements[1 - side];
            if let Some((block, near)) = blocks.get_mut(source).zip(self.near_blocks[index]) {
                *block = seen_from(side, near);
            }
        }
        self.crossing.iter().for_each(|crossing| crossing.add_point_charges(test, &mut blocks));
        Ok(blocks)
    }

    fn near_block(&self, pair: &NearPair) -> Result<Option<Block>> {
        let [test, source] = pair.elements.map(|element| self.expansion.mesh.lines[element]);
        let (mut block, apparent) = match &self.crossing {
            Some(crossing) if test.is_buried != source.is_buried => (crossing.near_block(pair.elements), test),
            _ if pair.is_image => (Block::default(), test.mirrored()),
            _ => return Ok(None),
        };
        let mut outcome = Ok(());
        for_each_node(&apparent, &source, |outer, inner| {
            let points = Vec::from_iter(inner.iter().map(|&(x, _)| position(&source, x)));
            match self.fields(pair.elements[0], outer.0, &points) {
                Ok(fields) => self.add(pair.elements, outer, inner, &fields, &mut block),
                Err(error) => outcome = Err(error),
            }
        });
        outcome.map(|()| Some(block))
    }

    /// The fields at `points` of a unit current at `x` on an element, for a unit step in x.
    fn fields(&self, element: usize, x: f64, points: &[Real3]) -> Result<Vec<[Complex3; 2]>> {
        let line = &self.expansion.mesh.lines[element];
        let (position, moment) = (position(line, x), line.half.map(Complex64::from));
        let dipole = PointSource { origin: SourceKind::Wire, position, moment, step: Complex64::ZERO };
        self.terms.sum(Level::new(), &mut std::iter::once(dipole), points, [true, false], Watch::NONE)
    }

    /// Adds the part of one `outer` node on the first element. `fields` are its fields at the `inner` nodes on the second.
    fn add(
        &self,
        [first, second]: [usize; 2],
        outer: Node,
        inner: &[Node],
        fields: &[[Complex3; 2]],
        block: &mut Block,
    ) {
        let mut voltages = [Complex64::ZERO; 2];
        for (&(x, weight), [e, _]) in inner.iter().zip(fields) {
            let drop = -project(*e, self.expansion.mesh.lines[second].half) * weight;
            voltages.iter_mut().zip(self.expansion.shapes(second, x)).for_each(|(sum, shape)| *sum += drop * shape);
        }
        for (row, shape) in block.iter_mut().zip(self.expansion.shapes(first, outer.0)) {
            row.iter_mut().zip(voltages).for_each(|(sum, voltage)| *sum += voltage * (shape * outer.1));
        }
    }
}
