//! From the device's planes of results into a canvas.

use super::layout::Array;
use crate::solve::canvas::Canvas;
use crate::solve::cpu::{Brush, Cpu};
use crate::solve::plan::{Plan, Scatter, Step, Tree};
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
    pub fn paint(mut self, plan: &Plan, canvas: Canvas<'_>) -> bool {
        match plan {
            Plan::Tree(_, tree) => self.tree(tree, canvas),
            Plan::Scatter(scatter) => self.clusters(scatter, canvas),
        }
    }

    fn clusters(self, scatter: &Scatter, mut canvas: Canvas<'_>) -> bool {
        let (mut rows, mut finite) = (canvas.rows(self.problem.row_axis), true);
        for (points, array) in scatter.clusters().zip(self.results) {
            for (index, &(offset, _)) in points.iter().enumerate() {
                let column = rows.select_point(offset);
                let mut values = self.floats[array.start + index..].iter().step_by(array.plane());
                for channel in 0..self.problem.channels.len() {
                    for (float, &value) in rows.floats(channel, column..column + 1).iter_mut().zip(values.by_ref()) {
                        *float = value;
                        finite &= value.is_finite();
                    }
                }
            }
        }
        finite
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
        let (mut planes, mut brush) = (&self.floats[array.start..], Brush::new(simd, canvas, self.problem.row_axis));
        for (number, channel) in self.problem.channels.iter().enumerate() {
            let imaginary = (channel.width() - 1) * array.plane();
            for row in 0..array.rows {
                brush.rows.select(row);
                let re = &planes[row * array.pitch..];
                brush.paint(number, 0..array.columns, re, &re[imaginary..]);
            }
            planes = &planes[channel.width() * array.plane()..];
        }
        brush.finish()
    }
}
