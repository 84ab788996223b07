//! The free space on the disk that outputs will go to.

use crate::memory::Bytes;
use crate::message::{Error, ErrorKind};
use crate::system::folder_of;
use std::path::Path;

/// The bytes that are free where `file` will be, if the system can say. Its folder need not exist yet.
pub fn free_space(file: &Path) -> Option<u64> {
    file.ancestors().find_map(|path| fs4::available_space(folder_of(path)).ok())
}

/// The error for outputs that do not fit beside `file`. `subject` names them, as "the outputs of a.toml" does.
pub fn lack_of_space(subject: &str, needed: u64, file: &Path, free: u64) -> Error {
    let (needed, folder, free) = (Bytes(needed), folder_of(file).display(), Bytes(free));
    Error::new(ErrorKind::File, format!("{subject} need {needed} of disk space, but `{folder}` has only {free} free"))
        .help("use fewer points or quantities, or write to a larger disk")
}
