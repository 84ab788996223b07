//! The directions in which a pattern is sampled: finely enough for the narrowest lobe that its sources could make.

use crate::currents::FarPattern;
use crate::message::{Place, Result, Warning, WarningKind};
use crate::physics::radiation::{FarWave, PatternQuantity};
use crate::render::figure::{number, round_step};
use crate::render::sample::Sampler;
use crate::render::spec::{Cut, Pattern};

/// The directions that are computed at once.
const BATCH: usize = 1 << 15;

/// A far field on a cut or over the whole sphere, with `per_degree` samples in each degree.
pub struct DirectionSamples<'a> {
    pub pattern: FarPattern<'a>,
    pub cut: Option<Cut>,
    pub per_degree: usize,
    pool: &'a rayon::ThreadPool,
}

impl Pattern {
    /// Prepares the far field, and fails unless it has all `quantities`.
    pub(crate) fn samples<'a>(
        &self,
        quantities: &[PatternQuantity],
        is_table: bool,
        sampler: &mut Sampler<'a>,
    ) -> Result<DirectionSamples<'a>> {
        let (currents, solver, pool) = (sampler.context.currents, sampler.solver, sampler.solver.pool());
        let pattern = pool.install(|| currents.far_pattern(quantities, 1e5, solver.cancel.watch()))?;
        // The samples wanted across a lobe, and the fewest and the most that a degree may have.
        let (per_lobe, least, most) = match (self.cut, is_table) {
            (Some(_), true) => (20.0, 1.0, 2000.0),
            (Some(_), false) => (20.0, 5.0, 2000.0),
            (None, true) => (3.0, 1.0, 10.0),
            (None, false) if self.view.is_some() => (3.0, 1.0, 4.0),
            (None, false) => (3.0, 2.0, 10.0),
        };
        let lobe_width = pattern.far.lobe_width();
        let per_degree = round_step((per_lobe / lobe_width).clamp(least, most));
        if per_degree * lobe_width < 2.0 {
            let (width, step) = (number(lobe_width, 2), per_degree.recip());
            let cause = format!("lobes may be as narrow as {width}°, and steps of {step}° can miss their peaks");
            let remedy =
                if self.cut.is_some() { "map a narrow spherical grid" } else { "a `cut` is sampled more finely" };
            let place = Place::named(sampler.context.name);
            sampler.report.warn(Warning::new(WarningKind::Picture, cause).at(place).help(remedy));
        }
        let peak = (self.through_peak && self.cut.is_some()).then(|| pool.install(|| pattern.peak())).transpose()?;
        let rounded = |angle: f64| (angle * 10.0).round() / 10.0;
        let cut = match (self.cut, peak) {
            (Some(Cut::Phi(_)), Some(peak)) => Some(Cut::Phi(rounded(peak.phi))),
            (Some(Cut::Theta(_)), Some(peak)) => Some(Cut::Theta(rounded(peak.azimuth_cone()))),
            (cut, _) => cut,
        };
        Ok(DirectionSamples { pattern, cut, per_degree: per_degree as usize, pool })
    }
}

impl DirectionSamples<'_> {
    /// The number of samples in 360°, counting both ends.
    pub fn turn(&self) -> usize {
        360 * self.per_degree + 1
    }

    /// The θ and φ of sample `n`. On a cut at one φ, a negative θ is on the far side of the z axis.
    pub fn direction(&self, n: usize) -> [f64; 2] {
        let angle = |steps: f64| steps / self.per_degree as f64;
        match self.cut {
            Some(Cut::Phi(phi)) => [angle(n as f64 - (self.turn() / 2) as f64), phi],
            Some(Cut::Theta(theta)) => [theta, angle(n as f64)],
            None => [n / self.turn(), n % self.turn()].map(|steps| angle(steps as f64)),
        }
    }

    /// Hands `each` the direction and the field of every sample, in order.
    pub fn for_each(&self, mut each: impl FnMut([f64; 2], FarWave) -> Result<()>) -> Result<()> {
        let count = self.turn() * if self.cut.is_some() { 1 } else { 180 * self.per_degree + 1 };
        for first in (0..count).step_by(BATCH) {
            let directions = Vec::from_iter((first..count.min(first + BATCH)).map(|n| self.direction(n)));
            let fields = self.pool.install(|| self.pattern.far.fields(&directions))?;
            directions.into_iter().zip(fields).try_for_each(|(direction, field)| each(direction, field))?;
        }
        Ok(())
    }

    /// For each of some real `quantities`, its value in dB at every sample.
    pub fn levels(&self, quantities: &[PatternQuantity]) -> Result<Vec<Vec<f32>>> {
        let mut columns = vec![Vec::new(); quantities.len()];
        self.for_each(|_, field| {
            for (column, &quantity) in columns.iter_mut().zip(quantities) {
                column.push(self.pattern.value(quantity, field).re as f32);
            }
            Ok(())
        })?;
        Ok(columns)
    }
}
