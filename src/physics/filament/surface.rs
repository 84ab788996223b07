//! A filament at the surface of a ground: its image, its foot, and its parts on the two sides.

use super::junctions::JOIN_TOLERANCE;
use super::piece::Projections;
use super::{Current, Filament, Piece, free_end_steps};
use crate::physics::vector::Real3;
use num_complex::Complex64;

impl Filament {
    /// The mirror image in z = 0, whose current is this filament's times `-coefficient`.
    pub fn mirrored(&self, coefficient: Complex64) -> Self {
        let mirror = |[x, y, z]: Real3| [x, y, -z];
        Self { ends: self.ends.map(mirror), direction: mirror(self.direction), ..self.scaled(-coefficient) }
    }

    /// Lets the current flow on into a conductor at z = 0, from any end that lies there.
    pub fn connect_to_ground(&mut self) {
        for end in self.ends_at_surface() {
            (self.steps[end], self.is_joined[end]) = (Complex64::ZERO, true);
        }
        self.projections = Projections::new(self.segments.len());
    }

    /// Whether the filament lies below z = 0. It must not pass through that plane.
    pub fn is_buried(&self) -> bool {
        self.ends[0][2] + self.ends[1][2] < 0.0
    }

    /// The filament, or its two parts if it passes through z = 0. They record their [`Self::crossings`].
    pub fn cut_at_surface(self) -> Vec<Self> {
        let [first, last] = self.ends.map(|end| end[2]);
        if first * last >= 0.0 || self.ends_at_surface().next().is_some() {
            return vec![self.with_crossings()];
        }
        let place = self.length * first / (first - last);
        let [x, y, _] = self.point(place);
        let part = |end: usize| {
            let (mut ends, [from, to]) = ([[x, y, 0.0]; 2], [[0.0, place], [place, self.length]][end]);
            ends[end] = self.ends[end];
            let currents = self.segments.iter().filter_map(|segment| {
                let span = [segment.span[0].max(from), segment.span[1].min(to)];
                (span[0] < span[1]).then(|| (span[1] - span[0], segment.current.starting_at(span[0] - segment.span[0])))
            });
            let mut part = Self::new(ends, self.radius, self.accurate_from, &Vec::from_iter(currents));
            (part.steps[end], part.is_joined[end]) = (self.steps[end], self.is_joined[end]);
            (part.steps[1 - end], part.is_joined[1 - end]) = (Complex64::ZERO, true);
            part.with_crossings()
        };
        vec![part(0), part(1)]
    }

    fn with_crossings(mut self) -> Self {
        let own = free_end_steps(&self.segments, self.length);
        let is_above = !self.is_buried();
        for end in self.ends_at_surface().filter(|_| is_above) {
            self.crossing_steps[end] = own[end] - self.steps[end];
        }
        self
    }

    /// The ends of `piece` at which the current flows on from above a real ground's surface, each with the step there.
    pub fn crossings(&self, piece: &Piece) -> impl Iterator<Item = (Real3, Complex64)> + use<> {
        let is_reached = [piece.span[0] == 0.0, piece.span[1] == self.length];
        let ends = self.ends.into_iter().zip(self.crossing_steps).zip(is_reached);
        ends.filter_map(|(end, is_reached)| (is_reached && end.1 != Complex64::ZERO).then_some(end))
    }

    /// The indices of the filament's ends that lie at z = 0.
    fn ends_at_surface(&self) -> impl Iterator<Item = usize> + use<> {
        let is_at_surface = self.ends.map(|end| end[2].abs() <= JOIN_TOLERANCE * self.length);
        (0..2).filter(move |&end| is_at_surface[end])
    }
}

impl Current {
    /// This current, with its origin moved to the distance `s` along the segment.
    fn starting_at(self, s: f64) -> Self {
        let [value, slope] = self.at(s);
        Self { value, slope, bend: self.bend - self.wavenumber.powi(2) * (value - self.value), ..self }
    }
}
