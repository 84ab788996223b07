//! A real ground's part in the impedance matrix: the Sommerfeld terms that remain after the quasi-static image is taken
//! out. They are only as singular as 1/R, so their field is tested as it is, with no potentials.

use super::near::{GAUSS_NODE, NearPair};
use super::quadrature::{Node, for_each_node};
use super::{Block, Expansion, seen_from};
use crate::control::Watch;
use crate::currents::solved::remote::raised;
use crate::message::Result;
use crate::parallel::with_threads;
use crate::physics::Medium;
use crate::physics::ground::{HalfSpace, PointSource, SommerfeldTerms, SourceKind};
use crate::physics::vector::{Complex3, Real3, project};
use fearless_simd::Level;
use num_complex::Complex64;
use rayon::prelude::*;

const TWO_POINT_RULE: [Node; 2] = [(-GAUSS_NODE, 1.0), (GAUSS_NODE, 1.0)];

/// Computes the Sommerfeld terms between the elements of a mesh, in Ω.
pub struct GroundInteraction<'a> {
    expansion: &'a Expansion<'a>,
    terms: SommerfeldTerms,
    /// The nodes of every element's two-point rule.
    nodes: Vec<Real3>,
    /// For each near pair, its block if it is a pair with an image.
    near_blocks: Vec<Option<Block>>,
}

impl<'a> GroundInteraction<'a> {
    pub fn new(expansion: &'a Expansion<'a>, ground: HalfSpace, medium: &Medium, watch: Watch<'_>) -> Result<Self> {
        let lines = &expansion.mesh.lines;
        let heights = lines.iter().flat_map(|line| line.ends().map(|end| end[2].max(0.0)));
        let nodes = lines.iter().flat_map(|line| TWO_POINT_RULE.map(|(x, _)| raised(line.point(x)))).collect();
        let far =
            Self { expansion, terms: SommerfeldTerms::new(ground, medium, heights), nodes, near_blocks: Vec::new() };
        let near_block =
            |pair: &NearPair| pair.is_image.then(|| watch.check().and_then(|()| far.near_block(pair))).transpose();
        let near_blocks = with_threads(|| expansion.near.pairs.par_iter().map(near_block).collect())?;
        Ok(Self { near_blocks, ..far })
    }

    /// The blocks of the element `test` with the first `sources` elements.
    pub fn blocks(&self, test: usize, sources: usize) -> Result<Vec<Block>> {
        let mut blocks = vec![Block::default(); sources];
        for outer in TWO_POINT_RULE {
            let fields = self.fields(test, outer.0, &self.nodes[..2 * sources])?;
            for (source, (block, fields)) in blocks.iter_mut().zip(fields.chunks(2)).enumerate() {
                self.add([test, source], outer, &TWO_POINT_RULE, fields, block);
            }
        }
        for &(index, side) in &self.expansion.near.of_element[test] {
            let source = self.expansion.near.pairs[index].elements[1 - side];
            if let Some((block, near)) = blocks.get_mut(source).zip(self.near_blocks[index]) {
                *block = seen_from(side, near);
            }
        }
        Ok(blocks)
    }

    fn near_block(&self, pair: &NearPair) -> Result<Block> {
        let [test, source] = pair.elements.map(|element| self.expansion.mesh.lines[element]);
        let (mut block, mut outcome) = (Block::default(), Ok(()));
        for_each_node(&test.mirrored(), &source, |outer, inner| {
            let points = Vec::from_iter(inner.iter().map(|&(x, _)| raised(source.point(x))));
            match self.fields(pair.elements[0], outer.0, &points) {
                Ok(fields) => self.add(pair.elements, outer, inner, &fields, &mut block),
                Err(error) => outcome = Err(error),
            }
        });
        outcome.map(|()| block)
    }

    /// The fields at `points` of a unit current at `x` on an element, for a unit step in x.
    fn fields(&self, element: usize, x: f64, points: &[Real3]) -> Result<Vec<[Complex3; 2]>> {
        let line = &self.expansion.mesh.lines[element];
        let (position, moment) = (raised(line.point(x)), line.half.map(Complex64::from));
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
