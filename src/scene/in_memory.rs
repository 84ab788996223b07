//! Scenes that a program builds, changes or inspects in memory, without going through their text.

use super::file::{SceneFile, take_sweep};
use super::inputs::GivenDipoles;
use super::item::{Item, ItemContext, unknown_key};
use super::keys::SCENE;
use super::path::empty_table;
use super::read;
use super::sweep::Sweep;
use super::syntax::parse_json;
use super::tree::{Document, Node, Origin, Value};
use super::value_type::ValueType;
use crate::message::{Error, Place, Result};
use crate::physics::{Dipole, Kind};
use serde_json::Map;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A scene's top-level keys and their values, as a JSON object.
pub type Keys = Map<String, serde_json::Value>;

impl SceneFile {
    /// Makes a scene of `keys` and applies `overrides`. Input files are relative to the current folder. Messages give
    /// the key, such as `wire.0`, in place of a line.
    pub fn from_keys(keys: &Keys, overrides: &[String]) -> Result<Self> {
        let mut root = empty_table(Origin::File);
        set(&mut root, keys)?;
        Self::new(root, Document::new(Path::new("the scene"), String::new(), overrides), None)
    }

    /// The frame at `index` as a scene of its own, with `keys` replacing the top-level keys of the same names. A
    /// null removes a key. The two scenes share their input files, so none is read twice.
    pub fn changed(&self, index: usize, keys: &Keys) -> Result<Self> {
        self.with_root(self.tree_of(index)?, keys)
    }

    fn with_root(&self, mut root: Node, keys: &Keys) -> Result<Self> {
        set(&mut root, keys)?;
        let (document, sweep) =
            (self.document.clone(), Sweep::new(&take_sweep(&mut root, &self.document)?, &self.document)?);
        let (path, inputs, dipoles) = (self.path.clone(), self.inputs.clone(), self.dipoles.clone());
        let factors = self.factors.clone().or_else(|| sweep.changes_incidence().then(Arc::default));
        Ok(Self { document, path, root, sweep, inputs, factors, dipoles, band: None, warning: self.warning.clone() })
    }

    /// The keys of the frame at `index`, with overrides and swept values in place, and numbers in SI units or degrees.
    /// A number whose unit depends on another key, such as an image's `range` and `contours`, stays as it is written.
    pub fn keys(&self, index: usize) -> Result<Keys> {
        let root = self.tree_of(index)?;
        let entries =
            self.with_scene(&root, |scene, _| scene.entries(|name, item| Ok((name.to_owned(), item.resolved()?))));
        Ok(entries.map_err(|error| self.in_frame(index, error))?.into_iter().collect())
    }

    /// The keys of the frame at `index`, with overrides and swept values in place. Values keep their units, and are not
    /// checked.
    pub fn keys_as_written(&self, index: usize) -> Result<Keys> {
        Ok(self.tree_of(index)?.entries().iter().map(|(name, node)| (name.to_string(), node.to_json())).collect())
    }

    /// The frame at `index` as a scene of its own at another `frequency`, in Hz. The antenna and the grid keep their
    /// size: what is given in wavelengths is held at the value that it has at the frame's own frequency.
    pub fn at_frequency(&self, index: usize, frequency: f64) -> Result<Self> {
        let root = self.tree_of(index)?;
        let held =
            self.with_scene(
                &root,
                |scene, own| if own == frequency { Ok(root.clone()) } else { scene.without_wavelengths() },
            );
        let held = held.map_err(|error| self.in_frame(index, error))?;
        // JSON has no NaN. As text, it reaches the reader, which refuses it.
        let frequency = if frequency.is_finite() { frequency.into() } else { frequency.to_string().into() };
        self.with_root(held, &Keys::from_iter([("frequency".into(), frequency)]))
    }

    /// Calls `read` with the scene at `root`, ready to resolve lengths in wavelengths, and with its frequency.
    fn with_scene<T>(&self, root: &Node, read: impl FnOnce(Item<'_>, f64) -> Result<T>) -> Result<T> {
        let context = ItemContext { document: &self.document, root, key: "", wavelength: None };
        let scene = context.item(&SCENE)?;
        let (_, medium) = read::antenna(scene, read::frequency(scene, &mut self.reader())?)?;
        read(ItemContext { wavelength: Some(medium.wavelength()), ..context }.item(&SCENE)?, medium.frequency())
    }

    /// Gives the contents of the input file `path`, so that the scene does not read it from the disk.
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

/// Replaces top-level keys of `root`, and removes the keys that the new ones exclude.
pub(super) fn set(root: &mut Node, keys: &Keys) -> Result<()> {
    let mut given = Vec::new();
    for (name, value) in keys.iter().filter(|(name, _)| *name != "$schema") {
        let key = SCENE
            .key(name)
            .ok_or_else(|| unknown_key(name, SCENE.keys(), "").at(Place::default().with_key(name.clone())))?;
        root.remove(name);
        if value.is_null() {
            continue;
        }
        key.replaces.iter().for_each(|other| drop(root.remove(other)));
        let node = |value: &serde_json::Value, item| {
            let origin = Origin::Given(&key.name, item);
            parse_json(&value.to_string(), origin)
                .map_err(|cause| Error::input(cause).at(Place::named(name).with_key(name.clone())))
        };
        let tables = value.as_array().filter(|_| matches!(key.value_type, ValueType::List(ValueType::Table(_))));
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
