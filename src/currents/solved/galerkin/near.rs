//! Precorrection of near pairs of elements: what the fill's two-point rule misses of their static interaction.
//!
//! The real part of exp(-jkR) / R is 1/R - k²R/2 + …, and the other terms are smooth enough for that rule. The first two
//! terms' integrals do not depend on the frequency, so a band computes them once.

use super::quadrature::{Line, for_each_node};
use crate::control::Watch;
use crate::currents::solved::box_tree::{BoxTree, closest_approach};
use crate::message::Result;
use crate::parallel::with_threads;
use crate::physics::vector::{Real3, distance, dot, subtract};
use rayon::prelude::*;

/// A pair is near if its gap is under this many lengths of the longer element. The number is not whole, so that rounding
/// decides no pair of an even mesh.
const NEAR_LENGTHS: f64 = 2.71;
/// A pair is also near within this many radii of the thicker element. Further away, a tube is as good as its axis.
const NEAR_RADII: f64 = 20.3;
/// The x of the two-point Gauss rule, 1/√3.
pub const GAUSS_NODE: f64 = 0.577_350_269_189_625_8;

/// ∫∫ f(x) g(x′) K dx dx′, where f and g are each 1, x or the bubble 1 - x², in that order.
pub type Moments = [[f64; 3]; 3];

/// Two elements that are near each other, or one that is near the other's image on its own side of the ground.
pub struct NearPair {
    pub elements: [usize; 2],
    pub is_image: bool,
    /// The exact moments less the two-point rule's, of the tube's kernel and of R.
    pub corrections: [Moments; 2],
}

pub struct NearPairs {
    pub pairs: Vec<NearPair>,
    /// For each element: the indices of its pairs, and on which side of each it is.
    pub of_element: Vec<Vec<(usize, usize)>>,
    /// The two-point rule takes 1/R as 0 for two nodes whose squared distance is less than this.
    pub coincident: f64,
}

impl NearPairs {
    pub fn new(elements: &[Line], has_images: bool, watch: Watch<'_>) -> Result<Self> {
        let finest = elements.iter().map(|line| line.radius.min(line.length())).fold(f64::MAX, f64::min);
        let (tree, coincident) = (BoxTree::new(elements.iter().map(Line::ends)), (1e-3 * finest).powi(2));
        let reach = |index: usize| (NEAR_LENGTHS * elements[index].length()).max(NEAR_RADII * elements[index].radius);
        // Each pair is found from the element that reaches further.
        let pairs_of = |first: usize| {
            let mut pairs = Vec::new();
            for is_image in [false, true].into_iter().take(1 + usize::from(has_images)) {
                let test = if is_image { elements[first].mirrored() } else { elements[first] };
                let is_near = |&second: &usize| {
                    (reach(second), second) <= (reach(first), first)
                        && (!is_image || test.is_buried == elements[second].is_buried)
                        && closest_approach(test.ends(), elements[second].ends()).1 < reach(first)
                };
                pairs.extend(tree.near(test.ends(), reach(first)).into_iter().filter(is_near).map(|second| NearPair {
                    elements: [first, second],
                    is_image,
                    corrections: corrections(&test, &elements[second], coincident),
                }));
            }
            watch.check().map(|()| pairs)
        };
        let found: Vec<_> =
            with_threads(|| (0..elements.len()).into_par_iter().with_min_len(16).map(pairs_of).collect())?;
        let (pairs, mut of_element) = (Vec::from_iter(found.into_iter().flatten()), vec![Vec::new(); elements.len()]);
        for (index, &NearPair { elements: [first, second], .. }) in pairs.iter().enumerate() {
            of_element[first].push((index, 0));
            of_element[second].extend((second != first).then_some((index, 1)));
        }
        Ok(Self { pairs, of_element, coincident })
    }
}

fn shapes(x: f64) -> [f64; 3] {
    [1.0, x, 1.0 - x * x]
}

fn corrections(test: &Line, source: &Line, coincident: f64) -> [Moments; 2] {
    let (kernel, mut sums) = (TubeKernel::new(test, source), [[[0.0; 3]; 3]; 2]);
    let mut add = |(x, weight): (f64, f64), inner: &[(f64, f64)], kernels: &dyn Fn(Real3, Real3) -> [f64; 2]| {
        let (point, mut integrals) = (test.point(x), [[0.0; 3]; 2]);
        for &(x, weight) in inner {
            for (integrals, value) in integrals.iter_mut().zip(kernels(point, source.point(x))) {
                integrals.iter_mut().zip(shapes(x)).for_each(|(sum, shape)| *sum += weight * shape * value);
            }
        }
        for (moments, integrals) in sums.iter_mut().zip(integrals) {
            for (row, shape) in moments.iter_mut().zip(shapes(x)) {
                row.iter_mut().zip(integrals).for_each(|(sum, integral)| *sum += weight * shape * integral);
            }
        }
    };
    for_each_node(test, source, |outer, inner| add(outer, inner, &|a, b| [kernel.at(subtract(a, b)), distance(a, b)]));
    let sampled = |a, b| Some(distance(a, b)).filter(|r| r * r > coincident).map_or([0.0; 2], |r| [r.recip(), r]);
    for x in [-GAUSS_NODE, GAUSS_NODE] {
        add((x, -1.0), &[(-GAUSS_NODE, 1.0), (GAUSS_NODE, 1.0)], &sampled);
    }
    sums
}

/// The mean of 1/R between two rings, one around each of two tubes.
///
/// For rings on one axis this is the exact kernel, a complete elliptic integral. Otherwise the rings' quadrupole terms
/// are added, so that parallel tubes interact as their axes do, which Gauss's law requires.
pub struct TubeKernel {
    /// The squares of the radii's sum and difference.
    outer: f64,
    inner: f64,
    /// Each tube's direction, times its radius.
    axes: [Real3; 2],
}

impl TubeKernel {
    pub fn new(a: &Line, b: &Line) -> Self {
        let axes = [a, b].map(|line| line.half.map(|x| 2.0 * x * line.radius / line.length()));
        Self { outer: (a.radius + b.radius).powi(2), inner: (a.radius - b.radius).powi(2), axes }
    }

    /// `apart` leads from one ring's centre to the other's.
    #[inline]
    pub fn at(&self, apart: Real3) -> f64 {
        let (square, radii_squared) = (dot(apart, apart), 0.5 * (self.outer + self.inner));
        // The elliptic integral is the inverse of an arithmetic-geometric mean: NIST DLMF 19.8.5.
        let (mut high, mut low) = ((square + self.outer).sqrt(), (square + self.inner).sqrt().max(1e-150));
        while high - low > 1e-3 * high {
            (high, low) = (0.5 * (high + low), (high * low).sqrt());
        }
        let sideways = radii_squared * square - dot(self.axes[0], apart).powi(2) - dot(self.axes[1], apart).powi(2);
        // The quadrupole is softened within the tubes, where its series does not hold.
        let softened = square + 0.5 * radii_squared;
        2.0 / (high + low) + 0.75 * sideways / (softened * softened * softened.sqrt())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::f64::consts::PI;

    /// ∫∫ K ds ds′ between two elements.
    fn potential(a: &Line, b: &Line) -> f64 {
        let nodes = [-GAUSS_NODE, GAUSS_NODE];
        let gaps = nodes.iter().flat_map(|&x| nodes.map(|y| distance(a.point(x), b.point(y))));
        let sampled: f64 = gaps.filter(|&r| r > 1e-12).map(f64::recip).sum();
        (corrections(a, b, 1e-24)[0][0][0] + sampled) * a.length() * b.length() / 4.0
    }

    #[test]
    fn a_tube_has_the_self_potential_of_its_closed_forms() {
        let tube =
            |length: f64| Line { centre: [0.0; 3], half: [0.0, 0.0, 0.5 * length], radius: 1.0, is_buried: false };
        // The series for a long tube and for a short one, which is a ribbon ring.
        let long = |l: f64| 2.0 * l * ((2.0 * l).ln() - 1.0) + 8.0 / PI - 1.0 / l;
        let short = |l: f64| l * l / PI * ((8.0 / l).ln() + 1.5);
        for (length, want) in [(1e5, long(1e5)), (300.0, long(300.0)), (20.0, long(20.0)), (0.005, short(0.005))] {
            let error = potential(&tube(length), &tube(length)) / want - 1.0;
            assert!(error.abs() < 1e-4, "{length}: {error:e}");
        }
    }

    #[test]
    fn parallel_tubes_interact_as_their_axes_do() {
        for (gap, tolerance) in [(4.0_f64, 1e-3), (10.0, 2e-5)] {
            let [a, b] = [0.0, gap].map(|x| Line {
                centre: [x, 0.0, 0.0],
                half: [0.0, 0.0, 5e3],
                radius: 1.0,
                is_buried: false,
            });
            let want = 2.0 * (1e4 * (1e4 / gap).asinh() - gap.hypot(1e4) + gap);
            let error = potential(&a, &b) / want - 1.0;
            assert!(error.abs() < tolerance, "{gap}: {error:e}");
        }
    }
}
