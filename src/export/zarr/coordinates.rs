//! A Zarr store's coordinates: the grid's, and in a sweep the swept values and whatever changes with them.

use crate::export::dataset::dimensions;
use crate::export::sweep_layout::FrameCoordinate;
use crate::export::{Dataset, SweptColumn};
use crate::message::Result;
use serde_json::Value;
use std::iter::once;

pub struct Coordinate<'a> {
    pub name: String,
    pub unit: Option<&'static str>,
    /// The name and the length of each dimension. There is at least one.
    pub dimensions: Vec<(&'a str, usize)>,
    pub data_type: &'static str,
    /// The bytes of each row along the last dimension, in C order. Each row is a chunk, and is made when it is needed.
    pub rows: Box<dyn Iterator<Item = Result<Vec<u8>>> + 'a>,
}

pub fn all<'a>(dataset: &'a Dataset<'a>) -> Result<Vec<Coordinate<'a>>> {
    let mut all = Vec::new();
    if let Some((layout, _)) = dataset.sweep {
        let wavelength = layout.is_constant(FrameCoordinate::Wavelength).then(|| dataset.medium.wavelength());
        for (number, dimension) in layout.dimensions().enumerate() {
            all.extend(layout.scene.columns(number, wavelength)?.into_iter().map(|column| swept(column, dimension)));
        }
    }
    for coordinate in FrameCoordinate::ALL.into_iter().filter_map(|coordinate| of_frames(coordinate, dataset)) {
        if all.iter().all(|swept| swept.name != coordinate.name) {
            all.push(coordinate);
        }
    }
    Ok(all)
}

/// A coordinate of the frames, with a leading dimension for each swept key that changes it. None for a frequency or a
/// wavelength that does not change.
fn of_frames<'a>(coordinate: FrameCoordinate, dataset: &'a Dataset<'a>) -> Option<Coordinate<'a>> {
    let (grid, layout) = (dataset.grid, dataset.sweep.map(|(layout, _)| layout));
    let (mut along, frames) = layout.map_or((Vec::new(), vec![0]), |layout| layout.changes(coordinate));
    let changing = layout.filter(|_| !along.is_empty());
    let (name, unit, frames_in_row) = match coordinate {
        FrameCoordinate::Axis(axis) => {
            let own = if grid.axes().is_some() { axis } else { 0 };
            along.push((dimensions(grid)[own], grid.shape()[own]));
            (grid.axis_names()[axis], grid.axis_units()[axis], 1)
        }
        FrameCoordinate::Frequency => ("frequency", "Hz", along.last()?.1),
        FrameCoordinate::Wavelength => ("wavelength", "m", along.last()?.1),
    };
    let values = move |frame: usize| match changing {
        Some(layout) => layout.scene.setting(frame).map(|(grid, medium)| coordinate.values(&grid, &medium)),
        None => Ok(coordinate.values(grid, dataset.medium)),
    };
    let rows = (0..frames.len()).step_by(frames_in_row).map(move |first| {
        let mut row = Vec::new();
        for &frame in &frames[first..][..frames_in_row] {
            row.extend_from_slice(bytemuck::cast_slice(&values(frame)?));
        }
        Ok(row)
    });
    Some(Coordinate {
        name: name.into(),
        unit: Some(unit),
        dimensions: along,
        data_type: "float64",
        rows: Box::new(rows),
    })
}

/// Counts, numbers and flags keep their types. All else is text, and a vector or a table is its JSON.
fn swept(SweptColumn { name, unit, values }: SweptColumn, dimension: (&str, usize)) -> Coordinate<'_> {
    let (data_type, row, unit) = if values.iter().all(Value::is_i64) {
        ("int64", values.iter().filter_map(Value::as_i64).flat_map(i64::to_le_bytes).collect(), unit)
    } else if values.iter().all(Value::is_number) {
        ("float64", values.iter().filter_map(Value::as_f64).flat_map(f64::to_le_bytes).collect(), unit)
    } else if values.iter().all(Value::is_boolean) {
        ("bool", values.iter().filter_map(Value::as_bool).map(u8::from).collect(), None)
    } else {
        ("string", vlen_utf8(&values), None)
    };
    Coordinate { name, unit, dimensions: vec![dimension], data_type, rows: Box::new(once(Ok(row))) }
}

/// Zarr's `vlen-utf8` codec: the number of texts, and then each one after its length.
fn vlen_utf8(values: &[Value]) -> Vec<u8> {
    let mut bytes = (values.len() as u32).to_le_bytes().to_vec();
    for value in values {
        let text = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        bytes.extend((text.len() as u32).to_le_bytes().into_iter().chain(text.bytes()));
    }
    bytes
}
