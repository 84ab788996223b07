//! Completes a computed tile: the ground, points on or grazing a source, and the check for overflow.

use super::canvas::Canvas;
use super::contact::Contacts;
use super::cpu::Cpu;
use super::problem::Problem;
use crate::error::{Error, Result};

/// Sets the field to 0 below the ground, for plans that did not.
pub fn bury(problem: &Problem<'_>, canvas: &mut Canvas<'_>) {
    let region = canvas.region();
    for offset in (0..region.points()).filter(|_| problem.model.ground) {
        if problem.model.is_buried(problem.grid.position(region.index(offset))) {
            canvas.set(offset, 0.0);
        }
    }
}

/// Recomputes in f64 the points that graze a source. Says whether they are finite.
pub fn graze(problem: &Problem<'_>, cpu: Cpu, contacts: &Contacts, canvas: &mut Canvas<'_>) -> Result<bool> {
    let region = canvas.region();
    let located = |&offset: &usize| (offset as u32, problem.grid.position(region.index(offset)));
    cpu.loose(problem, &contacts.grazing.iter().map(located).collect::<Vec<_>>(), canvas)
}

/// Makes the points on a source NaN, and fails if any other is not finite.
/// A backend that `saw_only_finite` values saves the search.
pub fn mark(problem: &Problem<'_>, contacts: &Contacts, saw_only_finite: bool, canvas: &mut Canvas<'_>) -> Result<()> {
    if !saw_only_finite {
        contacts.on_source.iter().for_each(|&offset| canvas.set(offset, 0.0));
        for channel in 0..problem.channels.len() {
            if let Some(offset) = first_overflow(problem, canvas, channel) {
                return Err(overflow(problem, canvas, channel, offset));
            }
        }
    }
    contacts.on_source.iter().for_each(|&offset| canvas.set(offset, f32::NAN));
    Ok(())
}

fn first_overflow(problem: &Problem<'_>, canvas: &mut Canvas<'_>, channel: usize) -> Option<usize> {
    let width = problem.channels[channel].width();
    let mut rows = canvas.rows(problem.row_axis);
    (0..rows.count()).find_map(|number| {
        rows.select(number);
        let row = rows.floats(channel, 0..rows.length());
        // A search that can stop early is not vectorised, so it runs only where it will find something.
        let finite = row.iter().fold(true, |finite, value| finite & value.is_finite());
        let column = if finite { None } else { row.iter().position(|value| !value.is_finite()) };
        Some((number * row.len() + column?) / width)
    })
}

/// Blames the scene if the field there really is huge, and otherwise the backend.
fn overflow(problem: &Problem<'_>, canvas: &Canvas<'_>, channel: usize, offset: usize) -> Error {
    /// Sums run above SI units, and their terms above the sums, so f32 ends early.
    const HUGE: f64 = 1e24;
    let point @ [x, y, z] = problem.grid.position(canvas.region().index(offset));
    let (channel, fields, medium) = (problem.channels[channel], problem.model.fields(point), problem.model.medium());
    let value = channel.value(&fields, point, medium).norm();
    let sizes = [value, fields.e_scale, fields.h_scale * medium.impedance().norm()];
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
    .remedy("check the units of the currents and lengths, scale the currents down, or keep the points off the source")
}
