//! Where a backend puts its values: views of a tile's memory, and the finished tile that the caller gets.

mod computed;
mod order;
mod tile;
mod view;

pub use computed::Computed;
pub use order::{in_plan_order, scatter};
pub use tile::{Tile, Values};
pub use view::{Distinct, Rows, TileView, store};
