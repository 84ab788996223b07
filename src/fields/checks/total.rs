//! A total field of which a backend sums only a part, as phasors. The host adds plane waves and the buried sources' own
//! field to that part, and then forms the quantities.

use crate::fields::amplitudes::{A, E, H};
use crate::fields::results::{TileView, store};
use crate::fields::targets::Evaluation;
use crate::grid::Region;
use crate::message::{Error, Result};
use crate::physics::vector::Real3;
use crate::physics::{Fields, Measure, Vector};
use num_complex::Complex64;
use rayon::prelude::*;
use std::array::from_fn;

/// The points that one thread takes at a time.
const PIECE_POINTS: usize = 4096;

/// Adds the waves to `phasors`, whose channels are the evaluation's.
pub fn add_waves(evaluation: &Evaluation<'_>, phasors: &mut TileView<'_>) -> Result<()> {
    let omega = evaluation.model.medium().angular_frequency();
    pieces(phasors.reborrow()).into_par_iter().try_for_each(|mut piece| {
        let (region, mut rows) = (piece.region(), piece.rows(evaluation.row_axis));
        let mut waves = Vec::new();
        for row in 0..rows.count() {
            waves.clear();
            for point in points_of_row(evaluation, region, row) {
                let fields = evaluation.model.background.at(point);
                if fields.e_scale > 1e30 {
                    return Err(Error::input(format!("at {point:?} m the plane wave is too large for 32-bit floats"))
                        .help(
                            "a wave grows towards where it comes from in a lossy medium, so keep the points nearer",
                        ));
                }
                waves.push([fields.e, fields.h, fields.omega_a]);
            }
            rows.select(row);
            for (number, (vector, axis)) in components(evaluation).enumerate() {
                let factor = if vector == A { omega.recip() } else { 1.0 };
                for (floats, wave) in rows.floats(number, 0..waves.len()).chunks_exact_mut(2).zip(&waves) {
                    store(floats, widened(floats) + wave[vector][axis] * factor);
                }
            }
        }
        evaluation.check_cancelled()
    })
}

/// Adds to `phasors` the buried sources' `own` field, at the points in the ground. Both have the evaluation's channels.
pub fn add_underground(evaluation: &Evaluation<'_>, own: TileView<'_>, phasors: &mut TileView<'_>) {
    pieces(own).into_par_iter().zip(pieces(phasors.reborrow())).for_each(|(mut own, mut phasors)| {
        let (region, row_axis) = (own.region(), evaluation.row_axis);
        let (mut own, mut rows) = (own.rows(row_axis), phasors.rows(row_axis));
        for row in 0..rows.count() {
            own.select(row);
            rows.select(row);
            let below = points_of_row(evaluation, region, row).enumerate().filter(|(_, point)| point[2] < 0.0);
            for (column, channel) in
                below.flat_map(|(column, _)| (0..evaluation.channels.len()).map(move |n| (column, n)))
            {
                let (sum, part) = (rows.floats(channel, column..column + 1), own.floats(channel, column..column + 1));
                sum.iter_mut().zip(part).for_each(|(sum, part)| *sum += *part);
            }
        }
    });
}

/// Fills `view` with the channels that were asked for, from the total field's `phasors` on the same region.
pub fn form_quantities(evaluation: &Evaluation<'_>, phasors: TileView<'_>, view: TileView<'_>) -> Result<()> {
    let (model, omega) = (evaluation.model, evaluation.model.medium().angular_frequency());
    let energy = evaluation.requested.iter().find(|channel| channel.quantity.0 == Measure::Energy(Vector::E));
    pieces(phasors).into_par_iter().zip(pieces(view)).try_for_each(|(mut phasors, mut view)| {
        let (region, row_axis) = (view.region(), evaluation.row_axis);
        let (mut phasors, mut rows) = (phasors.rows(row_axis), view.rows(row_axis));
        let mut vectors = vec![[[Complex64::ZERO; 3]; 3]; rows.length()];
        for row in 0..rows.count() {
            phasors.select(row);
            rows.select(row);
            for (number, (vector, axis)) in components(evaluation).enumerate() {
                for (floats, vectors) in phasors.floats(number, 0..vectors.len()).chunks_exact(2).zip(&mut vectors) {
                    vectors[vector][axis] = widened(floats);
                }
            }
            for (column, (point, vectors)) in points_of_row(evaluation, region, row).zip(&vectors).enumerate() {
                energy.map(|channel| model.check_quantity(channel.quantity, point[2])).transpose()?;
                let omega_a = vectors[A].map(|part| part * omega);
                let fields = Fields { e: vectors[E], h: vectors[H], omega_a, ..Fields::default() };
                let exact = model.located(fields, Fields::default(), point);
                for (number, &channel) in evaluation.requested.iter().enumerate() {
                    store(rows.floats(number, column..column + 1), exact.channel(channel));
                }
            }
        }
        evaluation.check_cancelled()
    })
}

/// The vector and the axis of each of the evaluation's channels.
fn components(evaluation: &Evaluation<'_>) -> impl Iterator<Item = (usize, usize)> + use<> {
    evaluation.vectors().flat_map(|vector| (0..3).map(move |axis| (vector, axis)))
}

fn widened(floats: &[f32]) -> Complex64 {
    Complex64::new(floats[0].into(), floats[1].into())
}

fn points_of_row<'a>(
    evaluation: &'a Evaluation<'_>,
    region: Region,
    row: usize,
) -> impl Iterator<Item = Real3> + use<'a> {
    let (grid, axis) = (evaluation.grid, evaluation.row_axis);
    let first = region.index(row * region.shape[axis]);
    (0..region.shape[axis]).map(move |column| grid.position(from_fn(|a| first[a] + usize::from(a == axis) * column)))
}

/// Cuts `view` along its first axis that has several points.
fn pieces(view: TileView<'_>) -> Vec<TileView<'_>> {
    let region = view.region();
    let axis = region.shape.iter().position(|&points| points > 1).unwrap_or(0);
    view.pieces(axis, (PIECE_POINTS * region.shape[axis]).div_ceil(region.points())).collect()
}
