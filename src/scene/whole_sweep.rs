//! A sweep as a whole, for the outputs that hold all its frames: their names, their scene and their coordinates.

use super::file::{OUTPUTS, SceneFile, output_names};
use super::path::KeyPath;
use super::sweep::SweepVariable;
use super::tree::{Node, Origin, Value};
use super::value_type::ValueType;
use crate::export::{SweptColumn, SweptScene};
use crate::grid::Grid;
use crate::message::{Error, Result};
use crate::physics::Medium;
use crate::text::units::Dimension;
use serde_json::Value as Json;

/// The most numbers within a swept vector or table that get a coordinate of their own.
const MOST_PARTS: usize = 32;

impl SceneFile {
    /// The names that an output has in every frame, since they hold no `{index}` and the sweep does not change them.
    pub(crate) fn fixed_names(&self) -> Result<Vec<String>> {
        let names_in = |frame| {
            let mut root = self.root.clone();
            self.sweep.apply(frame, &mut root, &self.document)?;
            let names = output_names(&mut root).filter(|name| !name.contains("{index}"));
            Result::Ok(Vec::from_iter(names.map(|name| name.trim_end_matches('/').to_owned())))
        };
        let (mut names, mut stride) = (names_in(0)?, self.frame_count());
        // No two swept keys set the same name, so it is enough to try the values of each by itself.
        for variable in self.sweep.variables() {
            stride /= variable.count();
            if OUTPUTS.contains(&variable.path.top_level_key()) && !names.is_empty() {
                for step in 1..variable.written.items().len() {
                    let others = names_in(step * stride)?;
                    names.retain(|name| others.contains(name));
                }
            }
        }
        Ok(names)
    }

    /// The scene as TOML, with its overrides in place and with its `[sweep]`.
    pub(crate) fn sweep_text(&self) -> String {
        let keys =
            self.sweep.variables().iter().map(|variable| (variable.key.as_str().into(), variable.written.clone()));
        let sweep = Node { value: Value::Table(keys.collect()), origin: Origin::File };
        let entries = self.root.entries().iter().cloned().chain([("sweep".into(), sweep)]);
        self.text_of(&Node { value: Value::Table(entries.collect()), origin: Origin::File })
    }

    fn resolved(&self, variable: &SweepVariable, wavelength: f64) -> Result<Vec<Json>> {
        (0..variable.count())
            .map(|index| variable.resolve(&variable.value(index), wavelength, &self.document))
            .collect()
    }
}

impl SweptScene for SceneFile {
    fn dimensions(&self) -> Vec<(&str, usize)> {
        self.sweep.variables().iter().map(|variable| (&*variable.key, variable.count())).collect()
    }

    fn columns(&self, dimension: usize, wavelength: Option<f64>) -> Result<Vec<SweptColumn>> {
        let variable = &self.sweep.variables()[dimension];
        // Where the wavelength changes, resolving at 1 m and at 2 m shows which values are given in wavelengths.
        let values = self.resolved(variable, wavelength.unwrap_or(1.0))?;
        let doubled = self.resolved(variable, wavelength.unwrap_or(2.0))?;
        let mut pointers = Vec::new();
        numbers_within(&values[0], "", &mut pointers);
        let parts = pointers.iter().filter_map(|pointer| {
            let part = |all: &[Json]| -> Option<Vec<Json>> {
                all.iter().map(|value| value.pointer(pointer).filter(|part| part.is_number()).cloned()).collect()
            };
            column(variable.key.clone() + &pointer.replace('/', "."), part(&values)?, &part(&doubled)?)
        });
        let parts = Vec::from_iter(parts.take(MOST_PARTS));
        let as_written = || {
            let values = (0..variable.count()).map(|index| variable.value(index).to_json()).collect();
            SweptColumn { name: variable.key.clone(), unit: None, values }
        };
        let whole = column(variable.key.clone(), values, &doubled).unwrap_or_else(as_written);
        Ok([whole].into_iter().chain(parts).collect())
    }

    fn setting(&self, index: usize) -> Result<(Grid, Medium)> {
        let frame = self.frame(index)?;
        let no_grid = || Error::input("the frame has no points").help("add [grid] or [points]");
        Ok((frame.outputs.grid.ok_or_else(no_grid)?, frame.medium))
    }
}

/// The `values` of `key`, which are `doubled` at twice the wavelength. None if they are neither all in SI units nor all
/// in wavelengths.
fn column(key: String, values: Vec<Json>, doubled: &[Json]) -> Option<SweptColumn> {
    let is_doubled = |(one, two): (&Json, &Json)| one.as_f64().is_some_and(|one| two.as_f64() == Some(2.0 * one));
    let number = KeyPath::parse(&key).ok().and_then(|path| path.value_type.alternative_for(&Value::Number(0.0)));
    let unit = match number {
        _ if values != doubled => match number {
            Some(ValueType::Number(Dimension::Length, _)) if values.iter().zip(doubled).all(is_doubled) => {
                Some("lambda")
            }
            _ => return None,
        },
        Some(ValueType::Number(Dimension::Angle, _)) => Some("degree"),
        Some(ValueType::Number(dimension, _)) => Some(dimension.symbol()).filter(|symbol| !symbol.is_empty()),
        _ => None,
    };
    Some(SweptColumn { name: key, unit, values })
}

/// Adds the JSON pointer of each number that lies inside `value`, which is itself at the pointer `above`.
fn numbers_within(value: &Json, above: &str, pointers: &mut Vec<String>) {
    let items = value.as_array().into_iter().flatten().enumerate().map(|(index, item)| (index.to_string(), item));
    for (step, inner) in items.chain(value.as_object().into_iter().flatten().map(|(key, item)| (key.clone(), item))) {
        let pointer = format!("{above}/{step}");
        if inner.is_number() { pointers.push(pointer) } else { numbers_within(inner, &pointer, pointers) }
    }
}
