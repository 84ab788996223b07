//! Plans for Cartesian tiles: a tree of boxes, each source summed in the largest that it is far from.

use super::sources::Dipoles;
use super::{Costs, Sources, Work};
use crate::fields::Method;
use crate::fields::block::{Bounds, LONGEST_SIDE};
use crate::fields::node_counts::{SHELLS, Shells};
use crate::fields::parts::Stage;
use crate::fields::problem::Problem;
use crate::grid::{Axis, Region};
use crate::physics::vector::length;
use std::array::from_fn;

const LARGEST_BLOCK: usize = 16_384;
/// Boxes with fewer points have too few to spare for nodes.
const SMALLEST_INTERPOLATED: usize = 96;
/// Halving a smaller block would not pay, however much of a wire it kept from one half.
const SMALLEST_HALVED: usize = 256;
/// A wire lies in every shell, and the nodes that the inner ones need would burden all the boxes below.
const WIRE_SHELL: usize = 2;
/// The cost model is rough, so interpolation must promise to take at most this part of the direct sum's time.
const WORTHWHILE: f64 = 0.8;

pub struct Tree {
    pub region: Region,
    pub step: Step,
    pub work: Work,
}

/// Each step inherits the field of the nearest `Interpolate` above it.
pub enum Step {
    /// Two halves, the second starting `at` points along `axis`.
    Split { axis: usize, at: usize, halves: Box<[Tree; 2]> },
    /// Adds `sources` at nodes across the region, for `inner` to inherit.
    Interpolate { counts: [usize; 3], sources: Sources, inner: Box<Tree> },
    /// Adds `sources` at the grid's points, which finishes them.
    Finish { sources: Sources },
    /// The field is 0: the region is below a perfect ground.
    Empty,
}

/// The interpolated field that a box starts from.
#[derive(Clone, Copy)]
struct Inherited {
    counts: [usize; 3],
    /// The axes along which the nodes are the grid's own points.
    exact: [bool; 3],
    /// No source in it is nearer to the box than this, in m.
    gap: f64,
}

struct Planner<'a> {
    problem: &'a Problem<'a>,
    axes: &'a [Axis; 3],
    costs: &'a Costs,
    method: Method,
    /// About that of the smallest blocks, in m.
    least_radius: f64,
}

/// Whether the grid is fine enough for its blocks to be worth their anchors.
pub fn fills_blocks(problem: &Problem<'_>, axes: &[Axis; 3], costs: &Costs) -> bool {
    let planner = Planner::new(problem, axes, costs, Method::Direct);
    let mut region = Region { start: [0; 3], shape: problem.grid.shape() };
    while let Some(axis) = planner.too_wide(region) {
        region.shape[axis] /= 2;
    }
    region.points() >= costs.least_points
}

pub fn plan(problem: &Problem<'_>, axes: &[Axis; 3], region: Region, method: Method, costs: &Costs) -> Tree {
    let planner = Planner::new(problem, axes, costs, method);
    let sources = Sources::all(problem);
    let heights = region.start[2]..region.start[2] + region.shape[2];
    let buried = heights.take_while(|&z| problem.model.ground.contains(axes[2].coordinate(z))).count();
    let underground = |region| match problem.model.ground.is_real() {
        true => planner.tree(region, &Sources::images(problem), None),
        false => Tree { region, step: Step::Empty, work: Work::default() },
    };
    if buried == 0 {
        planner.tree(region, &sources, None)
    } else if buried == region.shape[2] {
        underground(region)
    } else {
        let [below, above] = region.split(2, buried);
        Tree::split(region, 2, [underground(below), planner.tree(above, &sources, None)])
    }
}

impl Tree {
    fn split(region: Region, axis: usize, halves: [Self; 2]) -> Self {
        let (work, at) = (halves[0].work + halves[1].work, halves[0].region.shape[axis]);
        Self { region, step: Step::Split { axis, at, halves: Box::new(halves) }, work }
    }
}

impl<'a> Planner<'a> {
    fn new(problem: &'a Problem<'a>, axes: &'a [Axis; 3], costs: &'a Costs, method: Method) -> Self {
        let least_radius = 8.0 * length(axes.map(|axis| axis.step()));
        Self { problem, axes, costs, method, least_radius }
    }

    fn tree(&self, region: Region, sources: &Sources, inherited: Option<Inherited>) -> Tree {
        if let Some(axis) = self.too_wide(region) {
            return self.halve(region, axis, sources.rough_load(), |half| self.tree(half, sources, inherited));
        }
        // The last pass of an interpolation weighs a dozen nodes or more at each point.
        let few = sources.is_empty()
            || inherited.is_none() && (sources.rough_load() as f64) * self.costs.pair < 12.0 * self.costs.weight;
        let smallest = if sources.pieces.is_empty() { SMALLEST_INTERPOLATED } else { SMALLEST_HALVED + 1 };
        let hurried = self.problem.check_cancelled().is_err();
        if self.method == Method::Direct || few || region.points() < smallest || hurried {
            return self.direct(region, sources, inherited);
        }
        let (steps, detail) =
            (self.axes.map(|axis| axis.step()), self.problem.detail(&Bounds::of_region(self.axes, region)));
        let shells = self.problem.node_counts.shells(region.shape, steps, &self.problem.wave, detail);
        if region.points() <= LARGEST_BLOCK && self.is_hopeless(region, &shells, sources.rough_load(), inherited) {
            return self.direct(region, sources, inherited);
        }
        let attempt = self.interpolated(region, &shells, sources, inherited);
        self.or_direct(attempt.unwrap_or_else(|| self.descend(region, sources, inherited)), sources, inherited)
    }

    /// Whether interpolating would not pay even if all sources were far. Trying each smaller box would take long.
    fn is_hopeless(&self, region: Region, shells: &Shells, sources: usize, inherited: Option<Inherited>) -> bool {
        shells.counts[SHELLS - 1].is_some_and(|counts| {
            let nodes = Some(Inherited { counts, exact: [false; 3], gap: 0.0 });
            let least =
                self.work(counts, self.costs.least_nodes, sources, inherited) + self.work(region.shape, 0, 0, nodes);
            least.cost > WORTHWHILE * self.work(region.shape, 0, sources, inherited).cost
        })
    }

    /// Leaves `sources` to the two halves, from which more of them are far.
    fn descend(&self, region: Region, sources: &Sources, inherited: Option<Inherited>) -> Tree {
        let axis = Bounds::of_region(self.axes, region).widest_axis();
        self.halve(region, axis, sources.rough_load(), |half| self.tree(half, sources, inherited))
    }

    fn or_direct(&self, attempt: Tree, sources: &Sources, inherited: Option<Inherited>) -> Tree {
        let pairs = (attempt.region.points() * sources.rough_load()) as f64;
        if attempt.work.cost < WORTHWHILE * pairs * self.costs.pair {
            return attempt;
        }
        let direct = self.direct(attempt.region, sources, inherited);
        if attempt.work.cost < WORTHWHILE * direct.work.cost { attempt } else { direct }
    }

    /// Takes the far sources at this box's nodes, if that saves more than it costs.
    fn interpolated(
        &self,
        region: Region,
        shells: &Shells,
        sources: &Sources,
        inherited: Option<Inherited>,
    ) -> Option<Tree> {
        let bounds = self.bounds(region);
        let (emitters, wires, dipoles) = (self.problem.emitters(), &self.problem.wires, &sources.dipoles);
        let shell_at = |squared_gap| shells.shell(squared_gap).map(|shell| shell as u8);
        let shell_of = |index| shell_at(bounds.squared_gap(dipoles.get(index, emitters).position));
        let in_shells: Vec<Option<u8>> = (0..dipoles.len()).map(shell_of).collect();
        // Of a wire that passes near, the parts that lie further off may still be taken here.
        let pieces = wires.divided(&sources.pieces, &bounds, shells.gaps[WIRE_SHELL + 1], self.least_radius);
        let pieces = Vec::from_iter(pieces.into_iter().map(|(piece, gap, lumps)| (piece, shell_at(gap * gap), lumps)));
        let loads = in_shells.iter().map(|&shell| (shell, 1)).chain(pieces.iter().map(|piece| (piece.1, piece.2)));
        let (shell, counts) = self.best_shell(region, shells, loads, !pieces.is_empty(), inherited)?;

        let select = |far: bool| {
            let is_chosen = |own: Option<u8>| (own >= Some(shell as u8)) == far;
            let chosen = (0..dipoles.len()).filter(|&index| is_chosen(in_shells[index]));
            let mut chosen_pieces =
                Vec::from_iter(pieces.iter().filter(|piece| is_chosen(piece.1)).map(|piece| piece.0));
            if far {
                // One long piece takes fewer lumps than its parts.
                chosen_pieces.dedup_by(|next, earlier| earlier.joined(next).map(|both| *earlier = both).is_some());
            }
            Sources {
                dipoles: Dipoles::Some(chosen.map(|index| dipoles.number(index) as u32).collect()),
                pieces: chosen_pieces.into(),
                lumps: pieces.iter().filter(|piece| is_chosen(piece.1)).map(|piece| piece.2).sum(),
            }
        };
        let near = select(false);
        let far = if near.is_empty() && pieces.is_empty() { sources.clone() } else { select(true) };
        let gap = shells.gaps[shell].min(inherited.map_or(f64::MAX, |above| above.gap));
        let handed_down = Some(Inherited { counts, exact: from_fn(|a| counts[a] == region.shape[a]), gap });
        let inner = if near.is_empty() {
            self.direct(region, &near, handed_down)
        } else {
            self.or_direct(self.descend(region, &near, handed_down), &near, handed_down)
        };
        let load = far.dipoles.len() + wires.load(&far.pieces, &bounds, Stage::Nodes).0;
        let work = self.work(counts, self.costs.least_nodes, load, inherited) + inner.work;
        Some(Tree { region, step: Step::Interpolate { counts, sources: far, inner: Box::new(inner) }, work })
    }

    /// An inner shell takes more sources, but needs more nodes for all of them.
    /// `loads` has the shell and the weight of each source.
    fn best_shell(
        &self,
        region: Region,
        shells: &Shells,
        loads: impl Iterator<Item = (Option<u8>, usize)>,
        follows_wire: bool,
        inherited: Option<Inherited>,
    ) -> Option<(usize, [usize; 3])> {
        let (mut per_shell, mut all) = ([0_usize; SHELLS], 0);
        for (shell, load) in loads {
            shell.into_iter().for_each(|shell| per_shell[usize::from(shell)] += load);
            all += load;
        }
        let highest = inherited.map_or(Some(SHELLS - 1), |above| shells.shell(above.gap * above.gap))?;
        let counts_at = |shell: usize| {
            let counts = shells.counts[shell.min(highest)]?;
            Some(from_fn(|a| if inherited.is_some_and(|above| above.exact[a]) { region.shape[a] } else { counts[a] }))
        };
        // A source that is left to the halves is summed twice there, at somewhat fewer nodes. Along a wire each
        // half has near pieces again, so it would put the source off as well, and nothing more would ever join.
        let deferred = if follows_wire { 3.0 } else { 1.6 };
        let later = |shell: usize| {
            let nodes = counts_at(shell).map_or(usize::MAX, |counts| counts.iter().product());
            let in_halves = deferred * (nodes.max(self.costs.least_nodes) as f64 * self.costs.pair + self.costs.anchor);
            in_halves.min(region.points() as f64 * self.costs.pair)
        };

        let (mut best, mut best_saving, mut taken, mut avoided) = (None, 0.0, 0, 0.0);
        for shell in (if follows_wire { WIRE_SHELL } else { 0 }..SHELLS).rev().filter(|&shell| per_shell[shell] > 0) {
            let Some(counts) = counts_at(shell) else { break };
            taken += per_shell[shell];
            avoided += per_shell[shell] as f64 * later(shell);
            // Waiting for the halves saves this step's overhead only if many more sources could join there.
            let share = if follows_wire { 1.0 } else { taken as f64 / all as f64 };
            let overhead = self.work(counts, 0, 0, inherited).cost * 1.5 * share.powi(4);
            let otherwise = (avoided + overhead).min((taken * region.points()) as f64 * self.costs.pair);
            let saving = otherwise - self.work(counts, self.costs.least_nodes, taken, inherited).cost;
            if saving > best_saving {
                (best, best_saving) = (Some((shell, counts)), saving);
            }
        }
        best
    }

    /// Sums all of `sources` at the grid's points, in blocks of a convenient size.
    fn direct(&self, region: Region, sources: &Sources, inherited: Option<Inherited>) -> Tree {
        let most_points = self.costs.most_pairs / sources.rough_load().max(1);
        let most_points = most_points.clamp(self.costs.small_block, LARGEST_BLOCK);
        let too_long = (0..3).find(|&a| region.shape[a] > LONGEST_SIDE);
        // Splitting the first axis keeps rows long, and repeats no interpolation.
        let too_large = (0..3).find(|&a| region.shape[a] > 1 && region.points() > most_points);
        let halved = |axis| self.halve(region, axis, 0, |half| self.direct(half, sources, inherited));
        let whole = |load| {
            let work = self.work(region.shape, 0, sources.dipoles.len() + load, inherited);
            Tree { region, step: Step::Finish { sources: sources.clone() }, work }
        };
        if sources.pieces.is_empty() {
            return too_long.or(too_large).map_or_else(|| whole(0), halved);
        }
        // A block that is small in space has less of the wires near it.
        let bounds = self.bounds(region);
        if too_long.or(too_large).is_some() {
            return halved(too_long.unwrap_or(bounds.widest_axis()));
        }
        let (load, segments) = self.problem.wires.load(&sources.pieces, &bounds, Stage::Points);
        let whole = whole(load);
        let may_pay = (region.points() * load) as f64 * self.costs.pair > 4.0 * self.costs.block;
        let halves =
            (segments > 0 && may_pay && region.points() > SMALLEST_HALVED).then(|| halved(bounds.widest_axis()));
        halves.filter(|halves| halves.work.cost < whole.work.cost).unwrap_or(whole)
    }

    /// As the images see them.
    fn bounds(&self, region: Region) -> Bounds {
        let mut bounds = Bounds::of_region(self.axes, region);
        bounds.centre[2] = self.problem.model.ground.fold(bounds.centre[2]);
        bounds
    }

    /// The axis to split, if one anchor cannot serve the whole region.
    fn too_wide(&self, region: Region) -> Option<usize> {
        let mut bounds = Bounds::of_region(self.axes, region);
        if bounds.radius() <= self.problem.block_radius(self.costs.block_radius) {
            return None;
        }
        // Long rows are quicker than short ones.
        bounds.half_widths[self.problem.row_axis] *= 0.6;
        Some(bounds.widest_axis())
    }

    fn halve(&self, region: Region, axis: usize, sources: usize, plan: impl Fn(Region) -> Tree + Sync) -> Tree {
        let points = region.shape[axis];
        // Rows of whole SIMD vectors waste no lanes.
        let lanes = if axis == self.problem.row_axis { (points.next_power_of_two() / 2).min(32) } else { 1 };
        let [first, second] = region.split(axis, (points / 2).next_multiple_of(lanes));
        let parallel = self.method == Method::Auto && sources >= 256 && region.points() >= 4096;
        let halves =
            if parallel { rayon::join(|| plan(first), || plan(second)).into() } else { [plan(first), plan(second)] };
        Tree::split(region, axis, halves)
    }

    /// One block with `counts` samples along its axes.
    fn work(&self, counts: [usize; 3], least_points: usize, sources: usize, inherited: Option<Inherited>) -> Work {
        let points: usize = counts.iter().product();
        let mut cost =
            self.costs.block + sources as f64 * (self.costs.anchor + points.max(least_points) as f64 * self.costs.pair);
        if let Some(Inherited { counts: nodes, .. }) = inherited {
            let mut values: usize = nodes.iter().product();
            for (pass, a) in (0..3).filter(|&a| nodes[a] > 1).enumerate() {
                cost += if pass > 0 { values as f64 * self.costs.kept } else { 0.0 };
                cost += (values * counts[a].next_multiple_of(16)) as f64 * self.costs.weight;
                values = values / nodes[a] * counts[a];
            }
        }
        Work { pairs: (points * sources) as u64, cost }
    }
}
