//! Reads a scene's `[[data]]` tables.

use super::outputs::{distinct, output_name};
use crate::export::{Compression, DataFormat, DataSpec};
use crate::message::Result;
use crate::scene::item::Item;

pub fn data(item: Item<'_>) -> Result<DataSpec> {
    let file = output_name(item, &["{index}"])?;
    let name = item.need("file")?;
    let format = DataFormat::of(&file).map_err(|error| name.locate(error))?;
    let quantities = distinct(item.need("quantities")?, "[\"E_x\", \"E_y\", \"E_z\"]", Item::quantity)?;
    let compression = item.maybe("compression", |name| {
        let compression = name.choice(&[("none", Compression::None), ("blosc", Compression::Blosc)])?;
        format.check_compression(compression).map(|()| compression).map_err(|error| name.locate(error))
    })?;
    Ok(DataSpec { compression: compression.unwrap_or_default(), ..DataSpec::new(&file, quantities, item.place()) })
}
