//! Dotted keys such as `array.0.steer.theta`, and putting a value at one.

use super::item::unknown_key;
use super::keys::SCENE;
use super::shape::{Key, Shape};
use super::syntax::parse_value;
use super::tree::{Node, Origin, Value};
use crate::error::{Error, Result};
use crate::text::units::clipped;
use std::sync::Arc;

#[derive(Clone, Debug)]
enum Step {
    /// With its entry in the tables of keys, unless it lies in a table that takes any.
    Name(Arc<str>, Option<&'static Key>),
    /// With the shape of the list.
    Index(usize, &'static Shape),
}

/// A key that a scene can have.
#[derive(Clone, Debug)]
pub struct KeyPath {
    steps: Vec<Step>,
    pub shape: &'static Shape,
}

/// The steps of a key. `dipole[0].phase` and `"dipole".0.phase` are `dipole.0.phase`.
pub fn split(key: &str) -> impl Iterator<Item = &str> + Clone {
    key.split(['.', '[']).map(|step| step.trim_matches(|c: char| c.is_whitespace() || "]\"'".contains(c)))
}

impl KeyPath {
    pub fn parse(key: &str) -> Result<Self> {
        Self::within(&SCENE, split(key))
    }

    /// A key inside a value of the given `shape`.
    pub fn within<'a>(shape: &'static Shape, names: impl Iterator<Item = &'a str>) -> Result<Self> {
        let mut path = Self { steps: Vec::new(), shape };
        for name in names {
            let (step, shape) = path.step(name)?;
            path.steps.push(step);
            path.shape = shape;
        }
        Ok(path)
    }

    fn step(&self, name: &str) -> Result<(Step, &'static Shape)> {
        if let Some(key) = self.shape.key(name) {
            return Ok((Step::Name(name.into(), Some(key)), key.shape));
        }
        let number = name.parse::<usize>().ok();
        for shape in self.shape.alternatives() {
            let (index, item) = match shape {
                Shape::Map(value) => return Ok((Step::Name(name.into(), None), value)),
                Shape::List(item) => (number, item),
                Shape::Tuple(item, parts) => {
                    (number.filter(|&index| index < parts.len()).or(parts.iter().position(|part| *part == name)), item)
                }
                _ => continue,
            };
            if let Some(index) = index {
                return Ok((Step::Index(index, shape), item));
            }
        }
        let (above, name) = (self.start(self.steps.len()), clipped(name));
        if !self.shape.keys().is_empty() {
            return Err(unknown_key(&name, self.shape.keys(), &above));
        }
        let remedy = match self.shape {
            Shape::List(_) => format!("say which by its number from 0, as in {above}.0.{name}"),
            _ if self.shape.item().is_some() => format!("give a part's name or its number from 0, as in {above}.0"),
            _ => format!("set `{above}` itself"),
        };
        Err(Error::input(format!("`{above}` is {}, so it has no `{name}`", self.shape.describe())).remedy(remedy))
    }

    /// Its first `count` steps as a dotted key.
    fn start(&self, count: usize) -> String {
        let names = self.steps[..count].iter().map(|step| match step {
            Step::Name(name, _) => clipped(name),
            Step::Index(index, _) => index.to_string(),
        });
        names.collect::<Vec<_>>().join(".")
    }

    /// The scene's own key that it lies under.
    pub fn top(&self) -> &str {
        match self.steps.first() {
            Some(Step::Name(name, _)) => name,
            _ => "",
        }
    }

    /// Whether giving this key a value takes away what `other` holds.
    pub fn covers(&self, other: &Self) -> bool {
        for pair in self.steps.iter().zip(&other.steps) {
            match pair {
                (Step::Index(a, _), Step::Index(b, _)) if a == b => {}
                (Step::Name(a, _), Step::Name(b, _)) if a == b => {}
                (Step::Name(_, Some(key)), Step::Name(other, _)) => return key.replaces.contains(&&**other),
                _ => return false,
            }
        }
        self.steps.len() <= other.steps.len()
    }

    /// Puts `value` at this key of `root`, and makes the tables on the way that are not there.
    pub fn assign(&self, root: &mut Node, value: Node) -> Result<()> {
        let origin = value.origin;
        let mut node = root;
        for (depth, step) in self.steps.iter().enumerate() {
            node = match step {
                Step::Name(name, key) => entry(node, name, *key, origin),
                Step::Index(index, shape) => {
                    let is_last = depth + 1 == self.steps.len();
                    item(node, *index, shape, is_last, origin).map_err(|count| self.no_item(depth, shape, count))?
                }
            };
        }
        *node = value;
        Ok(())
    }

    fn no_item(&self, depth: usize, shape: &Shape, count: usize) -> Error {
        let list = self.start(depth);
        Error::input(format!("the scene has no `{}`", self.start(depth + 1))).remedy(match (shape, count) {
            (Shape::Tuple(..), _) => format!("give all of `{list}`, as {}", shape.describe()),
            (_, 0) => format!("it has no `{list}` at all; add one to the scene"),
            (_, 1) => format!("items count from 0, so its only one is `{list}.0`"),
            _ => format!("items count from 0, so its last is `{list}.{}`", count - 1),
        })
    }
}

/// The entry `name` of a table, which takes the place of a plain value such as `y = 0`.
fn entry<'a>(node: &'a mut Node, name: &Arc<str>, key: Option<&Key>, origin: Origin) -> &'a mut Node {
    if !matches!(node.value, Value::Table(_)) {
        *node = Node { value: Value::Table(Vec::new()), origin };
    }
    let Value::Table(entries) = &mut node.value else { unreachable!("it was just made a table") };
    entries.retain(|(other, _)| key.is_none_or(|key| !key.replaces.contains(&&**other)));
    let position = entries.iter().position(|(other, _)| other == name).unwrap_or_else(|| {
        let default = key.and_then(|key| parse_value(key.default?, origin).ok());
        entries.push((name.clone(), default.unwrap_or(Node { value: Value::Table(Vec::new()), origin })));
        entries.len() - 1
    });
    &mut entries[position].1
}

/// The item at `index` of a list. The error is how many there are.
fn item<'a>(
    node: &'a mut Node,
    index: usize,
    shape: &'static Shape,
    is_last: bool,
    origin: Origin,
) -> std::result::Result<&'a mut Node, usize> {
    match (shape, &node.value) {
        (Shape::Tuple(_, ["re", "im"]), _) if node.is_scalar() => {
            node.value = Value::List(vec![node.clone(), Node { value: Value::Number(0.0), origin }]);
        }
        (_, Value::Table(entries)) if entries.is_empty() => node.value = Value::List(Vec::new()),
        _ => {}
    }
    let Value::List(items) = &mut node.value else { return Err(0) };
    // A miscounted number must not add a source quietly. A new item is given whole, or has keys that it cannot lack.
    let grows = matches!(shape, Shape::List(item) if is_last || item.keys().iter().any(|key| key.required));
    if grows && index == items.len() {
        items.push(Node { value: Value::Table(Vec::new()), origin });
    }
    let count = items.len();
    items.get_mut(index).ok_or(count)
}
