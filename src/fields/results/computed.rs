//! What a fast backend knows about the values that it has stored.

use crate::fields::plan::Plan;
use crate::grid::Region;

#[derive(Debug, Default)]
pub struct Computed {
    /// Whether any is not finite.
    pub overflowed: bool,
    /// The grid indices of the points that f32 cannot serve, as where wires cancel too far.
    pub cancelling: Vec<[usize; 3]>,
    /// Those of some points at which the plan is most likely to be wrong.
    pub worst_cases: Vec<[usize; 3]>,
}

impl Computed {
    /// For a `region` of the plan's tree in which nothing was stored.
    pub fn left_to_host(plan: &Plan<'_>, region: Region) -> Self {
        Self { cancelling: (0..region.points()).map(|number| plan.index(region, number)).collect(), ..Self::default() }
    }

    /// Of both sets of values.
    pub fn and(mut self, mut other: Self) -> Self {
        self.cancelling.append(&mut other.cancelling);
        self.worst_cases.append(&mut other.worst_cases);
        Self { overflowed: self.overflowed || other.overflowed, ..self }
    }
}
