//! The current all along the wires of a NEC output.
//!
//! NEC-2 prints the current only at each segment's centre. On a segment it is a constant, a sine and a cosine;
//! at a junction the currents sum to 0 and the wires share one charge. That is enough to recover the whole current.

use crate::antenna::nec::{Segment, Structure, damaged};
use crate::antenna::structure::Rod;
use crate::currents::mesh::{Groups, Mesh, cap, charge_share};
use crate::message::{Error, Result};
use crate::physics::Current;
use crate::physics::vector::{add, distance, scale};
use num_complex::Complex64;

/// The segments, joined as the output says.
pub fn mesh(structure: &Structure) -> Result<Mesh> {
    let (segments, count) = (&structure.segments, structure.segments.len());
    let (mut groups, mut sinks) = (Groups::new(2 * count), vec![false; 2 * count]);
    for (end, link) in segments.iter().flat_map(|segment| segment.links).enumerate().filter(|&(_, link)| link != 0) {
        let other = usize::try_from(link.unsigned_abs() - 1).unwrap_or(usize::MAX);
        if other >= count && structure.patches.is_none() {
            return Err(damaged(&format!("segment {} is joined to one that is not listed", end / 2 + 1)));
        }
        sinks[end] = other == end / 2 || other >= count;
        if !sinks[end] {
            groups.merge(end, 2 * other + if link > 0 { 1 - end % 2 } else { end % 2 });
        }
    }
    let rods = Vec::from_iter(segments.iter().map(|&Segment { centre, direction, length, radius, .. }| Rod {
        ends: [-0.5, 0.5].map(|part| add(centre, scale(direction, part * length))),
        radius,
        wire: 0,
    }));
    let (longest, digit) = (segments.iter().map(|segment| segment.length).fold(0.0, f64::max), structure.resolution);
    let mesh = Mesh::new(&rods, groups, |node| {
        node.is_sink = node.ends.iter().any(|&end| sinks[end]);
        // Rounding must not put the foot of a wire below the ground.
        if (-2.0 * digit - 1e-3 * longest..0.0).contains(&node.position[2]) && node.is_sink
            || (-digit..0.0).contains(&node.position[2]) && node.ends.len() == 1
        {
            node.position[2] = 0.0;
        }
    });
    let is_moved = |index: &usize| {
        (0..2)
            .any(|side| distance(rods[*index].ends[side], mesh.rods[*index].ends[side]) > 0.01 * longest + 4.0 * digit)
    };
    match (0..count).find(is_moved) {
        Some(index) => Err(damaged(&format!("segment {} is joined to one that it does not touch", index + 1))),
        None => Ok(mesh),
    }
}

/// Each segment's length and current, from those at their `centres`. The wavenumber is in rad/m. Each of `kinks` is a
/// segment whose start has a charge of its own, with the current there.
pub fn currents(
    mesh: &Mesh,
    centres: &[Complex64],
    kinks: &[(usize, Complex64)],
    wavenumber: f64,
    resolution: f64,
) -> Result<Vec<(f64, Current)>> {
    let length = |index: usize| mesh.rods[index].length().max(1e-12);
    let shapes: Vec<Shape> = (0..centres.len())
        .map(|index| {
            // A radius that prints as 0 is somewhere under half of the last digit.
            Shape::new(wavenumber * length(index) / 2.0, wavenumber * mesh.rods[index].radius.max(resolution / 4.0))
        })
        .collect();
    // One unknown charge for each node, and one equation: the currents into it sum to 0.
    let mut diagonal = vec![0.0; mesh.nodes.len()];
    let mut inflow = vec![Complex64::ZERO; mesh.nodes.len()];
    let (mut couplings, mut joints) = (Vec::new(), mesh.joints.clone());
    let is_sink = |node: usize| mesh.nodes.get(node).is_some_and(|node| node.is_sink);
    let is_free = |node: usize| mesh.nodes.get(node).is_some_and(|node| node.ends.len() == 1);
    for &(segment, current) in kinks {
        let node = std::mem::replace(&mut joints[segment][0], diagonal.len());
        if !is_sink(node) && !is_free(node) {
            inflow[node] += current;
        }
        diagonal.push(0.0);
        inflow.push(-current);
    }
    for ((shape, &joints), centre) in shapes.iter().zip(&joints).zip(centres) {
        for (node, sign) in joints.into_iter().zip([1.0, -1.0]).filter(|&(node, _)| !is_sink(node)) {
            diagonal[node] += shape.share * (shape.own + if is_free(node) { shape.cap } else { 0.0 });
            inflow[node] += centre * sign;
        }
        if joints.iter().all(|&node| !is_sink(node)) {
            couplings.push((joints, shape.share * shape.other));
        }
    }
    let charges = solve(&diagonal, &couplings, inflow).ok_or_else(|| {
        Error::input("the current between the centres of the segments cannot be recovered")
            .help("use segments shorter than a quarter of a wavelength")
    })?;
    let segment = |index: usize| {
        // The slopes dI/dφ at the two ends, for the phase φ along the segment, fix all but the constant.
        let [first, last] = joints[index].map(|node| charges[node] * shapes[index].share);
        let (sin, cos) = (2.0 * shapes[index].half_phase).sin_cos();
        let (slope, bend) = (first * wavenumber, (last - first * cos) / sin * wavenumber * wavenumber);
        let (varying, length) =
            (Current { value: Complex64::ZERO, slope, bend, wavenumber: wavenumber.into() }, length(index));
        (length, Current { value: centres[index] - varying.at(0.5 * length)[0], ..varying })
    };
    Ok((0..centres.len()).map(segment).collect())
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
        Self {
            half_phase,
            own: (whole + half) / 2.0,
            other: (whole - half) / 2.0,
            cap: cap(radius_phase),
            share: charge_share(radius_phase),
        }
    }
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
