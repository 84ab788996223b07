//! Where in the input the cause of an error or a warning lies.

use super::remedy::{Feature, Naming};
use std::fmt;
use std::path::Path;

/// A position in the input: a file and perhaps a line, an override, or a name that the caller gave.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Place {
    pub(crate) file: String,
    pub(crate) line: Option<usize>,
    /// The text of the line, to show under the cause.
    pub(crate) excerpt: Option<String>,
    /// The text of the override that is at fault, or that changed the table at this line.
    pub(crate) override_text: Option<String>,
    /// The dotted scene key. A place may have nothing else, and then it is not printed.
    pub(crate) key: Option<String>,
}

impl Place {
    /// The file's path, or the name of whatever else the input came from. Empty for an override, and where the cause
    /// itself names the key that a program gave.
    pub fn name(&self) -> &str {
        &self.file
    }

    /// The line in the file, counted from 1.
    pub fn line_number(&self) -> Option<usize> {
        self.line
    }

    /// The dotted key of the scene that is at fault: `image.0.quantity` for one value, or `wire.3` for a whole table.
    pub fn key(&self) -> Option<&str> {
        self.key.as_deref()
    }

    pub(crate) fn with_key(self, key: String) -> Self {
        Self { key: Some(key).filter(|key| !key.is_empty()), ..self }
    }

    /// Fills in what this place lacks from the `outer` one, which a caller further from the fault has given.
    pub(super) fn or(self, outer: Self) -> Self {
        let key = self.key.clone().or_else(|| outer.key.clone());
        let is_printed = !self.file.is_empty() || self.line.is_some() || self.override_text.is_some();
        Self { key, ..if is_printed { self } else { outer } }
    }

    /// The text before the cause: the place and a colon, or nothing.
    pub(super) fn prefix(&self, naming: Naming) -> String {
        let text = self.worded(naming);
        if text.is_empty() { text } else { text + ": " }
    }

    pub(crate) fn named(name: impl Into<String>) -> Self {
        Self { file: name.into(), ..Self::default() }
    }

    pub(crate) fn file(path: &Path) -> Self {
        Self::named(path.display().to_string())
    }

    pub(crate) fn line(path: &Path, line: usize) -> Self {
        Self { line: Some(line), ..Self::file(path) }
    }

    fn worded(&self, naming: Naming) -> String {
        match self.line {
            Some(line) => format!("{}:{line}", self.file),
            None => self.named_override(naming).unwrap_or_else(|| self.file.clone()),
        }
    }

    /// The text to show under the cause.
    pub(super) fn detail(&self, naming: Naming) -> Option<String> {
        let changed = self.line.and(self.named_override(naming)).map(|named| format!("with {named}"));
        changed.or_else(|| self.excerpt.clone())
    }

    fn named_override(&self, naming: Naming) -> Option<String> {
        self.override_text.as_ref().map(|text| format!("{} {text}", Feature::Override.name(naming)))
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.worded(|_| None))
    }
}
