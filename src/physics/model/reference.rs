//! The reference field of a model: a direct sum in f64 over its sources, their images and any Sommerfeld terms.

use super::Model;
use crate::message::Result;
use crate::physics::dipole_group::{self, GROUP};
use crate::physics::filament::Goal;
use crate::physics::ground::Integrals;
use crate::physics::vector::Real3;
use crate::physics::{Dipole, Exact, Fields, Filament, Ground};
use num_complex::Complex64;
use rayon::prelude::*;
use std::array::from_fn;

/// The error allowed in the quadrature of a wire's Sommerfeld terms, relative to their local scale.
const GROUND_TOLERANCE: f64 = 1e-9;
/// The cost of one source's tabulated Sommerfeld terms, in evaluations of a dipole's field.
const TABULATED_COST: usize = 12;
/// One thread sums the reference field of this many dipoles at a time.
const CHUNK_DIPOLES: usize = 1 << 16;

impl Model {
    /// E in V/m and H in A/m at `point`, in f64. They are NaN exactly on a dipole, and on or inside a wire.
    pub fn field_at(&self, point: [f64; 3]) -> ([Complex64; 3], [Complex64; 3]) {
        let fields = self.exact(point).fields;
        (fields.e, fields.h)
    }

    /// The reference field with direct Sommerfeld integrals. It is NaN where [`Self::reference`] fails.
    pub(crate) fn exact(&self, point: Real3) -> Exact {
        self.reference(point, Integrals::Direct)
            .unwrap_or_else(|_| Exact::new(Fields::NAN, Fields::NAN, point, self.medium, None))
    }

    /// The reference field: the direct sum in f64 over all sources, their images and any Sommerfeld terms.
    pub(crate) fn reference(&self, point: Real3, integrals: Integrals) -> Result<Exact> {
        let (k, eta, mut of_dipoles) = (self.medium.wavenumber(), self.medium.impedance(), Fields::default());
        let dipoles = self.above_ground(&self.points).chain(self.ground.images(self.perfectly_mirrored()));
        dipoles.for_each(|dipole| of_dipoles += dipole.fields(point, k, eta, self.terms));
        self.with_wires_and_ground(of_dipoles, point, integrals)
    }

    /// [`Self::reference`] at up to [`GROUP`] points at once, which is quicker. `integrals` are for points above and
    /// below the surface. With many dipoles, this runs on the calling thread's rayon pool.
    pub(crate) fn references(&self, points: &[Real3], integrals: [Integrals; 2]) -> Result<Vec<Exact>> {
        let (k, eta, group) =
            (self.medium.wavenumber(), self.medium.impedance(), from_fn(|i| points[i % points.len()]));
        let (sources, mirrored) = (self.points(), self.perfectly_mirrored());
        // The chunks run through the sources and on through the images, so one chunk may have some of each.
        let of_chunk = |chunk: usize| {
            let ends = [chunk, chunk + 1].map(|chunk| chunk * CHUNK_DIPOLES);
            let [first, end] = ends.map(|index| index.min(sources.len()));
            let [first_image, image_end] = ends.map(|index| index.saturating_sub(sources.len()).min(mirrored.len()));
            let images = self.ground.images(&mirrored[first_image..image_end]);
            dipole_group::fields(self.above_ground(&sources[first..end]).chain(images), group, k, eta, self.terms)
        };
        let of_dipoles: [_; GROUP] = match (sources.len() + mirrored.len()).div_ceil(CHUNK_DIPOLES) {
            0 | 1 => of_chunk(0),
            count => {
                let chunks: Vec<_> = (0..count).into_par_iter().map(of_chunk).collect();
                let mut sums = [Fields::default(); GROUP];
                chunks.iter().for_each(|chunk| sums.iter_mut().zip(chunk).for_each(|(sum, &part)| *sum += part));
                sums
            }
        };
        points
            .iter()
            .zip(of_dipoles)
            .map(|(&point, fields)| self.with_wires_and_ground(fields, point, integrals[usize::from(point[2] < 0.0)]))
            .collect()
    }

    /// The point sources whose images radiate: all of them over a perfect ground, and none otherwise.
    fn perfectly_mirrored(&self) -> &[Dipole] {
        if self.ground == Ground::Perfect { &self.points } else { &[] }
    }

    fn above_ground(&self, dipoles: &[Dipole]) -> impl Iterator<Item = Dipole> + Clone {
        dipoles.iter().copied().filter(|dipole| !self.ground.contains(dipole.position[2]))
    }

    /// The field of the wires above any ground, and of their images.
    fn field_of_wires(&self, point: Real3) -> Fields {
        let (k, eta, mut sum) = (self.medium.wavenumber(), self.medium.impedance(), Fields::default());
        for wire in self.wires_by_side()[0].iter().chain(&self.wire_images) {
            sum += if wire.contains(point, 0.0) { Fields::NAN } else { wire.fields(point, k, eta, self.terms) };
        }
        sum
    }

    /// Adds the wires, their images, the plane waves and the Sommerfeld terms to `of_dipoles`, the field of the dipoles
    /// above the ground and their images. In the ground, the field of [`Self::underground`] takes the place of that.
    fn with_wires_and_ground(&self, mut of_dipoles: Fields, point: Real3, integrals: Integrals) -> Result<Exact> {
        let mut of_wires = Fields::default();
        if !self.ground.contains(point[2]) {
            of_wires = self.field_of_wires(point);
        } else {
            of_dipoles = Fields::default();
            if let Some(underground) = self.underground() {
                let (k, eta) = (underground.medium.wavenumber(), underground.medium.impedance());
                underground.points.iter().for_each(|dipole| of_dipoles += dipole.fields(point, k, eta, self.terms));
                of_wires = underground.field_of_wires(point);
            }
        }
        if !self.background.is_empty() {
            of_dipoles += self.background.at(point);
        }
        if let Some(sommerfeld) = &self.sommerfeld_terms() {
            let (goal, mut nodes) = (Goal::new(sommerfeld.wavenumber, GROUND_TOLERANCE), Vec::new());
            self.wires()
                .iter()
                .for_each(|wire| sommerfeld.add_quadrature_nodes(wire, wire.whole(0), &[point], &goal, &mut nodes));
            for source in self.points().iter().map(|dipole| sommerfeld.source(dipole)).chain(nodes) {
                of_dipoles += sommerfeld.fields(&source, point, integrals)?;
            }
            (of_dipoles.omega_a, of_dipoles.omega_a_scale) = (Fields::NAN.omega_a, f64::NAN);
        }
        Ok(self.located(of_dipoles, of_wires, point))
    }

    /// The fields of the dipoles and of the wires at `point`, with the material there, from which quantities follow.
    pub(crate) fn located(&self, of_dipoles: Fields, of_wires: Fields, point: Real3) -> Exact {
        let around = self.sommerfeld.as_ref().filter(|_| point[2] < 0.0).map(|sommerfeld| sommerfeld.ground);
        Exact::new(of_dipoles, of_wires, point, self.medium, around)
    }

    /// The estimated cost of [`Self::reference`] with tabulated integrals, at a point that is far from the wires, in
    /// evaluations of a dipole's field.
    pub(crate) fn exact_cost(&self) -> usize {
        let wavenumber = self.medium.wavenumber().norm();
        let nodes = |wire: &Filament| 4 * wire.segments.len() + (5.0 * wavenumber * wire.length) as usize;
        let of_ground =
            self.sommerfeld.as_ref().map_or(0, |_| TABULATED_COST * (self.points().len() + 30 * self.wires().len()));
        self.points.len() * self.ground.copies()
            + self.wires.iter().chain(&self.wire_images).map(nodes).sum::<usize>()
            + of_ground
            + self.underground().map_or(0, Self::exact_cost)
    }
}
