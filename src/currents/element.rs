//! One dipole or loop: on its own, in an array, or in a row of a table.

use super::assembly::Assembly;
use crate::antenna::{Element, Table};
use crate::message::{Error, Place, Result};
use crate::physics::vector::{Complex3, length, sin_cos_degrees};
use crate::physics::{Dipole, Kind};
use num_complex::Complex64;
use std::f64::consts::PI;

/// Where a warning points. It costs nothing until one is given.
type Whence<'a> = &'a dyn Fn() -> Place;

/// Adds an element, and returns its current if it has one.
pub fn add(element: &Element, place: Whence<'_>, assembly: &mut Assembly) -> Result<Option<f64>> {
    let moment = moment(element, place, assembly)?;
    let position = element.position.unwrap_or_default();
    assembly.add_point(Dipole { position, moment, kind: element.kind }, loop_diameter(element))?;
    Ok(reference_current(element))
}

/// Adds a table. It has one current only if it has one row.
pub fn add_table(table: &Table, place: &Place, assembly: &mut Assembly) -> Result<Option<f64>> {
    table.rows.warnings.iter().cloned().chain(table.unused_keys(place)?).for_each(|warning| assembly.pass_on(warning));
    let mut current = None;
    for row in table.rows.rows(assembly.medium.wavelength()) {
        let line = || Place::line(&table.path, row.line);
        // Without a column the size is the scene's, so a warning about it is too.
        let size_place = || if table.has_sizes() { line() } else { place.clone() };
        current = add(&table.element(&row), &size_place, assembly).map_err(|error| error.at(line()))?;
    }
    Ok(current.filter(|_| table.rows.len() == 1))
}

/// exp(j `degrees`), exact at multiples of 90.
pub fn turn(degrees: f64) -> Complex64 {
    let (sin, cos) = sin_cos_degrees(degrees);
    Complex64::new(cos, sin)
}

/// In A, unless only the moment is known.
pub fn reference_current(element: &Element) -> Option<f64> {
    element.moment.is_none().then(|| element.current.map_or(1.0, Complex64::norm))
}

/// Of a circle with a loop's area, in m. None for a dipole, or if the area is not known.
pub fn loop_diameter(element: &Element) -> Option<f64> {
    element.size.filter(|_| element.kind == Kind::Magnetic && element.moment.is_none()).map(circle_diameter)
}

fn circle_diameter(area: f64) -> f64 {
    2.0 * (area / PI).sqrt()
}

/// The moment with its phase.
pub fn moment(element: &Element, place: Whence<'_>, assembly: &mut Assembly) -> Result<Complex3> {
    let turn = element.phase.map_or(Complex64::ONE, turn);
    if let Some(moment) = element.moment {
        return Ok(moment.map(|component| component * turn));
    }
    let direction = element.direction.unwrap_or([0.0, 0.0, 1.0]);
    // Dividing by the largest component first keeps the length from overflowing.
    let largest = direction.iter().fold(0.0, |largest, x| x.abs().max(largest));
    if largest == 0.0 {
        return Err(Error::input("the direction is 0").help("give a direction of any other length, such as [0, 0, 1]"));
    }
    let direction = direction.map(|x| x / largest);
    let strength =
        element.current.unwrap_or(Complex64::ONE) * turn * (size(element, place, assembly)? / length(direction));
    Ok(direction.map(|x| x * strength))
}

fn size(element: &Element, place: Whence<'_>, assembly: &mut Assembly) -> Result<f64> {
    let key = element.size_key();
    let unit = if element.kind == Kind::Electric { "m" } else { "m²" };
    let Some(size) = element.size else {
        assembly
            .warn(key, || format!("{}: there is no `{key}` or `moment`, so the {key} is taken as 1 {unit}", place()));
        return Ok(1.0);
    };
    if size < 0.0 {
        return Err(Error::input(format!("the {key} must not be negative, but is {size} {unit}"))
            .help("to reverse a source, turn its direction round or add 180 to its phase"));
    }
    let (width, path, name, remedy) = match element.kind {
        Kind::Electric => (size, size, "dipole", "a [[wire]] gives a longer antenna's field"),
        Kind::Magnetic => {
            let width = circle_diameter(size);
            (width, PI * width, "loop's circumference", "a [[conductor]] gives a larger loop's field")
        }
    };
    assembly.largest_element = assembly.largest_element.max(width);
    if path > assembly.wave_scale * (0.1 + 1e-10) {
        assembly.warn(name, || {
            format!(
                "{}: the {name} is longer than λ/10, so uniform current no longer holds; \
                 it is computed as a point source, and {remedy}",
                place()
            )
        });
    }
    Ok(size)
}
