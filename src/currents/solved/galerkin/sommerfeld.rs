//! A real ground's part in the impedance matrix: the Sommerfeld terms that remain after the quasi-static image is taken
//! out, or across the surface the screened charges. They are only as singular as 1/R, so their field is tested as it is,
//! with no potentials.

use super::crossing::CrossingPotentials;
use super::near::{GAUSS_NODE, NearPair};
use super::quadrature::{Line, Node, for_each_node};
use super::{Block, Expansion, transposed_if};
use crate::control::Watch;
use crate::currents::solved::remote::raised;
use crate::message::Result;
use crate::parallel::with_threads;
use crate::physics::ground::{HalfSpace, PointSource, SommerfeldTerms, SourceKind, on_side};
use crate::physics::vector::{Real3, subtract};
use num_complex::Complex64;
use rayon::prelude::*;

const TWO_POINT_RULE: [Node; 2] = [(-GAUSS_NODE, 1.0), (GAUSS_NODE, 1.0)];
/// Two points on wires count as at least this many radii apart. With e / 2, the integral of 1/R along a wire is that of
/// a tube.
const LEAST_RADII: f64 = std::f64::consts::E / 2.0;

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

/// The `point`, moved horizontally away from `peak` if it is nearer than `least` in m.
fn kept_from(peak: Real3, least: f64, point: Real3) -> Real3 {
    let [x, y, z] = subtract(point, peak);
    let (across, wanted) = ((x * x + y * y).sqrt(), (least * least - z * z).max(0.0).sqrt());
    match across {
        _ if across >= wanted => point,
        0.0 => [peak[0] + wanted, peak[1], point[2]],
        _ => [peak[0] + x * wanted / across, peak[1] + y * wanted / across, point[2]],
    }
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
                let fields = self.fields(test, outer.0, &nodes[..2 * elements.len()], |node| elements[node / 2])?;
                for (&source, fields) in elements.iter().zip(fields.chunks(2)) {
                    self.add([test, source], outer, &TWO_POINT_RULE, fields, &mut blocks[source]);
                }
            }
        }
        for &neighbour in &self.expansion.near.neighbours[test] {
            let near = self.near_blocks[neighbour.pair as usize];
            if let Some((block, near)) = blocks.get_mut(neighbour.element as usize).zip(near) {
                *block = transposed_if(neighbour.is_first, near);
            }
        }
        self.crossing.iter().for_each(|crossing| crossing.add_point_charges(test, &mut blocks));
        Ok(blocks)
    }

    fn near_block(&self, pair: &NearPair) -> Result<Option<Block>> {
        let ([first, second], lines) = (pair.elements, &self.expansion.mesh.lines);
        // Across the surface the field is that of the buried element, so that all near pairs read one table.
        let is_swapped = lines[second].is_buried && !lines[first].is_buried;
        let elements = if is_swapped { [second, first] } else { [first, second] };
        let [test, source] = elements.map(|element| lines[element]);
        let (mut block, apparent) = match &self.crossing {
            Some(crossing) if test.is_buried != source.is_buried => (crossing.near_block(elements), test),
            _ if pair.is_image => (Block::default(), test.mirrored()),
            _ => return Ok(None),
        };
        let (mut outcome, least) = (Ok(()), LEAST_RADII * test.radius.max(source.radius));
        for_each_node(&apparent, &source, |outer, inner| {
            let peak = apparent.point(outer.0);
            let points = Vec::from_iter(inner.iter().map(|&(x, _)| kept_from(peak, least, position(&source, x))));
            match self.fields(elements[0], outer.0, &points, |_| elements[1]) {
                Ok(fields) => self.add(elements, outer, inner, &fields, &mut block),
                Err(error) => outcome = Err(error),
            }
        });
        outcome.map(|()| Some(transposed_if(is_swapped, block)))
    }

    /// The voltages at `points` from a unit current at `x` on an element, for unit steps in the x of both. `element_of`
    /// gives the element that the point with some index lies on.
    fn fields(
        &self,
        element: usize,
        x: f64,
        points: &[Real3],
        element_of: impl Fn(usize) -> usize,
    ) -> Result<Vec<Complex64>> {
        let lines = &self.expansion.mesh.lines;
        let (position, moment) = (position(&lines[element], x), lines[element].half.map(Complex64::from));
        let dipole = PointSource { origin: SourceKind::Wire, position, moment, step: Complex64::ZERO };
        self.terms.along(&dipole, points, |point| lines[element_of(point)].half)
    }

    /// Adds the part of one `outer` node on the first element. `fields` are its fields at the `inner` nodes on the second.
    fn add(&self, [first, second]: [usize; 2], outer: Node, inner: &[Node], fields: &[Complex64], block: &mut Block) {
        let mut voltages = [Complex64::ZERO; 2];
        for (&(x, weight), field) in inner.iter().zip(fields) {
            let drop = -field * weight;
            voltages.iter_mut().zip(self.expansion.shapes(second, x)).for_each(|(sum, shape)| *sum += drop * shape);
        }
        for (row, shape) in block.iter_mut().zip(self.expansion.shapes(first, outer.0)) {
            row.iter_mut().zip(voltages).for_each(|(sum, voltage)| *sum += voltage * (shape * outer.1));
        }
    }
}
