//! NEC-2's basis functions: a constant, a sine and a cosine on each segment, with a current that is continuous at every
//! junction.
//!
//! On a segment of length Δ the current is c + σ0 T0(s) + σ1 T1(s). T1 = (1 - cos ks) / (k sin kΔ) starts with value
//! and slope 0, and has slope 1 at the segment's end. T0(s) = -T1(Δ - s). Each slope σ is the segment's share of one
//! charge at that node, and Kirchhoff's current law at the node gives that charge from the constants c. The constants
//! are therefore the unknowns. They span the same space as the basis of Burke and Poggio, *Numerical Electromagnetics
//! Code*, Part I, "Current expansion on wires".

use super::junction::{charge_share, end_cap_factor};
use crate::currents::mesh::WireMesh;
use crate::currents::solved::circuit::{CurrentExpansion, LinearForm, ROW_SCALE_OHMS, Terminals};
use crate::physics::{Current, Medium};
use num_complex::Complex64;
use std::f64::consts::TAU;

/// The constants of one segment's T0 and T1.
#[derive(Clone, Copy)]
pub struct SegmentBasis {
    /// Δ, in m.
    pub length: f64,
    /// The segment's slope at an end, for a unit charge at that node.
    pub share: f64,
    /// T1(Δ).
    pub end: Complex64,
    /// T1(Δ/2).
    middle: Complex64,
    /// T1″(0), which also equals T1″ + k² T1 everywhere on the segment.
    pub bend: Complex64,
    /// cos kΔ.
    pub cosine: Complex64,
}

/// A slope-discontinuity source at the start of a segment. It adds `slope` times its gap's `unknown` to σ0.
#[derive(Clone, Copy)]
pub struct SlopeDiscontinuity {
    pub segment: usize,
    pub unknown: usize,
    pub slope: Complex64,
}

/// The basis functions on a mesh at one wavenumber.
pub struct Basis<'a> {
    pub mesh: &'a WireMesh,
    pub wavenumber: Complex64,
    /// The constants of each segment.
    pub shapes: Vec<SegmentBasis>,
    /// For each node, the charge at which Kirchhoff's law holds if the constants c carry 1 A out of the node.
    pub charges: Vec<Complex64>,
    pub discontinuities: Vec<SlopeDiscontinuity>,
}

impl<'a> Basis<'a> {
    pub fn new(mesh: &'a WireMesh, wavenumber: Complex64) -> Self {
        let k = wavenumber.norm();
        let shapes = Vec::from_iter(mesh.segments.iter().map(|segment| {
            let quarter = wavenumber * (segment.length() / 4.0);
            let versine = 2.0 * quarter.sin().powi(2);
            let (sin, cos) = (2.0 * quarter.sin() * quarter.cos(), 1.0 - versine);
            SegmentBasis {
                length: segment.length(),
                share: charge_share(k * segment.radius),
                end: sin / (cos * wavenumber),
                middle: versine / (2.0 * sin * cos * wavenumber),
                bend: wavenumber / (2.0 * sin * cos),
                cosine: 1.0 - 2.0 * sin * sin,
            }
        }));
        let charges = mesh.nodes.iter().map(|node| {
            let inflow = |end: &usize| {
                let onto_cap =
                    if node.ends.len() == 1 { end_cap_factor(k * mesh.segments[end / 2].radius) / k } else { 0.0 };
                shapes[end / 2].share * (shapes[end / 2].end + onto_cap)
            };
            if node.is_grounded { Complex64::ZERO } else { node.ends.iter().map(inflow).sum::<Complex64>().inv() }
        });
        Self { mesh, wavenumber, charges: charges.collect(), shapes, discontinuities: Vec::new() }
    }

    /// Calls `add` with each term of σ0 if `side` is 0, or of σ1 if it is 1.
    fn slope(&self, segment: usize, side: usize, mut add: impl FnMut(usize, Complex64)) {
        let node = self.mesh.end_nodes[segment][side];
        let share = self.charges[node] * self.shapes[segment].share;
        self.mesh.nodes[node].ends.iter().for_each(|end| add(end / 2, if end % 2 == 0 { share } else { -share }));
        for discontinuity in
            self.discontinuities.iter().filter(|discontinuity| self.mesh.end_nodes[discontinuity.segment][0] == node)
        {
            let own = f64::from(discontinuity.segment == segment && side == 0);
            add(discontinuity.unknown, discontinuity.slope * (own - share * self.shapes[discontinuity.segment].end));
        }
    }

    /// The sum of a segment's c, and of its σ0 and σ1 times the two `factors`.
    fn form(&self, segment: usize, factors: [Complex64; 2]) -> LinearForm {
        let mut form = vec![(segment, Complex64::ONE)];
        (0..2)
            .for_each(|side| self.slope(segment, side, |unknown, factor| form.push((unknown, factor * factors[side]))));
        form
    }

    /// Each segment's length and current.
    pub fn currents(&self, unknowns: &[Complex64]) -> Vec<(f64, Current)> {
        let current = |(segment, shape): (usize, &SegmentBasis)| {
            let mut slopes = [Complex64::ZERO; 2];
            (0..2).for_each(|side| {
                self.slope(segment, side, |unknown, factor| slopes[side] += factor * unknowns[unknown])
            });
            let (value, bend) =
                (unknowns[segment] - slopes[0] * shape.end, shape.bend * (slopes[1] - slopes[0] * shape.cosine));
            (shape.length, Current { value, slope: slopes[0], bend, wavenumber: self.wavenumber })
        };
        self.shapes.iter().enumerate().map(current).collect()
    }
}

impl CurrentExpansion for Basis<'_> {
    fn unknowns(&self) -> usize {
        self.shapes.len()
    }

    /// The voltage acts in the segment's row, and the current is that at its centre.
    fn gap(&self, segment: usize) -> Terminals {
        let current = self.form(segment, [-self.shapes[segment].middle, self.shapes[segment].middle]);
        Terminals { voltage: vec![(segment, Complex64::ONE)], current }
    }

    /// The slope is that on a biconical transmission line that reaches to the segment's centre. Burke and Poggio, Part
    /// I, "Source modeling".
    fn add_slope_discontinuity(&mut self, segment: usize, unknown: usize, medium: &Medium) {
        let slenderness = (self.shapes[segment].length / self.mesh.segments[segment].radius).ln() - 1.0;
        let slope = -Complex64::I * self.wavenumber * TAU / (medium.impedance() * slenderness);
        self.discontinuities.push(SlopeDiscontinuity { segment, unknown, slope: slope * ROW_SCALE_OHMS });
    }

    /// The voltage acts through the source's own column of the matrix.
    fn at_start(&self, segment: usize) -> Terminals {
        Terminals {
            voltage: LinearForm::new(),
            current: self.form(segment, [-self.shapes[segment].end, Complex64::ZERO]),
        }
    }

    /// No field can tell how two segments that lie on each other divide their current, so it is made equal in both.
    fn constraints(&self) -> Vec<(usize, LinearForm)> {
        let equal_currents = |[duplicate, first]: [usize; 2]| {
            let sign = if self.mesh.end_nodes[duplicate] == self.mesh.end_nodes[first] { -1.0 } else { 1.0 };
            (duplicate, vec![(duplicate, ROW_SCALE_OHMS.into()), (first, (sign * ROW_SCALE_OHMS).into())])
        };
        self.mesh.duplicates().map(equal_currents).collect()
    }
}
