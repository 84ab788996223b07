//! Quantities at points: by a solver, or at once if they are few.

use crate::cli::probe::sum;
use crate::errors::{Raise, all_reworded};
use crate::job::{self, Watcher};
use crate::results;
use crate::solvers::{Options, Summary, summary};
use hertzian::{Backend, Complex64, Grid, Quantity, Report, Result, Scene, Solution};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use std::sync::Arc;

/// Up to this many pairs of a source and a point, waking other threads takes longer than the sum in f64.
const FEW_PAIRS: usize = 2000;
/// A point's own work, in pairs.
const POINT_COST: usize = 2;

/// A contiguous array of the shape (n, 3).
pub type Rows<'py> = PyReadonlyArray2<'py, f64>;
pub type Flat<'py, T> = Bound<'py, PyArray1<T>>;

#[pyclass(frozen, module = "_hertzian._core")]
pub struct Quantities(Arc<[Quantity]>);

#[pymethods]
impl Quantities {
    #[new]
    fn new(names: Vec<String>) -> PyResult<Self> {
        names.iter().map(|name| name.parse()).collect::<Result<_>>().map(Self).raise()
    }

    /// The floats that each takes at a point.
    #[getter]
    fn widths(&self) -> Vec<usize> {
        self.0.iter().map(|quantity| 1 + usize::from(quantity.is_complex())).collect()
    }

    #[getter]
    fn units(&self) -> Vec<&'static str> {
        self.0.iter().map(|quantity| quantity.unit()).collect()
    }
}

pub fn listed(rows: &Rows<'_>) -> PyResult<Grid> {
    let points = rows.as_slice()?.as_chunks().0;
    // The library may copy many points on its threads.
    let _no_fork = crate::fork::NoFork::new(rows.py())?;
    if points.len() > FEW_PAIRS { rows.py().detach(|| Grid::points_from(points)) } else { Grid::points_from(points) }
        .raise()
}

/// From rows; or from whether it is spherical, and three rising axes.
fn grid(points: &Bound<'_, PyAny>) -> PyResult<Grid> {
    if !points.is_instance_of::<pyo3::types::PyTuple>() {
        return listed(&points.extract()?);
    }
    let (is_spherical, [a, b, c]): (bool, [PyReadonlyArray1<'_, f64>; 3]) = points.extract()?;
    let make = if is_spherical { Grid::spherical_at } else { Grid::cartesian_at };
    make(a.as_slice()?, b.as_slice()?, c.as_slice()?).raise()
}

pub fn evaluate<'py>(
    scene: &Arc<Scene>,
    quantities: &Quantities,
    points: &Bound<'py, PyAny>,
    options: &Options,
    progress: Watcher<'py>,
) -> PyResult<(Flat<'py, f32>, Summary)> {
    let (py, grid) = (points.py(), grid(points)?);
    // On a grid, a point counts as on a source within a part of the step, which a probe does not know.
    let is_list = grid.point_count() == 1 || !points.is_instance_of::<pyo3::types::PyTuple>();
    let pairs = (grid.point_count() as usize).saturating_mul(scene.model().probe_cost().saturating_add(POINT_COST));
    if is_list
        && pairs <= FEW_PAIRS
        && options.allows_probing()
        && progress.is_none()
        && let Some((floats, report)) = at_few(scene.solution(), &quantities.0, &grid)
    {
        return Ok((floats.into_pyarray(py), summary(&report)));
    }
    let floats = (grid.point_count() as usize).saturating_mul(quantities.widths().iter().sum());
    let (own, quantities, options) = (scene.clone(), quantities.0.clone(), options.clone());
    let (field, doubts) = job::run(py, progress, move |job| {
        let mut field = results::spare(floats);
        options.using(job, |solver| solver.evaluate_into(own.model(), &grid, &quantities, &mut field))?;
        Ok((field, own.solution().warnings_on(&grid)))
    })?;
    let mut report = field.report().clone();
    report.warnings.extend(doubts);
    Ok((results::into_array(py, field)?, summary(&report)))
}

/// None if anything is amiss, which a solver will put into words.
fn at_few(solution: &Solution, quantities: &[Quantity], list: &Grid) -> Option<(Vec<f32>, Report)> {
    let probe = |point| solution.model().probe(list.position([point, 0, 0])).ok();
    let exact: Vec<_> = (0..list.shape()[0]).map(probe).collect::<Option<_>>()?;
    let mut floats = Vec::with_capacity(2 * quantities.len() * exact.len());
    for &quantity in quantities {
        for exact in &exact {
            let parts =
                exact.as_ref().map(|exact| exact.value(quantity)).map(|value| [value.re as f32, value.im as f32]);
            if parts.is_some_and(|parts| !parts.iter().all(|part| part.is_finite())) {
                return None;
            }
            floats.extend(&parts.unwrap_or([f32::NAN; 2])[..=usize::from(quantity.is_complex())]);
        }
    }
    let mut report = Report::default();
    (report.backend, report.points, report.warnings) =
        (Backend::Reference, list.point_count(), solution.warnings_on(list));
    report.on_source = exact.iter().filter(|exact| exact.is_none()).count() as u64;
    Some((floats, report))
}

/// The quantities side by side for each point, in f64; and the warnings.
pub fn probe<'py>(
    scene: &Arc<Scene>,
    quantities: &Quantities,
    rows: &Rows<'py>,
    progress: Watcher<'py>,
) -> PyResult<(Flat<'py, Complex64>, Vec<String>)> {
    let (scene, quantities, list) = (scene.clone(), quantities.0.clone(), listed(rows)?);
    let count = list.shape()[0];
    let is_quick = count.saturating_mul(scene.model().probe_cost()) <= FEW_PAIRS;
    let (values, doubts) = job::run_unless(is_quick, rows.py(), progress, move |job| {
        let mut values = Vec::with_capacity(count * quantities.len());
        for index in 0..count {
            job.cancel.check()?;
            job.show_part(index as f64 / count as f64);
            match sum(scene.model(), list.position([index, 0, 0]), &quantities)? {
                Some(reading) => values.extend(reading),
                None => values.extend(quantities.iter().map(|_| Complex64::new(f64::NAN, f64::NAN))),
            }
        }
        Ok((values, scene.solution().warnings_on(&list)))
    })?;
    Ok((values.into_pyarray(rows.py()), all_reworded(&doubts)))
}
