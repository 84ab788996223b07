//! Wires as one box of points sees them: lumps for the pieces that are far, and whole segments for those that are near.

use super::sources::ExtendedSources;
use crate::fields::amplitudes::wave::{A, E, H, Wave};
use crate::fields::geometry::{Block, Bounds};
use crate::physics::Filament;
use crate::physics::filament::{MOST_LUMPS, Piece};
use crate::physics::vector::{Real3, dot, length};
use std::array::from_fn;

/// The segment kernel takes as long as this many lumps.
pub const SEGMENT_LOAD: usize = 7;
/// It serves a piece of up to this many radians on each side of its middle.
const SEGMENT_PHASE: f64 = 0.1;
/// Its offsets are rounded to 1e-7 of the piece, so that may be only so many times as long as the box is wide.
const SEGMENT_RADII: f64 = 8.0;
/// The powers of a distance that it takes fit f32 if the piece is at least this part of the box's radius.
const SHORTEST_SEGMENT: f64 = 1e-9;
/// A shader's loop may count no further.
const MOST_SEGMENTS: usize = 16_384;
/// Within this part of a box's radius, a piece's field varies too much across the box for one floor to serve.
const CLOSE: f64 = 0.4;
/// Rounding in f32 stays under 1e-3 of a field whose largest part is above this share of the pieces' sizes.
pub const CANCELLATION_LIMIT: f64 = 2e-3;

/// Whether the points of a box are those of the grid, or nodes to interpolate from. Nodes take only lumps.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    Nodes,
    Points,
}

impl Stage {
    /// The segment kernel cannot take the cells of a wide block, which wires keep well away from.
    pub fn of(block: &Block, is_nodes: bool) -> Self {
        if is_nodes || block.wide.is_some() { Self::Nodes } else { Self::Points }
    }
}

/// How a piece is summed.
#[derive(Clone, Copy)]
enum Treatment {
    Quadrature(usize),
    Segment,
}

/// What a block sums of the wires.
#[derive(Default)]
pub struct Subdivided {
    /// Each piece, and how many lumps stand for it besides its end charges. A segment has none.
    pub far_pieces: Vec<(Piece, usize)>,
    /// Those lumps and end charges in all.
    pub quadrature_nodes: usize,
    pub segments: Vec<Piece>,
    pub thresholds: Thresholds,
}

/// For the sums of E, ηH and jωA: the size under which rounding may swamp them, as wires cancel each other.
/// A point where one falls below its floor is *weak*, and is summed again in f64.
#[derive(Clone, Copy, Debug, Default)]
pub struct Thresholds([f64; 3]);

/// A box as it lies about a filament's axis, in m.
struct AxialExtent {
    /// Its points lie within `half_depth` of `middle` along the filament.
    middle: f64,
    half_depth: f64,
    /// None is nearer to the axis than the root of this.
    squared_gap: f64,
}

/// How near the points of a box come to a piece.
#[derive(Clone, Copy)]
struct Proximity {
    /// In m.
    gap: f64,
    /// As [`Filament::lumps_needed`] takes it.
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
    /// No point of the box is nearer than this to any of `pieces`, in m.
    pub fn gap(&self, pieces: &[Piece], bounds: &Bounds) -> f64 {
        let gap = |piece| AxialExtent::new(self.of(piece), bounds).of(piece).gap;
        pieces.iter().map(gap).fold(f64::INFINITY, f64::min)
    }

    /// Offers `take` each of `pieces` and how the box sees it, and in turn the halves of each that it refuses.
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
        let is_short = |wavenumber: f64| wavenumber.max(self.wavenumber) * piece.half_length() <= SEGMENT_PHASE;
        piece.half_length() <= SEGMENT_RADII * radius
            && filament.segment_of(piece).is_some_and(|own| is_short(own.current.wavenumber.l1_norm()))
    }

    /// Halves those of `pieces` that are nearer to the box than `reach` and longer than it, so that their farther parts
    /// can be interpolated. What blocks of `least_radius` will sum as one segment stays whole.
    /// Gives each piece with its gap, and about how many lumps it takes.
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
                let count = filament.lumps_needed(&piece, proximity.spread, &self.goal);
                divided.push((piece, proximity.gap, count.unwrap_or(MOST_LUMPS.max(self.rough_node_count(&piece)))));
            }
            is_kept
        });
        divided
    }

    /// Divides `pieces` as the box needs, and gives `each` part with its gap.
    fn treat(&self, pieces: &[Piece], bounds: &Bounds, stage: Stage, mut each: impl FnMut(Piece, Treatment, f64)) {
        let radius = bounds.radius();
        self.divide(pieces, bounds, |filament, piece, Proximity { gap, spread }| {
            let fits_kernel = stage == Stage::Points && self.fits_kernel(filament, &piece, radius);
            let is_close = stage == Stage::Points && gap < CLOSE * radius;
            let treatment = match if is_close { None } else { filament.lumps_needed(&piece, spread, &self.goal) } {
                Some(count) if count <= SEGMENT_LOAD || !fits_kernel => Treatment::Quadrature(count),
                _ if fits_kernel => Treatment::Segment,
                _ => return false,
            };
            each(piece, treatment, gap);
            true
        });
    }

    /// As how many dipoles `pieces` weigh on the box, and how many segments are among them.
    pub fn load(&self, pieces: &[Piece], bounds: &Bounds, stage: Stage) -> (usize, usize) {
        let (mut quadrature_nodes, mut segments) = (0, 0);
        self.treat(pieces, bounds, stage, |_, treatment, _| match treatment {
            Treatment::Quadrature(count) => quadrature_nodes += count,
            Treatment::Segment => segments += 1,
        });
        (quadrature_nodes + SEGMENT_LOAD * segments, segments)
    }

    pub fn parts(&self, pieces: &[Piece], bounds: &Bounds, stage: Stage, wave: &Wave) -> Subdivided {
        let (mut parts, radius, mut squares) = (Subdivided::default(), bounds.radius(), [0.0; 3]);
        let mut is_beyond_f32 = false;
        self.treat(pieces, bounds, stage, |piece, treatment, gap| {
            let filament = self.of(&piece);
            let count = match treatment {
                Treatment::Quadrature(count) => count,
                Treatment::Segment => {
                    is_beyond_f32 |= piece.half_length() < SHORTEST_SEGMENT * radius;
                    parts.segments.push(piece);
                    0
                }
            };
            let given = filament.lumps_given(&piece, count);
            parts.far_pieces.extend((given > 0).then_some((piece, count)));
            parts.quadrature_nodes += given;

            // Its size where the box is nearest. Close pieces are segments, which raise each point's floor further.
            let ([moment, step], r) = (filament.sizes(&piece), gap.max(CLOSE * radius) + 0.25 * piece.half_length());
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
    /// Of both sets of pieces together. Their roundings are independent.
    pub fn and(self, other: Self) -> Self {
        Self(from_fn(|vector| self.0[vector].hypot(other.0[vector])))
    }

    /// As the kernels take them. A field under 1e-30 may be 0, so it is never weak.
    pub fn to_f32(self) -> [f32; 3] {
        self.0.map(|threshold| if threshold < 1e-30 { 0.0 } else { threshold.min(f32::MAX.into()) as f32 })
    }
}
