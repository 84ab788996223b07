//! The anchored sources and the tables that one submission takes to the device.
//!
//! Several threads write them at once. Each appends to buffers of its own, and takes a lock only to claim a range of
//! the device's buffers. Those ranges vary from run to run, but results do not depend on them.

use crate::fields::amplitudes::Anchored;
use crate::parallel::locked;
use bytemuck::cast_slice;
use std::collections::HashMap;
use std::ops::Range;
use std::sync::Mutex;

#[derive(Default)]
pub struct Upload {
    threads: Vec<ThreadBuffers>,
    layout: Mutex<DeviceLayout>,
}

/// One thread's buffers, which keep their capacity from one submission to the next.
#[derive(Default)]
struct ThreadBuffers {
    sources: Vec<Anchored>,
    tables: Vec<u32>,
}

/// Where the threads' data go in the device's buffers.
#[derive(Default)]
struct DeviceLayout {
    sources: GatherList,
    tables: GatherList,
    /// The words that each shared table takes among the device's tables.
    shared: HashMap<SharedTableKey, Range<usize>>,
}

/// The ranges of the threads' buffers that make up one of the device's buffers.
#[derive(Default)]
struct GatherList {
    /// Each entry is a thread's number, and a range in that thread's buffer.
    in_order: Vec<(usize, Range<usize>)>,
    len: usize,
}

/// Identifies a table that several tasks may need, so that it is uploaded once.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum SharedTableKey {
    /// A block's coordinates, by the block's address.
    Coordinates(usize),
    /// Interpolation weights, by the axis and the bits that describe the samples on both sides of the pass.
    Weights(usize, [[u64; 4]; 2]),
    /// A multipole expansion, by the dipoles of its cluster.
    Expansion(Range<u32>),
    /// A cell of a ground's table, by its address and the bits of the coordinates that its Chebyshev series is made
    /// for.
    TableCell(usize, u64, Option<u64>),
}

/// One thread's access to an [`Upload`].
pub struct Writer<'a> {
    thread: usize,
    buffers: &'a mut ThreadBuffers,
    layout: &'a Mutex<DeviceLayout>,
    /// How many sources in `buffers` have already claimed their range on the device.
    placed_sources: usize,
}

impl Upload {
    /// Empties the upload, and returns a writer for each of `threads`.
    pub fn writers(&mut self, threads: usize) -> Vec<Writer<'_>> {
        let (mut emptied, layout) = (locked(&self.layout), &self.layout);
        (emptied.sources, emptied.tables) = Default::default();
        emptied.shared.clear();
        self.threads.resize_with(threads.max(self.threads.len()), ThreadBuffers::default);
        let mut writers = Vec::with_capacity(threads);
        for (thread, buffers) in self.threads[..threads].iter_mut().enumerate() {
            buffers.sources.clear();
            buffers.tables.clear();
            writers.push(Writer { thread, buffers, layout, placed_sources: 0 });
        }
        writers
    }

    /// The contents of the device's source buffer and of its table buffer, each as slices to be joined.
    pub fn contents(&self) -> [Vec<&[u8]>; 2] {
        let DeviceLayout { sources, tables, .. } = &*locked(&self.layout);
        let of_sources = |(thread, range): (usize, Range<usize>)| cast_slice(&self.threads[thread].sources[range]);
        let of_tables = |(thread, range): (usize, Range<usize>)| cast_slice(&self.threads[thread].tables[range]);
        [
            sources.in_order.iter().cloned().map(of_sources).collect(),
            tables.in_order.iter().cloned().map(of_tables).collect(),
        ]
    }
}

impl GatherList {
    /// Appends a `piece` of a thread's buffer, and returns its start in the device's buffer.
    fn claim(&mut self, thread: usize, piece: Range<usize>) -> usize {
        let start = self.len;
        self.len += piece.len();
        match self.in_order.last_mut() {
            Some((owner, last)) if (*owner, last.end) == (thread, piece.start) => last.end = piece.end,
            _ => self.in_order.push((thread, piece)),
        }
        start
    }
}

impl Writer<'_> {
    /// The size of the whole upload so far.
    pub fn bytes(&self) -> usize {
        let layout = locked(self.layout);
        size_of::<Anchored>() * layout.sources.len + size_of::<u32>() * layout.tables.len
    }

    /// Sources that are pushed here belong to the current task, until [`Self::place_sources`].
    pub fn sources(&mut self) -> &mut Vec<Anchored> {
        &mut self.buffers.sources
    }

    /// How many sources the current task has so far.
    pub fn source_count(&self) -> u32 {
        (self.buffers.sources.len() - self.placed_sources) as u32
    }

    /// Ends the current task's sources, and returns the index of the first in the device's buffer.
    pub fn place_sources(&mut self) -> u32 {
        let end = self.buffers.sources.len();
        let piece = std::mem::replace(&mut self.placed_sources, end)..end;
        if piece.is_empty() { 0 } else { locked(self.layout).sources.claim(self.thread, piece) as u32 }
    }

    /// Adds the words that `write` appends. Returns the word at which they start on the device, a multiple of 4.
    pub fn table(&mut self, write: impl FnOnce(&mut Vec<u32>)) -> u32 {
        let piece = self.append(write);
        if piece.is_empty() { 0 } else { locked(self.layout).tables.claim(self.thread, piece) as u32 }
    }

    /// Like [`Self::table`], but reuses a table of this `name` if the upload already has one of `least_words` or more.
    pub fn shared_table(&mut self, name: SharedTableKey, least_words: usize, write: impl FnOnce(&mut Vec<u32>)) -> u32 {
        if let Some(words) = locked(self.layout).shared.get(&name).filter(|words| words.len() >= least_words) {
            return words.start as u32;
        }
        let (piece, mut layout) = (self.append(write), locked(self.layout));
        let start = layout.tables.claim(self.thread, piece.clone());
        layout.shared.insert(name, start..start + piece.len());
        start as u32
    }

    fn append(&mut self, write: impl FnOnce(&mut Vec<u32>)) -> Range<usize> {
        let tables = &mut self.buffers.tables;
        let start = tables.len();
        write(tables);
        tables.resize(tables.len().next_multiple_of(4), 0);
        start..tables.len()
    }
}
