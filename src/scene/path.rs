//! Dotted keys such as `array.0.steer.theta` and `conductor.*.radius`: parsing one, and assigning a value to it in a tree.

use super::item::unknown_key;
use super::keys::SCENE;
use super::syntax::parse_value;
use super::tree::{Node, Origin, Value};
use super::value_type::{Key, ValueType};
use crate::message::{Error, Result};
use crate::text::units::clipped;
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq)]
enum Step {
    Name(Arc<str>),
    Index(usize),
    /// Every item of a list. It is written `*`, or `all` where a star will not do, as in a folder's name on Windows.
    All,
}

impl Step {
    /// Whether the two steps can select the same value.
    fn overlaps(&self, other: &Self) -> bool {
        self == other || matches!((self, other), (Self::All, Self::Index(_)) | (Self::Index(_), Self::All))
    }
}

/// A dotted key that has been checked against the tables of keys.
#[derive(Clone, Debug)]
pub struct KeyPath {
    /// Each step, with the type of the table or list that the step selects from.
    steps: Vec<(Step, &'static ValueType)>,
    /// The type of the key's value.
    pub value_type: &'static ValueType,
}

/// Splits a key into its steps. `dipole[0].phase` and `"dipole".0.phase` both mean `dipole.0.phase`.
pub fn split(key: &str) -> impl Iterator<Item = &str> + Clone {
    key.split(['.', '[']).map(|step| step.trim_matches(|c: char| c.is_whitespace() || "]\"'".contains(c)))
}

impl KeyPath {
    pub fn parse(key: &str) -> Result<Self> {
        Self::within(&SCENE, split(key))
    }

    /// A key inside a value of the given `value_type`.
    pub fn within<'a>(value_type: &'static ValueType, names: impl Iterator<Item = &'a str>) -> Result<Self> {
        let mut path = Self { steps: Vec::new(), value_type };
        for name in names {
            let (step, value_type) = path.step(name)?;
            path.steps.push((step, path.value_type));
            path.value_type = value_type;
        }
        Ok(path)
    }

    fn step(&self, name: &str) -> Result<(Step, &'static ValueType)> {
        if let Some(key) = self.value_type.key(name) {
            return Ok((Step::Name(name.into()), key.value_type));
        }
        let number = name.parse::<usize>().ok();
        for value_type in self.value_type.alternatives() {
            let (index, item) = match value_type {
                ValueType::Map(value) => return Ok((Step::Name(name.into()), value)),
                ValueType::List(item) => (number, item),
                ValueType::Tuple(item, parts) => {
                    (number.filter(|&index| index < parts.len()).or(parts.iter().position(|part| *part == name)), item)
                }
                _ => continue,
            };
            if let Some(step) = index.map(Step::Index).or(["*", "all"].contains(&name).then_some(Step::All)) {
                return Ok((step, item));
            }
        }
        let (above, name) = (self.prefix(self.steps.len()), clipped(name));
        if !self.value_type.keys().is_empty() {
            return Err(unknown_key(&name, self.value_type.keys(), &above));
        }
        let remedy = match self.value_type {
            ValueType::List(_) => {
                format!("say which by its number from 0, as in {above}.0.{name}, or all of them by `*`")
            }
            _ if self.value_type.item().is_some() => {
                format!("give a part's name or its number from 0, as in {above}.0")
            }
            _ => format!("set `{above}` itself"),
        };
        Err(Error::input(format!("`{above}` is {}, so it has no `{name}`", self.value_type.describe())).help(remedy))
    }

    /// The first `count` steps, as a dotted key.
    fn prefix(&self, count: usize) -> String {
        let names = self.steps[..count].iter().map(|(step, _)| match step {
            Step::Name(name) => clipped(name),
            Step::Index(index) => index.to_string(),
            Step::All => "*".into(),
        });
        names.collect::<Vec<_>>().join(".")
    }

    /// The first step, which is a top-level key of the scene.
    pub fn top_level_key(&self) -> &str {
        match self.steps.first() {
            Some((Step::Name(name), _)) => name,
            _ => "",
        }
    }

    /// Whether `other` is a part of this key's value.
    pub fn contains(&self, other: &Self) -> bool {
        self.steps.len() < other.steps.len() && self.steps.iter().zip(&other.steps).all(|(a, b)| a.0.overlaps(&b.0))
    }

    /// Whether `other` is the same key, or lies under a key that this one excludes, as `frequency` excludes
    /// `wavelength`.
    pub fn conflicts_with(&self, other: &Self) -> bool {
        match self.steps.iter().zip(&other.steps).find(|(a, b)| !a.0.overlaps(&b.0)) {
            Some(((Step::Name(name), table), (Step::Name(other), _))) => {
                table.key(name).is_some_and(|key| key.replaces.contains(&&**other))
            }
            Some(_) => false,
            None => self.steps.len() == other.steps.len(),
        }
    }

    /// Whether this key reaches every item that `other` reaches: `other` has no `*` where this key has an index.
    pub fn covers(&self, other: &Self) -> bool {
        !self.steps.iter().zip(&other.steps).any(|(a, b)| matches!((&a.0, &b.0), (Step::Index(_), Step::All)))
    }

    /// Whether assigning to this key discards the value of `other`.
    pub fn overwrites(&self, other: &Self) -> bool {
        self.contains(other) || self.conflicts_with(other)
    }

    /// Puts `value` at this key of `root`, and creates any missing tables on the way.
    ///
    /// An index one past the end of a list appends an item, if `value` is the whole item. With `in_parts`, one key of
    /// a new table may append it too, but only if that table has required keys. A mistaken index then shows as a
    /// missing key, and never adds a source unnoticed.
    pub fn assign(&self, root: &mut Node, value: Node, in_parts: bool) -> Result<()> {
        self.assign_from(0, root, value, in_parts)
    }

    /// Follows the steps from number `depth` on, where `node` is what the steps before it selected.
    fn assign_from(&self, depth: usize, node: &mut Node, value: Node, in_parts: bool) -> Result<()> {
        let Some((step, value_type)) = self.steps.get(depth) else {
            *node = value;
            return Ok(());
        };
        let is_empty = matches!(&node.value, Value::Table(entries) if entries.is_empty());
        if !is_empty && value_type.alternative_for(&node.value).is_none() {
            // The scene's own value has the wrong type. Overwriting it would hide the error that reading will report.
            return Ok(());
        }
        let origin = value.origin;
        let descend = |node: &mut Node, value| self.assign_from(depth + 1, node, value, in_parts);
        match step {
            Step::Name(name) => descend(entry(node, name, value_type.key(name), origin), value),
            Step::Index(index) => {
                let items = items(node, value_type, origin);
                let is_safe = |item: &'static ValueType| in_parts && item.keys().iter().any(|key| key.required);
                if matches!(value_type, ValueType::List(item) if depth + 1 == self.steps.len() || is_safe(item))
                    && *index == items.len()
                {
                    items.push(empty_table(origin));
                }
                let count = items.len();
                descend(items.get_mut(*index).ok_or_else(|| self.no_item(depth, value_type, count))?, value)
            }
            Step::All => match &mut items(node, value_type, origin)[..] {
                [] => Err(self.no_item(depth, value_type, 0)),
                items => items.iter_mut().try_for_each(|item| descend(item, value.clone())),
            },
        }
    }

    fn no_item(&self, depth: usize, value_type: &ValueType, count: usize) -> Error {
        let list = self.prefix(depth);
        Error::input(format!("the scene has no `{}`", self.prefix(depth + 1))).help(match (value_type, count) {
            (ValueType::List(_), 0) => format!("it has no `{list}` at all; add one to the scene"),
            (ValueType::List(_), 1) => format!("items count from 0, so its only one is `{list}.0`"),
            (ValueType::List(_), _) => format!("items count from 0, so its last is `{list}.{}`", count - 1),
            _ => format!("give all of `{list}`, as {}", value_type.describe()),
        })
    }
}

/// A table with no entries, which also stands for a list that was left out.
pub fn empty_table(origin: Origin) -> Node {
    Node { value: Value::Table(Vec::new()), origin }
}

/// The entry `name` of the table `node`, which is added if it is missing. The keys that it excludes are removed. If
/// `node` is a plain value, as in `y = 0`, an empty table replaces it first.
fn entry<'a>(node: &'a mut Node, name: &Arc<str>, key: Option<&Key>, origin: Origin) -> &'a mut Node {
    if !matches!(node.value, Value::Table(_)) {
        *node = empty_table(origin);
    }
    let Value::Table(entries) = &mut node.value else { unreachable!("it was just made a table") };
    entries.retain(|(other, _)| key.is_none_or(|key| !key.replaces.contains(&&**other)));
    let position = entries.iter().position(|(other, _)| other == name).unwrap_or_else(|| {
        let default = key.and_then(|key| parse_value(key.default?, origin).ok());
        entries.push((name.clone(), default.unwrap_or(empty_table(origin))));
        entries.len() - 1
    });
    &mut entries[position].1
}

/// The items of the list `node`. An empty table first becomes an empty list, and a real number that stands for a
/// complex one becomes `[re, 0]`.
fn items<'a>(node: &'a mut Node, value_type: &ValueType, origin: Origin) -> &'a mut Vec<Node> {
    match (value_type, &node.value) {
        (_, Value::List(_)) => {}
        (ValueType::Either(_), _) if node.is_scalar() => {
            node.value = Value::List(vec![node.clone(), Node { value: Value::Number(0.0), origin }]);
        }
        _ => node.value = Value::List(Vec::new()),
    }
    let Value::List(items) = &mut node.value else { unreachable!("it was just made a list") };
    items
}
