//! Parses TOML into a tree, with the line of each value.

use super::{SyntaxError, TOO_DEEP_REMEDY, too_deep};
use crate::limits;
use crate::scene::tree::{Node, Origin, Value};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

pub(super) fn parse(text: &str) -> Result<Node, SyntaxError> {
    let line_ends: Vec<usize> = text.match_indices('\n').map(|(offset, _)| offset).collect();
    let line = |offset: usize| line_ends.partition_point(|&end| end < offset) + 1;
    let table = DeTable::parse(text).map_err(|error| SyntaxError {
        cause: error.message().trim().to_owned(),
        // An error at the end of the text is reported on the last line that is not blank.
        line: error.span().map(|span| line(span.start.min(text.trim_end().len()))),
        remedy: None,
    })?;
    convert(DeValue::Table(table.into_inner()), Origin::File, &|offset| Origin::Line(line(offset)), 0)
}

pub(super) fn parse_value(text: &str, origin: Origin) -> Result<Node, SyntaxError> {
    let value = DeValue::parse(text).map_err(|error| SyntaxError {
        cause: error.message().trim().to_owned(),
        line: None,
        remedy: None,
    })?;
    convert(value.into_inner(), origin, &|_| origin, 0)
}

/// Converts the TOML crate's `value` to a node. `locate` gives the origin of whatever starts at a byte offset.
fn convert(
    value: DeValue<'_>,
    origin: Origin,
    locate: &dyn Fn(usize) -> Origin,
    depth: usize,
) -> Result<Node, SyntaxError> {
    let line = if let Origin::Line(line) = origin { Some(line) } else { None };
    let fault = |cause, remedy| SyntaxError { cause, line, remedy };
    if depth > limits::SCENE_NESTING {
        return Err(fault(too_deep(), Some(TOO_DEEP_REMEDY)));
    }
    let inner = |value: Spanned<DeValue<'_>>, offset| convert(value.into_inner(), locate(offset), locate, depth + 1);
    let number = |parsed: Option<f64>| parsed.map(Value::Number).ok_or_else(|| fault("invalid number".into(), None));
    let value = match value {
        DeValue::Boolean(flag) => Value::Flag(flag),
        DeValue::String(text) => Value::Text(text.into()),
        DeValue::Datetime(date) => Value::Text(date.to_string().into()),
        DeValue::Float(float) => number(float.as_str().parse().ok())?,
        DeValue::Integer(integer) => number(match integer.radix() {
            10 => integer.as_str().parse().ok(),
            radix => u64::from_str_radix(integer.as_str(), radix).ok().map(|integer| integer as f64),
        })?,
        DeValue::Array(items) => {
            let item = |item: Spanned<DeValue<'_>>| {
                let offset = item.span().start;
                inner(item, offset)
            };
            Value::List(items.into_iter().map(item).collect::<Result<_, _>>()?)
        }
        DeValue::Table(table) => {
            let entries = table.into_iter().map(|(key, value)| {
                let node = inner(value, key.span().start)?;
                Ok((key.into_inner().into(), node))
            });
            Value::Table(entries.collect::<Result<_, _>>()?)
        }
    };
    Ok(Node { value, origin })
}
