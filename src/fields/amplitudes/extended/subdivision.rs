//! Adaptive subdivision of wires for one box of targets. Each wire is halved until every piece is either far enough for
//! Gauss-Legendre quadrature, or short enough for the segment kernel, which integrates near pieces.

use super::sources::ExtendedSources;
use crate::fields::amplitudes::wave::{A, E, H, Wave};
use crate::fields::geometry::{Block, Bounds};
use crate::physics::Filament;
use crate::physics::filament::{MOST_PIECE_NODES, Piece};
use crate::physics::vector::{Real3, dot, length};
use std::array::from_fn;

/// The segment kernel takes as long as this many quadrature nodes.
pub const SEGMENT_COST_IN_NODES: usize = 7;
/// The largest half length of a piece that the segment kernel takes, in radians.
const LONGEST_SEGMENT_PHASE: f64 = 0.1;
/// The largest half length of such a piece in radii of the box, since the kernel rounds offsets to 1e-7 of the piece.
const LONGEST_SEGMENT_RADII: f64 = 8.0;
/// The least half length of a segment, as a fraction of the box's radius. For a shorter one, the powers of distance in
/// the segment kernel do not fit f32.
const SHORTEST_SEGMENT: f64 = 1e-9;
/// The most segments in one block, since a shader's loop may count no further.
const MOST_SEGMENTS: usize = 16_384;
/// Within this fraction of a box's radius, a piece's field varies too much across the box for one cancellation
/// threshold.
const CLOSE_GAP: f64 = 0.4;
/// Rounding in f32 stays under 1e-3 of a field whose largest component exceeds this fraction of the pieces' separate
/// fields.
pub const CANCELLATION_LIMIT: f64 = 2e-3;

/// Whether a box is summed at the grid's points or at Chebyshev nodes. At nodes, wires are summed by quadrature alone.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SampleKind {
    Nodes,
    Points,
}

impl SampleKind {
    /// A wide block counts as `Nodes` too: the segment kernel cannot take its cells, and the planner keeps wires well
    /// away from it.
    pub fn of(block: &Block, is_nodes: bool) -> Self {
        if is_nodes || block.wide.is_some() { Self::Nodes } else { Self::Points }
    }
}

/// How a piece is summed.
#[derive(Clone, Copy)]
enum Treatment {
    /// By Gauss-Legendre quadrature, with this many nodes.
    Quadrature(usize),
    /// By the segment kernel.
    Segment,
}

/// The wires as one block sums them: quadrature nodes and segments.
#[derive(Default)]
pub struct Subdivided {
    /// Each piece, with its number of quadrature nodes besides its end charges. For a segment that number is 0.
    pub far_pieces: Vec<(Piece, usize)>,
    /// The total number of quadrature nodes and end charges.
    pub quadrature_nodes: usize,
    pub segments: Vec<Piece>,
    pub thresholds: Thresholds,
}

/// The cancellation thresholds of the sums of E, ηH and jωA: the sizes under which rounding may swamp a sum, because
/// the wires' fields cancel each other. A point where a sum falls below its threshold is summed again in f64.
#[derive(Clone, Copy, Debug, Default)]
pub struct Thresholds([f64; 3]);

/// The extent of a box along and around a filament's axis, in m.
struct AxialExtent {
    /// The box's points lie within `half_depth` of `middle`, measured along the filament.
    middle: f64,
    half_depth: f64,
    /// A lower bound on the squared distance from the box to the axis.
    squared_gap: f64,
}

/// How near the points of a box come to a piece.
#[derive(Clone, Copy)]
struct Proximity {
    /// A lower bound on the distance from the box to the piece, in m.
    gap: f64,
    /// The mean distance from the box to the piece's two ends, in half lengths of the piece. This sets the number of
    /// quadrature nodes.
    spread: f64,
}

impl AxialExtent {
    #[inline]
    fn new(filament: &Filament, bounds: &Bounds) -> Self {
        let (middle, outward) = filament.cylindrical(bounds.centre);
        let extent = |[x, y, z]: Real3| dot([x.abs(), y.abs(), z.abs()], bounds.half_widths);
        let from_axis = length(outward);
        let gap = (from_axis - extent(outward) / from_axis.max(f64::MIN_POSITIVE)).max(0.0);
        Self { middle, half_depth: extent(filament.direction), squared_gap: gap * gap }
    }

    #[inline]
    fn of(&self, piece: &Piece) -> Proximity {
        let half = piece.half_length();
        let past_middle = ((self.middle - piece.middle()).abs() - self.half_depth).max(0.0);
        let to = |along: f64| (self.squared_gap + along * along).sqrt();
        let to_nearer_end = to(past_middle - half);
        let gap = if past_middle > half { to_nearer_end } else { to(0.0) };
        Proximity { gap, spread: 0.5 * (to_nearer_end + to(past_middle + half)) / half }
    }
}

impl ExtendedSources<'_> {
    /// A lower bound on the distance from the box to any of `pieces`, in m.
    pub fn gap(&self, pieces: &[Piece], bounds: &Bounds) -> f64 {
        let gap = |piece| AxialExtent::new(self.of(piece), bounds).of(piece).gap;
        pieces.iter().map(gap).fold(f64::INFINITY, f64::min)
    }

    /// Offers `take` each of `pieces` with its proximity to the box. A piece that it refuses is halved, and the halves
    /// are offered in turn.
    #[inline]
    fn divide(&self, pieces: &[Piece], bounds: &Bounds, mut take: impl FnMut(&Filament, Piece, Proximity) -> bool) {
        for of_one in pieces.chunk_by(|a, b| a.filament == b.filament) {
            let filament = self.of(&of_one[0]);
            let extent = AxialExtent::new(filament, bounds);
            of_one
                .iter()
                .for_each(|&piece| filament.divide(piece, &mut |piece| take(filament, piece, extent.of(&piece))));
        }
    }

    /// Whether the segment kernel can take `piece`, for a box of this radius.
    fn fits_kernel(&self, filament: &Filament, piece: &Piece, radius: f64) -> bool {
        let is_short = |wavenumber: f64| wavenumber.max(self.wavenumber) * piece.half_length() <= LONGEST_SEGMENT_PHASE;
        piece.half_length() <= LONGEST_SEGMENT_RADII * radius
            && filament.segment_of(piece).is_some_and(|own| is_short(own.current.wavenumber.l1_norm()))
    }

    /// Halves each of `pieces` that is nearer to the box than `reach` and longer than the box's radius, so that its
    /// farther parts can be interpolated. A piece stays whole if blocks of `least_radius` will sum it as one segment.
    /// Returns each piece with its gap, and about how many quadrature nodes it needs.
    pub fn divided(
        &self,
        pieces: &[Piece],
        bounds: &Bounds,
        reach: f64,
        least_radius: f64,
    ) -> Vec<(Piece, f64, usize)> {
        let (mut divided, longest) = (Vec::with_capacity(pieces.len() + 4), 0.5 * bounds.radius());
        self.divide(pieces, bounds, |filament, piece, proximity| {
            let is_kept = proximity.gap >= reach
                || piece.half_length() <= longest
                || self.fits_kernel(filament, &piece, least_radius);
            if is_kept {
                let count = filament.nodes_needed(&piece, proximity.spread, &self.goal);
                divided.push((
                    piece,
                    proximity.gap,
                    count.unwrap_or(MOST_PIECE_NODES.max(self.rough_node_count(&piece))),
                ));
            }
            is_kept
        });
        divided
    }

    /// Subdivides `pieces` as the box needs, and passes `each` every part with its treatment and its gap.
    fn treat(
        &self,
        pieces: &[Piece],
        bounds: &Bounds,
        sample_kind: SampleKind,
        mut each: impl FnMut(Piece, Treatment, f64),
    ) {
        let radius = bounds.radius();
        self.divide(pieces, bounds, |filament, piece, Proximity { gap, spread }| {
            let fits_kernel = sample_kind == SampleKind::Points && self.fits_kernel(filament, &piece, radius);
            let is_close = sample_kind == SampleKind::Points && gap < CLOSE_GAP * radius;
            let treatment = match if is_close { None } else { filament.nodes_needed(&piece, spread, &self.goal) } {
                Some(count) if count <= SEGMENT_COST_IN_NODES || !fits_kernel => Treatment::Quadrature(count),
                _ if fits_kernel => Treatment::Segment,
                _ => return false,
            };
            each(piece, treatment, gap);
            true
        });
    }

    /// The cost of `pieces` at one point of the box as an equivalent number of dipoles, and the number of segments
    /// among them.
    pub fn load(&self, pieces: &[Piece], bounds: &Bounds, sample_kind: SampleKind) -> (usize, usize) {
        let (mut quadrature_nodes, mut segments) = (0, 0);
        self.treat(pieces, bounds, sample_kind, |_, treatment, _| match treatment {
            Treatment::Quadrature(count) => quadrature_nodes += count,
            Treatment::Segment => segments += 1,
        });
        (quadrature_nodes + SEGMENT_COST_IN_NODES * segments, segments)
    }

    /// Subdivides `pieces` for the box. If f32 cannot sum them, the result has no sources and infinite thresholds, so
    /// that every point is summed in f64.
    pub fn subdivide(&self, pieces: &[Piece], bounds: &Bounds, sample_kind: SampleKind, wave: &Wave) -> Subdivided {
        let (mut parts, radius, mut squares) = (Subdivided::default(), bounds.radius(), [0.0; 3]);
        let mut is_beyond_f32 = false;
        self.treat(pieces, bounds, sample_kind, |piece, treatment, gap| {
            let filament = self.of(&piece);
            let count = match treatment {
                Treatment::Quadrature(count) => count,
                Treatment::Segment => {
                    is_beyond_f32 |= piece.half_length() < SHORTEST_SEGMENT * radius;
                    parts.segments.push(piece);
                    0
                }
            };
            let given = filament.nodes_given(&piece, count);
            parts.far_pieces.extend((given > 0).then_some((piece, count)));
            parts.quadrature_nodes += given;

            // Estimate the piece's field where the box is nearest. Close pieces are segments, for which the kernel
            // raises each point's threshold further.
            let ([moment, step], r) =
                (filament.sizes(&piece), gap.max(CLOSE_GAP * radius) + 0.25 * piece.half_length());
            let (size, two_terms) = (wave.size_at(r), self.wavenumber + r.recip());
            let potential = size * moment * self.wavenumber;
            squares[E] += (potential + size * step / self.wavenumber * two_terms).powi(2);
            squares[H] += (size * moment * two_terms).powi(2);
            squares[A] += potential.powi(2);
        });
        parts.thresholds = Thresholds(squares.map(|square| CANCELLATION_LIMIT * square.sqrt()));
        if is_beyond_f32 || parts.segments.len() > MOST_SEGMENTS {
            return Subdivided { thresholds: Thresholds([f64::INFINITY; 3]), ..Subdivided::default() };
        }
        parts
    }
}

impl Thresholds {
    /// The thresholds of both sets of pieces together. Their rounding errors are independent, so their squares add.
    pub fn and(self, other: Self) -> Self {
        Self(from_fn(|vector| self.0[vector].hypot(other.0[vector])))
    }

    /// The thresholds as the kernels take them. A field under 1e-30 may be given as 0, so it never counts as
    /// cancellation.
    pub fn to_f32(self) -> [f32; 3] {
        self.0.map(|threshold| if threshold < 1e-30 { 0.0 } else { threshold.min(f32::MAX.into()) as f32 })
    }
}
