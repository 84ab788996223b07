//! A table of the Sommerfeld integrals for every pair of a source and a point: an adaptive binary tree of cells, each
//! halved until a Chebyshev interpolant fits it.
//!
//! A cell is computed when a pair first falls in it. Its content depends on nothing but the cell, so results do not
//! depend on what was asked before.

use super::green::{GreensFunction, OWN_ENTRIES, Tensor};
use super::interpolant::{Cell, CellInterpolant, carriers};
use crate::control::Watch;
use crate::message::{Error, ErrorKind, Result};
use crate::parallel::locked;
use std::ops::Deref;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

/// The side of the whole table, in radians.
const TABLE_SIDE: f64 = (1 << 24) as f64;
/// The side of the cell at the source, in radians. That cell is left empty.
const SMALLEST_CELL: f64 = 1e-18;
/// The field counts as 0 below the depth at which it has decayed by this many nepers.
const CUTOFF_DECAY: f64 = 60.0;
/// The most decay across one cell, in nepers.
const MOST_DECAY: f64 = 3.0;
/// No interpolant fits more radians of a wave than this.
const MOST_PHASE: f64 = 12.0;
/// A cell near the surface is halved while its height squared over its distance, about the phase along its integration
/// path, is more than this many radians.
const LONG_PATH: f64 = 300.0;
/// A buried source's field above the ground grows by about this factor at most within one cell.
const MOST_GROWTH: f64 = 4.0;
/// The process keeps this many recent trees, so that the frames of a scene share them.
const RECENT_TREES: usize = 10;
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

/// The cells that have been computed so far, for one Green's function and one range of source heights.
pub struct CellTree {
    pub green: GreensFunction,
    pub root: TableNode,
    bytes: AtomicUsize,
}

/// A cell of the tree, whose content is computed when it is first needed.
pub struct TableNode {
    pub cell: Cell,
    /// A second axis along which the parent's fit failed badly. The cell is halved along it with no attempt at a fit.
    pending_split_axis: Option<usize>,
    content: OnceLock<Result<NodeContent>>,
}

/// Either the two halves of a cell, or the interpolant that fits it.
pub enum NodeContent {
    Halves { axis: usize, halves: Box<[TableNode; 2]> },
    Leaf(CellInterpolant),
}

impl std::fmt::Debug for CellTree {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("CellTree").field("green", &self.green).finish_non_exhaustive()
    }
}

impl CellTree {
    /// A recent tree of at most `most_bytes` for sources between these `heights`, in radians, or else a new one.
    pub fn shared(green: GreensFunction, heights: [f64; 2], most_bytes: usize) -> Arc<Self> {
        static RECENT: Mutex<Vec<Arc<CellTree>>> = Mutex::new(Vec::new());
        let mut recent = locked(&RECENT);
        recent.retain(|tree| tree.bytes() <= RECENT_TREE_BYTES);
        let found = recent.iter().position(|tree| (tree.green, tree.root.cell.0[2]) == (green, heights));
        let tree =
            found.map(|index| recent.remove(index)).filter(|tree| tree.bytes() <= most_bytes).unwrap_or_else(|| {
                let cell = Cell([[0.0, TABLE_SIDE], [0.0, TABLE_SIDE], heights]);
                let root = TableNode { cell, pending_split_axis: None, content: OnceLock::new() };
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
        if lengths.iter().all(|&length| length < TABLE_SIDE) {
            return Ok(());
        }
        let wavelengths = TABLE_SIDE / std::f64::consts::TAU;
        Err(Error::input(format!(
            "over a real ground, no point can be more than {wavelengths:.1e} wavelengths from a source"
        ))
        .help("check the units, or ask for a pattern"))
    }

    /// A cell's second and third coordinates, for a point and a source at these distances from the surface.
    #[inline(always)]
    pub fn coordinates(&self, point: f64, source: f64) -> [f64; 2] {
        let [lowest, highest] = self.root.cell.0[2];
        if self.green.is_transmitted() {
            [point, source.clamp(lowest, highest)]
        } else {
            [point + (source - lowest).max(0.0), lowest]
        }
    }

    /// The content of `node`, computed if need be. One source and a few sparse points can need hundreds of new cells,
    /// so `watch` is checked before each.
    pub fn content<'a>(&self, node: &'a TableNode, watch: Watch<'_>) -> Result<&'a NodeContent> {
        if node.content.get().is_none() {
            watch.check()?;
            // This error is not stored in the node, since the next evaluation may well have room for the cell.
            if self.added_bytes.load(Relaxed) > self.byte_limit {
                return Err(too_many_waves());
            }
        }
        node.content.get_or_init(|| self.compute(node)).as_ref().map_err(Error::clone)
    }

    /// The leaf cell that holds `place`, and its interpolant.
    pub fn find(&self, place: [f64; 3], watch: Watch<'_>) -> Result<(&Cell, &CellInterpolant)> {
        Self::check_reach(place)?;
        let mut node = &self.root;
        loop {
            match self.content(node, watch)? {
                NodeContent::Halves { axis, halves } => {
                    node = &halves[usize::from(place[*axis] >= node.cell.middle(*axis))]
                }
                NodeContent::Leaf(interpolant) => return Ok((&node.cell, interpolant)),
            }
        }
    }

    /// The interpolated integrals, summed in f64, for a point and a source that are `across` apart horizontally and at
    /// these distances from the surface.
    pub fn at(&self, across: f64, point: f64, source: f64) -> Result<Tensor> {
        let [vertical, height] = self.coordinates(point, source);
        let (place, carriers) = ([across, vertical, height], carriers(across.hypot(point + source)));
        let (cell, interpolant) = self.find(place, Watch::NONE)?;
        let values = interpolant.at(std::array::from_fn(|axis| cell.local(axis, place[axis])));
        Ok(std::array::from_fn(|entry| values[entry] * carriers[usize::from(entry >= OWN_ENTRIES)]))
    }

    /// Halves a cell that is plainly too large, and otherwise tries to fit it.
    fn compute(&self, TableNode { cell, pending_split_axis, .. }: &TableNode) -> Result<NodeContent> {
        let halve = |axis: usize, pending_split_axis| {
            let ([low, high], middle) = (cell.0[axis], cell.middle(axis));
            let halves = [[low, middle], [middle, high]].map(|range| {
                let mut cell = *cell;
                cell.0[axis] = range;
                TableNode { cell, pending_split_axis, content: OnceLock::new() }
            });
            Ok(NodeContent::Halves { axis, halves: Box::new(halves) })
        };
        let largest =
            |sizes: [f64; 3]| (0..3).fold(0, |best, axis| if sizes[axis] > sizes[best] { axis } else { best });
        let (sides, own) = (cell.sides(), self.green.ground.wavenumber());
        let (green, longest, [_, points, sources]) = (self.green, largest(sides), cell.0);
        let ([air, least_depth], [_, depth]) =
            (green.air_and_depth(points[0], sources[0]), green.air_and_depth(points[1], sources[1]));
        // The axis along which the waves travel above the surface, or else below it, and the cell's side along that axis.
        let vertical = |is_below: bool| match is_below {
            _ if is_below == green.is_below => (1, sides[1]),
            _ if is_below == green.is_buried => (2, sides[2]),
            _ => (0, 0.0),
        };
        let [(air_axis, air_side), (depth_axis, depth_side)] = [false, true].map(vertical);
        let detail = green.ground.detail(cell.gap(), air, depth);
        if sides[longest] < SMALLEST_CELL || -own.im * least_depth > CUTOFF_DECAY {
            return Ok(NodeContent::Leaf(CellInterpolant::default()));
        } else if sides[longest] > cell.gap() {
            return halve(longest, None);
        } else if -own.im * depth_side > MOST_DECAY || (own.re - 1.0) * depth_side > MOST_PHASE {
            return halve(depth_axis, *pending_split_axis);
        } else if detail > 1.0 && detail * air_side > 2.0 * MOST_PHASE {
            // The ground's own waves fill only a layer, and only that should be divided for them.
            return halve(air_axis, *pending_split_axis);
        } else if air_side > air && air_side.powi(2) > LONG_PATH * cell.gap() {
            // Far away, steep rays take a long path, which points near the surface should not wait for.
            return halve(air_axis, *pending_split_axis);
        } else if green.is_buried && air_side > MOST_GROWTH * (air + green.ground.screening()) {
            // Far from a buried source the field grows with the height, and a fit is only as good as its largest value.
            return halve(air_axis, *pending_split_axis);
        } else if let Some(axis) = *pending_split_axis {
            return halve(axis, None);
        }
        match CellInterpolant::fit(self.green, cell) {
            Ok(interpolant) => {
                let bytes = interpolant.bytes() + 2 * size_of::<TableNode>();
                self.added_bytes.fetch_add(bytes, Relaxed);
                self.tree.bytes.fetch_add(bytes, Relaxed);
                Ok(NodeContent::Leaf(interpolant))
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
