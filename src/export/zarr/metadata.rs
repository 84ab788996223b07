//! A Zarr store's metadata and coordinates: everything but the quantities' chunks.

use crate::export::Dataset;
use crate::export::dataset::{FORMAT_VERSION, dimensions};
use crate::grid::{Layout, Tiling};
use crate::physics::Quantity;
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

    /// Whether chunks of `dataset` belong in this store. Any release that writes the same format may add them.
    pub fn matches(&self, dataset: &Dataset<'_>) -> bool {
        let (mark, arrays) = (&self.0["attributes"]["hertzian"], &self.0["consolidated_metadata"]["metadata"]);
        let has_same_chunks = |&quantity: &Quantity| {
            arrays[quantity.to_string()]["chunk_grid"] == quantity_array(dataset, quantity)["chunk_grid"]
        };
        mark["format"] == FORMAT_VERSION
            && mark["fingerprint"] == dataset.fingerprint.to_hex().as_str()
            && dataset.quantities.iter().all(has_same_chunks)
    }
}

/// Writes the metadata and the coordinates into the empty folder `root`.
pub fn write(root: &Path, dataset: &Dataset<'_>) -> io::Result<()> {
    let grid = dataset.grid;
    let mut arrays = Map::new();
    let mut add = |name: String, array: Value| {
        fs::create_dir(root.join(&name)).map_err(|error| match error.kind() {
            io::ErrorKind::AlreadyExists => io::Error::other(
                "this file system cannot tell the quantity Z from the axis z; write Z in another format",
            ),
            _ => error,
        })?;
        fs::write(root.join(&name).join(FILE), format!("{array:#}\n"))?;
        arrays.insert(name, array);
        io::Result::Ok(())
    };

    for (axis, (name, unit)) in grid.axis_names().into_iter().zip(grid.axis_units()).enumerate() {
        let (dimension, coordinates): (_, Vec<f64>) = match grid.layout() {
            Layout::Cartesian(axes) | Layout::Spherical(axes) => (name, axes[axis].coordinates().collect()),
            Layout::Listed(points) => (dimensions(grid)[0], points.iter().map(|point| point[axis]).collect()),
        };
        let shape = [coordinates.len()];
        add(name.into(), array(&shape, &shape, &[dimension], "float64", json!({"units": unit})))?;
        fs::create_dir(root.join(name).join("c"))?;
        fs::write(root.join(name).join("c/0"), bytemuck::cast_slice(&coordinates))?;
    }
    for &quantity in dataset.quantities {
        add(quantity.to_string(), quantity_array(dataset, quantity))?;
    }

    let (arrays, mut attributes) = (Value::from(arrays), dataset.description());
    attributes["hertzian"]["arrays"] = digest(&arrays).into();
    let group = json!({
        "zarr_format": 3,
        "node_type": "group",
        "attributes": attributes,
        // xarray warns about a store that has no consolidated metadata.
        "consolidated_metadata": {"kind": "inline", "must_understand": false, "metadata": arrays},
    });
    fs::write(root.join(FILE), format!("{group:#}\n"))
}

fn quantity_array(dataset: &Dataset<'_>, quantity: Quantity) -> Value {
    let (shape, dimensions) = (dataset.grid.shape(), dimensions(dataset.grid));
    let mut attributes = json!({"units": quantity.unit()});
    if dataset.grid.axes().is_none() {
        attributes["coordinates"] = "x y z".into();
    }
    let data_type = if quantity.is_complex() { "complex64" } else { "float32" };
    let rank = dimensions.len();
    array(&shape[..rank], &Tiling::new(shape).tile_shape()[..rank], &dimensions, data_type, attributes)
}

fn array(shape: &[usize], chunk: &[usize], dimensions: &[&str], data_type: &str, attributes: Value) -> Value {
    json!({
        "zarr_format": 3,
        "node_type": "array",
        "shape": shape,
        "dimension_names": dimensions,
        "data_type": data_type,
        "fill_value": if data_type == "complex64" { json!(["NaN", "NaN"]) } else { json!("NaN") },
        "chunk_grid": {"name": "regular", "configuration": {"chunk_shape": chunk}},
        "chunk_key_encoding": {"name": "default", "configuration": {"separator": "/"}},
        "codecs": [{"name": "bytes", "configuration": {"endian": "little"}}],
        "attributes": attributes,
    })
}

fn digest(arrays: &Value) -> String {
    blake3::hash(arrays.to_string().as_bytes()).to_hex()[..16].into()
}
