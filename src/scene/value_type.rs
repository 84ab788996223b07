//! The types of a scene's values, from which the tables of keys are built.

use super::tree::Value;
use crate::physics::Quantity;
use crate::text::units::Dimension;

/// The signs that a number may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    Any,
    NotNegative,
    Positive,
}

/// What a value in a scene must be.
#[derive(Debug)]
pub enum ValueType {
    /// A number, or text with a number and a unit.
    Number(Dimension, Sign),
    /// A number whose dimension depends on another key, as an image's `range` depends on its `quantity`.
    Dependent,
    /// A whole number between a least and a greatest value, both included.
    Count(usize, usize),
    Flag,
    Text,
    /// One of these words.
    Choice(&'static [&'static str]),
    /// The name of a field quantity, such as `E_theta`.
    Quantity,
    /// A list of fixed length, such as `[x, y, z]`: the type of its items, and a name for each.
    Tuple(&'static ValueType, &'static [&'static str]),
    List(&'static ValueType),
    Table(&'static [Key]),
    /// A table with any keys, whose values all have this type.
    Map(&'static ValueType),
    /// A union of types. A value takes the first alternative that accepts its kind.
    Either(&'static [ValueType]),
    Anything,
}

/// One key that a table can have.
#[derive(Clone, Copy, Debug)]
pub struct Key {
    pub name: &'static str,
    pub value_type: &'static ValueType,
    /// The key's description in the JSON Schema.
    pub about: &'static str,
    pub required: bool,
    /// The default value, as TOML. An override of one part of a value that the scene leaves out starts from the
    /// default.
    pub default: Option<&'static str>,
    /// The keys that this one excludes. An override or a sweep that sets this key removes them.
    pub replaces: &'static [&'static str],
}

pub const fn key(name: &'static str, value_type: &'static ValueType, about: &'static str) -> Key {
    Key { name, value_type, about, required: false, default: None, replaces: &[] }
}

impl Key {
    pub const fn required(self) -> Self {
        Self { required: true, ..self }
    }

    pub const fn default(self, value: &'static str) -> Self {
        Self { default: Some(value), ..self }
    }

    pub const fn replaces(self, replaces: &'static [&'static str]) -> Self {
        Self { replaces, ..self }
    }
}

impl ValueType {
    /// The alternatives of an [`Either`](Self::Either). Any other type is its own only alternative.
    pub fn alternatives(&'static self) -> &'static [ValueType] {
        match self {
            Self::Either(alternatives) => alternatives,
            _ => std::slice::from_ref(self),
        }
    }

    /// The alternative that accepts this kind of value. The contents of a list or a table are not checked.
    pub fn alternative_for(&'static self, value: &Value) -> Option<&'static ValueType> {
        let named = |value_type: &&ValueType| matches!((value_type, value), (Self::Choice(names), Value::Text(text)) if names.contains(&&**text));
        let suits = |value_type: &&ValueType| {
            matches!(
                (value_type, value),
                (Self::Number(..) | Self::Dependent, Value::Number(_) | Value::Text(_))
                    | (Self::Count(..), Value::Number(_))
                    | (Self::Flag, Value::Flag(_))
                    | (Self::Text | Self::Choice(_) | Self::Quantity, Value::Text(_))
                    | (Self::Tuple(..) | Self::List(_), Value::List(_))
                    | (Self::Table(_) | Self::Map(_), Value::Table(_))
                    | (Self::Anything, _)
            )
        };
        self.alternatives().iter().find(named).or_else(|| self.alternatives().iter().find(suits))
    }

    /// The type of the items, if this type can be a list.
    pub fn item(&'static self) -> Option<&'static ValueType> {
        self.alternatives().iter().find_map(|value_type| match value_type {
            Self::Tuple(item, _) | Self::List(item) => Some(*item),
            _ => None,
        })
    }

    /// The allowed keys, if this type can be a table.
    pub fn keys(&'static self) -> &'static [Key] {
        let keys = |value_type: &ValueType| if let Self::Table(keys) = value_type { Some(*keys) } else { None };
        self.alternatives().iter().find_map(keys).unwrap_or_default()
    }

    pub fn key(&'static self, name: &str) -> Option<&'static Key> {
        self.keys().iter().find(|key| key.name == name)
    }

    /// The type in words, to follow "must be" in a message.
    pub fn describe(&self) -> String {
        match self {
            Self::Number(dimension, _) => dimension.name().into(),
            Self::Dependent => "a number".into(),
            Self::Count(least, most) => format!("a whole number from {least} to {most}"),
            Self::Flag => "true or false".into(),
            Self::Text => "text in quotes".into(),
            Self::Choice(names) => names.iter().map(|name| format!("\"{name}\"")).collect::<Vec<_>>().join(" or "),
            Self::Quantity => "the name of a quantity".into(),
            Self::Tuple(_, parts) => format!("[{}]", parts.join(", ")),
            Self::List(Self::Table(_)) => "a list of tables".into(),
            Self::List(_) => "a list".into(),
            Self::Table(keys) if keys.len() <= 5 => {
                format!("a table with {}", keys.iter().map(|key| key.name).collect::<Vec<_>>().join(", "))
            }
            Self::Table(_) | Self::Map(_) => "a table".into(),
            Self::Either(alternatives) => alternatives.iter().map(Self::describe).collect::<Vec<_>>().join(", or "),
            Self::Anything => "a value".into(),
        }
    }

    /// A value of this type as TOML, to show in a remedy.
    pub fn sample(&self) -> String {
        match self {
            Self::Number(Dimension::Plain, _) | Self::Dependent | Self::Anything => "1".into(),
            Self::Number(dimension, _) => format!("\"1 {}\"", dimension.symbol()),
            Self::Count(least, most) => 100.clamp(*least, *most).to_string(),
            Self::Flag => "true".into(),
            Self::Text => "\"…\"".into(),
            Self::Choice(names) => format!("\"{}\"", names[0]),
            Self::Quantity => {
                format!("\"{}\"", Quantity::all().next().map(|first| first.to_string()).unwrap_or_default())
            }
            Self::Tuple(_, parts) => format!("[{}]", parts.join(", ")),
            Self::List(item) => format!("[{}]", item.sample()),
            Self::Table(keys) => {
                let shown = keys.iter().enumerate().filter(|(index, key)| key.required || *index == 0);
                let entries: Vec<_> =
                    shown.map(|(_, key)| format!("{} = {}", key.name, key.value_type.sample())).collect();
                format!("{{ {} }}", entries.join(", "))
            }
            Self::Map(value) => format!("{{ name = {} }}", value.sample()),
            Self::Either(alternatives) => alternatives.iter().map(Self::sample).collect::<Vec<_>>().join(" or "),
        }
    }
}
