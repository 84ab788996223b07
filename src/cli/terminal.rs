//! Printing: results go to stdout, and errors, warnings and notes to stderr. Nothing here panics when a stream is
//! closed.

use hertzian::{Error, ErrorKind, Feature, Result, Warning, WarningKind};
use std::fmt::Display;
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering::Relaxed};

static EXIT_CODE: AtomicU8 = AtomicU8::new(0);
static STDOUT_IS_CLOSED: AtomicBool = AtomicBool::new(false);

/// Prints a line of results. It is no failure if the reader has closed the pipe, as `head` does.
pub fn print(line: impl Display) -> Result<()> {
    match io::stdout().write_all(format!("{line}\n").as_bytes()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => STDOUT_IS_CLOSED.store(true, Relaxed),
        Err(error) => return Err(Error::new(ErrorKind::File, format!("cannot write to standard output: {error}"))),
        Ok(()) => {}
    }
    Ok(())
}

pub fn print_json(line: &serde_json::Value) -> Result<()> {
    print(escape_non_ascii(&line.to_string()))
}

/// Writes each character beyond ASCII as a JSON escape. On Windows, PowerShell and Python decode a pipe by the system's
/// code page, and would garble UTF-8.
fn escape_non_ascii(json: &str) -> String {
    let mut text = String::with_capacity(json.len());
    for unit in json.encode_utf16() {
        match u8::try_from(unit) {
            Ok(byte @ ..0x80) => text.push(byte.into()),
            _ => text += &format!("\\u{unit:04x}"),
        }
    }
    text
}

/// False once the reader has closed stdout, after which further results need not be computed.
pub fn has_reader() -> bool {
    !STDOUT_IS_CLOSED.load(Relaxed)
}

/// The flag or command by which a user of the command reaches a `feature` that a message of the library mentions.
pub fn feature_name(feature: Feature) -> Option<&'static str> {
    Some(match feature {
        Feature::Adapter => "--adapter",
        Feature::AdapterList => "`hertzian devices`",
        Feature::Backend => "--backend",
        Feature::Converge => "`hertzian radiation --converge`",
        Feature::CpuBackend => "--backend cpu",
        Feature::DirectMethod => "--method direct",
        Feature::ExampleList => "`hertzian example`",
        Feature::Override => "--set",
        Feature::Resume => "--resume",
        Feature::SaveRates => "`hertzian bench --save`",
        Feature::Shard => "--shard I/N",
        Feature::Threads => "--threads",
        _ => return None,
    })
}

/// Prints a line on stderr.
pub fn note(text: impl Display) {
    // A single write keeps the line whole when several shards share a log.
    let _ = io::stderr().write_all(format!("{text}\n").as_bytes());
}

/// Prints a warning of the library.
pub fn warn(warning: &Warning) {
    note(labelled(warning));
}

fn labelled(warning: &Warning) -> String {
    let label = if warning.kind() == WarningKind::Note { "note" } else { "warning" };
    format!("{label}: {}", warning.worded(feature_name))
}

/// Prints a warning of the command's own.
pub fn warn_with_text(text: impl Display) {
    note(format_args!("warning: {text}"));
}

/// Prints an error, and leaves the exit code as it is.
pub fn print_error(error: &Error) {
    note(format_args!("error: {}", error.worded(feature_name)));
}

/// Prints an error and records its exit code. The command may go on, and ends with the highest code of all its errors.
pub fn fail(error: &Error) {
    print_error(error);
    let code = match error.kind() {
        ErrorKind::Input => 2,
        ErrorKind::Verification => 3,
        ErrorKind::Interrupted => 130,
        _ => 1,
    };
    EXIT_CODE.fetch_max(code, Relaxed);
}

pub fn exit_code() -> u8 {
    EXIT_CODE.load(Relaxed)
}

/// Prints each distinct warning once, and only so many in all: a sweep may raise one in every frame.
#[derive(Default)]
pub struct WarningPrinter {
    printed: Vec<String>,
}

impl WarningPrinter {
    const MOST: usize = 32;

    pub fn print<'a>(&mut self, warnings: impl IntoIterator<Item = &'a Warning>) {
        for text in warnings.into_iter().map(labelled) {
            if self.printed.len() <= Self::MOST && !self.printed.contains(&text) {
                note(if self.printed.len() < Self::MOST { &text } else { "warning: further warnings are left out" });
                self.printed.push(text);
            }
        }
    }
}
