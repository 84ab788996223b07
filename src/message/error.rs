//! The one error type.

use super::place::Place;
use super::remedy::{Naming, Remedy};
use crate::system::System;
use std::fmt;
use std::path::Path;

/// The result of anything in this crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// What went wrong, broadly. The command's exit code follows from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file could not be read or written.
    File,
    /// No adapter was found, or the device failed.
    Device,
    /// The input is wrong.
    Input,
    /// A result disagreed with the f64 reference.
    Verification,
    /// The work was asked to stop.
    Interrupted,
}

/// A failure, which prints as its place, its cause and a remedy.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    cause: String,
    remedy: Option<Remedy>,
    place: Option<Place>,
    /// Circumstances, such as the frame of a sweep, each of which prints on a line of its own.
    notes: Vec<String>,
    os_error: Option<i32>,
}

impl Error {
    /// An error of your own, such as one that stops [`Solver::stream`](crate::Solver::stream).
    pub fn new(kind: ErrorKind, cause: impl Into<String>) -> Self {
        Self(Box::new(Details {
            kind,
            cause: cause.into(),
            remedy: None,
            place: None,
            notes: Vec::new(),
            os_error: None,
        }))
    }

    /// What went wrong, broadly.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause alone, without its place and its remedy.
    pub fn message(&self) -> &str {
        &self.0.cause
    }

    /// Where in the input the cause lies.
    pub fn place(&self) -> Option<&Place> {
        self.0.place.as_ref()
    }

    /// What to do about the cause.
    pub fn remedy(&self) -> Option<&Remedy> {
        self.0.remedy.as_ref()
    }

    /// The system's number for the failure of a file: an errno on Unix, and a Win32 error code on Windows.
    pub fn raw_os_error(&self) -> Option<i32> {
        self.0.os_error
    }

    /// The whole text, with a client's names for the features that it mentions.
    pub fn worded(&self, naming: Naming) -> String {
        let Details { cause, remedy, place, notes, .. } = &*self.0;
        let heading = place.as_ref().map_or(String::new(), |place| place.worded(naming) + ": ") + cause;
        let excerpt = place.iter().flat_map(|place| place.detail(naming)).map(|excerpt| format!("\n    | {excerpt}"));
        let remedy = remedy.iter().map(|remedy| format!("\n  help: {}", remedy.worded(naming)));
        let notes = notes.iter().map(|note| format!("\n  {note}"));
        [heading].into_iter().chain(excerpt).chain(remedy).chain(notes).collect()
    }

    /// Sets what to do about the cause.
    pub fn help(mut self, remedy: impl Into<Remedy>) -> Self {
        self.0.remedy = Some(remedy.into());
        self
    }

    /// Says where the fault lies, unless a nearer caller already has.
    pub fn within(self, place: impl Into<String>) -> Self {
        self.at(Place::named(place))
    }

    pub(crate) fn input(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, cause)
    }

    pub(crate) fn device(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Device, cause)
    }

    /// A failed `action` ("read", "write") on a file.
    pub(crate) fn io(action: &str, path: &Path, error: &std::io::Error) -> Self {
        let cause = format!("cannot {action} {}: {error}", dunce::simplified(path).display());
        Self::of_io(cause, error).help(System::THIS.remedy(error, path))
    }

    fn of_io(cause: String, error: &std::io::Error) -> Self {
        let mut failure = Self::new(ErrorKind::File, cause);
        failure.0.os_error = error.raw_os_error();
        failure
    }

    /// A `what` ("key", "quantity") that is not among the `valid` ones. The remedy suggests the nearest.
    pub(crate) fn unknown<'a>(what: &str, name: &str, valid: impl IntoIterator<Item = &'a str>) -> Self {
        let valid: Vec<&str> = valid.into_iter().collect();
        let name: String = name.chars().take(80).collect();
        let likeness = |other: &str| strsim::jaro_winkler(&name.to_lowercase(), &other.to_lowercase());
        let nearest = valid.iter().rev().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
        let choices = valid.join(", ");
        Self::input(format!("unknown {what} `{name}`")).help(match nearest {
            Some(nearest) if likeness(nearest) > 0.7 => {
                format!("did you mean `{nearest}`? The choices are {choices}")
            }
            _ => format!("the choices are {choices}"),
        })
    }

    /// Adds an alternative to the remedy.
    pub(crate) fn or_help(mut self, other: &str) -> Self {
        self.0.remedy = self.0.remedy.map(|remedy| remedy + "; or " + other);
        self
    }

    /// Adds a line about the circumstances.
    pub(crate) fn note(mut self, note: impl Into<String>) -> Self {
        self.0.notes.push(note.into());
        self
    }

    pub(crate) fn at(mut self, place: Place) -> Self {
        self.0.place.get_or_insert(place);
        self
    }
}

/// [`Error::within`] for a result.
pub trait Locate {
    fn at(self, place: &Place) -> Self;
}

impl<T> Locate for Result<T> {
    fn at(self, place: &Place) -> Self {
        self.map_err(|error| error.at(place.clone()))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.worded(|_| None))
    }
}

impl std::error::Error for Error {}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::of_io(error.to_string(), &error)
    }
}
