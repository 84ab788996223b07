//! The library's errors and warnings, as Python has them.

use hertzian::{Error, ErrorKind};
use pyo3::exceptions::{PyKeyboardInterrupt, PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

pyo3::create_exception!(hertzian, DeviceError, PyRuntimeError, "No GPU was found, or it failed.");
pyo3::create_exception!(hertzian, VerificationError, PyRuntimeError, "A result disagreed with the f64 reference.");

/// The library's messages name its own items. Python has these words for them.
const OWN_WORDS: [(&str, &str); 12] = [
    ("`Adapter::all`", "`hertzian.adapters()`"),
    ("`Antenna::with`", "`hertzian.Antenna([…])`"),
    ("`Backend::Cpu`", "backend=\"cpu\""),
    ("`Example::ALL`", "the command `hertzian example`"),
    ("`Method::Direct`", "method=\"direct\""),
    ("`Options::adapter`", "`adapter`"),
    ("`Options::backend`", "`backend`"),
    ("`Options::threads`", "`threads`"),
    ("`Settings::resume`", "resume=True"),
    ("`Shard::new`", "`shard`"),
    ("`Solver::save_rates`", "`hertzian.save_rates()`"),
    ("stream the tiles", "go through `Solution.tiles`"),
];

pub fn reworded(message: impl ToString) -> String {
    OWN_WORDS.iter().fold(message.to_string(), |text, (theirs, ours)| text.replace(theirs, ours))
}

pub fn all_reworded<'a>(messages: impl IntoIterator<Item = &'a String>) -> Vec<String> {
    messages.into_iter().map(reworded).collect()
}

pub trait Raise<T> {
    fn raise(self) -> PyResult<T>;
}

impl<T> Raise<T> for hertzian::Result<T> {
    fn raise(self) -> PyResult<T> {
        self.map_err(|error| exception(&error))
    }
}

fn exception(error: &Error) -> PyErr {
    let message = reworded(error);
    match error.kind() {
        ErrorKind::Input => PyValueError::new_err(message),
        // With its number, it becomes a subclass such as FileNotFoundError.
        ErrorKind::File => match os_error_number(&message) {
            Some(number) => PyOSError::new_err((number, message)),
            None => PyOSError::new_err(message),
        },
        ErrorKind::Device => DeviceError::new_err(message),
        ErrorKind::Verification => VerificationError::new_err(message),
        ErrorKind::Interrupted => PyKeyboardInterrupt::new_err(message),
        _ => PyRuntimeError::new_err(message),
    }
}

fn os_error_number(message: &str) -> Option<i32> {
    message.rsplit_once("(os error ")?.1.split_once(')')?.0.parse().ok()
}

pub fn bad_input(cause: impl Into<String>) -> Error {
    Error::new(ErrorKind::Input, cause)
}
