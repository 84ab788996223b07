//! Scenes, which is also what an antenna is before it has a frequency.

use crate::errors::{Raise, all_reworded, bad_input};
use crate::fields::Rows;
use crate::job::{self, Job, Watcher, part};
use crate::solution::Solution;
use crate::solvers::{Options, Summary, summary};
use hertzian::batch::{Batch, Settings, Shard};
use hertzian::{Complex64, Dipole, Keys, Result, Scene};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use serde_json::{Map, Value, json};
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

#[pyclass(frozen, module = "_hertzian._core")]
pub struct SceneFile(Arc<hertzian::SceneFile>);

/// Positions, moments, and whether they are those of loops.
type Dipoles<'py> = (Rows<'py>, PyReadonlyArray2<'py, Complex64>, bool);

pub fn parse_keys(json: &str) -> Result<Keys> {
    serde_json::from_str(json).map_err(|error| bad_input(format!("these are not the keys of a scene: {error}")))
}

#[pymethods]
impl SceneFile {
    #[new]
    #[pyo3(signature = (keys, overrides = Vec::new(), files = Vec::new(), sets = Vec::new()))]
    fn new(
        py: Python<'_>,
        keys: &str,
        overrides: Vec<String>,
        files: Vec<(PathBuf, Bound<'_, PyBytes>)>,
        sets: Vec<Dipoles<'_>>,
    ) -> PyResult<Self> {
        let mut file = parse_keys(keys).and_then(|keys| hertzian::SceneFile::from_keys(&keys, &overrides)).raise()?;
        for (path, bytes) in files {
            file = file.with_file(path, bytes.as_bytes());
        }
        for (positions, moments, are_loops) in sets {
            let rows = std::iter::zip(positions.as_slice()?.as_chunks().0, moments.as_slice()?.as_chunks().0);
            let make = if are_loops { Dipole::magnetic } else { Dipole::electric };
            file = py.detach(|| file.with_dipoles(Arc::from_iter(rows.map(|(&at, &moment)| make(at, moment)))));
        }
        Ok(Self(file.into()))
    }

    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf, overrides: Vec<String>) -> PyResult<Self> {
        job::run(py, None, move |_| hertzian::SceneFile::load(path, &overrides).map(|file| Self(file.into())))
    }

    #[getter]
    fn frame_count(&self) -> usize {
        self.0.frame_count()
    }

    fn changed(&self, index: usize, keys: &str) -> PyResult<Self> {
        parse_keys(keys).and_then(|keys| self.0.changed(index, &keys)).map(|file| Self(file.into())).raise()
    }

    /// On this thread, and so only for a scene that names no file.
    fn check(&self) -> PyResult<()> {
        self.0.frame(0).map(drop).raise()
    }

    /// As JSON; and the coordinates of its list of points, if it has one.
    fn describe<'py>(
        &self,
        py: Python<'py>,
        index: usize,
        with_keys: bool,
    ) -> PyResult<(String, Bound<'py, PyArray1<f64>>)> {
        let file = self.0.clone();
        let (about, points) = job::run(py, None, move |_| {
            let frame = file.frame(index)?;
            let keys = with_keys.then(|| toml::from_str::<Value>(frame.text())).transpose();
            let about = json!({
                "frequency": frame.frequency(),
                "frequencies": frame.frequencies(),
                "swept": Map::from_iter(frame.swept().iter().cloned()),
                "keys": keys.map_err(|error| bad_input(error.to_string()))?,
            });
            let list = frame.grid().filter(|grid| grid.axes().is_none());
            let points =
                list.iter().flat_map(|list| (0..list.shape()[0]).flat_map(|point| list.position([point, 0, 0])));
            Ok((about.to_string(), Vec::from_iter(points)))
        })?;
        Ok((about, points.into_pyarray(py)))
    }

    fn excite(
        &self,
        py: Python<'_>,
        frequencies: Vec<f64>,
        is_quick: bool,
        progress: Watcher<'_>,
    ) -> PyResult<Vec<Solution>> {
        let file = self.0.clone();
        job::run_unless(is_quick && frequencies.len() == 1, py, progress, move |job| {
            excite_all(&file, &frequencies, job)
        })
    }

    /// The impedances and then the SWRs, or else the scattering matrices; and the warnings.
    fn band(
        &self,
        py: Python<'_>,
        own_frequency: f64,
        frequencies: Vec<f64>,
        reference: f64,
        is_network: bool,
        progress: Watcher<'_>,
    ) -> PyResult<(Vec<Complex64>, Vec<f64>, Vec<String>)> {
        let file = self.0.clone();
        let band = job::run(py, progress, move |job| {
            let (frame, show) = (tuned(&file, own_frequency)?.frame(0)?, |now| job.show(now));
            match is_network {
                true => frame.antenna().network(&frequencies, &job.cancel, show),
                false => frame.antenna().impedance(&frequencies, &job.cancel, show),
            }
        })?;
        let ports = || band.ports().flatten();
        let values =
            band.scattering(reference).map_or_else(|| ports().map(|port| port.impedance).collect(), |all| all.concat());
        Ok((values, ports().map(|port| port.swr_on(reference)).collect(), all_reworded(band.warnings())))
    }

    /// Frames go on after one has failed, and then the first failure is raised.
    fn run(
        &self,
        py: Python<'_>,
        folder: PathBuf,
        resume: bool,
        shard: (usize, usize),
        options: &Options,
        progress: Watcher<'_>,
    ) -> PyResult<(Vec<PathBuf>, Summary)> {
        let (file, options, mut settings) = (self.0.clone(), options.clone(), Settings::default());
        (settings.folder, settings.resume, settings.shard) = (folder, resume, Shard::new(shard.0, shard.1).raise()?);
        job::run(py, progress, move |job| {
            let (mut failure, mut all) = (None, hertzian::Written::default());
            let mut fail = |error| _ = failure.get_or_insert(error);
            let mut batch = Batch::plan(vec![Ok((*file).clone())], &settings, &mut fail)?;
            batch.prepare_disk(&mut fail);
            all.report.warnings.extend(batch.scenes().iter().flat_map(|planned| planned.warnings.clone()));
            options.using(job, |solver| {
                batch.run(solver, |_, _, outcome| match outcome {
                    Ok(frame) => {
                        all.files.extend(frame.files);
                        all.report.merge(frame.report);
                    }
                    Err(error) => fail(error),
                })
            })?;
            failure.map_or(Ok((all.files, summary(&all.report))), Err)
        })
    }
}

fn tuned(file: &hertzian::SceneFile, frequency: f64) -> Result<hertzian::SceneFile> {
    file.changed(0, &Keys::from_iter([("frequency".into(), frequency.into())]))
}

/// One frequency to a core. The library lets large solves take turns.
fn excite_all(file: &hertzian::SceneFile, frequencies: &[f64], job: &Job) -> Result<Vec<Solution>> {
    let (count, next, finished) = (frequencies.len(), AtomicUsize::new(0), AtomicUsize::new(0));
    let results = Vec::from_iter(frequencies.iter().map(|_| OnceLock::new()));
    let excite = |frequency| {
        let show = |now| job.show_part((finished.load(Relaxed) as f64 + part(now)) / count as f64);
        job.cancel.check().and_then(|()| Scene::excite_with(tuned(file, frequency)?, &job.cancel, show))
    };
    let work = || {
        while let Some(index) = Some(next.fetch_add(1, Relaxed)).filter(|&index| index < count) {
            if results[index].get_or_init(|| excite(frequencies[index])).is_err() {
                next.store(count, Relaxed);
            }
            job.show_part((finished.fetch_add(1, Relaxed) + 1) as f64 / count as f64);
        }
    };
    std::thread::scope(|scope| {
        let cores = if count > 1 { std::thread::available_parallelism().map_or(1, usize::from) } else { 1 };
        // If a thread cannot start, the others do its share.
        (1..cores.min(count)).for_each(|_| drop(std::thread::Builder::new().spawn_scoped(scope, work)));
        work();
    });
    results.into_iter().map_while(OnceLock::into_inner).map(|scene| scene.map(Solution::new)).collect()
}
