//! Writes the input of `shaders/ground.wgsl`: each source, and the part of the table of Sommerfeld terms that its block
//! can reach. That part is a k-d tree whose leaves are table cells, each with a Chebyshev series.
//!
//! Each record is a whole number of four-word vectors, and offsets are counted in vectors.

use super::upload::{SharedTableKey, Writer};
use crate::control::Watch;
use crate::fields::amplitudes::{Anchored, ScaledDipole};
use crate::fields::geometry::Block;
use crate::fields::targets::Evaluation;
use crate::message::Result;
use crate::physics::ground::{
    CellInterpolant, ChebyshevSeries, GroundTable, NodeContent, PointSource, SommerfeldTerms, SourceKind, TableNode,
};
use crate::physics::vector::{norm, subtract};
use num_complex::Complex64;
use std::array::from_fn;
use std::f64::consts::LOG2_E;

/// The words in a source's header in the tables.
pub const HEADER_WORDS: usize = 8;
/// The tag of a leaf. An inner node has its axis, 0 or 1, in that word.
const LEAF: u32 = 2;

/// Writes the part of a table that one source needs for one block.
struct TablePruner<'a, 'w> {
    table: &'a GroundTable,
    /// The block's range in each of the table's first two coordinates.
    ranges: [[f64; 2]; 2],
    /// The table's third coordinate, which is the same for the whole block.
    height: f64,
    /// The origin from which the shader measures the first two coordinates.
    origin: [f64; 2],
    tree: Vec<[u32; 4]>,
    writer: &'a mut Writer<'w>,
    watch: Watch<'a>,
}

fn word(value: f64) -> u32 {
    (value as f32).to_bits()
}

/// Writes the table cells that `source` needs in `block`. Returns the anchored point from which the shader's ray
/// starts, and the source's header.
pub fn anchor(
    Evaluation { wave, cancel, .. }: &Evaluation<'_>,
    sommerfeld: &SommerfeldTerms,
    source: &PointSource,
    block: &Block,
    writer: &mut Writer<'_>,
) -> Result<(Anchored, [u32; HEADER_WORDS])> {
    let ([x, y, z], is_below, k) = (source.position, block.anchor[2] < 0.0, sommerfeld.wavenumber);
    let table = sommerfeld.table(sommerfeld.green(source, is_below));
    let (position, size) = ([x, y, if table.green.is_transmitted() { z } else { -z }], norm(source.moment));
    let unit = source.moment.map(|part| part / size.max(f64::MIN_POSITIVE));
    let shape = from_fn(|part| if part < 3 { unit[part].re } else { unit[part - 3].im } as f32);
    let anchored = wave.anchor(
        &ScaledDipole { size: size * wave.strength.re, shape, ..ScaledDipole::without_moment(position) },
        block,
    );

    let ([lift, height], half) = (table.coordinates(0.0, k * z.abs()), block.bounds.half_widths);
    let [dx, dy, _] = subtract(block.anchor, position).map(f64::abs);
    let across = [-1.0, 1.0].map(|side| k * (dx + side * half[0]).max(0.0).hypot((dy + side * half[1]).max(0.0)));
    let vertical = [-1.0, 1.0].map(|side| lift + k * (block.anchor[2].abs() + side * half[2]).max(0.0));
    GroundTable::check_reach([across[1], vertical[1], height])?;
    let anchor_across = if anchored.cells == [0; 3] { k * dx.hypot(dy) } else { 0.0 };
    let mut pruner = TablePruner {
        table,
        ranges: [across, vertical],
        height,
        origin: [anchor_across, lift],
        tree: Vec::new(),
        writer,
        watch: cancel.watch(),
    };
    pruner.add(&table.root)?;
    let root = pruner.writer.table(|tables| tables.extend(pruner.tree.as_flattened())) / 4;

    let kappa = f64::from(anchored.kappa);
    let charge = Complex64::I * sommerfeld.ground.entering_share() * source.step * wave.strength * (k / kappa).powi(2);
    let (charge, screening) =
        if table.green.has_charges() { (charge, sommerfeld.ground.screening()) } else { Default::default() };
    let [re, im, doublings] = [charge.re, charge.im, -LOG2_E * screening * kappa].map(word);
    let is_loop = u32::from(source.origin == SourceKind::Loop);
    Ok((anchored, [root, is_loop, word(anchor_across / kappa), word(k), re, im, doublings, 0]))
}

impl TablePruner<'_, '_> {
    /// Writes the subtree at `node`, without the halves that the block cannot reach. An inner node holds its axis, its
    /// threshold and the offset to its second child. The first child follows it directly.
    fn add(&mut self, mut node: &TableNode) -> Result<()> {
        loop {
            let (axis, halves) = match self.table.content(node, self.watch)? {
                NodeContent::Halves { axis, halves } => (*axis, halves),
                NodeContent::Leaf(interpolant) => {
                    self.add_leaf(node, interpolant);
                    return Ok(());
                }
            };
            let (middle, [low, high]) =
                (node.cell.middle(axis), self.ranges.get(axis).copied().unwrap_or([self.height; 2]));
            if low < middle && high >= middle {
                let fork = self.tree.len();
                self.tree.push([axis as u32, word(middle - self.origin[axis]), 0, 0]);
                self.add(&halves[0])?;
                self.tree[fork][2] = (self.tree.len() - fork) as u32;
            }
            node = &halves[usize::from(high >= middle)];
        }
    }

    /// Writes a leaf: the offset of its Chebyshev series, and then the middle and the scale of each axis.
    fn add_leaf(&mut self, TableNode { cell, .. }: &TableNode, patch: &CellInterpolant) {
        let level = Some(self.ranges[1][0]).filter(|&lowest| lowest == self.ranges[1][1]);
        let name =
            SharedTableKey::TableCell(std::ptr::from_ref(patch).addr(), self.height.to_bits(), level.map(f64::to_bits));
        let add = |tables: &mut Vec<u32>| {
            let series = patch.for_height(cell.local(2, self.height));
            let Some(level) = level else { return add_series(&series, tables) };
            let mut line = ChebyshevSeries::default();
            series.level(cell.local(1, level), &mut line);
            add_series(&line, tables);
        };
        let (middle, scale) = (|axis| cell.middle(axis) - self.origin[axis], |axis: usize| 2.0 / cell.sides()[axis]);
        let axes = [middle(0), scale(0), middle(1), scale(1)].map(word);
        self.tree.extend([[LEAF, self.writer.shared_table(name, 0, add) / 4, 0, 0], axes]);
    }
}

/// Writes a Chebyshev series: 16 words for the number of rows and the length of each, and then 20 words for each term.
fn add_series(series: &ChebyshevSeries, tables: &mut Vec<u32>) {
    let start = tables.len();
    tables.push(series.row_count() as u32);
    tables.extend(series.lengths.map(u32::from));
    tables.resize(start + 16, 0);
    for term in &series.terms {
        tables.extend_from_slice(bytemuck::cast_slice(term));
        tables.extend([0; 2]);
    }
}
