//! Turns the library's errors and warnings into Python's, with Python's names for the features that they mention.
//!
//! `_hertzian/messages.py` builds the objects from the parts that this module hands it.

use hertzian::{Error, ErrorKind, Feature, Place, Remedy, Warning, WarningKind};
use pyo3::prelude::*;

/// The fields of `hertzian.Place`: a name, a line and a scene's key.
type PlaceFields = (String, Option<usize>, Option<String>);

/// The whole text, the kind, the place, the cause and the remedy.
pub type Message = (String, &'static str, Option<PlaceFields>, String, Option<String>);

/// Python's name for a feature that a remedy mentions. None where the library's own wording suits Python too.
fn python_name(feature: Feature) -> Option<&'static str> {
    Some(match feature {
        Feature::Adapter => "`adapter`",
        Feature::AdapterList => "`hertzian.adapters()`",
        Feature::AddSource => "`hertzian.Antenna([…])`",
        Feature::Backend => "`backend`",
        Feature::Converge => "`radiation(converge=True)`",
        Feature::CpuBackend => "backend=\"cpu\"",
        Feature::DirectMethod => "method=\"direct\"",
        Feature::ExampleList => "the command `hertzian example`",
        Feature::Resume => "resume=True",
        Feature::SaveRates => "`hertzian.save_rates()`",
        Feature::Shard => "`shard`",
        Feature::Streaming => "go through `Solution.tiles`",
        Feature::Threads => "`threads`",
        _ => return None,
    })
}

fn message(text: String, kind: &'static str, place: Option<&Place>, cause: &str, remedy: Option<&Remedy>) -> Message {
    let place = place.and_then(|place| {
        // An override has no name but its text. A value that was given as a keyword has only its key.
        let names = [place.name(), &place.to_string(), place.key().unwrap_or_default()].map(str::to_owned);
        let name = names.into_iter().find(|name| !name.is_empty())?;
        Some((name, place.line_number(), place.key().map(str::to_owned)))
    });
    (text, kind, place, cause.to_owned(), remedy.map(|remedy| remedy.worded(python_name)))
}

/// Notes are left out, since a program may turn every warning into an error. `Radiation.notes` has them.
pub fn warning_messages<'a>(warnings: impl IntoIterator<Item = &'a Warning>) -> Vec<Message> {
    let convert = |warning: &Warning| {
        let kind = match warning.kind() {
            WarningKind::Input => "input",
            WarningKind::Accuracy => "accuracy",
            WarningKind::Picture => "picture",
            WarningKind::Device => "device",
            WarningKind::File => "file",
            _ => "other",
        };
        message(warning.worded(python_name), kind, warning.place(), warning.message(), warning.remedy())
    };
    warnings.into_iter().filter(|warning| warning.kind() != WarningKind::Note).map(convert).collect()
}

pub trait Raise<T> {
    /// Turns an error into its Python exception. Call it on the caller's thread, which holds the GIL.
    fn raise(self) -> PyResult<T>;
}

impl<T> Raise<T> for hertzian::Result<T> {
    fn raise(self) -> PyResult<T> {
        self.map_err(|error| {
            let kind = match error.kind() {
                ErrorKind::Input => "input",
                ErrorKind::File => "file",
                ErrorKind::Device => "device",
                ErrorKind::Verification => "verification",
                ErrorKind::Interrupted => "interrupted",
                _ => "other",
            };
            let parts = message(error.worded(python_name), kind, error.place(), error.message(), error.remedy());
            exception(parts, error.raw_os_error())
        })
    }
}

/// The `RuntimeError` for a panic.
pub fn internal_fault(description: &str) -> PyErr {
    let cause = format!("a fault in hertzian, which we ask you to report: {description}");
    exception(message(cause.clone(), "other", None, &cause, None), None)
}

fn exception(message: Message, os_code: Option<i32>) -> PyErr {
    Python::attach(|py| {
        let built =
            py.import("_hertzian.messages").and_then(|module| module.call_method1("exception", (message, os_code)));
        built.map_or_else(|failure| failure, PyErr::from_value)
    })
}

pub fn bad_input(cause: impl Into<String>) -> Error {
    Error::new(ErrorKind::Input, cause)
}
