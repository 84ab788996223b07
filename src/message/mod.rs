//! Errors and warnings. Each has a kind, a place, a cause and a remedy.

mod error;
mod place;
mod remedy;
#[cfg(test)]
mod tests;
mod warning;

pub use error::{Error, ErrorKind, KeyMention, Locate, Result};
pub use place::Place;
pub use remedy::{Feature, Naming, Remedy};
pub use warning::{Warning, WarningKind, Warnings};
