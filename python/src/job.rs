//! Runs long work on a thread of its own, while the caller's thread checks for Ctrl-C and reports the progress.

use crate::fork::NoFork;
use crate::messages::{Raise, internal_fault};
use hertzian::{Cancel, Progress, Solver};
use pyo3::prelude::*;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

const POLL_INTERVAL: Duration = Duration::from_millis(50);
/// How long the caller waits for a cancelled job to clear up. A slower job ends in the background, and its outcome is
/// dropped.
const CANCEL_TIMEOUT: Duration = Duration::from_millis(500);
/// A job's stack is as large as that of a program's main thread.
const STACK_BYTES: usize = 8 << 20;

/// A Python function that is called with the fraction of the work that is done, from 0 to 1.
pub type Watcher<'py> = Option<Bound<'py, PyAny>>;

/// The cancellation token and the progress that the caller's thread shares with the worker. [`Job::attach`] connects a
/// solver to both.
#[derive(Clone, Default)]
pub struct Job {
    pub cancel: Cancel,
    /// The fraction that is done, as the bits of an f64. Positive floats sort as their bits do, so `fetch_max` works.
    fraction_done: Arc<AtomicU64>,
}

impl Job {
    /// A clone of `solver` that this job cancels and watches.
    pub fn attach(&self, solver: &Solver) -> Solver {
        let job = self.clone();
        solver.with_cancel(&self.cancel).with_progress(move |progress| job.report(fraction(progress)))
    }

    pub fn report(&self, fraction_done: f64) {
        self.fraction_done.fetch_max(fraction_done.to_bits(), Relaxed);
    }
}

pub fn fraction(Progress { done, total, .. }: Progress) -> f64 {
    done as f64 / total.max(1) as f64
}

/// As [`run`], but work that `is_quick` and has no watcher stays on the caller's thread. Such work must use no other
/// threads, and end sooner than a thread would start.
pub fn run_unless<T: Send + 'static>(
    is_quick: bool,
    py: Python<'_>,
    watcher: Watcher<'_>,
    work: impl FnOnce(&Job) -> hertzian::Result<T> + Send + 'static,
) -> PyResult<T> {
    if is_quick && watcher.is_none() { work(&Job::default()).raise() } else { run(py, watcher, work) }
}

/// Does `work` without the GIL. An exception from a signal's handler, or from `watcher`, cancels it.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    watcher: Watcher<'_>,
    work: impl FnOnce(&Job) -> hertzian::Result<T> + Send + 'static,
) -> PyResult<T> {
    let (job, no_fork, (ended, mut end)) = (Job::default(), NoFork::new(py)?, channel::<()>());
    let own = job.clone();
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
        let _until_the_end = (no_fork, ended);
        work(&own)
    })?;
    let mut has_ended = |patience| {
        let end = &mut end;
        py.detach(move || end.recv_timeout(patience) != Err(RecvTimeoutError::Timeout))
    };
    let tell = |done: f64| watcher.iter().try_for_each(|watcher| watcher.call1((done,)).map(drop));
    while !has_ended(POLL_INTERVAL) {
        // The watcher gets 1 only after the work has succeeded.
        let done = f64::from_bits(job.fraction_done.load(Relaxed)).min(0.999);
        if let Err(error) = py.check_signals().and_then(|()| tell(done)) {
            job.cancel.cancel();
            has_ended(CANCEL_TIMEOUT);
            return Err(error);
        }
    }
    let outcome = thread.join().map_err(|panic| {
        let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        internal_fault(cause.unwrap_or("?"))
    })?;
    let value = outcome.raise()?;
    tell(1.0).map(|()| value)
}
