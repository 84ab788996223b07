//! A scene's syntax tree. Each node records where it was written, so that an error can give its line.

use crate::message::Place;
use crate::text::units::clipped;
use std::path::Path;
use std::sync::Arc;

/// Where a value was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// The scene as a whole.
    File,
    /// A line of the scene's text, counted from 1.
    Line(usize),
    /// An override, by its position in the list, counted from 0.
    Override(usize),
    /// A program gave the value, under this top-level key. The number is the table's position in that key's list of
    /// tables, or [`Self::WHOLE`]. The second reference keeps an `Origin` at two words.
    Given(&'static &'static str, u32),
}

impl Origin {
    /// In [`Self::Given`]: the value belongs to the key itself, and not to one table of a list.
    pub const WHOLE: u32 = u32::MAX;
}

#[derive(Clone, Debug)]
pub enum Value {
    Flag(bool),
    Number(f64),
    Text(Arc<str>),
    List(Vec<Node>),
    Table(Vec<(Arc<str>, Node)>),
}

#[derive(Clone, Debug)]
pub struct Node {
    pub value: Value,
    pub origin: Origin,
}

impl Node {
    /// The entries of a table. Any other value has none.
    pub fn entries(&self) -> &[(Arc<str>, Node)] {
        match &self.value {
            Value::Table(entries) => entries,
            _ => &[],
        }
    }

    /// The items of a list. Any other value has none.
    pub fn items(&self) -> &[Node] {
        match &self.value {
            Value::List(items) => items,
            _ => &[],
        }
    }

    pub fn entries_mut(&mut self) -> &mut [(Arc<str>, Node)] {
        match &mut self.value {
            Value::Table(entries) => entries,
            _ => &mut [],
        }
    }

    pub fn items_mut(&mut self) -> &mut [Node] {
        match &mut self.value {
            Value::List(items) => items,
            _ => &mut [],
        }
    }

    pub fn get(&self, key: &str) -> Option<&Node> {
        self.entries().iter().find(|(name, _)| &**name == key).map(|(_, node)| node)
    }

    pub fn remove(&mut self, key: &str) -> Option<Node> {
        let Value::Table(entries) = &mut self.value else { return None };
        let position = entries.iter().position(|(name, _)| &**name == key)?;
        Some(entries.remove(position).1)
    }

    pub fn is_scalar(&self) -> bool {
        !matches!(self.value, Value::List(_) | Value::Table(_))
    }

    /// The value as JSON. A whole number that TOML prints without a point is an integer.
    pub fn to_json(&self) -> serde_json::Value {
        match &self.value {
            Value::Flag(flag) => (*flag).into(),
            Value::Number(number) if number.fract() == 0.0 && number.abs() < 1e15 => (*number as i64).into(),
            Value::Number(number) => (*number).into(),
            Value::Text(text) => (**text).into(),
            Value::List(items) => items.iter().map(Self::to_json).collect(),
            Value::Table(entries) => entries.iter().map(|(key, node)| (&**key, node.to_json())).collect(),
        }
    }

    /// The dotted key of `target`, which must be this very node or one within it.
    ///
    /// Every source's table needs its key, so an item of one of this node's lists is found at once, by its address.
    /// Anything deeper takes a search of the whole tree, which is only quick enough for messages.
    pub fn key_of(&self, target: &Node) -> Option<String> {
        let listed = self.entries().iter().find_map(|(name, list)| Some((name, list.index_of(target)?)));
        listed.map(|(name, index)| format!("{name}.{index}")).or_else(|| self.search_key(target))
    }

    fn index_of(&self, item: &Node) -> Option<usize> {
        let (items, item) = (self.items().as_ptr_range(), std::ptr::from_ref(item));
        items.contains(&item).then(|| (item.addr() - items.start.addr()) / size_of::<Node>())
    }

    fn search_key(&self, target: &Node) -> Option<String> {
        if std::ptr::eq(self, target) {
            return Some(String::new());
        }
        let join = |step: &dyn std::fmt::Display, rest: String| match rest.is_empty() {
            true => step.to_string(),
            false => format!("{step}.{rest}"),
        };
        let listed =
            self.items().iter().enumerate().find_map(|(index, item)| Some(join(&index, item.search_key(target)?)));
        listed.or_else(|| self.entries().iter().find_map(|(name, node)| Some(join(name, node.search_key(target)?))))
    }

    /// The number of the first override found in this node or within it.
    fn first_override(&self) -> Option<usize> {
        match self.origin {
            Origin::Override(number) => Some(number),
            _ => self.items().iter().chain(self.entries().iter().map(|(_, node)| node)).find_map(Self::first_override),
        }
    }
}

/// The text and the overrides that a scene was read from, kept to quote in messages.
#[derive(Debug)]
pub struct Document {
    /// The file's path, or another name for where the text came from.
    pub name: String,
    pub text: String,
    /// The overrides, each as `KEY=VALUE`.
    pub overrides: Vec<String>,
}

impl Document {
    pub fn new(name: &Path, text: String, overrides: &[String]) -> Self {
        Self { name: name.display().to_string(), text, overrides: overrides.to_vec() }
    }

    /// The text of a line, which counts from 1.
    pub fn line(&self, line: usize) -> &str {
        self.text.lines().nth(line.saturating_sub(1)).unwrap_or_default()
    }

    /// The place of a fault, with the text of its line.
    pub fn place(&self, origin: Origin) -> Place {
        let mut place = self.bare_place(origin);
        place.excerpt = place.line.map(|line| clipped(self.line(line).trim())).filter(|text| !text.is_empty());
        place
    }

    /// The place of a table, for errors that are found after reading. Finding a line's text takes a pass over the
    /// document, and a scene may have very many tables, so this place has no excerpt.
    pub fn place_of_table(&self, table: &Node) -> Place {
        let mut place = self.bare_place(table.origin);
        if place.line.is_some() {
            place.override_text = table.first_override().map(|number| clipped(&self.overrides[number]));
        }
        place
    }

    fn bare_place(&self, origin: Origin) -> Place {
        let (file, line) = match origin {
            Origin::File => (self.name.clone(), None),
            Origin::Line(line) => (self.name.clone(), Some(line)),
            Origin::Override(number) => {
                return Place { override_text: Some(clipped(&self.overrides[number])), ..Place::default() };
            }
            Origin::Given(key, Origin::WHOLE) => (key.to_string(), None),
            Origin::Given(key, number) => (format!("{key}.{number}"), None),
        };
        Place { file, line, ..Place::default() }
    }
}
