//! A scene as plain values, each of which knows where it was written.

use crate::message::Place;
use crate::text::units::clipped;
use std::path::Path;
use std::sync::Arc;

/// Where a value was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// The scene as a whole.
    File,
    /// Counts from 1.
    Line(usize),
    /// The number of an override, from 0.
    Override(usize),
    /// A program gave it: under this key of the scene, in the table with this number or [`Self::WHOLE`].
    Given(&'static &'static str, u32),
}

impl Origin {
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
    /// Empty unless it is a table.
    pub fn entries(&self) -> &[(Arc<str>, Node)] {
        match &self.value {
            Value::Table(entries) => entries,
            _ => &[],
        }
    }

    /// Empty unless it is a list.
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

    /// The number of the first override that reaches into it.
    fn first_override(&self) -> Option<usize> {
        match self.origin {
            Origin::Override(number) => Some(number),
            _ => self.items().iter().chain(self.entries().iter().map(|(_, node)| node)).find_map(Self::first_override),
        }
    }
}

/// What a scene was read from.
#[derive(Debug)]
pub struct Document {
    /// For messages.
    pub name: String,
    pub text: String,
    /// Each `KEY=VALUE`.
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

    /// The place of a table that is checked later. It is quick, since a scene may have very many.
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
