//! A model's extended sources and their images in the ground, as one numbered list of whole pieces.

use crate::fields::geometry::Bounds;
use crate::physics::filament::{Goal, Piece};
use crate::physics::vector::Real3;
use crate::physics::{Filament, Model, Terms};

/// The bound on the quadrature error, as a fraction of a piece's local scale. The true error is about that of rounding.
pub(super) const TOLERANCE: f64 = 3e-6;
/// The bound on the quadrature error of the sum in f64.
const F64_TOLERANCE: f64 = 1e-10;
/// The bound for the sum in f64 when the model leaves out some terms. A wire is then summed as dipoles, whose fields
/// cancel beside it.
const F64_DIPOLE_TOLERANCE: f64 = 1e-14;

/// A model's wires and their images. A [`Piece`] names its source by a number, which counts through the wires above
/// any ground, then through their images, and then through the buried wires.
///
/// A buried wire counts as an image that has only Sommerfeld terms, since those are grouped by positions in the ground.
pub struct ExtendedSources<'a> {
    /// The wires above any ground, and then the buried ones.
    pub(super) wires: &'a [Filament],
    /// How many of the wires are above any ground.
    above: usize,
    images: &'a [Filament],
    pub(super) goal: Goal,
    /// The quadrature's goal for the sum in f64.
    pub fine_goal: Goal,
    pub(super) wavenumber: f64,
}

impl<'a> ExtendedSources<'a> {
    pub fn new(model: &'a Model, wavenumber: f64) -> Self {
        let fine = if model.terms == Terms::ALL { F64_TOLERANCE } else { F64_DIPOLE_TOLERANCE };
        let [goal, fine_goal] = [TOLERANCE, fine].map(|tolerance| Goal::new(wavenumber, tolerance));
        let (wires, images, above) = (model.wires(), model.wire_images(), model.wires_by_side()[0].len());
        Self { wires, above, images, goal, fine_goal, wavenumber }
    }

    /// The number of sources, images included.
    pub fn len(&self) -> usize {
        self.wires.len() + self.images.len()
    }

    pub fn is_empty(&self) -> bool {
        self.wires.is_empty()
    }

    /// Each source and each image, as one piece.
    pub fn whole(&self) -> impl Iterator<Item = Piece> {
        (0..self.len()).map(|number| self.numbered(number as u32).whole(number))
    }

    pub fn is_image(&self, piece: &Piece) -> bool {
        piece.filament as usize >= self.above
    }

    /// Whether `piece` radiates as in the uniform medium above any ground, which all but buried wires do.
    pub fn radiates(&self, piece: &Piece) -> bool {
        (piece.filament as usize) < self.above + self.images.len()
    }

    /// The wire whose Sommerfeld terms a piece of an `image` stands for.
    pub(super) fn source_of(&self, image: &Piece) -> &'a Filament {
        &self.wires[image.filament as usize - self.above]
    }

    /// The wire or the image that `piece` is a part of.
    pub fn of(&self, piece: &Piece) -> &'a Filament {
        self.numbered(piece.filament)
    }

    #[inline]
    pub fn numbered(&self, number: u32) -> &'a Filament {
        match (number as usize).checked_sub(self.above) {
            None => &self.wires[number as usize],
            Some(image) => self.images.get(image).unwrap_or_else(|| &self.wires[image]),
        }
    }

    /// Points whose bounding box holds all sources and images.
    pub fn vertices(&self) -> impl Iterator<Item = Real3> {
        self.wires.iter().chain(self.images).flat_map(|wire| wire.ends)
    }

    /// Points whose bounding box holds all images.
    pub fn image_vertices(&self) -> impl Iterator<Item = Real3> {
        self.images.iter().chain(&self.wires[self.above..]).flat_map(|wire| wire.ends)
    }

    /// About how many quadrature nodes `piece` needs when seen from afar.
    pub fn rough_node_count(&self, piece: &Piece) -> usize {
        4 + (4.0 * self.wavenumber * piece.half_length()) as usize
    }

    /// The bounding box of `pieces`.
    pub fn bounds(&self, pieces: &[Piece]) -> Bounds {
        let ends =
            |piece: &Piece| [-1.0, 1.0].map(|side| self.of(piece).point(piece.middle() + side * piece.half_length()));
        Bounds::of_points(pieces.iter().flat_map(ends))
    }
}
