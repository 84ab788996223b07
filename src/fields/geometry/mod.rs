//! Step 1, geometry: boxes, blocks of points, and the tree of sources. Nothing here depends on a current's amplitude.

mod block;
mod bounds;
mod source_index;
mod source_tree;

pub use block::{
    Block, FINEST_APPROACH, FINEST_WIDE_APPROACH, LONGEST_SIDE, MOST_NODES, Samples, WIDEST_NARROW, WideCells,
    chebyshev_nodes, nearest_integer, power_of_two_below,
};
pub use bounds::{Bounds, widest};
pub use source_index::SourceIndex;
pub use source_tree::{MANY_DIPOLES, Member, Node, Role, SourceTree, Subdivision, partition};
