//! Text as people save it: encodings, numbers, units and delimited tables.

mod encoding;

pub use encoding::{decode, read, read_bytes};
