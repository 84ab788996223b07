//! The Sommerfeld terms: the field that a real ground's surface reflects, and the whole field beyond it. This module
//! gives them for one source at one point in f64, and holds the tables that `sum.rs` reads.

use super::HalfSpace;
use super::green::{GreensFunction, OWN_ENTRIES, SourceKind, Tensor};
use super::interpolant::carriers;
use super::table::{CellTree, GroundTable};
use crate::limits;
use crate::message::Result;
use crate::parallel::locked;
use crate::physics::filament::{Goal, Piece, QuadratureNode};
use crate::physics::vector::{Complex3, Real3, dot, norm, span, subtract};
use crate::physics::{Dipole, Fields, Filament, Kind, Medium};
use num_complex::Complex64;
use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::{Arc, Mutex, OnceLock};

/// A point within this many radians of a source or its image is on it.
pub(super) const LEAST_DISTANCE: f64 = 1e-100;

/// A source of Sommerfeld terms: a dipole, a quadrature node of a wire, or a wire's crossing of the surface.
#[derive(Clone, Copy, Debug)]
pub struct PointSource {
    pub origin: SourceKind,
    /// In m. The source is buried if z is below 0.
    pub position: Real3,
    /// In A·m.
    pub moment: Complex3,
    /// The step in the current, as in [`QuadratureNode::step`], in A.
    pub step: Complex64,
}

/// How the Sommerfeld integrals are evaluated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
    /// The heights of the lowest and the highest source above the surface, in m. Both are 0 if there is none.
    pub heights: [f64; 2],
    /// The depths of the shallowest and the deepest buried source, in m.
    pub depths: Option<[f64; 2]>,
    /// How [`Self::sum`] evaluates the integrals, at points above and below the surface.
    pub integrals: [Integrals; 2],
    /// The most bytes that one evaluation may add to a table, and the most that a table may have to be used again.
    pub(super) table_limit: usize,
    /// The trees that the next evaluation starts from. All clones share them.
    kept_trees: Arc<PerTable<Mutex<Option<Arc<CellTree>>>>>,
    /// This evaluation's handles on the kept trees.
    tables: PerTable<OnceLock<GroundTable>>,
}

/// One item for sources above and below the surface, for points on each side, and for each [`SourceKind`].
type PerTable<T> = [[[T; 4]; 2]; 2];

/// The `point`, moved across the surface if rounding has put it on the wrong side.
pub fn on_side([x, y, z]: Real3, is_below: bool) -> Real3 {
    [x, y, if is_below { z.min(-f64::MIN_POSITIVE) } else { z.max(0.0) }]
}

/// A clone is for a new evaluation. It shares the cells that are already fitted, and may add the full limit to them.
impl Clone for SommerfeldTerms {
    fn clone(&self) -> Self {
        Self { kept_trees: self.kept_trees.clone(), tables: Default::default(), ..*self }
    }
}

impl SommerfeldTerms {
    /// `heights` holds the z of every source, or of the ends of every wire.
    pub fn new(ground: HalfSpace, medium: &Medium, heights: impl Iterator<Item = f64> + Clone) -> Self {
        let distances = |is_below: bool| span(heights.clone().filter(|&z| (z < 0.0) == is_below).map(f64::abs));
        let (wavenumber, impedance) = (medium.wavenumber().re, medium.impedance().re);
        Self {
            ground,
            wavenumber,
            impedance,
            heights: distances(false).unwrap_or_default(),
            depths: distances(true),
            integrals: [Integrals::Tabulated; 2],
            table_limit: limits::GROUND_TABLE_BYTES,
            kept_trees: Default::default(),
            tables: Default::default(),
        }
    }

    /// The Green's function from `source` to points on one side of the surface.
    pub fn green(&self, source: &PointSource, is_below: bool) -> GreensFunction {
        GreensFunction {
            ground: self.ground,
            source_kind: source.origin,
            is_buried: source.position[2] < 0.0,
            is_below,
        }
    }

    /// The table of one of this ground's Green's functions.
    pub fn table(&self, green: GreensFunction) -> &GroundTable {
        let [source, point, kind] = [green.is_buried.into(), green.is_below.into(), green.source_kind as usize];
        self.tables[source][point][kind].get_or_init(|| {
            let mut kept = locked(&self.kept_trees[source][point][kind]);
            // A tree that has passed the limit is freed once the evaluations that still read it have ended.
            kept.take_if(|tree| tree.bytes() > self.table_limit);
            let tree = kept.get_or_insert_with(|| {
                let heights =
                    self.source_distances(green).map(|z| if z > f64::MIN_POSITIVE { z * self.wavenumber } else { 0.0 });
                // For a reflected field, sources at about the same height share a table.
                let heights = if green.is_transmitted() { heights } else { [heights[0].log2().floor().exp2(); 2] };
                CellTree::shared(green, heights, self.table_limit)
            });
            GroundTable::new(tree.clone(), self.table_limit)
        })
    }

    /// The least and the greatest distance from the surface, in m, of the sources of a Green's function.
    pub(super) fn source_distances(&self, green: GreensFunction) -> [f64; 2] {
        match green.source_kind {
            SourceKind::Crossing => [0.0; 2],
            _ => self.depths.filter(|_| green.is_buried).unwrap_or(self.heights),
        }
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
        let [lowest, highest] = span(points.iter().map(|point| point[2])).unwrap_or_default();
        let (is_buried, is_below) = (wire.is_buried(), highest < 0.0);
        let green = GreensFunction { ground: self.ground, source_kind: SourceKind::Wire, is_buried, is_below };
        let [nearest, farthest] = if is_below { [-highest, -lowest] } else { [lowest, highest] };
        // The field is not needed inside the wire, nor inside its image.
        let inside = (0.5 * wire.radius).powi(2);
        let place = |&point @ [x, y, z]: &Real3| {
            let (along, outward) = wire.cylindrical([x, y, if is_buried { z.abs() } else { -z.abs() }]);
            let square = dot(outward, outward);
            [along, if square < inside && wire.contains(point, 0.0) { inside } else { square }]
        };
        let places = Vec::from_iter(points.iter().map(place));
        sources.extend(wire.crossings(&piece).map(|([x, y, _], step)| PointSource {
            origin: SourceKind::Crossing,
            position: [x, y, 0.0],
            moment: [Complex64::ZERO, Complex64::ZERO, step / self.wavenumber],
            step: Complex64::ZERO,
        }));
        let least = wire.resolution().max(if green.is_transmitted() { 0.0 } else { 0.5 * wire.radius });
        wire.divide(piece, &mut |piece| {
            let (middle, half) = (piece.middle(), piece.half_length());
            let squared_gap = |&[along, square]: &[f64; 2]| square + ((along - middle).abs() - half).max(0.0).powi(2);
            let gap = places.iter().map(squared_gap).fold(f64::MAX, |a, b| if b < a { b } else { a }).sqrt().max(least);
            let (height, rise) = (wire.point(middle)[2].abs(), (half * wire.direction[2]).abs());
            let ([air, _], [_, depth]) =
                (green.air_and_depth(nearest, height - rise), green.air_and_depth(farthest, height + rise));
            // However far the waves go on, they leave a buried wire with the ground's vertical wavenumber.
            let inward = if is_buried { self.wavenumber * self.ground.screening() * rise / half } else { 0.0 };
            let goal = goal.at_wavenumber(self.detail(gap, air, depth).hypot(inward));
            let add = |QuadratureNode { place, moment, step }| {
                sources.push(PointSource {
                    origin: SourceKind::Wire,
                    position: on_side(wire.point(place), is_buried),
                    moment: wire.direction.map(|x| x * moment),
                    step,
                });
            };
            let count = wire.nodes_needed(&piece, (gap / half).hypot(1.0), &goal);
            count.map(|count| wire.for_each_node(&piece, count, add)).is_some()
        });
    }

    /// The horizontal distance between a `source` and a `point`, and the distances of the point and the source from the
    /// surface, all times the wavenumber.
    pub(super) fn lengths(&self, source: &PointSource, point: Real3) -> [f64; 3] {
        let [x, y, _] = subtract(point, source.position);
        [x.hypot(y), point[2].abs(), source.position[2].abs()].map(|length| self.wavenumber * length)
    }

    /// The Sommerfeld terms of one `source` at `point`, in f64.
    pub fn fields(&self, source: &PointSource, point: Real3, integrals: Integrals) -> Result<Fields> {
        let (green, lengths) = (self.green(source, point[2] < 0.0), self.lengths(source, point));
        GroundTable::check_reach(lengths)?;
        let [across, point_height, height] = lengths;
        let tensor = match integrals {
            _ if across.hypot(point_height + height) < LEAST_DISTANCE => return Ok(Fields::NAN),
            Integrals::Direct => green.at(across, point_height, height),
            Integrals::Tabulated => self.table(green).at(across, point_height, height)?,
        };
        Ok(self.fields_of(&tensor, source, point))
    }

    /// The fields that the integrals `g` from `source` to `point` stand for. The local scale is that of the integrals,
    /// and above ground at least that of a dipole's image.
    pub(super) fn fields_of(&self, g: &Tensor, source: &PointSource, point: Real3) -> Fields {
        let (k, [x, y, z]) = (self.wavenumber, subtract(point, source.position));
        let (green, [across, point_height, height]) = (self.green(source, point[2] < 0.0), self.lengths(source, point));
        let distance = across.hypot(point_height + height);
        let (cos, sin) = if across > 0.0 { (k * x / across, k * y / across) } else { (1.0, 0.0) };
        let [mx, my, upward] = source.moment;
        let (outward, around) = (mx * cos + my * sin, my * cos - mx * sin);
        let cartesian =
            |[outward, around, up]: Complex3| [outward * cos - around * sin, outward * sin + around * cos, up];
        let own = cartesian([g[0] * outward + g[3] * upward, g[1] * around, g[2] * outward + g[4] * upward]);
        let crossed = cartesian([g[6] * around, g[7] * outward + g[5] * upward, g[8] * around]);

        let screened = self.ground.screening() * distance;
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
        // For waves that pass through the ground, the local scale is bounded below by the integrals' rounding, and by
        // the depth at which the table is cut off.
        let least = if green.is_buried || green.is_below {
            1e-20 + 1e6 * green.noise(distance, green.air_and_depth(point_height, height)[1])
        } else {
            f64::from(matches!(source.origin, SourceKind::Current | SourceKind::Loop))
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
        Fields {
            e: e.map(|x| x * e_unit),
            h: h.map(|x| x * h_unit),
            e_scale: e_scale * e_unit,
            h_scale: h_scale * h_unit,
            ..Fields::default()
        }
    }
}
