//! Galerkin's method for the mixed-potential electric field integral equation on wires.
//!
//! The current is a sum of basis functions, and the equation is tested with the same functions, so the matrix is
//! symmetric, and the power balances on any mesh.
//!
//! The matrix is made from elements that each carry a current and a charge. `fill` samples every pair of elements alike,
//! on one side of the ground, and `near` and `sommerfeld` add what that misses. `crossing` has the potentials between
//! the two sides. `basis` combines the elements into functions.

mod basis;
mod grading;
mod quadrature;

mod congruence;
mod mesh;
mod near;
mod singularities;

mod crossing;
mod fill;
mod sommerfeld;
#[cfg(test)]
mod tests;

pub use mesh::Mesh;
pub use near::NearPairs;

use super::circuit::{Circuit, CurrentExpansion, LinearForm, ROW_SCALE_OHMS, Terminals};
use super::incident::Incident;
use super::system::System;
use crate::antenna::structure::{Structure, too_large};
use crate::control::Watch;
use crate::currents::mesh::WireMesh;
use crate::message::{Error, Result};
use crate::physics::{Current, Ground, Medium, gauss};
use crate::solve::{self, Factorization, Operator, Solved};
use fill::Fill;
use near::GAUSS_NODE;
use num_complex::Complex64;
use quadrature::Line;
use std::array::from_fn;
use std::f64::consts::PI;

/// How many entries of a row in free space take as long as one over a real ground.
const REAL_GROUND_COST: usize = 8;
/// How many Gauss nodes integrate an incident field along an element.
const INCIDENT_NODES: usize = 4;
/// A load is an open circuit from this many times the reactance of its own gap on. A larger one would only drown the
/// matrix's other terms in rounding.
const OPEN_CIRCUIT: f64 = 1e8;

/// The reactions between the even and the odd current of two elements. The first index is the test element's.
type Block = [[Complex64; 2]; 2];

/// A pair's `block`, with the test element and the source exchanged if `is_swapped`.
fn transposed_if(is_swapped: bool, block: Block) -> Block {
    if is_swapped { from_fn(|i| from_fn(|j| block[j][i])) } else { block }
}

/// The basis functions on a mesh at one frequency.
pub struct Expansion<'a> {
    mesh: &'a Mesh,
    near: &'a NearPairs,
    /// The structure's own segments, which ports and loads refer to.
    joined: &'a WireMesh,
    /// The medium above any ground, and that of a real ground if any element is buried.
    media: Vec<Medium>,
    /// Each element's b.
    bubbles: Vec<f64>,
    /// The current in A that each unknown stands for. It is chosen to make the matrix's diagonal about even.
    scales: Vec<f64>,
    /// η / 4π|k| in Ω·m. Over a length, it is about the reactance of a charge that is spread along that length.
    elastance: f64,
}

impl<'a> Expansion<'a> {
    fn new(mesh: &'a Mesh, near: &'a NearPairs, joined: &'a WireMesh, medium: &Medium, ground: Ground) -> Self {
        let below = ground.medium(medium.frequency()).filter(|_| mesh.lines.iter().any(|line| line.is_buried));
        let media = Vec::from_iter([*medium].into_iter().chain(below));
        let wavenumbers = Vec::from_iter(media.iter().map(Medium::wavenumber));
        let (k, around) = (wavenumbers[0].norm(), |line: &Line| wavenumbers[usize::from(line.is_buried)]);
        let elastance = medium.impedance().norm() / (4.0 * PI * k);
        let scale = |function: usize| {
            let reactances = mesh.basis.function(function).iter().map(|term| {
                let line = &mesh.lines[term.index];
                let charge = 2.0 * term.odd * (k / around(line).norm());
                (k * term.even).powi(2) * line.length() + charge.powi(2) / (line.length() + line.radius)
            });
            (ROW_SCALE_OHMS / (elastance * reactances.sum::<f64>())).sqrt()
        };
        let bubbles = mesh.lines.iter().map(|line| around(line).powi(2).re * line.length().powi(2) / 8.0).collect();
        Self { mesh, near, joined, media, bubbles, scales: (0..mesh.basis.count()).map(scale).collect(), elastance }
    }

    /// An element's even and odd current at `x`.
    fn shapes(&self, element: usize, x: f64) -> [f64; 2] {
        [1.0 + self.bubbles[element] * (1.0 - x * x), x]
    }

    /// The derivatives of [`Self::shapes`] with respect to x.
    fn shape_slopes(&self, element: usize, x: f64) -> [f64; 2] {
        [-2.0 * self.bubbles[element] * x, 1.0]
    }

    /// The current at each node of a Gauss rule along a segment, with the node's share of the segment.
    fn samples(&self, segment: usize) -> impl Iterator<Item = (f64, LinearForm)> {
        self.samples_of(segment, |element, x| self.shapes(element, x))
    }

    /// As [`Self::samples`], for anything of which `shapes` gives an element's even and odd part at x.
    fn samples_of(
        &self,
        segment: usize,
        shapes: impl Fn(usize, f64) -> [f64; 2],
    ) -> impl Iterator<Item = (f64, LinearForm)> {
        self.mesh.overlaps[segment].iter().flat_map(move |overlap| {
            [-GAUSS_NODE, GAUSS_NODE].map(|node| {
                let [from, to] = overlap.span;
                let [even, odd] = shapes(overlap.element, from + 0.5 * (to - from) * (1.0 + node));
                let terms = self.mesh.basis.on_element[overlap.element].iter();
                let form = terms
                    .map(|term| (term.index, ((term.even * even + term.odd * odd) * self.scales[term.index]).into()));
                (0.5 * overlap.share, form.collect())
            })
        })
    }

    /// The mean current along some segments, each of which comes with its weight.
    fn mean(&self, segments: &[(usize, f64)]) -> Terminals {
        let mut form = LinearForm::new();
        for &(segment, weight) in segments {
            for (share, sample) in self.samples(segment) {
                form.extend(sample.into_iter().map(|(unknown, factor)| (unknown, factor * weight * share)));
            }
        }
        form.sort_by_key(|term| term.0);
        let sums = form.chunk_by(|a, b| a.0 == b.0).map(|terms| (terms[0].0, terms.iter().map(|term| term.1).sum()));
        Terminals::reciprocal(sums.collect())
    }
}

impl CurrentExpansion for Expansion<'_> {
    fn unknowns(&self) -> usize {
        self.scales.len()
    }

    fn gap(&self, segment: usize) -> Terminals {
        self.mean(&[(segment, 1.0)])
    }

    fn distributed(&self, segment: usize) -> Vec<(f64, Terminals)> {
        self.samples(segment).map(|(share, form)| (share, Terminals::reciprocal(form))).collect()
    }

    fn matter_around(&self, segment: usize) -> Option<Medium> {
        let is_buried = self.mesh.overlaps[segment].first().is_some_and(|part| self.mesh.lines[part.element].is_buried);
        Some(self.media[usize::from(is_buried)]).filter(|medium| !medium.is_vacuum())
    }

    fn slopes(&self, segment: usize) -> Vec<(f64, Terminals)> {
        let per_metre =
            |element, x| self.shape_slopes(element, x).map(|slope| 2.0 * slope / self.mesh.lines[element].length());
        self.samples_of(segment, per_metre).map(|(share, form)| (share, Terminals::reciprocal(form))).collect()
    }

    fn largest_load(&self, segment: usize) -> f64 {
        OPEN_CIRCUIT * self.elastance / self.joined.segments[segment].length()
    }

    /// A gap across the segments on both sides of the node, or at a junction across this segment alone.
    fn at_start(&self, segment: usize) -> Terminals {
        self.joined.gap_across_start(segment).map_or_else(|| self.gap(segment), |gap| self.mean(&gap))
    }
}

/// The linear system of one structure at one frequency.
pub struct Galerkin<'a> {
    expansion: Expansion<'a>,
    circuit: Circuit,
    ground: Ground,
}

impl<'a> Galerkin<'a> {
    /// `joined` holds the structure's own segments.
    pub fn new(
        structure: &Structure,
        joined: &'a WireMesh,
        (mesh, near): (&'a Mesh, &'a NearPairs),
        medium: &Medium,
        ground: Ground,
    ) -> Self {
        let mut expansion = Expansion::new(mesh, near, joined, medium, ground);
        Self { circuit: Circuit::new(structure, joined, medium, &mut expansion), expansion, ground }
    }
}

impl System for Galerkin<'_> {
    fn circuit(&self) -> &Circuit {
        &self.circuit
    }

    fn mesh(&self) -> &WireMesh {
        &self.expansion.mesh.elements
    }

    fn incident_voltages(&self, incident: &Incident<'_>, watch: Watch<'_>) -> Result<Vec<Complex64>> {
        let Expansion { mesh, scales, bubbles, .. } = &self.expansion;
        // The voltages of an element's even and odd current. The third is the even one's again, without the gradient of
        // the potential along its constant part, since that cancels around a loop but its quadrature error would not.
        let voltages = incident.on_each_segment(&mesh.elements, watch, |element, field_at| {
            let (line, mut sums) = (&mesh.lines[element], [Complex64::ZERO; 3]);
            for &(x, weight) in gauss::rule(INCIDENT_NODES) {
                let (field, [even, odd]) = (field_at(line.point(x))?, self.expansion.shapes(element, x));
                let of_loop = field.induced + field.total * (bubbles[element] * (1.0 - x * x));
                let parts = [field.total * even, field.total * odd, of_loop];
                sums = from_fn(|part| sums[part] + parts[part] * (0.5 * weight * line.length()));
            }
            Ok(sums)
        })?;
        let of_function = |(function, scale): (usize, &f64)| {
            let even = if mesh.basis.is_loop(function) { 2 } else { 0 };
            let terms = mesh.basis.function(function).iter();
            terms
                .map(|term| voltages[term.index][even] * term.even + voltages[term.index][1] * term.odd)
                .sum::<Complex64>()
                * scale
        };
        Ok(scales.iter().enumerate().map(of_function).collect())
    }

    fn solve(&self, rhs: &[Complex64], kept: Option<&mut Option<Factorization>>, watch: Watch<'_>) -> Result<Solved> {
        let fill = Fill::new(&self.expansion, self.ground, watch)?;
        solve::solve(&Matrix { system: self, fill }, rhs, kept, watch)
    }

    fn currents(&self, unknowns: &[Complex64]) -> Vec<(f64, Current)> {
        let Expansion { mesh, scales, bubbles, .. } = &self.expansion;
        let current = |((terms, line), bubble): ((&Vec<basis::Term>, &Line), &f64)| {
            let [even, odd] = terms.iter().fold([Complex64::ZERO; 2], |[even, odd], term| {
                let amplitude = unknowns[term.index] * scales[term.index];
                [even + amplitude * term.even, odd + amplitude * term.odd]
            });
            let (length, per_metre) = (line.length(), 2.0 / line.length());
            let (slope, bend) = ((odd + 2.0 * bubble * even) * per_metre, -2.0 * bubble * even * per_metre * per_metre);
            (length, Current { value: even - odd, slope, bend, wavenumber: Complex64::ZERO })
        };
        mesh.basis.on_element.iter().zip(&mesh.lines).zip(bubbles).map(current).collect()
    }

    fn tested_currents(&self, unknowns: &[Complex64]) -> Vec<Complex64> {
        unknowns[..self.expansion.unknowns()].to_vec()
    }
}

/// The system's matrix: the impedance matrix of the basis functions, with the circuit's terms and rows.
struct Matrix<'a> {
    system: &'a Galerkin<'a>,
    fill: Fill<'a>,
}

impl Operator for Matrix<'_> {
    fn size(&self) -> usize {
        self.system.circuit.size()
    }

    fn is_symmetric(&self) -> bool {
        true
    }

    fn rows(&self, first: usize, width: usize, rows: &mut [Complex64]) -> Result<()> {
        let of_functions = (self.system.expansion.unknowns().saturating_sub(first) * width).min(rows.len());
        self.fill.rows(first, width, &mut rows[..of_functions])?;
        (first..).zip(rows.chunks_mut(width)).for_each(|(number, row)| self.system.circuit.add_to_row(number, row));
        Ok(())
    }

    fn row_cost(&self) -> u64 {
        row_cost(self.system.expansion.unknowns(), self.system.ground)
    }

    fn out_of_memory(&self) -> Error {
        too_large(self.size() as f64)
    }
}

/// The estimated cost of solving for this many `unknowns`, in field evaluations.
pub fn cost(unknowns: usize, ground: Ground) -> u64 {
    solve::cost(unknowns, row_cost(unknowns, ground), true)
}

fn row_cost(unknowns: usize, ground: Ground) -> u64 {
    (unknowns * if ground.is_real() { REAL_GROUND_COST } else { ground.copies() }) as u64
}
