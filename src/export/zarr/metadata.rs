//! A Zarr store's metadata, and the writing of a store that has no values yet.

use super::coordinates::{self, Coordinate};
use crate::export::dataset::{FORMAT_VERSION, dimensions, width};
use crate::export::sweep_layout::unravel;
use crate::export::{Dataset, Staged};
use crate::grid::Tiling;
use crate::message::Result;
use crate::physics::Quantity;
use crate::system::folder_of;
use serde_json::{Map, Value, json};
use std::fs;
use std::io;
use std::path::Path;

pub const FILE: &str = "zarr.json";

/// The root metadata of a store that we wrote.
pub struct Group(Value);

impl Group {
    /// Reads the store at `root`. None if another program wrote it.
    ///
    /// xarray copies our attributes into the stores that it derives from ours. So our `hertzian` attribute holds a
    /// digest of the arrays' metadata, and counts only if that still matches.
    pub fn read(root: &Path) -> Option<Self> {
        let group: Value = serde_json::from_slice(&fs::read(root.join(FILE)).ok()?).ok()?;
        let is_ours = group["attributes"]["hertzian"]["arrays"] == digest(&group["consolidated_metadata"]["metadata"]);
        is_ours.then_some(Self(group))
    }

    /// The release that started the store.
    pub fn release(&self) -> Option<String> {
        self.0["attributes"]["hertzian"]["version"].as_str().map(str::to_owned)
    }

    pub fn has_array(&self, name: &str) -> bool {
        self.0["consolidated_metadata"]["metadata"].get(name).is_some()
    }

    /// Whether chunks of `dataset` belong in this store. Any release that writes the same format may add them.
    pub fn matches(&self, dataset: &Dataset<'_>) -> bool {
        let (mark, arrays) = (&self.0["attributes"]["hertzian"], &self.0["consolidated_metadata"]["metadata"]);
        let has_same_chunks = |&quantity: &Quantity| {
            arrays[quantity.to_string()]["chunk_grid"] == quantity_array(dataset, quantity, &[])["chunk_grid"]
        };
        mark["format"] == FORMAT_VERSION
            && mark["fingerprint"] == dataset.fingerprint.to_hex().as_str()
            && dataset.quantities.iter().all(has_same_chunks)
    }
}

/// Writes the metadata and the coordinates into the empty folder of `store`.
pub fn write(store: &Staged, dataset: &Dataset<'_>) -> Result<()> {
    let put = |key: &str, bytes: &[u8]| {
        let path = store.hidden().join(key);
        let written = fs::create_dir_all(folder_of(&path)).and_then(|()| fs::write(&path, bytes));
        written.map_err(|error| store.failure(&error))
    };
    let mut arrays = Map::new();
    let mut add = |name: &str, array: Value| {
        fs::create_dir(store.hidden().join(name)).map_err(|error| match error.kind() {
            io::ErrorKind::AlreadyExists => store.failure(&io::Error::other(
                "this file system cannot tell the quantity Z from the axis z; write Z in another format",
            )),
            _ => store.failure(&error),
        })?;
        put(&format!("{name}/{FILE}"), format!("{array:#}\n").as_bytes())?;
        arrays.insert(name.into(), array);
        Result::Ok(())
    };

    let (mut auxiliary, mut attributes) = (Vec::new(), dataset.description());
    for Coordinate { name, unit, dimensions, data_type, rows } in coordinates::all(dataset)? {
        let (names, shape): (Vec<&str>, Vec<usize>) = dimensions.into_iter().unzip();
        let outer = &shape[..shape.len() - 1];
        let chunk = [&vec![1; outer.len()], &shape[outer.len()..]].concat();
        let units = unit.map_or(json!({}), |unit| json!({"units": unit}));
        add(&name, array(&shape, &chunk, &names, data_type, None, units))?;
        for (number, row) in rows.enumerate() {
            put(&chunk_key(&name, unravel(number, outer.iter().copied()).chain([0])), &row?)?;
        }
        // The frequency and the wavelength are attributes only while they are the same in all frames.
        attributes.shift_remove(&name);
        if names != [&name] {
            auxiliary.push(name);
        }
    }
    for &quantity in dataset.quantities {
        add(&quantity.to_string(), quantity_array(dataset, quantity, &auxiliary))?;
    }

    let arrays = Value::from(arrays);
    attributes["hertzian"]["arrays"] = digest(&arrays).into();
    let group = json!({
        "zarr_format": 3,
        "node_type": "group",
        "attributes": attributes,
        // xarray warns about a store that has no consolidated metadata.
        "consolidated_metadata": {"kind": "inline", "must_understand": false, "metadata": arrays},
    });
    fs::write(store.hidden().join(FILE), format!("{group:#}\n")).map_err(|error| store.failure(&error))
}

/// The path within the store of the chunk of `array` at `indices`.
pub fn chunk_key(array: &str, indices: impl Iterator<Item = usize>) -> String {
    indices.fold(format!("{array}/c"), |key, index| format!("{key}/{index}"))
}

/// `auxiliary` names the coordinates that are not a dimension's own, which xarray would otherwise take for data.
fn quantity_array(dataset: &Dataset<'_>, quantity: Quantity, auxiliary: &[String]) -> Value {
    let swept = dataset.sweep.iter().flat_map(|(layout, _)| layout.dimensions());
    let (mut names, mut shape): (Vec<&str>, Vec<usize>) = swept.unzip();
    let (mut chunk, rank) = (vec![1; shape.len()], dimensions(dataset.grid).len());
    names.extend(dimensions(dataset.grid));
    shape.extend(&dataset.grid.shape()[..rank]);
    chunk.extend(&Tiling::new(dataset.grid.shape()).tile_shape()[..rank]);
    let mut attributes = json!({"units": quantity.unit()});
    if !auxiliary.is_empty() {
        attributes["coordinates"] = auxiliary.join(" ").into();
    }
    let data_type = if quantity.is_complex() { "complex64" } else { "float32" };
    array(&shape, &chunk, &names, data_type, dataset.compression.codec(4 * width(quantity)), attributes)
}

fn array(
    shape: &[usize],
    chunk: &[usize],
    dimensions: &[&str],
    data_type: &str,
    compressor: Option<Value>,
    attributes: Value,
) -> Value {
    let bytes = json!({"name": "bytes", "configuration": {"endian": "little"}});
    let (fill_value, serialiser) = match data_type {
        "complex64" => (json!(["NaN", "NaN"]), bytes),
        "int64" => (json!(0), bytes),
        "bool" => (json!(false), bytes),
        "string" => (json!(""), json!({"name": "vlen-utf8", "configuration": {}})),
        _ => (json!("NaN"), bytes),
    };
    json!({
        "zarr_format": 3,
        "node_type": "array",
        "shape": shape,
        "dimension_names": dimensions,
        "data_type": data_type,
        "fill_value": fill_value,
        "chunk_grid": {"name": "regular", "configuration": {"chunk_shape": chunk}},
        "chunk_key_encoding": {"name": "default", "configuration": {"separator": "/"}},
        "codecs": Vec::from_iter([serialiser].into_iter().chain(compressor)),
        "attributes": attributes,
    })
}

fn digest(arrays: &Value) -> String {
    blake3::hash(arrays.to_string().as_bytes()).to_hex()[..16].into()
}
