//! The tree of one frame to the specs that the rest of the crate works from.

mod grid;
mod outputs;
mod sources;

pub use grid::{Points, points};
pub use outputs::{data, image, pattern};
pub use sources::{has_sources, sources};

use super::item::Item;
use crate::error::Result;
use crate::physics::{Medium, SPEED_OF_LIGHT, Terms};
use crate::sources::{Inputs, Setting, nec_frequency};
use std::path::{Path, PathBuf};

/// The medium at the scene's frequency, which a NEC file in `folder` may supply.
pub fn medium(scene: Item<'_>, folder: &Path, inputs: &Inputs) -> Result<Medium> {
    let (item, frequency) = if let Some(item) = scene.get("frequency")? {
        (item, item.number()?)
    } else if let Some(item) = scene.get("wavelength")? {
        (item, SPEED_OF_LIGHT / item.number()?)
    } else if let Some(&item) = scene.each("nec", Ok)?.first() {
        (item, nec_frequency(&input_path(item, folder)?, &item.place(), inputs)?)
    } else {
        let remedy = "add a line such as frequency = \"300 MHz\" or wavelength = 1, above the first [heading]";
        return Err(scene.refuse("needs a `frequency`", remedy));
    };
    let vacuum = Medium::vacuum(frequency).map_err(|error| item.locate(error))?;
    let Some(medium) = scene.get("medium")? else { return Ok(vacuum) };
    let number = |name, default| Ok::<_, crate::Error>(medium.maybe(name, Item::number)?.unwrap_or(default));
    Medium::new(frequency, number("permittivity", 1.0)?, number("permeability", 1.0)?, number("conductivity", 0.0)?)
        .map_err(|error| medium.locate(error))
}

pub fn setting(scene: Item<'_>, medium: Medium) -> Result<Setting> {
    Ok(Setting {
        medium,
        ground: scene.maybe("ground", Item::text)?.map(|ground| ground == "pec"),
        terms: scene.maybe("terms", terms)?.unwrap_or(Terms::ALL),
        power: scene.maybe("power", |power| Ok((power.number()?, power.place())))?,
    })
}

fn terms(list: Item<'_>) -> Result<Terms> {
    let names = list.items(Item::text)?;
    if names.is_empty() {
        return Err(list.refuse("is empty, so there would be no field", "leave it out to sum all three"));
    }
    let [radiation, induction, statics] = ["radiation", "induction", "static"].map(|term| names.contains(&term));
    Ok(Terms { radiation, induction, statics })
}

/// The `file` key of `table`.
fn file_name(table: Item<'_>) -> Result<&str> {
    let file = table.need("file")?;
    match file.text()? {
        name if name.trim().is_empty() => Err(file.refuse("is empty", "give the file's name")),
        name if name.contains(char::is_control) => Err(file.refuse(
            "holds a control character",
            "write a path with forward slashes; between double quotes, \\n and \\t are a line end and a tab",
        )),
        name => Ok(name),
    }
}

fn input_path(table: Item<'_>, folder: &Path) -> Result<PathBuf> {
    file_name(table).map(|name| folder.join(name))
}
