//! Parses TOML and JSON into a tree of values, and prints a tree as TOML.

mod json;
mod print;
mod toml;

pub use print::{print, print_value};

use super::tree::{Document, Node, Origin};
use crate::limits;
use crate::message::{Error, Feature, Remedy, Result};
use std::path::Path;

const TOO_DEEP_REMEDY: &str = "no scene needs more than a few levels; check that it is the right file";
const DUPLICATE_REMEDY: &str =
    "give each key once, and start each further source or output with double brackets, as in [[dipole]]";

struct SyntaxError {
    cause: String,
    /// The line of the error, counted from 1.
    line: Option<usize>,
    /// The remedy, where this module found the error. For the errors of the TOML and JSON crates it is guessed.
    remedy: Option<&'static str>,
}

/// Parses a whole scene: as JSON if it starts with a brace or its name ends in `.json`, and otherwise as TOML.
pub fn parse(document: &Document) -> Result<Node> {
    let refuse = |cause: &str, remedy: Remedy| Err(Error::input(cause).help(remedy).at(document.place(Origin::File)));
    if document.text.trim().is_empty() {
        return refuse(
            "the scene is empty",
            Remedy::from("check whatever was to write it; ") + Feature::ExampleList + " lists scenes to start from",
        );
    }
    if document.text.bytes().filter(|byte| b"[{,.=:".contains(byte)).count() > limits::SCENE_SEPARATORS {
        let cause = format!("the scene has more than the limit of {} separators", limits::SCENE_SEPARATORS);
        return refuse(&cause, "put long lists of sources in a file, and name that in a [[table]]".into());
    }
    let ending = Path::new(&document.name).extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let is_json = ending == "json" || document.text.trim_start().starts_with('{');
    let parsed = if is_json { json::parse(&document.text, None) } else { toml::parse(&document.text) };
    let root = parsed.map_err(|SyntaxError { cause, line, remedy }| {
        let remedy = match ending.as_str() {
            "csv" | "tsv" => "this is no scene; name a table in one, as [[table]] with file = \"…\"".into(),
            _ => match remedy.or_else(|| likely_remedy(&cause, line.map_or("", |line| document.line(line)), is_json)) {
                Some(remedy) => remedy.into(),
                None => {
                    Remedy::from("a scene has lines of key = value under headings such as [grid]; ")
                        + Feature::ExampleList
                        + " lists some"
                }
            },
        };
        Error::input(format!("this is not valid {}: {cause}", if is_json { "JSON" } else { "TOML" }))
            .help(remedy)
            .at(document.place(line.map_or(Origin::File, Origin::Line)))
    })?;
    Ok(Node { origin: Origin::File, ..root })
}

/// Parses one value in either syntax, and gives every node `origin`. The error is the TOML parser's message.
pub fn parse_value(text: &str, origin: Origin) -> std::result::Result<Node, String> {
    toml::parse_value(text, origin).or_else(|fault| json::parse(text, Some(origin)).map_err(|_| fault.cause))
}

/// Parses one JSON value, and gives every node `origin`. The error is the JSON parser's message.
pub fn parse_json(text: &str, origin: Origin) -> std::result::Result<Node, String> {
    json::parse(text, Some(origin)).map_err(|fault| fault.cause)
}

fn too_deep() -> String {
    format!("lists and tables are nested more than {} deep", limits::SCENE_NESTING)
}

/// What most likely mends a `line` that does not parse, judged from the line and from the parser's `cause`.
fn likely_remedy(cause: &str, line: &str, is_json: bool) -> Option<&'static str> {
    let value = line.split_once(if is_json { ':' } else { '=' }).map_or("", |(_, value)| value);
    let value = value.split('#').next().unwrap_or_default();
    // The value's characters outside quotes.
    let bare: Vec<char> = value.split(['"', '\'']).step_by(2).flat_map(str::chars).collect();
    let has = |test: fn(&[char]) -> bool| bare.windows(3).any(test);
    Some(if cause.contains("recurs") {
        TOO_DEEP_REMEDY
    } else if cause.contains("duplicate") {
        DUPLICATE_REMEDY
    } else if cause.contains("null") {
        "leave the key out to get its default"
    } else if line.trim_start().starts_with("```") {
        "take out the Markdown fences around the scene"
    } else if line.contains(['“', '”', '‘', '’', '„']) {
        "write straight quotes (\"), not typographic ones"
    } else if line.contains(['\u{a0}', '\u{202f}', '\u{200b}', '\u{feff}']) {
        "this line has a no-break or invisible space; type it again with plain spaces"
    } else if bare.iter().any(|c| "−–".contains(*c)) {
        "write the minus sign as a plain hyphen (-)"
    } else if value.contains('\\') {
        "write a path with forward slashes; a backslash between double quotes starts an escape"
    } else if is_json && (value.contains("NaN") || value.contains("Infinity") || cause.contains("out of range")) {
        "every number must be finite"
    } else if is_json {
        "JSON has double quotes around keys and text, commas between entries but none after the last, and no comments"
    } else if ["mantissa", "fraction", "float"].iter().any(|word| cause.contains(word)) {
        "write a digit on both sides of a decimal point, as in 0.5, and put quotes around a number with a unit"
    } else if cause.contains("unclosed") || value.matches('"').count() % 2 == 1 {
        "close each quote and bracket; if this line looks right, see the one before it"
    } else if !bare.contains(&'[') && has(|c| c[0].is_ascii_digit() && c[1] == ',' && c[2].is_ascii_digit()) {
        "write decimals with a point, and put brackets around a list, as in [0, 0, 1.5]"
    } else if cause.contains("quoted") || has(|c| c[0].is_ascii_digit() && c[1..].iter().any(|c| c.is_alphabetic())) {
        "put quotes around text and around a number with a unit, as in frequency = \"300 MHz\""
    } else {
        return None;
    })
}
