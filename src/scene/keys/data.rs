//! The keys of data files.

use super::output_file;
use crate::scene::value_type::{Key, ValueType, key};

pub const DATA: &[Key] = &[
    output_file("A .npy, .zarr, .vti or .csv under the output folder. In a sweep, all but a .zarr need {index}."),
    key("quantities", &ValueType::List(&ValueType::Quantity), "What to write, in order.").required(),
    key(
        "compression",
        &ValueType::Choice(&["none", "blosc"]),
        "How the chunks of a .zarr are compressed, without loss.",
    )
    .default(r#""none""#),
];
