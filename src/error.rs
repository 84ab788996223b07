//! The one error type: a cause, where it lies, and what to do about it.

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
    remedy: Option<String>,
    place: Option<Place>,
}

/// A spot in an input file.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Place {
    pub file: String,
    /// Counts from 1.
    pub line: Option<usize>,
    /// The text of that line, to show under the cause.
    pub excerpt: Option<String>,
}

impl Place {
    pub fn named(name: impl Into<String>) -> Self {
        Self { file: name.into(), ..Self::default() }
    }

    pub fn file(path: &Path) -> Self {
        Self::named(path.display().to_string())
    }

    pub fn line(path: &Path, line: usize) -> Self {
        Self { line: Some(line), ..Self::file(path) }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "{}:{line}", self.file),
            None => f.write_str(&self.file),
        }
    }
}

impl Error {
    /// An error of your own, such as one that stops [`Solver::stream`](crate::Solver::stream).
    pub fn new(kind: ErrorKind, cause: impl Into<String>) -> Self {
        Self(Box::new(Details { kind, cause: cause.into(), remedy: None, place: None }))
    }

    /// What went wrong, broadly.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause alone, without its place and its remedy.
    pub fn message(&self) -> &str {
        &self.0.cause
    }

    /// Adds what to do about it.
    pub fn help(mut self, remedy: impl Into<String>) -> Self {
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
        Self::new(ErrorKind::File, cause).help(System::THIS.remedy(error, path))
    }

    /// A `what` ("key", "quantity") that is none of `valid`, with the nearest of those.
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

    /// Adds an alternative to its remedy.
    pub(crate) fn or_help(mut self, other: &str) -> Self {
        self.0.remedy = self.0.remedy.map(|remedy| format!("{remedy}; or {other}"));
        self
    }

    pub(crate) fn at(mut self, place: Place) -> Self {
        self.0.place.get_or_insert(place);
        self
    }
}

/// [`Error::within`] for a result.
pub(crate) trait Locate {
    fn at(self, place: &Place) -> Self;
}

impl<T> Locate for Result<T> {
    fn at(self, place: &Place) -> Self {
        self.map_err(|error| error.at(place.clone()))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { cause, remedy, place, .. } = &*self.0;
        if let Some(place) = place {
            write!(f, "{place}: ")?;
        }
        f.write_str(cause)?;
        if let Some(excerpt) = place.as_ref().and_then(|place| place.excerpt.as_ref()) {
            write!(f, "\n    | {excerpt}")?;
        }
        match remedy {
            Some(remedy) => write!(f, "\n  help: {remedy}"),
            None => Ok(()),
        }
    }
}

impl std::error::Error for Error {}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::new(ErrorKind::File, error.to_string())
    }
}
