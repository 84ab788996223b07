//! A real ground's contribution to the impedance matrix: the Sommerfeld terms that remain after the quasi-static image
//! is taken out.
//!
//! The remainder is only as singular as 1/R, so Gauss-Legendre quadrature integrates it along each segment. By
//! reciprocity, a whole row is the field of one dipole. Burke and Poggio, *Numerical Electromagnetics Code*, Part I,
//! "The Sommerfeld/Norton method", divide the field in the same way.

use super::basis::Basis;
use crate::currents::solved::remote::raised;
use crate::message::Result;
use crate::physics::ground::{HalfSpace, PointSource, SommerfeldTerms, SourceKind};
use crate::physics::vector::{Real3, add, distance, scale};
use crate::physics::{Medium, gauss};
use num_complex::Complex64;

/// A quadrature node on a segment, with its weight times a unit constant current, times T0 and times T1.
#[derive(Clone, Copy)]
struct QuadratureNode {
    segment: usize,
    position: Real3,
    weights: [f64; 3],
}

/// Computes the Sommerfeld terms between the segments of a mesh.
pub struct GroundInteraction<'a> {
    basis: &'a Basis<'a>,
    pub terms: SommerfeldTerms,
    /// The unit vector along each segment.
    directions: Vec<Real3>,
    /// For each segment: a distance from its centre, and the quadrature nodes that suffice for any image beyond it.
    far_rules: Vec<(f64, Vec<QuadratureNode>)>,
}

impl<'a> GroundInteraction<'a> {
    pub fn new(basis: &'a Basis<'a>, ground: HalfSpace, medium: &Medium) -> Self {
        let heights = basis.mesh.segments.iter().flat_map(|segment| segment.ends.map(|end| end[2].max(0.0)));
        let directions = (0..basis.mesh.segments.len()).map(|index| basis.mesh.direction(index)).collect();
        let mut interaction =
            Self { basis, terms: SommerfeldTerms::new(ground, medium, heights), directions, far_rules: Vec::new() };
        for (index, segment) in basis.mesh.segments.iter().enumerate() {
            let (length, terms) = (segment.length(), &interaction.terms);
            let air = segment.ends[0][2].min(segment.ends[1][2]).max(0.0) + terms.heights[0];
            let count = |gap| (3 + (terms.detail(gap, air, 0.0) * length) as usize).min(gauss::MOST_NODES);
            let (least, mut nodes) = (count(1e6 * length), Vec::new());
            let gaps = std::iter::successors(Some(2.0 * length), |gap| Some(1.5 * gap));
            let gap = gaps.take(40).find(|&gap| count(gap) == least).unwrap_or(f64::MAX);
            interaction.add_nodes(index, [0.0, length], least, &mut nodes);
            interaction.far_rules.push((gap + 0.5 * length, nodes));
        }
        interaction
    }

    /// For each source segment: the tangential E at the centre of segment `target`, from a unit constant current, from
    /// T0 and from T1.
    pub fn fields(&self, target: usize) -> Result<Vec<[Complex64; 3]>> {
        let mesh = self.basis.mesh;
        let (position @ [x, y, z], mut nodes) =
            (raised(mesh.segments[target].centre()), Vec::with_capacity(4 * mesh.segments.len()));
        for (segment, (far_distance, far_nodes)) in self.far_rules.iter().enumerate() {
            match distance(mesh.segments[segment].centre(), [x, y, -z]) >= *far_distance {
                true => nodes.extend(far_nodes),
                false => self.add_panels(segment, [0.0, mesh.segments[segment].length()], [x, y, -z], &mut nodes),
            }
        }
        let moment = self.directions[target].map(Complex64::from);
        let dipole = PointSource { origin: SourceKind::Wire, position, moment, step: Complex64::ZERO };
        let positions = Vec::from_iter(nodes.iter().map(|node| node.position));
        let found = self.terms.along(&dipole, &positions, |node| self.directions[nodes[node].segment])?;
        let mut fields = vec![[Complex64::ZERO; 3]; mesh.segments.len()];
        for (node, along) in nodes.iter().zip(found) {
            fields[node.segment].iter_mut().zip(node.weights).for_each(|(sum, weight)| *sum += along * weight);
        }
        Ok(fields)
    }

    /// Adaptive quadrature: halves a span of a segment until it is short compared with its distance from the `image`,
    /// and with the scale on which the Sommerfeld terms vary.
    fn add_panels(&self, segment: usize, [from, to]: [f64; 2], image: Real3, nodes: &mut Vec<QuadratureNode>) {
        let (middle, half) = (0.5 * (from + to), 0.5 * (to - from));
        let centre = self.point(segment, middle);
        let gap = distance(centre, image) - half;
        let air = (centre[2] - image[2] - half * self.directions[segment][2].abs()).max(0.0);
        let is_short = gap >= 1.5 * half && self.terms.detail(gap, air, 0.0) * half <= 1.2;
        if is_short || half < 1e-5 * self.basis.shapes[segment].length {
            return self.add_nodes(segment, [from, to], 4, nodes);
        }
        [[from, middle], [middle, to]].into_iter().for_each(|span| self.add_panels(segment, span, image, nodes));
    }

    /// Adds `count` Gauss-Legendre nodes on a span of a segment.
    fn add_nodes(&self, segment: usize, [from, to]: [f64; 2], count: usize, nodes: &mut Vec<QuadratureNode>) {
        let (shape, k, half) = (self.basis.shapes[segment], self.terms.wavenumber, 0.5 * (to - from));
        let t1 = |s: f64| 2.0 * shape.bend.re * ((0.5 * k * s).sin() / k).powi(2);
        nodes.extend(gauss::rule(count).iter().map(|&(x, weight)| {
            let s = from + half * (1.0 + x);
            let weights = [1.0, -t1(shape.length - s), t1(s)].map(|current| current * weight * half);
            QuadratureNode { segment, position: self.point(segment, s), weights }
        }));
    }

    fn point(&self, segment: usize, along: f64) -> Real3 {
        raised(add(self.basis.mesh.segments[segment].ends[0], scale(self.directions[segment], along)))
    }
}
