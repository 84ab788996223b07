//! The cost model that plans are chosen by.

/// What a backend's steps take, in nanoseconds of one core or of a whole GPU. Only the ratios matter.
#[derive(Clone, Copy, Debug)]
pub struct Costs {
    /// One source at one point.
    pub pair: f64,
    /// The same for a real ground's answer to one.
    pub ground_pair: f64,
    /// One node's share of one interpolated point.
    pub weight: f64,
    /// Keeping one value from one pass of an interpolation to the next.
    pub kept: f64,
    /// Sorting and anchoring one source for one block.
    pub anchor: f64,
    /// Setting up a block.
    pub block: f64,
    /// One float of output, on its way to the caller.
    pub float: f64,
    /// The largest radius of a block, in wavelengths. Its phase is f32, and loses about 1e-6 rad in each.
    pub block_radius: f64,
    /// A block of nodes takes as long as if it had at least this many.
    pub least_nodes: usize,
    /// Points too sparse to fill blocks of this many are summed in f64 on the host.
    pub least_points: usize,
    /// A block of grid points is split if it has more pairs than this, down to `small_block` points.
    pub most_pairs: usize,
    pub small_block: usize,
}

/// What a plan, or a part of one, will take.
#[derive(Clone, Copy, Debug, Default)]
pub struct Work {
    pub pairs: u64,
    /// In the unit of [`Costs`].
    pub cost: f64,
}

impl Costs {
    /// For the mean of a source and its image, whose field comes from a table.
    pub fn over_real_ground(self) -> Self {
        let pair = self.pair.midpoint(self.ground_pair);
        Self { pair, anchor: 8.0 * self.anchor, most_pairs: self.most_pairs / (pair / self.pair) as usize, ..self }
    }
}

impl Work {
    /// With the cost of delivering `floats` of output.
    pub fn with_output(self, floats: usize, costs: &Costs) -> Self {
        Self { cost: self.cost + floats as f64 * costs.float, ..self }
    }
}

impl std::ops::Add for Work {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { pairs: self.pairs + other.pairs, cost: self.cost + other.cost }
    }
}
