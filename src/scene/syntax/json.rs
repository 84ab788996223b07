//! JSON to a tree. serde_json keeps no positions, but it takes from a reader no more than it needs, so the reader
//! knows the line of each value.

use super::{Fault, too_deep};
use crate::limits;
use crate::scene::tree::{Node, Origin, Value};
use crate::text::units::clipped;
use serde::de::{DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};
use std::cell::Cell;
use std::collections::HashSet;
use std::sync::Arc;
use std::{fmt, io};

/// Values get `origin` if there is one, and else their lines.
pub(super) fn parse(text: &str, origin: Option<Origin>) -> Result<Node, Fault> {
    let token_line = Cell::new(1);
    let reader = Reader { rest: text.as_bytes(), line: 1, token_line: &token_line };
    let mut deserializer = serde_json::Deserializer::from_reader(reader);
    let root = Builder { token_line: &token_line, origin, depth: 0 }.deserialize(&mut deserializer);
    root.and_then(|root| deserializer.end().map(|()| root)).map_err(|error| {
        let message = error.to_string();
        let cause = message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause);
        Fault { cause: format!("{cause} (column {})", error.column()), line: Some(token_line.get()) }
    })
}

struct Reader<'a> {
    rest: &'a [u8],
    line: usize,
    /// The line of the last byte read that was not white space.
    token_line: &'a Cell<usize>,
}

impl io::Read for Reader<'_> {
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
struct Builder<'a> {
    token_line: &'a Cell<usize>,
    origin: Option<Origin>,
    depth: usize,
}

impl Builder<'_> {
    fn here(self) -> Origin {
        self.origin.unwrap_or(Origin::Line(self.token_line.get()))
    }

    fn node<E>(self, value: Value) -> Result<Node, E> {
        Ok(Node { value, origin: self.here() })
    }

    fn deeper(self) -> Self {
        Self { depth: self.depth + 1, ..self }
    }
}

impl<'de> DeserializeSeed<'de> for Builder<'_> {
    type Value = Node;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Node, D::Error> {
        match self.depth > limits::SCENE_NESTING {
            true => Err(Error::custom(too_deep())),
            false => deserializer.deserialize_any(self),
        }
    }
}

impl<'de> Visitor<'de> for Builder<'_> {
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
                return Err(Error::custom(format!("duplicate key `{}`", clipped(&key))));
            }
            entries.push((key, Node { origin, ..access.next_value_seed(self.deeper())? }));
        }
        Ok(Node { value: Value::Table(entries), origin })
    }
}
