//! Extended sources over a real ground: the quadrature nodes at which their Sommerfeld terms are summed.

use super::sources::{ExtendedSources, TOLERANCE};
use crate::physics::filament::{Goal, Piece};
use crate::physics::ground::{PointSource, SommerfeldTerms};
use crate::physics::vector::Real3;

impl ExtendedSources<'_> {
    /// The quadrature nodes of the sources whose images are among `pieces`. All `points` lie on one side of the
    /// surface.
    pub fn sommerfeld_nodes(
        &self,
        sommerfeld: &SommerfeldTerms,
        pieces: &[Piece],
        points: &[Real3],
    ) -> Vec<PointSource> {
        let (mut nodes, mut goal) = (Vec::new(), None);
        for image in pieces.iter().filter(|piece| self.is_image(piece)) {
            let goal = goal.get_or_insert_with(|| Goal::new(sommerfeld.wavenumber, TOLERANCE));
            sommerfeld.add_quadrature_nodes(self.source_of(image), *image, points, goal, &mut nodes);
        }
        nodes
    }
}
