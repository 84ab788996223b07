//! `[grid]` and `[points]`.

use super::sources::table_file;
use crate::error::{Place, Result};
use crate::grid::{Axis, Grid};
use crate::scene::item::Item;
use crate::sources::TableFile;
use std::path::Path;

/// Where a scene wants its field.
pub enum Points {
    Nowhere,
    Grid(Grid),
    /// In a file that has not been read yet.
    Listed(TableFile, Place),
}

pub fn points(scene: Item<'_>, folder: &Path) -> Result<Points> {
    Ok(match (scene.get("grid")?, scene.get("points")?) {
        (Some(table), _) => Points::Grid(grid(table)?),
        (_, Some(table)) => Points::Listed(table_file(table, folder)?, table.place()),
        _ => Points::Nowhere,
    })
}

fn grid(table: Item<'_>) -> Result<Grid> {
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
    axis.map_err(|error| error.at(item.place()))
}
