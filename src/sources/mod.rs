//! Antennas to one flat list of dipoles.

use crate::physics::vector::Real3;

/// What a picture draws to show where the sources are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Outline {
    Dipole(Real3),
    Loop(Real3),
    Wire(Real3, Real3),
}
