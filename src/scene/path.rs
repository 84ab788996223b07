//! Dotted keys such as `array.0.steer.theta`, and putting a value at one.

use super::item::unknown_key;
use super::keys::SCENE;
use super::shape::{Key, Shape};
use super::syntax::parse_value;
use super::tree::{Node, Origin, Value};
use crate::message::{Error, Result};
use crate::text::units::clipped;
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq)]
enum Step {
    Name(Arc<str>),
    Index(usize),
}

/// A key that a scene can have.
#[derive(Clone, Debug)]
pub struct KeyPath {
    /// Each with the shape of the table or list that it leads into.
    steps: Vec<(Step, &'static Shape)>,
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
            path.steps.push((step, path.shape));
            path.shape = shape;
        }
        Ok(path)
    }

    fn step(&self, name: &str) -> Result<(Step, &'static Shape)> {
        if let Some(key) = self.shape.key(name) {
            return Ok((Step::Name(name.into()), key.shape));
        }
        let number = name.parse::<usize>().ok();
        for shape in self.shape.alternatives() {
            let (index, item) = match shape {
                Shape::Map(value) => return Ok((Step::Name(name.into()), value)),
                Shape::List(item) => (number, item),
                Shape::Tuple(item, parts) => {
                    (number.filter(|&index| index < parts.len()).or(parts.iter().position(|part| *part == name)), item)
                }
                _ => continue,
            };
            if let Some(index) = index {
                return Ok((Step::Index(index), item));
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
        Err(Error::input(format!("`{above}` is {}, so it has no `{name}`", self.shape.describe())).help(remedy))
    }

    /// Its first `count` steps as a dotted key.
    fn start(&self, count: usize) -> String {
        let names = self.steps[..count].iter().map(|(step, _)| match step {
            Step::Name(name) => clipped(name),
            Step::Index(index) => index.to_string(),
        });
        names.collect::<Vec<_>>().join(".")
    }

    /// The scene's own key that it lies under.
    pub fn top(&self) -> &str {
        match self.steps.first() {
            Some((Step::Name(name), _)) => name,
            _ => "",
        }
    }

    /// Whether `other` is a part of this key's value.
    pub fn contains(&self, other: &Self) -> bool {
        self.steps.len() < other.steps.len() && self.steps.iter().zip(&other.steps).all(|(a, b)| a.0 == b.0)
    }

    /// Whether `other` is the same key, or lies under one that cannot stand beside it.
    pub fn displaces(&self, other: &Self) -> bool {
        match self.steps.iter().zip(&other.steps).find(|(a, b)| a.0 != b.0) {
            Some(((Step::Name(name), table), (Step::Name(other), _))) => {
                table.key(name).is_some_and(|key| key.replaces.contains(&&**other))
            }
            Some(_) => false,
            None => self.steps.len() == other.steps.len(),
        }
    }

    /// Whether giving this key a value takes away what `other` holds.
    pub fn undoes(&self, other: &Self) -> bool {
        self.contains(other) || self.displaces(other)
    }

    /// Puts `value` at this key of `root`, and makes the tables on the way that are not there.
    ///
    /// It adds a list's next item if that is given whole. With `in_parts`, it also starts one that has required keys:
    /// a miscounted number then shows as a missing key, and never adds a source quietly.
    pub fn assign(&self, root: &mut Node, value: Node, in_parts: bool) -> Result<()> {
        let origin = value.origin;
        let mut node = root;
        for (depth, (step, shape)) in self.steps.iter().enumerate() {
            let is_blank = matches!(&node.value, Value::Table(entries) if entries.is_empty());
            if !is_blank && shape.suiting(&node.value).is_none() {
                // The scene is wrong here already. Writing over it would hide that from the reader.
                return Ok(());
            }
            node = match step {
                Step::Name(name) => entry(node, name, shape.key(name), origin),
                Step::Index(index) => {
                    let items = items(node, shape, origin);
                    let is_safe = |item: &'static Shape| in_parts && item.keys().iter().any(|key| key.required);
                    if matches!(shape, Shape::List(item) if depth + 1 == self.steps.len() || is_safe(item))
                        && *index == items.len()
                    {
                        items.push(blank(origin));
                    }
                    let count = items.len();
                    items.get_mut(*index).ok_or_else(|| self.no_item(depth, shape, count))?
                }
            };
        }
        *node = value;
        Ok(())
    }

    fn no_item(&self, depth: usize, shape: &Shape, count: usize) -> Error {
        let list = self.start(depth);
        Error::input(format!("the scene has no `{}`", self.start(depth + 1))).help(match (shape, count) {
            (Shape::List(_), 0) => format!("it has no `{list}` at all; add one to the scene"),
            (Shape::List(_), 1) => format!("items count from 0, so its only one is `{list}.0`"),
            (Shape::List(_), _) => format!("items count from 0, so its last is `{list}.{}`", count - 1),
            _ => format!("give all of `{list}`, as {}", shape.describe()),
        })
    }
}

/// A table with no entries, which also stands for a list that was left out.
pub fn blank(origin: Origin) -> Node {
    Node { value: Value::Table(Vec::new()), origin }
}

/// The entry `name` of a table, which takes the place of a plain value such as `y = 0`.
fn entry<'a>(node: &'a mut Node, name: &Arc<str>, key: Option<&Key>, origin: Origin) -> &'a mut Node {
    if !matches!(node.value, Value::Table(_)) {
        *node = blank(origin);
    }
    let Value::Table(entries) = &mut node.value else { unreachable!("it was just made a table") };
    entries.retain(|(other, _)| key.is_none_or(|key| !key.replaces.contains(&&**other)));
    let position = entries.iter().position(|(other, _)| other == name).unwrap_or_else(|| {
        let default = key.and_then(|key| parse_value(key.default?, origin).ok());
        entries.push((name.clone(), default.unwrap_or(blank(origin))));
        entries.len() - 1
    });
    &mut entries[position].1
}

/// The items of a list, which takes the place of a blank or of a real number in a complex one's place.
fn items<'a>(node: &'a mut Node, shape: &Shape, origin: Origin) -> &'a mut Vec<Node> {
    match (shape, &node.value) {
        (_, Value::List(_)) => {}
        (Shape::Either(_), _) if node.is_scalar() => {
            node.value = Value::List(vec![node.clone(), Node { value: Value::Number(0.0), origin }]);
        }
        _ => node.value = Value::List(Vec::new()),
    }
    let Value::List(items) = &mut node.value else { unreachable!("it was just made a list") };
    items
}
