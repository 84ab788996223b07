//! Completes a computed tile: corrects the points in the ground, sums in f64 those that f32 cannot serve, marks those
//! on a source, and checks for overflow.

use super::singular::Singular;
use crate::fields::cpu::Cpu;
use crate::fields::results::TileView;
use crate::fields::targets::Evaluation;
use crate::grid::Layout;
use crate::message::{Error, Result};
use crate::physics::{Ground, Measure, Quantity, Vector};

/// Sets the field to 0 below a perfect ground on a spherical grid, whose boxes do not end at the surface.
pub fn zero_underground(evaluation: &Evaluation<'_>, view: &mut TileView<'_>) {
    let region = view.region();
    let applies =
        evaluation.model.ground == Ground::Perfect && matches!(evaluation.grid.layout(), Layout::Spherical(_));
    for offset in 0..if applies { region.points() } else { 0 } {
        if evaluation.model.ground.contains(evaluation.grid.position(region.index(offset))[2]) {
            view.set(offset, 0.0);
        }
    }
}

/// Corrects the electric energy density inside a real ground. The kernels know only one medium, so they use the wrong
/// permittivity there.
pub fn scale_energy_underground(evaluation: &Evaluation<'_>, view: &mut TileView<'_>) -> Result<()> {
    let (Some(sommerfeld), region) = (&evaluation.sommerfeld, view.region()) else { return Ok(()) };
    let energy = Quantity(Measure::Energy(Vector::E));
    for (number, _) in evaluation.channels.iter().enumerate().filter(|(_, channel)| channel.quantity == energy) {
        for offset in 0..region.points() {
            let z = evaluation.grid.position(region.index(offset))[2];
            if z < 0.0 {
                evaluation.model.check_quantity(energy, z)?;
                view.at(number, offset)[0] *= sommerfeld.ground.permittivity.re as f32;
            }
        }
    }
    Ok(())
}

/// Recomputes in f64 the points that f32 cannot serve. Returns whether all their values are finite.
pub fn recompute(evaluation: &Evaluation<'_>, cpu: Cpu, singular: &Singular, view: &mut TileView<'_>) -> Result<bool> {
    let region = view.region();
    let located = |&offset: &usize| (offset as u32, evaluation.grid.position(region.index(offset)));
    cpu.sum_in_f64(evaluation, &singular.beyond_f32.iter().map(located).collect::<Vec<_>>(), view)
}

/// Sets the points on a source to NaN, and fails if any other is not finite. That search is skipped if the backend
/// `saw_only_finite` values.
pub fn mark(
    evaluation: &Evaluation<'_>,
    singular: &Singular,
    saw_only_finite: bool,
    view: &mut TileView<'_>,
) -> Result<()> {
    if !saw_only_finite {
        singular.on_source.iter().for_each(|&offset| view.set(offset, 0.0));
        for channel in 0..evaluation.channels.len() {
            if let Some(offset) = first_overflow(evaluation, view, channel) {
                return Err(overflow(evaluation, view, channel, offset));
            }
        }
    }
    singular.on_source.iter().for_each(|&offset| view.set(offset, f32::NAN));
    Ok(())
}

fn first_overflow(evaluation: &Evaluation<'_>, view: &mut TileView<'_>, channel: usize) -> Option<usize> {
    let width = evaluation.channels[channel].width();
    let mut rows = view.rows(evaluation.row_axis);
    (0..rows.count()).find_map(|number| {
        rows.select(number);
        let row = rows.floats(channel, 0..rows.length());
        // A search that can stop early is not vectorised, so it runs only where it will find something.
        let finite = row.iter().fold(true, |finite, value| finite & value.is_finite());
        let column = if finite { None } else { row.iter().position(|value| !value.is_finite()) };
        Some((number * row.len() + column?) / width)
    })
}

/// The error for a value that is not finite: an input error if the field there really is huge, and otherwise a failed
/// verification.
fn overflow(evaluation: &Evaluation<'_>, view: &TileView<'_>, channel: usize, offset: usize) -> Error {
    /// The field from which f32 may overflow. It is far below `f32::MAX`, because sums are scaled up from SI units and
    /// their terms can be larger than the sums.
    const HUGE: f64 = 1e24;
    let point @ [x, y, z] = evaluation.grid.position(view.region().index(offset));
    let (channel, exact) = (evaluation.channels[channel], evaluation.model.exact(point));
    let value = exact.channel(channel).norm();
    let sizes = [value, exact.fields.e_scale, exact.fields.h_scale * exact.medium.impedance().norm()];
    let quantity = channel.quantity;
    if sizes.iter().all(|&size| size < HUGE) {
        return super::verify::failure(format!(
            "{quantity} at ({x}, {y}, {z}) m is not finite, but should be {value:e}"
        ));
    }
    Error::input(format!(
        "the field at ({x}, {y}, {z}) m is too large for 32-bit floats: {quantity} is {value:.1e} {} there",
        quantity.unit()
    ))
    .help("check the units of the currents and lengths, scale the currents down, or keep the points off the source")
}
