//! The `cpu` backend: carries out a plan with the widest SIMD that this CPU has, on the current rayon pool.

mod block_sum;
mod dipoles;
mod ground;
mod lanes;
mod quantities;
mod resample;
mod segments;
mod single;
mod store;
mod strip;
mod unanchored;
mod unanchored_wires;

pub use store::RowWriter;

use super::block::Block;
use super::computed::Computed;
use super::plan::{Costs, Plan, Scatter, Sources, Step, Tree};
use super::problem::{PLANES, Problem};
use super::view::View;
use crate::error::Result;
use crate::grid::{Axis, Region};
use crate::physics::vector::Real3;
use block_sum::{BlockSum, Parent, Scratch, Summed, Target};
use fearless_simd::{Level, dispatch};
use rayon::prelude::*;
use resample::NodeValues;
use std::borrow::Cow;
use std::cell::RefCell;
use strip::STRIP;

/// Between those of AVX2 and AVX-512. They are the same on every CPU, so that all make the same plans.
pub const COSTS: Costs = Costs {
    pair: 1.5,
    ground_pair: 20.0,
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

    pub fn compute(self, problem: &Problem<'_>, plan: &Plan, mut view: View<'_>) -> Result<Computed> {
        match plan {
            Plan::Tree(axes, tree) => self.tree(problem, axes, tree, None, view),
            Plan::Scatter(scatter) => {
                let anchored = self.clusters(problem, scatter, &mut view)?;
                Ok(anchored.and(self.sum_in_f64(problem, &scatter.unanchored_points(), &mut view)?))
            }
        }
    }

    /// Sums in f64 at `points`, each an offset in the view and a position.
    pub fn sum_in_f64(self, problem: &Problem<'_>, points: &[(u32, Real3)], view: &mut View<'_>) -> Result<Computed> {
        let group =
            (1_000_000 / (problem.emitters().len() + 16 * problem.wires.filaments.len()).max(1)).clamp(8, STRIP);
        let (is_real, mut points) = (problem.model.ground.is_real(), Cow::Borrowed(points));
        let is_below = |&(_, position): &(u32, Real3)| is_real && position[2] < 0.0;
        if is_real {
            points.to_mut().sort_by_key(is_below);
        }
        let (above, below) = points.split_at(points.partition_point(|point| !is_below(point)));
        let sources = &if is_real { Sources::all(problem) } else { Sources::default() };
        scattered(problem, above.chunks(group).chain(below.chunks(group)).collect(), view, |points, mut small| {
            SCRATCH.with_borrow_mut(|Scratch { strip, .. }| {
                dispatch!(self.level, simd => {
                    unanchored::sum(simd, problem, points, is_below(&points[0]), strip)?;
                    if is_real {
                        ground::add(self.level, problem, sources, &Vec::from_iter(points.iter().map(|point| point.1)), strip)?;
                    }
                    let mut writer = store::RowWriter::new(simd, &mut small, 0);
                    quantities::finish_strip(simd, problem, strip, 0, points.len(), &mut writer);
                    Ok((writer.finish(), Vec::new()))
                })
            })
        })
    }

    fn clusters(self, problem: &Problem<'_>, scatter: &Scatter, view: &mut View<'_>) -> Result<Computed> {
        let sources = &Sources::all(problem);
        scattered(problem, scatter.clusters().collect(), view, |points, mut small| {
            let block_sum = BlockSum { problem, block: &Block::of_points(points), sources, parent: None };
            self.block_sum(block_sum, Target::View(&mut small)).map(|summed| (summed.is_finite, summed.weak))
        })
    }

    fn tree(
        self,
        problem: &Problem<'_>,
        axes: &[Axis; 3],
        tree: &Tree,
        parent: Option<Parent<'_>>,
        mut view: View<'_>,
    ) -> Result<Computed> {
        match &tree.step {
            Step::Split { axis, at, halves } => {
                let [first, second] = view.split(*axis, *at);
                let first = || self.tree(problem, axes, &halves[0], parent, first);
                let second = || self.tree(problem, axes, &halves[1], parent, second);
                let (first, second) =
                    if tree.work.cost > PARALLEL_COST { rayon::join(first, second) } else { (first(), second()) };
                Ok(first?.and(second?))
            }
            Step::Interpolate { counts, sources, inner } => {
                let block = Block::of_nodes(axes, tree.region, *counts);
                let mut values = NodeValues(problem.vectors().map(|_| vec![[0.0; PLANES]; block.points()]).collect());
                let block_sum = BlockSum { problem, block: &block, sources, parent };
                let floors = self.block_sum(block_sum, Target::Nodes(&mut values))?.floors;
                self.tree(problem, axes, inner, Some(Parent { block: &block, values: &values, floors }), view)
            }
            Step::Finish { sources } => {
                let block = Block::of_region(axes, tree.region);
                let summed =
                    self.block_sum(BlockSum { problem, block: &block, sources, parent }, Target::View(&mut view))?;
                let weak = summed.weak.iter().map(|&number| tree.region.index(number)).collect();
                Ok(Computed { overflowed: !summed.is_finite, weak })
            }
            Step::Empty => {
                view.fill(0.0, problem.row_axis);
                Ok(Computed::default())
            }
        }
    }

    fn block_sum(self, block_sum: BlockSum<'_>, target: Target<'_, '_>) -> Result<Summed> {
        SCRATCH.with_borrow_mut(|scratch| dispatch!(self.level, simd => block_sum.run(simd, scratch, target)))
    }
}

/// Has `compute` fill a small view for each of `groups` in parallel, and moves the values to their places.
/// It says whether they are finite, and which of them are weak.
fn scattered(
    problem: &Problem<'_>,
    groups: Vec<&[(u32, Real3)]>,
    view: &mut View<'_>,
    compute: impl Fn(&[(u32, Real3)], View<'_>) -> Result<(bool, Vec<usize>)> + Sync,
) -> Result<Computed> {
    let compute = |points: &&[(u32, Real3)]| {
        let mut floats = vec![0.0; problem.width() * points.len()];
        let list = Region { start: [0; 3], shape: [points.len(), 1, 1] };
        Ok((compute(points, View::new(&mut floats, problem.channels, list))?, floats))
    };
    let results: Vec<(_, Vec<f32>)> = groups.par_iter().map(compute).collect::<Result<_>>()?;
    let (region, mut computed) = (view.region(), Computed::default());
    let mut rows = view.rows(problem.row_axis);
    for (points, ((is_finite, weak), floats)) in groups.iter().zip(&results) {
        computed.overflowed |= !is_finite;
        computed.weak.extend(weak.iter().map(|&number| region.index(points[number].0 as usize)));
        for (index, &(offset, _)) in points.iter().enumerate() {
            let (column, mut rest) = (rows.select_point(offset), &floats[..]);
            for (number, channel) in problem.channels.iter().enumerate() {
                let target = rows.floats(number, column..column + 1);
                target.iter_mut().zip(&rest[index * channel.width()..]).for_each(|(float, &value)| *float = value);
                rest = &rest[points.len() * channel.width()..];
            }
        }
    }
    Ok(computed)
}
