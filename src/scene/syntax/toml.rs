//! TOML to a tree.

use super::{Fault, too_deep};
use crate::limits;
use crate::scene::tree::{Node, Origin, Value};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

pub(super) fn parse(text: &str) -> Result<Node, Fault> {
    let line_ends: Vec<usize> = text.match_indices('\n').map(|(offset, _)| offset).collect();
    let line = |offset: usize| line_ends.partition_point(|&end| end < offset) + 1;
    let table = DeTable::parse(text).map_err(|error| Fault {
        cause: error.message().trim().to_owned(),
        // The end of the text belongs to its last line.
        line: error.span().map(|span| line(span.start.min(text.trim_end().len()))),
    })?;
    convert(DeValue::Table(table.into_inner()), Origin::File, &|offset| Origin::Line(line(offset)), 0)
}

pub(super) fn parse_value(text: &str, origin: Origin) -> Result<Node, Fault> {
    let value = DeValue::parse(text).map_err(|error| Fault { cause: error.message().trim().to_owned(), line: None })?;
    convert(value.into_inner(), origin, &|_| origin, 0)
}

/// `locate` gives the origin of what starts at a byte offset.
fn convert(value: DeValue<'_>, origin: Origin, locate: &dyn Fn(usize) -> Origin, depth: usize) -> Result<Node, Fault> {
    let fault = |cause| Fault { cause, line: if let Origin::Line(line) = origin { Some(line) } else { None } };
    if depth > limits::SCENE_NESTING {
        return Err(fault(too_deep()));
    }
    let inner = |value: Spanned<DeValue<'_>>, offset| convert(value.into_inner(), locate(offset), locate, depth + 1);
    let number = |parsed: Option<f64>| parsed.map(Value::Number).ok_or_else(|| fault("invalid number".into()));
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
