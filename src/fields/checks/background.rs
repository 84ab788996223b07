//! The total field under plane waves. A backend sums the sources' phasors, and the host adds the waves to them in f64
//! and then forms the quantities. A wave costs one exponential a point, which is little beside any antenna.

use crate::fields::amplitudes::{A, E, H};
use crate::fields::results::TileView;
use crate::fields::targets::Evaluation;
use crate::message::{Error, Result};
use crate::physics::vector::Real3;
use crate::physics::{Fields, Measure, Vector};
use num_complex::Complex64;
use rayon::prelude::*;

/// The points that one thread takes at a time.
const PIECE_POINTS: usize = 4096;

/// Adds the waves to `phasors`, whose channels are the evaluation's.
pub fn add(evaluation: &Evaluation<'_>, phasors: &mut TileView<'_>) -> Result<()> {
    let omega = evaluation.model.medium().angular_frequency();
    pieces(phasors.reborrow()).into_par_iter().try_for_each(|mut piece| {
        for (offset, point) in points(evaluation, &piece) {
            let waves = evaluation.model.background.at(point);
            if waves.e_scale > 1e30 {
                return Err(Error::input(format!("at {point:?} m the plane wave is too large for 32-bit floats"))
                    .help("a wave grows towards where it comes from in a lossy medium, so keep the points nearer"));
            }
            for (number, (vector, axis)) in components(evaluation).enumerate() {
                let wave = [waves.e[axis], waves.h[axis], waves.omega_a[axis] / omega][vector];
                let sum = widened(&mut piece, number, offset) + wave;
                piece.put(number, offset, sum);
            }
        }
        evaluation.check_cancelled()
    })
}

/// Fills `view` with the channels that were asked for, from the total field's `phasors` on the same region.
pub fn form_quantities(evaluation: &Evaluation<'_>, phasors: TileView<'_>, view: TileView<'_>) -> Result<()> {
    let (model, omega) = (evaluation.model, evaluation.model.medium().angular_frequency());
    pieces(phasors).into_par_iter().zip(pieces(view)).try_for_each(|(mut phasors, mut view)| {
        for (offset, point) in points(evaluation, &view) {
            let mut vectors = [[Complex64::ZERO; 3]; 3];
            for (number, (vector, axis)) in components(evaluation).enumerate() {
                vectors[vector][axis] = widened(&mut phasors, number, offset);
            }
            let omega_a = vectors[A].map(|part| part * omega);
            let fields = Fields { e: vectors[E], h: vectors[H], omega_a, ..Fields::default() };
            let exact = model.located(fields, Fields::default(), point);
            for (number, &channel) in evaluation.requested.iter().enumerate() {
                if channel.quantity.0 == Measure::Energy(Vector::E) {
                    model.check_quantity(channel.quantity, point[2])?;
                }
                view.put(number, offset, exact.channel(channel));
            }
        }
        evaluation.check_cancelled()
    })
}

/// The vector and the axis of each of the evaluation's channels.
fn components(evaluation: &Evaluation<'_>) -> impl Iterator<Item = (usize, usize)> + use<> {
    evaluation.vectors().flat_map(|vector| (0..3).map(move |axis| (vector, axis)))
}

fn widened(view: &mut TileView<'_>, channel: usize, offset: usize) -> Complex64 {
    let value = view.get(channel, offset);
    Complex64::new(value.re.into(), value.im.into())
}

fn points<'a>(evaluation: &'a Evaluation<'_>, view: &TileView<'_>) -> impl Iterator<Item = (usize, Real3)> + use<'a> {
    let (grid, region) = (evaluation.grid, view.region());
    (0..region.points()).map(move |offset| (offset, grid.position(region.index(offset))))
}

/// Cuts `view` along its first axis that has several points.
fn pieces(view: TileView<'_>) -> Vec<TileView<'_>> {
    let region = view.region();
    let axis = region.shape.iter().position(|&points| points > 1).unwrap_or(0);
    view.pieces(axis, (PIECE_POINTS * region.shape[axis]).div_ceil(region.points())).collect()
}
