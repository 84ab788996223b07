//! A search for the dipoles near a point, by bisection among their projections on one line.

use crate::physics::Dipole;
use crate::physics::vector::{Real3, SKEW, distance, dot, subtract};

/// Each dipole's projection on [`SKEW`], measured from the first dipole, with its index. Sorted by the projection.
pub struct SourceIndex(Vec<(f64, u32)>);

impl SourceIndex {
    pub fn new(dipoles: &[Dipole]) -> Self {
        let mut sorted: Vec<_> =
            dipoles.iter().zip(0..).map(|(dipole, i)| (Self::along(dipoles, dipole.position), i)).collect();
        sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        Self(sorted)
    }

    fn along(dipoles: &[Dipole], point: Real3) -> f64 {
        dot(subtract(point, dipoles[0].position), SKEW)
    }

    /// The position of every dipole within `radius` of `point`, and of a few others.
    pub fn around<'a>(&'a self, dipoles: &'a [Dipole], point: Real3, radius: f64) -> impl Iterator<Item = Real3> + 'a {
        let along = Self::along(dipoles, point);
        let radius = 1.01 * radius + 8.0 * f64::EPSILON * distance(point, dipoles[0].position);
        let first = self.0.partition_point(|entry| entry.0 < along - radius);
        let near = self.0[first..].iter().take_while(move |entry| entry.0 <= along + radius);
        near.map(|entry| dipoles[entry.1 as usize].position)
    }
}
