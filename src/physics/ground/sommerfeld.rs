//! The Sommerfeld terms: the field that a real ground reflects, and the whole field inside it. This module gives them
//! for one source at one point in f64, and holds the tables that `sum.rs` reads.

use super::HalfSpace;
use super::green::{GreensFunction, OWN_ENTRIES, SourceKind, Tensor};
use super::interpolant::carriers;
use super::table::{CellTree, GroundTable};
use crate::limits;
use crate::message::Result;
use crate::parallel::locked;
use crate::physics::filament::{Goal, Piece, QuadratureNode};
use crate::physics::vector::{Complex3, Real3, dot, norm, subtract};
use crate::physics::{Dipole, Fields, Filament, Kind, Medium};
use num_complex::Complex64;
use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::{Arc, Mutex, OnceLock};

/// A source of Sommerfeld terms: a dipole, or a quadrature node of a wire.
#[derive(Clone, Copy, Debug)]
pub struct PointSource {
    pub origin: SourceKind,
    pub position: Real3,
    /// In A·m.
    pub moment: Complex3,
    /// The step in the current, as in [`QuadratureNode::step`], in A.
    pub step: Complex64,
}

/// How the Sommerfeld integrals are evaluated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Integrals {
    /// By quadrature, afresh for each source and point.
    Direct,
    /// From the table. That is hundreds of times as quick once its cells exist, and good to about 1e-6 of the
    /// integrals' size.
    Tabulated,
}

/// The Sommerfeld terms of a real ground under a lossless medium, for sources within some range of heights.
#[derive(Debug)]
pub struct SommerfeldTerms {
    pub ground: HalfSpace,
    /// The wavenumber of the medium above, in rad/m.
    pub wavenumber: f64,
    /// The wave impedance of the medium above, in Ω.
    pub impedance: f64,
    /// The heights of the lowest and the highest source, in m.
    pub heights: [f64; 2],
    /// The most bytes that one evaluation may add to a table, and the most that a table may have to be used again.
    pub(super) table_limit: usize,
    /// The trees that the next evaluation starts from. All clones share them.
    kept_trees: Arc<PerTable<Mutex<Option<Arc<CellTree>>>>>,
    /// This evaluation's handles on the kept trees.
    tables: PerTable<OnceLock<GroundTable>>,
}

/// One item for points above and below the surface, and for each [`SourceKind`].
type PerTable<T> = [[T; 3]; 2];

/// A clone is for a new evaluation. It shares the cells that are already fitted, and may add the full limit to them.
impl Clone for SommerfeldTerms {
    fn clone(&self) -> Self {
        Self { kept_trees: self.kept_trees.clone(), tables: Default::default(), ..*self }
    }
}

impl SommerfeldTerms {
    pub fn new(ground: HalfSpace, medium: &Medium, heights: impl Iterator<Item = f64>) -> Self {
        let [low, high] = heights.fold([f64::MAX, 0.0], |[low, high], z| [low.min(z), high.max(z)]);
        let (wavenumber, impedance) = (medium.wavenumber().re, medium.impedance().re);
        Self {
            ground,
            wavenumber,
            impedance,
            heights: [low.min(high), high],
            table_limit: limits::GROUND_TABLE_BYTES,
            kept_trees: Default::default(),
            tables: Default::default(),
        }
    }

    /// The table for sources of one `kind`, and points on one side of the surface.
    pub fn table(&self, kind: SourceKind, is_below: bool) -> &GroundTable {
        self.tables[usize::from(is_below)][kind as usize].get_or_init(|| {
            let mut kept = locked(&self.kept_trees[usize::from(is_below)][kind as usize]);
            // A tree that has passed the limit is freed once the evaluations that still read it have ended.
            kept.take_if(|tree| tree.bytes() > self.table_limit);
            let tree = kept.get_or_insert_with(|| {
                let heights = self.heights.map(|z| z * self.wavenumber);
                // Above ground, sources at about the same height share a table.
                let heights = if is_below { heights } else { [heights[0].log2().floor().exp2(); 2] };
                CellTree::shared(
                    GreensFunction { ground: self.ground, source_kind: kind, is_below },
                    heights,
                    self.table_limit,
                )
            });
            GroundTable::new(tree.clone(), self.table_limit)
        })
    }

    /// The factor that turns a [`Tensor`] times a moment into V/m.
    pub fn unit(&self) -> f64 {
        self.impedance * self.wavenumber * self.wavenumber / (4.0 * PI)
    }

    /// [`HalfSpace::detail`], in SI units.
    pub fn detail(&self, gap: f64, air: f64, depth: f64) -> f64 {
        let k = self.wavenumber;
        k * self.ground.detail(k * gap, k * air, k * depth)
    }

    /// A dipole as a source of Sommerfeld terms.
    pub fn source(&self, dipole: &Dipole) -> PointSource {
        let (origin, factor) = match dipole.kind {
            Kind::Electric => (SourceKind::Current, Complex64::ONE),
            Kind::Magnetic => (SourceKind::Loop, Complex64::I * self.wavenumber),
        };
        PointSource {
            origin,
            position: dipole.position,
            moment: dipole.moment.map(|m| m * factor),
            step: Complex64::ZERO,
        }
    }

    /// Adds to `sources` the quadrature nodes that stand for a `piece` of `wire` at `points`. The wire is not an image,
    /// and the points are all on one side of the surface.
    pub fn add_quadrature_nodes(
        &self,
        wire: &Filament,
        piece: Piece,
        points: &[Real3],
        goal: &Goal,
        sources: &mut Vec<PointSource>,
    ) {
        let [lowest, highest] =
            points.iter().fold([f64::MAX, f64::MIN], |[low, high], p| [low.min(p[2]), high.max(p[2])]);
        let is_below = highest < 0.0;
        let place = |&[x, y, z]: &Real3| {
            let (along, outward) = wire.cylindrical([x, y, -z.abs()]);
            [along, dot(outward, outward)]
        };
        let places = Vec::from_iter(points.iter().map(place));
        // A point that is nearer than this is in the wire.
        let least = wire.resolution().max(if is_below { 0.0 } else { 0.5 * wire.radius });
        wire.divide(piece, &mut |piece| {
            let (middle, half) = (piece.middle(), piece.half_length());
            let squared_gap = |&[along, square]: &[f64; 2]| square + ((along - middle).abs() - half).max(0.0).powi(2);
            let gap = places.iter().map(squared_gap).fold(f64::MAX, |a, b| if b < a { b } else { a }).sqrt().max(least);
            let air = wire.point(middle)[2] - (half * wire.direction[2]).abs() + lowest.max(0.0);
            let goal = goal.at_wavenumber(self.detail(gap, air, (-lowest).max(0.0)));
            let add = |QuadratureNode { place, moment, step }| {
                let [x, y, z] = wire.point(place);
                sources.push(PointSource {
                    origin: SourceKind::Wire,
                    position: [x, y, z.max(0.0)],
                    moment: wire.direction.map(|x| x * moment),
                    step,
                });
            };
            let count = wire.nodes_needed(&piece, (gap / half).hypot(1.0), &goal);
            count.map(|count| wire.for_each_node(&piece, count, add)).is_some()
        });
    }

    /// The Sommerfeld terms of one `source` at `point`, in f64. The local scale is that of the integrals, and above
    /// ground at least that of a dipole's image.
    pub fn fields(&self, source: &PointSource, point: Real3, integrals: Integrals) -> Result<Fields> {
        let (k, [x, y, z]) = (self.wavenumber, subtract(point, source.position));
        let (across, is_below, height) = (k * x.hypot(y), point[2] < 0.0, k * source.position[2]);
        let (green, point_height) =
            (GreensFunction { ground: self.ground, source_kind: source.origin, is_below }, k * point[2].abs());
        let distance = across.hypot(point_height + height);
        GroundTable::check_reach([across, point_height, height])?;
        let g: Tensor = match integrals {
            _ if distance == 0.0 => return Ok(Fields::NAN),
            Integrals::Direct if is_below => green.at(across, height, point_height),
            Integrals::Direct => green.at(across, height + point_height, 0.0),
            Integrals::Tabulated => self.table(source.origin, is_below).at(across, point_height, height)?,
        };
        let (cos, sin) = if across > 0.0 { (k * x / across, k * y / across) } else { (1.0, 0.0) };
        let [mx, my, upward] = source.moment;
        let (outward, around) = (mx * cos + my * sin, my * cos - mx * sin);
        let cartesian =
            |[outward, around, up]: Complex3| [outward * cos - around * sin, outward * sin + around * cos, up];
        let own = cartesian([g[0] * outward + g[3] * upward, g[1] * around, g[2] * outward + g[4] * upward]);
        let crossed = cartesian([g[6] * around, g[7] * outward + g[5] * upward, g[8] * around]);

        let screened = green.screening() * distance;
        let charge = match green.has_charges() {
            true => {
                Complex64::I
                    * self.ground.entering_share()
                    * source.step
                    * ((1.0 + screened) * (-screened).exp() / distance.powi(3))
            }
            false => Complex64::ZERO,
        };
        let own: Complex3 = from_fn(|a| own[a] + charge * [x, y, z][a]);
        // In the ground, the local scale is bounded below by the integrals' rounding, and by the depth at which the
        // table is cut off.
        let least = if is_below {
            1e-20 + 1e6 * green.noise(distance, point_height)
        } else {
            f64::from(source.origin != SourceKind::Wire)
        };
        let [own_size, crossed_size] = [(0, &g[..OWN_ENTRIES]), (1, &g[OWN_ENTRIES..])].map(|(field, entries)| {
            let largest = entries.iter().map(Complex64::norm_sqr).fold(0.0, f64::max).sqrt();
            largest.max(least * carriers(distance)[field].norm()) * norm(source.moment)
        });
        let own_size = own_size + charge.norm() * distance / k;
        let ((e, e_scale), (h, h_scale)) = match source.origin {
            SourceKind::Loop => ((crossed.map(|x| -x), crossed_size), (own, own_size)),
            _ => ((own, own_size), (crossed, crossed_size)),
        };
        let (e_unit, h_unit) = (self.unit(), self.unit() / self.impedance);
        Ok(Fields {
            e: e.map(|x| x * e_unit),
            h: h.map(|x| x * h_unit),
            e_scale: e_scale * e_unit,
            h_scale: h_scale * h_unit,
            ..Fields::default()
        })
    }
}
