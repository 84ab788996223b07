//! Text as people save it: encodings, numbers, units and delimited tables.
