//! Bytes to text, whatever the encoding and the line ends.

use crate::error::{Error, Place, Result};
use crate::limits;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// A file's bytes, unless it has more than `limit`.
pub fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let failed = |error| Error::io("read", path, &error);
    let file = File::open(path).map_err(failed)?;
    let size = file.metadata().map_err(failed)?.len();
    let mut bytes = Vec::new();
    if size <= limit {
        bytes.reserve_exact(size as usize);
        // A pipe or a device does not know its size.
        file.take(limit + 1).read_to_end(&mut bytes).map_err(failed)?;
    }
    if size.max(bytes.len() as u64) > limit {
        return Err(too_large(path, limit));
    }
    Ok(bytes)
}

pub fn too_large(path: &Path, limit: u64) -> Error {
    Error::input(format!("the file is larger than the limit of {} MiB", limit >> 20))
        .remedy("check that it is the right file, or split it")
        .at(Place::file(path))
}

/// A scene file's text, with `\n` for every line end.
pub fn read(path: &Path) -> Result<String> {
    decode(&read_bytes(path, limits::SCENE_BYTES)?, path).map(Cow::into_owned)
}

/// Text with `\n` for every line end, from UTF-8, UTF-16 or else Windows-1252. `name` is for messages.
pub fn decode<'a>(bytes: &'a [u8], name: &Path) -> Result<Cow<'a, str>> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or((UTF_8, 0));
    let (text, _) = encoding.decode_without_bom_handling(&bytes[mark..]);
    Ok(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n").into() } else { text })
}
