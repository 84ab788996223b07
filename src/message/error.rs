//! The crate's one error type: a kind, a place, a cause and a remedy.

use super::place::Place;
use super::remedy::{Naming, Remedy};
use crate::system::System;
use std::fmt;
use std::path::Path;

/// The result of anything in this crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// What went wrong, broadly. The kind decides the command's exit code.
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
    /// The parts of a `cause` that names a scene's key.
    mention: Option<KeyMention>,
    remedy: Option<Remedy>,
    place: Option<Place>,
    /// Circumstances, such as the frame of a sweep, each of which prints on a line of its own.
    notes: Vec<String>,
    os_error: Option<i32>,
}

/// A cause that names a scene's key, in parts, so that [`Error::relative_to`] can shorten the key.
#[derive(Clone, Debug)]
pub enum KeyMention {
    /// "`wire.0` needs `from`". An empty key is the whole scene.
    Subject { key: String, predicate: String },
    /// "unknown `wire.0` key `form`". An empty table is the whole scene.
    UnknownKey { table: String, name: String },
}

impl KeyMention {
    /// The cause, with keys given from inside `parent`. None if the key does not lie there.
    fn cause(&self, parent: &str) -> Option<String> {
        let (Self::Subject { key, .. } | Self::UnknownKey { table: key, .. }) = self;
        let key = match key.strip_prefix(parent)? {
            rest if rest.is_empty() || parent.is_empty() => rest,
            rest => rest.strip_prefix('.')?,
        };
        Some(match (self, key) {
            (Self::Subject { predicate, .. }, "") if parent.is_empty() => format!("the scene {predicate}"),
            (Self::Subject { predicate, .. }, "") => format!("it {predicate}"),
            (Self::Subject { predicate, .. }, _) => format!("`{key}` {predicate}"),
            (Self::UnknownKey { name, .. }, "") => format!("unknown key `{name}`"),
            (Self::UnknownKey { name, .. }, _) => format!("unknown `{key}` key `{name}`"),
        })
    }
}

impl Error {
    /// An error of your own, such as one that stops [`Solver::stream`](crate::Solver::stream).
    pub fn new(kind: ErrorKind, cause: impl Into<String>) -> Self {
        Self(Box::new(Details {
            kind,
            cause: cause.into(),
            mention: None,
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
        let heading = place.as_ref().map_or(String::new(), |place| place.prefix(naming)) + cause;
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

    /// Names where the fault lies, unless the error has a place already.
    pub fn within(self, place: impl Into<String>) -> Self {
        self.at(Place::named(place))
    }

    /// Rewords the error for a user who gave the keys of one `table` of a scene, such as `dipole.0`, as the keywords of
    /// a call. The text then names keys from inside that table: `length`, and not `dipole.0.length`.
    pub fn relative_to(mut self, table: &str) -> Self {
        if let Some(cause) = self.0.mention.as_ref().and_then(|mention| mention.cause(table)) {
            self.0.cause = cause;
        }
        if let Some(place) = self.0.place.as_mut().filter(|place| place.file == table && place.line.is_none()) {
            place.file.clear();
        }
        self
    }

    /// A fault in the input whose cause names a scene's key.
    pub(crate) fn about_key(mention: KeyMention) -> Self {
        let mut error = Self::input(mention.cause("").unwrap_or_default());
        error.0.mention = Some(mention);
        error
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
        let name = shortened(name);
        Self::input(format!("unknown {what} `{name}`")).help(suggestion(&name, valid))
    }

    /// A key that the scene's `table` cannot have. The remedy suggests the nearest of the `valid` ones.
    pub(crate) fn unknown_key<'a>(table: &str, name: &str, valid: impl IntoIterator<Item = &'a str>) -> Self {
        let name = shortened(name);
        let remedy = suggestion(&name, valid);
        Self::about_key(KeyMention::UnknownKey { table: table.into(), name }).help(remedy)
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
        self.0.place = Some(self.0.place.take().unwrap_or_default().or(place));
        self
    }
}

fn shortened(name: &str) -> String {
    name.chars().take(80).collect()
}

/// Lists the `valid` names, after the one that is most like `name` by Jaro-Winkler similarity, if any is like it.
fn suggestion<'a>(name: &str, valid: impl IntoIterator<Item = &'a str>) -> String {
    let valid: Vec<&str> = valid.into_iter().collect();
    let similarity = |other: &str| strsim::jaro_winkler(&name.to_lowercase(), &other.to_lowercase());
    let nearest = valid.iter().rev().max_by(|a, b| similarity(a).total_cmp(&similarity(b)));
    let choices = valid.join(", ");
    match nearest {
        Some(nearest) if similarity(nearest) > 0.7 => format!("did you mean `{nearest}`? The choices are {choices}"),
        _ => format!("the choices are {choices}"),
    }
}

/// Gives a result's error a place, unless it has one already.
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
