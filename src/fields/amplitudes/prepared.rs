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
    /// The loaded trees, indexed by [`Subdivision`].
    loaded: [OnceLock<Arc<LoadedTree>>; 2],
    index: OnceLock<Arc<SourceIndex>>,
}

impl<'m> PreparedModel<'m> {
    pub fn new(model: Model) -> Self {
        Self::of(Cow::Owned(model))
    }

    pub fn borrowing(model: &'m Model) -> Self {
        Self::of(Cow::Borrowed(model))
    }

    fn of(model: Cow<'m, Model>) -> Self {
        Self { model, loaded: Default::default(), index: OnceLock::new() }
    }

    /// Multiplies every current by `factor`, and says whether all are still finite.
    pub fn scale(&mut self, factor: f64) -> bool {
        self.loaded = Default::default();
        self.model.to_mut().scale(factor)
    }

    /// The loaded tree for an evaluation at so many `points`. Runs on the calling thread's rayon pool, if there are
    /// many dipoles.
    pub(in crate::fields) fn loaded(&self, points: u64) -> &LoadedTree {
        let subdivision = if points < FEWEST_POINTS_FOR_OCTREE { Subdivision::Flat } else { Subdivision::Octree };
        let kept = &self.loaded[subdivision as usize];
        kept.get().unwrap_or_else(|| {
            // The tree is built outside the cell's lock: while a rayon thread waits for its share of the build, it may
            // pick up another evaluation of this model, which would then wait for that lock for ever.
            let loaded = LoadedTree::new(&self.source_tree(subdivision), self);
            kept.get_or_init(|| loaded.into())
        })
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

    pub(in crate::fields) fn source_index(&self) -> &SourceIndex {
        self.index.get_or_init(|| SourceIndex::new(self.points()).into())
    }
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
