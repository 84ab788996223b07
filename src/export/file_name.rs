//! The name of an output: its ending, and the placeholders such as `{frame}` that number its files.

use crate::message::{Error, Result};
use crate::system::System;
use std::path::Path;

/// The ending of a file's name, in lower case.
pub fn extension(file: &str) -> String {
    Path::new(file).extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// `name` with `number` in place of `placeholder`, padded with zeros so that `count` such names sort in order.
pub fn numbered(name: &str, placeholder: &str, number: usize, count: usize) -> String {
    name.replace(placeholder, &format!("{number:0width$}", width = (count - 1).to_string().len().max(4)))
}

/// Refuses a `name` that has anything in braces but the `allowed` placeholders.
pub fn check_placeholders(name: &str, allowed: &[&str]) -> Result<()> {
    let braced = name.split_inclusive('}').filter(|piece| piece.ends_with('}'));
    match braced.filter_map(|piece| Some(&piece[piece.rfind('{')?..])).find(|token| !allowed.contains(token)) {
        Some(token) if allowed.is_empty() => {
            Err(Error::input(format!("this output is one file, so it has no `{token}`"))
                .help("take it out of the name"))
        }
        Some(token) => Err(Error::unknown("placeholder", token, allowed.iter().copied())),
        None => Ok(()),
    }
}

/// Refuses a `name` that this system cannot give to a file, or that has a placeholder other than the `allowed`.
pub(super) fn check_name(name: &str, allowed: &[&str]) -> Result<()> {
    let control = || name.contains(char::is_control).then(|| "it holds a control character".to_owned());
    match control().or_else(|| System::THIS.invalid_path_reason(name)) {
        Some(why) => Err(Error::input(format!("the file cannot be written: {why}")).help("give it another name")),
        None => check_placeholders(name, allowed),
    }
}
