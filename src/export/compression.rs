//! The compression of a Zarr store's chunks, by the `blosc` codec of Zarr's version 3.
//!
//! Floats barely compress as they lie, since their low bytes are noise. Blosc first gathers the first byte of every
//! value, then the second, and so on, which puts the slowly changing signs and exponents side by side. The container is
//! Blosc 1's chunk format, and zlib-rs compresses its blocks.

use super::outputs::Outputs;
use crate::fields::Solver;
use rayon::prelude::*;
use serde_json::{Value, json};
use std::borrow::Cow;
use std::fs::{self, File};
use std::io::Read;
use std::path::Path;
use zlib_rs::{DeflateConfig, ReturnCode, compress_bound, compress_slice};

/// The lowest level at which zlib-rs fits its Huffman codes to the data. Higher ones gain little on floats.
const LEVEL: i32 = 2;
/// Blocks are compressed apart, so that threads can share a chunk.
const BLOCK_BYTES: usize = 1 << 17;
const HEADER_BYTES: usize = 16;
/// The versions of the chunk format and of the blocks' format.
const VERSIONS: [u8; 2] = [2, 1];
const SHUFFLED: u8 = 1;
/// The flag for a block that is one stream, and not one for each byte of a value.
const NOT_SPLIT: u8 = 1 << 4;
const ZLIB: u8 = 3 << 5;

/// How the chunks of a `.zarr` store are compressed. No value changes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Compression {
    /// The values as they lie in memory, which is quickest.
    #[default]
    None,
    /// Zarr's `blosc` codec, with the byte shuffle and zlib.
    Blosc,
}

impl Outputs {
    /// Sets the compression of the [data file](Self::data) that was added last, which must be a `.zarr`. Without a
    /// data file it does nothing.
    ///
    /// ```
    /// use hertzian::{Compression, Outputs};
    ///
    /// let outputs = Outputs::new().data("e.zarr", &["E".parse()?]).compression(Compression::Blosc);
    /// # Ok::<(), hertzian::Error>(())
    /// ```
    pub fn compression(mut self, compression: Compression) -> Self {
        if let Some(last) = self.data.last_mut() {
            last.compression = compression;
        }
        Self { scene_fingerprint: None, ..self }
    }
}

impl Compression {
    /// The entry in an array's list of codecs, for values of `value_bytes` each.
    pub(super) fn codec(self, value_bytes: usize) -> Option<Value> {
        (self == Self::Blosc).then(|| {
            json!({"name": "blosc", "configuration": {
                "cname": "zlib", "clevel": LEVEL, "shuffle": "shuffle", "typesize": value_bytes, "blocksize": BLOCK_BYTES,
            }})
        })
    }

    /// Compresses a chunk of values of `value_bytes` each, on `solver`'s threads.
    pub(super) fn apply<'a>(self, chunk: Cow<'a, [u8]>, value_bytes: usize, solver: &Solver) -> Cow<'a, [u8]> {
        match self {
            Self::None => chunk,
            Self::Blosc => solver.pool().install(|| blosc(&chunk, value_bytes)).into(),
        }
    }

    /// Whether the file at `path` is as long as it should be, for a chunk of `bytes` before compression.
    pub(super) fn is_whole(self, path: &Path, bytes: usize) -> bool {
        let stated_length = || {
            let mut header = [[0; 4]; HEADER_BYTES / 4];
            File::open(path).ok()?.read_exact(header.as_flattened_mut()).ok()?;
            let [_, plain, _, compressed] = header.map(|word| u32::from_le_bytes(word) as usize);
            (plain == bytes).then_some(compressed)
        };
        let length = if self == Self::Blosc { stated_length() } else { Some(bytes) };
        length.is_some_and(|length| fs::metadata(path).is_ok_and(|file| file.len() == length as u64))
    }
}

/// A header, the offset of each block, and then each block after its length.
fn blosc(chunk: &[u8], value_bytes: usize) -> Vec<u8> {
    let blocks: Vec<_> = chunk.par_chunks(BLOCK_BYTES).map(|block| shuffled_and_deflated(block, value_bytes)).collect();
    let word = |number: usize| (number as u32).to_le_bytes();
    let (mut offsets, mut end) = (Vec::new(), HEADER_BYTES + 4 * blocks.len());
    for block in &blocks {
        offsets.extend(word(end));
        end += 4 + block.len();
    }
    let mut file = Vec::with_capacity(end);
    file.extend(VERSIONS.into_iter().chain([SHUFFLED | NOT_SPLIT | ZLIB, value_bytes as u8]));
    file.extend([chunk.len(), BLOCK_BYTES.min(chunk.len()), end].into_iter().flat_map(word).chain(offsets));
    for block in &blocks {
        file.extend(word(block.len()));
        file.extend(block);
    }
    file
}

/// A block that does not shrink is only shuffled. A reader tells that by its length.
fn shuffled_and_deflated(block: &[u8], value_bytes: usize) -> Vec<u8> {
    let mut shuffled = Vec::with_capacity(block.len());
    for byte in 0..value_bytes {
        shuffled.extend(block.chunks_exact(value_bytes).map(|value| value[byte]));
    }
    let mut room = vec![0; compress_bound(block.len())];
    match compress_slice(&mut room, &shuffled, DeflateConfig::new(LEVEL)) {
        (deflated, ReturnCode::Ok) if deflated.len() < block.len() => deflated.to_vec(),
        _ => shuffled,
    }
}
