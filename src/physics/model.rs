//! Everything that decides the field: the medium, the dipoles and the ground.

use super::vector::Real3;
use super::{Dipole, Fields, Medium, Terms};
use crate::error::{Error, Result};
use num_complex::Complex64;

/// Dipoles in a medium, perhaps above a perfect ground.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) medium: Medium,
    /// With ground, the second half holds the images of the first.
    pub(crate) radiators: Vec<Dipole>,
    pub(crate) ground: bool,
    pub(crate) terms: Terms,
}

impl Model {
    /// Dipoles in an unbounded medium. Fails if a position or moment is not finite.
    pub fn new(medium: Medium, dipoles: Vec<Dipole>) -> Result<Self> {
        let finite = |d: &Dipole| d.position.iter().all(|x| x.is_finite()) && d.moment.iter().all(|m| m.is_finite());
        match dipoles.iter().position(|dipole| !finite(dipole)) {
            Some(index) => Err(Error::input(format!("source {index} has a position or moment that is not finite"))
                .remedy("check its numbers and their units")),
            None => Ok(Self { medium, radiators: dipoles, ground: false, terms: Terms::ALL }),
        }
    }

    /// Fills z < 0 with a perfect conductor, where the field is 0. Fails if a dipole lies there.
    pub fn with_ground(mut self) -> Result<Self> {
        if self.ground {
            return Ok(self);
        }
        if let Some(buried) = self.radiators.iter().find(|dipole| dipole.position[2] < 0.0) {
            return Err(Error::input(format!(
                "the source at {:?} m is below the ground, which fills z < 0",
                buried.position
            ))
            .remedy("raise it to z >= 0, or leave the ground out"));
        }
        let count = self.radiators.len();
        self.radiators.reserve_exact(count);
        for index in 0..count {
            self.radiators.push(self.radiators[index].image());
        }
        self.ground = true;
        Ok(self)
    }

    /// The medium, and with it the frequency.
    pub fn medium(&self) -> &Medium {
        &self.medium
    }

    /// The dipoles, without their images in the ground.
    pub fn dipoles(&self) -> &[Dipole] {
        &self.radiators[..self.radiators.len() >> usize::from(self.ground)]
    }

    /// E in V/m and H in A/m at `point`, in f64. They are NaN exactly on a dipole.
    pub fn field_at(&self, point: [f64; 3]) -> ([Complex64; 3], [Complex64; 3]) {
        let fields = self.fields(point);
        (fields.e, fields.h)
    }

    /// Whether `point` is inside the ground, where the field is 0.
    pub(crate) fn is_buried(&self, point: Real3) -> bool {
        self.ground && point[2] < 0.0
    }

    /// The reference sum over all dipoles and their images.
    pub(crate) fn fields(&self, point: Real3) -> Fields {
        let mut sum = Fields::default();
        if self.is_buried(point) {
            return sum;
        }
        let (k, eta) = (self.medium.wavenumber(), self.medium.impedance());
        for dipole in &self.radiators {
            sum += dipole.fields(point, k, eta, self.terms);
        }
        sum
    }
}
