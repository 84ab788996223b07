//! Segments joined into wires, and the current all along them.
//!
//! NEC-2 prints the current only at each segment's centre. On a segment it is a constant, a sine and a cosine;
//! at a junction the currents sum to 0 and the wires share one charge. That is enough to recover the whole current.
//! The conditions at junctions and free ends are NEC-2's, and were checked against `tbf` in nec2c.

use crate::antenna::nec::{Segment, Structure, damaged};
use crate::error::{Error, Result};
use crate::physics::Current;
use crate::physics::vector::{Real3, add, distance, dot, scale};
use num_complex::Complex64;
use std::array::from_fn;
use std::ops::Range;

const EULER_GAMMA: f64 = 0.577_215_664_9;

/// Where ends of segments meet.
#[derive(Clone, Default)]
struct Node {
    position: Real3,
    ends: usize,
    /// On the ground or on a patch the current flows on, and there is no charge.
    is_sink: bool,
}

pub struct Network<'a> {
    segments: &'a [Segment],
    nodes: Vec<Node>,
    /// The nodes at each segment's ends.
    joints: Vec<[usize; 2]>,
}

impl<'a> Network<'a> {
    /// Joined ends are moved to their mean, since a gap left by rounding would hold charge.
    pub fn new(structure: &'a Structure) -> Result<Self> {
        let segments = &structure.segments[..];
        let (roots, sinks) = join(structure)?;
        let end_position = |end: usize| {
            let Segment { centre, direction, length, .. } = segments[end / 2];
            add(centre, scale(direction, length * ((end % 2) as f64 - 0.5)))
        };
        let mut nodes = vec![Node::default(); roots.len()];
        for (end, &root) in roots.iter().enumerate() {
            let node = &mut nodes[root];
            node.ends += 1;
            node.position =
                from_fn(|i| node.position[i] + (end_position(end)[i] - node.position[i]) / node.ends as f64);
            node.is_sink |= sinks[end];
        }
        let longest = segments.iter().map(|segment| segment.length).fold(0.0, f64::max);
        let is_apart = |&end: &usize| {
            distance(end_position(end), nodes[roots[end]].position) > 0.01 * longest + 4.0 * structure.resolution
        };
        if let Some(end) = (0..roots.len()).find(is_apart) {
            return Err(damaged(&format!("segment {} is joined to one that it does not touch", end / 2 + 1)));
        }
        for node in &mut nodes {
            // Rounding must not put the foot of a wire below the ground.
            if (-2.0 * structure.resolution - 1e-3 * longest..0.0).contains(&node.position[2]) && node.is_sink
                || (-structure.resolution..0.0).contains(&node.position[2]) && node.ends == 1
            {
                node.position[2] = 0.0;
            }
        }
        Ok(Self { segments, nodes, joints: roots.as_chunks().0.into() })
    }

    /// The two ends of a run of segments.
    pub fn ends(&self, run: &Range<usize>) -> [Real3; 2] {
        [self.joints[run.start][0], self.joints[run.end - 1][1]].map(|node| self.nodes[node].position)
    }

    /// The straight runs of segments between bends, junctions, free ends and steps in the radius.
    pub fn runs(&self) -> Vec<Range<usize>> {
        let mut runs: Vec<Range<usize>> = Vec::new();
        for index in 0..self.segments.len() {
            let node = self.joints[index][0];
            let goes_on = |run: &&mut Range<usize>| {
                let is_straight = dot(self.segments[run.start].direction, self.segments[index].direction) > 1.0 - 1e-10;
                let is_as_thick = self.segments[run.start].radius == self.segments[index].radius;
                is_straight && is_as_thick && self.joints[index - 1][1] == node && self.nodes[node].ends == 2
            };
            match runs.last_mut().filter(goes_on) {
                Some(run) => run.end += 1,
                None => runs.push(index..index + 1),
            }
        }
        runs
    }

    fn length(&self, index: usize) -> f64 {
        let [from, to] = self.ends(&(index..index + 1));
        distance(from, to).max(1e-12)
    }

    /// Each segment's length and current, from those at their `centres`. The wavenumber is in rad/m.
    pub fn currents(&self, centres: &[Complex64], wavenumber: f64, resolution: f64) -> Result<Vec<(f64, Current)>> {
        let shapes: Vec<Shape> = (0..centres.len())
            .map(|index| {
                // A radius that prints as 0 is somewhere under half of the last digit.
                Shape::new(
                    wavenumber * self.length(index) / 2.0,
                    wavenumber * self.segments[index].radius.max(resolution / 4.0),
                )
            })
            .collect();
        // One unknown charge for each node, and one equation: the currents into it sum to 0.
        let mut diagonal = vec![0.0; self.nodes.len()];
        let mut inflow = vec![Complex64::ZERO; self.nodes.len()];
        let mut couplings = Vec::new();
        for ((shape, &joints), centre) in shapes.iter().zip(&self.joints).zip(centres) {
            for (node, sign) in joints.into_iter().zip([1.0, -1.0]).filter(|&(node, _)| !self.nodes[node].is_sink) {
                diagonal[node] += shape.share * (shape.own + if self.nodes[node].ends == 1 { shape.cap } else { 0.0 });
                inflow[node] += centre * sign;
            }
            if joints.iter().all(|&node| !self.nodes[node].is_sink) {
                couplings.push((joints, shape.share * shape.other));
            }
        }
        let charges = solve(&diagonal, &couplings, inflow).ok_or_else(|| {
            Error::input("the current between the centres of the segments cannot be recovered")
                .help("use segments shorter than a quarter of a wavelength")
        })?;
        let segment = |index: usize| {
            // The slopes dI/dφ at the two ends, for the phase φ along the segment, fix all but the constant.
            let [first, last] = self.joints[index].map(|node| charges[node] * shapes[index].share);
            let (sin, cos) = (2.0 * shapes[index].half_phase).sin_cos();
            let (slope, bend) = (first * wavenumber, (last - first * cos) / sin * wavenumber * wavenumber);
            let (varying, length) =
                (Current { value: Complex64::ZERO, slope, bend, wavenumber: wavenumber.into() }, self.length(index));
            (length, Current { value: centres[index] - varying.at(0.5 * length)[0], ..varying })
        };
        Ok((0..centres.len()).map(segment).collect())
    }
}

/// How the current out of a segment's end follows from its slopes dI/dφ at the two ends.
struct Shape {
    half_phase: f64,
    /// The factor of the slope at that end, and of the slope at the other.
    own: f64,
    other: f64,
    /// At a free end, this times the slope flows onto the wire's cap.
    cap: f64,
    /// The slope at an end is this times the charge of the node there. Thick wires take more.
    share: f64,
}

impl Shape {
    fn new(half_phase: f64, radius_phase: f64) -> Self {
        let (whole, half) = (half_phase.tan(), (half_phase / 2.0).tan());
        let radius_phase = radius_phase.min(1.0);
        Self {
            half_phase,
            own: (whole + half) / 2.0,
            other: (whole - half) / 2.0,
            // J1(ka) / J0(ka).
            cap: radius_phase / 2.0 * (8.0 - radius_phase.powi(2)) / (8.0 - 2.0 * radius_phase.powi(2)),
            share: ((2.0 / radius_phase).ln() - EULER_GAMMA).recip(),
        }
    }
}

/// For each end, two to a segment, the first end that it meets; and whether it is on the ground or a patch.
fn join(structure: &Structure) -> Result<(Vec<usize>, Vec<bool>)> {
    let count = structure.segments.len();
    let mut parents: Vec<usize> = (0..2 * count).collect();
    let root = |parents: &mut [usize], mut end: usize| {
        while parents[end] != end {
            parents[end] = parents[parents[end]];
            end = parents[end];
        }
        end
    };
    let mut sinks = vec![false; 2 * count];
    for (end, link) in
        structure.segments.iter().flat_map(|segment| segment.links).enumerate().filter(|&(_, link)| link != 0)
    {
        let other = usize::try_from(link.unsigned_abs() - 1).unwrap_or(usize::MAX);
        if other >= count && structure.patches.is_none() {
            return Err(damaged(&format!("segment {} is joined to one that is not listed", end / 2 + 1)));
        }
        sinks[end] = other == end / 2 || other >= count;
        if !sinks[end] {
            let side = if link > 0 { 1 - end % 2 } else { end % 2 };
            let (ours, theirs) = (root(&mut parents, end), root(&mut parents, 2 * other + side));
            parents[ours.max(theirs)] = ours.min(theirs);
        }
    }
    Ok(((0..2 * count).map(|end| root(&mut parents, end)).collect(), sinks))
}

/// Solves a sparse symmetric system by conjugate gradients. An unknown with 0 on the diagonal stays 0.
///
/// With segments under half a wavelength the diagonal dominates, and some twenty steps are enough.
/// Algorithm 2 of "Milestones in the Development of Iterative Solution Methods" (2010).
fn solve(diagonal: &[f64], couplings: &[([usize; 2], f64)], mut residual: Vec<Complex64>) -> Option<Vec<Complex64>> {
    let inner = |a: &[Complex64], b: &[Complex64]| a.iter().zip(b).map(|(a, b)| a.re * b.re + a.im * b.im).sum::<f64>();
    let mut solution = vec![Complex64::ZERO; diagonal.len()];
    let (mut step, mut last_size, mut first_size) = (solution.clone(), 1.0, None);
    for _ in 0..500 {
        let scaled: Vec<Complex64> = residual.iter().zip(diagonal).map(|(x, d)| x / d.abs().max(1e-100)).collect();
        let size = inner(&residual, &scaled);
        if size <= 1e-18 * *first_size.get_or_insert(size) {
            return size.is_finite().then_some(solution);
        }
        step.iter_mut().zip(scaled).for_each(|(step, scaled)| *step = scaled + *step * (size / last_size));
        let mut image: Vec<Complex64> = step.iter().zip(diagonal).map(|(x, d)| x * d).collect();
        for &([a, b], factor) in couplings {
            image[a] += step[b] * factor;
            image[b] += step[a] * factor;
        }
        let length = size / inner(&step, &image);
        solution.iter_mut().zip(&step).for_each(|(x, step)| *x += step * length);
        residual.iter_mut().zip(image).for_each(|(x, image)| *x -= image * length);
        last_size = size;
    }
    None
}
