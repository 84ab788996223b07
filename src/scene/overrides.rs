//! Overrides: text of the form `KEY=VALUE` that sets one key of a scene's tree, or changes its sweep.

use super::keys::{RANGE, SWEEP, SWEPT};
use super::path::{KeyPath, empty_table, split};
use super::sweep::{self, SweptKey};
use super::syntax::parse_value;
use super::tree::{Node, Origin, Value};
use super::value_type::ValueType;
use crate::message::{Error, Result};
use crate::text::units::clipped;

/// Applies the override `setting` to `root`, or to `swept`, the keys of the scene's `[sweep]`.
pub fn apply(setting: &str, origin: Origin, root: &mut Node, swept: &mut Vec<SweptKey>) -> Result<()> {
    let (key, text) = setting.split_once('=').map_or((setting, ""), |(key, text)| (key.trim(), text.trim()));
    if key.is_empty() || text.is_empty() {
        return Err(
            Error::input("an override needs a key and a value").help("write KEY=VALUE, as in grid.x.points=512")
        );
    }
    let steps: Vec<&str> = split(key).collect();
    match steps[..] {
        ["sweep"] => *swept = sweep::keys_of(value(text, &SWEEP, origin)?)?,
        ["sweep", ref inner @ ..] => change_sweep(inner, text, origin, swept)?,
        _ => {
            let path = KeyPath::parse(key)?;
            path.assign(root, value(text, path.value_type, origin)?, true)?;
            // The sweep is applied after the overrides and must not overwrite one. So an override ends the sweep of its
            // own key, and is refused inside a swept value or on one item of a swept `*`.
            let related = |swept: &SweptKey, relation: &dyn Fn(&KeyPath) -> bool| {
                KeyPath::parse(&swept.key).is_ok_and(|other| relation(&other))
            };
            swept.retain(|swept| !related(swept, &|other| path.conflicts_with(other) && path.covers(other)));
            if let Some(SweptKey { key, .. }) =
                swept.iter().find(|swept| related(swept, &|other| other.overwrites(&path)))
            {
                return Err(Error::input(format!("the sweep of `{key}` would undo this in every frame"))
                    .help(format!("set all of `{key}`, which ends its sweep")));
            }
        }
    }
    Ok(())
}

/// The dotted key that `setting` changes.
pub fn key_of(setting: &str) -> String {
    Vec::from_iter(split(setting.split_once('=').map_or(setting, |(key, _)| key))).join(".")
}

/// Changes one end or the count of a swept range, or else sweeps the key that `steps` name.
fn change_sweep(steps: &[&str], text: &str, origin: Origin, swept: &mut Vec<SweptKey>) -> Result<()> {
    let is = |swept: &SweptKey, steps: &[&str]| split(&swept.key).eq(steps.iter().copied());
    if let [key @ .., part] = steps
        && let Some(part) = RANGE.key(part).filter(|_| !text.starts_with(['[', '{']) && !text.contains(','))
    {
        let position = swept.iter().position(|swept| is(swept, key)).unwrap_or_else(|| {
            swept.push(SweptKey { key: key.join("."), values: empty_table(origin) });
            swept.len() - 1
        });
        let path = KeyPath::within(&SWEPT, [part.name].into_iter())?;
        return path.assign(&mut swept[position].values, value(text, part.value_type, origin)?, true);
    }
    let values = value(text, &SWEPT, origin)?;
    match swept.iter_mut().find(|swept| is(swept, steps)) {
        Some(swept) => swept.values = values,
        None => swept.push(SweptKey { key: steps.join("."), values }),
    }
    Ok(())
}

/// Parses an override's value as TOML or JSON. A shell removes quotes, so text needs none, and a flat list needs no
/// brackets.
fn value(text: &str, value_type: &'static ValueType, origin: Origin) -> Result<Node> {
    let node = |value| Ok(Node { value, origin });
    let cause = match (parse_value(text, origin), value_type) {
        (Ok(parsed), ValueType::Text) if !matches!(parsed.value, Value::Text(_)) => {
            return node(Value::Text(text.into()));
        }
        (Err(_), ValueType::Text) => return node(Value::Text(text.into())),
        (Ok(parsed), _) if parsed.is_scalar() && matches!(value_type.alternatives()[0], ValueType::List(_)) => {
            return node(Value::List(vec![parsed]));
        }
        (Ok(parsed), _) => return Ok(parsed),
        (Err(cause), _) => cause,
    };
    let is_flat = |text: &&str| !text.contains(['[', ']', '{', '}', '"', '\'']);
    let inside = |open, close| text.strip_prefix(open).and_then(|text| text.strip_suffix(close)).filter(is_flat);
    let unbracketed = Some(text).filter(is_flat);
    // Without brackets, `1,5` for a current is more likely a decimal comma than 1 + 5j.
    let is_list = matches!(value_type.alternatives()[0], ValueType::List(_) | ValueType::Tuple(..));
    if let Some((items, value_type)) = inside('[', ']').or(unbracketed.filter(|_| is_list)).zip(value_type.item()) {
        return node(Value::List(
            items.split(',').map(|item| value(item.trim(), value_type, origin)).collect::<Result<_>>()?,
        ));
    }
    let pairs = inside('{', '}')
        .and_then(|pairs| pairs.split(',').map(|pair| pair.split_once('=')).collect::<Option<Vec<_>>>());
    if let Some(pairs) = pairs {
        let mut table = empty_table(origin);
        for (key, text) in pairs {
            let path = KeyPath::within(value_type, [key.trim()].into_iter())?;
            path.assign(&mut table, value(text.trim(), path.value_type, origin)?, true)?;
        }
        return Ok(table);
    }
    match unbracketed {
        Some(text) => node(text.parse().map_or_else(|_| Value::Text(text.into()), Value::Number)),
        None => Err(Error::input(format!("cannot read the value `{}`: {cause}", clipped(text)))
            .help("write it as in a scene, and put single quotes around all of KEY=VALUE for the shell")),
    }
}
