//! From the device's planes of results into a view.

use super::layout::{Array, WEAK_POINT};
use crate::fields::computed::Computed;
use crate::fields::cpu::{Cpu, RowWriter};
use crate::fields::order::in_plan_order;
use crate::fields::plan::{Plan, Step, Tree};
use crate::fields::problem::Problem;
use crate::fields::view::View;
use fearless_simd::{dispatch, prelude::*};

pub struct ReadBack<'a> {
    pub problem: &'a Problem<'a>,
    pub plan: &'a Plan<'a>,
    pub cpu: Cpu,
    pub floats: &'a [f32],
    /// Those of the blocks that are still to be stored.
    pub results: std::slice::Iter<'a, Array>,
}

impl ReadBack<'_> {
    pub fn store(mut self, view: View<'_>) -> Computed {
        let Self { problem, plan, .. } = self;
        in_plan_order(problem, plan, view, |view| self.tree(&plan.tree, view))
    }

    /// The numbers of a block's weak points.
    fn weak(&self, array: &Array) -> Vec<usize> {
        let mut weak = Vec::new();
        for row in (0..array.rows).take_while(|_| !self.problem.wires.is_empty()) {
            let floats = &self.floats[array.start + row * array.pitch..][..array.columns];
            // A search that can stop early is not vectorised.
            if floats.iter().fold(false, |any, &float| any | (float == WEAK_POINT)) {
                weak.extend(
                    (row * array.columns..).zip(floats).filter(|point| *point.1 == WEAK_POINT).map(|point| point.0),
                );
            }
        }
        weak
    }

    fn tree(&mut self, tree: &Tree<'_>, mut view: View<'_>) -> Computed {
        match &tree.step {
            Step::Split { axis, at, halves } => {
                let [first, second] = view.split(*axis, *at);
                self.tree(&halves[0], first).and(self.tree(&halves[1], second))
            }
            Step::Beams { inner, .. } | Step::Interpolate { inner, .. } => self.tree(inner, view),
            Step::Finish { .. } => {
                let array = *self.results.next().expect("the schedule has results for each block");
                let is_finite = dispatch!(self.cpu.level, simd => self.block(simd, array, &mut view));
                let weak = self.weak(&array).into_iter().map(|number| self.plan.index(tree.region, number)).collect();
                Computed { overflowed: !is_finite, weak, ..Computed::default() }
            }
            Step::OnHost => Computed::left_to_host(self.plan, tree.region),
            Step::Empty => {
                view.fill(0.0, self.plan.points.row_axis());
                Computed::default()
            }
        }
    }

    #[inline(always)]
    fn block<S: Simd>(&self, simd: S, array: Array, view: &mut View<'_>) -> bool {
        let (mut planes, mut writer) =
            (&self.floats[array.start..], RowWriter::new(simd, view, self.plan.points.row_axis()));
        for (number, channel) in self.problem.channels.iter().enumerate() {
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
