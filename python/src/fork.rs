//! Keeps a fork from falling within a job, whose threads would leave their locks held in the child.
//!
//! Jobs and forks both begin with the GIL held, so neither can slip in between the other's test and its count.

use pyo3::prelude::*;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

static JOBS: AtomicUsize = AtomicUsize::new(0);
static FORKS: AtomicUsize = AtomicUsize::new(0);

/// No fork begins while one of these lives.
pub struct NoFork(());

impl NoFork {
    pub fn new(py: Python<'_>) -> PyResult<Self> {
        await_none(py, &FORKS)?;
        JOBS.fetch_add(1, SeqCst);
        Ok(Self(()))
    }
}

impl Drop for NoFork {
    fn drop(&mut self) {
        JOBS.fetch_sub(1, SeqCst);
    }
}

fn await_none(py: Python<'_>, count: &AtomicUsize) -> PyResult<()> {
    while count.load(SeqCst) > 0 {
        py.detach(|| std::thread::sleep(Duration::from_millis(1)));
        py.check_signals()?;
    }
    Ok(())
}

#[pyfunction]
pub fn before_fork(py: Python<'_>) -> PyResult<()> {
    FORKS.fetch_add(1, SeqCst);
    await_none(py, &JOBS)
}

#[pyfunction]
pub fn after_fork(is_child: bool) {
    if is_child {
        [&JOBS, &FORKS].into_iter().for_each(|count| count.store(0, SeqCst));
        crate::results::take(Duration::ZERO);
    } else {
        // A fork that began before the import was never counted.
        let _ = FORKS.fetch_update(SeqCst, SeqCst, |count| count.checked_sub(1));
    }
}
