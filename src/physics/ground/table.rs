//! Sommerfeld's integrals for every pair of a source and a point: a tree of cells, each halved until a patch fits it.
//!
//! A cell is worked out when a pair first falls in it. What it holds depends on nothing else, so neither do results.

use super::green::{Green, OWN, Tensor};
use super::patch::{Cell, Patch, carriers};
use crate::control::Watch;
use crate::limits;
use crate::message::{Error, ErrorKind, Result};
use crate::parallel::locked;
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
/// So many tables, each of up to so many bytes, are kept for later frames.
const KEPT: (usize, usize) = (6, 8 << 20);

pub struct Table {
    pub green: Green,
    pub root: Node,
    bytes: AtomicUsize,
}

pub struct Node {
    pub cell: Cell,
    /// An axis that its parent found too long as well.
    doomed: Option<usize>,
    content: OnceLock<Result<Content>>,
}

pub enum Content {
    Halves { axis: usize, halves: Box<[Node; 2]> },
    Patch(Patch),
}

impl std::fmt::Debug for Table {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Table").field("green", &self.green).finish_non_exhaustive()
    }
}

impl Table {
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

    /// For sources between these `heights`, as a [`Cell`] takes them.
    pub fn shared(green: Green, heights: [f64; 2]) -> Arc<Self> {
        static RECENT: Mutex<Vec<Arc<Table>>> = Mutex::new(Vec::new());
        let mut recent = locked(&RECENT);
        recent.retain(|table| table.bytes.load(Relaxed) <= KEPT.1);
        let table = match recent.iter().position(|table| (table.green, table.root.cell.0[2]) == (green, heights)) {
            Some(index) => recent.remove(index),
            None => {
                let cell = Cell([[0.0, FARTHEST], [0.0, FARTHEST], heights]);
                let root = Node { cell, doomed: None, content: OnceLock::new() };
                Arc::new(Self { green, root, bytes: AtomicUsize::new(0) })
            }
        };
        recent.insert(0, table.clone());
        recent.truncate(KEPT.0);
        table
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
    pub fn content<'a>(&self, node: &'a Node, watch: Watch<'_>) -> Result<&'a Content> {
        if node.content.get().is_none() {
            watch.check()?;
        }
        node.content.get_or_init(|| self.work_out(node)).as_ref().map_err(Error::clone)
    }

    /// The cell that holds `place`, and its patch.
    pub fn find(&self, place: [f64; 3], watch: Watch<'_>) -> Result<(&Cell, &Patch)> {
        Self::check_reach(place)?;
        let mut node = &self.root;
        loop {
            match self.content(node, watch)? {
                Content::Halves { axis, halves } => {
                    node = &halves[usize::from(place[*axis] >= node.cell.middle(*axis))]
                }
                Content::Patch(patch) => return Ok((&node.cell, patch)),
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

    fn work_out(&self, Node { cell, doomed, .. }: &Node) -> Result<Content> {
        let halve = |axis: usize, doomed| {
            let ([low, high], middle) = (cell.0[axis], cell.middle(axis));
            let halves = [[low, middle], [middle, high]].map(|range| {
                let mut cell = *cell;
                cell.0[axis] = range;
                Node { cell, doomed, content: OnceLock::new() }
            });
            Ok(Content::Halves { axis, halves: Box::new(halves) })
        };
        let largest =
            |sizes: [f64; 3]| (0..3).fold(0, |best, axis| if sizes[axis] > sizes[best] { axis } else { best });
        let (sides, own) = (cell.sides(), self.green.ground.wavenumber());
        let (longest, inward) = (largest(sides), if self.green.is_below { own } else { 0.0.into() });
        let [_, [least, most], [lowest, _]] = cell.0;
        let (air_axis, air, depth) = if self.green.is_below { (2, lowest, most) } else { (1, lowest + least, 0.0) };
        let detail = self.green.ground.detail(cell.gap(), air, depth);
        if sides[longest] < NEAREST || -inward.im * cell.0[1][0] > DEEPEST {
            return Ok(Content::Patch(Patch::default()));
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
        } else if self.bytes.load(Relaxed) > limits::GROUND_TABLE_BYTES {
            return Err(Error::input("the points span too many of the waves that run in this ground for its table")
                .help(
                    "map a smaller region, keep it a few wavelengths above the surface, or give the ground its losses",
                ));
        }
        match Patch::fit(self.green, cell) {
            Ok(patch) => {
                self.bytes.fetch_add(patch.bytes() + 2 * size_of::<Node>(), Relaxed);
                Ok(Content::Patch(patch))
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
