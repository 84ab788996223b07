//! Parses JSON into a tree. serde_json keeps no positions, but it reads no further ahead than it must, so a reader that
//! counts lines knows the line of each value.

use super::{DUPLICATE_REMEDY, SyntaxError, TOO_DEEP_REMEDY, too_deep};
use crate::limits;
use crate::scene::tree::{Node, Origin, Value};
use crate::text::units::clipped;
use serde::de::{DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};
use std::cell::Cell;
use std::collections::HashSet;
use std::sync::Arc;
use std::{fmt, io};

/// Parses `text`. Every node gets `origin` if that is given, and otherwise its own line.
pub(super) fn parse(text: &str, origin: Option<Origin>) -> Result<Node, SyntaxError> {
    let (token_line, remedy) = (Cell::new(1), Cell::new(None));
    let reader = LineCountingReader { rest: text.as_bytes(), line: 1, token_line: &token_line };
    let mut deserializer = serde_json::Deserializer::from_reader(reader);
    let root =
        TreeBuilder { token_line: &token_line, remedy: &remedy, origin, depth: 0 }.deserialize(&mut deserializer);
    root.and_then(|root| deserializer.end().map(|()| root)).map_err(|error| {
        let message = error.to_string();
        let cause = message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause);
        SyntaxError {
            cause: format!("{cause} (column {})", error.column()),
            line: Some(token_line.get()),
            remedy: remedy.get(),
        }
    })
}

struct LineCountingReader<'a> {
    rest: &'a [u8],
    line: usize,
    /// The line of the last byte read that was not white space.
    token_line: &'a Cell<usize>,
}

impl io::Read for LineCountingReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (Some((&byte, rest)), Some(slot)) = (self.rest.split_first(), buffer.first_mut()) else { return Ok(0) };
        (self.rest, *slot) = (rest, byte);
        self.line += usize::from(byte == b'\n');
        if !byte.is_ascii_whitespace() {
            self.token_line.set(self.line);
        }
        Ok(1)
    }
}

#[derive(Clone, Copy)]
struct TreeBuilder<'a> {
    token_line: &'a Cell<usize>,
    /// Receives the remedy of an error that the builder raises, since serde's errors carry only text.
    remedy: &'a Cell<Option<&'static str>>,
    origin: Option<Origin>,
    depth: usize,
}

impl TreeBuilder<'_> {
    fn here(self) -> Origin {
        self.origin.unwrap_or(Origin::Line(self.token_line.get()))
    }

    fn node<E>(self, value: Value) -> Result<Node, E> {
        Ok(Node { value, origin: self.here() })
    }

    fn error<E: Error>(self, cause: String, remedy: &'static str) -> E {
        self.remedy.set(Some(remedy));
        E::custom(cause)
    }

    fn deeper(self) -> Self {
        Self { depth: self.depth + 1, ..self }
    }
}

impl<'de> DeserializeSeed<'de> for TreeBuilder<'_> {
    type Value = Node;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Node, D::Error> {
        match self.depth > limits::SCENE_NESTING {
            true => Err(self.error(too_deep(), TOO_DEEP_REMEDY)),
            false => deserializer.deserialize_any(self),
        }
    }
}

impl<'de> Visitor<'de> for TreeBuilder<'_> {
    type Value = Node;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a number, text, true, false, a list or an object")
    }

    fn visit_bool<E>(self, flag: bool) -> Result<Node, E> {
        self.node(Value::Flag(flag))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Node, E> {
        self.node(Value::Number(number as f64))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Node, E> {
        self.node(Value::Number(number as f64))
    }

    fn visit_f64<E>(self, number: f64) -> Result<Node, E> {
        self.node(Value::Number(number))
    }

    fn visit_str<E>(self, text: &str) -> Result<Node, E> {
        self.node(Value::Text(text.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut access: A) -> Result<Node, A::Error> {
        let (origin, mut items) = (self.here(), Vec::new());
        while let Some(item) = access.next_element_seed(self.deeper())? {
            items.push(item);
        }
        Ok(Node { value: Value::List(items), origin })
    }

    fn visit_map<A: MapAccess<'de>>(self, mut access: A) -> Result<Node, A::Error> {
        let (origin, mut entries, mut seen) = (self.here(), Vec::new(), HashSet::new());
        while let Some(key) = access.next_key::<String>()? {
            let (key, origin) = (Arc::<str>::from(key), self.here());
            if !seen.insert(key.clone()) {
                return Err(self.error(format!("duplicate key `{}`", clipped(&key)), DUPLICATE_REMEDY));
            }
            entries.push((key, Node { origin, ..access.next_value_seed(self.deeper())? }));
        }
        Ok(Node { value: Value::Table(entries), origin })
    }
}
