//! Watching work, and stopping it.

use crate::message::{Error, ErrorKind, Result};
use crate::parallel::locked;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

/// Stops the work of the solvers that were made [`with_cancel`](crate::Solver::with_cancel). Its clones are one token.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// From now on, that work ends promptly with [`ErrorKind::Interrupted`].
    pub fn cancel(&self) {
        self.0.store(true, Relaxed);
    }

    /// For work that has no steps to count.
    pub(crate) fn watch(&self) -> Watch<'_> {
        Watch { cancel: Some(self), ..Watch::NONE }
    }

    /// Fails with [`ErrorKind::Interrupted`] once it is cancelled, which lets your own loops end too.
    pub fn check(&self) -> Result<()> {
        if self.0.load(Relaxed) { Err(Error::new(ErrorKind::Interrupted, "interrupted")) } else { Ok(()) }
    }
}

/// Cancels once the flag is set, as by a signal handler.
impl From<Arc<AtomicBool>> for Cancel {
    fn from(flag: Arc<AtomicBool>) -> Self {
        Self(flag)
    }
}

/// How far one call has come, in points. Solving currents counts as about the points that would take as long.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// Never falls, and is `total` when the call succeeds.
    pub done: u64,
    /// Stays the same through the call.
    pub total: u64,
}

/// Turns steps of work into the [`Progress`] towards `total`.
pub fn counting(total: u64, watch: impl Fn(Progress) + Sync) -> impl Fn(u64) + Sync {
    let done = Mutex::new(0_u64);
    move |points| {
        let mut done = locked(&done);
        *done = done.saturating_add(points).min(total);
        watch(Progress { done: *done, total });
    }
}

/// What long work reports its steps to.
#[derive(Clone, Copy)]
pub struct Watch<'a> {
    pub cancel: Option<&'a Cancel>,
    pub advance: &'a (dyn Fn(u64) + Sync),
}

impl Watch<'_> {
    pub const NONE: Self = Self { cancel: None, advance: &|_| () };

    /// Counts some work as done, and fails if there is to be no more.
    pub fn step(self, points: u64) -> Result<()> {
        (self.advance)(points);
        self.check()
    }

    /// Fails if there is to be no more work.
    pub fn check(self) -> Result<()> {
        self.cancel.map_or(Ok(()), Cancel::check)
    }
}
