//! Adaptive Gauss-Legendre quadrature along a filament, which replaces a far piece of it by a few point sources.
//!
//! A filament is halved, first between its segments and then within one, until each piece is far enough from the field
//! points. A piece within one segment is sampled at the Gauss nodes. A piece of several segments has a current that is
//! not smooth, so it is projected onto Legendre polynomials, and the projection is sampled.

use super::{Filament, RELATIVE_RESOLUTION, Segment};
use crate::physics::dipole::magnitude;
use crate::physics::vector::{Real3, add, scale};
use crate::physics::{Dipole, gauss};
use num_complex::Complex64;
use std::array::from_fn;
use std::f64::consts::E;
use std::sync::OnceLock;

/// The most quadrature nodes for one piece.
pub const MOST_PIECE_NODES: usize = 16;
/// The fewest quadrature nodes for one piece. With fewer, small circuits would lose their leading multipoles.
const FEWEST_NODES: usize = 3;

/// Several whole segments of a filament, or any part of one.
#[derive(Clone, Copy, Debug)]
pub struct Piece {
    /// The index of the piece's filament in the model.
    pub filament: u32,
    /// The piece's first segment, and the one after its last.
    segments: [u32; 2],
    /// Where the piece starts and ends, in m along the filament.
    pub span: [f64; 2],
}

/// A quadrature node, with its share of a piece's current and charge.
#[derive(Clone, Copy, Debug)]
pub struct QuadratureNode {
    /// Where the node lies, in m along the filament.
    pub place: f64,
    /// The node's share of ∫ I ds, in A·m.
    pub moment: Complex64,
    /// The node's share of ∫ dI, in A. Its charge is j / ω times this.
    pub step: Complex64,
}

/// The accuracy that quadrature nodes must reach for their piece.
#[derive(Clone, Copy)]
pub struct Goal {
    /// |k| in rad/m.
    wavenumber: f64,
    /// At each index m, the m-th root of the tolerance.
    roots: [f64; 2 * MOST_PIECE_NODES],
}

/// A cache of the quadrature nodes of pieces that have several segments. It is indexed by the segment at which the
/// piece is halved, and then by the number of nodes.
#[derive(Clone, Debug)]
pub struct Projections(Vec<OnceLock<Box<ByCount>>>);
type ByCount = [OnceLock<Vec<QuadratureNode>>; MOST_PIECE_NODES + 1];

impl Projections {
    pub fn new(segments: usize) -> Self {
        Self(vec![OnceLock::new(); segments - 1])
    }
}

impl Goal {
    /// `tolerance` is relative to the piece's own local scale.
    pub fn new(wavenumber: f64, tolerance: f64) -> Self {
        Self { wavenumber, roots: from_fn(|order| tolerance.powf((order as f64).recip())) }
    }

    /// A goal with the same tolerance, for waves of this `wavenumber`.
    pub fn at_wavenumber(&self, wavenumber: f64) -> Self {
        Self { wavenumber, ..*self }
    }
}

impl Piece {
    pub fn middle(&self) -> f64 {
        0.5 * (self.span[0] + self.span[1])
    }

    pub fn half_length(&self) -> f64 {
        0.5 * (self.span[1] - self.span[0])
    }

    /// This piece and the `next` as one, if they are neighbours within one segment.
    pub fn joined(&self, next: &Self) -> Option<Self> {
        let is_one_segment = self.segments == next.segments && self.segments[1] - self.segments[0] == 1;
        (self.filament == next.filament && is_one_segment && self.span[1] == next.span[0])
            .then_some(Self { span: [self.span[0], next.span[1]], ..*self })
    }

    fn halfway_segment(&self) -> u32 {
        self.segments[0].midpoint(self.segments[1])
    }
}

impl Filament {
    /// The whole filament as one piece. `number` is its index in the model.
    pub fn whole(&self, number: usize) -> Piece {
        Piece { filament: number as u32, segments: [0, self.segments.len() as u32], span: [0.0, self.length] }
    }

    /// The point at `place`, in m along the filament.
    pub fn point(&self, place: f64) -> Real3 {
        add(self.ends[0], scale(self.direction, place))
    }

    /// The segment that `piece` lies within, if it is only one.
    pub fn segment_of(&self, piece: &Piece) -> Option<&Segment> {
        (piece.segments[1] - piece.segments[0] == 1).then(|| &self.segments[piece.segments[0] as usize])
    }

    /// The two halves of `piece`. None if it is so short that only points on the filament could need them.
    pub fn halves(&self, piece: &Piece) -> Option<[Piece; 2]> {
        let Piece { segments: [first, end], span: [from, to], .. } = *piece;
        let (segments, place) = match piece.halfway_segment() {
            _ if to - from < 0.01 * RELATIVE_RESOLUTION * self.length => return None,
            halfway if halfway == first => ([piece.segments; 2], piece.middle()),
            halfway => ([[first, halfway], [halfway, end]], self.segments[halfway as usize].span[0]),
        };
        Some([0, 1].map(|half| Piece { segments: segments[half], span: [[from, place], [place, to]][half], ..*piece }))
    }

    /// Calls `take` with the piece, and recursively with the halves of each piece for which it returns false.
    pub fn divide(&self, piece: Piece, take: &mut impl FnMut(Piece) -> bool) {
        if !take(piece) {
            self.halves(&piece).into_iter().flatten().for_each(|half| self.divide(half, take));
        }
    }

    /// How many quadrature nodes meet `goal` at all points whose distances from the two ends of `piece` add up to at
    /// least `spread` times its length. None if no allowed number does.
    ///
    /// Along the piece, the Legendre coefficients of such a point's Green's function fall as ρ⁻ᵐ, for the Bernstein
    /// ellipse ρ through the point (Trefethen, *Approximation Theory and Approximation Practice*, Theorem 8.1). Those
    /// of a wave fall as (e k h / 2m)ᵐ. Our own bound for their product is the sum of the two ratios, to the power m.
    pub fn nodes_needed(&self, piece: &Piece, spread: f64, goal: &Goal) -> Option<usize> {
        let geometry = 1.3 / (spread + (spread * spread - 1.0).max(0.0).sqrt());
        let own = self.segment_of(piece).map(|segment| magnitude(segment.current.wavenumber));
        let waves = 0.5 * E * (goal.wavenumber + own.unwrap_or(0.0)) * piece.half_length();
        (FEWEST_NODES..=MOST_PIECE_NODES).find(|&count| {
            // Gauss's rule doubles the order for a smooth current, of which a parabola takes two.
            let order = if own.is_some() { 2 * count - 2 } else { count };
            waves <= (goal.roots[order] - geometry) * order as f64
        })
    }

    /// The charges at those ends of the filament that `piece` reaches.
    pub fn end_charges(&self, piece: &Piece) -> impl Iterator<Item = QuadratureNode> + use<> {
        let ends = [0.0, self.length].into_iter().zip(piece.span).zip(self.steps);
        let charged = ends.filter(|&((end, place), step)| end == place && step != Complex64::ZERO);
        charged.map(|((place, _), step)| QuadratureNode { place, moment: Complex64::ZERO, step })
    }

    /// How many nodes [`Self::for_each_node`] gives for this `count`, with the end charges.
    pub fn nodes_given(&self, piece: &Piece, count: usize) -> usize {
        count + self.segment_of(piece).map_or(0, |_| self.end_charges(piece).count())
    }

    /// Calls `each` with the `count` quadrature nodes of `piece`, and with any end charges that are not shared out
    /// among them.
    #[inline]
    pub fn for_each_node(&self, piece: &Piece, count: usize, mut each: impl FnMut(QuadratureNode)) {
        if let Some(segment) = self.segment_of(piece) {
            return sample(segment, piece.span, count).chain(self.end_charges(piece)).for_each(each);
        }
        let by_count = self.projections.0[piece.halfway_segment() as usize - 1].get_or_init(Box::default);
        by_count[count].get_or_init(|| self.project(piece, count)).iter().for_each(|&node| each(node));
    }

    /// Quadrature nodes with the same first `count` Legendre moments as the piece, whose current need not be smooth.
    fn project(&self, piece: &Piece, count: usize) -> Vec<QuadratureNode> {
        let (middle, half) = (piece.middle(), piece.half_length());
        let segments = &self.segments[piece.segments[0] as usize..piece.segments[1] as usize];
        let samples = segments.iter().flat_map(|segment| {
            let phase = magnitude(segment.current.wavenumber) * (segment.span[1] - segment.span[0]);
            sample(segment, segment.span, (count / 2 + 3 + (2.0 * phase) as usize).min(gauss::MOST_NODES))
        });
        let mut moments = vec![[Complex64::ZERO; 2]; count];
        for QuadratureNode { place, moment, step } in samples.chain(self.end_charges(piece)) {
            for (sums, legendre) in moments.iter_mut().zip(gauss::legendre((place - middle) / half)) {
                *sums = [sums[0] + moment * legendre, sums[1] + step * legendre];
            }
        }
        let node = |&(x, weight): &(f64, f64)| {
            let share = |part: usize| {
                let terms = moments.iter().zip(gauss::legendre(x)).enumerate();
                terms.map(|(degree, (sums, legendre))| sums[part] * (legendre * (degree as f64 + 0.5) * weight)).sum()
            };
            QuadratureNode { place: middle + half * x, moment: share(0), step: share(1) }
        };
        gauss::rule(count).iter().map(node).collect()
    }

    /// Roughly ∫ |I| ds and ∫ |dI| over `piece`.
    pub fn sizes(&self, piece: &Piece) -> [f64; 2] {
        let (half, mut sizes) = (piece.half_length(), [0.0; 2]);
        for place in [-0.7, 0.4].map(|x| piece.middle() + x * half) {
            let segments = &self.segments[piece.segments[0] as usize..piece.segments[1] as usize];
            let values = segments[segments[1..].partition_point(|segment| segment.span[0] <= place)].at(place);
            sizes = from_fn(|part| sizes[part] + half * magnitude(values[part]));
        }
        [sizes[0], sizes[1] + self.end_charges(piece).map(|node| magnitude(node.step)).sum::<f64>()]
    }

    /// Adds dipoles that have the filament's field from the distance `gap` outwards. A dipole includes its own charges,
    /// so the end charges are left out.
    pub fn add_dipoles(&self, gap: f64, goal: &Goal, dipoles: &mut Vec<Dipole>) {
        self.divide(self.whole(0), &mut |piece| {
            let count = self.nodes_needed(&piece, (gap / piece.half_length()).hypot(1.0), goal);
            let add = |QuadratureNode { place, moment, .. }| {
                let dipole = Dipole::electric(self.point(place), self.direction.map(|x| x * moment));
                dipoles.extend((0.0 < place && place < self.length).then_some(dipole));
            };
            count.map(|count| self.for_each_node(&piece, count, add)).is_some()
        });
    }
}

/// Samples a segment's current and charge at the nodes of a Gauss rule.
fn sample(segment: &Segment, [from, to]: [f64; 2], count: usize) -> impl Iterator<Item = QuadratureNode> {
    let (middle, half) = (0.5 * (from + to), 0.5 * (to - from));
    gauss::rule(count).iter().map(move |&(x, weight)| {
        let [current, slope] = segment.at(middle + half * x);
        QuadratureNode { place: middle + half * x, moment: current * (weight * half), step: slope * (weight * half) }
    })
}
