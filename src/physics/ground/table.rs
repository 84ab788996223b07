//! Sommerfeld's integrals for every pair of a source and a point: a tree of cells, each halved until a patch fits it.
//!
//! A cell is worked out when a pair first falls in it. What it holds depends on nothing else, so neither do results.

use super::green::{Green, OWN, Tensor};
use super::patch::{Cell, CellInterpolant, carriers};
use crate::control::Watch;
use crate::message::{Error, ErrorKind, Result};
use crate::parallel::locked;
use std::ops::Deref;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

/// In radians: the side of the whole table, and of the cell at the source, which is left empty.
const FARTHEST: f64 = (1 << 24) as f64;
const NEAREST: f64 = 1e-18;
/// In nepers: the depth under which the field is 0, and the most decay across one cell.
const DEEPEST: f64 = 60.0;
const MOST_DECAY: f64 = 3.0;
/// No patch fits more radians of a wave than this.
const MOST_PHASE: f64 = 12.0;
/// In radians.
const LONG_PATH: f64 = 300.0;
/// The process keeps this many recent trees, so that the frames of a scene share them.
const RECENT_TREES: usize = 6;
/// A tree that is larger than this is not kept among the recent ones.
const RECENT_TREE_BYTES: usize = 8 << 20;

/// One evaluation's handle on a tree of cells. Other evaluations may read and extend the same tree meanwhile.
///
/// The limit on memory counts only the cells that were fitted through this handle, so that no evaluation fails for what
/// another has asked.
#[derive(Debug)]
pub struct GroundTable {
    tree: Arc<CellTree>,
    added_bytes: AtomicUsize,
    byte_limit: usize,
}

/// The cells that have been worked out so far, for one Green's function and one range of source heights.
pub struct CellTree {
    pub green: Green,
    pub root: TableNode,
    bytes: AtomicUsize,
}

pub struct TableNode {
    pub cell: Cell,
    /// An axis that its parent found too long as well.
    doomed: Option<usize>,
    content: OnceLock<Result<NodeContent>>,
}

pub enum NodeContent {
    Halves { axis: usize, halves: Box<[TableNode; 2]> },
    Patch(CellInterpolant),
}

impl std::fmt::Debug for CellTree {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("CellTree").field("green", &self.green).finish_non_exhaustive()
    }
}

impl CellTree {
    /// A recent tree of at most `most_bytes` for sources between these `heights`, in radians, or else a new one.
    pub fn shared(green: Green, heights: [f64; 2], most_bytes: usize) -> Arc<Self> {
        static RECENT: Mutex<Vec<Arc<CellTree>>> = Mutex::new(Vec::new());
        let mut recent = locked(&RECENT);
        recent.retain(|tree| tree.bytes() <= RECENT_TREE_BYTES);
        let found = recent.iter().position(|tree| (tree.green, tree.root.cell.0[2]) == (green, heights));
        let tree =
            found.map(|index| recent.remove(index)).filter(|tree| tree.bytes() <= most_bytes).unwrap_or_else(|| {
                let cell = Cell([[0.0, FARTHEST], [0.0, FARTHEST], heights]);
                let root = TableNode { cell, doomed: None, content: OnceLock::new() };
                Arc::new(Self { green, root, bytes: AtomicUsize::new(0) })
            });
        recent.insert(0, tree.clone());
        recent.truncate(RECENT_TREES);
        tree
    }

    /// The memory that its fitted cells take.
    pub fn bytes(&self) -> usize {
        self.bytes.load(Relaxed)
    }
}

impl Deref for GroundTable {
    type Target = CellTree;

    #[inline(always)]
    fn deref(&self) -> &CellTree {
        &self.tree
    }
}

impl GroundTable {
    /// A handle through which about `byte_limit` bytes may be added to `tree`.
    pub fn new(tree: Arc<CellTree>, byte_limit: usize) -> Self {
        Self { tree, added_bytes: AtomicUsize::new(0), byte_limit }
    }

    /// Fails if one of these `lengths` is beyond any table.
    pub fn check_reach(lengths: [f64; 3]) -> Result<()> {
        if lengths.iter().all(|&length| length < FARTHEST) {
            return Ok(());
        }
        let wavelengths = FARTHEST / std::f64::consts::TAU;
        Err(Error::input(format!(
            "over a real ground, no point can be more than {wavelengths:.1e} wavelengths from a source"
        ))
        .help("check the units, or ask for a pattern"))
    }

    /// The vertical coordinate and the height, for a point and a source this far from the surface.
    #[inline(always)]
    pub fn coordinates(&self, point: f64, source: f64) -> [f64; 2] {
        let [lowest, highest] = self.root.cell.0[2];
        if self.green.is_below {
            [point, source.clamp(lowest, highest)]
        } else {
            [point + (source - lowest).max(0.0), lowest]
        }
    }

    /// One source and a few sparse points can need hundreds of new patches, so the `watch` is heeded before each.
    pub fn content<'a>(&self, node: &'a TableNode, watch: Watch<'_>) -> Result<&'a NodeContent> {
        if node.content.get().is_none() {
            watch.check()?;
            // This error is not stored in the node, since the next evaluation may well have room for the cell.
            if self.added_bytes.load(Relaxed) > self.byte_limit {
                return Err(too_many_waves());
            }
        }
        node.content.get_or_init(|| self.work_out(node)).as_ref().map_err(Error::clone)
    }

    /// The cell that holds `place`, and its patch.
    pub fn find(&self, place: [f64; 3], watch: Watch<'_>) -> Result<(&Cell, &CellInterpolant)> {
        Self::check_reach(place)?;
        let mut node = &self.root;
        loop {
            match self.content(node, watch)? {
                NodeContent::Halves { axis, halves } => {
                    node = &halves[usize::from(place[*axis] >= node.cell.middle(*axis))]
                }
                NodeContent::Patch(patch) => return Ok((&node.cell, patch)),
            }
        }
    }

    /// The integrals in f64, for a point and a source this far apart across, and this far from the surface.
    pub fn at(&self, across: f64, point: f64, source: f64) -> Result<Tensor> {
        let [vertical, height] = self.coordinates(point, source);
        let (place, carriers) = ([across, vertical, height], carriers(across.hypot(point + source)));
        let (cell, patch) = self.find(place, Watch::NONE)?;
        let values = patch.at(std::array::from_fn(|axis| cell.local(axis, place[axis])));
        Ok(std::array::from_fn(|entry| values[entry] * carriers[usize::from(entry >= OWN)]))
    }

    fn work_out(&self, TableNode { cell, doomed, .. }: &TableNode) -> Result<NodeContent> {
        let halve = |axis: usize, doomed| {
            let ([low, high], middle) = (cell.0[axis], cell.middle(axis));
            let halves = [[low, middle], [middle, high]].map(|range| {
                let mut cell = *cell;
                cell.0[axis] = range;
                TableNode { cell, doomed, content: OnceLock::new() }
            });
            Ok(NodeContent::Halves { axis, halves: Box::new(halves) })
        };
        let largest =
            |sizes: [f64; 3]| (0..3).fold(0, |best, axis| if sizes[axis] > sizes[best] { axis } else { best });
        let (sides, own) = (cell.sides(), self.green.ground.wavenumber());
        let (longest, inward) = (largest(sides), if self.green.is_below { own } else { 0.0.into() });
        let [_, [least, most], [lowest, _]] = cell.0;
        let (air_axis, air, depth) = if self.green.is_below { (2, lowest, most) } else { (1, lowest + least, 0.0) };
        let detail = self.green.ground.detail(cell.gap(), air, depth);
        if sides[longest] < NEAREST || -inward.im * cell.0[1][0] > DEEPEST {
            return Ok(NodeContent::Patch(CellInterpolant::default()));
        } else if sides[longest] > cell.gap() {
            return halve(longest, None);
        } else if -inward.im * sides[1] > MOST_DECAY || (inward.re - 1.0) * sides[1] > MOST_PHASE {
            return halve(1, *doomed);
        } else if detail > 1.0 && detail * sides[air_axis] > 2.0 * MOST_PHASE {
            // The ground's own waves fill only a layer, and only that should be divided for them.
            return halve(air_axis, *doomed);
        } else if sides[air_axis] > air && sides[air_axis].powi(2) > LONG_PATH * cell.gap() {
            // Far away, steep rays take a long path, which points near the surface should not wait for.
            return halve(air_axis, *doomed);
        } else if let Some(axis) = *doomed {
            return halve(axis, None);
        }
        match CellInterpolant::fit(self.green, cell) {
            Ok(patch) => {
                let bytes = patch.bytes() + 2 * size_of::<TableNode>();
                self.added_bytes.fetch_add(bytes, Relaxed);
                self.tree.bytes.fetch_add(bytes, Relaxed);
                Ok(NodeContent::Patch(patch))
            }
            Err(mut misfit) => {
                let (axis, finest) = (largest(misfit), own.norm().max(self.green.ground.pole().norm()).max(1.0));
                if sides[axis] < 1e-2 * cell.gap().min(finest.recip()) {
                    let cause =
                        format!("the table of the ground misses its integrals, in {cell:?} of {:?}", self.green);
                    return Err(Error::new(ErrorKind::Verification, cause).help("please report this"));
                }
                misfit[axis] = 0.0;
                halve(axis, Some(largest(misfit)).filter(|&other| misfit[other] > 30.0))
            }
        }
    }
}

fn too_many_waves() -> Error {
    Error::input("the points span too many of the waves that run in this ground for its table")
        .help("map a smaller region, keep it a few wavelengths above the surface, or give the ground its losses")
}
