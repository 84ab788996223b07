//! Cancellation and progress reporting for long work.

use crate::message::{Error, ErrorKind, Result};
use crate::parallel::locked;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

/// A token that stops the work of the solvers that were made [`with_cancel`](crate::Solver::with_cancel). Cancelling
/// any clone cancels them all.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// From now on, all work that holds this token ends promptly with [`ErrorKind::Interrupted`].
    pub fn cancel(&self) {
        self.0.store(true, Relaxed);
    }

    /// A watch that only checks this token, for work that has no steps to count.
    pub(crate) fn watch(&self) -> Watch<'_> {
        Watch { cancel: Some(self), ..Watch::NONE }
    }

    /// Fails with [`ErrorKind::Interrupted`] once the token is cancelled, which lets your own loops end too.
    pub fn check(&self) -> Result<()> {
        if self.0.load(Relaxed) { Err(Error::new(ErrorKind::Interrupted, "interrupted")) } else { Ok(()) }
    }
}

/// Makes a token that is cancelled once the flag is set, for instance by a signal handler.
impl From<Arc<AtomicBool>> for Cancel {
    fn from(flag: Arc<AtomicBool>) -> Self {
        Self(flag)
    }
}

/// How far one call has come, in points. A solve for currents counts as the number of points that would take about as
/// long.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The points finished so far. It never falls, and equals `total` when the call succeeds.
    pub done: u64,
    /// The points of the whole call. It stays the same throughout.
    pub total: u64,
}

/// Returns a function that adds up steps of work, and tells `watch` the [`Progress`] towards `total` after each.
pub fn counting(total: u64, watch: impl Fn(Progress) + Sync) -> impl Fn(u64) + Sync {
    let done = Mutex::new(0_u64);
    move |points| {
        let mut done = locked(&done);
        *done = done.saturating_add(points).min(total);
        watch(Progress { done: *done, total });
    }
}

/// The cancellation token and the progress counter that long work reports its steps to.
#[derive(Clone, Copy)]
pub struct Watch<'a> {
    pub cancel: Option<&'a Cancel>,
    pub advance: &'a (dyn Fn(u64) + Sync),
}

impl Watch<'_> {
    pub const NONE: Self = Self { cancel: None, advance: &|_| () };

    /// Counts `points` as done, and fails if the work has been cancelled.
    pub fn step(self, points: u64) -> Result<()> {
        (self.advance)(points);
        self.check()
    }

    /// Fails if the work has been cancelled.
    pub fn check(self) -> Result<()> {
        self.cancel.map_or(Ok(()), Cancel::check)
    }
}
