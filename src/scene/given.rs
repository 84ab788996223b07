//! Scenes that a program makes or changes, with no text.

use super::file::{SceneFile, take_sweep};
use super::inputs::GivenDipoles;
use super::item::unknown_key;
use super::keys::SCENE;
use super::path::blank;
use super::shape::Shape;
use super::sweep::Sweep;
use super::syntax::parse_json;
use super::tree::{Document, Node, Origin, Value};
use crate::message::{Error, Result};
use crate::physics::{Dipole, Kind};
use serde_json::Map;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A scene's own keys, as JSON has them.
pub type Keys = Map<String, serde_json::Value>;

impl SceneFile {
    /// As [`read`](Self::read), from `keys`. Messages give the key, such as `wire.0`, in place of a line.
    pub fn from_keys(keys: &Keys, overrides: &[String]) -> Result<Self> {
        let mut root = blank(Origin::File);
        set(&mut root, keys)?;
        Self::new(root, Document::new(Path::new("the scene"), String::new(), overrides), None)
    }

    /// The frame at `index` as a scene of its own, in which `keys` take the place of those of the same names. A null
    /// takes a key out. Input files that either has read are not read again.
    pub fn changed(&self, index: usize, keys: &Keys) -> Result<Self> {
        let mut root = self.tree_of(index)?;
        set(&mut root, keys)?;
        let (document, sweep) =
            (self.document.clone(), Sweep::new(&take_sweep(&mut root, &self.document)?, &self.document)?);
        let (path, inputs, dipoles) = (self.path.clone(), self.inputs.clone(), self.dipoles.clone());
        Ok(Self { document, path, root, sweep, inputs, dipoles, band: None, warning: self.warning.clone() })
    }

    /// Reads `bytes` wherever it names the input file `path`, and not the disk.
    pub fn with_file(mut self, path: impl Into<PathBuf>, bytes: impl Into<Arc<[u8]>>) -> Self {
        self.inputs = self.inputs.holding(path.into(), bytes.into()).into();
        self
    }

    /// Adds point sources to every frame.
    pub fn with_dipoles(mut self, dipoles: impl Into<Arc<[Dipole]>>) -> Self {
        let (dipoles, mut hasher) = (dipoles.into(), blake3::Hasher::new());
        let numbers = |Dipole { position: [x, y, z], moment: [a, b, c], kind }: &Dipole| {
            [*x, *y, *z, a.re, a.im, b.re, b.im, c.re, c.im, f64::from(*kind == Kind::Magnetic)]
        };
        for chunk in dipoles.chunks(4096) {
            hasher.update(bytemuck::cast_slice(&Vec::from_iter(chunk.iter().map(numbers))));
        }
        self.dipoles.push(GivenDipoles { dipoles, hash: hasher.finalize() });
        self
    }
}

fn set(root: &mut Node, keys: &Keys) -> Result<()> {
    let mut given = Vec::new();
    for (name, value) in keys.iter().filter(|(name, _)| *name != "$schema") {
        let key = SCENE.key(name).ok_or_else(|| unknown_key(name, SCENE.keys(), ""))?;
        root.remove(name);
        if value.is_null() {
            continue;
        }
        key.replaces.iter().for_each(|other| drop(root.remove(other)));
        let node = |value: &serde_json::Value, item| {
            let origin = Origin::Given(&key.name, item);
            parse_json(&value.to_string(), origin).map_err(|cause| Error::input(cause).within(name))
        };
        let tables = value.as_array().filter(|_| matches!(key.shape, Shape::List(Shape::Table(_))));
        let value = match tables {
            Some(tables) => {
                let items = tables.iter().zip(0..).map(|(table, number)| node(table, number));
                Value::List(items.collect::<Result<_>>()?)
            }
            None => node(value, Origin::WHOLE)?.value,
        };
        given.push((name.as_str().into(), Node { value, origin: Origin::Given(&key.name, Origin::WHOLE) }));
    }
    if let Value::Table(entries) = &mut root.value {
        entries.extend(given);
    }
    Ok(())
}
