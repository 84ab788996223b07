//! The self-test: runs every family of kernels on one adapter, and compares the results with the f64 reference.

mod cases;

use crate::fields::checks::{Singular, verify};
use crate::fields::gpu::{Adapter, Trial};
use crate::fields::results::TileView;
use crate::fields::targets::{Evaluation, Request};
use crate::fields::{Backend, PreparedModel, Solver, Verify};
use crate::grid::Region;
use crate::message::{Error, ErrorKind, Result};
use crate::physics::DIPOLE_TOLERANCE;
use cases::{Case, FAMILIES, Family};

/// About how many source-point pairs the reference may sum for one case. This sets how many points are compared.
const REFERENCE_PAIRS: usize = 20_000_000;
const MOST_COMPARED: usize = 40_000;
/// The largest fraction of a case's points that the host may sum in f64. More would hide a fault of the kernel.
const MOST_ON_HOST: f64 = 0.05;

/// The outcome of one check of [`Solver::selftest`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Check {
    /// The check's name.
    pub check: &'static str,
    /// The shader that the check tests.
    pub kernel: &'static str,
    /// The worst error, as a fraction of the local scale, or of the field for wires. None if there was no result.
    pub error: Option<f64>,
    /// The largest `error` that the accuracy contract allows.
    pub limit: f64,
    /// Whether the kernel ran, and kept within the limit.
    pub passed: bool,
    /// The cause of a failure, with the names of the kernel, the adapter and its driver.
    pub cause: Option<String>,
}

impl Solver {
    /// Runs every family of kernels at the edges of the accuracy contract, and compares with the f64 reference.
    ///
    /// It tests the adapter that [`Backend::Gpu`] takes with this solver's options. `checks` names the checks to run,
    /// or is empty for all. `each` is called with every check as it ends. A failed check is not an `Err`, and the
    /// others still run.
    pub fn selftest(&self, checks: &[&str], mut each: impl FnMut(&Check)) -> Result<Vec<Check>> {
        let names = || FAMILIES.iter().map(|family| family.check);
        if let Some(unknown) = checks.iter().find(|&&check| !names().any(|name| name == check)) {
            return Err(Error::unknown("check", unknown, names()));
        }
        let (mut solver, mut outcomes) = (self.on(Backend::Gpu)?, Vec::new());
        let adapter = solver.adapter().cloned().unwrap_or_default();
        for family in FAMILIES.iter().filter(|family| checks.is_empty() || checks.contains(&family.check)) {
            // If an earlier check broke the device, it is opened again.
            let worst = solver.on(Backend::Gpu).and_then(|working| {
                solver = working;
                solver.worst_of(family)
            });
            self.cancel.check()?;
            outcomes.push(outcome(family, worst, &adapter));
            outcomes.last().inspect(|check| each(check));
        }
        Ok(outcomes)
    }

    /// The largest error of a family's cases as a fraction of its limit, and a description of the point that has it.
    fn worst_of(&self, family: &Family) -> Result<(f64, String)> {
        let mut worst = (0.0, String::new());
        for case in (family.cases)()? {
            let (share, description) = self.worst_in(&case)?;
            if share > worst.0 {
                worst = (share, description);
            }
        }
        Ok(worst)
    }

    fn worst_in(&self, case: &Case) -> Result<(f64, String)> {
        let Case { model, grid, channels, method, submission_pairs, .. } = case;
        let solver = self.adjusted(*method, Verify::Off, Some(Trial { submission_pairs: *submission_pairs }));
        let (request, whole) = (
            Request { model: &PreparedModel::borrowing(model), grid, channels, tiles: None },
            Region { start: [0; 3], shape: grid.shape() },
        );
        let evaluation = Evaluation::new(request, &solver.cancel)?;
        let mut floats = vec![0.0; whole.points() * evaluation.width()];
        let report = solver.fill(request, &mut floats, &|_| ())?;

        let untested = |cause: String| Err(Error::new(ErrorKind::Verification, cause));
        if let Some(warning) = report.typed_warnings().iter().find(|warning| !solver.typed_warnings().contains(warning))
        {
            return untested(warning.message().into());
        } else if report.points_on_host as f64 > MOST_ON_HOST * report.points as f64 {
            return untested(format!("{} of {} points were left to the host", report.points_on_host, report.points));
        } else if let Some(switch) = case.switches.iter().find(|&switch| !report.switches.contains(switch)) {
            return untested(format!("no kernel with the switch {switch} was run"));
        }

        let on_source = Singular::find(&evaluation, whole, &[], 0.0).on_source;
        let compared = (REFERENCE_PAIRS / model.exact_cost()).min(MOST_COMPARED);
        let mut offsets = Vec::from_iter(0..whole.points());
        offsets.retain(|offset| on_source.binary_search(offset).is_err());
        fastrand::Rng::with_seed(0).shuffle(&mut offsets);
        offsets.truncate(compared);
        let mut view = TileView::new(&mut floats, channels, whole);
        let worst = solver.pool().install(|| verify::worst(&evaluation, &mut view, &offsets))?;
        Ok(worst.map_or_else(Default::default, |worst| (worst.error / DIPOLE_TOLERANCE, worst.to_string())))
    }
}

fn outcome(&Family { check, kernel, limit, .. }: &Family, worst: Result<(f64, String)>, adapter: &Adapter) -> Check {
    let (error, cause) = match worst {
        Ok((share, description)) => (Some(share * limit), (share > 1.0).then_some(description)),
        Err(error) => (None, Some(error.message().to_owned())),
    };
    let Adapter { name, api, driver, .. } = adapter;
    let cause = cause
        .map(|cause| format!("the check `{check}` of {kernel} failed on {name} ({api}, driver {driver}): {cause}"));
    Check { check, kernel, error, limit, passed: cause.is_none(), cause }
}
