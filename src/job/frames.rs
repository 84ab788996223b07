//! The frames of one scene of a batch, and this shard's part in each.

use super::joined::Joined;
use super::output::{Output, Settings, Share};
use super::shard::Shard;
use crate::control::Watch;
use crate::export::zarr::Store;
use crate::export::{OutputPlan, SharedRanges};
use crate::message::Result;
use crate::scene::{Frame, SceneFile};
use crate::solution::Solution;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock};

/// One scene of a batch. Each frame is read when it is needed, so that memory does not grow with the number of frames
/// or of scenes.
pub struct SceneFrames {
    pub file: Arc<SceneFile>,
    /// The scene's index in the batch. Scenes that were refused count too, so that every shard numbers them alike.
    pub position: usize,
    pub settings: Arc<Settings>,
    /// A hash of all the frames' fingerprints.
    pub hash: blake3::Hash,
    /// The first scene keeps its first frame, so that a batch of one large scene reads it once.
    pub first: Option<Arc<Frame>>,
    /// The one solution that all frames share, if the sweep changes only points and outputs.
    pub solution: OnceLock<Result<Arc<Solution>>>,
    pub ranges: Mutex<Option<SharedRanges>>,
    /// The stores and films that hold all the frames. Planning finds them.
    pub joined: Option<Joined>,
}

impl SceneFrames {
    pub fn new(file: Arc<SceneFile>, position: usize, settings: Arc<Settings>) -> Self {
        let (hash, (first, solution, ranges)) = ([0; 32].into(), Default::default());
        Self { file, position, settings, hash, first, solution, ranges, joined: None }
    }

    pub fn frame(&self, index: usize) -> Result<Arc<Frame>> {
        self.first.clone().filter(|_| index == 0).map_or_else(|| self.file.frame(index).map(Arc::new), Ok)
    }

    pub fn is_sweep(&self) -> bool {
        self.file.frame_count() > 1
    }

    /// The indices of the frames that this shard makes whole.
    pub fn own_frames(&self) -> impl DoubleEndedIterator<Item = usize> + Clone + use<> {
        self.settings.shard.pieces(self.position, self.file.frame_count())
    }

    pub fn excite(&self, frame: &Frame, watch: Watch<'_>) -> Result<Arc<Solution>> {
        let excite = || frame.excite_watched(watch).map(Arc::new);
        match self.solution.get().is_some() || (self.is_sweep() && self.file.has_one_solution()) {
            true => self.solution.get_or_init(excite).clone(),
            false => excite(),
        }
    }

    /// Checks a frame's outputs, data first, as if no other frame had a part in them. It computes nothing.
    pub fn plans<'a>(&self, frame: &'a Frame) -> Result<Vec<OutputPlan<'a>>> {
        frame.outputs.plan(&frame.antenna, &frame.medium, &self.settings.folder)
    }

    /// The outputs of the `frame` at `index`, with its parts of any joined store or film.
    pub fn outputs<'a>(&'a self, frame: &'a Frame, index: usize) -> Result<Vec<Output<'a>>> {
        Ok(self.plans(frame)?.into_iter().map(|plan| self.output(plan, frame, index)).collect())
    }

    pub fn output<'a>(&'a self, plan: OutputPlan<'a>, frame: &Frame, index: usize) -> Output<'a> {
        let mut output = Output::new(plan, frame, self.hash, &self.settings.folder);
        self.joined.iter().for_each(|joined| joined.redirect(&mut output, index));
        output
    }

    /// The files that a frame's report lists for `output`. A film is listed once it is joined, and its parts never.
    pub fn listed(&self, output: &Output<'_>) -> Vec<PathBuf> {
        match self.joined.as_ref().filter(|_| output.joined.is_some()) {
            Some(joined) => joined.store_path(output).into_iter().cloned().collect(),
            None => output.paths.clone(),
        }
    }

    /// Calls `work` with the joined outputs and the plans of the first frame, if there are joined outputs.
    pub fn with_joined(&self, work: impl FnOnce(&Joined, &[OutputPlan<'_>]) -> Result<()>) -> Result<()> {
        self.joined.as_ref().map_or(Ok(()), |joined| work(joined, &self.plans(&*self.frame(0)?)?))
    }

    /// Looks at what the disk has of the joined outputs.
    pub fn look(&self) -> Result<()> {
        self.with_joined(|joined, first| {
            joined.look(first, &self.settings);
            Ok(())
        })
    }

    /// This shard's part of the frame at `index`.
    ///
    /// The frames of a sweep go to the shards in turn. In a scene of one frame, the chunks of its Zarr stores go to the
    /// shards in turn, and its other outputs all go to one shard.
    pub fn share<'a>(&self, mut outputs: Vec<Output<'a>>, index: usize) -> Share<'a> {
        let (shard, first_shard) = (self.settings.shard, self.position);
        let has_chunks =
            |store: Store<'_>| !self.is_sweep() && shard.pieces(first_shard, store.tiling().count()).len() > 0;
        outputs.retain(|output| shard.owns(first_shard, index) || output.store().is_some_and(has_chunks));
        Share { outputs, chunks: if self.is_sweep() { Shard::ALL } else { shard }, first_shard }
    }
}
