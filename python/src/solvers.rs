//! Keeps one solver for each set of options for as long as the process lives, and lists, tests and measures GPUs.

use crate::cli::drivers::quietly;
use crate::cli::flags::{BACKENDS, CHECKS, Choice, METHODS};
use crate::job::{self, Job};
use crate::messages::{Message, Raise, bad_input, warning_messages};
use hertzian::{Adapter, Backend, Check, Error, ErrorKind, Feature, Method, Remedy, Report, Result, Solver, Verify};
use pyo3::prelude::*;
use std::sync::{Mutex, OnceLock, PoisonError};

/// Each solver, after the ID of the process that made it and its options. After a fork, the parent's solvers have no
/// threads in the child, which must neither use nor drop them.
static SOLVERS: Mutex<Vec<(u32, Options, Solver)>> = Mutex::new(Vec::new());
/// The ID of the process that loaded the GPU drivers.
static DRIVERS_PROCESS: OnceLock<u32> = OnceLock::new();

#[pyclass(frozen, module = "_hertzian._core")]
#[derive(Clone, PartialEq)]
pub struct Options {
    backend: Backend,
    adapter: Option<String>,
    threads: Option<usize>,
    method: Method,
    verify: Verify,
}

#[pymethods]
impl Options {
    #[new]
    #[pyo3(signature = (*, backend = "auto", adapter = None, threads = None, method = "auto", verify = "sample"))]
    fn new(
        backend: &str,
        adapter: Option<String>,
        threads: Option<usize>,
        method: &str,
        verify: &str,
    ) -> PyResult<Self> {
        let backend = choice("backend", backend, BACKENDS)?;
        let (method, verify) = (choice("method", method, METHODS)?, choice("verify", verify, CHECKS)?);
        Ok(Self { backend, adapter, threads, method, verify })
    }
}

fn choice<T: Copy>(key: &str, name: &str, choices: &[Choice<T>]) -> PyResult<T> {
    let unknown = || {
        let names = Vec::from_iter(choices.iter().map(|choice| choice.1)).join(", ");
        bad_input(format!("unknown {key} `{name}`")).help(format!("the choices are {names}"))
    };
    choices.iter().find(|choice| choice.1 == name).map(|choice| choice.0).ok_or_else(unknown).raise()
}

impl Options {
    /// For work that computes no field on a grid, such as solving currents. Its solver never loads a GPU's driver.
    pub const CPU: Self =
        Self { backend: Backend::Cpu, adapter: None, threads: None, method: Method::Auto, verify: Verify::Sample };

    /// Whether a few points may be summed in f64 on the caller's thread: these options name no GPU and no threads.
    pub fn allows_probing(&self) -> bool {
        self.backend != Backend::Gpu && self.adapter.is_none() && self.threads.is_none()
    }

    fn solver(&self, job: &Job) -> Result<Solver> {
        let (mut solvers, process) = (SOLVERS.lock().unwrap_or_else(PoisonError::into_inner), std::process::id());
        let known = solvers.iter().find(|(owner, options, _)| (*owner, options) == (process, self));
        let solver = match known {
            Some((.., solver)) => solver.clone(),
            None => self.start().inspect(|solver| solvers.push((process, self.clone(), solver.clone())))?,
        };
        Ok(job.attach(&solver))
    }

    /// Gives `work` a solver that `job` watches and can stop. A solver whose device fails is dropped, so
    /// that the next call starts a new one.
    pub fn using<T>(&self, job: &Job, work: impl FnOnce(&Solver) -> Result<T>) -> Result<T> {
        work(&self.solver(job)?).inspect_err(|error| {
            let is_broken = |(owner, options, _): &(u32, Self, Solver)| {
                error.kind() == ErrorKind::Device && (*owner, options) == (std::process::id(), self)
            };
            SOLVERS.lock().unwrap_or_else(PoisonError::into_inner).retain(|solver| !is_broken(solver));
        })
    }

    fn start(&self) -> Result<Solver> {
        let mut options = hertzian::Options::default();
        (options.backend, options.adapter) = (self.backend, self.adapter.clone());
        (options.threads, options.method, options.verify) = (self.threads, self.method, self.verify);
        match (check_drivers(), self.backend) {
            (Err(_), Backend::Auto) if self.adapter.is_none() => options.backend = Backend::Cpu,
            (Err(error), Backend::Auto | Backend::Gpu) => return Err(error),
            _ => {}
        }
        Solver::for_evaluations(&options, 1, |start| with_drivers(start))
    }
}

/// Runs `work`, which loads the GPU drivers, with their notices muted.
fn with_drivers<T>(work: impl FnOnce() -> T) -> T {
    DRIVERS_PROCESS.get_or_init(std::process::id);
    quietly(work)
}

/// Fails in a process that was forked after the GPU drivers were loaded.
fn check_drivers() -> Result<()> {
    if DRIVERS_PROCESS.get().is_none_or(|&process| process == std::process::id()) {
        return Ok(());
    }
    Err(Error::new(
        ErrorKind::Device,
        "this process was forked from one that had loaded the GPU's driver, which does not survive that",
    )
    .help(Remedy::from("start workers with multiprocessing.get_context(\"spawn\"), or use ") + Feature::CpuBackend))
}

/// Each adapter's name, API and driver, and whether it runs on the CPU.
#[pyfunction]
pub fn adapters(py: Python<'_>) -> PyResult<Vec<(String, String, String, bool)>> {
    let all = job::run(py, None, |_| check_drivers().map(|()| with_drivers(Adapter::all)))?;
    Ok(all.into_iter().map(|Adapter { name, api, driver, software, .. }| (name, api, driver, software)).collect())
}

/// The fields of `hertzian.Check` in their order.
type CheckFields = (&'static str, &'static str, Option<f64>, f64, bool, Option<String>);

/// Runs the named `checks`, and returns their outcomes and the solver's warnings.
#[pyfunction]
pub fn selftest(py: Python<'_>, options: &Options, checks: Vec<String>) -> PyResult<(Vec<CheckFields>, Vec<Message>)> {
    let options = options.clone();
    let fields =
        |Check { check, kernel, error, limit, passed, cause, .. }| (check, kernel, error, limit, passed, cause);
    job::run(py, None, move |job| {
        options.using(job, |solver| {
            let checks = solver.selftest(&Vec::from_iter(checks.iter().map(String::as_str)), |_| ())?;
            Ok((checks.into_iter().map(fields).collect(), warning_messages(&solver.typed_warnings())))
        })
    })
}

/// Measures and saves the rates, and returns the path of their file.
#[pyfunction]
pub fn save_rates(py: Python<'_>, options: &Options) -> PyResult<std::path::PathBuf> {
    let options = options.clone();
    let path = job::run(py, None, move |job| options.using(job, Solver::save_rates))?;
    // The solvers of `auto` have read the earlier rates, so they are dropped.
    let is_outdated =
        |(owner, options, _): &(u32, Options, Solver)| (*owner, options.backend) == (std::process::id(), Backend::Auto);
    SOLVERS.lock().unwrap_or_else(PoisonError::into_inner).retain(|solver| !is_outdated(solver));
    Ok(path)
}

/// The fields of `hertzian.Report` in their order, and the warnings.
pub type Summary = ((String, Option<String>, Option<String>, u64, u64, u64, u64, f64, f64), Vec<Message>);

pub fn summary(report: &Report) -> Summary {
    let &Report { points, on_source, points_on_host, verified_points, worst_error, evaluate_seconds, .. } = report;
    let (backend, adapter, choice) = (report.backend.to_string(), report.adapter.clone(), report.choice.clone());
    (
        (backend, adapter, choice, points, on_source, points_on_host, verified_points, worst_error, evaluate_seconds),
        warning_messages(report.typed_warnings()),
    )
}
