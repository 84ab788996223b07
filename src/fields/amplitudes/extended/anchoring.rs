//! The quadrature nodes and segments of wires, scaled and anchored for the f32 kernels.
//!
//! In the notation of `scaled_dipole.rs`, a node with the moment m along the wire and the charge c = j dI / k adds
//!
//! ```text
//! E  = (radiation + induction) c n exp(-jkr) - jωA
//! ηH = (radiation + induction) m × n exp(-jkr)
//! jωA = radiation m exp(-jkr)
//! ```
//!
//! A segment adds the integrals of those expressions along its length. This is `Filament::fields` rearranged.

use super::sources::ExtendedSources;
use super::subdivision::{CANCELLATION_LIMIT, Subdivided};
use crate::fault::Fault;
use crate::fields::amplitudes::scaled_dipole::{Anchored, ScaledDipole, locate};
use crate::fields::amplitudes::wave::Wave;
use crate::fields::geometry::Block;
use crate::physics::filament::{Piece, QuadratureNode};
use crate::physics::vector::{Real3, scale, subtract};
use crate::physics::{Filament, gauss};
use bytemuck::{Pod, Zeroable};
use num_complex::Complex64;
use std::array::from_fn;
use std::f64::consts::TAU;
use std::ops::Range;

/// A piece of one segment relative to a block's anchor, with lengths in units of half the piece's length. It is as
/// large as two anchored dipoles, and `shaders/segments.wgsl` reads it as two.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct AnchoredSegment {
    /// `cells`, `scale` and `rest` locate the piece's middle, as in [`Anchored`].
    pub cells: [i32; 3],
    pub scale: f32,
    pub rest: [f32; 3],
    /// |k| times the piece's half length.
    pub kappa: f32,
    pub direction: [f32; 3],
    /// The cancellation thresholds: [`CANCELLATION_LIMIT`] times the piece's largest current, and times its largest
    /// charge.
    pub current_threshold: f32,
    pub charge_threshold: f32,
    pub padding: [f32; 3],
    /// The real and the imaginary parts of the current, and then of the charge, at the four Gauss-Legendre nodes.
    pub current: [[f32; 4]; 2],
    pub charge: [[f32; 4]; 2],
}

impl Subdivided {
    /// Appends to `out` the quadrature nodes whose numbers are in `wanted`. A node keeps its charge where a dipole
    /// keeps the imaginary part of its moment.
    pub fn anchor_quadrature_nodes(
        &self,
        wires: &ExtendedSources<'_>,
        wave: &Wave,
        block: &Block,
        wanted: Range<usize>,
        out: &mut Vec<Anchored>,
    ) {
        let mut number = 0;
        for (piece, count) in &self.far_pieces {
            let filament = wires.of(piece);
            let given = filament.nodes_given(piece, *count);
            if number + given <= wanted.start || number >= wanted.end {
                number += given;
                continue;
            }
            filament.for_each_node(piece, *count, |quadrature_node| {
                if wanted.contains(&number) {
                    out.push(wave.anchor_at(
                        &scaled(filament, quadrature_node, wave),
                        to_anchor(filament, quadrature_node.place, block),
                        block,
                    ));
                }
                number += 1;
            });
        }
    }

    pub fn anchor_segments(&self, wires: &ExtendedSources<'_>, wave: &Wave, block: &Block) -> Vec<AnchoredSegment> {
        let mut segments =
            Vec::from_iter(self.segments.iter().map(|piece| segment(wires.of(piece), piece, wave, block)));
        if !segments.is_empty() && Fault::injected() == Some(Fault::WrongSegments) {
            segments.iter_mut().for_each(|segment| segment.rest[0] += 0.01);
        }
        segments
    }
}

/// The vector to the block's anchor from `place` along the filament. Starting from the filament's end keeps `place`
/// exact, however far the filament is from the origin.
fn to_anchor(filament: &Filament, place: f64, block: &Block) -> Real3 {
    subtract(subtract(block.anchor, filament.ends[0]), scale(filament.direction, place))
}

fn scaled(filament: &Filament, quadrature_node: QuadratureNode, wave: &Wave) -> ScaledDipole {
    let (moment, charge) = (quadrature_node.moment * wave.strength, quadrature_node.step * wave.charge_strength);
    let (magnitude, size) = (moment.norm_sqr().sqrt(), (moment.norm_sqr() + charge.norm_sqr()).sqrt());
    // The moment's phase goes into the lag, which leaves the moment real.
    let (turn_back, lag) = if magnitude > 0.0 { (moment.conj() / magnitude, -moment.arg()) } else { (1.0.into(), 0.0) };
    let per_size = if size > 0.0 { size.recip() } else { 0.0 };
    let ([x, y, z], charge) = (scale(filament.direction, magnitude * per_size), charge * turn_back * per_size);
    let shape = [x, y, z, charge.re, charge.im, 0.0].map(|part| part as f32);
    ScaledDipole {
        size,
        shape,
        lag: (lag / TAU) as f32,
        ..ScaledDipole::without_moment(filament.point(quadrature_node.place))
    }
}

fn segment(filament: &Filament, piece: &Piece, wave: &Wave, block: &Block) -> AnchoredSegment {
    let (own, half) =
        (filament.segment_of(piece).expect("the kernel is given one segment at a time"), piece.half_length());
    let (cells, rest) = locate(to_anchor(filament, piece.middle(), block), block);
    let unit = wave.wavenumber / half;
    let values: [[Complex64; 2]; 4] = from_fn(|node| {
        let [current, slope] = own.at(piece.middle() + half * gauss::rule(4)[node].0);
        [current * wave.strength * unit, slope * wave.charge_strength * unit]
    });
    let parts = |part: usize| [values.map(|value| value[part].re as f32), values.map(|value| value[part].im as f32)];
    let largest = |part: usize| values.iter().map(|value| value[part].norm_sqr()).fold(0.0, f64::max).sqrt();
    let at_ends: f64 = filament.end_charges(piece).map(|end| (end.step * wave.charge_strength).norm()).sum();
    AnchoredSegment {
        cells,
        scale: (block.cell / half) as f32,
        rest: rest.map(|x| (x / half) as f32),
        kappa: (wave.wavenumber * half) as f32,
        direction: filament.direction.map(|x| x as f32),
        current_threshold: (CANCELLATION_LIMIT * largest(0)) as f32,
        charge_threshold: (CANCELLATION_LIMIT * (largest(1) + at_ends * unit / (2.0 * half))) as f32,
        padding: [0.0; 3],
        current: parts(0),
        charge: parts(1),
    }
}
