//! The `cpu` backend: carries out a plan with the widest SIMD that this CPU has, on the current rayon pool.

mod dipoles;
mod lanes;
mod lone;
mod loose;
mod paint;
mod quantities;
mod resample;
mod strip;
mod sweep;

pub use paint::Brush;
pub use quantities::Recipe;

use super::block::Block;
use super::canvas::Canvas;
use super::plan::{Costs, Plan, Scatter, Sources, Step, Tree};
use super::problem::{PLANES, Problem};
use crate::error::Result;
use crate::grid::{Axis, Region};
use crate::physics::vector::Real3;
use fearless_simd::{Level, dispatch};
use rayon::prelude::*;
use resample::NodeValues;
use std::cell::RefCell;
use strip::STRIP;
use sweep::{Scratch, Sweep, Target};

/// Between those of AVX2 and AVX-512. They are the same on every CPU, so that all make the same plans.
pub const COSTS: Costs = Costs {
    pair: 1.5,
    weight: 0.17,
    kept: 6.0,
    anchor: 25.0,
    block: 3000.0,
    float: 0.2,
    block_radius: 2.5,
    least_nodes: 32,
    least_points: 48,
    most_pairs: 1 << 21,
    small_block: 512,
};

/// Work under this many nanoseconds is not worth offering to another thread.
const PARALLEL_COST: f64 = 20_000.0;

thread_local! {
    static SCRATCH: RefCell<Scratch> = RefCell::new(Scratch::new());
}

#[derive(Clone, Copy)]
pub struct Cpu {
    pub level: Level,
}

impl Cpu {
    pub fn new() -> Self {
        Self { level: Level::new() }
    }

    /// Says whether every value is finite.
    pub fn compute(self, problem: &Problem<'_>, plan: &Plan, mut canvas: Canvas<'_>) -> Result<bool> {
        match plan {
            Plan::Tree(axes, tree) => self.tree(problem, axes, tree, None, canvas),
            Plan::Scatter(scatter) => Ok(self.clusters(problem, scatter, &mut canvas)?
                & self.loose(problem, &scatter.loose_points(), &mut canvas)?),
        }
    }

    /// Sums in f64 at `points`, each an offset in the canvas and a position. Says whether all is finite.
    pub fn loose(self, problem: &Problem<'_>, points: &[(u32, Real3)], canvas: &mut Canvas<'_>) -> Result<bool> {
        let group = (1_000_000 / problem.emitters().len().max(1)).clamp(8, STRIP);
        scattered(problem, points.chunks(group).collect(), canvas, |points, mut small| {
            SCRATCH.with_borrow_mut(|Scratch { strip, .. }| {
                dispatch!(self.level, simd => {
                    loose::sum(simd, problem, points, strip)?;
                    let mut brush = paint::Brush::new(simd, &mut small, 0);
                    quantities::finish_strip(simd, problem, strip, 0, points.len(), &mut brush);
                    Ok(brush.finish())
                })
            })
        })
    }

    fn clusters(self, problem: &Problem<'_>, scatter: &Scatter, canvas: &mut Canvas<'_>) -> Result<bool> {
        let sources = &Sources::All(problem.emitters().len());
        scattered(problem, scatter.clusters().collect(), canvas, |points, mut small| {
            self.sweep(
                Sweep { problem, block: &Block::of_points(points), sources, parent: None },
                Target::Canvas(&mut small),
            )
        })
    }

    fn tree(
        self,
        problem: &Problem<'_>,
        axes: &[Axis; 3],
        tree: &Tree,
        parent: Option<(&Block, &NodeValues)>,
        mut canvas: Canvas<'_>,
    ) -> Result<bool> {
        match &tree.step {
            Step::Split { axis, at, halves } => {
                let [first, second] = canvas.split(*axis, *at);
                let first = || self.tree(problem, axes, &halves[0], parent, first);
                let second = || self.tree(problem, axes, &halves[1], parent, second);
                let (first, second) =
                    if tree.work.cost > PARALLEL_COST { rayon::join(first, second) } else { (first(), second()) };
                Ok(first? & second?)
            }
            Step::Interpolate { counts, sources, inner } => {
                let block = Block::of_nodes(axes, tree.region, *counts);
                let mut values = NodeValues(problem.vectors().map(|_| vec![[0.0; PLANES]; block.points()]).collect());
                self.sweep(Sweep { problem, block: &block, sources, parent }, Target::Nodes(&mut values))?;
                self.tree(problem, axes, inner, Some((&block, &values)), canvas)
            }
            Step::Finish { sources } => {
                let block = Block::of_region(axes, tree.region);
                self.sweep(Sweep { problem, block: &block, sources, parent }, Target::Canvas(&mut canvas))
            }
            Step::Empty => {
                canvas.fill(0.0, problem.row_axis);
                Ok(true)
            }
        }
    }

    fn sweep(self, sweep: Sweep<'_>, target: Target<'_, '_>) -> Result<bool> {
        SCRATCH.with_borrow_mut(|scratch| dispatch!(self.level, simd => sweep.run(simd, scratch, target)))
    }
}

/// Has `compute` fill a small canvas for each of `groups` in parallel, and moves the values to their places.
fn scattered(
    problem: &Problem<'_>,
    groups: Vec<&[(u32, Real3)]>,
    canvas: &mut Canvas<'_>,
    compute: impl Fn(&[(u32, Real3)], Canvas<'_>) -> Result<bool> + Sync,
) -> Result<bool> {
    let compute = |points: &&[(u32, Real3)]| {
        let mut floats = vec![0.0; problem.width() * points.len()];
        let list = Region { start: [0; 3], shape: [points.len(), 1, 1] };
        Ok((compute(points, Canvas::new(&mut floats, problem.channels, list))?, floats))
    };
    let results: Vec<(bool, Vec<f32>)> = groups.par_iter().map(compute).collect::<Result<_>>()?;
    let mut rows = canvas.rows(problem.row_axis);
    for (points, (_, floats)) in groups.iter().zip(&results) {
        for (index, &(offset, _)) in points.iter().enumerate() {
            let (column, mut rest) = (rows.select_point(offset), &floats[..]);
            for (number, channel) in problem.channels.iter().enumerate() {
                let target = rows.floats(number, column..column + 1);
                target.iter_mut().zip(&rest[index * channel.width()..]).for_each(|(float, &value)| *float = value);
                rest = &rest[points.len() * channel.width()..];
            }
        }
    }
    Ok(results.iter().all(|&(finite, _)| finite))
}
