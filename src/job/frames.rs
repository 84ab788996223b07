//! The frames of one scene of a batch, and this shard's part in each.

use super::output::{Output, Settings, Share, outputs};
use super::shard::Shard;
use crate::control::Watch;
use crate::export::SharedRanges;
use crate::export::zarr::Store;
use crate::message::Result;
use crate::scene::{Frame, SceneFile};
use crate::solution::Solution;
use std::sync::{Arc, Mutex, OnceLock};

/// Frames are read when they are needed, so that memory follows neither them nor the scenes.
pub struct SceneFrames {
    pub file: Arc<SceneFile>,
    /// Its place among the batch's scenes, bad ones included, so that every shard counts alike.
    pub position: usize,
    pub settings: Arc<Settings>,
    /// Of all the frames' fingerprints.
    pub hash: blake3::Hash,
    /// The first scene keeps its first frame, so that a batch of one large scene reads it once.
    pub first: Option<Arc<Frame>>,
    /// The solution of every frame, if they have but one.
    pub solution: OnceLock<Result<Arc<Solution>>>,
    pub ranges: Mutex<Option<SharedRanges>>,
}

impl SceneFrames {
    pub fn new(file: Arc<SceneFile>, position: usize, settings: Arc<Settings>) -> Self {
        let (hash, (first, solution, ranges)) = ([0; 32].into(), Default::default());
        Self { file, position, settings, hash, first, solution, ranges }
    }

    pub fn frame(&self, index: usize) -> Result<Arc<Frame>> {
        self.first.clone().filter(|_| index == 0).map_or_else(|| self.file.frame(index).map(Arc::new), Ok)
    }

    pub fn is_sweep(&self) -> bool {
        self.file.frame_count() > 1
    }

    /// Those that fall to this shard whole.
    pub fn own_frames(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        self.settings.shard.pieces(self.position, self.file.frame_count())
    }

    pub fn excite(&self, frame: &Frame, watch: Watch<'_>) -> Result<Arc<Solution>> {
        let excite = || frame.excite_watched(watch).map(Arc::new);
        match self.solution.get().is_some() || (self.is_sweep() && self.file.has_one_solution()) {
            true => self.solution.get_or_init(excite).clone(),
            false => excite(),
        }
    }

    pub fn outputs<'a>(&'a self, frame: &'a Frame) -> Result<Vec<Output<'a>>> {
        outputs(frame, self.hash, &self.settings.folder)
    }

    /// The frames of a sweep go to the shards in turn. So do the chunks of a single frame's Zarr
    /// stores, while its other outputs go to one shard.
    pub fn share<'a>(&self, mut outputs: Vec<Output<'a>>, index: usize) -> Share<'a> {
        let (shard, lead) = (self.settings.shard, self.position);
        let has_chunks = |store: Store<'_>| !self.is_sweep() && shard.pieces(lead, store.tiling().count()).len() > 0;
        outputs.retain(|output| shard.owns(lead, index) || output.store().is_some_and(has_chunks));
        Share { outputs, chunks: if self.is_sweep() { Shard::ALL } else { shard }, lead }
    }
}
