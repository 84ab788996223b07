//! Reconstructs the current along the wires of a NEC output from its values at the segments' centres.
//!
//! NEC-2 prints the current only at each segment's centre. In its basis the current on a segment is a constant, a sine
//! and a cosine. At a junction the currents sum to 0 and the wires share one charge. These conditions give a sparse
//! linear system for the charges at the nodes, from which the whole current follows.

use crate::antenna::nec::{PrintedSegment, PrintedStructure, damaged};
use crate::antenna::structure::Segment;
use crate::currents::mesh::{UnionFind, WireMesh};
use crate::currents::solved::nec2::{charge_share, end_cap_factor};
use crate::message::{Error, Result};
use crate::physics::Current;
use crate::physics::vector::{add, distance, scale};
use num_complex::Complex64;

/// The segments, joined as the output says.
pub fn mesh(structure: &PrintedStructure) -> Result<WireMesh> {
    let (segments, count) = (&structure.segments, structure.segments.len());
    let (mut groups, mut grounded) = (UnionFind::new(2 * count), vec![false; 2 * count]);
    for (end, connection) in
        segments.iter().flat_map(|segment| segment.connections).enumerate().filter(|&(_, connection)| connection != 0)
    {
        let other = usize::try_from(connection.unsigned_abs() - 1).unwrap_or(usize::MAX);
        if other >= count && structure.patches.is_none() {
            return Err(damaged(&format!("segment {} is joined to one that is not listed", end / 2 + 1)));
        }
        grounded[end] = other == end / 2 || other >= count;
        if !grounded[end] {
            groups.merge(end, 2 * other + if connection > 0 { 1 - end % 2 } else { end % 2 });
        }
    }
    // An output does not say where its wires start, so a new one is taken to start with each change of tag.
    let wires = (0..).zip(segments.chunk_by(|a, b| a.tag == b.tag));
    let unjoined = Vec::from_iter(wires.flat_map(|(wire, own)| {
        own.iter().map(move |&PrintedSegment { centre, direction, length, radius, .. }| Segment {
            ends: [-0.5, 0.5].map(|part| add(centre, scale(direction, part * length))),
            radius,
            wire,
        })
    }));
    let (longest, digit) = (segments.iter().map(|segment| segment.length).fold(0.0, f64::max), structure.resolution);
    let mesh = WireMesh::new(&unjoined, groups, |node| {
        node.is_grounded = node.ends.iter().any(|&end| grounded[end]);
        // Rounding must not put the foot of a wire below the ground.
        if (-2.0 * digit - 1e-3 * longest..0.0).contains(&node.position[2]) && node.is_grounded
            || (-digit..0.0).contains(&node.position[2]) && node.ends.len() == 1
        {
            node.position[2] = 0.0;
        }
    });
    let is_moved = |index: &usize| {
        (0..2).any(|side| {
            distance(unjoined[*index].ends[side], mesh.segments[*index].ends[side]) > 0.01 * longest + 4.0 * digit
        })
    };
    match (0..count).find(is_moved) {
        Some(index) => Err(damaged(&format!("segment {} is joined to one that it does not touch", index + 1))),
        None => Ok(mesh),
    }
}

/// Each segment's length and current, from the currents at their `centres`.
///
/// The wavenumber is in rad/m, and `resolution` is the last printed digit of a length in m. Each of `slope_jumps` is a
/// segment with a slope-discontinuity source at its start, and the current there. That end has a charge of its own.
pub fn currents(
    mesh: &WireMesh,
    centres: &[Complex64],
    slope_jumps: &[(usize, Complex64)],
    wavenumber: f64,
    resolution: f64,
) -> Result<Vec<(f64, Current)>> {
    let length = |index: usize| mesh.segments[index].length().max(1e-12);
    let coefficients: Vec<EndCoefficients> = (0..centres.len())
        .map(|index| {
            // A radius that prints as 0 is somewhere under half of the last digit.
            EndCoefficients::new(
                wavenumber * length(index) / 2.0,
                wavenumber * mesh.segments[index].radius.max(resolution / 4.0),
            )
        })
        .collect();
    // Each node has one unknown charge, and one equation: the currents into it sum to 0.
    let mut diagonal = vec![0.0; mesh.nodes.len()];
    let mut inflow = vec![Complex64::ZERO; mesh.nodes.len()];
    let (mut couplings, mut end_nodes) = (Vec::new(), mesh.end_nodes.clone());
    let is_grounded = |node: usize| mesh.nodes.get(node).is_some_and(|node| node.is_grounded);
    let is_free = |node: usize| mesh.nodes.get(node).is_some_and(|node| node.ends.len() == 1);
    for &(segment, current) in slope_jumps {
        let node = std::mem::replace(&mut end_nodes[segment][0], diagonal.len());
        if !is_grounded(node) && !is_free(node) {
            inflow[node] += current;
        }
        diagonal.push(0.0);
        inflow.push(-current);
    }
    for ((factors, &end_nodes), centre) in coefficients.iter().zip(&end_nodes).zip(centres) {
        for (node, sign) in end_nodes.into_iter().zip([1.0, -1.0]).filter(|&(node, _)| !is_grounded(node)) {
            diagonal[node] += factors.share * (factors.own + if is_free(node) { factors.end_cap } else { 0.0 });
            inflow[node] += centre * sign;
        }
        if end_nodes.iter().all(|&node| !is_grounded(node)) {
            couplings.push((end_nodes, factors.share * factors.other));
        }
    }
    let charges = conjugate_gradients(&diagonal, &couplings, inflow).ok_or_else(|| {
        Error::input("the current between the centres of the segments cannot be recovered")
            .help("use segments shorter than a quarter of a wavelength")
    })?;
    let segment = |index: usize| {
        // The slopes dI/dφ at the two ends, where φ is the phase along the segment, fix the current up to a constant.
        let [first, last] = end_nodes[index].map(|node| charges[node] * coefficients[index].share);
        let (sin, cos) = (2.0 * coefficients[index].half_phase).sin_cos();
        let (slope, bend) = (first * wavenumber, (last - first * cos) / sin * wavenumber * wavenumber);
        let (varying, length) =
            (Current { value: Complex64::ZERO, slope, bend, wavenumber: wavenumber.into() }, length(index));
        (length, Current { value: centres[index] - varying.at(0.5 * length)[0], ..varying })
    };
    Ok((0..centres.len()).map(segment).collect())
}

/// How the current out of a segment's end follows from the slopes dI/dφ at its two ends.
struct EndCoefficients {
    /// kΔ / 2.
    half_phase: f64,
    /// The factor of the slope at the same end.
    own: f64,
    /// The factor of the slope at the other end.
    other: f64,
    /// At a free end, this factor times the slope is the current onto the wire's end cap.
    end_cap: f64,
    /// The slope at an end is this factor times the charge of the node there. It is larger for a thicker wire.
    share: f64,
}

impl EndCoefficients {
    fn new(half_phase: f64, ka: f64) -> Self {
        let (whole, half) = (half_phase.tan(), (half_phase / 2.0).tan());
        Self {
            half_phase,
            own: (whole + half) / 2.0,
            other: (whole - half) / 2.0,
            end_cap: end_cap_factor(ka),
            share: charge_share(ka),
        }
    }
}

/// Solves a sparse symmetric system by conjugate gradients with a Jacobi preconditioner. `residual` starts as the
/// right-hand side. An unknown with 0 on the diagonal stays 0.
///
/// With segments under half a wavelength the diagonal dominates, and some twenty steps are enough.
/// Algorithm 2 of "Milestones in the Development of Iterative Solution Methods" (2010).
fn conjugate_gradients(
    diagonal: &[f64],
    couplings: &[([usize; 2], f64)],
    mut residual: Vec<Complex64>,
) -> Option<Vec<Complex64>> {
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
        let mut product: Vec<Complex64> = step.iter().zip(diagonal).map(|(x, d)| x * d).collect();
        for &([a, b], factor) in couplings {
            product[a] += step[b] * factor;
            product[b] += step[a] * factor;
        }
        let length = size / inner(&step, &product);
        solution.iter_mut().zip(&step).for_each(|(x, step)| *x += step * length);
        residual.iter_mut().zip(product).for_each(|(x, product)| *x -= product * length);
        last_size = size;
    }
    None
}
