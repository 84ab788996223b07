//! The field of wires in f64 SIMD, by adaptive Gauss-Legendre quadrature, for points that share no anchor or have
//! cancellation. Each piece of wire is bisected until its quadrature nodes are accurate enough, however near the point
//! is.

use super::strip::STRIP;
use crate::fields::amplitudes::{A, E, H};
use crate::fields::targets::Evaluation;

use crate::physics::doubles::{Phasor, exp2, lagging};
use crate::physics::filament::{Piece, QuadratureNode};
use crate::physics::vector::{Real3, dot};
use crate::physics::{Filament, Terms};
use fearless_simd::prelude::*;
use std::ops::Range;

/// How many points share one subdivision of the wires. No SIMD vector holds more, so every CPU divides the wires alike.
const GROUP: usize = 8;

/// The quadrature nodes of one piece of wire, and a bit for each group of points that uses them.
struct PieceNodes {
    filament: u32,
    groups: u32,
    quadrature_nodes: Range<usize>,
}

/// A quadrature rule over all wires, for some points. The nodes are in the kernels' units, and each `step` has been
/// converted to a charge.
#[derive(Default)]
pub struct WireQuadrature {
    pieces: Vec<PieceNodes>,
    quadrature_nodes: Vec<QuadratureNode>,
}

impl WireQuadrature {
    /// The rule for up to [`STRIP`] points.
    pub fn new(evaluation: &Evaluation<'_>, points: &[(u32, Real3)]) -> Self {
        const { assert!(STRIP <= GROUP * u32::BITS as usize) };
        let (mut quadrature, mut places) = (Self::default(), Vec::new());
        for piece in evaluation.wires.whole().filter(|piece| evaluation.wires.radiates(piece)) {
            let cylindrical = points.iter().map(|&(_, point)| evaluation.wires.of(&piece).cylindrical(point));
            places.clear();
            places.extend(cylindrical.map(|(along, outward)| (along, dot(outward, outward))));
            quadrature.add(evaluation, piece, &places, u32::MAX >> (32 - points.len().div_ceil(GROUP)));
        }
        quadrature
    }

    /// Adds `piece` for those of `groups` for which its quadrature nodes are accurate enough, and its halves for the
    /// others. `places` holds each point's distance along the filament, and its squared distance from the axis.
    fn add(&mut self, evaluation: &Evaluation<'_>, piece: Piece, places: &[(f64, f64)], groups: u32) {
        let (filament, middle, half) = (evaluation.wires.of(&piece), piece.middle(), piece.half_length());
        let needed = |squared_gap: f64| {
            filament.nodes_needed(&piece, (1.0 + squared_gap / (half * half)).sqrt(), &evaluation.wires.fine_goal)
        };
        let squared_gap = |&(along, square): &(f64, f64)| square + ((along - middle).abs() - half).max(0.0).powi(2);
        let wanted = places.chunks(GROUP).enumerate().filter(|(group, _)| groups >> group & 1 == 1);
        let gaps = wanted.map(|(group, places)| (group, places.iter().map(squared_gap).fold(f64::INFINITY, f64::min)));
        let (served, count) = match needed(gaps.clone().map(|gap| gap.1).fold(f64::INFINITY, f64::min)) {
            Some(count) => (groups, count),
            None => {
                let counts = gaps.filter_map(|(group, gap)| Some((1 << group, needed(gap)?)));
                counts.fold((0, 0), |(served, most), (bit, count)| (served | bit, count.max(most)))
            }
        };
        if served != 0 {
            let (first, wave) = (self.quadrature_nodes.len(), &evaluation.wave);
            filament.for_each_node(&piece, count, |QuadratureNode { place, moment, step }| {
                self.quadrature_nodes.push(QuadratureNode {
                    place,
                    moment: moment * wave.strength,
                    step: step * wave.charge_strength,
                });
            });
            self.pieces.push(PieceNodes {
                filament: piece.filament,
                groups: served,
                quadrature_nodes: first..self.quadrature_nodes.len(),
            });
        }
        for half in filament.halves(&piece).filter(|_| served != groups).into_iter().flatten() {
            self.add(evaluation, half, places, groups & !served);
        }
    }

    /// Adds to the `sums` of the points at `position`, the first of which has the number `first`.
    #[inline(always)]
    pub fn sum<S: Simd>(
        &self,
        evaluation: &Evaluation<'_>,
        first: usize,
        position: [S::f64s; 3],
        sums: &mut [[Phasor<S::f64s>; 3]; 3],
    ) {
        for piece in self.pieces.iter().filter(|piece| piece.groups >> (first / GROUP) & 1 == 1) {
            let (filament, quadrature_nodes) =
                (evaluation.wires.numbered(piece.filament), &self.quadrature_nodes[piece.quadrature_nodes.clone()]);
            match evaluation.model.terms == Terms::ALL {
                true => add_quadrature_nodes::<S, false>(evaluation, filament, quadrature_nodes, position, sums),
                false => add_quadrature_nodes::<S, true>(evaluation, filament, quadrature_nodes, position, sums),
            }
        }
    }
}

/// Adds the field of one filament's `quadrature_nodes`. With `AS_DIPOLES`, each node has a dipole's field in place of
/// its charge's, which is needed when only some of the three terms are wanted.
#[inline(always)]
fn add_quadrature_nodes<S: Simd, const AS_DIPOLES: bool>(
    evaluation: &Evaluation<'_>,
    filament: &Filament,
    quadrature_nodes: &[QuadratureNode],
    position: [S::f64s; 3],
    sums: &mut [[Phasor<S::f64s>; 3]; 3],
) {
    let (simd, wave, along) = (position[0].token(), &evaluation.wave, filament.direction);
    let (radiation, induction) =
        (Phasor::of(simd, wave.factors[0] * wave.wavenumber.powi(2)), wave.factors[1].re * wave.wavenumber);
    let mut out = position;
    for (offset, start) in out.iter_mut().zip(filament.ends[0]) {
        *offset -= start;
    }
    let z = out[2].mul_add(along[2], out[1].mul_add(along[1], out[0] * along[0]));
    for (offset, along) in out.iter_mut().zip(along) {
        *offset = z.mul_add(-along, *offset);
    }
    let square = out[2].mul_add(out[2], out[1].mul_add(out[1], out[0] * out[0]));

    let [mut potential, mut around, mut across, mut lengthwise] = [Phasor::splat(simd, 0.0, 0.0); 4];
    for quadrature_node in quadrature_nodes {
        let u = z - quadrature_node.place;
        let r = u.mul_add(u, square).sqrt();
        let w = r.recip();
        let mut size = w;
        if wave.halvings_per_metre > 0.0 {
            size *= exp2::<S, _, 12>((r * -wave.halvings_per_metre).max(-900.0));
        }
        let spherical_wave = lagging::<S, _, 8>(r * wave.turns_per_metre).scaled(size);
        let one_term = spherical_wave.times(radiation);
        let two_terms = spherical_wave.scaled_add(w * induction, one_term);
        let moment = Phasor::of(simd, quadrature_node.moment);
        potential = one_term.times_add(moment, potential);
        around = two_terms.scaled(w).times_add(moment, around);
        let outward = if AS_DIPOLES {
            let three_terms = spherical_wave.times_add(Phasor::of(simd, wave.factors[2]).scaled(w * w), two_terms);
            let near = Phasor(three_terms.0 - one_term.0, three_terms.1 - one_term.1);
            lengthwise = near.times_add(Phasor::of(simd, -quadrature_node.moment), lengthwise);
            near.scaled_add(S::f64s::splat(simd, 2.0), three_terms).times(moment).scaled(u * w * w)
        } else {
            two_terms.scaled(w).times(Phasor::of(simd, quadrature_node.step))
        };
        across = Phasor(across.0 + outward.0, across.1 + outward.1);
        lengthwise = outward.scaled_add(u, lengthwise);
    }

    let axial = Phasor(lengthwise.0 - potential.0, lengthwise.1 - potential.1);
    for a in 0..3 {
        let (b, c, direction) = ((a + 1) % 3, (a + 2) % 3, S::f64s::splat(simd, along[a]));
        sums[E][a] = across.scaled_add(out[a], axial.scaled_add(direction, sums[E][a]));
        sums[H][a] = around.scaled_add(out[c] * along[b] - out[b] * along[c], sums[H][a]);
        sums[A][a] = potential.scaled_add(direction, sums[A][a]);
    }
}
