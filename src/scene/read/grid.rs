//! Reads `[grid]` and `[points]`.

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

pub fn grid(table: Item<'_>) -> Result<Grid> {
    let given = |names: [&'static str; 3]| names.into_iter().find(|name| table.node.get(name).is_some());
    let axis = |name| {
        let remedy = format!("add {name} = 0 for one point, or {name} = {{ from = 0, to = 1, points = 101 }}");
        axis(table.get(name)?.ok_or_else(|| table.refuse(&format!("needs `{name}`"), remedy))?)
    };
    match (given(["x", "y", "z"]), given(["r", "theta", "phi"])) {
        (Some(cartesian), Some(spherical)) => Err(table
            .need(spherical)?
            .refuse(&format!("cannot stand beside `{cartesian}`"), "give x, y and z, or else r, theta and phi")),
        (_, Some(_)) => {
            let (r, place) = (axis("r")?, table.need("r")?);
            Grid::spherical(r, axis("theta")?, axis("phi")?).map_err(|error| place.locate(error))
        }
        _ => Ok(Grid::cartesian(axis("x")?, axis("y")?, axis("z")?)),
    }
}

fn axis(item: Item<'_>) -> Result<Axis> {
    let axis = match item.node.is_scalar() {
        true => Axis::at(item.number()?),
        false => Axis::new(item.need("from")?.number()?, item.need("to")?.number()?, item.need("points")?.count()?),
    };
    axis.at(&item.place())
}
