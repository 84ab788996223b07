//! The JSON Schema, the parser and the manual know the same keys.

use super::{checkout, files_in, stored};
use crate::support::Folder;
use serde_json::{Value, json};
use std::collections::BTreeSet;

pub fn schema() -> Value {
    serde_json::from_str(&Folder::new().hertzian("schema").succeeded().stdout).unwrap()
}

/// Every dotted key that `schema` allows, without the numbers of list items.
pub fn keys(schema: &Value, above: &str) -> BTreeSet<String> {
    let forms = schema["anyOf"].as_array().into_iter().flatten().chain(schema.get("items"));
    let mut found: BTreeSet<String> = forms.flat_map(|form| keys(form, above)).collect();
    for (name, inner) in schema["properties"].as_object().into_iter().flatten() {
        found.insert(format!("{above}{name}"));
        found.extend(keys(inner, &format!("{above}{name}.")));
    }
    found
}

/// Whether Python's jsonschema accepts each scene.
fn verdicts(scenes: &[Value]) -> Vec<bool> {
    let folder = Folder::new();
    folder.write("all.json", json!([schema(), scenes]).to_string());
    let program = "
import json, jsonschema
schema, scenes = json.load(open('all.json', encoding='utf-8'))
kind = jsonschema.validators.validator_for(schema)
kind.check_schema(schema)
print(json.dumps(list(map(kind(schema).is_valid, scenes))))";
    serde_json::from_str(&folder.python(program).stdout).unwrap()
}

/// The JSON pointer of every value within `value`.
fn pointers(value: &Value, above: &str) -> Vec<String> {
    let entries = value.as_object().into_iter().flatten().map(|(name, inner)| (name.clone(), inner));
    let items = value.as_array().into_iter().flatten().enumerate().map(|(index, inner)| (index.to_string(), inner));
    let within = entries.chain(items).flat_map(|(step, inner)| pointers(inner, &format!("{above}/{step}")));
    within.chain([above.to_owned()]).collect()
}

#[test]
fn the_shipped_schema_is_the_printed_one() {
    let shipped: Value =
        serde_json::from_slice(&std::fs::read(checkout().join("docs/scene.schema.json")).unwrap()).unwrap();
    assert!(shipped == schema(), "renew it: cargo run -- schema > docs/scene.schema.json");
}

#[test]
fn every_example_fits_the_schema() {
    let read = |file| toml::from_str::<Value>(&std::fs::read_to_string(file).unwrap()).unwrap();
    let mut scenes: Vec<Value> = files_in("examples", ".toml").iter().map(read).chain(stored::scenes()).collect();
    scenes.push(
        toml::from_str("[sweep]\ngrid.x.points = [2, 3]\ndipole.0.phase = {from = 0, to = 1, points = 2}").unwrap(),
    );
    assert_eq!(verdicts(&scenes), vec![true; scenes.len()]);
}

/// Each value of the stored scenes is corrupted in turn. The parser knows more than the schema, such as units, but it
/// must refuse whatever the schema does, and a value of the wrong kind must be refused by both.
#[test]
fn the_parser_refuses_what_the_schema_does() {
    let folder = stored::folder();
    let (mut scenes, mut cases) = (Vec::new(), Vec::new());
    for whole in stored::scenes() {
        for (name, value) in
            whole.as_object().unwrap().iter().filter(|(name, _)| !["$schema", "sweep"].contains(&name.as_str()))
        {
            // Small scenes keep the validator quick.
            let mut scene = json!({"dipole": [{"length": 0.01}], name: value});
            if name != "wavelength" && name != "frequency" {
                scene["frequency"] = json!(3e8);
            }
            for pointer in pointers(value, &format!("/{name}")) {
                for (wrong, always) in [(json!({"x": {"y": true}}), true), (json!(-1), false), (json!("?"), false)] {
                    let mut spoilt = scene.clone();
                    *spoilt.pointer_mut(&pointer).unwrap() = wrong.clone();
                    cases.push((format!("{pointer} = {wrong}"), always));
                    scenes.push(spoilt);
                }
            }
        }
    }
    assert!(scenes.len() > 600);
    for ((scene, (case, always)), fits) in scenes.iter().zip(cases).zip(verdicts(&scenes)) {
        assert!(!(always && fits), "the schema takes {case}");
        if !fits {
            folder.write("spoilt.json", scene.to_string());
            assert!(hertzian::Scene::load(folder.path("spoilt.json")).is_err(), "only the parser takes {case}");
        }
    }
}

#[test]
fn the_manual_names_every_key() {
    let page = std::fs::read_to_string(checkout().join("docs/scenes.md")).unwrap();
    let code: String = page.split('`').skip(1).step_by(2).flat_map(|span| [span, " "]).collect();
    let words: BTreeSet<&str> = code.split(|c: char| !(c.is_alphanumeric() || "_$".contains(c))).collect();
    let mut missing = keys(&schema(), "");
    missing.retain(|key| !words.contains(key.rsplit('.').next().unwrap()));
    assert!(missing.is_empty(), "{missing:?}");
}
