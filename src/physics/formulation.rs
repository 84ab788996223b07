//! The methods by which currents can be solved.

/// A formulation of the method of moments.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Formulation {
    /// Galerkin's method for conductors. A deck gets NEC-2's, unless it has something that NEC-2 gets wrong.
    #[default]
    Auto,
    /// Galerkin's method on a graded mesh, which converges.
    Galerkin,
    /// NEC-2's method, on a deck's own segments or on even ones.
    Nec2,
}
