//! Formulas on plain numbers. SI units, exp(+jωt), peak phasors. No I/O.

pub mod circuit;
mod dipole;
mod dipole_group;
pub mod doubles;
mod exact;
pub mod filament;
pub mod gauss;
pub mod ground;
mod medium;
mod model;
mod quantity;
pub mod radiation;
pub mod vector;

pub use dipole::{Dipole, Fields, Kind, Terms};
pub(crate) use dipole_group::GROUP;
pub use exact::{BURIED, DIPOLE_TOLERANCE, Exact, WIRE_TOLERANCE};
pub use filament::{Current, Filament};
pub use ground::Ground;
pub use medium::{Medium, SPEED_OF_LIGHT};
pub use model::Model;
pub use quantity::{Channel, Component, Form, Measure, Quantity, Vector};
