//! Results on stdout, and everything else on stderr. Nothing here panics when a stream is closed.

use hertzian::{Error, ErrorKind, Result};
use std::fmt::Display;
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering::Relaxed};

/// The library's messages name its own items. The command has these words for them.
const OWN_WORDS: [(&str, &str); 11] = [
    ("`Adapter::all`", "`hertzian devices`"),
    ("`Backend::Cpu`", "--backend cpu"),
    ("`Example::ALL`", "`hertzian example`"),
    ("`Method::Direct`", "--method direct"),
    ("`Options::adapter`", "--adapter"),
    ("`Options::backend`", "--backend"),
    ("`Options::threads`", "--threads"),
    ("`Settings::resume`", "--resume"),
    ("`Shard::new`", "--shard I/N"),
    ("`Solver::save_rates`", "`hertzian bench --save`"),
    ("the override ", "--set "),
];

static EXIT_CODE: AtomicU8 = AtomicU8::new(0);
static READER_LEFT: AtomicBool = AtomicBool::new(false);

/// Prints a line of results. A reader that has left, as `head` does, is no failure.
pub fn print(line: impl Display) -> Result<()> {
    match io::stdout().write_all(format!("{line}\n").as_bytes()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => READER_LEFT.store(true, Relaxed),
        Err(error) => return Err(Error::new(ErrorKind::File, format!("cannot write to standard output: {error}"))),
        Ok(()) => {}
    }
    Ok(())
}

pub fn print_json(line: &serde_json::Value) -> Result<()> {
    print(in_ascii(&line.to_string()))
}

/// The same JSON, for readers on Windows: PowerShell and Python take what comes from a pipe to be in a code page.
fn in_ascii(json: &str) -> String {
    let mut text = String::with_capacity(json.len());
    for unit in json.encode_utf16() {
        match u8::try_from(unit) {
            Ok(byte @ ..0x80) => text.push(byte.into()),
            _ => text += &format!("\\u{unit:04x}"),
        }
    }
    text
}

/// Whether there is any point in printing more.
pub fn has_reader() -> bool {
    !READER_LEFT.load(Relaxed)
}

pub fn in_own_words(text: impl Display) -> String {
    OWN_WORDS.iter().fold(text.to_string(), |text, (theirs, ours)| text.replace(theirs, ours))
}

pub fn note(text: impl Display) {
    // One write, so that the lines of shards that share a log stay whole.
    let _ = io::stderr().write_all((in_own_words(text) + "\n").as_bytes());
}

pub fn warn(text: impl Display) {
    note(format_args!("warning: {text}"));
}

/// Reports an error. The command may go on, and ends with the highest code of all its errors.
pub fn fail(error: &Error) {
    note(format_args!("error: {error}"));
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

/// Prints each warning once, and only so many in all: a sweep may raise one in every frame.
#[derive(Default)]
pub struct Warnings(Vec<String>);

impl Warnings {
    const MOST: usize = 32;

    pub fn extend<'a>(&mut self, warnings: impl IntoIterator<Item = &'a String>) {
        for warning in warnings {
            if self.0.len() <= Self::MOST && !self.0.contains(warning) {
                warn(if self.0.len() < Self::MOST { warning } else { "further warnings are left out" });
                self.0.push(warning.clone());
            }
        }
    }
}
