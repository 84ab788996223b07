//! The sidecar: a JSON description beside a data file whose format has no room for one.

use super::{Dataset, Staged};
use crate::grid::{Grid, Layout};
use crate::message::Result;
use serde::Serialize;
use serde_json::{Map, Value, json};
use std::io::{self, BufWriter, Write};
use std::path::Path;

/// A sidecar's name is that of the file that it describes, and then this.
pub const SUFFIX: &str = ".json";

#[derive(Serialize)]
pub struct Sidecar<'a> {
    #[serde(flatten)]
    entries: Map<String, Value>,
    /// The coordinates of a list of points. They are borrowed, since there may be millions.
    #[serde(skip_serializing_if = "Option::is_none")]
    points: Option<&'a [[f64; 3]]>,
}

impl<'a> Sidecar<'a> {
    /// `layout` has the format's own keys, which come before those that all formats share.
    pub fn new<const N: usize>(dataset: &Dataset<'_>, layout: [(&str, Value); N]) -> Self {
        let mut entries: Map<_, _> = layout.into_iter().map(|(key, value)| (key.to_owned(), value)).collect();
        entries.insert("axes".into(), axes(dataset.grid).into());
        entries.extend(dataset.description());
        Self { entries, points: None }
    }

    /// Adds the coordinates of a list of points, for a file that does not hold them itself.
    pub fn with_points(mut self, grid: &'a Grid) -> Self {
        if let Layout::Listed(points) = grid.layout() {
            self.points = Some(points);
        }
        self
    }

    /// An estimate of the sidecar's size in bytes, without any list of points.
    pub fn bytes(dataset: &Dataset<'_>) -> u64 {
        800 + dataset.scene.len() as u64
    }

    pub fn stage_beside(&self, described: &Path) -> Result<Staged> {
        let mut path = described.as_os_str().to_owned();
        path.push(SUFFIX);
        let (staged, file) = Staged::create(path.as_ref())?;
        self.write(BufWriter::new(file)).map_err(|error| staged.failure(&error))?;
        Ok(staged)
    }

    fn write(&self, mut file: impl Write) -> io::Result<()> {
        match self.points {
            Some(_) => serde_json::to_writer(&mut file, self)?,
            None => serde_json::to_writer_pretty(&mut file, self)?,
        }
        file.write_all(b"\n")?;
        file.flush()
    }
}

fn axes(grid: &Grid) -> Map<String, Value> {
    let describe = |(number, name): (usize, &&str)| {
        let span = match grid.axes().map(|axes| axes[number]) {
            Some(axis) => {
                let unit = grid.axis_units()[number];
                json!({"from": axis.first(), "to": axis.last(), "points": axis.points(), "unit": unit})
            }
            None => json!({"points": grid.point_count(), "unit": "m"}),
        };
        (name.to_string(), span)
    };
    super::dataset::dimensions(grid).iter().enumerate().map(describe).collect()
}
