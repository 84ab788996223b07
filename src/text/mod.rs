//! Text as people save it: encodings, numbers, units and delimited tables.

mod encoding;
pub mod units;

pub use encoding::{decode, read, read_bytes, too_large};
