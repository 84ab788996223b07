//! Outputs from keys that a program gives, read by the rules of a scene's tables without making a scene.

use super::file::{OUTPUTS, number_outputs};
use super::frame::{Frame, fingerprint};
use super::in_memory::{Keys, set};
use super::item::{Item, ItemContext};
use super::keys::SCENE;
use super::tree::{Document, Origin};
use super::value_type::{Key, ValueType};
use super::{read, syntax};
use crate::antenna::Nec;
use crate::export::Outputs;
use crate::grid::Grid;
use crate::message::{Error, Result};
use crate::render::{Heatmap, Pattern};
use std::path::Path;
use std::sync::LazyLock;

static HEATMAP: LazyLock<ValueType> = LazyLock::new(|| settings_of("image"));
static PATTERN: LazyLock<ValueType> = LazyLock::new(|| settings_of("pattern"));

/// The keys of a scene's `table` that describe the picture itself, and not its file or its part in a sweep.
fn settings_of(table: &str) -> ValueType {
    let keys = SCENE.key(table).and_then(|key| key.value_type.item()).map_or(&[][..], ValueType::keys);
    let is_setting = |key: &Key| !["file", "shared_range"].contains(&key.name);
    ValueType::Table(Vec::from_iter(keys.iter().copied().filter(is_setting)).leak())
}

impl Heatmap {
    /// Reads the keys of one `[[image]]`, less `file` and `shared_range`. A null is a key that is left out.
    ///
    /// Values may have units, such as `"6 V/m"`. `grid` names the axes of a `slice`, and `wavelength` in m is what
    /// `lambda` stands for. An error that has a place calls it `image`.
    pub fn from_keys(keys: &Keys, grid: &Grid, wavelength: f64) -> Result<Self> {
        if keys.get("quantity").is_none_or(serde_json::Value::is_null) {
            return Err(Error::input("a heatmap needs `quantity`").help("name what to show, such as E"));
        }
        read_table(&"image", keys, &HEATMAP, Some(wavelength), |table| read::heatmap_settings(table, Some(grid)))
    }
}

impl Pattern {
    /// Reads the keys of one `[[pattern]]`, less `file`. A null is a key that is left out, and values may have units.
    /// An error that has a place calls it `pattern`.
    pub fn from_keys(keys: &Keys) -> Result<Self> {
        read_table(&"pattern", keys, &PATTERN, None, read::pattern_settings)
    }
}

fn read_table<T>(
    name: &'static &'static str,
    keys: &Keys,
    value_type: &'static ValueType,
    wavelength: Option<f64>,
    read: impl FnOnce(Item<'_>) -> Result<T>,
) -> Result<T> {
    let given = serde_json::Value::from_iter(keys.clone().into_iter().filter(|(_, value)| !value.is_null()));
    let root = &syntax::parse_json(&given.to_string(), Origin::Given(name, Origin::WHOLE));
    let root = root.as_ref().map_err(|cause| Error::input(cause).within(*name))?;
    let document = &Document::new(Path::new(name), String::new(), &[]);
    read(ItemContext { document, root, key: "", wavelength }.item(value_type)?)
}

impl Frame {
    /// Reads other outputs for this frame's solution from `keys`, which may hold a scene's `grid`, `image`, `data`,
    /// `pattern`, `plot`, `currents` and `impedance`. The frame's own points and outputs play no part, and its antenna is not read again.
    ///
    /// The files record the frame's scene with these tables in place of its own, and may not replace its input files.
    pub fn read_outputs(&self, keys: &Keys) -> Result<Outputs> {
        let allowed = ["grid"].into_iter().chain(OUTPUTS);
        if let Some(other) = keys.keys().find(|key| allowed.clone().all(|name| name != *key)) {
            return Err(Error::unknown("key of points or outputs", other, allowed));
        }
        let mut root = self.root.clone();
        allowed.chain(["points"]).for_each(|key| drop(root.remove(key)));
        set(&mut root, keys)?;
        number_outputs(&mut root, 0, 1);

        let document = &Document::new(Path::new("the scene"), String::new(), &[]);
        let context = ItemContext { document, root: &root, key: "", wavelength: Some(self.wavelength()) };
        let (scene, own_frequency) = (context.item(&SCENE)?, [self.frequency()]);
        let usual_band = self.antenna.first_nec().map_or(&own_frequency[..], Nec::frequencies);
        let grid = scene.maybe("grid", read::grid)?;
        let (pictures, data) = (read::pictures(scene, grid.as_ref())?, scene.each("data", read::data)?);
        let impedances = scene.each("impedance", |item| read::impedance(item, usual_band))?;

        // A comment about dipoles that a program added may follow the scene's keys.
        let comment = self.text().strip_prefix(&syntax::print(&self.root)).unwrap_or_default();
        let text = syntax::print(&root) + comment;
        let scene_fingerprint = Some(fingerprint(&text, &self.input_hashes));
        let (swept, inputs) = (self.outputs.swept.clone(), self.outputs.inputs.clone());
        Ok(Outputs { grid, data, pictures, impedances, text, swept, inputs, scene_fingerprint })
    }
}
