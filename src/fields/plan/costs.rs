//! The cost model that plans are chosen by.

use crate::fields::amplitudes::multipole::harmonics;

/// The time to compute one interpolation weight on the host, in nanoseconds.
const WEIGHT_SETUP_COST: f64 = 1.0;

/// What a backend's steps take, in nanoseconds of one core or of a whole GPU. Only the ratios matter.
#[derive(Clone, Copy, Debug)]
pub struct Costs {
    /// Summing one source at one point.
    pub pair: f64,
    /// Summing a real ground's Sommerfeld terms for one source at one point.
    pub ground_pair: f64,
    /// The extra time of a pair in a wide block.
    pub widening: f64,
    /// Summing one harmonic of a multipole expansion at one point. Infinite if no expansion is to be used.
    pub harmonic: f64,
    /// Adding one dipole to the multipole expansions of all its clusters.
    pub expanding: f64,
    /// Adding one node's weighted value to one interpolated point.
    pub weight: f64,
    /// Keeping one value from one pass of an interpolation to the next.
    pub kept: f64,
    /// Sorting and anchoring one source for one block.
    pub anchor: f64,
    /// Setting up a block.
    pub block: f64,
    /// Delivering one float of output to the caller.
    pub float: f64,
    /// The largest radius of a narrow block, in wavelengths. Its phase is f32, and loses about 1e-6 rad a wavelength.
    pub block_radius: f64,
    /// A block of nodes takes as long as if it had at least this many.
    pub least_nodes: usize,
    /// Points too sparse to fill blocks of this many are summed in f64 on the host.
    pub least_points: usize,
    /// A block of grid points is split if it has more pairs than this, down to `small_block` points.
    pub most_pairs: usize,
    pub small_block: usize,
}

/// The estimated work of a plan, or of a part of one.
#[derive(Clone, Copy, Debug, Default)]
pub struct Work {
    pub pairs: u64,
    /// The time, in the unit of [`Costs`].
    pub cost: f64,
    /// The part of `cost` that stays on the host when a GPU does the rest.
    pub host: f64,
    /// The largest cell of any wide block, in m.
    pub widest_cell: f64,
}

/// The work that some sources give a block, as an equivalent number of dipoles.
#[derive(Clone, Copy, Debug, Default)]
pub struct Workload {
    /// The dipoles to sum at each point.
    pub pairs: usize,
    /// The dipoles to anchor, once for the block.
    pub anchors: usize,
}

impl Workload {
    pub fn of_dipoles(count: usize) -> Self {
        Self { pairs: count, anchors: count }
    }

    pub fn and(self, other: Self) -> Self {
        Self { pairs: self.pairs + other.pairs, anchors: self.anchors + other.anchors }
    }

    pub fn less(self, dipoles: usize) -> Self {
        Self { pairs: self.pairs - dipoles, anchors: self.anchors - dipoles }
    }
}

impl Costs {
    /// The costs over a real ground. A pair costs the mean of a source and its image, whose field comes from a table.
    pub fn over_real_ground(self) -> Self {
        let pair = self.pair.midpoint(self.ground_pair);
        Self { pair, anchor: 8.0 * self.anchor, most_pairs: self.most_pairs / (pair / self.pair) as usize, ..self }
    }

    /// The cost of anchoring `load` to one block and summing it at the block's `points`.
    pub fn of(&self, load: Workload, points: usize) -> f64 {
        load.anchors as f64 * self.anchor + (load.pairs * points) as f64 * self.pair
    }

    /// The workload of a multipole expansion that is truncated at `degree`.
    #[inline]
    pub fn expansion(&self, degree: usize) -> Workload {
        // Each degree's radial factor takes about as long as two harmonics.
        Workload {
            pairs: 2 + ((harmonics(degree) + 2 * degree) as f64 * self.harmonic / self.pair) as usize,
            anchors: 2,
        }
    }

    /// The workload of a directional interpolant with so many `nodes`, on a block of the usual size.
    pub fn interpolant(&self, nodes: [usize; 3]) -> Workload {
        let side = [1, 256, 48, 16][nodes.iter().filter(|&&count| count > 1).count()];
        let counts = nodes.map(|count| if count > 1 { side } else { 1 });
        let at_a_point = self.resampling(nodes, counts) / counts.iter().product::<usize>() as f64;
        let weights = (side * nodes.iter().sum::<usize>()) as f64 * WEIGHT_SETUP_COST + 0.25 * self.block;
        Workload { pairs: (at_a_point / self.pair + 1.3) as usize, anchors: (weights / self.anchor) as usize }
    }

    /// The cost of interpolating from `nodes` to `counts` samples along each axis.
    pub fn resampling(&self, nodes: [usize; 3], counts: [usize; 3]) -> f64 {
        let (mut cost, mut values) = (0.0, nodes.iter().product::<usize>());
        for (pass, a) in (0..3).filter(|&a| nodes[a] > 1).enumerate() {
            cost += if pass > 0 { values as f64 * self.kept } else { 0.0 };
            cost += (values * counts[a].next_multiple_of(16)) as f64 * self.weight;
            values = values / nodes[a] * counts[a];
        }
        cost
    }
}

impl Work {
    /// Adds the cost of delivering `floats` of output.
    pub fn with_output(self, floats: usize, costs: &Costs) -> Self {
        Self { cost: self.cost + floats as f64 * costs.float, ..self }
    }
}

impl std::ops::Add for Work {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            pairs: self.pairs + other.pairs,
            cost: self.cost + other.cost,
            host: self.host + other.host,
            widest_cell: self.widest_cell.max(other.widest_cell),
        }
    }
}
