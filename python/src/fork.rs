//! Makes `os.fork` wait until no job is running, since a job's threads would leave their locks held in the child.
//!
//! A job waits for the count of forks to be 0 and then raises the count of jobs; a fork does the converse. Both begin
//! with the GIL held, so neither can start between the other's test and its increment.

use pyo3::prelude::*;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

static JOBS: AtomicUsize = AtomicUsize::new(0);
static FORKS: AtomicUsize = AtomicUsize::new(0);

/// No fork begins while one of these lives.
pub struct NoFork(());

impl NoFork {
    pub fn new(py: Python<'_>) -> PyResult<Self> {
        wait_for_zero(py, &FORKS)?;
        JOBS.fetch_add(1, SeqCst);
        Ok(Self(()))
    }
}

impl Drop for NoFork {
    fn drop(&mut self) {
        JOBS.fetch_sub(1, SeqCst);
    }
}

fn wait_for_zero(py: Python<'_>, count: &AtomicUsize) -> PyResult<()> {
    while count.load(SeqCst) > 0 {
        py.detach(|| std::thread::sleep(Duration::from_millis(1)));
        py.check_signals()?;
    }
    Ok(())
}

#[pyfunction]
pub fn before_fork(py: Python<'_>) -> PyResult<()> {
    FORKS.fetch_add(1, SeqCst);
    wait_for_zero(py, &JOBS)
}

#[pyfunction]
pub fn after_fork(is_child: bool) {
    if is_child {
        [&JOBS, &FORKS].into_iter().for_each(|count| count.store(0, SeqCst));
        crate::arrays::take_spare(Duration::ZERO);
    } else {
        // A fork that began before the package was imported was never counted, so the count may be 0 already.
        let _ = FORKS.fetch_update(SeqCst, SeqCst, |count| count.checked_sub(1));
    }
}
