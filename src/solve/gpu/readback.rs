//! From the device's planes of results into a canvas.

use super::layout::Array;
use crate::solve::canvas::Canvas;
use crate::solve::cpu::{Cpu, paint};
use crate::solve::plan::{Plan, Step, Tree};
use crate::solve::problem::Problem;
use fearless_simd::{dispatch, prelude::*};

pub struct ReadBack<'a> {
    pub problem: &'a Problem<'a>,
    pub cpu: Cpu,
    pub floats: &'a [f32],
    /// Those of the blocks that are still to be painted.
    pub results: std::slice::Iter<'a, Array>,
}

impl ReadBack<'_> {
    /// Says whether every value is finite.
    pub fn paint(mut self, plan: &Plan, mut canvas: Canvas<'_>) -> bool {
        match plan {
            Plan::Tree(_, tree) => self.tree(tree, canvas),
            Plan::Scatter(scatter) => scatter.clusters().zip(self.results).fold(true, |finite, (points, array)| {
                paint::scatter(&mut canvas, points, &self.floats[array.start..], array.plane()) & finite
            }),
        }
    }

    fn tree(&mut self, tree: &Tree, mut canvas: Canvas<'_>) -> bool {
        match &tree.step {
            Step::Split { axis, at, halves } => {
                let [first, second] = canvas.split(*axis, *at);
                self.tree(&halves[0], first) & self.tree(&halves[1], second)
            }
            Step::Interpolate { inner, .. } => self.tree(inner, canvas),
            Step::Finish { .. } => {
                let array = *self.results.next().expect("the schedule has results for each block");
                dispatch!(self.cpu.level, simd => self.block(simd, array, &mut canvas))
            }
            Step::Empty => {
                canvas.fill(0.0, self.problem.row_axis);
                true
            }
        }
    }

    #[inline(always)]
    fn block<S: Simd>(&self, simd: S, array: Array, canvas: &mut Canvas<'_>) -> bool {
        let (mut planes, mut watch) = (&self.floats[array.start..], S::f32s::splat(simd, 0.0));
        for (number, channel) in self.problem.channels.iter().enumerate() {
            let mut layer = canvas.layer(number, self.problem.row_axis);
            for row in 0..array.rows {
                let re = &planes[row * array.pitch..];
                let im = if channel.width() == 2 { Some(&re[array.plane()..][..array.columns]) } else { None };
                paint::row(simd, layer.row(row), &re[..array.columns], im, &mut watch);
            }
            planes = &planes[channel.width() * array.plane()..];
        }
        watch.reduce_sum() == 0.0
    }
}
