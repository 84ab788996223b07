//! A model that keeps its source tree and its multipole expansions, so that only the first evaluation pays for them.

use super::loaded::LoadedTree;
use crate::fields::geometry::{SourceIndex, SourceTree, Subdivision};
use crate::physics::{Dipole, Model};
use num_complex::Complex64;
use std::borrow::Cow;
use std::fmt;
use std::ops::Deref;
use std::sync::{Arc, OnceLock};

/// At fewer points than this, summing a dipole directly is quicker than sorting it and expanding its field.
const FEWEST_POINTS_FOR_OCTREE: u64 = 512;

/// A model, with whatever evaluations have prepared from it so far. Reusing that changes no result.
#[derive(Clone)]
pub struct PreparedModel<'m> {
    model: Cow<'m, Model>,
    /// The source trees and their loaded forms, each indexed by [`Subdivision`].
    trees: [OnceLock<Arc<SourceTree>>; 2],
    loaded: [OnceLock<Arc<LoadedTree>>; 2],
    index: OnceLock<Arc<SourceIndex>>,
    underground: OnceLock<Option<Arc<PreparedModel<'static>>>>,
}

impl<'m> PreparedModel<'m> {
    pub fn new(model: Model) -> Self {
        Self::of(Cow::Owned(model))
    }

    pub fn borrowing(model: &'m Model) -> Self {
        Self::of(Cow::Borrowed(model))
    }

    fn of(model: Cow<'m, Model>) -> Self {
        Self {
            model,
            trees: Default::default(),
            loaded: Default::default(),
            index: OnceLock::new(),
            underground: OnceLock::new(),
        }
    }

    /// Multiplies every current by `factor`, and says whether all are still finite.
    pub fn scale(&mut self, factor: f64) -> bool {
        self.change_amplitudes(|model| model.scale(factor))
    }

    /// Lets `change` set other currents, which the next evaluation loads into the same source tree. The sources'
    /// positions and kinds, the medium and the ground must stay as they are.
    pub fn change_amplitudes<T>(&mut self, change: impl FnOnce(&mut Model) -> T) -> T {
        let members = self.points().len() * self.ground.copies();
        for tree in &mut self.trees {
            // A tree that left out dipoles with no moment cannot serve once they have one.
            if tree.get().is_some_and(|tree| tree.members.len() < members) {
                tree.take();
            }
        }
        (self.loaded, self.underground) = Default::default();
        change(self.model.to_mut())
    }

    /// The loaded tree for an evaluation at so many `points`. Runs on the calling thread's rayon pool, if there are
    /// many dipoles.
    pub(in crate::fields) fn loaded(&self, points: u64) -> &LoadedTree {
        let subdivision = if points < FEWEST_POINTS_FOR_OCTREE { Subdivision::Flat } else { Subdivision::Octree };
        let tree = kept(&self.trees[subdivision as usize], || self.source_tree(subdivision));
        kept(&self.loaded[subdivision as usize], || LoadedTree::new(tree, self))
    }

    /// Builds the source tree. Dipoles with no moment are left out, since they would only cost time.
    fn source_tree(&self, subdivision: Subdivision) -> SourceTree {
        let has_moment = |(dipole, _): &(&Dipole, u32)| dipole.moment != [Complex64::ZERO; 3];
        let dipoles = self.points().iter().zip(0..).filter(has_moment);
        SourceTree::new(
            dipoles.map(|(dipole, number)| (number, dipole.position, dipole.kind)),
            self.ground,
            subdivision,
        )
    }

    /// [`Model::underground`], prepared.
    pub(in crate::fields) fn prepared_underground(&self) -> Option<&PreparedModel<'static>> {
        self.underground
            .get_or_init(|| self.model.underground().map(|own| PreparedModel::new(own.clone()).into()))
            .as_deref()
    }

    pub(in crate::fields) fn source_index(&self) -> &SourceIndex {
        self.index.get_or_init(|| SourceIndex::new(self.points()).into())
    }
}

/// The value in `cell`, which `build` makes if there is none yet.
///
/// `build` runs outside the cell's lock. While a rayon thread waits for its share of the work, it may pick up another
/// evaluation of the same model, which would wait for that lock for ever.
fn kept<T>(cell: &OnceLock<Arc<T>>, build: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let value = build().into();
        cell.get_or_init(|| value)
    })
}

impl Deref for PreparedModel<'_> {
    type Target = Model;

    fn deref(&self) -> &Model {
        &self.model
    }
}

impl fmt::Debug for PreparedModel<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.model.fmt(f)
    }
}
