//! Step 3, targets: the points and the quantities of one evaluation, and the interpolation nodes that a box of those
//! points needs.

mod conversion;
mod evaluation;
mod ground;
mod node_counts;
mod points;

pub use conversion::Conversion;
pub use evaluation::{Evaluation, PLANES, Request};
pub use node_counts::{DISTANCE_RANGES, DistanceRanges, directional_counts};
pub use points::{BoxSide, Points};
