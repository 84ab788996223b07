//! From the device's planes of results into a view.

use super::layout::{Array, WEAK_POINT};
use crate::fields::computed::Computed;
use crate::fields::cpu::{Cpu, RowWriter};
use crate::fields::plan::{Plan, Scatter, Step, Tree};
use crate::fields::problem::Problem;
use crate::fields::view::View;
use fearless_simd::{dispatch, prelude::*};

pub struct ReadBack<'a> {
    pub problem: &'a Problem<'a>,
    pub cpu: Cpu,
    pub floats: &'a [f32],
    /// Those of the blocks that are still to be stored.
    pub results: std::slice::Iter<'a, Array>,
}

impl ReadBack<'_> {
    pub fn store(mut self, plan: &Plan, view: View<'_>) -> Computed {
        match plan {
            Plan::Tree(_, tree) => self.tree(tree, view),
            Plan::Scatter(scatter) => self.clusters(scatter, view),
        }
    }

    fn clusters(self, scatter: &Scatter, mut view: View<'_>) -> Computed {
        let (region, mut computed) = (view.region(), Computed::default());
        let mut rows = view.rows(self.problem.row_axis);
        for (points, array) in scatter.clusters().zip(self.results.clone()) {
            computed.weak.extend(self.weak(array).into_iter().map(|number| region.index(points[number].0 as usize)));
            for (index, &(offset, _)) in points.iter().enumerate() {
                let column = rows.select_point(offset);
                let mut values = self.floats[array.start + index..].iter().step_by(array.plane());
                for channel in 0..self.problem.channels.len() {
                    for (float, &value) in rows.floats(channel, column..column + 1).iter_mut().zip(values.by_ref()) {
                        *float = value;
                        computed.overflowed |= !value.is_finite();
                    }
                }
            }
        }
        computed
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

    fn tree(&mut self, tree: &Tree, mut view: View<'_>) -> Computed {
        match &tree.step {
            Step::Split { axis, at, halves } => {
                let [first, second] = view.split(*axis, *at);
                self.tree(&halves[0], first).and(self.tree(&halves[1], second))
            }
            Step::Interpolate { inner, .. } => self.tree(inner, view),
            Step::Finish { .. } => {
                let array = *self.results.next().expect("the schedule has results for each block");
                let is_finite = dispatch!(self.cpu.level, simd => self.block(simd, array, &mut view));
                let weak = self.weak(&array).into_iter().map(|number| tree.region.index(number)).collect();
                Computed { overflowed: !is_finite, weak }
            }
            Step::Empty => {
                view.fill(0.0, self.problem.row_axis);
                Computed::default()
            }
        }
    }

    #[inline(always)]
    fn block<S: Simd>(&self, simd: S, array: Array, view: &mut View<'_>) -> bool {
        let (mut planes, mut writer) = (&self.floats[array.start..], RowWriter::new(simd, view, self.problem.row_axis));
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
