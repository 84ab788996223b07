//! An excited antenna: its ports, fields, radiation figures, pictures and files.

use crate::fields::{self, Flat, Quantities};
use crate::inputs::{EvenGrid, Rows, even_grid, parse_keys};
use crate::job::{self, Watcher};
use crate::messages::{Message, Raise, warning_messages};
use crate::solvers::{Options, Summary, summary};
use hertzian::{Complex64, Heatmap, Keys, Outputs, Pattern, PatternQuantity, Result, Scene, Solver};
use numpy::{IntoPyArray, PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray2};
use pyo3::prelude::*;
use serde_json::json;
use std::path::PathBuf;
use std::sync::Arc;

/// The name of a picture in memory. Its ending picks the format.
const PICTURE: &str = "picture.png";

/// A port's impedance, voltage, current, SWR, last change in impedance, and impedance as a split source.
type Port = (Complex64, Complex64, Complex64, f64, Option<f64>, Option<Complex64>);
type Figures = (String, Vec<Port>, Option<Complex64>, Vec<Message>);

/// A load's current, voltage and power.
type Load = (Complex64, Complex64, f64);
/// For each segment: the coordinates of both ends and the radius, flat; the current; and the number of its wire.
type Segments<'py> = (Flat<'py, f64>, Flat<'py, Complex64>, Flat<'py, i64>);

fn ports(solution: &hertzian::Solution) -> Vec<Port> {
    let ports = solution.ports().iter();
    ports
        .map(|port| (port.impedance, port.voltage, port.current, port.swr, port.impedance_change, port.split_impedance))
        .collect()
}

#[pyclass(frozen, module = "_hertzian._core")]
pub struct Solution(Arc<Scene>);

impl Solution {
    pub fn new(scene: Scene) -> Self {
        Self(scene.into())
    }

    /// Does `work` as a job, with the solver for `options`.
    fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        options: &Options,
        progress: Watcher<'_>,
        work: impl FnOnce(&Scene, &Solver) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let (scene, options) = (self.0.clone(), options.clone());
        job::run(py, progress, move |job| options.using(job, |solver| work(&scene, solver)))
    }

    /// Draws the one picture in `outputs`, and returns the bytes of its file.
    fn encode(
        &self,
        py: Python<'_>,
        outputs: Outputs,
        options: &Options,
        progress: Watcher<'_>,
    ) -> PyResult<(Vec<u8>, Summary)> {
        self.run(py, options, progress, move |scene, solver| {
            let encoded = scene.solution().encode(solver, &outputs.scene(scene.frame().text()));
            // The user gave no file's name, so an error must not name one.
            let mut encoded = encoded.map_err(|error| error.relative_to(PICTURE))?;
            Ok((encoded.files.swap_remove(0).1, summary(&encoded.report)))
        })
    }
}

#[pymethods]
impl Solution {
    #[getter]
    fn wavelength(&self) -> f64 {
        self.0.model().medium().wavelength()
    }

    #[getter]
    fn warnings(&self) -> Vec<Message> {
        warning_messages(self.0.solution().typed_warnings())
    }

    #[getter]
    fn ports(&self) -> Vec<Port> {
        ports(self.0.solution())
    }

    #[getter]
    fn loads(&self) -> Vec<Load> {
        self.0.solution().loads().iter().map(|load| (load.current, load.voltage, load.power())).collect()
    }

    fn currents<'py>(&self, py: Python<'py>) -> Segments<'py> {
        let segments = self.0.solution().currents();
        let shapes = segments.iter().flat_map(|one| one.ends.into_iter().flatten().chain([one.radius]));
        let currents = PyArray1::from_iter(py, segments.iter().map(|one| one.current));
        (PyArray1::from_iter(py, shapes), currents, PyArray1::from_iter(py, segments.iter().map(|one| one.wire as i64)))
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
    ) -> PyResult<(Flat<'py, Complex64>, Vec<Message>)> {
        fields::probe(&self.0, quantities, &rows, progress)
    }

    /// The radiation figures as JSON, their ports, the complex power through the sphere of `radius` in m, and the warnings
    /// that finer meshes add if `converge` is set.
    fn radiation(&self, py: Python<'_>, radius: Option<f64>, converge: bool) -> PyResult<Figures> {
        self.run(py, &Options::CPU, None, move |scene, solver| {
            let (own, finest) =
                (scene.solution(), converge.then(|| scene.solution().converged_on(solver)).transpose()?);
            let solution = finest.as_ref().unwrap_or(own);
            let flow = radius.map(|radius| solution.complex_power_on(solver, radius)).transpose()?;
            let warnings = warning_messages(&solution.typed_warnings()[own.typed_warnings().len()..]);
            Ok((json!(solution.radiation_on(solver)?).to_string(), ports(solution), flow, warnings))
        })
    }

    /// For each row of θ and φ in degrees, the directivity in the θ and in the φ polarisation.
    fn directivity<'py>(
        &self,
        py: Python<'py>,
        angles: PyReadonlyArray2<'py, f64>,
    ) -> PyResult<Bound<'py, PyArray2<f64>>> {
        let directions = angles.as_slice()?.as_chunks().0.to_vec();
        let parts = self
            .run(py, &Options::CPU, None, move |scene, solver| scene.solution().directivity_on(solver, &directions))?;
        let count = parts.len();
        parts.into_flattened().into_pyarray(py).reshape([count, 2])
    }

    /// For each of the `quantities` of a pattern, whether it is complex, and its value at each row of θ and φ in degrees.
    fn far_field<'py>(
        &self,
        py: Python<'py>,
        quantities: Vec<String>,
        angles: PyReadonlyArray2<'py, f64>,
    ) -> PyResult<Vec<(bool, Flat<'py, Complex64>)>> {
        let quantities: Vec<PatternQuantity> =
            quantities.iter().map(|name| name.parse()).collect::<Result<_>>().raise()?;
        let (directions, wanted) = (angles.as_slice()?.as_chunks().0.to_vec(), quantities.clone());
        let columns = self.run(py, &Options::CPU, None, move |scene, solver| {
            scene.solution().far_field(solver, &directions, &wanted)
        })?;
        Ok(quantities
            .iter()
            .zip(columns)
            .map(|(quantity, column)| (quantity.is_complex(), column.into_pyarray(py)))
            .collect())
    }

    /// The PNG file of a heatmap or a film, from the `keys` of a scene's `[[image]]`.
    fn heatmap(
        &self,
        py: Python<'_>,
        keys: &str,
        grid: EvenGrid,
        options: &Options,
        progress: Watcher<'_>,
    ) -> PyResult<(Vec<u8>, Summary)> {
        let grid = even_grid(grid).raise()?;
        let heatmap = parse_keys(keys).and_then(|keys| Heatmap::from_keys(&keys, &grid, self.wavelength()));
        let heatmap = heatmap.map_err(|error| error.relative_to("image")).raise()?;
        self.encode(py, Outputs::new().grid(grid).image(PICTURE, heatmap), options, progress)
    }

    /// The PNG file of a pattern, from the `keys` of a scene's `[[pattern]]`.
    fn pattern(&self, py: Python<'_>, keys: &str) -> PyResult<(Vec<u8>, Summary)> {
        let pattern = parse_keys(keys).and_then(|keys| Pattern::from_keys(&keys));
        let pattern = pattern.map_err(|error| error.relative_to("pattern")).raise()?;
        self.encode(py, Outputs::new().pattern(PICTURE, pattern), &Options::CPU, None)
    }

    /// The PNG file of one of a scene's `[[plot]]`, `[[currents]]` or `[[impedance]]`, from the `keys` of that `table`.
    fn figure(
        &self,
        py: Python<'_>,
        table: &str,
        keys: &str,
        options: &Options,
        progress: Watcher<'_>,
    ) -> PyResult<(Vec<u8>, Summary)> {
        let mut keys = parse_keys(keys).raise()?;
        keys.retain(|_, value| !value.is_null());
        keys.insert("file".into(), PICTURE.into());
        let (tables, place) = (Keys::from_iter([(table.into(), vec![keys].into())]), format!("{table}.0"));
        self.run(py, options, progress, move |scene, solver| {
            let encoded =
                scene.frame().read_outputs(&tables).and_then(|outputs| scene.solution().encode(solver, &outputs));
            let mut encoded = encoded.map_err(|error| error.relative_to(&place))?;
            Ok((encoded.files.swap_remove(0).1, summary(&encoded.report)))
        })
    }

    /// Writes the outputs that `keys` list as a scene does, with their `grid`, and returns the files' paths.
    fn write(
        &self,
        py: Python<'_>,
        keys: String,
        folder: PathBuf,
        options: &Options,
        progress: Watcher<'_>,
    ) -> PyResult<(Vec<PathBuf>, Summary)> {
        self.run(py, options, progress, move |scene, solver| {
            let written = scene.solution().write(solver, folder, &scene.frame().read_outputs(&parse_keys(&keys)?)?)?;
            Ok((written.files, summary(&written.report)))
        })
    }
}
