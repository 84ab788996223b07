//! Warnings: the work goes on, but its result may not be what the user meant.

use super::place::Place;
use super::remedy::{Naming, Remedy};
use std::fmt;
use std::ops::Deref;

/// What a warning is about, broadly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WarningKind {
    /// Part of the input is left out, or may have been read otherwise than it was meant.
    Input,
    /// The model is outside the range in which its method is accurate.
    Accuracy,
    /// A picture may mislead, as when its points are too far apart for the waves.
    Picture,
    /// A GPU is missing, has failed or may be the wrong one, or saved rates were passed over.
    Device,
    /// The files to be written may not fit, or may not be named as meant.
    File,
    /// Nothing is wrong, but a choice was made that the user may not expect, such as the method that solves a deck.
    Note,
}

/// A reason to distrust a result, which prints on one line as its place, its cause and a remedy.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    kind: WarningKind,
    place: Option<Place>,
    cause: String,
    remedy: Option<Remedy>,
    /// How many similar warnings were counted and not listed.
    pub(crate) repeats: usize,
}

impl Warning {
    /// What the warning is about, broadly.
    pub fn kind(&self) -> WarningKind {
        self.kind
    }

    /// Where in the input the cause lies.
    pub fn place(&self) -> Option<&Place> {
        self.place.as_ref()
    }

    /// The cause alone, without its place and its remedy.
    pub fn message(&self) -> &str {
        &self.cause
    }

    /// What to do about the cause.
    pub fn remedy(&self) -> Option<&Remedy> {
        self.remedy.as_ref()
    }

    /// The whole text, with a client's names for the features that it mentions.
    pub fn worded(&self, naming: Naming) -> String {
        let place = self.place.as_ref().map_or(String::new(), |place| place.prefix(naming));
        let remedy = self.remedy.as_ref().map_or(String::new(), |remedy| format!("; {}", remedy.worded(naming)));
        let repeats = if self.repeats > 0 { format!(" (and {} more like it)", self.repeats) } else { String::new() };
        format!("{place}{}{remedy}{repeats}", self.cause)
    }

    pub(crate) fn new(kind: WarningKind, cause: impl Into<String>) -> Self {
        Self { kind, place: None, cause: cause.into(), remedy: None, repeats: 0 }
    }

    pub(crate) fn help(self, remedy: impl Into<Remedy>) -> Self {
        Self { remedy: Some(remedy.into()), ..self }
    }

    /// Puts `words` before the cause.
    pub(crate) fn prefixed(self, words: &str) -> Self {
        Self { cause: format!("{words}{}", self.cause), ..self }
    }

    /// Names where the cause lies, unless the warning has a place already.
    pub(crate) fn at(self, place: Place) -> Self {
        Self { place: Some(self.place.unwrap_or_default().or(place)), ..self }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.worded(|_| None))
    }
}

/// A list of warnings beside their texts, which the deprecated `warnings` methods return as a slice.
#[derive(Clone, Debug, Default)]
pub struct Warnings {
    typed: Vec<Warning>,
    texts: Vec<String>,
}

impl Warnings {
    pub fn texts(&self) -> &[String] {
        &self.texts
    }
}

impl Deref for Warnings {
    type Target = [Warning];

    fn deref(&self) -> &[Warning] {
        &self.typed
    }
}

impl Extend<Warning> for Warnings {
    fn extend<I: IntoIterator<Item = Warning>>(&mut self, warnings: I) {
        for warning in warnings {
            self.texts.push(warning.to_string());
            self.typed.push(warning);
        }
    }
}
