//! Precorrection of near pairs of elements: what the fill's two-point rule misses of their static interaction.
//!
//! The real part of exp(-jkR) / R is 1/R - k²R/2 + …, and the other terms are smooth enough for that rule. The first two
//! terms' integrals do not depend on the frequency, so a band computes them once.

use super::congruence::CongruenceKey;
use super::quadrature::{Line, for_each_node};
use crate::control::Watch;
use crate::currents::solved::box_tree::{BoxTree, closest_approach};
use crate::message::Result;
use crate::parallel::with_threads;
use crate::physics::vector::{Real3, distance, dot, subtract};
use rayon::prelude::*;
use std::collections::HashMap;
use std::iter::repeat;

/// A pair is near if its gap is under this many lengths of the longer element. The number is not whole, so that rounding
/// decides no pair of an even mesh.
const NEAR_LENGTHS: f64 = 2.71;
/// A pair is also near within this many radii of the thicker element. Further away, a tube is as good as its axis.
const NEAR_RADII: f64 = 20.3;
/// The pairs of this many elements are found together, which bounds the memory of their keys.
const ELEMENTS_AT_ONCE: usize = 256;
/// The x of the two-point Gauss rule, 1/√3.
pub const GAUSS_NODE: f64 = 0.577_350_269_189_625_8;

/// ∫∫ f(x) g(x′) K dx dx′, where f and g are each 1, x or the bubble 1 - x², in that order.
pub type Moments = [[f64; 3]; 3];

/// Two elements that are near each other, or one that is near the other's image on its own side of the ground. It stands
/// for all pairs that are congruent to it.
pub struct NearPair {
    pub elements: [usize; 2],
    pub is_image: bool,
    /// The exact moments less the two-point rule's, of the tube's kernel and of R.
    pub corrections: [Moments; 2],
}

/// An element that is near another one, or whose image is.
#[derive(Clone, Copy)]
pub struct Neighbour {
    pub element: u32,
    /// The index of the [`NearPair`] that stands for the two.
    pub pair: u32,
    /// Whether the neighbour takes the place of that pair's first element.
    pub is_first: bool,
}

pub struct NearPairs {
    pub pairs: Vec<NearPair>,
    /// The neighbours of each element.
    pub neighbours: Vec<Vec<Neighbour>>,
    /// The two-point rule takes 1/R as 0 for two nodes whose squared distance is less than this.
    pub coincident: f64,
}

impl NearPairs {
    pub fn new(elements: &[Line], has_images: bool, watch: Watch<'_>) -> Result<Self> {
        let finest = elements.iter().map(|line| line.radius.min(line.length())).fold(f64::MAX, f64::min);
        let (tree, coincident) = (BoxTree::new(elements.iter().map(Line::ends)), (1e-3 * finest).powi(2));
        let reaches =
            Vec::from_iter(elements.iter().map(|line| (NEAR_LENGTHS * line.length()).max(NEAR_RADII * line.radius)));
        let test_element =
            |index: usize, is_image: bool| if is_image { elements[index].mirrored() } else { elements[index] };
        // Each pair is found from the element that reaches further. Rounding must not decide that, or congruent pairs would
        // come in both orders.
        let ranks = Vec::from_iter(reaches.iter().map(|reach| (reach.log2() * 64.0).round() as i64).zip(0..));
        let pairs_of = |first: usize| {
            let mut pairs = Vec::new();
            for is_image in [false, true].into_iter().take(1 + usize::from(has_images)) {
                let test = test_element(first, is_image);
                let near = |second: usize| {
                    let source = &elements[second];
                    let is_wanted = ranks[second] <= ranks[first] && (!is_image || test.is_buried == source.is_buried);
                    let gap = is_wanted.then(|| closest_approach(test.ends(), source.ends()).1)?;
                    (gap < reaches[first])
                        .then(|| (second, (is_image, CongruenceKey::new(&test, source, gap, has_images))))
                };
                pairs.extend(tree.near(test.ends(), reaches[first]).into_iter().filter_map(near));
            }
            watch.check().map(|()| pairs)
        };
        let (mut pairs, mut neighbours, mut indices) = (Vec::new(), vec![Vec::new(); elements.len()], HashMap::new());
        for start in (0..elements.len()).step_by(ELEMENTS_AT_ONCE) {
            let batch = start..elements.len().min(start + ELEMENTS_AT_ONCE);
            let found: Vec<_> =
                with_threads(|| batch.clone().into_par_iter().with_min_len(16).map(pairs_of).collect())?;
            for (first, (second, key @ (is_image, _))) in
                batch.zip(found).flat_map(|(first, own)| repeat(first).zip(own))
            {
                let pair = *indices.entry(key).or_insert_with(|| {
                    pairs.push(NearPair { elements: [first, second], is_image, corrections: Default::default() });
                    pairs.len() as u32 - 1
                });
                neighbours[first].push(Neighbour { element: second as u32, pair, is_first: false });
                neighbours[second].extend((second != first).then_some(Neighbour {
                    element: first as u32,
                    pair,
                    is_first: true,
                }));
            }
        }
        let integrate = |pair: &mut NearPair| {
            let [first, second] = pair.elements;
            pair.corrections = corrections(&test_element(first, pair.is_image), &elements[second], coincident);
            watch.check()
        };
        with_threads(|| pairs.par_iter_mut().with_min_len(64).try_for_each(integrate))?;
        Ok(Self { pairs, neighbours, coincident })
    }

    /// The memory that the pairs take.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.pairs[..]) + self.neighbours.iter().map(|own| size_of_val(&own[..])).sum::<usize>()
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
    fn congruent_pairs_are_integrated_once_and_have_their_own_integrals() {
        let fan = |radials: u32| {
            let line = |number: u32| {
                let (sin, cos) = (2.0 * PI * f64::from(number / 4) / f64::from(radials)).sin_cos();
                let middle = 0.5 + f64::from(number % 4);
                Line {
                    centre: [middle * cos, middle * sin, 0.1],
                    half: [0.5 * cos, 0.5 * sin, 0.0],
                    radius: 1e-3,
                    is_buried: false,
                }
            };
            Vec::from_iter((0..4 * radials).map(line))
        };
        let lines = fan(24);
        let near = NearPairs::new(&lines, true, Watch::NONE).unwrap();
        assert!(
            10 * near.pairs.len() < near.neighbours.iter().map(Vec::len).sum::<usize>() / 2,
            "{}",
            near.pairs.len()
        );
        for (own, neighbours) in lines.iter().zip(&near.neighbours).step_by(7) {
            for neighbour in neighbours.iter().filter(|neighbour| !neighbour.is_first) {
                let pair = &near.pairs[neighbour.pair as usize];
                let test = if pair.is_image { own.mirrored() } else { *own };
                let want = corrections(&test, &lines[neighbour.element as usize], near.coincident);
                let (got, want) = (pair.corrections[0].as_flattened(), want[0].as_flattened());
                assert!(got.iter().zip(want).all(|(got, want)| (got - want).abs() < 1e-4), "{got:?} for {want:?}");
            }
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
