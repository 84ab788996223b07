//! Sources that have an extent, which today are wires.
//!
//! The rest of the engine knows an extended source only through this module. The planner sees [`Piece`]s, each with a
//! distance from a box and a cost. The kernels for far pieces see quadrature nodes, each with a current and a charge.
//! Only the kernel for near pieces, and the f64 sum on the host, depend on the kind of source.

mod anchoring;
mod contact;
mod sommerfeld;
mod sources;
mod subdivision;

pub use crate::physics::filament::Piece;
pub use anchoring::AnchoredSegment;
pub use sources::ExtendedSources;
pub use subdivision::{SEGMENT_COST_IN_NODES, SampleKind, Thresholds};
