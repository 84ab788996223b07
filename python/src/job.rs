//! Long work on a thread of its own, while the caller's thread listens for Ctrl-C and tells of progress.

use crate::errors::Raise;
use crate::fork::NoFork;
use hertzian::{Cancel, Progress};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

const HEARTBEAT: Duration = Duration::from_millis(50);
/// How long a cancelled job gets to clear up. One that takes longer ends by itself, unheard.
const GRACE: Duration = Duration::from_millis(500);
/// As much as a program's main thread has.
const STACK_BYTES: usize = 8 << 20;

/// A Python function that is told which part of the work is done, from 0 to 1.
pub type Watcher<'py> = Option<Bound<'py, PyAny>>;

#[derive(Clone, Default)]
pub struct Job {
    pub cancel: Cancel,
    /// The bits of an f64. Those of positive numbers rise as the numbers do.
    part_done: Arc<AtomicU64>,
}

impl Job {
    pub fn show(&self, progress: Progress) {
        self.show_part(part(progress));
    }

    pub fn show_part(&self, part: f64) {
        self.part_done.fetch_max(part.to_bits(), Relaxed);
    }
}

pub fn part(Progress { done, total, .. }: Progress) -> f64 {
    done as f64 / total.max(1) as f64
}

/// As [`run`], unless it `is_quick`: then it needs no other thread, and ends sooner than one would start.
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
    let tell = |part: f64| watcher.iter().try_for_each(|watcher| watcher.call1((part,)).map(drop));
    while !has_ended(HEARTBEAT) {
        // 1 is kept for success.
        let part = f64::from_bits(job.part_done.load(Relaxed)).min(0.999);
        if let Err(error) = py.check_signals().and_then(|()| tell(part)) {
            job.cancel.cancel();
            has_ended(GRACE);
            return Err(error);
        }
    }
    let outcome = thread.join().map_err(|panic| {
        let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        PyRuntimeError::new_err(format!("a fault in hertzian, which we ask you to report: {}", cause.unwrap_or("?")))
    })?;
    let value = outcome.raise()?;
    tell(1.0).map(|()| value)
}
