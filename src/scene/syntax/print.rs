//! Prints a tree as TOML. The fingerprints for resuming are hashes of this text, so it must not change between releases
//! or with a dependency.

use crate::scene::tree::{Node, Value};
use std::fmt::Write;

/// Prints a whole scene: its plain keys, and then its tables.
pub fn print(root: &Node) -> String {
    let is_table = |node: &Node| matches!(node.value, Value::Table(_));
    let has_heading = |node: &Node| is_table(node) || node.items().first().is_some_and(is_table);
    let mut text = String::new();
    for (key, node) in root.entries().iter().filter(|(_, node)| !has_heading(node)) {
        write_entry(&mut text, key, node);
        text.push('\n');
    }
    for (key, node) in root.entries().iter().filter(|(_, node)| has_heading(node)) {
        let (tables, open, close) =
            if is_table(node) { (std::slice::from_ref(node), "\n[", "]\n") } else { (node.items(), "\n[[", "]]\n") };
        for table in tables {
            text.extend([open, key, close]);
            for (key, node) in table.entries() {
                write_entry(&mut text, key, node);
                text.push('\n');
            }
        }
    }
    text
}

/// Prints one value on one line.
pub fn print_value(node: &Node) -> String {
    let mut text = String::new();
    write_value(&mut text, node);
    text
}

fn write_entry(text: &mut String, key: &str, node: &Node) {
    match !key.is_empty() && key.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c)) {
        true => text.push_str(key),
        false => write_quoted(text, key),
    }
    text.push_str(" = ");
    write_value(text, node);
}

fn write_value(text: &mut String, node: &Node) {
    match &node.value {
        Value::Flag(flag) => text.push_str(if *flag { "true" } else { "false" }),
        // Both `{}` and `{:e}` print the fewest digits that read back as the same number.
        Value::Number(number) if *number == 0.0 || (1e-4..1e15).contains(&number.abs()) => _ = write!(text, "{number}"),
        Value::Number(number) => _ = write!(text, "{number:e}"),
        Value::Text(value) => write_quoted(text, value),
        Value::List(items) => {
            text.push('[');
            for (index, item) in items.iter().enumerate() {
                text.push_str(if index == 0 { "" } else { ", " });
                write_value(text, item);
            }
            text.push(']');
        }
        Value::Table(entries) => {
            text.push('{');
            for (index, (key, node)) in entries.iter().enumerate() {
                text.push_str(if index == 0 { " " } else { ", " });
                write_entry(text, key, node);
            }
            text.push_str(" }");
        }
    }
}

fn write_quoted(text: &mut String, value: &str) {
    text.push('"');
    for c in value.chars() {
        match c {
            '"' | '\\' => text.extend(['\\', c]),
            _ if c.is_control() => _ = write!(text, "\\u{:04X}", u32::from(c)),
            _ => text.push(c),
        }
    }
    text.push('"');
}
