//! The anchored sources and the tables that one submission takes to the device.
//!
//! Several threads write them at once. Each appends to buffers of its own, and takes a lock only to claim a place in the
//! device's buffers. The places vary from run to run, but results do not depend on them.

use crate::fields::amplitudes::Anchored;
use crate::parallel::locked;
use bytemuck::cast_slice;
use std::collections::HashMap;
use std::ops::Range;
use std::sync::Mutex;

#[derive(Default)]
pub struct Upload {
    threads: Vec<Buffers>,
    places: Mutex<Places>,
}

/// One thread's. They keep their memory from one submission to the next.
#[derive(Default)]
struct Buffers {
    sources: Vec<Anchored>,
    tables: Vec<u32>,
}

#[derive(Default)]
struct Places {
    sources: Pieces,
    tables: Pieces,
    /// The words that each shared table takes among the device's tables.
    shared: HashMap<Shared, Range<usize>>,
}

/// The ranges of the threads' buffers that make up one of the device's buffers.
#[derive(Default)]
struct Pieces {
    /// Each is a thread's number, and a range in that thread's buffer.
    in_order: Vec<(usize, Range<usize>)>,
    len: usize,
}

/// Names a table that several tasks may need.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Shared {
    /// By the block's address.
    Coordinates(usize),
    /// By the axis, and the bits that describe the samples on both sides of the pass.
    Weights(usize, [[u64; 4]; 2]),
    /// By the dipoles of the cluster.
    Expansion(Range<u32>),
    /// By the address of a ground's patch, and the bits of the coordinates that its series is made for.
    Patch(usize, u64, Option<u64>),
}

/// One thread's access to an [`Upload`].
pub struct Writer<'a> {
    thread: usize,
    buffers: &'a mut Buffers,
    places: &'a Mutex<Places>,
    /// The sources in `buffers` that have their place already.
    placed_sources: usize,
}

impl Upload {
    /// Empties the upload, for so many `threads` to fill.
    pub fn writers(&mut self, threads: usize) -> Vec<Writer<'_>> {
        let (mut emptied, places) = (locked(&self.places), &self.places);
        (emptied.sources, emptied.tables) = Default::default();
        emptied.shared.clear();
        self.threads.resize_with(threads.max(self.threads.len()), Buffers::default);
        let mut writers = Vec::with_capacity(threads);
        for (thread, buffers) in self.threads[..threads].iter_mut().enumerate() {
            buffers.sources.clear();
            buffers.tables.clear();
            writers.push(Writer { thread, buffers, places, placed_sources: 0 });
        }
        writers
    }

    /// The contents of the device's buffer of sources, and of that of tables, each in pieces.
    pub fn contents(&self) -> [Vec<&[u8]>; 2] {
        let Places { sources, tables, .. } = &*locked(&self.places);
        let of_sources = |(thread, range): (usize, Range<usize>)| cast_slice(&self.threads[thread].sources[range]);
        let of_tables = |(thread, range): (usize, Range<usize>)| cast_slice(&self.threads[thread].tables[range]);
        [
            sources.in_order.iter().cloned().map(of_sources).collect(),
            tables.in_order.iter().cloned().map(of_tables).collect(),
        ]
    }
}

impl Pieces {
    /// Gives the piece's start in the device's buffer.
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
        let places = locked(self.places);
        size_of::<Anchored>() * places.sources.len + size_of::<u32>() * places.tables.len
    }

    /// Sources that are pushed here belong to the current task, until [`Self::place_sources`].
    pub fn sources(&mut self) -> &mut Vec<Anchored> {
        &mut self.buffers.sources
    }

    /// How many sources the current task has so far.
    pub fn source_count(&self) -> u32 {
        (self.buffers.sources.len() - self.placed_sources) as u32
    }

    /// Ends the current task's sources, and gives the number that the first has on the device.
    pub fn place_sources(&mut self) -> u32 {
        let end = self.buffers.sources.len();
        let piece = std::mem::replace(&mut self.placed_sources, end)..end;
        if piece.is_empty() { 0 } else { locked(self.places).sources.claim(self.thread, piece) as u32 }
    }

    /// Adds the words that `write` appends. Gives the word at which they start on the device, a multiple of 4.
    pub fn table(&mut self, write: impl FnOnce(&mut Vec<u32>)) -> u32 {
        let piece = self.append(write);
        if piece.is_empty() { 0 } else { locked(self.places).tables.claim(self.thread, piece) as u32 }
    }

    /// As [`Self::table`], unless the upload has a table of this name already, with `least_words` or more.
    pub fn shared_table(&mut self, name: Shared, least_words: usize, write: impl FnOnce(&mut Vec<u32>)) -> u32 {
        if let Some(words) = locked(self.places).shared.get(&name).filter(|words| words.len() >= least_words) {
            return words.start as u32;
        }
        let (piece, mut places) = (self.append(write), locked(self.places));
        let start = places.tables.claim(self.thread, piece.clone());
        places.shared.insert(name, start..start + piece.len());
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
