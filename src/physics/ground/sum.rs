//! The Sommerfeld terms of many sources at many points, interpolated from the ground's tables in SIMD.
//! `shaders/ground.wgsl` is the GPU's version.
//!
//! This is a fast path, and no reference: coordinates, phases and the sum over sources are in f64, but the Chebyshev
//! series are summed in f32. Eight points at a time evaluate the series of each cell that any of them lies in. Most
//! often that is one cell, so no gather is needed. On a horizontal plane or along a vertical line, a series is first
//! reduced to one row of terms.

use super::green::{GreensFunction, OWN_ENTRIES, SourceKind};
use super::interpolant::{Cell, CellInterpolant, ChebyshevSeries};
use super::table::GroundTable;
use super::{Integrals, PointSource, SommerfeldTerms};
use crate::control::Watch;
use crate::message::Result;
use crate::physics::doubles::{Doubles, LANES, Phasor, exp2, lagging};
use crate::physics::vector::{Complex3, Real3};
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x8};
use num_complex::Complex64;
use std::array::from_fn;
use std::borrow::Cow;
use std::f64::consts::{LOG2_E, TAU};

/// How many recently used cells are cached.
const CACHED_CELLS: usize = 12;
/// From this many points on one vertical line, it is quicker to reduce the series to that line.
const FEWEST_ON_VERTICAL: usize = 4;

type VectorLanes<S> = [Phasor<Doubles<S>>; 3];

/// A recently used cell, with its series reduced for the last source and points.
struct CachedCell<'a> {
    green: &'a GreensFunction,
    cell: &'a Cell,
    interpolant: &'a CellInterpolant,
    /// A source height, and the series for that height.
    series: (f64, Cow<'a, ChebyshevSeries>),
    /// The fixed coordinate of a line, and the series along that line.
    line: (f64, ChebyshevSeries),
}

/// What is needed to read the table for one source.
struct Lookup<'a> {
    table: &'a GroundTable,
    wavenumber: f64,
    /// The source's x and y, and its distance from the surface.
    position: Real3,
    /// The source's moment, times the unit of the tensor.
    moment: Complex3,
    /// The factor of a screened charge's field, with the screening constant. None if there is no such charge.
    charge: Option<(Complex64, f64)>,
    /// The source's part of a point's second coordinate in the table.
    lift: f64,
    /// The table's third coordinate.
    height: f64,
    /// An axis whose coordinate many points in a row share. It must be the same whenever it is given with one cache.
    fixed: Option<usize>,
    /// Whether E and ηH are needed.
    wanted: [bool; 2],
    /// Which thirds of the tensor are needed.
    thirds: [bool; 3],
    watch: Watch<'a>,
}

impl SommerfeldTerms {
    /// E and ηH in V/m at `points`, which are all on one side of the surface. A field that is not `wanted` may be
    /// wrong.
    pub fn sum(
        &self,
        level: Level,
        sources: &mut dyn Iterator<Item = PointSource>,
        points: &[Real3],
        wanted: [bool; 2],
        watch: Watch<'_>,
    ) -> Result<Vec<[Complex3; 2]>> {
        if points.first().is_some_and(|point| self.integrals[usize::from(point[2] < 0.0)] == Integrals::Direct) {
            return self.sum_directly(sources, points, watch);
        }
        dispatch!(level, simd => self.sum_with(simd, sources, points, wanted, watch))
    }

    /// For each of `points`, which are all on one side of the surface: the E of one `source` along the vector that `axis`
    /// gives for the point's index. This is one row of an impedance matrix, and always reads the table.
    pub fn along(
        &self,
        source: &PointSource,
        points: &[Real3],
        axis: impl Fn(usize) -> Real3,
    ) -> Result<Vec<Complex64>> {
        dispatch!(Level::new(), simd => self.along_with(simd, source, points, axis))
    }

    #[inline(always)]
    fn along_with<S: Simd>(
        &self,
        simd: S,
        source: &PointSource,
        points: &[Real3],
        axis: impl Fn(usize) -> Real3,
    ) -> Result<Vec<Complex64>> {
        let Some(&[_, _, first]) = points.first() else { return Ok(Vec::new()) };
        let mut lookup = self.lookup(source, first < 0.0, None, [true, false], Watch::NONE);
        let (mut fields, mut cache) = (Vec::with_capacity(points.len() + LANES), Vec::new());
        for group in points.chunks(LANES) {
            let (places, mut axes) = (in_lanes(group), [[0.0; 3]; LANES]);
            lookup.fixed = places[2].iter().all(|&z| z == places[2][0]).then_some(1);
            let mut sums = [[Phasor::<Doubles<S>>::splat(simd, 0.0, 0.0); 3]; 2];
            lookup.add(simd, &places, &mut cache, &mut sums)?;
            (fields.len()..).zip(&mut axes[..group.len()]).for_each(|(index, own)| *own = axis(index));
            let mut along = Phasor::splat(simd, 0.0, 0.0);
            for (field, axis) in sums[0].iter().zip(&in_lanes(&axes)) {
                along = field.scaled_add(Doubles::from_slice(simd, axis), along);
            }
            let (re, im) = (along.0.as_slice(), along.1.as_slice());
            fields.extend_from_slice(&from_fn::<_, LANES, _>(|lane| Complex64::new(re[lane], im[lane])));
        }
        fields.truncate(points.len());
        Ok(fields)
    }

    #[inline(always)]
    fn sum_with<S: Simd>(
        &self,
        simd: S,
        sources: &mut dyn Iterator<Item = PointSource>,
        points: &[Real3],
        wanted: [bool; 2],
        watch: Watch<'_>,
    ) -> Result<Vec<[Complex3; 2]>> {
        let Some(&[_, _, first]) = points.first() else { return Ok(Vec::new()) };
        let fixed = match points.iter().all(|point| point[2] == first) {
            true => Some(1),
            false => {
                (FEWEST_ON_VERTICAL * points.chunk_by(|a, b| a[..2] == b[..2]).count() <= points.len()).then_some(0)
            }
        };
        let (groups, none) = (Vec::from_iter(points.chunks(LANES).map(in_lanes)), Phasor::splat(simd, 0.0, 0.0));
        let (mut sums, mut cache) = (vec![[[none; 3]; 2]; groups.len()], Vec::new());
        for source in sources {
            watch.step(0)?;
            let lookup = self.lookup(&source, first < 0.0, fixed, wanted, watch);
            for (group, sums) in groups.iter().zip(&mut sums) {
                lookup.add(simd, group, &mut cache, sums)?;
            }
        }
        let at = |point: usize| {
            sums[point / LANES].each_ref().map(|field| field.each_ref().map(|part| part.lane(point % LANES)))
        };
        Ok((0..points.len()).map(at).collect())
    }

    #[inline(always)]
    fn lookup<'a>(
        &'a self,
        source: &PointSource,
        is_below: bool,
        fixed: Option<usize>,
        wanted: [bool; 2],
        watch: Watch<'a>,
    ) -> Lookup<'a> {
        let (table, [x, y, z], wavenumber) =
            (self.table(self.green(source, is_below)), source.position, self.wavenumber);
        let (own, [lift, height]) =
            (usize::from(source.origin == SourceKind::Loop), table.coordinates(0.0, wavenumber * z.abs()));
        let [along_x, along_y, is_upright] = source.moment.map(|part| part != Complex64::ZERO);
        let charge =
            || (Complex64::I * self.ground.entering_share() * source.step * self.unit(), self.ground.screening());
        Lookup {
            table,
            wavenumber,
            position: [x, y, z.abs()],
            moment: source.moment.map(|part| part * self.unit()),
            charge: (table.green.has_charges() && source.step != Complex64::ZERO).then(charge),
            lift,
            height,
            fixed,
            wanted,
            thirds: [(along_x || along_y) && wanted[own], is_upright, (along_x || along_y) && wanted[1 - own]],
            watch,
        }
    }
}

/// The x, y and z of up to eight points. The last point fills any lanes that are left.
#[inline(always)]
fn in_lanes(group: &[Real3]) -> [[f64; LANES]; 3] {
    let mut lanes = [[0.0; LANES]; 3];
    for lane in 0..LANES {
        let [x, y, z] = group[lane.min(group.len() - 1)];
        (lanes[0][lane], lanes[1][lane], lanes[2][lane]) = (x, y, z);
    }
    lanes
}

/// Adds `size` times a field in cylindrical components.
#[inline(always)]
fn add_cylindrical<S: Simd>(
    [outward, around, up]: VectorLanes<S>,
    [cos, sin]: [Doubles<S>; 2],
    size: Doubles<S>,
    sum: &mut VectorLanes<S>,
) {
    let (cos, sin) = (cos * size, sin * size);
    sum[0] = outward.scaled_add(cos, around.scaled_add(-sin, sum[0]));
    sum[1] = outward.scaled_add(sin, around.scaled_add(cos, sum[1]));
    sum[2] = up.scaled_add(size, sum[2]);
}

impl<'a> Lookup<'a> {
    /// Adds the source's E and ηH at eight points to `sums`.
    #[inline(always)]
    fn add<S: Simd>(
        &self,
        simd: S,
        points: &[[f64; LANES]; 3],
        cache: &mut Vec<CachedCell<'a>>,
        sums: &mut [VectorLanes<S>; 2],
    ) -> Result<()> {
        let Self { wavenumber: k, position: [x, y, z], moment: [mx, my, mz], wanted, .. } = *self;
        let own = usize::from(self.table.green.source_kind == SourceKind::Loop);
        let (dx, dy) = (Doubles::from_slice(simd, &points[0]) - x, Doubles::from_slice(simd, &points[1]) - y);
        let (level, one) = (Doubles::from_slice(simd, &points[2]).abs(), Doubles::splat(simd, 1.0));
        let (square, dz) = (dx.mul_add(dx, dy * dy), level + z);
        let (across, distance) = (square.sqrt(), dz.mul_add(dz, square).sqrt() * k);
        let g = self.values(simd, across * k, level * k + self.lift, cache)?;

        let (w, inverse) = (one / distance, one / across.max(1e-150));
        let (cos, sin) = (across.simd_eq(0.0).select(one, dx * inverse), dy * inverse);
        let wave = lagging::<S, _, 6>(distance * TAU.recip());
        let (mx, my) = (wave.times(Phasor::of(simd, mx)), wave.times(Phasor::of(simd, my)));
        let (outward, around) = (my.scaled_add(sin, mx.scaled(cos)), mx.scaled_add(-sin, my.scaled(cos)));
        let (upward, two_terms) = (wave.times(Phasor::of(simd, mz)), w.mul_add(w, w));
        if wanted[own] {
            let field = [
                g[3].times_add(upward, g[0].times(outward)),
                g[1].times(around),
                g[4].times_add(upward, g[2].times(outward)),
            ];
            add_cylindrical::<S>(field, [cos, sin], w.mul_add(two_terms, w), &mut sums[own]);
        }
        if wanted[1 - own] {
            let field = [g[6].times(around), g[OWN_ENTRIES].times_add(upward, g[7].times(outward)), g[8].times(around)];
            add_cylindrical::<S>(field, [cos, sin], if own == 0 { two_terms } else { -two_terms }, &mut sums[1 - own]);
        }
        if let Some((charge, screening)) = self.charge {
            let screened = distance * screening;
            let size = exp2::<S, _, 10>((screened * -LOG2_E).max(-900.0)) * (screened + 1.0) * w * w * w;
            for (sum, way) in sums[0].iter_mut().zip([dx, dy, if self.table.green.is_below { -dz } else { dz }]) {
                *sum = Phasor::of(simd, charge).scaled_add(size * way, *sum);
            }
        }
        Ok(())
    }

    /// The tensor divided by its carriers, at eight points.
    #[inline(always)]
    fn values<S: Simd>(
        &self,
        simd: S,
        across: Doubles<S>,
        vertical: Doubles<S>,
        cache: &mut Vec<CachedCell<'a>>,
    ) -> Result<[Phasor<Doubles<S>>; 9]> {
        let zero = f32x8::splat(simd, 0.0);
        let (mut values, mut left) = ([[zero; 6]; 3], u8::MAX);
        while left != 0 {
            let lane = left.trailing_zeros() as usize;
            let (places, place) = ([across, vertical], [across[lane], vertical[lane], self.height]);
            let CachedCell { cell, series: (_, series), line: (_, line), .. } = self.cached_cell(simd, place, cache)?;
            let (mut local, mut is_within) = ([zero; 2], across.simd_ge(0.0));
            for (axis, places) in places.into_iter().enumerate() {
                let [low, high] = cell.0[axis];
                if self.fixed == Some(axis) {
                    is_within &= places.simd_eq(place[axis]);
                } else {
                    is_within &= places.simd_ge(low) & places.simd_lt(high);
                    local[axis] = narrowed(simd, (places - cell.middle(axis)) * (2.0 / (high - low)));
                }
            }
            let is_inside =
                narrowed(simd, is_within.select(Doubles::splat(simd, 1.0), Doubles::splat(simd, 0.0))).simd_gt(0.0);
            let (series, [x, y]) = self.fixed.map_or((&**series, local), |axis| (line, [local[1 - axis], zero]));
            let local = [is_inside.select(x, zero), is_inside.select(y, zero)];
            for (third, values) in values.iter_mut().enumerate() {
                if self.thirds[third] {
                    *values = add_series(series, third, local, is_inside.select(zero + 1.0, zero), *values);
                }
            }
            left &= !(is_inside.to_bitmask() as u8 | 1 << lane);
        }
        let mut tensor = [Phasor::splat(simd, 0.0, 0.0); 9];
        for (entry, [re, im]) in tensor.iter_mut().zip(values.as_flattened().as_chunks().0) {
            *entry = Phasor(widened(simd, *re), widened(simd, *im));
        }
        Ok(tensor)
    }

    /// The cached cell that holds `place`, with the series that this source needs.
    #[inline(always)]
    fn cached_cell<'b, S: Simd>(
        &self,
        simd: S,
        place: [f64; 3],
        cache: &'b mut Vec<CachedCell<'a>>,
    ) -> Result<&'b CachedCell<'a>> {
        let (green, top) = (&self.table.green, self.table.root.cell.0[2][1]);
        let holds = |cached: &CachedCell<'_>| {
            let is_within = |axis: usize| (cached.cell.0[axis][0]..cached.cell.0[axis][1]).contains(&place[axis]);
            std::ptr::eq(cached.green, green)
                && is_within(0)
                && is_within(1)
                && (is_within(2) || [place[2], cached.cell.0[2][1]] == [top; 2])
        };
        match cache.iter().position(holds) {
            Some(0) => {}
            Some(index) => cache.swap(0, index),
            None => {
                let (cell, interpolant) = self.table.find(place, self.watch)?;
                let mut line =
                    if cache.len() == CACHED_CELLS { cache.remove(CACHED_CELLS - 1).line } else { Default::default() };
                line.0 = f64::NAN;
                cache.insert(0, CachedCell { green, cell, interpolant, series: (f64::NAN, Cow::default()), line });
            }
        }
        let cached = &mut cache[0];
        if cached.series.0 != self.height {
            (cached.series, cached.line.0) =
                ((self.height, cached.interpolant.for_height(cached.cell.local(2, self.height))), f64::NAN);
        }
        if let Some(axis) = self.fixed.filter(|&axis| cached.line.0 != place[axis]) {
            match (axis, cached.cell.local(axis, place[axis])) {
                (0, x) => cached.series.1.on_vertical_line(simd, x, &mut cached.line.1),
                (_, y) => cached.series.1.level(y, &mut cached.line.1),
            }
            cached.line.0 = place[axis];
        }
        Ok(cached)
    }
}

/// Adds one `third` of the tensor, which is three entries, to `sums`. The Chebyshev recurrence runs on each term's
/// whole weight, starting from `mask`: 1 for the points in the cell, and 0 for the others.
#[inline(always)]
fn add_series<S: Simd>(
    series: &ChebyshevSeries,
    third: usize,
    [x, y]: [f32x8<S>; 2],
    mask: f32x8<S>,
    mut sums: [f32x8<S>; 6],
) -> [f32x8<S>; 6] {
    let (twice, mut row_before, mut row_weight, mut left) = (x + x, y, mask, series.terms.len());
    for row in series.rows() {
        let (mut before, mut weight) = (row_weight * x, row_weight);
        for term in row {
            for (sum, &part) in sums.iter_mut().zip(&term.as_chunks::<6>().0[third]) {
                *sum = weight.mul_add(part, *sum);
            }
            (before, weight) = (weight, twice.mul_sub(weight, before));
        }
        left -= row.len();
        if left == 0 {
            break;
        }
        (row_before, row_weight) = (row_weight, (y + y).mul_sub(row_weight, row_before));
    }
    sums
}

#[inline(always)]
fn narrowed<S: Simd>(simd: S, wide: Doubles<S>) -> f32x8<S> {
    let mut floats = [0.0; LANES];
    for (float, &double) in floats.iter_mut().zip(wide.as_slice()) {
        *float = double as f32;
    }
    f32x8::from_slice(simd, &floats)
}

#[inline(always)]
fn widened<S: Simd>(simd: S, narrow: f32x8<S>) -> Doubles<S> {
    let mut doubles = [0.0; LANES];
    for (double, &float) in doubles.iter_mut().zip(narrow.as_slice()) {
        *double = float.into();
    }
    Doubles::from_slice(simd, &doubles)
}
