//! `[sweep]`: a parameter sweep. There is a frame for each element of the Cartesian product of the swept keys' values.

use super::item::{Item, ItemContext};
use super::keys::SWEPT;
use super::path::KeyPath;
use super::syntax::print_value;
use super::tree::{Document, Node, Origin, Value};
use super::value_type::ValueType;
use crate::limits;
use crate::message::{Error, Result};
use crate::physics::SPEED_OF_LIGHT;
use crate::physics::vector::span;
use crate::text::number::significant;
use crate::text::units::{Amount, Dimension, clipped};

/// The most keys in one sweep. Within the limit on frames, only 19 can have more than one value.
const MAX_KEYS: usize = 100;
/// The length at which nested tables stop being joined into a dotted key. Every valid key is shorter.
const MAX_KEY_LENGTH: usize = 200;

/// A swept key as it was written.
#[derive(Clone, Debug)]
pub struct SweptKey {
    pub key: String,
    pub values: Node,
}

/// The keys of a `[sweep]` table. TOML makes nested tables of a dotted key without quotes, and this undoes that.
pub fn keys_of(sweep: Node) -> Result<Vec<SweptKey>> {
    fn flatten(key: String, values: Node, all: &mut Vec<SweptKey>) {
        // A table with a plain value in it is a range. Any other table is a step of a dotted key.
        let is_nested = !values.entries().is_empty() && !values.entries().iter().any(|(_, node)| node.is_scalar());
        match values.value {
            Value::Table(entries) if is_nested && key.len() < MAX_KEY_LENGTH => {
                entries.into_iter().for_each(|(name, node)| flatten(format!("{key}.{name}"), node, all));
            }
            _ => all.push(SweptKey { key, values }),
        }
    }
    let Value::Table(entries) = sweep.value else {
        return Err(Error::input("`sweep` must be a table of keys and their values")
            .help("write [sweep], and under it a line such as frequency = [\"1 GHz\", \"2 GHz\"]"));
    };
    let mut all = Vec::new();
    entries.into_iter().for_each(|(name, node)| flatten(name.to_string(), node, &mut all));
    match all.len() {
        ..=MAX_KEYS => Ok(all),
        count => Err(Error::input(format!("a sweep takes at most {MAX_KEYS} keys, not {count}")).help("sweep fewer")),
    }
}

/// Every combination of the swept keys' values. A scene without a `[sweep]` has no swept keys, and one frame.
#[derive(Clone, Debug)]
pub struct Sweep {
    variables: Vec<SweepVariable>,
    frames: usize,
    /// The lowest and the highest frequency in Hz, if the frequency or the wavelength is swept.
    pub band: Option<[f64; 2]>,
}

#[derive(Clone, Debug)]
pub struct SweepVariable {
    pub key: String,
    pub path: KeyPath,
    /// The list or the range, as it was written.
    pub written: Node,
    /// None if the values are listed.
    range: Option<NumberRange>,
}

#[derive(Clone, Debug)]
struct NumberRange {
    ends: [f64; 2],
    points: usize,
    logarithmic: bool,
    /// Whether the key is a count, so that values are rounded to whole numbers.
    is_count: bool,
    /// The power of the wavelength in the unit: 0 for SI, 1 for `lambda` and 2 for `lambda^2`. The values keep that
    /// unit, since the wavelength may differ from frame to frame.
    wavelengths: i32,
    origin: Origin,
}

impl Sweep {
    /// Checks every listed value and the ends of every range, so that a fault shows before any frame is built.
    pub fn new(swept: &[SweptKey], document: &Document) -> Result<Self> {
        let mut sweep = Self { variables: Vec::new(), frames: 1, band: None };
        for SweptKey { key, values } in swept {
            let locate = |error: Error| error.at(document.place(values.origin).with_key(format!("sweep.{key}")));
            let variable = SweepVariable::new(key, values, document).map_err(locate)?;
            let clashes =
                |other: &&SweepVariable| other.path.overwrites(&variable.path) || variable.path.overwrites(&other.path);
            if let Some(other) = sweep.variables.iter().find(clashes) {
                let cause = format!("`{}` and `{}` set the same thing, so they cannot both be swept", other.key, key);
                return Err(locate(Error::input(cause).help("sweep one of them")));
            }
            let frames = sweep.frames as u64 * variable.count() as u64;
            if frames > limits::FRAMES as u64 {
                let cause = format!("a sweep has at most {} frames, but this key takes it to {frames}", limits::FRAMES);
                return Err(locate(Error::input(cause).help("use fewer values, or divide it among several scenes")));
            }
            sweep.frames = frames as usize;
            if key == "frequency" || key == "wavelength" {
                let all =
                    variable.extremes().filter_map(|value| variable.resolve(&value, 1.0, document).ok()?.as_f64());
                sweep.band = span(all.map(|number| if key == "frequency" { number } else { SPEED_OF_LIGHT / number }));
            }
            sweep.variables.push(variable);
        }
        Ok(sweep)
    }

    pub fn frames(&self) -> usize {
        self.frames
    }

    /// The swept keys, from the slowest to the fastest.
    pub fn variables(&self) -> &[SweepVariable] {
        &self.variables
    }

    /// Whether the sweep changes the plane waves, or picks among a deck's cases, which mostly differ in their waves.
    pub fn changes_incidence(&self) -> bool {
        let picks_case = |variable: &SweepVariable| variable.key.ends_with(".solution");
        self.top_level_keys().any(|top| top == "plane_wave") || self.variables.iter().any(picks_case)
    }

    /// The first step of each swept key.
    pub fn top_level_keys(&self) -> impl Iterator<Item = &str> {
        self.variables.iter().map(|variable| variable.path.top_level_key())
    }

    /// Each key with its value in `frame`. The last key runs fastest.
    fn values(&self, frame: usize) -> impl Iterator<Item = (&SweepVariable, Node)> {
        self.variables.iter().scan(self.frames, move |stride, variable| {
            *stride /= variable.count();
            Some((variable, variable.value(frame / *stride % variable.count())))
        })
    }

    /// Puts the values of `frame` into `root`.
    pub fn apply(&self, frame: usize, root: &mut Node, document: &Document) -> Result<()> {
        self.values(frame).try_for_each(|(variable, value)| {
            let origin = value.origin;
            let place = || document.place(origin).with_key(format!("sweep.{}", variable.key));
            variable.path.assign(root, value, false).map_err(|error| error.at(place()))
        })
    }

    /// The values of `frame` in SI units.
    pub fn report(
        &self,
        frame: usize,
        wavelength: f64,
        document: &Document,
    ) -> Result<Vec<(String, serde_json::Value)>> {
        let entry = |(variable, value): (&SweepVariable, Node)| {
            Ok((variable.key.clone(), variable.resolve(&value, wavelength, document)?))
        };
        self.values(frame).map(entry).collect()
    }

    /// The values of `frame` as they were written, for a message.
    pub fn describe(&self, frame: usize) -> String {
        let entry =
            |(variable, value): (&SweepVariable, Node)| format!("{} = {}", variable.key, clipped(&print_value(&value)));
        self.values(frame).map(entry).collect::<Vec<_>>().join(", ")
    }
}

impl SweepVariable {
    fn new(key: &str, values: &Node, document: &Document) -> Result<Self> {
        let path = KeyPath::parse(key)?;
        if ["sweep", "version"].contains(&path.top_level_key()) {
            return Err(Error::input(format!("`{}` cannot be swept", path.top_level_key())).help("sweep another key"));
        }
        let context = ItemContext { document, root: values, key: &format!("sweep.{key}"), wavelength: None };
        let item = context.item(&SWEPT)?;
        let range = match &values.value {
            Value::List(items) if items.is_empty() => return Err(item.refuse("has no values", "list at least one")),
            Value::List(_) => None,
            _ => Some(NumberRange::new(item, path.value_type)?),
        };
        let variable = Self { key: key.to_owned(), path, written: values.clone(), range };
        variable.extremes().try_for_each(|value| variable.resolve(&value, 1.0, document).map(drop))?;
        Ok(variable)
    }

    /// The values among which the least and the greatest are: all that are listed, or the ends of a range.
    fn extremes(&self) -> impl Iterator<Item = Node> {
        let step = self.range.as_ref().map_or(1, |range| (range.points - 1).max(1));
        (0..self.count()).step_by(step).map(|index| self.value(index))
    }

    pub fn count(&self) -> usize {
        self.range.as_ref().map_or(self.written.items().len(), |range| range.points)
    }

    pub fn value(&self, index: usize) -> Node {
        self.range.as_ref().map_or_else(|| self.written.items()[index].clone(), |range| range.value(index))
    }

    /// Converts a `value` of this swept key to JSON, with its numbers in SI units.
    pub fn resolve(&self, value: &Node, wavelength: f64, document: &Document) -> Result<serde_json::Value> {
        ItemContext { document, root: value, key: &self.key, wavelength: Some(wavelength) }
            .item(self.path.value_type)?
            .resolved()
    }
}

/// The numbers of a range: a table with `from`, `to`, `points` and perhaps `scale`. `value_type` is the numbers' type.
pub fn range(table: Item<'_>, value_type: &'static ValueType) -> Result<Vec<f64>> {
    let range = NumberRange::new(table, value_type)?;
    Ok((0..range.points).map(|index| range.number(index)).collect())
}

impl NumberRange {
    /// Reads the range `item`, for a swept key of the type `value_type`.
    fn new(item: Item<'_>, value_type: &'static ValueType) -> Result<Self> {
        let (dimension, is_count) = match value_type.alternative_for(&Value::Number(0.0)) {
            Some(ValueType::Number(dimension, _)) => (*dimension, false),
            Some(number) => (Dimension::Plain, matches!(number, ValueType::Count(..))),
            None => {
                let predicate = format!("cannot be a range, since that key is {}", value_type.describe());
                return Err(item
                    .refuse(&predicate, "list its values, or sweep one number in it, as in \"dipole.0.position.z\""));
            }
        };
        let (from, to) = (item.need("from")?.amount_of(dimension)?, item.need("to")?.amount_of(dimension)?);
        let points = item.need("points")?.count()?;
        let logarithmic = item.maybe("scale", Item::text)? == Some("log");
        let ends = [from.value, to.value];
        let (predicate, remedy) = if from.wavelengths != to.wavelengths && !ends.contains(&0.0) {
            ("has one end in wavelengths and one in metres", "give both ends in the same way")
        } else if points == 1 && from != to {
            ("cannot reach both its ends with one point", "give more points, or a list of one value")
        } else if logarithmic && (ends.contains(&0.0) || from.value.signum() != to.value.signum()) {
            ("is logarithmic, so it cannot reach or cross 0", "give ends of one sign, or leave `scale` out")
        } else if is_count && ends.iter().any(|end| end.fract() != 0.0) {
            ("counts something, so its ends must be whole numbers", "round them")
        } else {
            let Amount { wavelengths, .. } = if from.value == 0.0 { to } else { from };
            return Ok(Self { ends, points, logarithmic, is_count, wavelengths, origin: item.node.origin });
        };
        Err(item.refuse(predicate, remedy))
    }

    fn number(&self, index: usize) -> f64 {
        let ([from, to], done, steps) = (self.ends, index as f64, (self.points - 1) as f64);
        match index {
            0 => from,
            _ if index + 1 == self.points => to,
            _ if self.logarithmic => {
                let [low, high] = self.ends.map(|end| end.abs().log10());
                without_rounding_noise(10f64.powf(low + (high - low) * done / steps).copysign(from), 0.0)
            }
            _ => {
                without_rounding_noise(from * ((steps - done) / steps) + to * (done / steps), from.abs().max(to.abs()))
            }
        }
    }

    fn value(&self, index: usize) -> Node {
        let number = self.number(index);
        let value = match self.wavelengths {
            0 => Value::Number(if self.is_count { number.round() } else { number }),
            1 => Value::Text(format!("{number} lambda").into()),
            _ => Value::Text(format!("{number} lambda^2").into()),
        };
        Node { value, origin: self.origin }
    }
}

/// `number` without the rounding noise of a sum of terms up to `largest`: 0.3, not 0.30000000000000004.
///
/// The rounding also hides the last bits of `powf`, which may differ between the machines that share a sweep.
fn without_rounding_noise(number: f64, largest: f64) -> f64 {
    let (digits, largest) = if largest == 0.0 { (12, number.abs()) } else { (14, largest) };
    match digits - (largest.log10().floor() - number.abs().log10().floor()).min(99.0) as i32 {
        ..0 => 0.0,
        decimals => significant(number, decimals as usize + 1),
    }
}
