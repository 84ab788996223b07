//! Dividing numbered pieces of work among processes, round robin.

use crate::message::{Error, Result};
use std::fmt;
use std::iter::StepBy;
use std::ops::Range;

/// One of `count` processes, which take the pieces in turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    index: usize,
    count: usize,
}

impl Shard {
    /// The only process.
    pub const ALL: Self = Self { index: 0, count: 1 };

    /// The shard with this `index`, counted from 0, among `count` shards.
    pub fn new(index: usize, count: usize) -> Result<Self> {
        if index >= count {
            return Err(Error::input(format!("there is no shard {index} of {count}"))
                .help("in I/N, I counts from 0 and stays below N: four shards are 0/4 to 3/4"));
        }
        Ok(Self { index, count })
    }

    /// This shard's pieces out of `0..pieces`, when piece 0 goes to shard number `first_shard`.
    pub(super) fn pieces(self, first_shard: usize, pieces: usize) -> StepBy<Range<usize>> {
        let first_shard = first_shard % self.count;
        let first =
            if self.index >= first_shard { self.index - first_shard } else { self.count - (first_shard - self.index) };
        (first..pieces).step_by(self.count)
    }

    /// Whether `piece` is among this shard's [`pieces`](Self::pieces).
    pub(super) fn owns(self, first_shard: usize, piece: usize) -> bool {
        (first_shard + piece) % self.count == self.index
    }
}

impl Default for Shard {
    fn default() -> Self {
        Self::ALL
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_piece_goes_to_exactly_one_shard() {
        for (count, first_shard, pieces) in [(1, 0, 5), (3, 0, 10), (3, 7, 10), (8, 5, 3)] {
            let mut taken = Vec::new();
            for shard in (0..count).map(|index| Shard::new(index, count).unwrap()) {
                assert!(
                    shard.pieces(first_shard, pieces).eq((0..pieces).filter(|&piece| shard.owns(first_shard, piece)))
                );
                taken.extend(shard.pieces(first_shard, pieces));
            }
            taken.sort();
            assert!(taken.into_iter().eq(0..pieces));
        }
    }
}
