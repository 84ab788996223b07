//! Copies the planes of results that were read back from the device into a tile.

use super::layout::{CANCELLATION_MARK, PlaneArray};
use crate::fields::cpu::{Cpu, RowWriter};
use crate::fields::plan::{Operation, Plan, PlanNode};
use crate::fields::results::{Computed, TileView, in_plan_order};
use crate::fields::targets::Evaluation;
use fearless_simd::{dispatch, prelude::*};
use rayon::prelude::*;

pub struct ReadBack<'a> {
    pub evaluation: &'a Evaluation<'a>,
    pub plan: &'a Plan<'a>,
    pub cpu: Cpu,
    pub floats: &'a [f32],
    /// Where each block's results are, in the plan's order.
    pub results: &'a [PlaneArray],
}

/// A leaf of the plan's tree, with its part of the view.
type Leaf<'a, 'v> = (&'a PlanNode<'a>, TileView<'v>);

impl ReadBack<'_> {
    /// Stores the blocks in parallel, on the current rayon pool.
    pub fn store(&self, view: TileView<'_>) -> Computed {
        in_plan_order(self.evaluation, self.plan, view, |view| {
            let (mut leaves, mut results) = (Vec::new(), self.results.iter());
            gather(&self.plan.tree, view, &mut leaves);
            let arrays =
                leaves.iter().map(|(tree, _)| matches!(tree.step, Operation::Finish { .. }).then(|| results.next()));
            let arrays = Vec::from_iter(arrays.map(Option::flatten));
            let store = |(leaf, array)| self.leaf(leaf, array);
            leaves.into_par_iter().zip(arrays).map(store).reduce(Computed::default, Computed::and)
        })
    }

    fn leaf(&self, (tree, mut view): Leaf<'_, '_>, results: Option<&PlaneArray>) -> Computed {
        match (results, &tree.step) {
            (Some(&array), _) => {
                let is_finite = dispatch!(self.cpu.level, simd => self.block(simd, array, &mut view));
                let cancelling =
                    self.cancelling(&array).into_iter().map(|number| self.plan.index(tree.region, number)).collect();
                Computed { overflowed: !is_finite, cancelling, ..Computed::default() }
            }
            (None, Operation::Empty) => {
                view.fill(0.0, self.plan.points.row_axis());
                Computed::default()
            }
            (None, _) => Computed::left_to_host(self.plan, tree.region),
        }
    }

    /// The indices of a block's points with cancellation.
    fn cancelling(&self, array: &PlaneArray) -> Vec<usize> {
        let mut cancelling = Vec::new();
        for row in (0..array.rows).take_while(|_| !self.evaluation.wires.is_empty()) {
            let floats = &self.floats[array.start + row * array.pitch..][..array.columns];
            // `fold` is used because a search that can stop early is not vectorised.
            if floats.iter().fold(false, |any, &float| any | (float == CANCELLATION_MARK)) {
                cancelling.extend(
                    (row * array.columns..)
                        .zip(floats)
                        .filter(|point| *point.1 == CANCELLATION_MARK)
                        .map(|point| point.0),
                );
            }
        }
        cancelling
    }

    /// Copies one block's results into `view`. Returns whether they are all finite.
    #[inline(always)]
    fn block<S: Simd>(&self, simd: S, array: PlaneArray, view: &mut TileView<'_>) -> bool {
        let (mut planes, mut writer) =
            (&self.floats[array.start..], RowWriter::new(simd, view, self.plan.points.row_axis()));
        for (number, channel) in self.evaluation.channels.iter().enumerate() {
            let imaginary = (channel.width() - 1) * array.plane();
            for row in 0..array.rows {
                writer.rows.select(row);
                let re = &planes[row * array.pitch..];
                writer.store(number, 0..array.columns, re, &re[imaginary..]);
            }
            planes = &planes[channel.width() * array.plane()..];
        }
        writer.finish()
    }
}

fn gather<'a, 'v>(tree: &'a PlanNode<'a>, view: TileView<'v>, leaves: &mut Vec<Leaf<'a, 'v>>) {
    match &tree.step {
        Operation::Split { axis, at, halves } => {
            halves.iter().zip(view.split(*axis, *at)).for_each(|(half, view)| gather(half, view, leaves));
        }
        Operation::Directional { inner, .. } | Operation::Interpolate { inner, .. } => gather(inner, view, leaves),
        Operation::Finish { .. } | Operation::OnHost | Operation::Empty => leaves.push((tree, view)),
    }
}
