//! The JSON Schema of a scene, made from the tables of keys.

use super::keys::SCENE;
use super::shape::{Key, Shape, Sign};
use super::syntax::parse_value;
use super::tree::{Node, Origin, Value};
use crate::physics::Quantity;
use crate::text::units::Dimension;
use serde_json::{Map, Value as Json, json};

/// The start of a number with a unit, in the regular expressions that every validator knows.
const WITH_UNIT: &str = r"^\s*[-+−]?([0-9]|\.[0-9]|[lLwWλΛ])";

/// The schema as JSON text.
pub fn schema() -> String {
    let mut scene = describe(&SCENE);
    scene["properties"]["$schema"] = json!({"description": "Where an editor finds this schema.", "type": "string"});
    let heading = json!({
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "hertzian scene",
        "description": "Sources, points and outputs. A number is SI or in degrees; a string may carry a unit.",
    });
    let quantities: Vec<String> = Quantity::all().map(|quantity| quantity.to_string()).collect();
    let definitions = json!({"definitions": {
        "number": {"type": ["number", "string"], "pattern": WITH_UNIT},
        "quantity": {"enum": quantities},
    }});
    format!("{:#}\n", merged([heading, scene, definitions]))
}

fn describe(shape: &'static Shape) -> Json {
    match shape {
        Shape::Number(_, Sign::Any) | Shape::Dependent => json!({"allOf": [{"$ref": "#/definitions/number"}]}),
        Shape::Number(_, Sign::NotNegative) => merged([describe(&Shape::Dependent), json!({"minimum": 0})]),
        Shape::Number(_, Sign::Positive) => merged([describe(&Shape::Dependent), json!({"exclusiveMinimum": 0})]),
        Shape::Count(least, most) => json!({"type": "integer", "minimum": least, "maximum": most}),
        Shape::Flag => json!({"type": "boolean"}),
        Shape::Text => json!({"type": "string"}),
        Shape::Choice(names) => json!({"enum": names}),
        Shape::Quantity => json!({"allOf": [{"$ref": "#/definitions/quantity"}]}),
        Shape::Tuple(item, parts) => {
            json!({"type": "array", "items": describe(item), "minItems": parts.len(), "maxItems": parts.len()})
        }
        Shape::List(item) => json!({"type": "array", "items": describe(item)}),
        Shape::Table(keys) => table(keys),
        Shape::Map(value) => json!({"type": "object", "additionalProperties": describe(value)}),
        Shape::Either(shapes) => json!({"anyOf": shapes.iter().map(describe).collect::<Vec<_>>()}),
        Shape::Anything => json!({}),
    }
}

fn table(keys: &'static [Key]) -> Json {
    let properties: Json = keys.iter().map(|key| (key.name, property(key))).collect();
    let mut table = json!({"type": "object", "properties": properties, "additionalProperties": false});
    let required: Vec<&str> = keys.iter().filter(|key| key.required).map(|key| key.name).collect();
    if !required.is_empty() {
        table["required"] = required.into();
    }
    for key in keys.iter().filter(|key| !key.replaces.is_empty()) {
        table["dependencies"][key.name] = json!({"propertyNames": {"not": {"enum": key.replaces}}});
    }
    table
}

fn property(key: &'static Key) -> Json {
    let about = match dimension_of(key.shape).map_or("", Dimension::symbol) {
        "" => key.about.to_owned(),
        symbol => format!("{} Plain numbers are in {symbol}.", key.about),
    };
    let mut property = merged([json!({"description": about}), describe(key.shape)]);
    if let Some(default) = key.default.and_then(|text| parse_value(text, Origin::File).ok()) {
        property["default"] = plain(&default);
    }
    if key.name == "sweep" {
        // A dotted key without quotes is a nest of tables.
        let nested = json!({"$ref": "#/properties/sweep"});
        property["additionalProperties"] = json!({"anyOf": [property["additionalProperties"], nested]});
    }
    property
}

fn dimension_of(shape: &'static Shape) -> Option<Dimension> {
    match shape.alternatives()[0] {
        Shape::Number(dimension, _) => Some(dimension),
        Shape::Tuple(item, _) => dimension_of(item),
        _ => None,
    }
}

fn plain(node: &Node) -> Json {
    match &node.value {
        Value::Flag(flag) => (*flag).into(),
        Value::Number(number) if number.fract() == 0.0 => (*number as i64).into(),
        Value::Number(number) => (*number).into(),
        Value::Text(text) => (**text).into(),
        Value::List(items) => items.iter().map(plain).collect(),
        Value::Table(entries) => entries.iter().map(|(key, node)| (&**key, plain(node))).collect(),
    }
}

fn merged<const N: usize>(objects: [Json; N]) -> Json {
    let entries = |object| if let Json::Object(entries) = object { entries } else { Map::new() };
    objects.into_iter().flat_map(entries).collect()
}
