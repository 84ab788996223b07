//! What a fast backend reports about the values that it has stored, for the checks that follow.

use crate::fields::plan::Plan;
use crate::grid::Region;

#[derive(Debug, Default)]
pub struct Computed {
    /// Whether any value is not finite.
    pub overflowed: bool,
    /// The grid indices of the points that must be summed again in f64, such as those where wires' fields cancel too
    /// far.
    pub cancelling: Vec<[usize; 3]>,
    /// The grid indices of some points at which the plan is most likely to be wrong.
    pub worst_cases: Vec<[usize; 3]>,
}

impl Computed {
    /// Marks every point of a `region` of the plan's tree for the sum in f64, since the backend stored nothing there.
    pub fn left_to_host(plan: &Plan<'_>, region: Region) -> Self {
        Self { cancelling: (0..region.points()).map(|number| plan.index(region, number)).collect(), ..Self::default() }
    }

    /// Combines the reports on two sets of values.
    pub fn and(mut self, mut other: Self) -> Self {
        self.cancelling.append(&mut other.cancelling);
        self.worst_cases.append(&mut other.worst_cases);
        Self { overflowed: self.overflowed || other.overflowed, ..self }
    }
}
