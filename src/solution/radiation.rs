//! A solution's far field and power.

use super::Solution;
use super::convergence::Convergence;
use crate::control::Cancel;
use crate::fields::{Backend, Field, Options, PreparedModel, Solver};
use crate::grid::Grid;
use crate::message::{Error, Result};
use crate::physics::radiation::{FarField, FarWave, PatternQuantity, Radiation, complex_power};
use num_complex::Complex64;
use std::borrow::Cow;

impl Solution {
    /// Radiated and input power, efficiency, radiation resistance, directivity, gain and beam width.
    pub fn radiation(&self) -> Result<Radiation> {
        self.figures(&Cancel::default())
    }

    /// As [`radiation`](Self::radiation), and `solver` can [cancel](Solver::with_cancel) the work.
    pub fn radiation_on(&self, solver: &Solver) -> Result<Radiation> {
        self.figures(&solver.cancel)
    }

    /// For each `[theta, phi]` in degrees, the directivity in the θ and in the φ polarisation, as ratios. Their sum is
    /// the directivity, which is 0 in a ground that is not clear.
    pub fn directivity_on(&self, solver: &Solver, directions: &[[f64; 2]]) -> Result<Vec<[f64; 2]>> {
        self.partial_directivities(directions, &solver.cancel)
    }

    /// For each of `quantities`, its values at each `[theta, phi]` in degrees. A real quantity has no imaginary part.
    pub fn far_field(
        &self,
        solver: &Solver,
        directions: &[[f64; 2]],
        quantities: &[PatternQuantity],
    ) -> Result<Vec<Vec<Complex64>>> {
        check_directions(directions)?;
        let pattern = self.currents.far_pattern(quantities, directions.len() as f64, solver.cancel.watch())?;
        let fields = pattern.far.fields(directions)?;
        let values = |&quantity| fields.iter().map(|&field| pattern.value(quantity, field)).collect();
        Ok(quantities.iter().map(values).collect())
    }

    /// The complex power in W out through the sphere of `radius` in m about the origin. Plane waves are left out.
    pub fn complex_power(&self, radius: f64) -> Result<Complex64> {
        self.flux(radius, &Cancel::default())
    }

    /// As [`complex_power`](Self::complex_power), and `solver` can [cancel](Solver::with_cancel) the work.
    pub fn complex_power_on(&self, solver: &Solver, radius: f64) -> Result<Complex64> {
        self.flux(radius, &solver.cancel)
    }

    /// As [`radiation_on`](Self::radiation_on), with the token given apart.
    #[deprecated(since = "0.3.0", note = "use `radiation_on`")]
    pub fn radiation_with(&self, cancel: &Cancel) -> Result<Radiation> {
        self.figures(cancel)
    }

    /// As [`directivity_on`](Self::directivity_on), with the token given apart.
    #[deprecated(since = "0.3.0", note = "use `directivity_on`")]
    pub fn directivity(&self, directions: &[[f64; 2]], cancel: &Cancel) -> Result<Vec<[f64; 2]>> {
        self.partial_directivities(directions, cancel)
    }

    /// As [`complex_power_on`](Self::complex_power_on), with the token given apart.
    #[deprecated(since = "0.3.0", note = "use `complex_power_on`")]
    pub fn complex_power_with(&self, radius: f64, cancel: &Cancel) -> Result<Complex64> {
        self.flux(radius, cancel)
    }

    fn figures(&self, cancel: &Cancel) -> Result<Radiation> {
        let Convergence { refinements, gain_change_db } = self.convergence.clone();
        Ok(Radiation { refinements, gain_change_db, ..self.currents.radiation(cancel.watch())? })
    }

    fn partial_directivities(&self, directions: &[[f64; 2]], cancel: &Cancel) -> Result<Vec<[f64; 2]>> {
        check_directions(directions)?;
        let far = FarField::new(self.model(), directions.len() as f64, cancel.watch())?;
        let ratios = |wave: FarWave| wave.field.map(|part| wave.square(part) / far.isotropic_square());
        Ok(far.fields(directions)?.into_iter().map(ratios).collect())
    }

    /// Integrates the Poynting vector over a sphere. A large sum of sources goes through the `cpu` backend.
    fn flux(&self, radius: f64, cancel: &Cancel) -> Result<Complex64> {
        let mut scattered = Cow::Borrowed(&self.currents.model);
        if !scattered.background.is_empty() {
            scattered.to_mut().change_amplitudes(|model| model.background = Default::default());
        }
        let scattered: &PreparedModel<'_> = &scattered;
        complex_power(scattered, radius, cancel.watch(), |points| {
            let solver = Solver::new(&Options { backend: Backend::Cpu, ..Options::default() })?.with_cancel(cancel);
            let components = ["E_x", "E_y", "E_z", "H_x", "H_y", "H_z"].into_iter().map(str::parse);
            let count = points.len();
            let (mut field, components) = (Field::default(), components.collect::<Result<Vec<_>>>()?);
            solver.evaluate_prepared(scattered, &Grid::points(points)?, &components, &mut field)?;
            let vector = |first: usize, point| std::array::from_fn(|axis| field.values(first + axis).at(point));
            Ok((0..count).map(|point| (vector(0, point), vector(3, point))).collect())
        })
    }
}

fn check_directions(directions: &[[f64; 2]]) -> Result<()> {
    match directions.iter().find(|angles| !angles.iter().all(|angle| angle.is_finite())) {
        Some(angles) => {
            Err(Error::input(format!("the direction {angles:?} is not finite")).help("give θ and φ in degrees"))
        }
        None => Ok(()),
    }
}
