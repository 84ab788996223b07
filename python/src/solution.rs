//! What follows from an antenna's currents.

use crate::errors::all_reworded;
use crate::fields::{self, Flat, Quantities, Rows};
use crate::job::{self, Job, Watcher};
use crate::scene::parse_keys;
use crate::solvers::{Options, Summary, summary};
use hertzian::{Complex64, Result, Scene};
use numpy::{IntoPyArray, PyArray2, PyArrayMethods, PyReadonlyArray2};
use pyo3::prelude::*;
use serde_json::json;
use std::path::PathBuf;
use std::sync::Arc;

#[pyclass(frozen, module = "_hertzian._core")]
pub struct Solution(Arc<Scene>);

impl Solution {
    pub fn new(scene: Scene) -> Self {
        Self(scene.into())
    }

    fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        progress: Watcher<'_>,
        work: impl FnOnce(&Scene, &Job) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let scene = self.0.clone();
        job::run(py, progress, move |job| work(&scene, job))
    }
}

#[pymethods]
impl Solution {
    #[getter]
    fn wavelength(&self) -> f64 {
        self.0.model().medium().wavelength()
    }

    #[getter]
    fn warnings(&self) -> Vec<String> {
        all_reworded(self.0.warnings())
    }

    /// Impedance, voltage, current and SWR.
    #[getter]
    fn ports(&self) -> Vec<(Complex64, Complex64, Complex64, f64)> {
        self.0.solution().ports().iter().map(|port| (port.impedance, port.voltage, port.current, port.swr)).collect()
    }

    fn evaluate<'py>(
        &self,
        quantities: &Quantities,
        points: Bound<'py, PyAny>,
        options: &Options,
        progress: Watcher<'py>,
    ) -> PyResult<(Flat<'py, f32>, Summary)> {
        fields::evaluate(&self.0, quantities, &points, options, progress)
    }

    fn probe<'py>(
        &self,
        quantities: &Quantities,
        rows: Rows<'py>,
        progress: Watcher<'py>,
    ) -> PyResult<(Flat<'py, Complex64>, Vec<String>)> {
        fields::probe(&self.0, quantities, &rows, progress)
    }

    /// The figures as JSON, and the complex power.
    fn radiation(&self, py: Python<'_>, radius: Option<f64>) -> PyResult<(String, Option<Complex64>)> {
        self.run(py, None, move |scene, job| {
            let flow = radius.map(|radius| scene.solution().complex_power_with(radius, &job.cancel)).transpose()?;
            Ok((json!(scene.solution().radiation_with(&job.cancel)?).to_string(), flow))
        })
    }

    fn directivity<'py>(
        &self,
        py: Python<'py>,
        angles: PyReadonlyArray2<'py, f64>,
    ) -> PyResult<Bound<'py, PyArray2<f64>>> {
        let directions = angles.as_slice()?.as_chunks().0.to_vec();
        let parts = self.run(py, None, move |scene, job| scene.solution().directivity(&directions, &job.cancel))?;
        let count = parts.len();
        parts.into_flattened().into_pyarray(py).reshape([count, 2])
    }

    fn write(
        &self,
        py: Python<'_>,
        keys: String,
        folder: PathBuf,
        options: &Options,
        progress: Watcher<'_>,
    ) -> PyResult<(Vec<PathBuf>, Summary)> {
        let options = options.clone();
        self.run(py, progress, move |scene, job| {
            let scene = scene.with_outputs(&parse_keys(&keys)?)?;
            let mut all = options.using(job, |solver| scene.write(solver, folder))?;
            // The solution's own were given when it was made.
            all.report.warnings.retain(|warning| !scene.warnings().contains(warning));
            all.report.warnings.extend(scene.grid().into_iter().flat_map(|grid| scene.solution().warnings_on(grid)));
            Ok((all.files, summary(&all.report)))
        })
    }
}
