//! The `cpu` backend: carries out a plan with the widest SIMD that this CPU has, on the current rayon pool.

mod dipoles;
mod lanes;
mod loose;
pub mod paint;
mod quantities;
mod resample;
mod strip;
mod sweep;

use super::block::Block;
use super::canvas::Canvas;
use super::plan::{Costs, Plan, Scatter, Sources, Step, Tree};
use super::problem::{PLANES, Problem};
use crate::error::Result;
use crate::grid::Axis;
use crate::physics::vector::Real3;
use fearless_simd::{Level, dispatch};
use rayon::prelude::*;
use resample::NodeValues;
use std::cell::RefCell;
use strip::STRIP;
use sweep::{Scratch, Sweep, Target};

/// Between those of AVX2 and AVX-512. They are the same on every CPU, so that all make the same plans.
pub const COSTS: Costs = Costs {
    pair: 1.1,
    weight: 0.17,
    anchor: 25.0,
    block: 3000.0,
    float: 0.4,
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
        let compute = |points: &[(u32, Real3)]| {
            let positions: Vec<Real3> = points.iter().map(|&(_, position)| position).collect();
            let mut planes = vec![0.0; problem.width() * points.len()];
            SCRATCH.with_borrow_mut(|Scratch { strip, .. }| {
                dispatch!(self.level, simd => {
                    loose::sum(simd, problem, &positions, strip)?;
                    sweep::finish_into_planes(simd, problem, strip, &mut planes, 0..points.len());
                    Ok(planes)
                })
            })
        };
        let results: Vec<Vec<f32>> = points.par_chunks(group).map(compute).collect::<Result<_>>()?;
        Ok(points
            .chunks(group)
            .zip(results)
            .fold(true, |finite, (points, planes)| paint::scatter(canvas, points, &planes, points.len()) & finite))
    }

    fn clusters(self, problem: &Problem<'_>, scatter: &Scatter, canvas: &mut Canvas<'_>) -> Result<bool> {
        let sources = Sources::All(problem.emitters().len());
        let compute = |points: &[(u32, Real3)]| {
            let mut planes = vec![0.0; problem.width() * points.len()];
            let block = Block::of_points(points);
            self.sweep(Sweep { problem, block: &block, sources: &sources, parent: None }, Target::Planes(&mut planes))?;
            Ok(planes)
        };
        let clusters: Vec<_> = scatter.clusters().collect();
        let results: Vec<Vec<f32>> = clusters.par_iter().map(|points| compute(points)).collect::<Result<_>>()?;
        Ok(clusters
            .into_iter()
            .zip(results)
            .fold(true, |finite, (points, planes)| paint::scatter(canvas, points, &planes, points.len()) & finite))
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
