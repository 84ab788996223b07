//! A fast path for components of E and H of a single dipole, where storing a point costs as much as computing it.
//!
//! With nothing to sum, the ray and the moment are rotated into the basis that was asked for, and each component goes
//! from registers to memory as it is computed. The axes are permuted cyclically so that the row's axis comes last.

use super::dipoles::{add_crossed, add_three_term_field, terms};
use super::lanes::{Field, Lanes, MOST_LANES, Phasor, stage};
use super::quantities::{in_form, polar};
use super::store::{ChannelRow, RowWriter};
use super::strip::{CoordinateForm, CoordinateTables, Plane, Strip, set_phasor};
use crate::fields::amplitudes::{Anchored, E, H};
use crate::fields::geometry::Block;
use crate::fields::plan::BlockSources;
use crate::fields::results::Distinct;
use crate::fields::targets::Evaluation;

use crate::physics::{Form, Kind, Measure, Vector};
use fearless_simd::Simd;
use std::array::from_fn;

/// Nearer to the z axis than this, in m, squares of coordinates may not fit f32.
const NEAR_AXIS: f32 = 1e-15;

pub struct SingleDipole<'a> {
    evaluation: &'a Evaluation<'a>,
    block: &'a Block,
    tables: &'a CoordinateTables,
    source: Anchored,
    /// The block's axes in their rotated order.
    axes: [usize; 3],
    /// The channel and form of each component of the field that has three terms, and then of the other.
    channels: Distinct<6>,
    forms: [Form; 6],
    /// The factor that converts the first field to SI units, and the further factor that converts the second.
    units: [[f32; 2]; 2],
}

/// What the points of a row share. For spherical components, vectors are along ρ and φ.
#[derive(Clone, Copy)]
struct RowConstants {
    /// The two components across the row of the ray from the source, and of the moment.
    ray: [f32; 2],
    moment: [[f32; 2]; 2],
    /// What those components of the ray contribute to r², and to the numerator of the path difference.
    square: f32,
    numerator: f32,
    /// The distance from the z axis, in m.
    rho: f32,
}

impl<'a> SingleDipole<'a> {
    /// None if this fast path does not apply to the block or the channels.
    pub fn new(
        evaluation: &'a Evaluation<'a>,
        block: &'a Block,
        sources: &BlockSources<'_>,
        tables: &'a CoordinateTables,
    ) -> Option<Self> {
        if sources.dipoles.len() != 1
            || !evaluation.wires.is_empty()
            || evaluation.model.ground.is_real()
            || sources.expansions.len() + sources.interpolants.len() > 0
            || block.listed.is_some()
            || block.wide.is_some()
            || block.counts()[evaluation.row_axis] < MOST_LANES
        {
            return None;
        }
        let dipole = &evaluation.clusters.dipoles[sources.dipoles.numbers().next()?];
        let (primary, crossed, sign) = if dipole.kind == Kind::Electric { (E, H, 1.0) } else { (H, E, -1.0) };
        let (mut channels, mut forms) = ([None; 6], [Form::Whole; 6]);
        for (number, channel) in evaluation.channels.iter().enumerate() {
            let Measure::Component(vector @ (Vector::E | Vector::H), component) = channel.quantity.0 else {
                return None;
            };
            let place = match component as usize {
                axis @ 0..3 if !evaluation.spherical => (axis + 2 - evaluation.row_axis) % 3,
                spherical @ 3.. if evaluation.row_axis == 2 => spherical - 3,
                _ => return None,
            };
            let slot = place + if (vector == Vector::E) == (primary == E) { 0 } else { 3 };
            if channels[slot].replace(number).is_some() {
                return None;
            }
            forms[slot] = channel.form;
        }
        let units = evaluation.wave.units;
        Some(Self {
            evaluation,
            block,
            tables,
            source: evaluation.wave.anchor(dipole, block),
            axes: from_fn(|a| (evaluation.row_axis + 1 + a) % 3),
            channels: Distinct::new(channels),
            forms,
            units: [units[primary], sign * units[crossed] / units[primary]]
                .map(|unit| [unit.re as f32, unit.im as f32]),
        })
    }

    pub fn run<S: Simd>(&self, simd: S, strip: &mut Strip, writer: &mut RowWriter<'_, S>) {
        let (evaluation, rows) = (self.evaluation, self.rows());
        let [rays, numerators] = &mut strip.values;
        for (column, [ray, numerator]) in self.samples(self.axes[2]).enumerate() {
            (rays.0[column], numerators.0[column]) = (ray, numerator);
        }
        let simple = evaluation.wave.plain && self.source.moment_im == [0.0; 3];
        match (simple, self.forms == [Form::Whole; 6], evaluation.spherical) {
            (true, true, true) => self.store::<S, true, true, true>(simd, &rows, strip, writer),
            (true, true, false) => self.store::<S, true, true, false>(simd, &rows, strip, writer),
            (true, false, true) => self.store::<S, true, false, true>(simd, &rows, strip, writer),
            (true, false, false) => self.store::<S, true, false, false>(simd, &rows, strip, writer),
            (false, _, true) => self.store::<S, false, false, true>(simd, &rows, strip, writer),
            (false, _, false) => self.store::<S, false, false, false>(simd, &rows, strip, writer),
        }
    }

    /// For each sample along `axis`: that component of the ray from the source, and its contribution to the numerator
    /// of the path difference.
    fn samples(&self, axis: usize) -> impl Iterator<Item = [f32; 2]> {
        let Anchored { cells, scale, rest, .. } = self.source;
        let [whole, fractions, offsets] = [CoordinateForm::Cells, CoordinateForm::Fraction, CoordinateForm::Offset]
            .map(|form| self.tables.table(axis, form));
        let parts = whole[..self.block.counts()[axis]].iter().zip(fractions).zip(offsets);
        parts.map(move |((whole, fraction), offset)| {
            let ray = ((whole.to_bits() as i32 - cells[axis]) as f32 + fraction) * scale + rest[axis];
            [ray, offset * (ray - 0.5 * scale * offset)]
        })
    }

    /// The constants of each row, in C order. That holds even if the permutation has swapped the first two axes, since
    /// one of them then has only one point.
    fn rows(&self) -> Vec<RowConstants> {
        let [first, second, _] = self.axes;
        let (re, im) = (self.source.moment_re, self.source.moment_im);
        let inner: Vec<_> = self.samples(second).zip(self.tables.table(second, CoordinateForm::Position)).collect();
        let mut rows = Vec::with_capacity(self.block.counts()[first] * inner.len());
        for ([a, a_numerator], &x) in self.samples(first).zip(self.tables.table(first, CoordinateForm::Position)) {
            rows.extend(inner.iter().map(|&([b, b_numerator], &y)| {
                let (x, y) = if self.evaluation.spherical { (f64::from(x), f64::from(y)) } else { (0.0, 0.0) };
                let rho = (x * x + y * y).sqrt();
                let (cos, sin) =
                    if rho > 0.0 { ((x * rho.recip()) as f32, (y * rho.recip()) as f32) } else { (1.0, 0.0) };
                let turn = |a: f32, b: f32| [a * cos + b * sin, b * cos - a * sin];
                let (re, im) = (turn(re[first], re[second]), turn(im[first], im[second]));
                let (square, numerator) = (a * a + b * b, a_numerator + b_numerator);
                RowConstants {
                    ray: turn(a, b),
                    moment: [[re[0], im[0]], [re[1], im[1]]],
                    square,
                    numerator,
                    rho: rho as f32,
                }
            }));
        }
        rows
    }

    /// Computes and stores all rows. A `SIMPLE` source is linearly polarised, in a plain wave. If `WHOLE`, every
    /// channel is complex.
    fn store<S: Simd, const SIMPLE: bool, const WHOLE: bool, const SPHERICAL: bool>(
        &self,
        simd: S,
        rows: &[RowConstants],
        strip: &mut Strip,
        writer: &mut RowWriter<'_, S>,
    ) {
        stage!(simd, {
            let Self { source, forms, units, .. } = *self;
            let (wave, length, mut check) = (&self.evaluation.wave, writer.rows.length(), writer.check);
            let (factors, steps) = (wave.factors_f32(), wave.over_two_cells(self.block.cell));
            let heights = &mut strip.points.position[2];
            heights.0[..length].copy_from_slice(&self.tables.table(self.axes[2], CoordinateForm::Position)[..length]);
            let moment_along = [source.moment_re[self.axes[2]], source.moment_im[self.axes[2]]];

            for (number, &row) in rows.iter().enumerate() {
                trace::<S, SIMPLE, SPHERICAL>(simd, &source, row, steps, length, strip);
                writer.rows.select(number);
                let [a, b, c, d, e, f] = writer.rows.several(&self.channels);
                let mut outputs = [
                    ChannelRow::new(a),
                    ChannelRow::new(b),
                    ChannelRow::new(c),
                    ChannelRow::new(d),
                    ChannelRow::new(e),
                    ChannelRow::new(f),
                ];
                for at in ChannelRow::starts::<S>(length) {
                    let w = strip.rays.inverse_distance.get(simd, at);
                    let wave = Phasor { re: strip.rays.wave[0].get(simd, at), im: strip.rays.wave[1].get(simd, at) };
                    let terms = terms::<S, SIMPLE>(in_unit::<S, SIMPLE>(wave, units[0]), w, source.kappa, &factors);
                    let mut n = [w * w.of(row.ray[0]), w * w.of(row.ray[1]), w * strip.values[0].get(simd, at)];
                    let mut m = [w.phasor(row.moment[0]), w.phasor(row.moment[1]), w.phasor(moment_along)];
                    if SPHERICAL {
                        let (sin, cos) = (strip.angles[0].get(simd, at), strip.angles[1].get(simd, at));
                        n = [n[2].mul_add(cos, n[0] * sin), n[2].mul_add(-sin, n[0] * cos), n[1]];
                        m = [m[2].scaled_add(cos, m[0].scaled(sin)), m[2].scaled_add(-sin, m[0].scaled(cos)), m[1]];
                    }
                    // Only the components that are stored are worked out.
                    let zero: Field<S> = [w.phasor([0.0; 2]); 3];
                    let primary = add_three_term_field::<S, SIMPLE>(terms, m, n, zero);
                    let crossed = add_crossed::<S, SIMPLE>(in_unit::<S, SIMPLE>(terms.two, units[1]), m, n, zero);
                    macro_rules! store {
                        ($($slot:literal: $value:expr),+) => {$(
                            if outputs[$slot].is_wanted() {
                                match WHOLE || forms[$slot] == Form::Whole {
                                    true => outputs[$slot].complex(at, $value, &mut check),
                                    false => outputs[$slot].real(at, in_form($value, forms[$slot]).re, &mut check),
                                }
                            }
                        )+};
                    }
                    store!(0: primary[0], 1: primary[1], 2: primary[2], 3: crossed[0], 4: crossed[1], 5: crossed[2]);
                }
            }
            writer.check = check;
        })
    }
}

/// Fills the strip's `inverse_distance` and `wave` along a row, and if `SPHERICAL` its sine and cosine of θ. The
/// strip's `values` must hold each column's component of the ray and its contribution to the numerator.
#[inline(always)]
fn trace<S: Simd, const LOSSLESS: bool, const SPHERICAL: bool>(
    simd: S,
    source: &Anchored,
    row: RowConstants,
    (turns, doublings): (f32, f32),
    length: usize,
    strip: &mut Strip,
) {
    let Strip { points, rays, angles, values, .. } = strip;
    let heights: &Plane = &points.position[2];
    for at in (0..length).step_by(Lanes::<S>::LEN) {
        let ray = values[0].get(simd, at);
        let square = ray.mul_add(ray, ray.of(row.square));
        let inverse_distance = square.inverse_sqrt();
        rays.half_excess.set(at, square.mul_add(inverse_distance, ray.of(source.reach)));
        rays.inverse_distance.set(at, inverse_distance);
    }
    for at in (0..length).step_by(Lanes::<S>::LEN) {
        let denominator = rays.half_excess.get(simd, at);
        rays.half_excess.set(at, (values[1].get(simd, at) + denominator.of(row.numerator)) / denominator);
        if SPHERICAL {
            let z = heights.get(simd, at);
            let inverse = z.mul_add(z, z.of(row.rho * row.rho)).inverse_sqrt();
            set_phasor(angles, 0, at, Phasor { re: z.of(row.rho), im: z }.scaled(inverse));
        }
    }
    for at in (0..length).step_by(Lanes::<S>::LEN) {
        let half_excess = rays.half_excess.get(simd, at);
        let wave = half_excess.mul_add(half_excess.of(turns), half_excess.of(source.lag)).lagging();
        set_phasor(
            &mut rays.wave,
            0,
            at,
            if LOSSLESS { wave } else { wave.scaled((half_excess * wave.re.of(doublings)).exp2()) },
        );
    }
    for at in (0..if SPHERICAL && row.rho < NEAR_AXIS { length } else { 0 }).step_by(Lanes::<S>::LEN) {
        let (cos, sin, _) = polar(heights.get(simd, at), Lanes::splat(simd, row.rho));
        set_phasor(angles, 0, at, Phasor { re: sin, im: cos });
    }
}

#[inline(always)]
fn in_unit<S: Simd, const REAL: bool>(value: Phasor<S>, unit: [f32; 2]) -> Phasor<S> {
    if REAL { value.scaled(value.re.of(unit[0])) } else { value.times(value.re.phasor(unit)) }
}
