//! Reads a scene's `[[data]]` tables.

use super::outputs::output_name;
use crate::export::{Compression, DataFormat, DataSpec};
use crate::message::Result;
use crate::physics::Quantity;
use crate::scene::item::Item;

pub fn data(item: Item<'_>) -> Result<DataSpec> {
    let file = output_name(item, &["{index}"])?;
    let name = item.need("file")?;
    let format = DataFormat::of(&file).map_err(|error| name.locate(error))?;
    let list = item.need("quantities")?;
    let mut quantities: Vec<Quantity> = Vec::new();
    list.items(|name| match name.quantity()? {
        quantity if quantities.contains(&quantity) => {
            Err(list.refuse(&format!("has {quantity} twice"), "name it once"))
        }
        quantity => {
            quantities.push(quantity);
            Ok(())
        }
    })?;
    if quantities.is_empty() {
        return Err(list.refuse("is empty", "name what to write, as in [\"E_x\", \"E_y\", \"E_z\"]"));
    }
    let compression = item.maybe("compression", |name| {
        let compression = name.choice(&[("none", Compression::None), ("blosc", Compression::Blosc)])?;
        format.check_compression(compression).map(|()| compression).map_err(|error| name.locate(error))
    })?;
    Ok(DataSpec { compression: compression.unwrap_or_default(), ..DataSpec::new(&file, quantities, item.place()) })
}
