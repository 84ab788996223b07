//! What a real ground adds to the matrix besides its share of the image: the rest of Sommerfeld's field.
//!
//! That is only as steep as 1/R, so Gauss's rule sums it. By reciprocity, a whole row is the field of one dipole.
//! Burke and Poggio, *Numerical Electromagnetics Code*, Part I, "The Sommerfeld/Norton method", divide it likewise.

use super::basis::Basis;
use crate::control::Watch;
use crate::message::Result;
use crate::physics::ground::{HalfSpace, Origin, PointSource, Response};
use crate::physics::vector::{Real3, add, distance, project, scale};
use crate::physics::{Medium, gauss};
use fearless_simd::Level;
use num_complex::Complex64;

/// A Gauss node on a segment, with its weight times a current of 1, of T0 and of T1.
#[derive(Clone, Copy)]
struct Node {
    segment: usize,
    position: Real3,
    weights: [f64; 3],
}

pub struct Reflections<'a> {
    basis: &'a Basis<'a>,
    pub response: Response,
    /// For each segment: how far from its centre an image must be for these nodes to serve.
    from_afar: Vec<(f64, Vec<Node>)>,
}

impl<'a> Reflections<'a> {
    pub fn new(basis: &'a Basis<'a>, ground: HalfSpace, medium: &Medium) -> Self {
        let heights = basis.mesh.rods.iter().flat_map(|rod| rod.ends.map(|end| end[2].max(0.0)));
        let mut reflections = Self { basis, response: Response::new(ground, medium, heights), from_afar: Vec::new() };
        for (segment, rod) in basis.mesh.rods.iter().enumerate() {
            let (length, response) = (rod.length(), &reflections.response);
            let air = rod.ends[0][2].min(rod.ends[1][2]).max(0.0) + response.heights[0];
            let count = |gap| (3 + (response.detail(gap, air, 0.0) * length) as usize).min(gauss::MOST_NODES);
            let (least, mut nodes) = (count(1e6 * length), Vec::new());
            let gaps = std::iter::successors(Some(2.0 * length), |gap| Some(1.5 * gap));
            let gap = gaps.take(40).find(|&gap| count(gap) == least).unwrap_or(f64::MAX);
            reflections.add_nodes(segment, [0.0, length], least, &mut nodes);
            reflections.from_afar.push((gap + 0.5 * length, nodes));
        }
        reflections
    }

    /// For each segment, E along the `target` segment at its centre, from a current of 1, of T0 and of T1.
    pub fn fields(&self, target: usize) -> Result<Vec<[Complex64; 3]>> {
        let mesh = self.basis.mesh;
        let (position @ [x, y, z], mut nodes) =
            (raised(mesh.rods[target].centre()), Vec::with_capacity(4 * mesh.rods.len()));
        for (segment, (clear, from_afar)) in self.from_afar.iter().enumerate() {
            match distance(mesh.rods[segment].centre(), [x, y, -z]) >= *clear {
                true => nodes.extend(from_afar),
                false => self.add_panels(segment, [0.0, mesh.rods[segment].length()], [x, y, -z], &mut nodes),
            }
        }
        let moment = mesh.direction(target).map(Complex64::from);
        let dipole =
            &mut std::iter::once(PointSource { origin: Origin::Wire, position, moment, step: Complex64::ZERO });
        let places = Vec::from_iter(nodes.iter().map(|node| node.position));
        let found = self.response.sum(Level::new(), dipole, &places, [true, false], Watch::NONE)?;
        let mut fields = vec![[Complex64::ZERO; 3]; mesh.rods.len()];
        for (nodes, found) in nodes
            .chunk_by(|a, b| a.segment == b.segment)
            .scan(&found[..], |rest, nodes| Some((nodes, rest.split_off(..nodes.len())?)))
        {
            let (direction, sums) = (mesh.direction(nodes[0].segment), &mut fields[nodes[0].segment]);
            for (node, [e, _]) in nodes.iter().zip(found) {
                let along = project(*e, direction);
                sums.iter_mut().zip(node.weights).for_each(|(sum, weight)| *sum += along * weight);
            }
        }
        Ok(fields)
    }

    /// Halves a span of a segment until it is short beside its distance from the `image`, and beside the waves.
    fn add_panels(&self, segment: usize, [from, to]: [f64; 2], image: Real3, nodes: &mut Vec<Node>) {
        let (middle, half) = (0.5 * (from + to), 0.5 * (to - from));
        let centre = self.point(segment, middle);
        let gap = distance(centre, image) - half;
        let air = (centre[2] - image[2] - half * self.basis.mesh.direction(segment)[2].abs()).max(0.0);
        let is_short = gap >= 1.5 * half && self.response.detail(gap, air, 0.0) * half <= 1.2;
        if is_short || half < 1e-5 * self.basis.shapes[segment].length {
            return self.add_nodes(segment, [from, to], 4, nodes);
        }
        [[from, middle], [middle, to]].into_iter().for_each(|span| self.add_panels(segment, span, image, nodes));
    }

    fn add_nodes(&self, segment: usize, [from, to]: [f64; 2], count: usize, nodes: &mut Vec<Node>) {
        let (shape, k, half) = (self.basis.shapes[segment], self.response.wavenumber, 0.5 * (to - from));
        let rising = |s: f64| 2.0 * shape.bend.re * ((0.5 * k * s).sin() / k).powi(2);
        nodes.extend(gauss::rule(count).iter().map(|&(x, weight)| {
            let s = from + half * (1.0 + x);
            let weights = [1.0, -rising(shape.length - s), rising(s)].map(|current| current * weight * half);
            Node { segment, position: self.point(segment, s), weights }
        }));
    }

    fn point(&self, segment: usize, along: f64) -> Real3 {
        raised(add(self.basis.mesh.rods[segment].ends[0], scale(self.basis.mesh.direction(segment), along)))
    }
}

/// Only a helper can be below the surface, and its field does not matter.
fn raised([x, y, z]: Real3) -> Real3 {
    [x, y, z.abs()]
}
