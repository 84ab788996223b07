//! Type checking of a scene's values. An [`Item`] pairs a node of the tree with the type that its key requires,
//! converts it to a Rust value, and words the error if the two disagree.

use super::keys::SCENE;
use super::syntax::print_value;
use super::tree::{Document, Node, Origin, Value};
use super::value_type::{Key, Sign, ValueType};
use crate::message::{Error, KeyMention, Place, Remedy, Result};
use crate::physics::Quantity;
use crate::text::units::{Amount, Dimension, clipped};
use num_complex::Complex64;

/// What the items of one tree share.
#[derive(Clone, Copy)]
pub struct ItemContext<'a> {
    pub document: &'a Document,
    pub root: &'a Node,
    /// The dotted key of `root`; empty for a whole scene.
    pub key: &'a str,
    /// The length in m of the unit `lambda`. None until the frequency and the medium have been read.
    pub wavelength: Option<f64>,
}

/// A value of the kind that its type requires. A table has no unknown key and lacks no required one, but the values
/// inside a table or a list are only checked when they are asked for.
#[derive(Clone, Copy)]
pub struct Item<'a> {
    pub node: &'a Node,
    value_type: &'static ValueType,
    context: &'a ItemContext<'a>,
}

impl<'a> ItemContext<'a> {
    pub fn item(&'a self, value_type: &'static ValueType) -> Result<Item<'a>> {
        Item { node: self.root, value_type, context: self }.checked()
    }
}

impl<'a> Item<'a> {
    fn child(self, node: &'a Node, value_type: &'static ValueType) -> Result<Self> {
        Self { node, value_type, ..self }.checked()
    }

    fn checked(self) -> Result<Self> {
        let item = Self {
            value_type: self.value_type.alternative_for(&self.node.value).ok_or_else(|| self.type_error())?,
            ..self
        };
        match (item.value_type, &item.node.value) {
            (ValueType::Table(keys), _) => item.check_keys(keys)?,
            (ValueType::Tuple(_, parts), Value::List(items)) if items.len() != parts.len() => {
                return Err(self.type_error());
            }
            (ValueType::Count(least, most), Value::Number(count))
                if count.fract() != 0.0 || !(*least as f64..=*most as f64).contains(count) =>
            {
                return Err(self.type_error());
            }
            (ValueType::Choice(names), Value::Text(name)) if !names.contains(&&**name) => {
                let key = self.key();
                let named = key.rsplit('.').find(|step| step.parse::<u64>().is_err()).unwrap_or_default();
                let error = self.locate(Error::unknown(&format!("`{named}` value"), name, names.iter().copied()));
                return Err(match self.value_type {
                    ValueType::Either(alternatives) => {
                        let others =
                            alternatives.iter().filter(|value_type| !matches!(value_type, ValueType::Choice(_)));
                        others.fold(error, |error, other| error.or_help(&other.describe()))
                    }
                    _ => error,
                });
            }
            _ => {}
        }
        Ok(item)
    }

    fn check_keys(self, keys: &'static [Key]) -> Result<()> {
        for (name, node) in self.node.entries() {
            let entry = Self { node, ..self };
            let key = self.value_type.key(name).ok_or_else(|| entry.locate(unknown_key(name, keys, &self.key())))?;
            if let Some(other) = key.replaces.iter().find(|other| self.node.get(other).is_some()) {
                return Err(entry.refuse(&format!("cannot stand beside `{other}`"), "give one or the other"));
            }
        }
        match keys.iter().find(|key| key.required && self.node.get(key.name).is_none()) {
            Some(key) => Err(self.missing_key(key.name)),
            None => Ok(()),
        }
    }

    /// The item's dotted key, such as `wire.0.from`.
    pub fn key(self) -> String {
        let inner = self.context.root.key_of(self.node).unwrap_or_default();
        clipped([self.context.key, &inner].join(".").trim_matches('.'))
    }

    /// Gives `error` this item's line and key, unless it has a place already.
    pub fn locate(self, error: Error) -> Error {
        error.at(self.context.document.place(self.node.origin).with_key(self.key()))
    }

    /// An error whose cause is this item's key followed by `predicate`, such as "is empty".
    pub fn refuse(self, predicate: &str, remedy: impl Into<Remedy>) -> Error {
        let error = Error::about_key(KeyMention::Subject { key: self.key(), predicate: predicate.into() }).help(remedy);
        match self.node.origin {
            // A value that a program gave has no line, and the cause names its key already.
            Origin::Given(..) => error.at(Place::default().with_key(self.key())),
            _ => self.locate(error),
        }
    }

    /// An error for a table that needs the key `name`.
    pub fn missing_key(self, name: &str) -> Error {
        let sample = self.value_type.key(name).map(|key| key.value_type.sample()).unwrap_or_default();
        self.refuse(&format!("needs `{name}`"), format!("add it, as in {name} = {sample}"))
    }

    fn type_error(self) -> Error {
        let (key, wanted) = (self.key(), self.value_type.describe());
        let remedy = match (self.value_type, &self.node.value) {
            (ValueType::List(ValueType::Table(_)), _) => {
                format!("start each with double brackets, as [[{key}]]; in JSON, put them in a list")
            }
            (ValueType::Table(_), Value::List(_)) if !key.contains('.') => {
                format!("there is only one, with single brackets, as [{key}]")
            }
            (ValueType::Count(_, most), Value::Number(count)) if *count > *most as f64 => {
                format!("the limit is {most}")
            }
            (ValueType::Count(..) | ValueType::Flag, Value::Text(_)) => "write it without quotes".into(),
            (ValueType::Number(dimension, _), _) => dimension.advice(),
            _ => format!("write it like {}", self.value_type.sample()),
        };
        self.refuse(&format!("must be {wanted}, not {}", self.written()), remedy)
    }

    /// The value as a message quotes it.
    fn written(self) -> String {
        match self.node.value {
            Value::Table(_) => "a table".into(),
            _ => clipped(&print_value(self.node)),
        }
    }

    /// The place to keep with this table, for errors and warnings that are found after reading.
    pub fn place(self) -> Place {
        self.context.document.place_of_table(self.node).with_key(self.key())
    }

    /// The entry `name` of a table, if it is there.
    pub fn get(self, name: &str) -> Result<Option<Self>> {
        self.node
            .get(name)
            .zip(self.value_type.key(name))
            .map(|(node, key)| self.child(node, key.value_type))
            .transpose()
    }

    /// The entry `name` of a table, or an error if it is missing.
    pub fn need(self, name: &str) -> Result<Self> {
        self.get(name)?.ok_or_else(|| self.missing_key(name))
    }

    /// Converts the entry `name` with `read`, if the entry is there.
    pub fn maybe<T>(self, name: &str, read: impl FnOnce(Self) -> Result<T>) -> Result<Option<T>> {
        self.get(name)?.map(read).transpose()
    }

    /// Converts each item of the list `name` with `read`. A missing list counts as empty.
    pub fn each<T>(self, name: &str, read: impl FnMut(Self) -> Result<T>) -> Result<Vec<T>> {
        Ok(self.maybe(name, |list| list.items(read))?.unwrap_or_default())
    }

    pub fn items<T>(self, mut read: impl FnMut(Self) -> Result<T>) -> Result<Vec<T>> {
        let value_type = self.value_type.item().unwrap_or(&ValueType::Anything);
        self.node.items().iter().map(|node| read(self.child(node, value_type)?)).collect()
    }

    /// Converts the `N` items of a list of fixed length.
    pub fn parts<T, const N: usize>(self, read: impl FnMut(Self) -> Result<T>) -> Result<[T; N]> {
        self.items(read)?.try_into().map_err(|_| self.type_error())
    }

    pub fn entries<T>(self, mut read: impl FnMut(&'a str, Self) -> Result<T>) -> Result<Vec<T>> {
        let value_type = |name| match self.value_type {
            ValueType::Map(value_type) => *value_type,
            table => table.key(name).map_or(&ValueType::Anything, |key| key.value_type),
        };
        self.node.entries().iter().map(|(name, node)| read(name, self.child(node, value_type(name))?)).collect()
    }

    /// The text, or None if the value is of another kind.
    pub fn word(self) -> Option<&'a str> {
        match &self.node.value {
            Value::Text(text) => Some(text),
            _ => None,
        }
    }

    pub fn text(self) -> Result<&'a str> {
        self.word().ok_or_else(|| self.type_error())
    }

    /// Looks the item's text up among the names in `values`.
    pub fn choice<T: Copy>(self, values: &[(&str, T)]) -> Result<T> {
        let found = values.iter().find(|(name, _)| self.word() == Some(name));
        found.map(|&(_, value)| value).ok_or_else(|| self.type_error())
    }

    pub fn flag(self) -> Result<bool> {
        Ok(matches!(self.node.value, Value::Flag(true)))
    }

    pub fn count(self) -> Result<usize> {
        self.number().map(|count| count as usize)
    }

    pub fn quantity(self) -> Result<Quantity> {
        self.text()?.parse().map_err(|error| self.locate(error))
    }

    /// The number in SI units or degrees. It is finite, and has the sign that its type requires.
    pub fn number(self) -> Result<f64> {
        let ValueType::Number(dimension, sign) = *self.value_type else { return self.number_of(Dimension::Plain) };
        let value = self.number_of(dimension)?;
        let bound = match sign {
            Sign::NotNegative if value < 0.0 => "0 or more",
            Sign::Positive if value <= 0.0 => "above 0",
            _ => return Ok(value),
        };
        Err(self.refuse(
            &format!("must be {bound}, not {}", self.written()),
            format!("give {} that is {bound}", dimension.name()),
        ))
    }

    pub fn number_of(self, dimension: Dimension) -> Result<f64> {
        self.amount_of(dimension)?.resolve(self.context.wavelength).map_err(|error| self.locate(error))
    }

    pub fn amount_of(self, dimension: Dimension) -> Result<Amount> {
        match &self.node.value {
            Value::Number(value) if value.is_finite() => Ok(Amount { value: *value, wavelengths: 0 }),
            Value::Number(_) => Err(self.refuse("is not a finite number", dimension.advice())),
            _ => Amount::parse(self.text()?, dimension).map_err(|error| self.locate(error)),
        }
    }

    pub fn vector(self) -> Result<[f64; 3]> {
        self.parts(Self::number)
    }

    /// A complex number, written as a real number or as `[re, im]`.
    pub fn complex_of(self, dimension: Dimension) -> Result<Complex64> {
        if self.word().is_some_and(|text| text.contains('j')) {
            return Err(self.refuse("is a complex number in text", "write it as [re, im], such as [1, -2]"));
        }
        match self.node.is_scalar() {
            true => self.number_of(dimension).map(Complex64::from),
            false => self.parts(|part| part.number_of(dimension)).map(|[re, im]| Complex64::new(re, im)),
        }
    }

    /// A copy in which each amount that is given in wavelengths is a number in SI units.
    pub fn without_wavelengths(self) -> Result<Node> {
        let in_si = |dimensions: &[Dimension]| {
            let amount = dimensions.iter().find_map(|&dimension| Amount::parse(self.word()?, dimension).ok());
            match amount.filter(|amount| amount.wavelengths != 0) {
                Some(amount) => amount.resolve(self.context.wavelength).map(Value::Number).map_err(|e| self.locate(e)),
                None => Ok(self.node.value.clone()),
            }
        };
        let value = match (self.value_type, &self.node.value) {
            (ValueType::Number(dimension, _), Value::Text(_)) => in_si(&[*dimension])?,
            // A moment is the only number with a length in its unit whose dimension depends on another key.
            (ValueType::Dependent, Value::Text(_)) => in_si(&[Dimension::Moment, Dimension::LoopMoment])?,
            (_, Value::List(_)) => Value::List(self.items(Self::without_wavelengths)?),
            (_, Value::Table(_)) => {
                Value::Table(self.entries(|name, item| Ok((name.into(), item.without_wavelengths()?)))?)
            }
            (_, value) => value.clone(),
        };
        Ok(Node { value, origin: self.node.origin })
    }

    /// Checks the whole value, and returns it as JSON with its numbers in SI units.
    pub fn resolved(self) -> Result<serde_json::Value> {
        Ok(match (self.value_type, &self.node.value) {
            (_, Value::Flag(flag)) => (*flag).into(),
            (ValueType::Count(..), _) => self.count()?.into(),
            (ValueType::Number(..), _) | (_, Value::Number(_)) => self.number()?.into(),
            (ValueType::Quantity, _) => self.quantity()?.to_string().into(),
            (_, Value::Text(text)) => (**text).into(),
            (_, Value::List(_)) => self.items(Self::resolved)?.into(),
            (_, Value::Table(_)) => self.entries(|name, item| Ok((name, item.resolved()?)))?.into_iter().collect(),
        })
    }
}

/// An error for a key that the table at `table` does not have.
pub fn unknown_key(name: &str, keys: &[Key], table: &str) -> Error {
    let error = Error::unknown_key(table, name, keys.iter().map(|key| key.name));
    match SCENE.key(name) {
        // In TOML a key belongs to the heading above it, so a top-level key that is written too low lands in a table.
        Some(key) if !table.contains(['.']) || table.ends_with(char::is_numeric) => match key.value_type {
            ValueType::Table(_) | ValueType::Map(_) | ValueType::List(ValueType::Table(_)) => error,
            _ => error.help(format!("`{name}` belongs to the whole scene: put it above the first [heading]")),
        },
        _ => error,
    }
}
