//! Reads `[grid]`, `[points]`, and the line of a `[[plot]]`.

use super::files::table_file;
use crate::grid::{Axis, Grid};
use crate::message::{Locate, Place, Result, Warning};
use crate::scene::inputs::InputReader;
use crate::scene::item::Item;
use crate::text::table::Row;

/// The list that `[points]` names, with any warnings about its columns.
pub fn points(item: Item<'_>, wavelength: f64, reader: &mut InputReader<'_>) -> Result<(Grid, Vec<Warning>)> {
    let file = table_file(item, None, reader)?;
    let table = reader.table(&file).at(&item.place())?;
    let point = |row: &Row| [0, 1, 2].map(|axis| row.get(axis).unwrap_or(0.0));
    let grid = Grid::points(table.rows(wavelength).map(|row| point(&row)).collect()).map_err(|error| {
        let stray = table.rows(wavelength).find(|row| !point(row).iter().all(|x| x.abs() < Axis::REACH));
        error.at(Place { line: stray.map(|row| row.line), ..Place::file(&file.path) })
    })?;
    Ok((grid, table.warnings().to_vec()))
}

const CARTESIAN: [&str; 3] = ["x", "y", "z"];
const SPHERICAL: [&str; 3] = ["r", "theta", "phi"];

pub fn grid(table: Item<'_>) -> Result<Grid> {
    let axis = |name| {
        let remedy = format!("add {name} = 0 for one point, or {name} = {{ from = 0, to = 1, points = 101 }}");
        axis(table.get(name)?.ok_or_else(|| table.refuse(&format!("needs `{name}`"), remedy))?)
    };
    if axis_names(table)? != Some(SPHERICAL) {
        return Ok(Grid::cartesian(axis("x")?, axis("y")?, axis("z")?));
    }
    let (r, place) = (axis("r")?, table.need("r")?);
    Grid::spherical(r, axis("theta")?, axis("phi")?).map_err(|error| place.locate(error))
}

/// The line that a `[[plot]]` gives by its own coordinates, or None if it gives none.
pub fn line(table: Item<'_>) -> Result<Option<Grid>> {
    let Some(names) = axis_names(table)? else { return Ok(None) };
    let coordinates = |name: &str| match table.get(name)? {
        None if name == "r" => Err(table.missing_key(name)),
        None => Ok(vec![if name == "theta" { 90.0 } else { 0.0 }]),
        Some(item) if !item.node.is_scalar() && item.maybe("scale", Item::text)? == Some("log") => geometric(item),
        Some(item) => Ok(axis(item)?.coordinates().collect()),
    };
    let [a, b, c] = [coordinates(names[0])?, coordinates(names[1])?, coordinates(names[2])?];
    let grid = if names == SPHERICAL { Grid::spherical_at(&a, &b, &c) } else { Grid::cartesian_at(&a, &b, &c) };
    grid.map(Some).at(&table.place())
}

/// The names of the kind of axes that `table` has, or None if it has no axis.
fn axis_names(table: Item<'_>) -> Result<Option<[&'static str; 3]>> {
    let given = |names: [&'static str; 3]| names.into_iter().find(|name| table.node.get(name).is_some());
    match (given(CARTESIAN), given(SPHERICAL)) {
        (Some(cartesian), Some(spherical)) => Err(table
            .need(spherical)?
            .refuse(&format!("cannot stand beside `{cartesian}`"), "give x, y and z, or else r, theta and phi")),
        (cartesian, spherical) => Ok(cartesian.and(Some(CARTESIAN)).or(spherical.and(Some(SPHERICAL)))),
    }
}

/// The coordinates of a range that rises in equal ratios.
fn geometric(range: Item<'_>) -> Result<Vec<f64>> {
    let even = axis(range)?;
    if even.first() <= 0.0 {
        return Err(range.refuse("is logarithmic, so it must start above 0", "raise `from`, or leave `scale` out"));
    }
    let (ratio, steps) = (even.last() / even.first(), (even.points() - 1).max(1) as f64);
    let inner = (0..even.points() - 1).map(|index| even.first() * ratio.powf(index as f64 / steps));
    Ok(inner.chain([even.last()]).collect())
}

fn axis(item: Item<'_>) -> Result<Axis> {
    let axis = match item.node.is_scalar() {
        true => Axis::at(item.number()?),
        false => Axis::new(item.need("from")?.number()?, item.need("to")?.number()?, item.need("points")?.count()?),
    };
    axis.at(&item.place())
}
