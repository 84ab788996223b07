//! Quadrature over a pair of straight elements, for kernels that peak where two points come close.
//!
//! Gauss-Legendre nodes are drawn towards each peak by the sinh transformation.

use crate::currents::solved::box_tree::closest_approach;
use crate::physics::gauss;
use crate::physics::vector::{Real3, add, cross, distance, length, nearest, scale, subtract};

/// The rule resolves a peak down to this fraction of the thinner radius or the shorter element.
const INNER_RESOLUTION: f64 = 0.01;
/// [`INNER_RESOLUTION`] for the outer integral, whose integrand is smoother.
const OUTER_RESOLUTION: f64 = 0.05;

/// A straight element as the points `centre + x * half`, for x from -1 to 1.
#[derive(Clone, Copy)]
pub struct Line {
    pub centre: Real3,
    pub half: Real3,
    pub radius: f64,
    /// Whether the element lies in a real ground.
    pub is_buried: bool,
}

/// A node's x and its weight.
pub type Node = (f64, f64);

impl Line {
    pub fn point(&self, x: f64) -> Real3 {
        add(self.centre, scale(self.half, x))
    }

    pub fn ends(&self) -> [Real3; 2] {
        [self.point(-1.0), self.point(1.0)]
    }

    pub fn length(&self) -> f64 {
        2.0 * length(self.half)
    }

    /// The mirror image in z = 0.
    pub fn mirrored(&self) -> Self {
        let mirror = |[x, y, z]: Real3| [x, y, -z];
        Self { centre: mirror(self.centre), half: mirror(self.half), ..*self }
    }
}

/// Calls `visit` with each node on `test`, and with the nodes on `source` that belong to it.
pub fn for_each_node(test: &Line, source: &Line, mut visit: impl FnMut(Node, &[Node])) {
    let finest = test.radius.min(source.radius).min(test.length()).min(source.length());
    let mut inner = Vec::new();
    for outer in outer_nodes(test, source, OUTER_RESOLUTION * finest) {
        nodes_towards(test.point(outer.0), source, INNER_RESOLUTION * finest, &mut inner);
        visit(outer, &inner);
    }
}

/// The nodes on `source` for a kernel that peaks at `point`, with a width of at least `finest` in m.
pub fn nodes_towards(point: Real3, source: &Line, finest: f64, nodes: &mut Vec<Node>) {
    let (fraction, gap) = nearest(point, source.ends());
    let (peak, width) = (2.0 * fraction - 1.0, gap.max(finest) / (0.5 * source.length()));
    nodes.clear();
    if width >= 2.0 {
        add_even(-1.0, 1.0, width, nodes);
    } else {
        [-1.0, 1.0].into_iter().for_each(|end| add_graded(peak, end, width, nodes));
    }
}

/// The inner integral changes fast where `test` passes an end of `source`, and where it crosses `source` at an angle.
fn outer_nodes(test: &Line, source: &Line, resolution: f64) -> Vec<Node> {
    let (ends, source_ends, half) = (test.ends(), source.ends(), 0.5 * test.length());
    let ([crossing, _], gap) = closest_approach(ends, source_ends);
    let mut nodes = Vec::new();
    if gap >= 2.0 * half {
        add_even(-1.0, 1.0, gap / half, &mut nodes);
        return nodes;
    }
    let sine = length(cross(test.half, source.half)) / (half * length(source.half));
    let width = |x: f64| {
        let from_ends = source_ends.map(|end| length(subtract(test.point(x), end)));
        let from_crossing = distance(test.point(x), test.point(2.0 * crossing - 1.0)) + gap.max(resolution) / sine;
        from_ends[0].min(from_ends[1]).min(from_crossing).max(resolution) / half
    };
    let peaks =
        source_ends.map(|end| nearest(end, ends).0).into_iter().chain([crossing]).map(|share| 2.0 * share - 1.0);
    let mut breaks = Vec::from_iter(peaks.filter(|&x| 1.0 - x.abs() > 0.2 * width(x)).chain([-1.0, 1.0]));
    breaks.sort_by(f64::total_cmp);
    for pair in breaks.windows(2) {
        let ([from, to], span) = ([pair[0], pair[1]], pair[1] - pair[0]);
        match [width(from), width(to)] {
            [first, last] if first.min(last) >= span => add_even(from, to, first.min(last), &mut nodes),
            [first, last] if last >= 0.9 * span => add_graded(from, to, first, &mut nodes),
            [first, last] if first >= 0.9 * span => add_graded(to, from, last, &mut nodes),
            [first, last] => {
                add_graded(from, from.midpoint(to), first, &mut nodes);
                add_graded(to, from.midpoint(to), last, &mut nodes);
            }
        }
    }
    nodes
}

/// Adds a plain Gauss rule, for an integrand whose peaks are at least `width` away. That is no less than the span.
fn add_even(from: f64, to: f64, width: f64, nodes: &mut Vec<Node>) {
    let half = 0.5 * (to - from);
    let count = if width > 3.7 * half.abs() { 3 } else { 4 };
    let rule = gauss::rule(count).iter().filter(|_| half != 0.0);
    nodes.extend(rule.map(|&(x, weight)| (from + half * (1.0 + x), weight * half.abs())));
}

/// Adds nodes from a `peak` of this `width` to `end`.
fn add_graded(peak: f64, end: f64, width: f64, nodes: &mut Vec<Node>) {
    let span = (end - peak).abs();
    if span <= width {
        return add_even(peak, end, width, nodes);
    }
    let (range, sign) = ((span / width).asinh(), (end - peak).signum());
    nodes.extend(gauss::rule((4.0 + 1.1 * range).min(48.0) as usize).iter().map(|&(x, weight)| {
        let growth = (0.5 * range * (1.0 + x)).exp();
        let (sinh, cosh) = (0.5 * (growth - growth.recip()), 0.5 * (growth + growth.recip()));
        (peak + sign * width * sinh, 0.5 * range * weight * width * cosh)
    }));
}
